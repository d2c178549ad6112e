/* LU and QR by panels of columns. A panel is worked on turned, so that its columns are contiguous,
 * and the rest of the tile is updated by products. */
#include "kinds/toeplitz/hierarchical/tile.h"

enum { PANEL = 12 };
/* A shorter column counts as zero, since its squares would underflow. */
static const double least_square = 1e-200;

smt_row_operations smt_take_operations(smt_arena *arena, smt_int rows, smt_int cols,
                                       bool orthogonal) {
  smt_row_operations m = {smt_take_tile(arena, rows, cols), NULL, NULL};
  m.diagonal = (smt_complex *)smt_take_doubles(arena, 2 * cols);
  if (!orthogonal) m.swaps = (smt_int *)smt_take_doubles(arena, cols);
  return m;
}

smt_int smt_triangularize_room(smt_int rows, smt_int cols) {
  smt_arena room = {0};
  smt_take_tile(&room, PANEL, rows);
  smt_take_tile(&room, PANEL, cols);
  smt_take_tile(&room, PANEL, PANEL);
  return room.used;
}

static SMT_SIMD void swap_rows(smt_tile a, smt_int i, smt_int k) {
  for (smt_int part = 0; i != k && part <= a.imaginary; part += a.imaginary) {
    double *restrict first = a.data + i * a.down + part, *restrict second =
                                                             a.data + k * a.down + part;
    for (smt_int j = 0; j < a.cols; j++) {
      double old = first[j];
      first[j] = second[j], second[j] = old;
    }
  }
}

static smt_int largest_in(smt_tile row) {
  smt_int best = 0;
  double largest = 0;
  for (smt_int j = 0; j < row.cols; j++) {
    double size = smt_abs2(smt_tile_get(row, 0, j));
    if (size > largest) largest = size, best = j;
  }
  return best;
}

/* The sum of conj(x) y, for two rows. */
static SMT_SIMD smt_complex dot(smt_tile x, smt_tile y) {
  double re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
  for (smt_int j = 0; j < x.cols; j++) {
    re += x.data[j] * y.data[j] + x.data[j + x.imaginary] * y.data[j + y.imaginary];
    im += x.data[j] * y.data[j + y.imaginary] - x.data[j + x.imaginary] * y.data[j];
  }
  return SMT_MAKE(re, im);
}

/* `a` has the rows from the panel's first on, and the panel starts at its column `left`. */
static void eliminate_panel(smt_tile a, smt_int left, smt_tile panel, smt_complex *diagonal,
                            smt_int *swaps) {
  smt_int width = panel.rows, height = panel.cols, rest = a.cols - left - width;
  for (smt_int j = 0; j < width; j++) {
    smt_int best = j + largest_in(smt_part(panel, j, j, 1, height - j));
    swaps[j] = left + best;
    swap_rows(a, j, best);
    for (smt_int i = 0; i < width; i++) {
      smt_complex old = smt_tile_get(panel, i, j);
      smt_tile_put(panel, i, j, smt_tile_get(panel, i, best));
      smt_tile_put(panel, i, best, old);
    }
    diagonal[j] = smt_tile_get(panel, j, j);
    double square = smt_abs2(diagonal[j]);
    smt_tile below = smt_part(panel, j, j + 1, 1, height - j - 1);
    smt_tile_scale(square > least_square ? conj(diagonal[j]) / square : 0, below);
    smt_tile_product(SMT_TAKE_FROM, smt_part(panel, j + 1, j, width - j - 1, 1), below,
                     smt_part(panel, j + 1, j + 1, width - j - 1, below.cols));
  }
  smt_tile lower = smt_tile_cols(a, left, width), right = smt_tile_cols(a, left + width, rest);
  smt_tile_copy(smt_turned(panel), lower);
  for (smt_int top = 0; top < width; top += 2) { /* rows in pairs keep the multipliers busier */
    smt_int count = smt_min(2, width - top);
    if (top > 0)
      smt_tile_product(SMT_TAKE_FROM, smt_part(lower, top, 0, count, top),
                       smt_tile_rows(right, 0, top), smt_tile_rows(right, top, count));
    if (count > 1)
      smt_tile_product(SMT_TAKE_FROM, smt_part(lower, top + 1, top, 1, 1),
                       smt_tile_rows(right, top, 1), smt_tile_rows(right, top + 1, 1));
  }
  smt_tile_product(SMT_TAKE_FROM, smt_tile_rows(lower, width, height - width),
                   smt_tile_rows(right, 0, width), smt_tile_rows(right, width, height - width));
}

/* Replaces x by the v of the reflection I - v v^H that maps it to the result, times e(0). */
static smt_complex make_reflection(smt_tile x) {
  double square = creal(dot(x, x)), length = sqrt(square);
  smt_complex head = smt_tile_get(x, 0, 0);
  if (!(square > least_square)) {
    smt_tile_zero(x);
    smt_tile_put(x, 0, 0, sqrt(2));
    return -head;
  }
  double size = sqrt(smt_abs2(head));
  smt_complex image = size > least_square ? -length / size * head : -length;
  smt_tile_put(x, 0, 0, head - image);
  smt_tile_scale(1 / sqrt(length * (length + size)), x);
  return image;
}

static void reflect_panel(smt_tile a, smt_int left, smt_tile panel, smt_complex *diagonal,
                          smt_arena scratch) {
  smt_int width = panel.rows, height = panel.cols, rest = a.cols - left - width;
  smt_tile overlaps = smt_take_tile(&scratch, width, width),
           shares = smt_take_tile(&scratch, width, rest);
  for (smt_int j = 0; j < width; j++) {
    smt_tile tails = smt_tile_cols(panel, j, height - j), v = smt_tile_rows(tails, j, 1);
    diagonal[j] = make_reflection(v);
    for (smt_int i = 0; i < width; i++)
      smt_tile_put(overlaps, j, i, dot(v, smt_tile_rows(tails, i, 1)));
    smt_tile_product(SMT_TAKE_FROM, smt_turned(smt_part(overlaps, j, j + 1, 1, width - j - 1)), v,
                     smt_tile_rows(tails, j + 1, width - j - 1));
  }
  smt_tile right = smt_tile_cols(a, left + width, rest);
  smt_tile_copy(smt_turned(panel), smt_tile_cols(a, left, width));
  for (smt_int j = 1; j < width; j++) smt_tile_zero(smt_part(panel, j, 0, 1, j));
  smt_tile_product(SMT_ASSIGN, smt_conjugated(panel), right, shares);
  for (smt_int j = 1; j < width; j++)
    smt_tile_product(SMT_TAKE_FROM, smt_part(overlaps, j, 0, 1, j), smt_tile_rows(shares, 0, j),
                     smt_tile_rows(shares, j, 1));
  smt_tile_product(SMT_TAKE_FROM, smt_turned(panel), shares, right);
}

void smt_triangularize(smt_tile a, smt_arena scratch, const smt_row_operations *result,
                       smt_big_number *determinant) {
  smt_int count = result->factors.cols;
  smt_tile room = smt_take_tile(&scratch, PANEL, a.rows);
  for (smt_int left = 0; left < count; left += PANEL) {
    smt_tile below = smt_tile_rows(a, left, a.rows - left);
    smt_tile panel = smt_part(room, 0, 0, smt_min(PANEL, count - left), below.rows);
    smt_tile_copy(smt_turned(smt_tile_cols(below, left, panel.rows)), panel);
    if (result->swaps)
      eliminate_panel(below, left, panel, result->diagonal + left, result->swaps + left);
    else
      reflect_panel(below, left, panel, result->diagonal + left, scratch);
  }
  smt_tile_copy(smt_tile_cols(a, 0, count), result->factors);
  for (smt_int j = 0; j < count; j++)
    if (!result->swaps || result->swaps[j] != j) determinant->mantissa = -determinant->mantissa;
}

/* y -= v v^H y on the rows from j on, or with `turned` the same for conj(v). */
static void reflect(const smt_row_operations *m, smt_int j, bool turned, smt_tile y,
                    smt_tile spare) {
  smt_tile v = smt_part(m->factors, j, j, y.rows - j, 1), below = smt_tile_rows(y, j, y.rows - j);
  if (turned) v = smt_conjugated(v);
  smt_tile_product(SMT_ASSIGN, smt_conjugated(smt_turned(v)), below, spare);
  smt_tile_product(SMT_TAKE_FROM, v, spare, below);
}

/* y = L^-1 y for the unit lower trapezoid of `l`, or with a `diagonal` for that on it. Blocks of
 * rows take all that is known by one product. */
static void substitute(smt_tile l, const smt_complex *diagonal, smt_tile y) {
  enum { BLOCK = 6 };
  for (smt_int top = 0; top < l.cols; top += BLOCK) {
    smt_int count = smt_min(BLOCK, l.cols - top);
    smt_tile_product(SMT_TAKE_FROM, smt_part(l, top, 0, count, top), smt_tile_rows(y, 0, top),
                     smt_tile_rows(y, top, count));
    for (smt_int i = top; i < top + count; i++) {
      smt_tile row = smt_tile_rows(y, i, 1);
      if (i > top)
        smt_tile_product(SMT_TAKE_FROM, smt_part(l, i, top, 1, i - top),
                         smt_tile_rows(y, top, i - top), row);
      if (diagonal) smt_tile_scale(conj(diagonal[i]) / smt_abs2(diagonal[i]), row);
    }
  }
  smt_tile_product(SMT_TAKE_FROM, smt_tile_rows(l, l.cols, y.rows - l.cols),
                   smt_tile_rows(y, 0, l.cols), smt_tile_rows(y, l.cols, y.rows - l.cols));
}

void smt_operate(const smt_row_operations *m, smt_tile y, smt_tile spare) {
  for (smt_int j = 0; j < m->factors.cols; j++)
    if (m->swaps)
      swap_rows(y, j, m->swaps[j]);
    else
      reflect(m, j, false, y, spare);
  if (m->swaps) substitute(m->factors, NULL, y);
}

/* With its rows and columns in reverse, an upper triangle is a lower one. */
static smt_tile upside_down(smt_tile a) {
  a.data += (a.rows - 1) * a.down, a.down = -a.down;
  return a;
}

void smt_operate_turned(const smt_row_operations *m, smt_tile y, smt_tile spare) {
  smt_int count = m->factors.cols;
  if (m->swaps && count > 0) {
    smt_tile head = smt_tile_rows(y, 0, count), triangle = smt_tile_rows(m->factors, 0, count);
    smt_tile_product(SMT_TAKE_FROM, smt_turned(smt_tile_rows(m->factors, count, y.rows - count)),
                     smt_tile_rows(y, count, y.rows - count), head);
    substitute(upside_down(smt_turned(upside_down(triangle))), NULL, upside_down(head));
  }
  for (smt_int j = count - 1; j >= 0; j--)
    if (m->swaps)
      swap_rows(y, j, m->swaps[j]);
    else
      reflect(m, j, true, y, spare);
}

void smt_substitute_turned(const smt_row_operations *m, smt_tile y) {
  substitute(smt_turned(smt_tile_rows(m->factors, 0, y.rows)), m->diagonal, y);
}
