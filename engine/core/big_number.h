/* Numbers with a separate exponent, for determinants. */
#pragma once

#include "core/base.h"

/* A product of many numbers, safe from overflow: mantissa times 2^exponent. */
typedef struct smt_big_number {
  smt_complex mantissa;
  double exponent; /* whole, and possibly beyond 64 bits */
} smt_big_number;

void smt_big_normalize(smt_big_number *number);

static inline void smt_big_multiply(smt_big_number *number, smt_complex factor) {
  double part = fabs(creal(factor)) + fabs(cimag(factor));
  if (part > 0x1p500 || part < 0x1p-500) { /* or the product could leave the range */
    smt_big_number scaled = {factor, 0};
    smt_big_normalize(&scaled);
    factor = scaled.mantissa, number->exponent += scaled.exponent;
  }
  number->mantissa = smt_mul(number->mantissa, factor);
  double size = fabs(creal(number->mantissa)) + fabs(cimag(number->mantissa));
  if (size > 0x1p100 || size < 0x1p-100) smt_big_normalize(number);
}

smt_big_number smt_big_power(smt_complex value, smt_int exponent);

/* Of its magnitude. */
static inline double smt_big_logarithm(smt_big_number x) {
  return log(smt_abs(x.mantissa)) + x.exponent * log(2);
}
