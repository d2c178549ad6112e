/* Convolution and correlation. The convolver picks the route: a direct sum, overlapping
 * blocks, or one transform. */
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
