/* All the halvings of one column of 2^levels entries that lie `width` apart, or their reverse. The
 * last sum comes back halved, since a complex transform has twice the gain. */
SMT_INLINE void NAME(fold_column)(int levels, bool backward, smt_int width, const T *from, T *to) {
  T x[1 << MOST_HALVINGS];
  SMT_UNROLL(8)
  for (int k = 0; k < 1 << levels; k++) x[k] = from[k * width];
  if (backward) x[0] /= 2;
  SMT_UNROLL(4)
  for (int step = 0; step < levels; step++) {
    int half = 1 << (backward ? step : levels - 1 - step);
    SMT_UNROLL(4)
    for (int k = 0; k < half; k++) {
      T low = x[k];
      x[k] = low + x[half + k], x[half + k] = low - x[half + k];
    }
  }
  SMT_UNROLL(8)
  for (int k = 0; k < 1 << levels; k++) to[k * width] = x[k];
}

/* `from` may be `to`. Each case is one loop with constant bounds inside. */
static SMT_SIMD void NAME(fold_run)(int levels, bool backward, smt_int width, smt_int count,
                                    const T *from, T *to) {
#define CASE(known, back)                                                                          \
  if (levels == (known) && backward == (back)) {                                                   \
    _Pragma("omp simd") for (smt_int i = 0; i < count; i++)                                        \
        NAME(fold_column)(known, back, width, from + i, to + i);                                   \
  }
  CASE(0, false)
  CASE(1, false)
  CASE(2, false) CASE(3, false) CASE(0, true) CASE(1, true) CASE(2, true) CASE(3, true)
#undef CASE
}
