/* The autoregression that fits an autocovariance. */
#include "core/machine.h"
#include "series/autocovariance.h"
#include "series/durbin.h"

/* The relative error from which a fit gets a warning. */
static const double doubtful_error = 1e-3;

enum { SIDE_BY_SIDE = 8 };
/* Lanes beat vectors along a column up to this order, times the number that are in use. */
enum { ORDER_PER_LANE = 200 };

#define SMT_TEMPLATE "series/autoregression.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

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

/* A change e to each lag changes the variance by up to e (1 + |a|)^2. */
static double error_of_fit(smt_type type, double length, double gain) {
  return smt_epsilon(type) * (1 + length) * (1 + length) * gain;
}

static bool is_variance(smt_complex first, smt_type type) {
  return creal(first) > 0 && fabs(cimag(first)) <= 8 * smt_epsilon(type) * creal(first);
}

/* `error` only grows. */
static smt_status fit_column(smt_context *context, smt_array r, smt_array coefficients,
                             smt_array reflection, double *variance, double *error) {
  smt_int order = r.rows - 1;
  smt_complex first = smt_get(r, 0);
  if (!is_variance(first, r.type)) return fail_at_lag(context, 0, order + 1);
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
  *error =
      fmax(*error, error_of_fit(r.type, smt_norm2(smt_column(found, 0)), creal(first) / *variance));
  return SMT_OK;
}

/* The same for up to SIDE_BY_SIDE columns. False if one of them needs fit_column(), for its scale
 * or for its error. */
static bool fit_side_by_side(smt_array r, smt_array work, smt_array coefficients,
                             smt_array reflection, double *variances, double *error) {
  smt_int order = r.rows - 1;
  smt_array lags = smt_column(work, 0), a = smt_column(work, 1), kappas = smt_column(work, 2);
  double left[SIDE_BY_SIDE];
  smt_zero(lags);
  for (smt_int l = 0; l < r.cols; l++)
    for (smt_int k = 0; k <= order; k++)
      smt_put(lags, k * SIDE_BY_SIDE + l, smt_get(r, k + l * r.rows));
  (smt_is_complex(r.type) ? fit_lanes_z : fit_lanes_d)(order, lags.data, a.data, kappas.data, left);
  for (smt_int l = 0; l < r.cols; l++) {
    smt_complex first = smt_get(lags, l);
    double squares = 0;
    if (!(left[l] > 0 && is_variance(first, r.type) && smt_is_safe_size(creal(first), SMT_DOUBLE)))
      return false;
    for (smt_int k = 0; k < order; k++) {
      smt_complex own = smt_get(a, k * SIDE_BY_SIDE + l);
      smt_put(coefficients, k + l * order, own), squares += smt_abs2(own);
      smt_put(reflection, k + l * order, smt_get(kappas, k * SIDE_BY_SIDE + l));
    }
    variances[l] = left[l],
    *error = fmax(*error, error_of_fit(r.type, sqrt(squares), creal(first) / left[l]));
  }
  return true;
}

static smt_status fit_columns(smt_context *context, smt_array r, smt_matrix **coefficients,
                              smt_matrix **reflection, double *variances) {
  SMT_MATRIX(a);
  SMT_MATRIX(kappa);
  SMT_TRY(smt_dense_new(context, r.type, r.rows - 1, r.cols, &a));
  SMT_TRY(smt_dense_new(context, r.type, r.rows - 1, r.cols, &kappa));
  bool in_lanes = r.rows <= ORDER_PER_LANE * smt_min(r.cols, SIDE_BY_SIDE);
  SMT_ARRAY(work, context, smt_as_double(r.type), in_lanes ? r.rows * SIDE_BY_SIDE : 0, 3);
  double error = 0;
  for (smt_int j = 0, count; j < r.cols; j += count) {
    count = smt_min(SIDE_BY_SIDE, r.cols - j);
    SMT_TRY(smt_report(context, "durbin", (double)j / (double)r.cols,
                       (double)(r.rows * (r.rows + 100))));
    if (in_lanes &&
        fit_side_by_side(smt_columns(r, j, count), work, smt_columns(smt_entries(a), j, count),
                         smt_columns(smt_entries(kappa), j, count), variances + j, &error))
      continue;
    count = 1;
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
  SMT_TRY(smt_finite_vector(autocovariance, "autocovariance", &r));
  return fit_columns(r->context, r->values, coefficients, reflection, variance);
}

smt_status smt_durbin_columns(smt_matrix *autocovariances, smt_matrix **coefficients,
                              smt_matrix **reflection, smt_matrix **variances) {
  SMT_MATRIX(r);
  SMT_MATRIX(left);
  SMT_TRY(smt_finite_columns(autocovariances, "autocovariance", &r));
  SMT_TRY(smt_dense_new(r->context, SMT_DOUBLE, 1, smt_series_columns(r).cols, &left));
  SMT_TRY(
      fit_columns(r->context, smt_series_columns(r), coefficients, reflection, left->values.data));
  return smt_give(left, variances);
}
