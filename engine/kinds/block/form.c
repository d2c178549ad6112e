/* A multilevel Toeplitz matrix is block Toeplitz along its last axis. The cost grows with the cube
 * of a block's order, so the first axis is made the last if it is longer. */
#include "kinds/block/block.h"
#include "kinds/levels/levels.h"

static smt_int last_size(const smt_matrix *a) {
  smt_axes axes = smt_axes_of(a->grid);
  return axes.count > 1 ? axes.sizes[axes.count - 1] : 1;
}

static bool is_turned(const smt_matrix *a) {
  return !a->kind->blocked && a->grid.rows > last_size(a);
}

bool smt_has_square_blocking(const smt_problem *problem) {
  const smt_matrix *a = problem->a;
  return smt_is_multilevel_toeplitz(a) ||
         (a->kind->blocked && a->rows / a->grid.rows == a->cols / a->grid.cols);
}

smt_grid smt_blocking(const smt_matrix *a) {
  smt_int order = a->kind->blocked ? a->grid.rows
                  : is_turned(a)   ? a->grid.cols
                                   : a->rows / last_size(a);
  return (smt_grid){order, a->rows / order};
}

smt_status smt_block_form(smt_matrix *a, smt_matrix **result) {
  if (a->kind->blocked) return smt_give(a, result);
  SMT_MATRIX(t);
  SMT_TRY(smt_expand(a, &t));
  smt_int p = smt_blocking(t).rows, n = smt_blocking(t).cols, within = is_turned(t) ? n : 1,
          between = is_turned(t) ? 1 : t->slot_count / (2 * n - 1);
  smt_axes axes = smt_axes_of(t->grid), shifts = smt_kernel_of(t).axes;
  SMT_SCRATCH(smt_int, places, t->context, p);
  for (smt_int i = 0; i < p; i++) places[i] = smt_relocate(i * within, &axes, &shifts);
  SMT_TRY(smt_matrix_new(t->context,
                         (smt_shape){&smt_block_toeplitz_kind, t->type, t->rows, t->cols, {p, p}},
                         result));
  for (smt_int j = 0, next = 0; j < p; j++)
    for (smt_int k = 1 - n; k < n; k++)
      for (smt_int i = 0, first = t->slot_count / 2 + k * between - places[j]; i < p; i++)
        smt_put((*result)->values, next++, smt_get(t->values, first + places[i]));
  return SMT_OK;
}

static void transpose_each(smt_int rows, smt_array x, smt_array y) {
  for (smt_int j = 0; j < x.cols; j++)
    smt_transpose_array(smt_shaped(smt_column(x, j), rows, x.rows / rows), smt_column(y, j));
}

void smt_to_blocks(const smt_matrix *a, smt_array x, smt_array y) {
  transpose_each(is_turned(a) ? a->grid.rows : 1, x, y);
}
void smt_from_blocks(const smt_matrix *a, smt_array x, smt_array y) {
  transpose_each(is_turned(a) ? a->grid.cols : 1, x, y);
}
