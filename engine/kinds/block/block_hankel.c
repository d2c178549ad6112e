/* Block Hankel matrices. With all its columns reversed one is the block Toeplitz matrix with the
 * same slots, which does its products and solves. */
#include "kinds/block/block_toeplitz.h"

static smt_int slot_count(const smt_matrix *a) { return smt_block_toeplitz_kind.slot_count(a); }
static smt_int slot(const smt_matrix *a, smt_int row, smt_int col) {
  return smt_block_toeplitz_kind.slot(a, row, a->cols - 1 - col);
}
static double multiplicity(const smt_matrix *a, smt_int index) {
  return smt_block_toeplitz_kind.multiplicity(a, index);
}

static smt_int transposed_slot(const smt_matrix *a, smt_int index) {
  smt_int p = a->grid.rows, q = a->grid.cols, height = a->slot_count / q, row = index % height;
  return row / p * q + (q - 1 - index / height) + (p - 1 - row % p) * (height / p * q);
}

static smt_status mirror(smt_matrix *a, smt_matrix **result) {
  return smt_share_slots(&smt_block_toeplitz_kind, a, result);
}

static smt_status reduce(smt_matrix *a, smt_reduction reduction, smt_array out) {
  SMT_TRY(smt_block_toeplitz_kind.reduce(a, reduction, out));
  return smt_reverse(smt_slice(out, 0, a->cols)), SMT_OK;
}

static smt_status column_field(smt_matrix *a, smt_matrix **result) {
  return smt_submatrix(a, smt_all(a->rows), smt_all(a->grid.cols), result);
}
static smt_status row_field(smt_matrix *a, smt_matrix **result) {
  return smt_submatrix(a, (smt_indices){a->rows - a->grid.rows, 1, a->grid.rows}, smt_all(a->cols),
                       result);
}

static const smt_field_spec fields[] = {{"column", column_field},
                                        {"row", row_field},
                                        {"dim1", NULL, smt_rows},
                                        {"dim2", NULL, smt_cols},
                                        {0}};

const smt_kind smt_block_hankel_kind = {
    .name = "block_hankel",
    .fields = fields,
    .composes = true,
    .blocked = true,
    .slot_count = slot_count,
    .slot = slot,
    .transposed_slot = transposed_slot,
    .multiplicity = multiplicity,
    .apply = smt_apply_mirrored,
    .reduce = reduce,
    .mirror = mirror,
};

smt_status smt_block_hankel(smt_matrix *column, smt_matrix *row, smt_matrix **result) {
  SMT_MATRIX(left);
  SMT_MATRIX(bottom);
  SMT_MATRIX(a);
  SMT_TRY(smt_require_same_context(column, row));
  SMT_TRY(smt_widen_to(&smt_dense_kind, column, &left));
  SMT_TRY(smt_widen_to(&smt_dense_kind, row, &bottom));
  SMT_TRY(smt_require_blocks(left, bottom, false));
  smt_int p = bottom->rows, q = left->cols, last = left->rows - p;
  SMT_TRY(smt_matrix_new(left->context,
                         (smt_shape){&smt_block_hankel_kind,
                                     smt_mixed(left->type, bottom->type),
                                     left->rows,
                                     bottom->cols,
                                     {p, q}},
                         &a));
  for (smt_int j = 0; j < a->cols; j++)
    smt_transfer(smt_column(smt_entries(bottom), j), smt_slice(a->values, slot(a, last, j), p));
  for (smt_int j = 0; j < q; j++) {
    for (smt_int i = 0; i < p; i++) {
      smt_complex given = smt_at(left, last + i, j), other = smt_at(bottom, i, j);
      if (given != other && !isnan(smt_abs(given) + smt_abs(other)))
        return SMT_FAIL(
            a->context, SMT_BAD_ARGUMENT,
            "the last block of the column differs from the first of the row at its entry (" SMT_INT
            ", " SMT_INT ")",
            i + 1, j + 1);
    }
    smt_transfer(smt_column(smt_entries(left), j), smt_slice(a->values, slot(a, 0, j), a->rows));
  }
  return smt_give(a, result);
}
