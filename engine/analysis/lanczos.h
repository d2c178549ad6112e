/* The largest singular value of a matrix that is too large for a dense decomposition. */
#pragma once

#include "matrix/matrix.h"

/* That of `a` or of its inverse. It is in double precision, not empty, and scaled near 1. Warns if
 * the value has not settled. */
smt_status smt_largest_singular_value(smt_matrix *a, bool inverted, double *value);
