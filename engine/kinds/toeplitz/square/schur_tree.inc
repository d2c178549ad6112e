/* (x, w) becomes (x + kappa w, w + lambda x). */
static SMT_SIMD void NAME(turn)(smt_int count, smt_complex forward, smt_complex backward,
                                void *first, void *second) {
  T *restrict x = first, *restrict w = second;
  const T kappa = (T)forward, lambda = (T)backward;
#pragma omp simd
  for (smt_int j = 0; j < count; j++) {
    T old = x[j];
    x[j] = old + MUL(kappa, w[j]);
    w[j] += MUL(lambda, old);
  }
}
