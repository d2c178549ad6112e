/* Diagonals, triangles and differences. */
#include "matrix/matrix.h"

/* No diagonal lies further out, and sums with sizes stay in range. */
static smt_int clamp_diagonal(smt_int k) {
  return smt_max(-2 * SMT_MAX_DIMENSION, smt_min(k, 2 * SMT_MAX_DIMENSION));
}

static smt_status read_diagonal(smt_matrix *matrix, smt_int k, smt_matrix **result) {
  smt_int top = smt_max(0, -k), left = smt_max(0, k);
  smt_int length = smt_max(0, smt_min(matrix->rows - top, matrix->cols - left));
  SMT_MATRIX(a);
  SMT_MATRIX(diagonal);
  SMT_TRY(matrix->kind->diagonal || matrix->kind->composition ? smt_give(matrix, &a)
                                                              : smt_with_slots(matrix, &a));
  SMT_TRY(smt_dense_new(a->context, a->type, length, 1, &diagonal));
  if (a->kind->diagonal && length > 0)
    SMT_TRY(a->kind->diagonal(a, k, diagonal->values));
  else if (a->kind->composition)
    for (smt_int i = 0; i < length; i++)
      SMT_TRY(smt_read_block(a, (smt_indices){top + i, 1, 1, NULL},
                             (smt_indices){left + i, 1, 1, NULL},
                             smt_slice(diagonal->values, i, 1)));
  else
    for (smt_int i = 0; i < length; i++) smt_put(diagonal->values, i, smt_at(a, top + i, left + i));
  return smt_give(diagonal, result);
}

smt_status smt_diagonal(smt_matrix *matrix, smt_int k, smt_matrix **result) {
  k = clamp_diagonal(k);
  if (!smt_is_vector(matrix)) return read_diagonal(matrix, k, result);
  SMT_MATRIX(vector);
  SMT_TRY(smt_widen_to(&smt_dense_kind, matrix, &vector));
  smt_int n = vector->slot_count + llabs(k);
  SMT_TRY(smt_dense(vector->context, vector->type, n, n, NULL, result));
  for (smt_int i = 0; i < vector->slot_count; i++)
    smt_put((*result)->values, i + smt_max(0, -k) + n * (i + smt_max(0, k)),
            smt_get(vector->values, i));
  return SMT_OK;
}

smt_status smt_trace(smt_matrix *matrix, smt_scalar *trace) {
  SMT_TRY(smt_require_square(matrix));
  if (matrix->kind->persymmetric && matrix->kind->slot && matrix->rows > 0) {
    *trace = smt_to_scalar((double)matrix->rows * smt_at(matrix, 0, 0)); /* a constant diagonal */
    return SMT_OK;
  }
  SMT_MATRIX(diagonal);
  SMT_TRY(read_diagonal(matrix, 0, &diagonal));
  *trace = smt_to_scalar(smt_fold(SMT_SUM, diagonal->values));
  return SMT_OK;
}

smt_status smt_triangle(smt_matrix *matrix, bool upper, smt_int k, smt_matrix **result) {
  k = clamp_diagonal(k);
  SMT_MATRIX(a);
  SMT_MATRIX(part);
  SMT_TRY(smt_widen_to(smt_result_kind(SMT_TRIANGLES, matrix), matrix, &a));
  SMT_TRY(smt_matrix_like(a, a->type, &part));
  for (smt_int index = 0; index < a->values.rows; index++) {
    smt_int diagonal = smt_is_dense(a)      ? index / a->rows - index % a->rows
                       : smt_is_diagonal(a) ? 0
                                            : a->cols - 1 - smt_stored_slot(a, index);
    smt_put(part->values, index,
            (upper ? diagonal >= k : diagonal <= k) ? smt_get(a->values, index) : 0);
  }
  return part->slots ? smt_sparse(part, result) : smt_give(part, result);
}

smt_status smt_choose_dimension(const smt_matrix *a, int *dimension) {
  if (*dimension < 0 || *dimension > 2)
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT, "the dimension must be 1 or 2, not %d",
                    *dimension);
  if (*dimension == 0) *dimension = a->rows == 1 && a->cols != 1 ? 2 : 1;
  return SMT_OK;
}

smt_status smt_difference(smt_matrix *matrix, int dimension, smt_matrix **result) {
  if (dimension == 0 && smt_is_scalar(matrix))
    return smt_dense_new(matrix->context, matrix->type, 0, 0, result);
  SMT_TRY(smt_choose_dimension(matrix, &dimension));
  smt_int down = dimension == 1, right = dimension == 2;
  smt_indices rows = {0, 1, smt_max(0, matrix->rows - down), NULL};
  smt_indices cols = {0, 1, smt_max(0, matrix->cols - right), NULL};
  SMT_MATRIX(a);
  SMT_MATRIX(earlier);
  SMT_MATRIX(later);
  SMT_TRY(smt_with_slots(matrix, &a));
  SMT_TRY(smt_submatrix(a, rows, cols, &earlier));
  rows.first = down, cols.first = right;
  SMT_TRY(smt_submatrix(a, rows, cols, &later));
  return smt_entrywise(SMT_SUBTRACT, later, earlier, result);
}
