/* The sample autocovariance. */
#include "series/autocovariance.h"

#include "fft/convolution.h"

/* Up to so many lags and entries, plain sums beat a convolution. */
enum { FEW_LAGS = 64, SHORT_SERIES = 4096, PADDING = FEW_LAGS + 8 };

#define SMT_TEMPLATE "series/autocovariance.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

smt_status smt_finite_vector(smt_matrix *a, const char *role, smt_matrix **result) {
  SMT_MATRIX(vector);
  SMT_TRY(smt_as_vector(a, role, &vector));
  if (smt_is_empty(vector)) return SMT_FAIL(a->context, SMT_SIZE_MISMATCH, "the %s is empty", role);
  SMT_TRY(smt_require_finite(vector, role));
  return smt_give(vector, result);
}

smt_status smt_finite_columns(smt_matrix *a, const char *role, smt_matrix **result) {
  if (smt_is_vector(a) || smt_is_empty(a)) return smt_finite_vector(a, role, result);
  SMT_TRY(smt_widen_to(&smt_dense_kind, a, result));
  return smt_require_finite(*result, role);
}

/* The second pass removes what rounding left of a mean that is large beside the spread. */
static void centre(smt_array series, bool demean, smt_array x) {
  smt_transfer(series, x);
  for (int pass = 0; demean && pass < 2; pass++)
    smt_add_constant(-smt_fold(SMT_SUM, x) / (double)x.rows, x);
}

/* The sums of x(i + k) conj(y(i)) over the n entries, divided by n. Both have zeros after them. */
static smt_status correlate(smt_context *context, smt_int n, smt_array x, smt_array y,
                            smt_array scaled, smt_array found) {
  smt_combine(1 / (double)n, y, 0, scaled);
  if (found.rows > FEW_LAGS || n > SHORT_SERIES) {
    scaled.rows = n;
    smt_reverse(scaled), smt_conjugate(scaled);
    return smt_convolution(context, smt_slice(x, 0, n), scaled, n - 1, found);
  }
  smt_complex sums[FEW_LAGS];
  (smt_is_complex(x.type) ? lagged_sums_z : lagged_sums_d)(
      smt_divide_up(n, 8) * 8, x.data, scaled.data, smt_divide_up(found.rows, 4) * 4, sums);
  smt_transfer((smt_array){x.type, found.rows, 1, sums}, found);
  return SMT_OK;
}

/* The lags stay in double precision, since rounding could make them indefinite. */
static smt_status covary(smt_context *context, smt_array series, smt_int max_lag, bool cross,
                         bool demean, smt_matrix **result) {
  if (max_lag < 0 || max_lag >= SMT_MAX_DIMENSION / series.cols)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "the largest lag cannot be " SMT_INT, max_lag);
  smt_int n = series.rows, p = cross ? series.cols : 1;
  SMT_MATRIX(lags);
  SMT_TRY(
      smt_dense(context, smt_as_double(series.type), (max_lag + 1) * p, series.cols, NULL, &lags));
  SMT_ARRAY(centred, context, lags->type, n + PADDING, p);
  SMT_ARRAY(scaled, context, lags->type, centred.rows, 1);
  SMT_ARRAY(found, context, lags->type, smt_min(max_lag + 1, n), 1);
  smt_zero(centred);
  for (smt_int j = 0; cross && j < p; j++)
    centre(smt_column(series, j), demean, smt_slice(centred, j * centred.rows, n));
  for (smt_int j = 0; j < series.cols; j++) {
    smt_array out = smt_column(smt_entries(lags), j);
    if (!cross) centre(smt_column(series, j), demean, smt_slice(centred, 0, n));
    for (smt_int i = 0; i < p; i++) {
      SMT_TRY(correlate(context, n, smt_column(centred, i), smt_column(centred, cross ? j : 0),
                        scaled, found));
      smt_add_to_rows(found, (smt_indices){i, p, found.rows, NULL}, out);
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
  SMT_TRY(smt_finite_vector(series, "series", &x));
  return covary(x->context, x->values, max_lag, false, true, result);
}

smt_status smt_autocovariances(smt_matrix *series, smt_int max_lag, bool cross, bool demean,
                               smt_matrix **result) {
  SMT_MATRIX(x);
  SMT_TRY(smt_finite_columns(series, "series", &x));
  return covary(x->context, smt_series_columns(x), max_lag, cross, demean, result);
}
