/* L D L^H for a Hermitian band. Column j starts at its diagonal entry, `stride` after the last one,
 * and has `width` entries below that, which are zeros past the end. It becomes 1 / D(j) and L. */

/* Returns the first of the columns whose pivot is not positive, or `end`. */
SMT_INLINE smt_int NAME(eliminate)(T *band, smt_int stride, smt_int width, smt_int begin,
                                   smt_int end) {
  for (smt_int j = begin; j < end; j++) {
    T *column = band + j * stride;
    if (!(RE(column[0]) > 0)) return j;
    double inverse = 1 / RE(column[0]);
    column[0] = inverse;
    for (smt_int i = 1; i <= width; i++) {
      T *later = column + i * stride - i, factor = CONJ(column[i]) * inverse;
#pragma omp simd
      for (smt_int k = i; k <= width; k++) later[k] -= MUL(column[k], factor);
      column[i] = CONJ(factor);
    }
  }
  return end;
}

SMT_SIMD static smt_int NAME(factor)(void *band, smt_int stride, smt_int width, smt_int begin,
                                     smt_int end) {
  return width == 1   ? NAME(eliminate)(band, stride, 1, begin, end)
         : width == 2 ? NAME(eliminate)(band, stride, 2, begin, end)
                      : NAME(eliminate)(band, stride, width, begin, end);
}

/* x has `width` zeros after its n entries. */
SMT_INLINE void NAME(substitute)(const T *band, smt_int stride, smt_int width, smt_int n,
                                 T *restrict x) {
  for (smt_int j = 0; j < n; j++) {
    T known = x[j];
    for (smt_int i = 1; i <= width; i++) x[j + i] -= MUL(band[j * stride + i], known);
  }
  for (smt_int j = n - 1; j >= 0; j--) {
    T rest = x[j] * RE(band[j * stride]);
    for (smt_int i = width; i >= 1; i--) rest -= MUL(CONJ(band[j * stride + i]), x[j + i]);
    x[j] = rest;
  }
}

static void NAME(solve)(const void *band, smt_int stride, smt_int width, smt_int n, void *x) {
  if (width == 1)
    NAME(substitute)(band, stride, 1, n, x);
  else if (width == 2)
    NAME(substitute)(band, stride, 2, n, x);
  else
    NAME(substitute)(band, stride, width, n, x);
}

/* Entry by entry, or the small rows of a badly scaled matrix would go unnoticed. */
static bool NAME(is_hermitian)(const void *entries, smt_int stride, smt_int width, smt_int n) {
  const T *band = entries;
  bool hermitian = true;
  for (smt_int j = 0; j < n; j++) {
    for (smt_int i = 0; i <= width && j + i < n; i++) {
      const T *here = band + j * stride, *there = here + i * stride;
      T gap = here[i] - CONJ(there[-i]);
      hermitian &= RE(MUL(gap, CONJ(gap))) <= 1e-20 * fabs(RE(*here) * RE(*there));
    }
  }
  return hermitian;
}

/* The band of every `step`-th column, from their sum y, which is padded with zeros. */
static void NAME(unpack)(const void *sum, smt_int first, smt_int step, smt_int n, void *entries,
                         smt_int stride) {
  const T *y = sum;
  T *band = entries;
  for (smt_int j = first; j < n; j += step)
    for (smt_int i = 0; i < step; i++) band[j * stride + i] = y[j + i];
}

static double NAME(longest_column)(const void *entries, smt_int stride, smt_int n) {
  double longest = 0;
  for (const T *column = entries; n-- > 0; column += stride) {
    double square = 0;
    for (smt_int i = 0; i < stride; i++) square += RE(MUL(column[i], CONJ(column[i])));
    longest = square > longest ? square : longest;
  }
  return sqrt(longest);
}
