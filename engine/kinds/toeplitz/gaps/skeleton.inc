/* The dense algebra of one node. It is too small for LAPACK, whose threads would only wake and
 * wait. */

/* `count` entries of column j lose their shares of the columns before it. */
SMT_INLINE void NAME(update)(int count, T *a, smt_int stride, smt_int top, smt_int j) {
  T sum[32];
  for (int i = 0; i < count; i++) sum[i] = a[top + i + j * stride];
  for (smt_int k = 0; k < j; k++) {
    T factor = CONJ(a[j + k * stride]);
#pragma omp simd
    for (int i = 0; i < count; i++) sum[i] -= MUL(a[top + i + k * stride], factor);
  }
  for (int i = 0; i < count; i++) a[top + i + j * stride] = sum[i];
}

/* Cholesky's factor of the first `order` rows, whose inverse adjoint multiplies the rest. The
 * height is a multiple of 8. Packs the factor, and multiplies the determinant. Returns the number
 * of leading pivots that are positive. */
SMT_SIMD static smt_int NAME(cholesky)(void *block, smt_int height, smt_int order, void *packed,
                                       smt_big_number *determinant) {
  T *a = block, *out = packed;
  for (smt_int j = 0; j < order; j++) {
    smt_int top = j & -8;
    for (; top + 32 <= height; top += 32) NAME(update)(32, a, height, top, j);
    if (top + 16 <= height) NAME(update)(16, a, height, top, j), top += 16;
    if (top < height) NAME(update)(8, a, height, top, j);
    T *column = a + j * height;
    double pivot = RE(column[j]);
    if (!(pivot > 0)) return j;
    double inverse = 1 / sqrt(pivot);
    smt_big_multiply(determinant, pivot);
#pragma omp simd
    for (smt_int i = j & -8; i < height; i++) column[i] *= inverse;
    column[j] = inverse;
    memcpy(out, column + j, (size_t)(order - j) * sizeof *out), out += order - j;
  }
  return order;
}

SMT_INLINE T NAME(dot)(smt_int count, const T *x, const T *y) {
  double re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
  for (smt_int i = 0; i < count; i++) {
    T term = MUL(CONJ(x[i]), y[i]);
    re += RE(term), im += IM(term);
  }
  return (void)im, MAKE(re, im);
}

SMT_INLINE void NAME(subtract)(smt_int count, T factor, const T *x, T *restrict y) {
#pragma omp simd
  for (smt_int i = 0; i < count; i++) y[i] -= MUL(factor, x[i]);
}

/* y -= v v^H y */
SMT_INLINE void NAME(reflect)(smt_int count, const T *v, T *y) {
  NAME(subtract)(count, NAME(dot)(count, v, y), v, y);
}

/* Householder's QR. Each v stays in its column from the diagonal down, and R's diagonal goes apart.
 */
SMT_SIMD static void NAME(householder)(void *entries, smt_int rows, smt_int cols, smt_int kept,
                                       void *heads) {
  T *a = entries, *diagonal = heads;
  for (smt_int k = 0; k < kept; k++) {
    T *v = a + k + k * rows;
    double length = sqrt(RE(NAME(dot)(rows - k, v, v))), size = smt_abs(*v);
    diagonal[k] = size > 0 ? -length / size * *v : -length;
    *v -= diagonal[k];
    double scale = length > 1e-140 ? 1 / sqrt(length * (length + size)) : 0;
    for (smt_int i = 0; i < rows - k; i++) v[i] *= scale;
    for (smt_int j = k + 1; j < cols; j++) NAME(reflect)(rows - k, v, a + k + j * rows);
  }
}

/* x = Q^H L^-1 x*/
SMT_SIMD static void NAME(forward)(const void *numbers, smt_int order, smt_int kept, void *column) {
  const T *l = numbers;
  T *x = column;
  for (smt_int j = 0; j < order; l += order - j++)
    x[j] *= RE(*l), NAME(subtract)(order - j - 1, x[j], l + 1, x + j + 1);
  for (smt_int k = 0; k < kept; k++) NAME(reflect)(order - k, l + k + k * order, x + k);
}

/* x = L^-H Q x */
SMT_SIMD static void NAME(backward)(const void *numbers, smt_int order, smt_int kept,
                                    void *column) {
  const T *l = (const T *)numbers + order * (order + 1) / 2;
  T *x = column;
  for (smt_int k = kept - 1; k >= 0; k--) NAME(reflect)(order - k, l + k + k * order, x + k);
  /* A vector load must wait for the scalar stores that it covers, so the rows go in blocks. */
  for (smt_int end = order, begin; end > 0; end = begin) {
    const T *column_of[8];
    T rest[8];
    begin = smt_max(0, end - 8);
    for (smt_int j = end - 1; j >= begin; j--) {
      column_of[j - begin] = (l -= order - j) - j;
      rest[j - begin] = x[j] - NAME(dot)(order - end, l + end - j, x + end);
    }
    for (smt_int j = end - 1; j >= begin; j--) {
      x[j] = rest[j - begin] * RE(column_of[j - begin][j]);
      for (smt_int k = begin; k < j; k++)
        rest[k - begin] -= MUL(CONJ(column_of[k - begin][j]), x[j]);
    }
  }
}

/* A leaf's block, above the adjoint of its basis, on the points that are seen. */
static void NAME(write_leaf)(const smt_span *span, const smt_int *points, const double *noise,
                             smt_array block) {
  const T *kernel = span->kernel.data, *basis = span->basis.data;
  for (smt_int j = 0; j < block.cols; j++) {
    T *column = smt_column(block, j).data;
    for (smt_int i = j; i < block.cols; i++) column[i] = kernel[points[i] + points[j] * span->size];
    for (smt_int k = 0; k < span->basis.cols; k++)
      column[block.cols + k] = CONJ(basis[points[j] + k * span->size]);
    column[j] += noise[points[j]];
  }
}

static void NAME(write_adjoint)(const void *from, smt_int stride, smt_int rows, smt_int cols,
                                void *to) {
  for (smt_int j = 0; j < cols; j++)
    for (smt_int i = 0; i < rows; i++)
      ((T *)to)[i + j * rows] = CONJ(((const T *)from)[j + i * stride]);
}
