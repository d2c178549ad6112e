/* The norms and counts that follow from slots or from columns. */
#include "matrix/matrix.h"

smt_status smt_column_norms(smt_matrix *a, smt_array out) {
  if (a->kind->column_norms) return a->kind->column_norms(a, out);
  SMT_ARRAY(column, a->context, smt_as_double(a->type), a->rows, 1);
  for (smt_int j = 0; j < a->cols; j++) {
    SMT_TRY(smt_read_block(a, smt_all(a->rows), (smt_indices){j, 1, 1, NULL}, column));
    smt_put(out, j, smt_norm1(column));
    smt_put(out, j + a->cols, smt_norm2(column));
  }
  return SMT_OK;
}

static bool goes_by_columns(const smt_matrix *a) {
  return (a->kind->column_norms || a->kind->composition) && !smt_is_empty(a);
}

static smt_status norm_by_columns(smt_matrix *a, bool frobenius, double *norm) {
  SMT_ARRAY(norms, a->context, SMT_DOUBLE, a->cols, 2);
  SMT_TRY(smt_column_norms(a, norms));
  *norm = frobenius ? smt_norm2(smt_column(norms, 1)) : smt_largest(smt_column(norms, 0));
  return SMT_OK;
}

smt_status smt_column_norm(smt_matrix *a, double *norm) {
  if (goes_by_columns(a)) return norm_by_columns(a, false, norm);
  SMT_MATRIX(stored);
  SMT_TRY(smt_with_slots(a, &stored));
  *norm = smt_largest(stored->values);
  if (*norm == 0 || !isfinite(*norm)) return SMT_OK;
  if (stored->kind->norm1) return stored->kind->norm1(stored, norm);
  SMT_MATRIX(magnitudes);
  SMT_TRY(smt_map(SMT_ABS, stored, &magnitudes));
  SMT_ARRAY(sums, a->context, SMT_DOUBLE, a->cols, 1);
  SMT_TRY(smt_reduce_columns(SMT_SUM, magnitudes, sums));
  *norm = smt_largest(sums);
  return SMT_OK;
}

smt_status smt_frobenius_norm(smt_matrix *a, double *norm) {
  if (goes_by_columns(a)) return norm_by_columns(a, true, norm);
  SMT_MATRIX(stored);
  SMT_TRY(smt_with_slots(a, &stored));
  if (smt_is_dense(stored)) {
    *norm = smt_norm2(stored->values);
    return SMT_OK;
  }
  SMT_ARRAY(weighted, a->context, SMT_DOUBLE, a->values.rows, 1);
  for (smt_int k = 0; k < weighted.rows; k++)
    smt_put(weighted, k,
            smt_abs(smt_get(a->values, k)) * sqrt(a->kind->multiplicity(a, smt_stored_slot(a, k))));
  *norm = smt_norm2(weighted);
  return SMT_OK;
}

smt_status smt_count_nonzeros(smt_matrix *matrix, double *count) {
  SMT_MATRIX(a);
  SMT_TRY(smt_with_slots(matrix, &a));
  *count = 0;
  for (smt_int k = 0; k < a->values.rows; k++)
    if (smt_get(a->values, k) != 0) *count += a->kind->multiplicity(a, smt_stored_slot(a, k));
  return SMT_OK;
}
