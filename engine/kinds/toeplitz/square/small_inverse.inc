/* So many tiles of the sum of x(j) times column j, which is `stride` after the one before. */
SMT_INLINE void NAME(sum_tiles)(int tiles, smt_int n, const T *column, smt_int stride, const T *x,
                                T *y) {
  T sums[4 * TILE];
#pragma omp simd
  for (int i = 0; i < tiles * TILE; i++) sums[i] = 0;
  for (smt_int j = 0; j < n; j++, column += stride) {
#pragma omp simd
    for (int i = 0; i < tiles * TILE; i++) sums[i] += MUL(x[j], column[i]);
  }
#pragma omp simd
  for (int i = 0; i < tiles * TILE; i++) y[i] = sums[i];
}

/* out = A x, or b - A x. Columns are read to the end of their last tile. */
static SMT_SIMD void NAME(multiply_small)(smt_int n, const void *columns, smt_int stride,
                                          const void *b, const void *x, void *out) {
  const T *a = columns;
  _Alignas(64) T y[ROOM];
  smt_int top = 0;
  for (; n - top > 3L * TILE; top += 4L * TILE) NAME(sum_tiles)(4, n, a + top, stride, x, y + top);
  if (n - top > 2L * TILE)
    NAME(sum_tiles)(3, n, a + top, stride, x, y + top);
  else if (n - top > TILE)
    NAME(sum_tiles)(2, n, a + top, stride, x, y + top);
  else if (n > top)
    NAME(sum_tiles)(1, n, a + top, stride, x, y + top);
  for (smt_int i = 0; i < n; i++) ((T *)out)[i] = b ? ((const T *)b)[i] - y[i] : y[i];
}

SMT_INLINE double NAME(length)(smt_int n, const T *x) {
  double squares = 0;
#pragma omp simd reduction(+ : squares)
  for (smt_int i = 0; i < n; i++) squares += RE(x[i]) * RE(x[i]) + IM(x[i]) * IM(x[i]);
  return sqrt(squares);
}

SMT_INLINE double NAME(size)(T z) { return IS_COMPLEX ? sqrt(smt_abs2(z)) : fabs(RE(z)); }

SMT_INLINE T NAME(sum_tile)(const T *x) {
  return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

/* row[m] is t(-m). f and g start as zeros, and g moves back by one at each step. Returns 1 / pivot.
 */
SMT_INLINE T NAME(recur)(smt_int n, const T *row, T *restrict f, T *restrict g) {
  T pivot = row[0], below = row[-1], above = row[1];
  g += n - 1;
  f[0] = g[0] = 1;
  for (smt_int k = 1; k < n; k++) {
    T scale = IS_COMPLEX ? CONJ(pivot) / smt_abs2(pivot) : 1 / pivot, kappa = MUL(below, scale),
      lambda = MUL(above, scale);
    T with_f[TILE] = {0}, with_g[TILE] = {0};
    g--, pivot -= MUL(kappa, above);
    for (smt_int top = 0; top <= k; top += TILE) {
#pragma omp simd
      for (int l = 0; l < TILE; l++) {
        smt_int j = top + l;
        T new_f = f[j] - MUL(kappa, g[j]), new_g = g[j] - MUL(lambda, f[j]);
        f[j] = new_f, g[j] = new_g;
        with_f[l] += MUL(row[j - k - 1], new_f), with_g[l] += MUL(row[j + 1], new_g);
      }
    }
    below = NAME(sum_tile)(with_f), above = NAME(sum_tile)(with_g);
  }
  return IS_COMPLEX ? CONJ(pivot) / smt_abs2(pivot) : 1 / pivot;
}

/* Returns the largest sum along a row, which by persymmetry is the 1-norm. g(-1) and f(n) are zero.
 */
SMT_INLINE double NAME(write_inverse)(const inverse *self, const T *f, const T *g, T scale) {
  smt_int n = self->n;
  _Alignas(64) double sums[ROOM];
  _Alignas(64) T diagonals[2 * ROOM]; /* the last entry on each */
  double largest = 0;
  memset(sums, 0, (size_t)self->pitch * sizeof *sums),
      memset(diagonals, 0, 2 * (size_t)self->pitch * sizeof *diagonals);
  for (smt_int j = 0; j < n; j++) {
    T *column = (T *)self->entries + j * self->pitch, *last = diagonals + n - 1 - j;
    T with_f = MUL(scale, g[n - 1 - j]), with_g = MUL(scale, f[n - j]);
    for (smt_int top = 0; top < n; top += TILE) {
#pragma omp simd
      for (int l = 0; l < TILE; l++) {
        smt_int i = top + l;
        T entry = last[i] + MUL(with_f, f[i]) - MUL(with_g, g[i - 1]);
        last[i] = column[i] = entry, sums[i] += NAME(size)(entry);
      }
    }
  }
  for (smt_int i = 0; i < n; i++) largest = sums[i] > largest ? sums[i] : largest;
  return largest;
}

/* Fills in the factor, and returns the relative error with which it undoes a product. */
static SMT_SIMD double NAME(invert_small)(inverse *self, const void *slots) {
  const T *t = slots;
  smt_int n = self->n;
  _Alignas(64) T reversed[2 * ROOM], vectors[3 * ROOM], probe[ROOM], image[ROOM], back[ROOM];
  T *own = self->diagonals, *f = vectors, *g = f + self->pitch + TILE;
  memset(vectors, 0, (size_t)(2 * self->pitch + 2L * TILE) * sizeof *vectors);
  for (smt_int s = 0; s < 2 * n - 1; s++) own[s] = reversed[2 * n - 1 - s] = t[s];
  for (int l = 0; l < TILE; l++) own[2 * n - 1 + l] = reversed[2 * n + l] = 0;
  reversed[0] = 0;
  double of_inverse = NAME(write_inverse)(self, f, g, NAME(recur)(n, reversed + n, f, g)), sum = 0;
  for (smt_int s = 0; s < n; s++) sum += NAME(size)(t[s]);
  double norm = sum;
  for (smt_int s = n; s < 2 * n - 1; s++)
    sum += NAME(size)(t[s]) - NAME(size)(t[s - n]), norm = sum > norm ? sum : norm;
  self->factor.rcond = fmin(1, 1 / (norm * of_inverse));
  /* A chirp with a constant part, which finds the peak at frequency zero that smooth kernels have.
   */
  for (uint32_t i = 0; i < n; i++)
    probe[i] = (int32_t)((i + 1) * (i + 1) * 0x9e3779b9U) * 0x1p-31 + 0.25;
  NAME(multiply_small)(n, own + n - 1, -1, NULL, probe, image);
  NAME(multiply_small)(n, self->entries, self->pitch, probe, image, back);
  double miss = NAME(length)(n, back) / NAME(length)(n, probe);
  for (smt_int i = 0; IS_COMPLEX && i < n; i++) image[i] = CONJ(image[i]);
  NAME(multiply_small)(n, reversed + n, -1, NULL, image, back);
  self->factor.norm = NAME(length)(n, back) / NAME(length)(n, image);
  return miss;
}
