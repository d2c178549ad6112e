/* (x, w) becomes (x + kappa w, w + conj(kappa) x). */
static SMT_SIMD void NAME(rotate)(smt_int count, smt_complex reflection, void *first,
                                  void *second) {
  T *restrict x = first, *restrict w = second;
  const T kappa = (T)reflection;
#pragma omp simd
  for (smt_int j = 0; j < count; j++) {
    T old = x[j];
    x[j] = old + MUL(kappa, w[j]);
    w[j] += MUL(CONJ(kappa), old);
  }
}
