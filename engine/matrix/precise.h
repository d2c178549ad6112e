/* Residuals with more digits than a product gives, for any kind with slots. */
#pragma once

#include "matrix/matrix.h"

typedef struct smt_split_matrix smt_split_matrix;

/* For residuals whose error is `gain` times below that of smt_apply(). A gain of a thousand takes
 * four products. `a` is finite and in double precision. */
smt_status smt_split_digits(smt_matrix *a, double gain, smt_split_matrix **result);
/* r = b - A x */
smt_status smt_precise_residual(const smt_split_matrix *a, smt_array b, smt_array x, smt_array r);
