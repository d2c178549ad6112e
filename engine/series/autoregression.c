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

/* The second pass removes what rounding left of a mean that is large beside the spread. */
static void remove_mean(smt_array x) {
  for (int pass = 0; pass < 2; pass++) {
    smt_complex mean = smt_fold(SMT_SUM, x) / (double)x.rows;
    for (smt_int i = 0; i < x.rows; i++) smt_add_at(x, i, -mean);
  }
}

/* Lag k is the sum of x(i + k) conj(x(i)): the convolution of x with x reversed. */
smt_status smt_autocovariance(smt_matrix *series, smt_int max_lag, smt_matrix **result) {
  smt_context *context = series->context;
  if (max_lag < 0 || max_lag >= SMT_MAX_DIMENSION)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "the largest lag cannot be " SMT_INT, max_lag);
  SMT_MATRIX(x);

  SMT_MATRIX(lags);
  SMT_TRY(finite_vector(series, "series", &x));
  smt_int n = x->slot_count, count = smt_min(max_lag + 1, n);
  smt_type type = smt_as_double(x->type);
  SMT_TRY(smt_dense(context, type, max_lag + 1, 1, NULL, &lags));
  SMT_ARRAY(scaled, context, type, n, 1);
  SMT_ARRAY(centred, context, type, n, 1);
  smt_transfer(x->values, centred);
  remove_mean(centred);
  smt_combine(1 / (double)n, centred, 0, scaled);
  smt_reverse(centred);
  smt_conjugate(centred);
  SMT_TRY(smt_convolution(context, scaled, centred, n - 1, smt_slice(lags->values, 0, count)));
  smt_put(lags->values, 0, creal(smt_get(lags->values, 0)));
  return smt_give(lags, result); /* rounding to single precision could make it indefinite */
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

smt_status smt_durbin(smt_matrix *autocovariance, smt_matrix **coefficients,
                      smt_matrix **reflection, double *variance) {
  smt_context *context = autocovariance->context;
  SMT_MATRIX(r);
  SMT_MATRIX(rounded);
  SMT_TRY(finite_vector(autocovariance, "autocovariance", &r));
  smt_int order = r->slot_count - 1;
  smt_complex first = smt_get(r->values, 0);
  if (!(creal(first) > 0) || fabs(cimag(first)) > 8 * smt_epsilon(r->type) * creal(first))
    return fail_at_lag(context, 0, order + 1);
  SMT_ARRAY(reversed, context, smt_as_double(r->type), order + 1, 1);
  SMT_ARRAY(found, context, reversed.type, order, 2);
  int exponent = ilogb(creal(first));
  smt_transfer(r->values, reversed);
  smt_reverse(reversed);
  smt_scale_exponent(-exponent, reversed);
  double left = ldexp(creal(first), -exponent);
  SMT_TRY(recur(context, reversed, smt_column(found, 0), smt_column(found, 1), &left));
  SMT_TRY(smt_dense_from(context, r->type, smt_column(found, 0), &rounded));
  SMT_TRY(smt_dense_from(context, r->type, smt_column(found, 1), reflection));
  *variance = ldexp(left, exponent);
  /* A change e to each lag changes the variance by up to e (1 + |a|)^2. */
  double error =
      smt_epsilon(r->type) * pow(1 + smt_norm2(smt_column(found, 0)), 2) * creal(first) / *variance;
  if (error > doubtful_error)
    smt_warn(context,
             "the autocovariance is ill conditioned for its precision; the fit may be off by %.0e",
             fmin(1, error));
  return smt_give(rounded, coefficients);
}
