/* exp and tanh without a call for each entry. With x = k log 2 + r and |r| <= log(2) / 2, Taylor's
 * series gives p = exp(r) - 1, and then exp(x) = 2^k (1 + p) and tanh(x / 2) = m / (m + 2) for
 * m = 2^k p + 2^k - 1. */
#include "entries/entries.h"

/* Adding this leaves the nearest whole number in the last bits. */
static const double rounder = 0x1.8p52;

SMT_INLINE double power_of_two(double k) {
  double shifted = k + rounder;
  uint64_t bits;
  memcpy(&bits, &shifted, sizeof bits);
  bits = (bits + DBL_MAX_EXP - 1) << (DBL_MANT_DIG - 1);
  memcpy(&shifted, &bits, sizeof bits);
  return shifted;
}

/* log 2 is in two parts, the first so short that its product with k is exact. */
SMT_INLINE double reduced_expm1(double x, double k) {
  double r = (x - k * 0x1.62e42feep-1) - k * 0x1.a39ef35793c76p-33, sum = 0,
         factorial = 87178291200;
#pragma GCC unroll 13
  for (int term = 14; term >= 2; factorial /= term--) sum = sum * r + 1 / factorial;
  return r + r * r * sum;
}

static SMT_SIMD void exp_each(smt_int count, double *x) {
  for (smt_int i = 0; i < count; i++) x[i] = x[i] < -750 ? -750 : x[i];
  for (smt_int i = 0; i < count; i++) x[i] = x[i] > 710 ? 710 : x[i];
#pragma omp simd
  for (smt_int i = 0; i < count; i++) {
    double k = (x[i] * M_LOG2E + rounder) - rounder, half = (k / 2 + rounder) - rounder;
    x[i] = (1 + reduced_expm1(x[i], k)) * power_of_two(half) * power_of_two(k - half);
  }
}

static SMT_SIMD void tanh_each(smt_int count, double *x) {
  for (smt_int i = 0; i < count; i++) x[i] = fabs(x[i]) > 20 ? copysign(20, x[i]) : x[i];
#pragma omp simd
  for (smt_int i = 0; i < count; i++) {
    double twice = 2 * fabs(x[i]), k = (twice * M_LOG2E + rounder) - rounder,
           scale = power_of_two(k);
    double m = scale * reduced_expm1(twice, k) + (scale - 1);
    x[i] = copysign(m / (m + 2), x[i]);
  }
}

/* A function with clones would be exported, whatever its visibility. */
void smt_exp_each(smt_int count, double *x) { exp_each(count, x); }
void smt_tanh_each(smt_int count, double *x) { tanh_each(count, x); }
