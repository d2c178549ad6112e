/* sin, cos and tan. With x = k pi / 2 + r and |r| <= pi / 4, Taylor's series give the sine and the
 * cosine of r, and the last two bits of k say which is which. */
#include "entries/elementary.h"

/* NaN where r would not keep its digits. pi / 2 is in four parts, the first three so short that
 * their products with k are exact. */
SMT_INLINE smt_wide reduced(double x, double k) {
  double rest = (x - k * 0x1.921fb5p+0) - k * 0x1.110b46p-26;
  smt_wide r = smt_wide_sum(rest, -k * 0x1.1a6263p-54);
  r = smt_wide_sum(r.high, r.low - k * 0x1.8a2e03707344ap-81);
  bool sound = (fabs(k) < 0x1p26) & (fabs(r.high) > fabs(k) * 0x1p-70);
  return (smt_wide){sound ? r.high : NAN, r.low};
}

SMT_INLINE double sine(smt_wide r) {
  static const double series[] = {
      -1.0 / 6,        1.0 / 120,        -1.0 / 5040,          1.0 / 362880,
      -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000, 1.0 / 355687428096000};
  double square = r.high * r.high;
  return r.high + (r.low + square * (r.high * smt_polynomial(square, SMT_COUNT(series), series) -
                                     r.low / 2));
}

SMT_INLINE double cosine(smt_wide r) {
  static const double series[] = {
      1.0 / 24,        -1.0 / 720,         1.0 / 40320,         -1.0 / 3628800,
      1.0 / 479001600, -1.0 / 87178291200, 1.0 / 20922789888000};
  double square = r.high * r.high;
  smt_wide head = smt_wide_sum(1, -square / 2);
  return head.high + (head.low - r.high * r.low +
                      square * square * smt_polynomial(square, SMT_COUNT(series), series));
}

/* sin(r + turns pi / 2), chosen by masks: a branch would stop the vectorizer. */
SMT_INLINE double turned_sine(smt_wide r, uint64_t turns) {
  uint64_t odd = 0 - (turns & 1), sign = turns >> 1 << 63;
  return smt_from_bits(((smt_bits_of(cosine(r)) & odd) | (smt_bits_of(sine(r)) & ~odd)) ^ sign);
}

SMT_INLINE double shifted_sine(double x, uint64_t turns) {
  double shifted = x * M_2_PI + SMT_ROUNDER;
  return turned_sine(reduced(x, shifted - SMT_ROUNDER), smt_bits_of(shifted) + turns);
}

SMT_INLINE double fast_sin(double x) { return shifted_sine(x, 0); }
SMT_INLINE double fast_cos(double x) { return shifted_sine(x, 1); }
SMT_INLINE double fast_tan(double x) { return fast_sin(x) / fast_cos(x); }

SMT_DEFINE_EACH(sin)
SMT_DEFINE_EACH(cos)
SMT_DEFINE_EACH(tan)
