/* out = x op y for the operations that have a loop. An operand of one row is a scalar. */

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

#if IS_COMPLEX
/* A fused multiply-add would leave z conj(z) with an imaginary part. */
SMT_INLINE T NAME(balanced_product)(T x, T y) {
  T product = MUL(x, y);
  if (RE(x) * IM(y) == -(IM(x) * RE(y))) IM(product) -= IM(product);
  return product;
}
#endif

static SMT_SIMD void NAME(arithmetic)(smt_binary operation, smt_array left, smt_array right,
                                      smt_array out) {
  const T *xs = left.data, *ys = right.data;
  T *results = out.data;
  switch (operation) {
  case SMT_ADD: EACH_PAIR(x + y) break;
  case SMT_SUBTRACT: EACH_PAIR(x - y) break;
#if IS_COMPLEX
  case SMT_TIMES: EACH_PAIR(NAME(balanced_product)(x, y)) break;
  default:
    for (smt_int i = 0; i < out.rows; i++)
      results[i] = xs[left.rows == 1 ? 0 : i] / ys[right.rows == 1 ? 0 : i];
#else
  case SMT_TIMES: EACH_PAIR(x * y) break;
  case SMT_DIVIDE: EACH_PAIR(x / y) break;
  case SMT_LESS: EACH_PAIR(x < y ? 1 : 0) break;
  case SMT_LESS_EQUAL: EACH_PAIR(x <= y ? 1 : 0) break;
  case SMT_GREATER: EACH_PAIR(x > y ? 1 : 0) break;
  case SMT_GREATER_EQUAL: EACH_PAIR(x >= y ? 1 : 0) break;
  case SMT_EQUAL: EACH_PAIR(x == y ? 1 : 0) break;
  case SMT_NOT_EQUAL: EACH_PAIR(x != y ? 1 : 0) break;
  case SMT_MAXIMUM: EACH_PAIR(y > x || x != x ? y : x) break;
  case SMT_MINIMUM: EACH_PAIR(y < x || x != x ? y : x) break;
  default:
    if (right.rows == 1 && ys[0] == 2) {
      EACH_PAIR(((void)y, x * x))
    } else {
      smt_power_each(left, right, out);
    }
#endif
  }
}

#undef EACH_PAIR
