/* An n x n Toeplitz matrix is regular exactly when the shortest linear recurrence of its 2 n - 1
 * diagonals has length n, which Berlekamp and Massey's algorithm finds in O(n^2). */
#include "kinds/toeplitz/analysis/analysis.h"

enum { LARGEST_TESTED = 1 << 24 };
/* The order times the recurrence's length: about a second. Beyond that only a low rank shows. */
static const double most_work = (double)SMT_FULLY_TESTED * SMT_FULLY_TESTED;

/* `terms` runs backwards through the sequence. Leaves `result` alone if it gives up. */
static smt_status linear_complexity(smt_context *context, const uint32_t *terms, smt_int count,
                                    smt_int *result) {
  SMT_SCRATCH(uint32_t, storage, context, 3 * (count + 1));
  memset(storage, 0, 3 * (size_t)(count + 1) * sizeof *storage);
  uint32_t *current = storage, *older = current + count + 1, *spare = older + count + 1;
  current[0] = older[0] = 1;
  smt_int length = 0, older_length = 0, shift = 1;
  uint64_t older_inverse = 1;
  for (smt_int k = 0; k < count; k++, shift++) {
    uint64_t miss = smt_residue_dot(current, terms + count - 1 - k, length + 1);
    if (miss == 0) continue;
    bool grows = 2 * length <= k;
    if (grows) memcpy(spare, current, (size_t)(length + 1) * sizeof *spare);
    smt_residue_axpy((uint32_t)((SMT_PRIME - miss) * older_inverse % SMT_PRIME), older,
                     current + shift, older_length + 1);
    if (grows) {
      uint32_t *free_array = older;
      older = spare, spare = free_array;
      older_length = length, length = k + 1 - length;
      older_inverse = smt_residue_inverse(miss);
      shift = 0;
      if ((double)length * (double)count > 2 * most_work) return SMT_OK;
    }
    SMT_TRY(smt_report(context, "singularity test", (double)k / (double)count, 4 * (double)length));
  }
  *result = length;
  return SMT_OK;
}

smt_status smt_toeplitz_regularity(const smt_matrix *a, smt_regularity *result) {
  smt_int n = a->rows, count = 2 * n - 1, complexity = -1;
  if (n > LARGEST_TESTED) return SMT_OK;
  SMT_SCRATCH(uint32_t, terms, a->context, count);
  for (smt_int k = 0; k < count; k++) terms[k] = smt_residue(smt_slot_value(a, k));
  SMT_TRY(linear_complexity(a->context, terms, count, &complexity));
  if (complexity >= 0) *result = complexity == n ? SMT_PROVED_REGULAR : SMT_PROVED_SINGULAR;
  return SMT_OK;
}
