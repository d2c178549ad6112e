#include "kinds/block/block_toeplitz.h"

#include "core/lapack.h"
#include "core/view.h"

/* Up to this many block columns a product is a direct sum, which is exact on integers. */
enum { DIRECT_COLUMNS = 24 };

static smt_int stack_rows(const smt_matrix *a) {
  return a->rows + (a->cols / a->grid.cols - 1) * a->grid.rows;
}
static smt_int slot_count(const smt_matrix *a) { return stack_rows(a) * a->grid.cols; }

static smt_int slot(const smt_matrix *a, smt_int row, smt_int col) {
  return row + (a->cols - 1 - col) / a->grid.cols * a->grid.rows +
         col % a->grid.cols * stack_rows(a);
}

static smt_int transposed_slot(const smt_matrix *a, smt_int index) {
  smt_int p = a->grid.rows, q = a->grid.cols, count = stack_rows(a) / p, row = index % (count * p);
  return (count - 1 - row / p) * q + index / (count * p) + row % p * count * q;
}

static double multiplicity(const smt_matrix *a, smt_int index) {
  smt_block_diagonals t = smt_block_diagonals_of(a);
  smt_int diagonal = index % t.stack.rows / t.height;
  return (double)smt_min(smt_min(t.blocks.rows, t.blocks.cols),
                         smt_min(diagonal + 1, t.stack.rows / t.height - diagonal));
}

static smt_view block_column(const smt_matrix *a, smt_int j) {
  return smt_row_range(smt_block_diagonals_of(a).stack, slot(a, 0, j * a->grid.cols), a->rows);
}

static smt_status prepare(smt_matrix *a, void **product) {
  smt_block_diagonals t = smt_block_diagonals_of(a);
  smt_block_convolver *convolver = NULL;
  if (t.blocks.cols > DIRECT_COLUMNS) SMT_TRY(smt_block_convolver_new(a->context, &t, &convolver));
  *product = convolver;
  return SMT_OK;
}

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  if (product) return smt_block_convolve(product, adjoint, x, y);
  SMT_TRY(smt_require_lapack_size(a->context, smt_max(x.cols, smt_max(a->cols, stack_rows(a))), 1));
  for (smt_int j = 0, q = a->grid.cols; j * q < a->cols; j++) {
    if (adjoint)
      smt_view_product(1, smt_turn_view(SMT_ADJOINT, block_column(a, j)), smt_whole(x), 0,
                       smt_row_range(y, j * q, q));
    else
      smt_view_product(1, block_column(a, j), smt_row_range(x, j * q, q), j > 0, smt_whole(y));
    SMT_TRY(smt_report_same(a->context, "product", (double)a->rows * (double)(q * x.cols)));
  }
  return SMT_OK;
}

static smt_status fill(smt_matrix *a, smt_array out) {
  for (smt_int j = 0, q = a->grid.cols; j * q < a->cols; j++)
    smt_view_copy(block_column(a, j), smt_whole(smt_columns(out, j * q, q)));
  return SMT_OK;
}

static smt_status reduce(smt_matrix *a, smt_reduction reduction, smt_array out) {
  smt_array stack = smt_block_diagonals_of(a).stack;
  SMT_ARRAY(windows, a->context, out.type, stack.rows - a->rows + 1, 1);
  for (smt_int b = 0; b < stack.cols; b++) {
    SMT_TRY(smt_fold_windows(a->context, reduction, smt_column(stack, b), a->rows, windows));
    for (smt_int j = b; j < a->cols; j += stack.cols)
      smt_put(out, j, smt_get(windows, slot(a, 0, j) - b * stack.rows));
  }
  return SMT_OK;
}

static smt_status shift(smt_matrix *a, smt_complex value, smt_type type, smt_matrix **result) {
  if (a->grid.rows != a->grid.cols) return SMT_OK;
  SMT_TRY(smt_matrix_like(a, type, result));
  smt_transfer(a->values, (*result)->values);
  for (smt_int i = 0; i < a->grid.rows; i++) smt_add_at((*result)->values, slot(a, i, i), value);
  return SMT_OK;
}

static smt_status column_field(smt_matrix *a, smt_matrix **result) {
  return smt_submatrix(a, smt_all(a->rows), smt_all(a->grid.cols), result);
}
static smt_status row_field(smt_matrix *a, smt_matrix **result) {
  return smt_submatrix(a, smt_all(a->grid.rows), smt_all(a->cols), result);
}

static const smt_field_spec fields[] = {
    {"column", column_field, NULL}, {"row", row_field, NULL}, {"dim1", NULL, smt_rows},
    {"dim2", NULL, smt_cols},       {NULL, NULL, NULL},
};

const smt_kind smt_block_toeplitz_kind = {
    .name = "block_toeplitz",
    .algorithms = &smt_block_algorithms,
    .fields = fields,
    .composes = true,
    .blocked = true,
    .slot_count = slot_count,
    .slot = slot,
    .transposed_slot = transposed_slot,
    .multiplicity = multiplicity,
    .prepare = prepare,
    .apply = apply,
    .shift = shift,
    .fill = fill,
    .reduce = reduce,
};

/* Entries of the first block that differ by this many roundings were meant to be equal. */
static bool differ(smt_complex x, smt_complex y, double rounding) {
  return x != y && !(smt_abs(x - y) <= rounding) && !isnan(smt_abs(x) + smt_abs(y));
}

static smt_status settle_first_block(smt_matrix *a, const smt_matrix *row, bool hermitian) {
  double size = 0;
  for (smt_int k = 0; hermitian && k < a->grid.rows * a->grid.cols; k++)
    size = fmax(size, smt_abs(smt_at(a, k % a->grid.rows, k / a->grid.rows)));
  for (smt_int j = 0; j < a->grid.cols; j++) {
    for (smt_int i = 0; i < a->grid.rows; i++) {
      if (!differ(smt_at(a, i, j), smt_at(row, i, j), 64 * smt_epsilon(a->type) * size)) continue;
      return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                      "the first block %s at its entry (" SMT_INT ", " SMT_INT ")%s",
                      hermitian ? "is not Hermitian" : "differs between the column and the row",
                      i + 1, j + 1, hermitian ? "; give the row too" : "");
    }
  }
  if (hermitian) smt_make_hermitian(a);
  return SMT_OK;
}

smt_status smt_require_blocks(const smt_matrix *column, const smt_matrix *row, bool hermitian) {
  smt_int p = row->rows, q = column->cols;
  if (p > 0 && q > 0 && column->rows >= p && row->cols >= q && column->rows % p == 0 &&
      row->cols % q == 0)
    return SMT_OK;
  return SMT_FAIL(column->context, SMT_SIZE_MISMATCH,
                  "sizes disagree: a " SMT_SIZE " column and %s " SMT_SIZE
                  " row are not made of " SMT_SIZE " blocks",
                  SMT_SIZE_OF(column), hermitian ? "its adjoint as the" : "a", SMT_SIZE_OF(row), p,
                  q);
}

smt_status smt_block_toeplitz(smt_matrix *column, smt_matrix *row, smt_matrix **result) {
  if (row) SMT_TRY(smt_require_same_context(column, row));
  SMT_MATRIX(left);
  SMT_MATRIX(given);
  SMT_MATRIX(top);
  SMT_MATRIX(a);
  SMT_TRY(smt_widen_to(&smt_dense_kind, column, &left));
  SMT_TRY(row ? smt_widen_to(&smt_dense_kind, row, &given) : smt_transpose(left, true, &given));
  SMT_TRY(smt_require_blocks(left, given, !row));
  smt_shape shape = {&smt_block_toeplitz_kind,
                     smt_mixed(left->type, given->type),
                     left->rows,
                     given->cols,
                     {given->rows, left->cols}};
  SMT_TRY(smt_with_type(given, shape.type, &top));
  SMT_TRY(smt_matrix_new(column->context, shape, &a));
  for (smt_int j = 0; j < a->cols; j++)
    smt_transfer(smt_column(smt_entries(top), j), smt_slice(a->values, slot(a, 0, j), top->rows));
  smt_view_copy(smt_whole(smt_entries(left)), block_column(a, 0));
  SMT_TRY(settle_first_block(a, top, !row));
  return smt_give(a, result);
}
