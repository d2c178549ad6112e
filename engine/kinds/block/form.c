/* A two-level Toeplitz matrix is block Toeplitz, with a block for each two columns of the image.
 * The cost grows with the cube of a block's order, so a tall image is transposed first. */
#include "kinds/block/block.h"

static bool is_turned(const smt_matrix *a) {
  return !a->kind->blocked && a->grid.rows > a->grid.cols;
}

bool smt_has_square_blocking(const smt_problem *problem) {
  const smt_matrix *a = problem->a;
  return problem->a->kind == &smt_toeplitz2_kind ||
         (a->kind->blocked && a->rows / a->grid.rows == a->cols / a->grid.cols);
}

smt_grid smt_blocking(const smt_matrix *a) {
  smt_int order = is_turned(a) ? a->grid.cols : a->grid.rows;
  return (smt_grid){order, a->rows / order};
}

smt_status smt_block_form(smt_matrix *a, smt_matrix **result) {
  if (a->kind->blocked) return smt_give(a, result);
  SMT_MATRIX(expanded);
  SMT_TRY(smt_expand(a, &expanded));
  a = expanded;
  smt_int p = smt_blocking(a).rows, count = 2 * smt_blocking(a).cols - 1;
  SMT_ARRAY(turned, a->context, a->type, 2 * p - 1, is_turned(a) ? count : 0);
  if (is_turned(a)) smt_transpose_array(smt_shaped(a->values, count, 2 * p - 1), turned);
  smt_array kernel = is_turned(a) ? turned : smt_shaped(a->values, 2 * p - 1, count);
  SMT_TRY(smt_matrix_new(a->context,
                         (smt_shape){&smt_block_toeplitz_kind, a->type, a->rows, a->cols, {p, p}},
                         result));
  for (smt_int j = 0; j < p; j++)
    for (smt_int k = 0; k < count; k++)
      smt_transfer(smt_slice(smt_column(kernel, k), p - 1 - j, p),
                   smt_slice((*result)->values, (j * count + k) * p, p));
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
