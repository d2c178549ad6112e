/* The Gaussian log-likelihood of a stationary series, with its gradients and with gaps.
 *
 * With G the inverse of T and a = G x, twice the gradient by T is a a^T - G, and that by lag k sums
 * it along two diagonals. For G's first column g, diagonal k of G sums to
 *
 *     the sum over j of (n - k - 2 j) g(j) g(j + k) / g(0). */
#include "series/likelihood.h"

#include "kinds/toeplitz/square/square.h"
#include "series/covariance.h"

enum { SMALL_ORDER = 64, AFFORDABLE_SCHUR = 1 << 15 };

static void destroy_likelihood(void *object) {
  smt_likelihood *self = object;
  smt_release(self->t);
  smt_release(self->g.data);
  smt_release(self->formula);
  smt_release(self->by_g.data);
  smt_release(self->powers);
  smt_release(self->lags.data);
}

static smt_status fail_indefinite(const smt_likelihood *self) {
  return smt_fail_covariance(self->t, "indefinite or singular: it is not positive definite");
}

/* The superfast recursion shows that T is definite. The stable one gets the last word. */
static smt_status factor_and_solve(smt_likelihood *self, smt_array b, smt_array x) {
  if (self->columns_of_inverse > 0) return smt_solve_covariance(self, b, x);
  smt_status status = smt_solve_array(self->t, (smt_request){.method = SMT_BY_SUPERFAST}, b, x,
                                      &(smt_solve_info_ex){0});
  bool fast = status == SMT_OK;
  if (status == SMT_NOT_DEFINITE && self->t->rows <= AFFORDABLE_SCHUR) {
    SMT_PROBLEM(problem, self->t);
    status = smt_schur_determinant(&problem, &(smt_determinant_estimate){0});
  }
  if (!fast && (status == SMT_OK || status == SMT_INACCURATE))
    status = smt_solve_covariance(self, b, x);
  if (status == SMT_NOT_DEFINITE || status == SMT_SINGULAR) return fail_indefinite(self);
  SMT_TRY(status);
  return smt_log_determinant(self->t, &self->log_determinant, &(smt_scalar){0, 0});
}

smt_status smt_require_inverse_column(smt_likelihood *self) {
  if (self->g.data) return SMT_OK;
  SMT_ARRAY(unit, self->context, SMT_DOUBLE, self->t->rows, 1);
  SMT_TRY(smt_array_new(self->context, SMT_DOUBLE, unit.rows, 1, &self->g));
  smt_unit(unit, 0);
  return smt_solve_covariance(self, unit, self->g);
}

smt_status smt_factor_block(smt_likelihood *self, smt_int columns, smt_array a) {
  int n = (int)a.rows;
  SMT_TRY(smt_announce_dense(self->context, "loglik", pow(n, 3) / 6));
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, a.data, n) != 0) return fail_indefinite(self);
  for (smt_int i = 0; i < n; i++)
    self->deviance += 2 * (double)columns * log(creal(smt_get(a, i + i * n)));
  return SMT_OK;
}

/* By the covariance of the rows that are seen, for when those are the fewer. */
static smt_status by_seen_rows(smt_likelihood *self, smt_indices seen, smt_array x, smt_array a) {
  SMT_TRY(smt_require_lapack_size(self->context, seen.count, smt_max(seen.count, x.cols)));
  SMT_ARRAY(k, self->context, SMT_DOUBLE, seen.count, seen.count);
  SMT_ARRAY(solved, self->context, SMT_DOUBLE, seen.count, x.cols);
  SMT_TRY(smt_read_block(self->t, seen, seen, k));
  SMT_TRY(smt_factor_block(self, x.cols, k));
  smt_pick_rows(x, seen, solved);
  smt_solve_block(k, solved);
  smt_add_to_rows(solved, seen, a);
  if (!self->powers) return SMT_OK;
  LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', (int)k.rows, k.data, (int)k.rows);
  for (smt_int j = 0; j < k.rows; j++)
    for (smt_int i = j; i < k.rows; i++)
      smt_add_at(self->lags, seen.list[i] - seen.list[j],
                 -(double)x.cols * smt_get(k, i + j * k.rows));
  return SMT_OK;
}

/* Columns that have the same gaps. Destroys x. */
static smt_status add_columns(smt_likelihood *self, smt_array x, smt_array a) {
  smt_int n = x.rows, count = 0;
  SMT_SCRATCH(smt_int, rows, self->context, n);
  for (smt_int i = 0; i < n; i++) count += !isnan(((const double *)x.data)[i]);
  for (smt_int i = 0, seen = 0, missing = count; i < n; i++)
    rows[isnan(((const double *)x.data)[i]) ? missing++ : seen++] = i;
  smt_indices seen = {.count = count, .list = rows},
              missing = {.count = n - count, .list = rows + count};
  for (smt_int k = 0; k < missing.count * x.cols; k++)
    smt_put(x, missing.list[k % missing.count] + k / missing.count * n, 0);
  if (!smt_is_finite(x))
    return SMT_FAIL(self->context, SMT_NOT_FINITE, "the series holds infinity");
  smt_zero(a);
  if (count == 0) return SMT_OK;
  if (!smt_is_toeplitz(self->t) || count <= smt_max(SMALL_ORDER, missing.count)) {
    SMT_TRY(by_seen_rows(self, seen, x, a));
  } else {
    SMT_TRY(factor_and_solve(self, x, a));
    if (missing.count > 0) SMT_TRY(smt_correct_for_gaps(self, missing, x, a));
    self->deviance += (double)x.cols * self->log_determinant, self->columns_of_inverse += x.cols;
  }
  self->deviance += creal(smt_dot(x, a));
  for (smt_int k = 0; k < missing.count * x.cols; k++)
    smt_put(a, missing.list[k % missing.count] + k / missing.count * n, 0);
  return self->powers ? smt_add_powers(self->powers, 1, a) : SMT_OK;
}

/* Adds the mean of the correlations of x with y and of y with x: a difference of two
 * autocorrelations, which cancel least when x and y are equally long. */
static smt_status add_correlation(smt_likelihood *self, smt_array x, smt_array y) {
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
static smt_status subtract_inverse(smt_likelihood *self) {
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

static smt_status write_gradient(smt_likelihood *self, smt_array out) {
  if (self->columns_of_inverse > 0) SMT_TRY(subtract_inverse(self));
  SMT_TRY(smt_power_sum_lags(self->powers, out));
  smt_axpy(1, self->lags, out);
  smt_put(out, 0, smt_get(out, 0) / 2);
  return SMT_OK;
}

static bool have_same_gaps(smt_array x, smt_int first, smt_int second) {
  const double *a = smt_column(x, first).data, *b = smt_column(x, second).data;
  smt_int i = 0;
  while (i < x.rows && !isnan(a[i]) == !isnan(b[i])) i++;
  return i == x.rows;
}

/* Both scalings are by powers of two: T by 4^-half, and x by 2^-half. */
static smt_status evaluate(smt_likelihood *self, int half, smt_array x, smt_array a) {
  double seen = 0;
  for (smt_int k = 0; k < smt_length(x); k++) seen += !isnan(((const double *)x.data)[k]);
  self->deviance = seen * (log(2 * SMT_PI) + 2 * half * M_LN2);
  smt_scale_exponent(-half, x);
  for (smt_int first = 0, end = 1; x.rows > 0 && first < x.cols; first = end++) {
    while (end < x.cols && have_same_gaps(x, first, end)) end++;
    SMT_TRY(
        add_columns(self, smt_columns(x, first, end - first), smt_columns(a, first, end - first)));
  }
  smt_combine(-ldexp(1, -half), a, 0, a);
  return SMT_OK;
}

static smt_status read_covariance(smt_matrix *covariance, bool gradients, int *half,
                                  smt_matrix **result) {
  SMT_MATRIX(checked);
  SMT_MATRIX(a);
  SMT_TRY(smt_as_covariance(covariance, &checked));
  bool toeplitz = smt_result_kind(SMT_RANGES, checked) == &smt_toeplitz_kind;
  if (gradients && !toeplitz)
    return SMT_FAIL(checked->context, SMT_BAD_ARGUMENT,
                    "the gradient needs a Toeplitz covariance, not a %s one", checked->kind->name);
  SMT_TRY(toeplitz                ? smt_widen_to(&smt_toeplitz_kind, checked, &a)
          : checked->kind->invert ? smt_full(checked, &a)
                                  : smt_give(checked, &a));
  *half = smt_matrix_exponent(a) / 2;
  return smt_scaled_double(a, -2 * *half, result);
}

smt_status smt_log_likelihood(smt_matrix *covariance, smt_matrix *series, double *value,
                              smt_matrix **by_column, smt_matrix **by_x) {
  smt_context *context = covariance->context;
  SMT_TRY(smt_require_same_context(covariance, series));
  SMT_OBJECT(smt_likelihood, self, context, destroy_likelihood);
  self->context = context;
  int half;
  SMT_TRY(read_covariance(covariance, by_column || by_x, &half, &self->t));
  smt_int n = covariance->rows;
  bool row = series->rows == 1 && series->cols == n;
  if (series->rows != n && !row)
    return SMT_FAIL(context, SMT_SIZE_MISMATCH,
                    "sizes disagree: the covariance is " SMT_SIZE " and the series " SMT_SIZE, n, n,
                    SMT_SIZE_OF(series));
  SMT_MATRIX(dense);
  SMT_MATRIX(slopes);
  SMT_MATRIX(lags);
  SMT_MATRIX(rounded);
  SMT_TRY(smt_widen_to(&smt_dense_kind, series, &dense));
  if (smt_is_complex(dense->type))
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "the series must be real");
  SMT_FULL_ARRAY(x, dense, SMT_DOUBLE);
  SMT_TRY(smt_matrix_like(dense, SMT_DOUBLE, &slopes));
  if (row) x = smt_slice(x, 0, n);
  SMT_TRY(smt_dense(context, SMT_DOUBLE, by_column ? n : 0, 1, NULL, &lags));
  if (by_column && n > 0) {
    SMT_TRY(smt_power_sum_new(context, n, &self->powers));
    SMT_TRY(smt_full_array(lags, SMT_DOUBLE, &self->lags));
  }
  SMT_TRY(evaluate(self, half, x, smt_shaped(slopes->values, x.rows, x.cols)));
  if (self->powers) SMT_TRY(write_gradient(self, lags->values));
  smt_scale_exponent(-2 * half, lags->values);
  smt_type type = smt_mixed(covariance->type, dense->type);
  SMT_TRY(smt_with_type(lags, type, &rounded));
  if (by_x) SMT_TRY(smt_with_type(slopes, type, by_x));
  *value = -self->deviance / 2;
  return by_column ? smt_give(rounded, by_column) : SMT_OK;
}
