/* Hankel matrices: one slot per antidiagonal. With its columns reversed a Hankel matrix is the
 * Toeplitz matrix with the same slots, which does its products and solves. */
#include "kinds/kinds.h"

static smt_int slot(const smt_matrix *a, smt_int row, smt_int col) { return (void)a, row + col; }
static smt_int transposed_slot(const smt_matrix *a, smt_int index) { return (void)a, index; }

smt_status smt_share_slots(const smt_kind *kind, smt_matrix *a, smt_matrix **result) {
  if (!a->state) {
    SMT_MATRIX(other);
    smt_shape shape = smt_shape_of(a);
    shape.kind = kind;
    SMT_TRY(smt_matrix_header(a->context, shape, &other));
    other->values = a->values;
    smt_retain(a->values.data);
    smt_keep(&a->state, other);
  }
  return smt_give(a->state, result);
}

static smt_status mirror(smt_matrix *a, smt_matrix **result) {
  return smt_share_slots(&smt_toeplitz_kind, a, result);
}

smt_status smt_apply_mirrored(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                              smt_array y) {
  (void)product;
  SMT_MATRIX(toeplitz);
  SMT_TRY(a->kind->mirror(a, &toeplitz));
  if (adjoint) {
    SMT_TRY(smt_apply(toeplitz, true, x, y));
    smt_reverse(y);
    return SMT_OK;
  }
  SMT_ARRAY(reversed, a->context, x.type, x.rows, x.cols);
  smt_transfer(x, reversed);
  smt_reverse(reversed);
  return smt_apply(toeplitz, false, reversed, y);
}

static smt_status reduce(smt_matrix *a, smt_reduction reduction, smt_array out) {
  return smt_fold_windows(a->context, reduction, a->values, a->rows, out);
}

static const smt_field_spec fields[] = {
    {"h", smt_slots_field, NULL},
    {"dim1", NULL, smt_rows},
    {"dim2", NULL, smt_cols},
    {NULL, NULL, NULL},
};

const smt_kind smt_hankel_kind = {
    .name = "hankel",
    .algorithms = &smt_hankel_algorithms,
    .fields = fields,
    .slot_count = smt_diagonal_count,
    .slot = slot,
    .transposed_slot = transposed_slot,
    .multiplicity = smt_diagonal_length,
    .apply = smt_apply_mirrored,
    .write_product = smt_gram_product,
    .reduce = reduce,
    .mirror = mirror,
};

smt_status smt_hankel(smt_matrix *column, smt_matrix *row, smt_matrix **result) {
  if (row) return smt_from_edges(&smt_hankel_kind, column, row, result);
  SMT_MATRIX(vector);
  SMT_MATRIX(last_row);
  SMT_TRY(smt_as_vector(column, "column", &vector));
  smt_int n = vector->slot_count;
  SMT_TRY(smt_dense(column->context, vector->type, n, 1, NULL, &last_row));
  if (n > 0) smt_put(last_row->values, 0, smt_get(vector->values, n - 1));
  return smt_from_edges(&smt_hankel_kind, vector, last_row, result);
}
