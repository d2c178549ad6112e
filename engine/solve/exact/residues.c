#include "solve/exact/exact.h"

/* 2^((SMT_PRIME - 1) / 4), a square root of -1. */
static const uint64_t imaginary_unit = 1518275076;

static uint64_t power(uint64_t base, uint64_t exponent) {
  uint64_t result = 1;
  for (; exponent > 0; exponent /= 2, base = base * base % SMT_PRIME)
    if (exponent % 2 != 0) result = result * base % SMT_PRIME;
  return result;
}

static uint64_t image(double x) {
  if (x == 0) return 0;
  int exponent;
  uint64_t mantissa = (uint64_t)ldexp(frexp(fabs(x), &exponent), DBL_MANT_DIG);
  uint64_t value = mantissa % SMT_PRIME * power(2, (uint64_t)exponent + 1100) % SMT_PRIME;
  return x < 0 ? SMT_PRIME - value : value;
}

/* 2^31 is 19 modulo the prime, so a product folds into 37 bits and long sums cannot overflow. */
SMT_INLINE uint64_t fold(uint64_t x) { return (x & 0x7fffffff) + 19 * (x >> 31); }

static SMT_SIMD uint64_t modular_dot(const uint32_t *x, const uint32_t *y, smt_int count) {
  uint64_t sum = 0;
  for (smt_int j = 0; j < count; j++) sum += fold((uint64_t)x[j] * y[j]);
  return sum % SMT_PRIME;
}

static SMT_SIMD void axpy(uint32_t factor, const uint32_t *x, uint32_t *y, smt_int count) {
  for (smt_int j = 0; j < count; j++) y[j] = (uint32_t)fold(fold((uint64_t)factor * x[j] + y[j]));
}

uint32_t smt_residue(smt_complex z) {
  return (uint32_t)((image(creal(z)) + imaginary_unit * image(cimag(z))) % SMT_PRIME);
}
uint64_t smt_residue_inverse(uint64_t x) { return power(x, SMT_PRIME - 2); }
uint64_t smt_residue_dot(const uint32_t *x, const uint32_t *y, smt_int count) {
  return modular_dot(x, y, count);
}
void smt_residue_axpy(uint32_t factor, const uint32_t *x, uint32_t *y, smt_int count) {
  axpy(factor, x, y, count);
}
