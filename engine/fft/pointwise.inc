/* Pointwise products of spectra in one precision. A sign on the imaginary part conjugates. */

static SMT_SIMD void NAME(product)(smt_term a, smt_array x, smt_array out) {
  const T *as = a.values.data, *xs = x.data;
  T *outs = out.data;
  REAL sign = a.conjugate ? -1 : 1;
#pragma omp simd
  for (smt_int i = 0; i < x.rows; i++) outs[i] = MUL(MAKE(RE(as[i]), sign * IM(as[i])), xs[i]);
}

static SMT_SIMD void NAME(sum)(double scale, smt_term a, smt_array x, smt_term b, smt_array y,
                               smt_array out) {
  const T *as = a.values.data, *bs = b.values.data, *xs = x.data, *ys = y.data;
  T *outs = out.data;
  REAL re = (REAL)scale, im_a = a.conjugate ? -re : re, im_b = b.conjugate ? -re : re;
#pragma omp simd
  for (smt_int i = 0; i < x.rows; i++)
    outs[i] = MUL(MAKE(re * RE(as[i]), im_a * IM(as[i])), xs[i]) +
              MUL(MAKE(re * RE(bs[i]), im_b * IM(bs[i])), ys[i]);
}
