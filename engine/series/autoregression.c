/* Time series: the sample autocovariance, and the autoregression that fits one. */
#include "core/machine.h"
#include "fft/convolution.h"
#include "matrix/matrix.h"
#include "series/durbin.h"

/* The relative error from which a fit gets a warning. */
static const double doubtful_error = 1e-3;

static smt_status finite_vector(smt_matrix *a, const char *role, smt_matrix **result) {
  SMT_MATRIX(vector);
  SMT_TRY(smt_as_vector(a, role, &vector));
  if (smt_is_empty(vector)) return SMT_FAIL(a->context, SMT_SIZE_MISMATCH, "the %s is empty", role);
  SMT_TRY(smt_require_finite(vector, role));
  return smt_give(vector, result);
}

static smt_status finite_columns(smt_matrix *a, const char *role, smt_matrix **result) {
  if (smt_is_vector(a) || smt_is_empty(a)) return finite_vector(a, role, result);
  SMT_TRY(smt_widen_to(&smt_dense_kind, a, result));
  return smt_require_finite(*result, role);
}

/* A row is one column. */
static smt_array columns_of(const smt_matrix *a) {
  return smt_is_vector(a) ? a->values : smt_entries(a);
}

/* The second pass removes what rounding left of a mean that is large beside the spread. */
static void remove_mean(smt_array x) {
  for (int pass = 0; pass < 2; pass++) {
    smt_complex mean = smt_fold(SMT_SUM, x) / (double)x.rows;
    for (smt_int i = 0; i < x.rows; i++) smt_add_at(x, i, -mean);
  }
}

/* Lag k of a pair is the sum of x(i + k) conj(y(i)): the convolution of x with y reversed. The lags
 * stay in double precision, since rounding could make them indefinite. */
static smt_status covary(smt_context *context, smt_array series, smt_int max_lag, bool cross,
                         bool demean, smt_matrix **result) {
  if (max_lag < 0 || max_lag >= SMT_MAX_DIMENSION / series.cols)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "the largest lag cannot be " SMT_INT, max_lag);
  smt_int n = series.rows, p = cross ? series.cols : 1;
  SMT_MATRIX(lags);
  SMT_TRY(
      smt_dense(context, smt_as_double(series.type), (max_lag + 1) * p, series.cols, NULL, &lags));
  SMT_ARRAY(centred, context, lags->type, n, series.cols);
  SMT_ARRAY(reversed, context, lags->type, n, 1);
  SMT_ARRAY(found, context, lags->type, smt_min(max_lag + 1, n), 1);
  smt_transfer(series, centred);
  for (smt_int j = 0; demean && j < series.cols; j++) remove_mean(smt_column(centred, j));
  for (smt_int j = 0; j < series.cols; j++) {
    smt_array out = smt_column(smt_entries(lags), j);
    smt_combine(1 / (double)n, smt_column(centred, j), 0, reversed);
    smt_reverse(reversed), smt_conjugate(reversed);
    for (smt_int i = 0; i < p; i++) {
      SMT_TRY(smt_convolution(context, smt_column(centred, cross ? i : j), reversed, n - 1, found));
      for (smt_int k = 0; k < found.rows; k++) smt_put(out, k * p + i, smt_get(found, k));
      if (!cross || i == j) smt_put(out, i, creal(smt_get(found, 0)));
      if (cross && i < j) smt_put(out, i, conj(smt_at(lags, j, i)));
    }
    SMT_TRY(
        smt_report(context, "autocovariance", (double)j / (double)series.cols, (double)(p * n)));
  }
  return smt_give(lags, result);
}

smt_status smt_autocovariance(smt_matrix *series, smt_int max_lag, smt_matrix **result) {
  SMT_MATRIX(x);
  SMT_TRY(finite_vector(series, "series", &x));
  return covary(x->context, x->values, max_lag, false, true, result);
}

smt_status smt_autocovariances(smt_matrix *series, smt_int max_lag, bool cross, bool demean,
                               smt_matrix **result) {
  SMT_MATRIX(x);
  SMT_TRY(finite_columns(series, "series", &x));
  return covary(x->context, columns_of(x), max_lag, cross, demean, result);
}

static smt_status fail_at_lag(smt_context *context, smt_int lag, smt_int count) {
  return SMT_FAIL(context, SMT_NOT_DEFINITE,
                  "the autocovariance of length " SMT_INT
                  " stops being positive definite at lag " SMT_INT,
                  count, lag);
}

smt_complex smt_raise_order(smt_autoregression *self) {
  smt_int most = self->work.rows, k = self->order;
  smt_array known = smt_slice(self->work, 0, k), back = smt_slice(self->work, 2 * most - k, k),
            old = smt_slice(self->work, 2 * most, k);
  smt_complex kappa = (smt_get(self->reversed, most - 1 - k) -
                       smt_plain_dot(known, smt_slice(self->reversed, most - k, k))) /
                      self->variance;
  if (!(smt_abs(kappa) < 1)) return kappa;
  smt_transfer(known, old);
  smt_axpy(-kappa, back, known);
  smt_axpy(-conj(kappa), old, back);
  smt_put(self->work, k, kappa);
  smt_put(self->work, 2 * most - 1 - k, conj(kappa));
  self->variance *= (1 - smt_abs(kappa)) * (1 + smt_abs(kappa));
  return self->order++, kappa;
}

static smt_status recur(smt_context *context, smt_array reversed, smt_array a, smt_array reflection,
                        double *variance) {
  smt_int order = a.rows;
  SMT_ARRAY(work, context, a.type, order, 3);
  smt_autoregression fit = {reversed, work, 0, *variance};
  SMT_FLUSH_SUBNORMALS;
  for (smt_int k = 0; k < order; k++) {
    smt_put(reflection, k, smt_raise_order(&fit));
    if (fit.order == k) return fail_at_lag(context, k + 1, order + 1);
    SMT_TRY(smt_report(context, "durbin", pow((double)k / (double)order, 2), 8 * (double)k));
  }
  return smt_transfer(smt_column(work, 0), a), *variance = fit.variance, SMT_OK;
}

/* `error` only grows. */
static smt_status fit_column(smt_context *context, smt_array r, smt_array coefficients,
                             smt_array reflection, double *variance, double *error) {
  smt_int order = r.rows - 1;
  smt_complex first = smt_get(r, 0);
  if (!(creal(first) > 0) || fabs(cimag(first)) > 8 * smt_epsilon(r.type) * creal(first))
    return fail_at_lag(context, 0, order + 1);
  SMT_ARRAY(reversed, context, smt_as_double(r.type), order + 1, 1);
  SMT_ARRAY(found, context, reversed.type, order, 2);
  int exponent = ilogb(creal(first));
  smt_transfer(r, reversed);
  smt_reverse(reversed);
  smt_scale_exponent(-exponent, reversed);
  double left = ldexp(creal(first), -exponent);
  SMT_TRY(recur(context, reversed, smt_column(found, 0), smt_column(found, 1), &left));
  smt_transfer(smt_column(found, 0), coefficients), smt_transfer(smt_column(found, 1), reflection);
  *variance = ldexp(left, exponent);
  /* A change e to each lag changes the variance by up to e (1 + |a|)^2. */
  *error = fmax(*error, smt_epsilon(r.type) * pow(1 + smt_norm2(smt_column(found, 0)), 2) *
                            creal(first) / *variance);
  return SMT_OK;
}

static smt_status fit_columns(smt_context *context, smt_array r, smt_matrix **coefficients,
                              smt_matrix **reflection, double *variances) {
  SMT_MATRIX(a);
  SMT_MATRIX(kappa);
  SMT_TRY(smt_dense_new(context, r.type, r.rows - 1, r.cols, &a));
  SMT_TRY(smt_dense_new(context, r.type, r.rows - 1, r.cols, &kappa));
  double error = 0;
  for (smt_int j = 0; j < r.cols; j++) {
    smt_status status = fit_column(context, smt_column(r, j), smt_column(smt_entries(a), j),
                                   smt_column(smt_entries(kappa), j), variances + j, &error);
    if (status == SMT_NOT_DEFINITE && r.cols > 1)
      smt_explain(context, "%.300s, in column " SMT_INT, context->message, j + 1);
    SMT_TRY(status);
  }
  if (error > doubtful_error)
    smt_warn(context,
             "the autocovariance is ill conditioned for its precision; the fit may be off by %.0e",
             fmin(1, error));
  return *reflection = smt_retain(kappa), smt_give(a, coefficients);
}

smt_status smt_durbin(smt_matrix *autocovariance, smt_matrix **coefficients,
                      smt_matrix **reflection, double *variance) {
  SMT_MATRIX(r);
  SMT_TRY(finite_vector(autocovariance, "autocovariance", &r));
  return fit_columns(r->context, r->values, coefficients, reflection, variance);
}

smt_status smt_durbin_columns(smt_matrix *autocovariances, smt_matrix **coefficients,
                              smt_matrix **reflection, smt_matrix **variances) {
  SMT_MATRIX(r);
  SMT_MATRIX(left);
  SMT_TRY(finite_columns(autocovariances, "autocovariance", &r));
  SMT_TRY(smt_dense_new(r->context, SMT_DOUBLE, 1, columns_of(r).cols, &left));
  SMT_TRY(fit_columns(r->context, columns_of(r), coefficients, reflection, left->values.data));
  return smt_give(left, variances);
}
