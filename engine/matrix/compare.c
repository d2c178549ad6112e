/* Exact comparisons by value, whatever the kinds, types and storage. */
#include "matrix/matrix.h"

/* Spares unrelated kinds their full matrices in nearly every case. */
static bool corners_differ(const smt_matrix *a, const smt_matrix *b) {
  if (!a->kind->slot || !b->kind->slot) return false;
  for (smt_int j = 0; j < smt_min(4, a->cols); j++)
    for (smt_int i = 0; i < smt_min(4, a->rows); i++)
      if (smt_at(a, i, j) != smt_at(b, i, j)) return true;
  return false;
}

smt_status smt_is_equal(smt_matrix *left, smt_matrix *right, bool *equal) {
  SMT_TRY(smt_require_same_context(left, right));
  if (left->kind == right->kind && left->kind->invert)
    return smt_is_equal(left->state, right->state, equal);
  if (left->kind->composition && left->state == right->state && left->type == right->type)
    return *equal = !isnan(smt_entry_size(left)), SMT_OK;
  *equal = left->rows == right->rows && left->cols == right->cols && !corners_differ(left, right);
  if (!*equal) return SMT_OK;
  SMT_MATRIX(a);
  SMT_MATRIX(b);
  SMT_TRY(smt_align(left, right, true, &a, &b));
  for (smt_int k = 0; *equal && k < a->values.rows; k++)
    *equal = smt_get(a->values, k) == smt_get(b->values, k);
  return SMT_OK;
}

smt_status smt_probe(smt_matrix *a, smt_array *x, smt_array *y) {
  smt_type type = smt_as_double(a->type);
  SMT_ARRAY(in, a->context, type, a->cols, 2);
  SMT_ARRAY(out, a->context, type, a->rows, 2);
  smt_fill_probe(smt_parts(in));
  smt_status status = smt_apply(a, false, in, out);
  if (status != SMT_OK) return type != smt_as_double(a->type) ? smt_probe(a, x, y) : status;
  *x = in, *y = out;
  smt_retain(in.data), smt_retain(out.data);
  return SMT_OK;
}

/* For random u and v, u^H A v - (A u)^H v is about the Frobenius norm of A - A^H. */
double smt_probed_asymmetry(smt_array x, smt_array y) {
  smt_scale_exponent(-smt_unsafe_exponent(y), y);
  double gap = smt_abs(smt_dot(smt_column(x, 0), smt_column(y, 1)) -
                       smt_dot(smt_column(y, 0), smt_column(x, 1)));
  return gap == 0 ? 0 : gap / smt_norm2(y);
}

/* The entries of a composite matrix are rounded sums and products, so it is judged to rounding. */
static smt_status seems_hermitian(smt_matrix *matrix, bool *hermitian) {
  SMT_MATRIX(a);
  SMT_LOCAL_ARRAY smt_array x = {0};
  SMT_LOCAL_ARRAY smt_array y = {0};
  SMT_TRY(smt_with_type(matrix, smt_as_double(matrix->type), &a));
  SMT_TRY(smt_probe(a, &x, &y));
  *hermitian = smt_probed_asymmetry(x, y) <= 16 * DBL_EPSILON;
  return SMT_OK;
}

smt_status smt_is_hermitian(smt_matrix *matrix, bool *hermitian) {
  if (matrix->kind->invert) return smt_is_hermitian(matrix->state, hermitian);
  *hermitian = matrix->rows == matrix->cols;
  if (!*hermitian) return SMT_OK;
  if (matrix->kind->composition ||
      (matrix->kind->blocked && matrix->grid.rows != matrix->grid.cols))
    return seems_hermitian(matrix, hermitian);
  SMT_MATRIX(a);
  SMT_TRY(smt_with_slots(matrix, &a));
  if (a->kind == smt_kinds.toeplitz && !a->slots) { /* without a call for each slot */
    smt_array t = a->values;
    smt_int k = 0;
    while (2 * k < t.rows && smt_get(t, k) == conj(smt_get(t, t.rows - 1 - k))) k++;
    *hermitian = 2 * k >= t.rows;
    return SMT_OK;
  }
  for (smt_int k = 0; *hermitian && k < a->values.rows; k++) {
    smt_int opposite = a->kind->transposed_slot(a, smt_stored_slot(a, k));
    *hermitian = smt_get(a->values, k) == conj(smt_slot_value(a, opposite));
  }
  return SMT_OK;
}

void smt_make_hermitian(smt_matrix *a) {
  if (smt_is_dense(a)) smt_average_with_adjoint(smt_entries(a));
  for (smt_int k = 0; !smt_is_dense(a) && k < a->values.rows; k++) {
    smt_int slot = smt_stored_slot(a, k), opposite = a->kind->transposed_slot(a, slot);
    if (a->slots) opposite = smt_find_slot(a, opposite);
    if (opposite < 0) smt_put(a->values, k, 0);
    if (opposite < k) continue;
    smt_complex value = smt_get(a->values, k), mirrored = conj(smt_get(a->values, opposite));
    smt_complex mean = value == mirrored ? value : value / 2 + mirrored / 2;
    smt_put(a->values, opposite, conj(mean));
    smt_put(a->values, k, mean);
  }
}

smt_status smt_with_symmetry(smt_matrix *a, smt_matrix **result) {
  bool hermitian = false;
  if (a->kind->composition) SMT_TRY(smt_is_hermitian(a, &hermitian));
  SMT_TRY(smt_with_slots(a, result));
  if (hermitian) smt_make_hermitian(*result);
  return SMT_OK;
}

smt_status smt_has_hermitian_product(smt_matrix *left, smt_matrix *right, bool *hermitian) {
  *hermitian =
      left->rows == right->cols && left->kind->slot && right->kind->slot && !smt_is_empty(left);
  if (*hermitian && left->kind->periodic &&
      smt_product_kind(left, right)->periodic) { /* these commute */
    SMT_TRY(smt_is_hermitian(left, hermitian));
    if (*hermitian) return smt_is_hermitian(right, hermitian);
    *hermitian = true;
  }
  for (smt_int j = 0; *hermitian && j < smt_min(4, left->cols); j++)
    for (smt_int i = 0; *hermitian && i < smt_min(4, left->rows); i++)
      *hermitian = smt_at(left, i, j) == conj(smt_at(right, j, i));
  if (!*hermitian) return SMT_OK;
  SMT_MATRIX(adjoint);
  SMT_TRY(smt_transpose(right, true, &adjoint));
  return smt_is_equal(left, adjoint, hermitian);
}
