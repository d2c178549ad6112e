#include "kinds/toeplitz/hierarchical/tile.h"

typedef double vector
    __attribute__((vector_size(SMT_TILE_LANES * sizeof(double)), aligned(8), may_alias));

/* Twelve sums, two entries of b and two of a fill AVX2's sixteen registers. */
enum { MOST_ROWS = 6 };
enum { PLAIN, CONJUGATED, REAL };

void smt_tile_zero(smt_tile to) {
  for (smt_int i = 0; i < to.rows; i++) {
    memset(to.data + i * to.down, 0, (size_t)to.cols * sizeof(double));
    memset(to.data + i * to.down + to.imaginary, 0, (size_t)to.cols * sizeof(double));
  }
}

SMT_INLINE void transpose_four(const double *from, smt_int from_step, double *to, smt_int to_step) {
  vector in[4];
  for (int k = 0; k < 4; k++) in[k] = *(const vector *)(from + k * from_step);
  for (int k = 0; k < 4; k++)
    *(vector *)(to + k * to_step) = (vector){in[0][k], in[1][k], in[2][k], in[3][k]};
}

static SMT_SIMD void copy_plane(smt_tile from, smt_tile to) {
  smt_int i = 0, even_cols = to.cols & -4;
  for (; from.down == 1 && i + 4 <= to.rows; i += 4) {
    for (smt_int j = 0; j < even_cols; j += 4)
      transpose_four(from.data + i + j * from.across, from.across, to.data + i * to.down + j,
                     to.down);
    for (smt_int j = even_cols; j < to.cols; j++)
      for (smt_int k = i; k < i + 4; k++) to.data[k * to.down + j] = from.data[k + j * from.across];
  }
  for (; i < to.rows; i++) {
    const double *source = from.data + i * from.down;
    double *target = to.data + i * to.down;
    if (from.across == 1)
      memcpy(target, source, (size_t)to.cols * sizeof(double));
    else
      for (smt_int j = 0; j < to.cols; j++) target[j] = source[j * from.across];
  }
}

void smt_tile_copy(smt_tile from, smt_tile to) {
  copy_plane(from, to);
  from.data += from.imaginary, to.data += to.imaginary;
  copy_plane(from, to);
  for (smt_int i = 0; from.conjugated && i < to.rows; i++)
    for (smt_int j = 0; j < to.cols; j++) to.data[i * to.down + j] *= -1;
}

static SMT_SIMD void scale_row(smt_complex factor, smt_int count, double *restrict re,
                               double *restrict im) {
  for (smt_int j = 0; j < count; j++) {
    double old = re[j];
    re[j] = creal(factor) * old - cimag(factor) * im[j];
    im[j] = creal(factor) * im[j] + cimag(factor) * old;
  }
}

void smt_tile_scale(smt_complex factor, smt_tile to) {
  for (smt_int i = 0; i < to.rows; i++)
    scale_row(factor, to.cols, to.data + i * to.down, to.data + i * to.down + to.imaginary);
}

SMT_INLINE void update_vector(smt_update update, const vector *sum, double *to, smt_int count) {
  vector value = *sum;
  if (update == SMT_ADD_TO) value = *(vector *)to + value;
  if (update == SMT_TAKE_FROM) value = *(vector *)to - value;
  if (count >= SMT_TILE_LANES) {
    *(vector *)to = value;
  } else {
    to[0] = value[0];
    if (count > 1) to[1] = value[1];
    if (count > 2) to[2] = value[2];
  }
}

/* With constant `height` and `form`, the sums stay in registers. */
SMT_INLINE void multiply_rows(int height, int form, smt_update update, smt_int top,
                              const smt_tile *a, const smt_tile *b, const smt_tile *c) {
  const smt_int depth = a->cols, down = a->down, across = a->across, a_gap = a->imaginary;
  const smt_int b_down = b->down, b_gap = b->imaginary, c_down = c->down, c_gap = c->imaginary,
                cols = c->cols;
  for (smt_int j = 0; j < cols; j += SMT_TILE_LANES) {
    vector re[MOST_ROWS] = {{0}}, im[MOST_ROWS] = {{0}};
    const double *left = a->data + top * down, *right = b->data + j;
    for (smt_int k = 0; k < depth; k++, left += across, right += b_down) {
      vector x = *(const vector *)right, y = *(const vector *)(right + b_gap);
      SMT_UNROLL(6)
      for (int i = 0; i < height; i++) {
        re[i] += left[i * down] * x, im[i] += left[i * down] * y;
        if (form == PLAIN) re[i] -= left[i * down + a_gap] * y, im[i] += left[i * down + a_gap] * x;
        if (form == CONJUGATED)
          re[i] += left[i * down + a_gap] * y, im[i] -= left[i * down + a_gap] * x;
      }
    }
    double *to = c->data + top * c_down + j;
    SMT_UNROLL(6)
    for (int i = 0; i < height; i++) {
      update_vector(update, re + i, to + i * c_down, cols - j);
      update_vector(update, im + i, to + i * c_down + c_gap, cols - j);
    }
  }
}

SMT_INLINE void multiply(int form, smt_update update, const smt_tile *a, const smt_tile *b,
                         const smt_tile *c) {
  smt_int top = 0;
  for (; top + MOST_ROWS <= c->rows && c->rows - top != 8; top += MOST_ROWS)
    multiply_rows(MOST_ROWS, form, update, top, a, b, c);
  for (; top + 4 <= c->rows; top += 4) multiply_rows(4, form, update, top, a, b, c);
  for (; top + 2 <= c->rows; top += 2) multiply_rows(2, form, update, top, a, b, c);
  if (top < c->rows) multiply_rows(1, form, update, top, a, b, c);
}

static SMT_SIMD void multiply_any(smt_update update, const smt_tile *a, const smt_tile *b,
                                  const smt_tile *c) {
  if (a->imaginary == 0)
    multiply(REAL, update, a, b, c);
  else if (a->conjugated)
    multiply(CONJUGATED, update, a, b, c);
  else
    multiply(PLAIN, update, a, b, c);
}

void smt_tile_product(smt_update update, smt_tile a, smt_tile b, smt_tile c) {
  multiply_any(update, &a, &b, &c);
}
