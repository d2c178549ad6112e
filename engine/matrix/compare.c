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
