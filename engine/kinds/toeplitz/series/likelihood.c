/* The Gaussian log-likelihood of a stationary series, with its gradients and with gaps.
 *
 * With G the inverse of T and a = G x, twice the gradient by T is a a^T - G, and that by lag k sums
 * it along two diagonals. For G's first column g, diagonal k of G sums to
 *
 *     the sum over j of (n - k - 2 j) g(j) g(j + k) / g(0). */
#include "kinds/lazy/forms.h"
#include "kinds/toeplitz/gaps/gapped.h"
#include "kinds/toeplitz/series/series.h"

/* Up to this many values the dense way is the faster. */
enum { SMALL_ORDER = 64 };
/* From this length a convolution beats Kalman's filter, though its filter must first be found. */
enum { WHITENED_FROM = 16384 };
/* Seconds for each row: of the superfast route with its checks, and of Kalman's filter with its. */
static const double superfast_seconds = 4e-7, kalman_seconds = 2e-7;
/* A rival that takes less has the last word on a doubtful answer; one that takes more waits for
 * every structure. */
static const double quick_seconds = 2;

SMT_DESTRUCTOR(destroy_likelihood, smt_stationary, self->given, self->t, self->g.data,
               self->formula, self->by_g.data, self->powers, self->lags.data);

smt_status smt_require_inverse_column(smt_stationary *self) {
  if (self->g.data) return SMT_OK;
  SMT_ARRAY(unit, self->context, SMT_DOUBLE, self->t->rows, 1);
  SMT_TRY(smt_array_new(self->context, SMT_DOUBLE, unit.rows, 1, &self->g));
  smt_unit(unit, 0);
  return smt_solve_covariance(self, unit, self->g);
}

static smt_status by_seen_rows(smt_stationary *self, smt_readings *r, smt_array x, smt_array a) {
  SMT_LOCAL_ARRAY smt_array k = {0};
  SMT_TRY(smt_solve_densely(r, x, a, &k));
  if (!self->powers) return SMT_OK;
  LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', (int)k.rows, k.data, (int)k.rows);
  for (smt_int j = 0; j < k.rows; j++)
    for (smt_int i = j; i < k.rows; i++)
      smt_add_at(self->lags, r->seen.list[i] - r->seen.list[j],
                 -(double)r->scored * smt_get(k, i + j * k.rows));
  return SMT_OK;
}

/* By the whole matrix, and a block of its inverse for the gaps. */
static smt_status by_whole(smt_stationary *self, smt_readings *r, smt_array x, smt_array a) {
  if (!self->t) {
    SMT_TRY(r->noise.rows > 0
                ? smt_add_identity(1, self->given, smt_noise_at(r->noise, 0), &self->t)
                : smt_give(self->given, &self->t));
    SMT_TRY(smt_require_definite(self->t));
    SMT_TRY(smt_structured_determinant(self->t, &self->determinant));
  }
  SMT_TRY(smt_solve_covariance(self, x, a));
  if (r->missing.count > 0) SMT_TRY(smt_correct_for_gaps(self, r, x, a));
  smt_add_determinant(r, self->determinant);
  return self->columns_of_inverse += r->scored, SMT_OK;
}

/* By one of the algorithms of gaps/, through the lazy matrix that checks its answers. */
static smt_status by_gapped(smt_stationary *self, smt_readings *r, smt_method method, double rival,
                            smt_array x, smt_array a) {
  SMT_MATRIX(c);
  SMT_TRY(smt_covariance_of_readings(r, true, &c));
  c->is_simplified = true; /* or it might become a shorter Toeplitz matrix */
  SMT_ARRAY(right, self->context, SMT_DOUBLE, r->seen.count, x.cols);
  SMT_ARRAY(solved, self->context, SMT_DOUBLE, r->seen.count, x.cols);
  smt_pick_rows(x, r->seen, right);
  smt_status status =
      smt_solve_quietly(c, (smt_request){.method = method}, right, solved, &(smt_solve_info_ex){0});
  SMT_TRY(status == SMT_INACCURATE || (smt_passes_turn(status) && rival < quick_seconds)
              ? SMT_NOT_APPLICABLE
              : status);
  SMT_PROBLEM_OR_PARTS(problem, c, true);
  SMT_LOCAL smt_factor *factor = smt_retain(problem.system->factor);
  const smt_gapped *gapped = smt_gapped_of(factor);
  if (!gapped) return SMT_NOT_APPLICABLE;
  if (problem.system->definiteness != SMT_DEFINITE) return SMT_NOT_DEFINITE;
  smt_determinant_estimate determinant;
  SMT_TRY(smt_read_pivots(&problem, factor, &determinant));
  /* A form that only comes near T is fit to refine solves with, and no more. */
  if (!determinant.stable && (!gapped->exact || rival < quick_seconds) &&
      (rival < 30 * quick_seconds || determinant.error > 1e-7 * (double)r->seen.count))
    return SMT_NOT_APPLICABLE;
  int exponent = problem.system->exponent;
  determinant.value.exponent += (double)r->seen.count * exponent;
  smt_add_determinant(r, determinant);
  smt_add_to_rows(solved, r->seen, a);
  if (r->variances) SMT_TRY(gapped->variances(gapped, r->variances));
  if (r->variances) smt_scale_exponent(exponent, (smt_array){SMT_DOUBLE, x.rows, 1, r->variances});
  return self->powers
             ? gapped->add_diagonal_sums(gapped, -ldexp((double)r->scored, -exponent), self->lags)
             : SMT_OK;
}

/* Each way has its estimate of the time, and one that needs a structure may find none. */
static smt_status solve(smt_conditioner *base, smt_readings *r, smt_array x, smt_array a) {
  smt_stationary *self = (smt_stationary *)base;
  smt_int n = x.rows, seen = r->seen.count;
  bool takes_whole = r->noise.rows <= 1 && !r->variances && r->missing.count < seen;
  if (seen <= SMALL_ORDER) return by_seen_rows(self, r, x, a);
  if (takes_whole && seen == n) return by_whole(self, r, x, a);
  bool is_run = r->noise.rows <= 1 && r->seen.list[seen - 1] - r->seen.list[0] < seen;
  if (is_run && !r->variances && !self->powers) SMT_PREFER(smt_solve_by_structure(r, x, a));
  double dense = smt_cholesky_seconds(seen) * (self->powers   ? 3
                                               : r->variances ? 1 + 3 * (double)n / (double)seen
                                                              : 1);
  double whole = takes_whole
                     ? superfast_seconds * (double)n + smt_gap_correction_seconds(r->missing, n)
                     : INFINITY,
         rival = fmin(dense, whole);
  if (!self->powers && kalman_seconds * (double)n < rival)
    SMT_PREFER(by_gapped(self, r, SMT_BY_KALMAN, rival, x, a));
  if (smt_skeleton_seconds(n, seen) * (self->powers ? 1.5 : 1) < rival)
    SMT_PREFER(by_gapped(self, r, SMT_BY_SKELETON, rival, x, a));
  if (!self->powers && rival > quick_seconds) SMT_PREFER(smt_solve_by_structure(r, x, a));
  return (whole < dense ? by_whole : by_seen_rows)(self, r, x, a);
}

static smt_status add_deviance(smt_conditioner *base, smt_array noise, smt_array x,
                               double *deviance) {
  const smt_stationary *self = (const smt_stationary *)base;
  if (x.rows <= SMALL_ORDER) return SMT_NOT_APPLICABLE;
  if (noise.rows <= 1 && x.rows >= WHITENED_FROM && smt_is_finite(x))
    SMT_PREFER(smt_short_memory_deviance(self->given, smt_noise_at(noise, 0), x, deviance));
  return smt_kalman_deviance(self->given, noise, x, deviance);
}

/* Adds the mean of the correlations of x with y and of y with x: a difference of two
 * autocorrelations, which cancel least when x and y are equally long. */
static smt_status add_correlation(smt_stationary *self, smt_array x, smt_array y) {
  double ratio = smt_norm2(y) / smt_norm2(x);
  SMT_ARRAY(work, self->context, SMT_DOUBLE, x.rows, 1);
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
  smt_int n = self->t->rows;
  SMT_ARRAY(partner, self->context, SMT_DOUBLE, n, 1);
  smt_zero(partner);
  if (self->by_g.data) SMT_TRY(smt_solve_covariance(self, self->by_g, partner));
  const double *g = self->g.data, weight = (double)self->columns_of_inverse / g[0];
  for (smt_int j = 0; j < n; j++)
    ((double *)partner.data)[j] -= weight * (double)(n - 2 * j) * g[j];
  return add_correlation(self, self->g, partner);
}

static smt_status write_gradient(smt_conditioner *base, smt_array a, smt_array out) {
  smt_stationary *self = (smt_stationary *)base;
  SMT_TRY(smt_add_powers(self->powers, 1, a));
  if (self->columns_of_inverse > 0) SMT_TRY(subtract_inverse(self));
  SMT_TRY(smt_power_sum_lags(self->powers, out));
  smt_axpy(1, self->lags, out);
  smt_put(out, 0, smt_get(out, 0) / 2);
  return SMT_OK;
}

smt_status smt_toeplitz_conditioner(smt_matrix *t, bool gradient, smt_conditioner **result) {
  SMT_OBJECT(smt_stationary, self, t->context, destroy_likelihood);
  self->base = (smt_conditioner){solve, add_deviance, write_gradient}, self->context = t->context;
  SMT_TRY(smt_widen_to(&smt_toeplitz_kind, t, &self->given));
  SMT_TRY(smt_array_new(t->context, SMT_DOUBLE, gradient ? t->rows : 0, 1, &self->lags));
  smt_zero(self->lags);
  if (self->lags.rows > 0) SMT_TRY(smt_power_sum_new(t->context, t->rows, &self->powers));
  return *result = smt_retain(self), SMT_OK;
}
