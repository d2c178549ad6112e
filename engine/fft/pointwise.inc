static SMT_SIMD void NAME(product)(const void *factors, bool conjugate, smt_array points) {
  const T *a = factors;
  T *x = points.data;
  REAL sign = conjugate ? -1 : 1;
#pragma omp simd
  for (smt_int i = 0; i < points.rows; i++) x[i] = MUL(MAKE(RE(a[i]), sign * IM(a[i])), x[i]);
}
