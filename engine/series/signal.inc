/* The recurrence over all the lags up to a small constant, whose past values stay in registers. */
SMT_INLINE void NAME(feed_back_near)(int order, const T *given, smt_int begin, smt_int end, T *y) {
  T terms[NEAR_LAGS], past[NEAR_LAGS];
  for (int k = 0; k < order; k++) terms[k] = given[k], past[k] = y[begin - order + k];
  for (smt_int i = begin; i < end; i++) {
    T rest = y[i];
#pragma GCC unroll 8
    for (int k = 0; k < order; k++) rest -= MUL(terms[k], past[k]);
#pragma GCC unroll 8
    for (int k = 1; k < order; k++) past[k - 1] = past[k];
    y[i] = past[order - 1] = rest;
  }
}

/* y(i) -= the sum of terms(k) y(i - lags(k)). The farthest comes first, so that only the last term
 * waits for y(i - 1). */
static SMT_SIMD void NAME(feed_back)(smt_array weights, const smt_int *lags, smt_int begin,
                                     smt_int end, void *signal) {
  const T *terms = weights.data;
  T *y = signal;
  bool near = lags[0] == weights.rows && weights.rows <= NEAR_LAGS;
  smt_int i = begin;
  for (smt_int first = weights.rows; i < end && !(near && i >= weights.rows); i++) {
    while (first > 0 && lags[first - 1] <= i) first--;
    T rest = y[i];
    for (smt_int k = first; k < weights.rows; k++) rest -= MUL(terms[k], y[i - lags[k]]);
    y[i] = rest;
  }
#pragma GCC unroll 8
  for (int order = 1; order <= NEAR_LAGS; order++)
    if (i < end && order == weights.rows) NAME(feed_back_near)(order, terms, i, end, y);
}
