/* Residuals with more digits than a product gives, for any kind with slots. */
#ifndef SMT_MATRIX_PRECISE_H
#define SMT_MATRIX_PRECISE_H

#include "matrix/matrix.h"

typedef struct smt_split_matrix smt_split_matrix;

/* `a` is finite, in double precision and not zero. */
smt_status smt_split_digits(smt_matrix *a, smt_split_matrix **result);
/* r = b - A x, with an error thousands of times below that of smt_apply(), in three products. */
smt_status smt_precise_residual(const smt_split_matrix *a, smt_array b, smt_array x, smt_array r);

#endif
