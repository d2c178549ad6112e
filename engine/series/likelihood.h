/* One evaluation of the likelihood, for a kind to build on. */
#pragma once

#include "core/lapack.h"
#include "series/covariance.h"
#include "solve/determinant/determinant.h"

struct smt_likelihood {
  smt_context *context;
  smt_matrix *t;
  double deviance; /* minus twice the log-likelihood, without its constant */
  double error;    /* the likely one of that */
  /* For columns of x with the same gaps, and zeros in those: sets a to the solution on the rows
   * that are seen, and adds the log-determinant of those for each column. NULL for the generic way.
   */
  smt_status (*solve)(smt_likelihood *self, smt_indices seen, smt_indices missing, smt_array x,
                      smt_array a);
};

/* Adds to the deviance, and sets a, for all columns. NaN marks a gap. Destroys x. */
smt_status smt_sum_likelihood(smt_likelihood *self, smt_array x, smt_array a);
/* By the dense Cholesky factor of the rows that are seen, which it hands over unless `factor` is
 * NULL. */
smt_status smt_solve_seen_rows(smt_likelihood *self, smt_indices seen, smt_array x, smt_array a,
                               smt_array *factor);
/* Replaces a matrix by its lower Cholesky factor, and adds its determinant for so many columns. */
smt_status smt_factor_block(smt_likelihood *self, smt_int columns, smt_array a);

static inline void smt_add_determinant(smt_likelihood *self, smt_int columns,
                                       smt_determinant_estimate found) {
  self->deviance += (double)columns * smt_big_logarithm(found.value);
  self->error += (double)columns * found.error;
}

static inline void smt_solve_block(smt_array factor, smt_array b) {
  LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', (int)b.rows, (int)b.cols, factor.data, (int)b.rows,
                      b.data, (int)b.rows);
}

static inline smt_status smt_fail_definite(const smt_matrix *t) {
  return smt_fail_covariance(t, "indefinite or singular: it is not positive definite");
}
