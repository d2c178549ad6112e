/* Tells a singular Toeplitz matrix from a nearly singular one, which no rounded pivot can.
 *
 * Floating-point numbers are fractions with a power of two below, so they have exact images modulo
 * an odd prime. The n x n matrix is regular there exactly when the shortest linear recurrence of
 * its 2 n - 1 diagonals has length n, which Berlekamp and Massey's algorithm finds in O(n^2).
 * Regular modulo the prime means regular; the converse fails for one matrix in 2^31. */
#include "solve/square/square.h"

/* It is 5 modulo 8, so 2^((PRIME - 1) / 4) is a square root of -1. */
#define PRIME UINT64_C(2147483629)

enum { LARGEST_TESTED = 1 << 24 };
/* The order times the recurrence's length: about a second. Beyond that only a low rank shows. */
static const double most_work = (double)SMT_FULLY_TESTED * SMT_FULLY_TESTED;

static uint64_t power(uint64_t base, uint64_t exponent) {
  uint64_t result = 1;
  for (; exponent > 0; exponent /= 2, base = base * base % PRIME)
    if (exponent % 2 != 0) result = result * base % PRIME;
  return result;
}

/* The image of x times a fixed power of two that makes every double an integer. */
static uint64_t image(double x) {
  if (x == 0) return 0;
  int exponent;
  uint64_t mantissa = (uint64_t)ldexp(frexp(fabs(x), &exponent), DBL_MANT_DIG);
  uint64_t value = mantissa % PRIME * power(2, (uint64_t)exponent + 1100) % PRIME;
  return x < 0 ? PRIME - value : value;
}

/* 2^31 is 19 modulo the prime, so a product folds into 37 bits and long sums cannot overflow. */
SMT_INLINE uint64_t fold(uint64_t x) { return (x & 0x7fffffff) + 19 * (x >> 31); }

static SMT_SIMD uint64_t discrepancy(const uint32_t *recurrence, const uint32_t *terms,
                                     smt_int count) {
  uint64_t sum = 0;
  for (smt_int j = 0; j < count; j++) sum += fold((uint64_t)recurrence[j] * terms[j]);
  return sum % PRIME;
}

/* Leaves y congruent and below 2^32, though not always below the prime. */
static SMT_SIMD void add_multiple(uint32_t factor, const uint32_t *x, uint32_t *y, smt_int count) {
  for (smt_int j = 0; j < count; j++) y[j] = (uint32_t)fold(fold((uint64_t)factor * x[j] + y[j]));
}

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
    uint64_t miss = discrepancy(current, terms + count - 1 - k, length + 1);
    if (miss == 0) continue;
    bool grows = 2 * length <= k;
    if (grows) memcpy(spare, current, (size_t)(length + 1) * sizeof *spare);
    add_multiple((uint32_t)((PRIME - miss) * older_inverse % PRIME), older, current + shift,
                 older_length + 1);
    if (grows) {
      uint32_t *free_array = older;
      older = spare, spare = free_array;
      older_length = length, length = k + 1 - length;
      older_inverse = power(miss, PRIME - 2);
      shift = 0;
      if ((double)length * (double)count > 2 * most_work) return SMT_OK;
    }
    SMT_TRY(smt_report(context, "singularity test", (double)k / (double)count, 4 * (double)length));
  }
  *result = length;
  return SMT_OK;
}

smt_status smt_test_regularity(const smt_problem *problem) {
  smt_matrix *a = problem->a;
  smt_int n = a->rows, count = 2 * n - 1, complexity = -1;
  if (problem->system->regularity != SMT_UNTESTED || n > LARGEST_TESTED ||
      smt_result_kind(SMT_RANGES, a) != &smt_toeplitz_kind)
    return SMT_OK;
  SMT_SCRATCH(uint32_t, terms, a->context, count);
  uint64_t unit = power(2, (PRIME - 1) / 4);
  for (smt_int k = 0; k < count; k++) {
    smt_complex t = k < n ? smt_at(a, 0, n - 1 - k) : smt_at(a, k - n + 1, 0);
    terms[k] = (uint32_t)((image(creal(t)) + unit * image(cimag(t))) % PRIME);
  }
  SMT_TRY(linear_complexity(a->context, terms, count, &complexity));
  if (complexity >= 0)
    problem->system->regularity = complexity == n ? SMT_PROVED_REGULAR : SMT_PROVED_SINGULAR;
  return SMT_OK;
}
