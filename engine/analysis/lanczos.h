/* The largest singular value of a matrix that is too large for a dense decomposition. */
#ifndef SMT_ANALYSIS_LANCZOS_H
#define SMT_ANALYSIS_LANCZOS_H

#include "kinds/kinds.h"

/* `a` is in double precision, not empty, and scaled near 1. Warns if the value has not settled. */
smt_status smt_largest_singular_value(smt_matrix *a, double *value);

#endif
