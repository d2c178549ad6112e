/* The records of the kinds with slots, and of the inverse of one. Numbers are moved and never
 * computed with, so even a NaN keeps its bits. */
#include "kinds/records/record.h"

/* Sparse storage numbers a slot by its diagonal, row - column. A circulant's wrap around. */
static smt_int main_slot(const smt_matrix *a) { return a->kind->periodic ? 0 : a->cols - 1; }

static smt_status save_sparse(smt_matrix *a, smt_record *record) {
  SMT_ARRAY(lags, a->context, SMT_DOUBLE, a->values.rows, 1);
  for (smt_int k = 0; k < lags.rows; k++) smt_put(lags, k, (double)(a->slots[k] - main_slot(a)));
  SMT_TRY(smt_put_array(record, "lags", lags));
  return smt_put_array(record, "values", a->values);
}

static smt_status load_sparse(smt_shape shape, const smt_record *record, smt_matrix **result) {
  smt_array values;
  SMT_MATRIX(a);
  SMT_TRY(smt_get_array(record, "values", -1, &values));
  SMT_TRY(smt_matrix_header(record->context, shape, &a));
  SMT_TRY(smt_array_new(a->context, a->type, values.rows, 1, &a->values));
  if (!(a->slots = smt_allocate(a->context, values.rows, sizeof *a->slots))) return SMT_NO_MEMORY;
  SMT_TRY(smt_get_integers(record, "lags", values.rows, -main_slot(a),
                           a->slot_count - 1 - main_slot(a), a->slots));
  for (smt_int k = 0; k < values.rows; k++) {
    a->slots[k] += main_slot(a);
    if (k > 0 && a->slots[k] <= a->slots[k - 1])
      return smt_fail_part(record, "lags", "does not ascend");
  }
  return smt_transfer(values, a->values), smt_give(a, result);
}

/* The slots of the first column, and of a Toeplitz matrix's first row backward or a Hankel matrix's
 * last row. */
static smt_array column_of(const smt_matrix *a) {
  return smt_is_empty(a) ? a->values : smt_slice(a->values, a->kind->slot(a, 0, 0), a->rows);
}
static smt_array row_of(const smt_matrix *a) {
  return smt_is_empty(a) ? a->values
                         : smt_slice(a->values, a->kind->persymmetric ? 0 : a->rows - 1, a->cols);
}

smt_status smt_save_edges(smt_matrix *a, smt_record *record) {
  SMT_TRY(smt_put_integers(record, "size", 2, (smt_int[]){a->rows, a->cols}));
  if (a->slots) return save_sparse(a, record);
  SMT_TRY(smt_put_array(record, "c", column_of(a)));
  if (a->kind->periodic) return SMT_OK;
  SMT_TRY(smt_put_array(record, "r", row_of(a)));
  if (a->kind->persymmetric) smt_reverse(smt_find_part(record, "r")->values);
  return SMT_OK;
}

smt_status smt_load_edges(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  smt_int size[2];
  SMT_TRY(smt_get_integers(record, "size", 2, 0, SMT_MAX_DIMENSION, size));
  if (kind->periodic && size[0] != size[1]) return smt_fail_part(record, "size", "is not square");
  smt_shape shape = smt_one_level(kind, record->type, size[0], size[1]);
  if (kind->persymmetric && smt_find_part(record, "lags"))
    return load_sparse(shape, record, result);
  bool empty = size[0] == 0 || size[1] == 0;
  smt_array column, row;
  SMT_MATRIX(a);
  SMT_TRY(smt_get_array(record, "c", empty ? 0 : size[0], &column));
  SMT_TRY(smt_get_array(record, kind->periodic ? "c" : "r", empty ? 0 : size[1], &row));
  SMT_TRY(smt_matrix_new(record->context, shape, &a));
  if (!kind->periodic) smt_transfer(row, row_of(a));
  if (!kind->periodic && kind->persymmetric) smt_reverse(row_of(a));
  return smt_transfer(column, column_of(a)), smt_give(a, result);
}

smt_status smt_save_diagonal(smt_matrix *a, smt_record *record) {
  return smt_put_array(record, "d", smt_main_diagonal(a));
}

smt_status smt_load_diagonal(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  smt_array entries;
  SMT_TRY(smt_get_array(record, "d", -1, &entries));
  return (void)kind, smt_diagonal_from(record->context, record->type, entries, result);
}

smt_status smt_save_grid(smt_matrix *a, smt_record *record) {
  smt_axes axes = smt_axes_of(a->grid);
  SMT_TRY(smt_put_integers(record, "sizes", axes.count, axes.sizes));
  return smt_put_array(record, "values", a->values);
}

smt_status smt_load_grid(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  smt_axes axes;
  smt_array values;
  SMT_MATRIX(header);
  SMT_TRY(smt_get_axes(record, "sizes", &axes));
  if (axes.count > 2 && !kind->composes)
    return smt_fail_part(record, "sizes", "has the wrong size");
  smt_shape shape = {kind, record->type, smt_volume(axes), smt_volume(axes), smt_grid_of(axes)};
  SMT_TRY(smt_matrix_header(record->context, shape, &header));
  SMT_TRY(smt_get_array(record, "values", header->slot_count, &values));
  SMT_TRY(smt_matrix_new(record->context, shape, result));
  return smt_transfer(values, (*result)->values), SMT_OK;
}

smt_status smt_save_blocks(smt_matrix *a, smt_record *record) {
  for (int k = 0; k < 2; k++) { /* the fields "column" and "row" */
    SMT_MATRIX(edge);
    SMT_TRY(a->kind->fields[k].array(a, &edge));
    SMT_TRY(smt_record_add(record, a->kind->fields[k].name, edge));
  }
  return SMT_OK;
}

smt_status smt_load_blocks(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  SMT_TRY(smt_get_array(record, "column", -1, &(smt_array){0}));
  SMT_TRY(smt_get_array(record, "row", -1, &(smt_array){0}));
  return (kind->mirror ? smt_block_hankel : smt_block_toeplitz)(
      smt_find_part(record, "column"), smt_find_part(record, "row"), result);
}

smt_status smt_save_inverse(smt_matrix *a, smt_record *record) {
  return smt_put_numbered(record, 0, a->state);
}

smt_status smt_load_inverse(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  smt_matrix *t;
  SMT_TRY(smt_get_part(record, "matrix1", &t));
  if (!smt_is_toeplitz(t) || t->rows != t->cols || t->type != record->type)
    return smt_fail_part(record, "matrix1", "is not a square Toeplitz matrix of its type");
  return kind->invert(t, result);
}
