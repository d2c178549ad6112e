/* The same entries in another type, kind or arrangement. */
#include "matrix/matrix.h"

smt_status smt_convert(smt_matrix *matrix, smt_type type, smt_matrix **result) {
  if (smt_is_complex(matrix->type) && !smt_is_complex(type))
    return SMT_FAIL(matrix->context, SMT_BAD_ARGUMENT, "a real type would drop imaginary parts");
  if (type == matrix->type && !smt_is_dense(matrix)) return smt_give(matrix, result);
  if (matrix->kind->composition) return matrix->kind->composition->convert(matrix, type, result);
  SMT_MATRIX(a);
  if (matrix->kind->invert) {
    SMT_TRY(smt_convert(matrix->state, type, &a));
    return matrix->kind->invert(a, result);
  }
  SMT_TRY(smt_with_slots(matrix, &a));
  SMT_TRY(smt_matrix_like(a, smt_mixed(type, smt_as_double(a->type)), result));
  smt_transfer(a->values, (*result)->values);
  return SMT_OK;
}

smt_status smt_copy(smt_matrix *matrix, smt_matrix **result) {
  return smt_convert(matrix, matrix->type, result);
}

smt_status smt_with_type(smt_matrix *a, smt_type type, smt_matrix **result) {
  return a->type == type ? smt_give(a, result) : smt_convert(a, type, result);
}

smt_status smt_scaled_double(smt_matrix *a, int exponent, smt_matrix **result) {
  if (exponent == 0 && !smt_is_single(a->type)) return smt_give(a, result);
  if (a->kind->composition) {
    SMT_MATRIX(precise);
    SMT_MATRIX(halfway); /* the whole power may be out of range */
    int half = exponent / 2;
    SMT_TRY(smt_with_type(a, smt_as_double(a->type), &precise));
    SMT_TRY(smt_times_scalar(precise, ldexp(1, half), &halfway));
    return smt_times_scalar(halfway, ldexp(1, exponent - half), result);
  }
  SMT_TRY(smt_matrix_like(a, smt_as_double(a->type), result));
  smt_transfer(a->values, (*result)->values);
  smt_scale_exponent(exponent, (*result)->values);
  return SMT_OK;
}

smt_status smt_near_one(smt_matrix *a, int *exponent, smt_matrix **result) {
  *exponent = a->kind->slot || a->kind->composition ? smt_matrix_exponent(a) : 0;
  return *exponent != 0 ? smt_scaled_double(a, -*exponent, result)
                        : smt_with_type(a, smt_as_double(a->type), result);
}

smt_status smt_with_slots(smt_matrix *a, smt_matrix **result) {
  return a->kind->slot ? smt_give(a, result) : smt_full(a, result);
}

smt_status smt_with_parts(smt_matrix *a, smt_matrix **result) {
  return (a->kind->slot || a->kind->composition ? smt_give : smt_kinds.defer)(a, result);
}

smt_status smt_with_known_type(smt_matrix *a, smt_matrix **result) {
  return a->kind->opaque ? smt_full(a, result) : smt_give(a, result);
}

smt_status smt_peel(smt_matrix *a, smt_peeled *result) {
  SMT_TRY((a->kind->unwrap ? a->kind->unwrap : smt_give)(a, &result->whole));
  a = result->whole;
  result->inverted = a->kind->invert != NULL, result->reversed = a->kind->mirror != NULL;
  if (result->reversed) return a->kind->mirror(a, &result->core);
  return smt_give(result->inverted ? a->state : a, &result->core);
}

smt_status smt_fill_by_products(smt_matrix *a, smt_array out) {
  enum { PANEL = 64 };
  SMT_ARRAY(identity, a->context, a->type, a->cols, smt_min(PANEL, a->cols));
  for (smt_int first = 0; first < a->cols; first += PANEL) {
    smt_array units = smt_columns(identity, 0, smt_min(PANEL, a->cols - first));
    smt_zero(units);
    for (smt_int j = 0; j < units.cols; j++) smt_put(smt_column(units, j), first + j, 1);
    SMT_TRY(smt_apply(a, false, units, smt_columns(out, first, units.cols)));
  }
  return SMT_OK;
}

/* Kinds with slots can fill an array of any type. */
static smt_status fill(smt_matrix *a, smt_array out) {
  if (smt_is_empty(a)) return SMT_OK;
  if (a->kind->fill) return a->kind->fill(a, out);
  if (a->kind->composition) return smt_read_block(a, smt_all(a->rows), smt_all(a->cols), out);
  if (!a->kind->slot) return smt_fill_by_products(a, out);
  for (smt_int j = 0; j < a->cols; j++)
    for (smt_int i = 0; i < a->rows; i++) smt_put(out, i + j * a->rows, smt_at(a, i, j));
  return SMT_OK;
}

smt_status smt_full(smt_matrix *matrix, smt_matrix **result) {
  SMT_MATRIX(dense);
  SMT_TRY(smt_dense_new(matrix->context, matrix->type, matrix->rows, matrix->cols, &dense));
  smt_status status = fill(matrix, smt_entries(dense));
  if (status != SMT_OK && dense->type != matrix->type) /* an operator changed type */
    return smt_full(matrix, result);
  return status == SMT_OK ? smt_give(dense, result) : status;
}

smt_status smt_full_array(smt_matrix *a, smt_type type, smt_array *result) {
  SMT_MATRIX(stored);
  SMT_MATRIX(dense);
  SMT_TRY(smt_with_slots(a, &stored));
  SMT_TRY(smt_dense_new(a->context, type, a->rows, a->cols, &dense));
  SMT_TRY(fill(stored, smt_entries(dense)));
  *result = smt_entries(dense);
  smt_retain(result->data);
  return SMT_OK;
}

smt_status smt_reshape(smt_matrix *matrix, smt_int rows, smt_int cols, smt_matrix **result) {
  if (rows == matrix->rows && cols == matrix->cols) return smt_copy(matrix, result);
  if (rows < 0 || cols < 0 ||
      (long double)rows * (long double)cols !=
          (long double)matrix->rows * (long double)matrix->cols)
    return SMT_FAIL(matrix->context, SMT_SIZE_MISMATCH,
                    "sizes disagree: cannot reshape " SMT_SIZE " to " SMT_SIZE, SMT_SIZE_OF(matrix),
                    rows, cols);
  SMT_MATRIX(dense);
  SMT_TRY(smt_widen_to(&smt_dense_kind, matrix, &dense));
  return smt_dense_from(dense->context, dense->type, smt_shaped(dense->values, rows, cols), result);
}

static smt_status transpose_slots(const smt_matrix *a, smt_matrix **result) {
  smt_shape shape = smt_shape_of(a);
  if (a->rows != a->cols) shape = smt_one_level(a->kind, a->type, a->cols, a->rows);
  if (a->kind->blocked) shape.grid = (smt_grid){a->grid.cols, a->grid.rows};
  smt_int count = a->values.rows;
  if (a->slots) {
    SMT_SCRATCH(smt_sparse_entry, entries, a->context, count);
    for (smt_int k = 0; k < count; k++)
      entries[k] =
          (smt_sparse_entry){a->kind->transposed_slot(a, a->slots[k]), smt_get(a->values, k)};
    return smt_sparse_new(a->context, shape, entries, count, result);
  }
  SMT_TRY(smt_matrix_new(a->context, shape, result));
  smt_array values = (*result)->values;
  if (smt_is_dense(a))
    smt_transpose_array(smt_entries(a), values);
  else
    for (smt_int k = 0; k < count; k++)
      smt_put(values, a->kind->transposed_slot(a, k), smt_get(a->values, k));
  return SMT_OK;
}

smt_status smt_transpose(smt_matrix *matrix, bool conjugate, smt_matrix **result) {
  if (matrix->kind->composition)
    return matrix->kind->composition->transpose(matrix, conjugate, result);
  SMT_MATRIX(a);
  if (matrix->kind->invert) {
    SMT_TRY(smt_transpose(matrix->state, conjugate, &a));
    return matrix->kind->invert(a, result);
  }
  SMT_TRY(smt_with_slots(matrix, &a));
  SMT_TRY(transpose_slots(a, result));
  if (conjugate) smt_conjugate((*result)->values);
  return SMT_OK;
}

smt_status smt_identity_like(const smt_matrix *a, smt_matrix **result) {
  smt_shape shape = smt_shape_of(a);
  if (a->kind->composes && !a->kind->multilevel && !smt_is_diagonal(a))
    return smt_sparse_new(a->context, smt_one_level(smt_kinds.circulant, a->type, a->rows, a->cols),
                          &(smt_sparse_entry){0, 1}, smt_min(1, a->rows), result);
  if (!smt_is_diagonal(a) && (!a->kind->persymmetric || a->kind->invert))
    shape = smt_one_level(&smt_dense_kind, a->type, a->rows, a->cols);
  SMT_MATRIX(identity);
  if (a->slots) {
    smt_sparse_entry one = {a->kind->slot(a, 0, 0), 1};
    return smt_sparse_new(a->context, shape, &one, smt_min(1, a->rows), result);
  }
  SMT_TRY(smt_matrix_new(a->context, shape, &identity));
  smt_zero(identity->values);
  for (smt_int i = 0; i < a->rows; i++)
    smt_put(identity->values, identity->kind->slot(identity, i, i), 1);
  return smt_give(identity, result);
}

smt_status smt_scaled_identity(smt_context *context, smt_int order, smt_complex value,
                               smt_matrix **result) {
  return smt_sparse_new(context,
                        smt_one_level(smt_kinds.circulant, smt_type_holding(value), order, order),
                        &(smt_sparse_entry){0, value}, smt_min(1, order), result);
}

smt_status smt_diagonal_from(smt_context *context, smt_type type, smt_array entries,
                             smt_matrix **result) {
  smt_int n = smt_length(entries);
  SMT_TRY(smt_matrix_new(context, smt_one_level(smt_kinds.diagonal, type, n, n), result));
  smt_transfer(entries, (*result)->values);
  if (n > 1) smt_put((*result)->values, n, 0);
  return SMT_OK;
}

bool smt_is_multiple_of_identity(const smt_matrix *a) {
  if (smt_result_kind(SMT_RANGES, a) != smt_kinds.toeplitz || smt_is_empty(a) || a->rows != a->cols)
    return false;
  for (smt_int k = 0; k < a->values.rows; k++)
    if (smt_stored_slot(a, k) != a->kind->slot(a, 0, 0) && smt_get(a->values, k) != 0) return false;
  return true;
}

smt_status smt_times_scalar(smt_matrix *a, smt_complex factor, smt_matrix **result) {
  if (factor == 1) return smt_give(a, result);
  SMT_MATRIX(scalar);
  SMT_TRY(smt_scalar_matrix(a->context, smt_type_holding(factor), factor, &scalar));
  return smt_entrywise(SMT_TIMES, a, scalar, result);
}

smt_status smt_add_identity(smt_complex scale, smt_matrix *a, smt_complex shift,
                            smt_matrix **result) {
  SMT_MATRIX(scaled);
  SMT_MATRIX(identity);
  SMT_TRY(smt_times_scalar(a, scale, &scaled));
  SMT_TRY(smt_scaled_identity(a->context, a->rows, shift, &identity));
  return smt_entrywise(SMT_ADD, scaled, identity, result);
}
