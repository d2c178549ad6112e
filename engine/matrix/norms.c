/* The norms and counts that follow from slots or from columns. */
#include "matrix/matrix.h"

/* The diagonal of a persymmetric matrix has one slot, which no other entry shares. */
static smt_status reduce_magnitudes(smt_matrix *a, bool off, smt_array out) {
  SMT_MATRIX(precise);
  SMT_MATRIX(sizes);
  SMT_TRY(smt_with_type(a, smt_as_double(a->type), &precise));
  SMT_TRY(smt_map(SMT_ABS, precise, &sizes));
  smt_int diagonal = a->kind->slot(a, 0, 0);
  if (sizes->slots) diagonal = smt_find_slot(sizes, diagonal);
  if (off && diagonal >= 0) smt_put(sizes->values, diagonal, 0);
  SMT_TRY(smt_reduce_columns(SMT_SUM, sizes, smt_column(out, 0)));
  int exponent = smt_unsafe_exponent(sizes->values);
  smt_scale_exponent(-exponent, sizes->values);
  smt_multiply_entries(sizes->values, sizes->values, sizes->values);
  SMT_TRY(smt_reduce_columns(SMT_SUM, sizes, smt_column(out, 1)));
  for (smt_int j = a->cols; j < 2 * a->cols; j++)
    smt_put(out, j, ldexp(sqrt(creal(smt_get(out, j))), exponent));
  return SMT_OK;
}

smt_status smt_column_norms(smt_matrix *a, bool off, smt_array out) {
  if (a->kind->column_norms) SMT_PREFER(a->kind->column_norms(a, off, out));
  if (a->kind->persymmetric && a->kind->slot && !smt_is_empty(a))
    return reduce_magnitudes(a, off, out);
  SMT_ARRAY(column, a->context, smt_as_double(a->type), a->rows, 1);
  for (smt_int j = 0; j < a->cols; j++) {
    SMT_TRY(smt_read_block(a, smt_all(a->rows), (smt_indices){j, 1, 1, NULL}, column));
    if (off && j < a->rows) smt_put(column, j, 0);
    smt_put(out, j, smt_norm1(column));
    smt_put(out, j + a->cols, smt_norm2(column));
  }
  double noise;
  SMT_TRY(smt_product_noise(a, &noise));
  return smt_warn_of_noise(a, noise), SMT_OK;
}

static bool goes_by_columns(const smt_matrix *a) {
  return (a->kind->column_norms || a->kind->composition) && !smt_is_empty(a);
}

static smt_status norm_by_columns(smt_matrix *a, bool frobenius, double *norm) {
  SMT_ARRAY(norms, a->context, SMT_DOUBLE, a->cols, 2);
  SMT_TRY(smt_column_norms(a, false, norms));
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
