/* The Gaussian log-likelihood of a stationary series, with its gradients and with gaps.
 *
 * With G the inverse of T and a = G x, twice the gradient by T is a a^T - G, and that by lag k sums
 * it along two diagonals. For G's first column g, diagonal k of G sums to
 *
 *     the sum over j of (n - k - 2 j) g(j) g(j + k) / g(0). */
#include "kinds/toeplitz/series/series.h"

/* Up to this many values the dense way is the faster. */
enum { SMALL_ORDER = 64 };

SMT_DESTRUCTOR(destroy_likelihood, smt_stationary, self->base.t, self->g.data, self->formula,
               self->by_g.data, self->powers, self->lags.data);

static smt_status factor_and_solve(smt_stationary *self, smt_array b, smt_array x) {
  if (self->columns_of_inverse == 0) {
    SMT_TRY(smt_require_definite(self->base.t));
    SMT_TRY(smt_structured_determinant(self->base.t, &self->determinant));
  }
  return smt_solve_covariance(self, b, x);
}

smt_status smt_require_inverse_column(smt_stationary *self) {
  if (self->g.data) return SMT_OK;
  SMT_ARRAY(unit, self->base.context, SMT_DOUBLE, self->base.t->rows, 1);
  SMT_TRY(smt_array_new(self->base.context, SMT_DOUBLE, unit.rows, 1, &self->g));
  smt_unit(unit, 0);
  return smt_solve_covariance(self, unit, self->g);
}

static smt_status by_seen_rows(smt_stationary *self, smt_indices seen, smt_array x, smt_array a) {
  SMT_LOCAL_ARRAY smt_array k = {0};
  SMT_TRY(smt_solve_seen_rows(&self->base, seen, x, a, &k));
  if (!self->powers) return SMT_OK;
  LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', (int)k.rows, k.data, (int)k.rows);
  for (smt_int j = 0; j < k.rows; j++)
    for (smt_int i = j; i < k.rows; i++)
      smt_add_at(self->lags, seen.list[i] - seen.list[j],
                 -(double)x.cols * smt_get(k, i + j * k.rows));
  return SMT_OK;
}

static smt_status solve(smt_likelihood *base, smt_indices seen, smt_indices missing, smt_array x,
                        smt_array a) {
  smt_stationary *self = (smt_stationary *)base;
  if (seen.count <= smt_max(SMALL_ORDER, missing.count)) return by_seen_rows(self, seen, x, a);
  SMT_TRY(factor_and_solve(self, x, a));
  if (missing.count > 0) SMT_TRY(smt_correct_for_gaps(self, missing, x, a));
  smt_add_determinant(base, x.cols, self->determinant);
  self->columns_of_inverse += x.cols;
  return SMT_OK;
}

/* Adds the mean of the correlations of x with y and of y with x: a difference of two
 * autocorrelations, which cancel least when x and y are equally long. */
static smt_status add_correlation(smt_stationary *self, smt_array x, smt_array y) {
  double ratio = smt_norm2(y) / smt_norm2(x);
  SMT_ARRAY(work, self->base.context, SMT_DOUBLE, x.rows, 1);
  for (int sign = -1; ratio > 0 && sign <= 1; sign += 2) {
    smt_transfer(x, work);
    smt_axpy(sign / ratio, y, work);
    SMT_TRY(smt_add_powers(self->powers, sign * ratio / 4, work));
  }
  return SMT_OK;
}

/* The diagonal sums of G and the chain rule through g are both correlations with g. */
static smt_status subtract_inverse(smt_stationary *self) {
  SMT_TRY(smt_require_inverse_column(self));
  smt_int n = self->base.t->rows;
  SMT_ARRAY(partner, self->base.context, SMT_DOUBLE, n, 1);
  smt_zero(partner);
  if (self->by_g.data) SMT_TRY(smt_solve_covariance(self, self->by_g, partner));
  const double *g = self->g.data, weight = (double)self->columns_of_inverse / g[0];
  for (smt_int j = 0; j < n; j++)
    ((double *)partner.data)[j] -= weight * (double)(n - 2 * j) * g[j];
  return add_correlation(self, self->g, partner);
}

static smt_status write_gradient(smt_stationary *self, smt_array out) {
  if (self->columns_of_inverse > 0) SMT_TRY(subtract_inverse(self));
  SMT_TRY(smt_power_sum_lags(self->powers, out));
  smt_axpy(1, self->lags, out);
  smt_put(out, 0, smt_get(out, 0) / 2);
  return SMT_OK;
}

smt_status smt_toeplitz_likelihood(smt_likelihood *sum, smt_array x, smt_array a, smt_array lags) {
  smt_context *context = sum->context;
  SMT_OBJECT(smt_stationary, self, context, destroy_likelihood);
  self->base = (smt_likelihood){.context = context, .solve = solve};
  SMT_TRY(smt_widen_to(&smt_toeplitz_kind, sum->t, &self->base.t));
  SMT_TRY(smt_array_new(context, SMT_DOUBLE, lags.rows, 1, &self->lags));
  smt_zero(self->lags);
  if (lags.rows > 0) SMT_TRY(smt_power_sum_new(context, lags.rows, &self->powers));
  SMT_TRY(smt_sum_likelihood(&self->base, x, a));
  sum->deviance = self->base.deviance, sum->error = self->base.error;
  if (!self->powers) return SMT_OK;
  SMT_TRY(smt_add_powers(self->powers, 1, a));
  return write_gradient(self, lags);
}
