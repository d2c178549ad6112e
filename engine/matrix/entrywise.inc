/* out = x op y for the four operations of arithmetic. An operand of one row is a scalar. */

#define EACH_PAIR(expression)                                                                      \
  if (left.rows == right.rows) {                                                                   \
    _Pragma("omp simd") for (smt_int i = 0; i < out.rows; i++) {                                   \
      T x = xs[i], y = ys[i];                                                                      \
      results[i] = expression;                                                                     \
    }                                                                                              \
  } else if (left.rows == 1) {                                                                     \
    _Pragma("omp simd") for (smt_int i = 0; i < out.rows; i++) {                                   \
      T x = xs[0], y = ys[i];                                                                      \
      results[i] = expression;                                                                     \
    }                                                                                              \
  } else {                                                                                         \
    _Pragma("omp simd") for (smt_int i = 0; i < out.rows; i++) {                                   \
      T x = xs[i], y = ys[0];                                                                      \
      results[i] = expression;                                                                     \
    }                                                                                              \
  }

static SMT_SIMD void NAME(arithmetic)(smt_binary operation, smt_array left, smt_array right,
                                      smt_array out) {
  const T *xs = left.data, *ys = right.data;
  T *results = out.data;
  switch (operation) {
  case SMT_ADD: EACH_PAIR(x + y) break;
  case SMT_SUBTRACT: EACH_PAIR(x - y) break;
  case SMT_TIMES: EACH_PAIR(MUL(x, y)) break;
  default:
    for (smt_int i = 0; i < out.rows; i++)
      results[i] = xs[left.rows == 1 ? 0 : i] / ys[right.rows == 1 ? 0 : i];
  }
}
#undef EACH_PAIR
