/* The past stays in registers. The farthest term comes first, so only the last waits for x(i - 1).
 */
SMT_INLINE void NAME(in_registers)(int order, const T *given, smt_int count, T *x) {
  T terms[BLOCK], past[BLOCK];
  SMT_UNROLL(8)
  for (int k = 0; k < order; k++) terms[k] = given[order - 1 - k], past[k] = x[k - order];
  for (smt_int i = 0; i < count; i++) {
    T rest = x[i];
    SMT_UNROLL(8)
    for (int k = 0; k < order; k++) rest -= MUL(terms[k], past[k]);
    SMT_UNROLL(8)
    for (int k = 1; k < order; k++) past[k - 1] = past[k];
    x[i] = past[order - 1] = rest;
  }
}

SMT_INLINE T NAME(quotient)(T sum, T divisor) {
  if (divisor == 1) return sum;
  return IS_COMPLEX && IM(divisor) != 0 ? (T)(sum / (smt_complex)divisor) : sum / RE(divisor);
}

/* All that came before a block acts on its entries at once, in vectors. Only the triangle within it
 * goes one by one. */
SMT_INLINE void NAME(by_blocks)(smt_int order, const T *a, T divisor, smt_int count, T *x) {
  smt_int first = 0;
  for (; first + BLOCK <= count; first += BLOCK) {
    T *y = x + first, sums[CHAINS][BLOCK] = {{0}}, rest[BLOCK];
    smt_int k = order;
    for (; k % CHAINS != 0; k--) {
#pragma omp simd
      for (int l = 0; l < BLOCK; l++) sums[0][l] += MUL(a[k - 1 + l], y[-k]);
    }
    memcpy(rest, y, sizeof rest);
    do { /* a span at a time, so that rounding does not build up over a long sum */
      for (smt_int stop = smt_max(0, k - SPAN); k > stop; k -= CHAINS) {
        SMT_UNROLL(4)
        for (int c = 0; c < CHAINS; c++) {
#pragma omp simd
          for (int l = 0; l < BLOCK; l++) sums[c][l] += MUL(a[k - c - 1 + l], y[c - k]);
        }
      }
#pragma omp simd
      for (int l = 0; l < BLOCK; l++) {
        rest[l] -= (sums[0][l] + sums[1][l]) + (sums[2][l] + sums[3][l]);
        sums[0][l] = sums[1][l] = sums[2][l] = sums[3][l] = 0;
      }
    } while (k > 0);
    SMT_UNROLL(8)
    for (int l = 0; l < BLOCK; l++) {
      SMT_UNROLL(8)
      for (int j = 0; j < l; j++) rest[l] -= MUL(a[l - j - 1], rest[j]);
      y[l] = rest[l] = NAME(quotient)(rest[l], divisor);
    }
  }
  for (; first < count; first++) {
    T rest = x[first];
    for (smt_int k = order; k > 0; k--) rest -= MUL(a[k - 1], x[first - k]);
    x[first] = NAME(quotient)(rest, divisor);
  }
}

static SMT_SIMD void NAME(recur)(const smt_recurrence *self, smt_int count, void *entries) {
  const T *terms = self->terms.data, divisor = (T)self->divisor;
  T *x = entries;
  SMT_UNROLL(8)
  for (int order = 1; order <= BLOCK; order++)
    if (self->way == SMT_IN_REGISTERS && order == self->order)
      NAME(in_registers)(order, terms, count, x);
  if (self->way == SMT_BY_BLOCKS && divisor == 1)
    NAME(by_blocks)(self->order, terms, 1, count, x);
  else if (self->way == SMT_BY_BLOCKS)
    NAME(by_blocks)(self->order, terms, divisor, count, x);
  for (smt_int i = 0; self->way == SMT_BY_LAGS && i < count; i++) {
    T rest = x[i];
    for (smt_int k = 0; k < self->terms.rows; k++) rest -= MUL(terms[k], x[i - self->lags[k]]);
    x[i] = NAME(quotient)(rest, divisor);
  }
}
