/* Readings of a Gaussian process: the covariance T on the rows that are seen, plus their noise, is
 * C. Likelihoods, predictions and conditional draws all come from solves with it. */
#pragma once

#include "core/lapack.h"
#include "series/covariance.h"
#include "solve/determinant/determinant.h"

/* Some columns with the same gaps. */
typedef struct smt_readings {
  smt_matrix *t;
  smt_array noise;           /* no entry, one for all rows, or one for each */
  smt_indices seen, missing; /* ascending lists */
  smt_int scored; /* the columns whose likelihood is wanted; without any, the determinant is not */
  double *variances;    /* if not NULL: those of the process at every row, given the readings */
  double logdet, error; /* the likely one of that */
} smt_readings;

static inline double smt_noise_at(smt_array noise, smt_int row) {
  return noise.rows == 0 ? 0 : ((const double *)noise.data)[noise.rows > 1 ? row : 0];
}

/* A kind's own way: the first member of its struct. */
struct smt_conditioner {
  /* As those of readings.c. It may change the gaps of x, and need not apply. */
  smt_status (*solve)(smt_conditioner *self, smt_readings *r, smt_array x, smt_array a);
  /* Optional: adds x^T C^-1 x + log det C for all columns, where NaN marks a gap, by a shortcut. */
  smt_status (*add_deviance)(smt_conditioner *self, smt_array noise, smt_array x, double *deviance);
  /* Optional, after all solves: the gradient by the first column, given the solutions for the
   * scored columns. */
  smt_status (*write_gradient)(smt_conditioner *self, smt_array a, smt_array lags);
};

/* ---- readings.c. Each sets a = C^-1 x, with zeros in the gaps of both, and fills the rest of `r`.
 * ---- */

/* By the algorithms of C as a lazy matrix. It does not apply where the dense way is better. */
smt_status smt_solve_by_structure(smt_readings *r, smt_array x, smt_array a);
/* By its dense Cholesky factor, which it hands over unless `factor` is NULL. */
smt_status smt_solve_densely(smt_readings *r, smt_array x, smt_array a, smt_array *factor);
/* C. If the noise must stay `apart` from T, it has a submatrix even without gaps. */
smt_status smt_covariance_of_readings(const smt_readings *r, bool apart, smt_matrix **result);
/* Replaces a matrix by its lower Cholesky factor, and includes its determinant. */
smt_status smt_factor_block(smt_readings *r, smt_array a);

static inline double smt_cholesky_seconds(smt_int order) {
  return pow((double)order, 2) * (1e-8 + 5e-12 * (double)order);
}

static inline void smt_add_determinant(smt_readings *r, smt_determinant_estimate found) {
  r->logdet += smt_big_logarithm(found.value), r->error += found.error;
}

static inline void smt_solve_block(smt_array factor, smt_array b) {
  LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', (int)b.rows, (int)b.cols, factor.data, (int)b.rows,
                      b.data, (int)b.rows);
}

/* b = L^-1 b */
static inline void smt_whiten(smt_array factor, smt_array b) {
  LAPACKE_dtrtrs_work(LAPACK_COL_MAJOR, 'L', 'N', 'N', (int)b.rows, (int)b.cols, factor.data,
                      (int)b.rows, b.data, (int)b.rows);
}

static inline smt_status smt_fail_definite(const smt_matrix *t) {
  return smt_fail_covariance(t, "indefinite or singular: it is not positive definite");
}
