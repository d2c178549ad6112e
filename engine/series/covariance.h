/* What the likelihood and the sampler ask of a covariance. */
#ifndef SMT_SERIES_COVARIANCE_H
#define SMT_SERIES_COVARIANCE_H

#include "matrix/composite.h"

/* The matrix itself, or what a lazy one stands for, once it is known to be real, finite and
 * symmetric. */
smt_status smt_as_covariance(smt_matrix *matrix, smt_matrix **result);
smt_status smt_fail_covariance(const smt_matrix *a, const char *property);

#endif
