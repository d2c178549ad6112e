/* One evaluation of the likelihood. G is the inverse of the covariance T, g its first column. */
#ifndef SMT_SERIES_LIKELIHOOD_H
#define SMT_SERIES_LIKELIHOOD_H

#include "core/lapack.h"
#include "fft/power_sum.h"
#include "solve/solve.h"

typedef struct smt_likelihood {
  smt_context *context;
  smt_matrix *t;       /* in double precision, and scaled near 1 */
  smt_array g;         /* empty until needed, like the next two */
  smt_factor *formula; /* for products with G */
  smt_array by_g;      /* the gradient of the gaps' log-determinants by g */
  double log_determinant;
  smt_int columns_of_inverse; /* of x that were solved with T; each takes the diagonal sums of G */
  smt_power_sum *powers;      /* NULL without gradients */
  smt_array lags;             /* what the dense route adds to them */
  double deviance;            /* minus twice the log-likelihood */
} smt_likelihood;

static inline smt_status smt_solve_covariance(const smt_likelihood *self, smt_array b,
                                              smt_array x) {
  return smt_solve_array(self->t, (smt_request){0}, b, x, &(smt_solve_info_ex){0});
}

smt_status smt_require_inverse_column(smt_likelihood *self);
/* Replaces a matrix by its lower Cholesky factor, and adds its determinant for so many columns. */
smt_status smt_factor_block(smt_likelihood *self, smt_int columns, smt_array a);

static inline void smt_solve_block(smt_array factor, smt_array b) {
  LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', (int)b.rows, (int)b.cols, factor.data, (int)b.rows,
                      b.data, (int)b.rows);
}

/* missing.c: a is G x with zeros in the gaps of x, and becomes that with the conditional means. */
smt_status smt_correct_for_gaps(smt_likelihood *self, smt_indices missing, smt_array x,
                                smt_array a);

#endif
