/* out(k) = the sum of conj(y(i)) x(i + k) over `count` entries, for a multiple of four lags. */
static SMT_SIMD void NAME(lagged_sums)(smt_int count, const void *later, const void *earlier,
                                       smt_int lags, void *out) {
  const T *x = later, *y = earlier;
  for (T *sums = out; sums < (T *)out + lags; sums += 4, x += 4) {
    double re0 = 0, re1 = 0, re2 = 0, re3 = 0, im0 = 0, im1 = 0, im2 = 0, im3 = 0;
#pragma omp simd reduction(+ : re0, re1, re2, re3, im0, im1, im2, im3)
    for (smt_int i = 0; i < count; i++) {
      T own = CONJ(y[i]), p0 = MUL(own, x[i]), p1 = MUL(own, x[i + 1]), p2 = MUL(own, x[i + 2]),
        p3 = MUL(own, x[i + 3]);
      re0 += RE(p0), re1 += RE(p1), re2 += RE(p2), re3 += RE(p3);
      if (IS_COMPLEX) im0 += IM(p0), im1 += IM(p1), im2 += IM(p2), im3 += IM(p3);
    }
    sums[0] = MAKE(re0, im0), sums[1] = MAKE(re1, im1), sums[2] = MAKE(re2, im2),
    sums[3] = MAKE(re3, im3);
  }
}
