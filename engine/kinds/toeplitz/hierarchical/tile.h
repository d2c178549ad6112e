/* Small complex matrices, and the dense algebra that the hierarchical solver does on them.
 *
 * They are too small for the BLAS's threads, which would only fight the pool's. So these run on the
 * calling thread and never allocate. A row holds its real parts and then its imaginary parts. */
#pragma once

#include "core/big_number.h"

/* A view. `down`, `across` and `imaginary` are distances between doubles; the last is 0 if the tile
 * is real. */
typedef struct smt_tile {
  double *data;
  smt_int rows, cols, down, across, imaginary;
  bool conjugated;
} smt_tile;

/* Room that is handed out in order. Without a `base` it only counts. */
typedef struct smt_arena {
  double *base;
  smt_int used;
} smt_arena;

/* Loops read whole vectors, and so up to this many doubles past a tile. */
enum { SMT_TILE_LANES = 4 };

static inline double *smt_take_doubles(smt_arena *arena, smt_int count) {
  static double nowhere;
  double *start = arena->base ? arena->base + arena->used : &nowhere;
  arena->used += smt_divide_up(count, SMT_TILE_LANES) * SMT_TILE_LANES;
  return start;
}

static inline smt_tile smt_take_tile(smt_arena *arena, smt_int rows, smt_int cols) {
  smt_int width = smt_divide_up(smt_max(cols, 1), SMT_TILE_LANES) * SMT_TILE_LANES;
  smt_int down = 2 * width + (width % 32 == 0 ? 8 : 0); /* or rows would share cache sets */
  return (smt_tile){smt_take_doubles(arena, rows * down), rows, cols, down, 1, width, false};
}

static inline smt_tile smt_part(smt_tile a, smt_int top, smt_int left, smt_int rows, smt_int cols) {
  a.data += top * a.down + left * a.across, a.rows = rows, a.cols = cols;
  return a;
}

static inline smt_tile smt_tile_rows(smt_tile a, smt_int top, smt_int rows) {
  return smt_part(a, top, 0, rows, a.cols);
}
static inline smt_tile smt_tile_cols(smt_tile a, smt_int left, smt_int cols) {
  return smt_part(a, 0, left, a.rows, cols);
}

static inline smt_tile smt_turned(smt_tile a) {
  return (smt_tile){a.data, a.cols, a.rows, a.across, a.down, a.imaginary, a.conjugated};
}

static inline smt_tile smt_conjugated(smt_tile a) { return a.conjugated = !a.conjugated, a; }

/* These two are for a complex tile that is not conjugated. */
static inline smt_complex smt_tile_get(smt_tile a, smt_int i, smt_int j) {
  const double *entry = a.data + i * a.down + j * a.across;
  return SMT_MAKE(entry[0], entry[a.imaginary]);
}

static inline void smt_tile_put(smt_tile a, smt_int i, smt_int j, smt_complex value) {
  double *entry = a.data + i * a.down + j * a.across;
  entry[0] = creal(value), entry[a.imaginary] = cimag(value);
}

/* ---- tile.c. `from` and `a` may be any view; the others are complex and have `across` 1. ---- */

typedef enum smt_update { SMT_ASSIGN, SMT_ADD_TO, SMT_TAKE_FROM } smt_update;

void smt_tile_zero(smt_tile to);
void smt_tile_copy(smt_tile from, smt_tile to);
void smt_tile_scale(smt_complex factor, smt_tile to);
/* c = a b, c += a b or c -= a b */
void smt_tile_product(smt_update update, smt_tile a, smt_tile b, smt_tile c);

/* ---- triangularize.c ---- */

/* Row operations M that make the first columns of a tile upper triangular: Gaussian elimination
 * with partial pivoting or, at twice the cost and with no growth, Householder's reflections. */
typedef struct smt_row_operations {
  smt_tile factors; /* the triangle above the diagonal, and the operations from it down */
  smt_complex *diagonal;
  smt_int *swaps; /* NULL for reflections */
} smt_row_operations;

smt_row_operations smt_take_operations(smt_arena *arena, smt_int rows, smt_int cols,
                                       bool orthogonal);
/* Room that smt_triangularize() takes from its `scratch`. */
smt_int smt_triangularize_room(smt_int rows, smt_int cols);
/* a = M a, for as many columns as `result` has. Divides `determinant` by that of M. */
void smt_triangularize(smt_tile a, smt_arena scratch, const smt_row_operations *result,
                       smt_big_number *determinant);
/* y = M y and y = M^T y. `spare` is one more row. */
void smt_operate(const smt_row_operations *m, smt_tile y, smt_tile spare);
void smt_operate_turned(const smt_row_operations *m, smt_tile y, smt_tile spare);
/* y = R^-T y, for the triangle R. */
void smt_substitute_turned(const smt_row_operations *m, smt_tile y);
