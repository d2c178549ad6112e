/* The loops of band_qr.c. Row j of R holds its `width` entries from the diagonal on, and a
 * rotation is its cosine, then its sine. */

/* Rotates `row`, whose first entry lies in column j, into the triangle until nothing is left. */
SMT_INLINE void NAME(insert)(const band_qr *self, smt_int j, smt_int count, T *row, T *rotations) {
  smt_int width = self->width;
  for (smt_int k = 0; k < count; k++) {
    T *r = (T *)self->triangle.data + (j + k) * width, top = r[0], bottom = row[k];
    double length = sqrt(smt_abs2(top) + smt_abs2(bottom)), inverse = length > 0 ? 1 / length : 0;
    T c = length > 0 ? top * inverse : 1, s = bottom * inverse;
    rotations[2 * k] = c, rotations[2 * k + 1] = s;
    r[0] = length;
    for (smt_int i = 1; i < count - k; i++) {
      T upper = r[i], lower = row[k + i];
      r[i] = MUL(CONJ(c), upper) + MUL(CONJ(s), lower);
      row[k + i] = MUL(c, lower) - MUL(s, upper);
    }
  }
}

static SMT_SIMD void NAME(factor_rows)(const band_qr *self, smt_int begin, smt_int end,
                                       smt_array diagonals, double damp, void *scratch) {
  T *row = scratch;
  for (smt_int k = begin; k < end; k++) {
    span at = span_of(self, k);
    for (smt_int i = 0; i < at.count; i++)
      row[i] = at.row >= 0 ? ((const T *)diagonals.data)[at.row - at.first - i + self->band.upper]
               : i == 0    ? damp
                           : 0;
    NAME(insert)(self, at.first, at.count, row, (T *)self->rotations.data + 2 * k * self->width);
  }
}

/* Q^H [f; 0]: the part in the range of K goes to p, and the rest to q, one entry for each row. */
static SMT_SIMD void NAME(project)(const band_qr *self, const void *right, void *range,
                                   void *rest) {
  T *p = range, *q = rest;
  for (smt_int k = 0; k < self->insertions; k++) {
    span at = span_of(self, k);
    const T *rotation = (const T *)self->rotations.data + 2 * k * self->width;
    T left = at.row >= 0 && at.row < self->rows ? ((const T *)right)[at.row] : 0;
    for (smt_int i = 0; i < at.count; i++, rotation += 2) {
      T upper = p[at.first + i];
      p[at.first + i] = MUL(CONJ(rotation[0]), upper) + MUL(CONJ(rotation[1]), left);
      left = MUL(rotation[0], left) - MUL(rotation[1], upper);
    }
    q[k] = left;
  }
}

/* The top of Q [p; q]. Destroys p. */
static SMT_SIMD void NAME(restore)(const band_qr *self, void *range, const void *rest, void *out) {
  T *p = range;
  for (smt_int k = self->insertions - 1; k >= 0; k--) {
    span at = span_of(self, k);
    const T *rotation = (const T *)self->rotations.data + 2 * k * self->width;
    T left = ((const T *)rest)[k];
    for (smt_int i = at.count - 1; i >= 0; i--) {
      T upper = p[at.first + i], c = rotation[2 * i], s = rotation[2 * i + 1];
      p[at.first + i] = MUL(c, upper) - MUL(CONJ(s), left);
      left = MUL(s, upper) + MUL(CONJ(c), left);
    }
    if (at.row >= 0 && at.row < self->rows) ((T *)out)[at.row] = left;
  }
}

/* x = R^-1 x or R^-H x, once the diagonal of R holds its reciprocals. */
static SMT_SIMD void NAME(substitute)(const band_qr *self, bool adjoint, void *column) {
  smt_int n = self->cols, width = self->width;
  T *x = column;
  for (smt_int step = 0; step < n; step++) {
    smt_int j = adjoint ? step : n - 1 - step;
    const T *r = (const T *)self->triangle.data + j * width;
    T rest = x[j];
    if (adjoint)
      for (smt_int i = smt_min(width - 1, j); i > 0; i--)
        rest -= MUL(CONJ(r[i - i * width]), x[j - i]);
    else
      for (smt_int i = smt_min(width, n - j) - 1; i > 0; i--) rest -= MUL(r[i], x[j + i]);
    x[j] = rest * RE(r[0]);
  }
}
