/* Convolution, correlation and filtering. The convolver picks the route: a direct sum, overlapping
 * blocks, or one transform. */
#include "core/recurrence.h"
#include "matrix/matrix.h"
#include "series/guarded.h"

static smt_status signal_in(smt_matrix *a, smt_type type, const char *role, smt_matrix **result) {
  SMT_MATRIX(vector);
  SMT_TRY(smt_as_vector(a, role, &vector));
  return smt_with_type(vector, smt_mixed(type, vector->type), result);
}

static smt_status new_like(const smt_matrix *model, smt_type type, smt_int length,
                           smt_matrix **result) {
  bool row = model->rows == 1 && model->cols > 1;
  return smt_dense_new(model->context, type, row ? 1 : length, row ? length : 1, result);
}

static smt_status two_signals(smt_matrix *first, smt_matrix *second, smt_matrix **a,
                              smt_matrix **b) {
  SMT_TRY(smt_require_same_context(first, second));
  SMT_MATRIX(vector);
  SMT_TRY(smt_as_vector(first, "first signal", &vector));
  SMT_TRY(signal_in(second, vector->type, "second signal", b));
  return smt_with_type(vector, (*b)->type, a);
}

static smt_status conv_by(smt_convolution_function *convolve, smt_matrix *first, smt_matrix *second,
                          smt_conv_shape shape, smt_matrix **result) {
  if ((unsigned)shape > SMT_CONV_VALID)
    return SMT_FAIL(first->context, SMT_BAD_ARGUMENT, "unknown shape %d", (int)shape);
  SMT_MATRIX(a);
  SMT_MATRIX(b);
  SMT_MATRIX(out);
  SMT_TRY(two_signals(first, second, &a, &b));
  smt_int m = a->slot_count, n = b->slot_count;
  smt_int lengths[] = {smt_max(m + n - 1, smt_max(m, n)), m, smt_max(0, m - smt_max(0, n - 1))},
          starts[] = {0, n / 2, n - 1};
  SMT_TRY(new_like(m == 1 ? b : a, a->type, lengths[shape], &out));
  SMT_TRY(convolve(a->context, a->values, b->values, starts[shape], out->values));
  return smt_give(out, result);
}

smt_status smt_conv(smt_matrix *a, smt_matrix *b, smt_conv_shape shape, smt_matrix **result) {
  return conv_by(smt_guarded_convolution, a, b, shape, result);
}

smt_status smt_direct_conv(smt_matrix *a, smt_matrix *b, smt_conv_shape shape,
                           smt_matrix **result) {
  return conv_by(smt_plain_convolution, a, b, shape, result);
}

smt_status smt_xcorr(smt_matrix *first, smt_matrix *second, smt_int max_lag, smt_matrix **result) {
  if (max_lag < -1 || max_lag > SMT_MAX_DIMENSION)
    return SMT_FAIL(first->context, SMT_BAD_ARGUMENT, "the largest lag cannot be " SMT_INT,
                    max_lag);
  SMT_MATRIX(x);
  SMT_MATRIX(y);
  SMT_MATRIX(out);
  SMT_TRY(two_signals(first, second, &x, &y));
  if (max_lag < 0) max_lag = smt_max(1, smt_max(x->slot_count, y->slot_count)) - 1;
  SMT_TRY(new_like(x, x->type, 2 * max_lag + 1, &out));
  SMT_ARRAY(reversed, x->context, y->type, y->slot_count, 1);
  smt_transfer(y->values, reversed);
  smt_reverse(reversed);
  smt_conjugate(reversed);
  smt_zero(out->values);
  smt_int below = smt_min(max_lag, y->slot_count - 1), above = smt_min(max_lag, x->slot_count - 1);
  if (below >= 0 && above >= 0)
    SMT_TRY(smt_guarded_convolution(x->context, x->values, reversed, y->slot_count - 1 - below,
                                    smt_slice(out->values, max_lag - below, below + above + 1)));
  return smt_give(out, result);
}

static smt_status feed_back(smt_context *context, smt_array a, smt_array y) {
  SMT_LOCAL smt_recurrence *recurrence = NULL;
  SMT_TRY(smt_recurrence_new(context, a, y.rows, &recurrence));
  for (smt_int j = 0; recurrence->order > 0 && j < y.cols; j++)
    SMT_TRY(
        smt_run_recurrence(recurrence, (smt_sweep){"filter"}, smt_column(y, j), smt_column(y, j)));
  return SMT_OK;
}

static smt_status read_coefficients(smt_matrix *given, smt_type type, const char *role,
                                    smt_array *result) {
  SMT_MATRIX(vector);
  SMT_TRY(smt_as_vector(given, role, &vector));
  if (smt_is_empty(vector))
    return SMT_FAIL(given->context, SMT_SIZE_MISMATCH, "the %s is empty", role);
  SMT_TRY(smt_require_finite(vector, role));
  SMT_TRY(smt_full_array(vector, type, result));
  *result = smt_slice(*result, 0, vector->slot_count);
  return SMT_OK;
}

smt_status smt_filter_signal(smt_matrix *numerator, smt_matrix *denominator, smt_matrix *signal,
                             smt_matrix **result) {
  SMT_TRY(smt_require_same_context(numerator, signal));
  SMT_TRY(smt_require_same_context(denominator, signal));
  SMT_MATRIX(dense);
  SMT_MATRIX(x);
  SMT_MATRIX(y);
  SMT_TRY(smt_widen_to(&smt_dense_kind, signal, &dense));
  smt_type type = smt_mixed(dense->type, smt_mixed(numerator->type, denominator->type));
  SMT_LOCAL_ARRAY smt_array b = {0};
  SMT_LOCAL_ARRAY smt_array a = {0};
  SMT_TRY(read_coefficients(numerator, smt_as_double(type), "numerator", &b));
  SMT_TRY(read_coefficients(denominator, b.type, "denominator", &a));
  smt_complex lead = smt_get(a, 0);
  if (lead == 0)
    return SMT_FAIL(signal->context, SMT_BAD_ARGUMENT, "the denominator must not start with zero");
  for (smt_int k = 0; k < a.rows; k++) smt_put(a, k, smt_get(a, k) / lead);
  for (smt_int k = 0; k < b.rows; k++) smt_put(b, k, smt_get(b, k) / lead);
  SMT_TRY(smt_with_type(dense, b.type, &x));
  SMT_TRY(smt_matrix_like(x, x->type, &y));
  if (smt_is_empty(y)) return smt_with_type(y, type, result);
  smt_array in = x->rows == 1 ? x->values : smt_entries(x),
            out = smt_shaped(y->values, in.rows, in.cols);
  b.rows = smt_min(b.rows, in.rows);
  if (in.cols > 1) SMT_TRY(smt_convolution(x->context, b, in, 0, out));
  for (smt_int j = 0; j < in.cols; j++)
    if (in.cols == 1 || smt_may_hold_strays(b, smt_column(in, j), smt_column(out, j)))
      SMT_TRY(smt_guarded_convolution(x->context, b, smt_column(in, j), 0, smt_column(out, j)));
  SMT_TRY(feed_back(x->context, a, out));
  return smt_with_type(y, type, result);
}
