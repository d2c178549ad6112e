/* Sparse storage: only the nonzero slots, in order. It knows nothing of what a slot means. */
#include "matrix/matrix.h"

static int by_slot(const void *left, const void *right) {
  smt_int a = ((const smt_sparse_entry *)left)->slot, b = ((const smt_sparse_entry *)right)->slot;
  return (a > b) - (a < b);
}

static smt_status sparse_header(smt_context *context, smt_shape shape, smt_int count,
                                smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_TRY(smt_matrix_header(context, shape, &a));
  SMT_TRY(smt_array_new(context, shape.type, count, 1, &a->values));
  a->slots = smt_allocate(context, count, sizeof(smt_int));
  return a->slots ? smt_give(a, result) : SMT_NO_MEMORY;
}

smt_status smt_sparse_new(smt_context *context, smt_shape shape, smt_sparse_entry *entries,
                          smt_int count, smt_matrix **result) {
  if (count > 1) qsort(entries, (size_t)count, sizeof *entries, by_slot);
  smt_int kept = 0;
  for (smt_int k = 0; k < count;) {
    smt_sparse_entry sum = entries[k++];
    for (; k < count && entries[k].slot == sum.slot; k++) sum.value += entries[k].value;
    if (sum.value != 0) entries[kept++] = sum;
  }
  SMT_MATRIX(a);
  SMT_TRY(sparse_header(context, shape, kept, &a));
  for (smt_int k = 0; k < kept; k++) {
    a->slots[k] = entries[k].slot;
    smt_put(a->values, k, entries[k].value);
  }
  return smt_give(a, result);
}

smt_int smt_find_slot(const smt_matrix *a, smt_int slot) {
  smt_int low = 0, high = a->values.rows;
  while (low < high) {
    smt_int middle = low + (high - low) / 2;
    if (a->slots[middle] == slot) return middle;
    if (a->slots[middle] < slot)
      low = middle + 1;
    else
      high = middle;
  }
  return -1;
}

smt_complex smt_slot_value(const smt_matrix *a, smt_int slot) {
  smt_int index = a->slots ? smt_find_slot(a, slot) : slot;
  return index < 0 ? 0 : smt_get(a->values, index);
}

smt_status smt_expand(smt_matrix *a, smt_matrix **result) {
  if (!a->slots) return smt_give(a, result);
  SMT_MATRIX(expanded);
  SMT_TRY(smt_matrix_new(a->context, smt_shape_of(a), &expanded));
  smt_zero(expanded->values);
  for (smt_int k = 0; k < a->values.rows; k++)
    smt_put(expanded->values, a->slots[k], smt_get(a->values, k));
  return smt_give(expanded, result);
}

smt_status smt_sparse(smt_matrix *matrix, smt_matrix **result) {
  if (smt_result_kind(SMT_RANGES, matrix) != smt_kinds.toeplitz) return smt_copy(matrix, result);
  smt_int count = 0;
  for (smt_int k = 0; k < matrix->values.rows; k++) count += smt_get(matrix->values, k) != 0;
  SMT_MATRIX(sparse);
  SMT_TRY(sparse_header(matrix->context, smt_shape_of(matrix), count, &sparse));
  for (smt_int k = 0, kept = 0; kept < count; k++) {
    if (smt_get(matrix->values, k) == 0) continue;
    sparse->slots[kept] = smt_stored_slot(matrix, k);
    smt_put(sparse->values, kept++, smt_get(matrix->values, k));
  }
  return smt_give(sparse, result);
}

/* `a`, storing also the slots of `b`. */
static smt_status add_slots(const smt_matrix *a, const smt_matrix *b, smt_matrix **result) {
  smt_int in_a = a->values.rows, in_b = b->values.rows, count = 0;
  SMT_MATRIX(both);
  SMT_TRY(sparse_header(a->context, smt_shape_of(a), in_a + in_b, &both));
  for (smt_int i = 0, j = 0; i < in_a || j < in_b; count++) {
    smt_int next_a = i < in_a ? a->slots[i] : INT64_MAX,
            next_b = j < in_b ? b->slots[j] : INT64_MAX;
    both->slots[count] = smt_min(next_a, next_b);
    smt_put(both->values, count, next_a <= next_b ? smt_get(a->values, i++) : 0);
    j += next_b <= next_a;
  }
  both->values.rows = count;
  return smt_give(both, result);
}

smt_status smt_align(smt_matrix *a, smt_matrix *b, bool allow_sparse, smt_matrix **aligned_a,
                     smt_matrix **aligned_b) {
  const smt_kind *kind = smt_common_kind(a, b);
  SMT_MATRIX(wide_a);
  SMT_MATRIX(wide_b);
  SMT_TRY(smt_widen_to(kind, a, &wide_a));
  SMT_TRY(smt_widen_to(kind, b, &wide_b));
  if (allow_sparse && wide_a->slots && wide_b->slots) {
    SMT_TRY(add_slots(wide_a, wide_b, aligned_a));
    return add_slots(wide_b, wide_a, aligned_b);
  }
  SMT_TRY(smt_expand(wide_a, aligned_a));
  return smt_expand(wide_b, aligned_b);
}
