/* exp, tanh, logarithms and powers. */
#include "entries/elementary.h"

/* log 2 in two parts, the first so short that its product with an exponent is exact. */
static const double log2_high = 0x1.62e42feep-1, log2_low = 0x1.a39ef35793c76p-33;
enum { FRACTION_BITS = DBL_MANT_DIG - 1, BIAS = DBL_MAX_EXP - 1, HALF_BITS = 26, THIRD_BITS = 17 };

SMT_INLINE double power_of_two(double k) {
  return smt_from_bits((smt_bits_of(k + SMT_ROUNDER) + BIAS) << FRACTION_BITS);
}

SMT_INLINE double leading(double x, int bits) {
  return smt_from_bits(smt_bits_of(x) & (UINT64_MAX << (DBL_MANT_DIG - bits)));
}

/* ---- With x = k log 2 + r and |r| <= log(2) / 2, Taylor's series gives p = exp(r) - 1. Then
 * exp(x) = 2^k (1 + p), and tanh(x / 2) = m / (m + 2) for m = 2^k p + 2^k - 1. ---- */

/* (exp(r) - 1 - r - r^2 / 2) / r^3 */
SMT_INLINE double exp_tail(double r) {
  static const double series[] = {1.0 / 6,         1.0 / 24,         1.0 / 120,
                                  1.0 / 720,       1.0 / 5040,       1.0 / 40320,
                                  1.0 / 362880,    1.0 / 3628800,    1.0 / 39916800,
                                  1.0 / 479001600, 1.0 / 6227020800, 1.0 / 87178291200};
  return smt_polynomial(r, SMT_COUNT(series), series);
}

SMT_INLINE double reduced_expm1(double x, double k) {
  double high = x - k * log2_high, low = k * log2_low, r = high - low;
  return high + (r * r * (0.5 + r * exp_tail(r)) - low);
}

SMT_INLINE double fast_exp(double x) {
  x = x < -750 ? -750 : x;
  x = x > 710 ? 710 : x;
  double k = smt_nearest_whole(x * M_LOG2E), half = smt_nearest_whole(k / 2);
  return (1 + reduced_expm1(x, k)) * power_of_two(half) * power_of_two(k - half);
}

SMT_INLINE double fast_tanh(double x) {
  double twice = fabs(x) > 20 ? 40 : 2 * fabs(x), k = smt_nearest_whole(twice * M_LOG2E),
         scale = power_of_two(k);
  double m = scale * reduced_expm1(twice, k) + (scale - 1);
  return copysign(m / (m + 2), x);
}

SMT_DEFINE_EACH(exp)
SMT_DEFINE_EACH(tanh)

/* ---- With x = 2^k (1 + f) and 1 + f within sqrt 2 of 1, log x = k log 2 + 2 atanh(f / (2 + f)).
 * That is atanh h + atanh d, for an h so short that its cube is exact and a tiny d. ---- */

/* On vectors of two, the C library's tables are faster. */
#if SMT_HAS_CLONES || defined(__AVX2__)
static const bool long_vectors = true;
#else
static const bool long_vectors = false;
#endif

/* To 63 bits, with a short high part. NaN unless x is positive and normal. */
SMT_INLINE smt_wide wide_log(double x) {
  static const double series[] = {2.0 / 5,  2.0 / 7,  2.0 / 9,  2.0 / 11, 2.0 / 13, 2.0 / 15,
                                  2.0 / 17, 2.0 / 19, 2.0 / 21, 2.0 / 23, 2.0 / 25};
  uint64_t biased = (smt_bits_of(x) + smt_bits_of(1) - smt_bits_of(M_SQRT1_2)) >> FRACTION_BITS;
  double k = smt_from_bits(smt_bits_of(SMT_ROUNDER) + biased) - (SMT_ROUNDER + BIAS),
         f = smt_from_bits(smt_bits_of(x) - ((biased - BIAS) << FRACTION_BITS)) - 1;
  double h = leading(f / (2 + f), THIRD_BITS), short_f = leading(f, HALF_BITS),
         d = (((f - 2 * h) - h * short_f) - h * (f - short_f)) / (2 + f - h * f);
  double square = h * h, cube = square * h, cubic = leading(cube * (2.0 / 3), HALF_BITS);
  double tail = (2 * cube - 3 * cubic) * (1.0 / 3) + d * (2 + d * d * (2.0 / 3)) + k * log2_low +
                cube * square * smt_polynomial(square, SMT_COUNT(series), series);
  double high = leading(k * log2_high + 2 * h + cubic + tail, HALF_BITS),
         low = (((k * log2_high - high) + 2 * h) + cubic) + tail;
  bool normal = (x >= DBL_MIN) & (x <= DBL_MAX);
  return (smt_wide){normal ? high : NAN, low};
}

/* z has a short high part, so the result's is exact. */
SMT_INLINE smt_wide scaled(smt_wide z, double factor) {
  double high = leading(factor, HALF_BITS);
  return (smt_wide){z.high * high, z.high * (factor - high) + z.low * factor};
}

SMT_INLINE double fast_log(double x) {
  if (!long_vectors) return NAN;
  smt_wide z = wide_log(x);
  return z.high + z.low;
}

SMT_INLINE double fast_log10(double x) {
  static const double log10e_high = 0x1.bcb7b1p-2, log10e_low = 0x1.49b9438ca9aaep-28;
  smt_wide z = wide_log(x);
  return z.high * log10e_high + (z.high * log10e_low + z.low * M_LOG10E);
}

SMT_DEFINE_EACH(log)
SMT_DEFINE_EACH(log10)

/* ---- x^y = exp(y log x), with so many digits that a power which a double holds is exact. ---- */

/* NaN near overflow and underflow. */
SMT_INLINE double wide_exp(smt_wide z) {
  double k = smt_nearest_whole(z.high * M_LOG2E), high = z.high - k * log2_high,
         low = z.low - k * log2_low;
  double r = leading(high + low, HALF_BITS), rest = (high - r) + low,
         tail = r * r * r * exp_tail(r);
  smt_wide linear = smt_wide_sum(1, r), head = smt_wide_sum(linear.high, r * r / 2);
  tail += linear.low + head.low + (head.high + tail) * (rest + rest * rest / 2);
  return (head.high + tail) * (fabs(k) < BIAS - 2 ? power_of_two(k) : NAN);
}

/* z is y log |x|. */
SMT_INLINE double fast_power(double x, double y, smt_wide z) {
  if (!long_vectors) return NAN;
  double shifted = y + SMT_ROUNDER;
  bool whole = (shifted - SMT_ROUNDER == y) & (fabs(y) < 0x1p51), real = (x > 0) | whole;
  uint64_t sign = smt_bits_of(x) & smt_bits_of(shifted) << 63, size = smt_bits_of(wide_exp(z));
  return real ? smt_from_bits(size | sign) : NAN;
}

enum { BLOCK = 256 };

/* In two loops: one would be too long for the processor to overlap its turns. */
static SMT_SIMD void power_block(smt_int count, const double *x, const double *y, double *out) {
  double high[BLOCK], low[BLOCK];
#pragma omp simd
  for (smt_int i = 0; i < count; i++) {
    smt_wide z = scaled(wide_log(fabs(x[i])), y[i]);
    high[i] = z.high;
    low[i] = z.low;
  }
  SMT_FAST_OR_CAREFUL(count, out, fast_power(x[i], y[i], (smt_wide){high[i], low[i]}),
                      pow(x[i], y[i]));
}

/* Entries from `first` on as doubles, in `room` if need be. A scalar is there from the block
 * before. */
static const double *block_of(smt_array operand, smt_int first, smt_int count, double *room) {
  if (operand.rows > 1 && operand.type == SMT_DOUBLE) return smt_address(operand, first);
  smt_array block = {SMT_DOUBLE, count, 1, room};
  if (operand.rows > 1)
    smt_transfer(smt_slice(operand, first, count), block);
  else if (first == 0)
    smt_fill(block, smt_get(operand, 0));
  return room;
}

void smt_power_each(smt_array x, smt_array y, smt_array out) {
  double bases[BLOCK], exponents[BLOCK], powers[BLOCK];
  for (smt_int first = 0; first < out.rows; first += BLOCK) {
    smt_int count = smt_min(BLOCK, out.rows - first);
    power_block(count, block_of(x, first, count, bases), block_of(y, first, count, exponents),
                powers);
    smt_transfer((smt_array){SMT_DOUBLE, count, 1, powers}, smt_slice(out, first, count));
  }
}
