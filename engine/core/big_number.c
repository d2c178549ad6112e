#include "core/big_number.h"

void smt_big_normalize(smt_big_number *number) {
  double size = fmax(fabs(creal(number->mantissa)), fabs(cimag(number->mantissa)));
  if (size == 0 || !isfinite(size)) return;
  int exponent = ilogb(size);
  number->mantissa = smt_ldexp(number->mantissa, -exponent);
  number->exponent += exponent;
}

smt_big_number smt_big_power(smt_complex value, smt_int exponent) {
  smt_big_number result = {1, 0}, base = {value, 0};
  for (; exponent > 0; exponent /= 2) {
    smt_big_normalize(&base);
    if (exponent % 2 != 0) {
      smt_big_multiply(&result, base.mantissa);
      result.exponent += base.exponent;
    }
    base = (smt_big_number){smt_mul(base.mantissa, base.mantissa), 2 * base.exponent};
  }
  return result;
}
