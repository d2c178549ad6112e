/* Elementary functions without a call for each entry, so that their loops are vectorized. They hold
 * with and without fused multiply-adds: a product that has to be exact has short factors. */
#pragma once

#include "core/array.h"

/* `out` is apart from `x`. tan and tanh are within three units in the last place, and the others
 * within one. */
void smt_exp_each(smt_int count, const double *x, double *out);
void smt_tanh_each(smt_int count, const double *x, double *out);
void smt_log_each(smt_int count, const double *x, double *out);
void smt_log10_each(smt_int count, const double *x, double *out);
void smt_sin_each(smt_int count, const double *x, double *out);
void smt_cos_each(smt_int count, const double *x, double *out);
void smt_tan_each(smt_int count, const double *x, double *out);
/* The same for out = x^y, all real. An operand of one row is a scalar. */
void smt_power_each(smt_array x, smt_array y, smt_array out);

/* ---- What they share ---- */

/* Adding this leaves the nearest whole number in the last bits. */
#define SMT_ROUNDER 0x1.8p52

/* A number held as a sum, for more digits than a double has. */
typedef struct smt_wide {
  double high, low;
} smt_wide;

SMT_INLINE double smt_nearest_whole(double x) { return (x + SMT_ROUNDER) - SMT_ROUNDER; }

/* Exact, if b is the smaller. */
SMT_INLINE smt_wide smt_wide_sum(double a, double b) {
  double sum = a + b;
  return (smt_wide){sum, (a - sum) + b};
}

/* Its coefficients ascend. The even and the odd ones make two chains, which run side by side. */
SMT_INLINE double smt_polynomial(double x, int count, const double *coefficients) {
  double other = coefficients[count - 1], last = coefficients[count - 2], square = x * x;
#ifndef __clang__ /* which needs no hint, and takes this one to mean a part of the loop */
  SMT_UNROLL(16)
#endif
  for (int k = count - 3; k >= 0; k--) {
    double next = other * square + coefficients[k];
    other = last;
    last = next;
  }
  return last + x * other;
}

/* out[i] = `fast`, or the C library's `careful` where that gives NaN: at rare arguments. */
#define SMT_FAST_OR_CAREFUL(count, out, fast, careful)                                             \
  do {                                                                                             \
    uint64_t missing = 0;                                                                          \
    _Pragma("omp simd reduction(| : missing)") for (smt_int i = 0; i < (count); i++) {             \
      (out)[i] = fast;                                                                             \
      missing |= smt_bits_of((out)[i] != (out)[i] ? 1.0 : 0.0);                                    \
    }                                                                                              \
    for (smt_int i = 0; missing && i < (count); i++)                                               \
      if (isnan((out)[i])) (out)[i] = careful;                                                     \
  } while (0)

/* Defines smt_NAME_each from fast_NAME. A function with clones would be exported, whatever its
 * visibility, so that one stays static. */
#define SMT_DEFINE_EACH(name)                                                                      \
  static SMT_SIMD void name##_each(smt_int count, const double *x, double *out) {                  \
    SMT_FAST_OR_CAREFUL(count, out, fast_##name(x[i]), name(x[i]));                                \
  }                                                                                                \
  void smt_##name##_each(smt_int count, const double *x, double *out) {                            \
    name##_each(count, x, out);                                                                    \
  }
