/* Whether a matrix is Hermitian, exactly or to rounding, and making it so. */
#include "matrix/composite.h"

/* A computed matrix such as B^H D B is asymmetric by up to this many roundings of its largest
 * entry, and in double precision by the second for each row more. */
enum { ROUNDINGS = 100, ROUNDINGS_PER_ROW = 8 };

/* The entries of a composite matrix are rounded sums and products, so its asymmetry is judged
 * against the noise of its own products, and against the rounding of data of this `epsilon`. */
static smt_status has_hermitian_products(smt_matrix *a, double epsilon, bool *hermitian) {
  smt_probed found;
  SMT_TRY(smt_probe(a, &found));
  *hermitian = found.asymmetry <= ROUNDINGS * (epsilon * found.size + found.noise);
  return SMT_OK;
}

SMT_SIMD static bool is_palindrome(const double *x, smt_int count) {
  enum { CHUNK = 1024 };
  smt_int differences = 0;
  for (smt_int first = 0; first <= count / 2 && differences == 0; first += CHUNK)
    for (smt_int k = first, end = smt_min(count / 2 + 1, first + CHUNK); k < end; k++)
      differences += x[k] != x[count - 1 - k];
  return differences == 0;
}

smt_status smt_is_hermitian(smt_matrix *matrix, bool *hermitian) {
  if (matrix->kind->invert) return smt_is_hermitian(matrix->state, hermitian);
  *hermitian = matrix->rows == matrix->cols;
  if (!*hermitian) return SMT_OK;
  if ((matrix->kind->composition && !matrix->kind->transposed_slot) ||
      (matrix->kind->blocked && matrix->grid.rows != matrix->grid.cols))
    return has_hermitian_products(matrix, DBL_EPSILON / 4, hermitian);
  SMT_MATRIX(a);
  SMT_TRY((matrix->kind->transposed_slot ? smt_give : smt_with_slots)(matrix, &a));
  if (a->kind == smt_kinds.toeplitz && !a->slots) { /* without a call for each slot */
    smt_array t = a->values;
    smt_int k = t.type == SMT_DOUBLE && is_palindrome(t.data, t.rows) ? t.rows : 0;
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

smt_status smt_seems_hermitian(smt_matrix *a, bool *hermitian) {
  if (a->kind->invert) return smt_seems_hermitian(a->state, hermitian);
  *hermitian = a->rows == a->cols;
  if (!*hermitian || a->rows == 0) return SMT_OK;
  if (!a->kind->transposed_slot || (a->kind->blocked && a->grid.rows != a->grid.cols))
    return has_hermitian_products(a, smt_epsilon(a->type), hermitian);
  SMT_TRY(smt_is_hermitian(a, hermitian));
  if (*hermitian) return SMT_OK;
  double allowed =
      smt_largest(a->values) * (ROUNDINGS * smt_epsilon(a->type) +
                                ROUNDINGS_PER_ROW * fmin((double)a->rows, 1e4) * DBL_EPSILON);
  for (smt_int k = 0; k < a->values.rows; k++) {
    smt_complex opposite = smt_slot_value(a, a->kind->transposed_slot(a, smt_stored_slot(a, k)));
    if (!(smt_abs(smt_get(a->values, k) - conj(opposite)) <= allowed)) return SMT_OK;
  }
  return *hermitian = true, SMT_OK;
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
  SMT_MATRIX(precise);
  SMT_TRY(smt_with_type(a, a->kind->slot ? a->type : smt_as_double(a->type), &precise));
  SMT_TRY(smt_with_slots(precise, result));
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
