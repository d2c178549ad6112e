/* A number is digits * 10^exponent, which is digits * 5^exponent * 2^exponent. Up to 19 digits and
 * 5^27 each fit 64 bits, so their product is exact in 128, and their quotient has 62 good bits and
 * a remainder. Converting either to a double then rounds just once. */
#include "decimal.h"

enum { MOST_DIGITS = 19, LARGEST_EXPONENT = 27 };

#ifdef __SIZEOF_INT128__

#define THREE_FROM(x) (x), 5 * (x), 25 * (x)
#define NINE_FROM(x) THREE_FROM(x), THREE_FROM(125 * (x)), THREE_FROM(15625 * (x))
static const uint64_t powers_of_five[] = {NINE_FROM(1ULL), NINE_FROM(1953125ULL),
                                          NINE_FROM(3814697265625ULL), 7450580596923828125ULL};

static double power_of_two(int exponent) {
  uint64_t bits = (uint64_t)(exponent + 1023) << 52;
  double power;
  memcpy(&power, &bits, sizeof power);
  return power;
}

static double nearest_double(uint64_t digits, int exponent) {
  if (digits == 0 || exponent == 0) return (double)digits;
  if (exponent > 0)
    return (double)((__uint128_t)digits * powers_of_five[exponent]) * power_of_two(exponent);
  uint64_t divisor = powers_of_five[-exponent];
  int up = __builtin_clzll(digits), down = __builtin_clzll(divisor);
  __uint128_t dividend = (__uint128_t)(digits << up) << 62;
  divisor <<= down;
  uint64_t quotient = (uint64_t)(dividend / divisor);
  bool inexact = (uint64_t)dividend != quotient * divisor;
  return (double)(int64_t)(quotient | inexact) * power_of_two(exponent - up - 62 + down);
}

static const char *add_digits(const char *at, const char *end, uint64_t *digits) {
  uint64_t sum = *digits;
  for (; at < end && *at >= '0' && *at <= '9'; at++) sum = 10 * sum + (uint64_t)(*at - '0');
  *digits = sum;
  return at;
}

static const char *add_exponent(const char *at, const char *end, ptrdiff_t *exponent) {
  if (at == end || (*at != 'e' && *at != 'E')) return at;
  bool negative = ++at < end && *at == '-';
  const char *start = at + (negative || (at < end && *at == '+'));
  uint64_t size = 0;
  at = add_digits(start, end, &size);
  if (at == start || at - start > 3) return NULL;
  *exponent += negative ? -(ptrdiff_t)size : (ptrdiff_t)size;
  return at;
}

const char *smt_read_decimal(const char *at, const char *end, parsed_number *result) {
  bool negative = at < end && *at == '-';
  const char *start = at + negative;
  uint64_t digits = 0;
  const char *point = add_digits(start, end, &digits);
  bool has_point = point < end && *point == '.';
  const char *stop = has_point ? add_digits(point + 1, end, &digits) : point;
  ptrdiff_t count = stop - start - has_point, exponent = has_point ? point + 1 - stop : 0;
  for (at = start; count > MOST_DIGITS && (*at == '0' || *at == '.'); at++) count -= *at == '0';
  if (count == 0 || count > MOST_DIGITS) return NULL;
  stop = add_exponent(stop, end, &exponent);
  if (!stop || exponent < -LARGEST_EXPONENT || exponent > LARGEST_EXPONENT) return NULL;
  double size = nearest_double(digits, (int)exponent);
  *result = (parsed_number){.value = {negative ? -size : size, 0}, .has_point = has_point};
  return stop;
}

#else

const char *smt_read_decimal(const char *at, const char *end, parsed_number *result) {
  (void)at, (void)end, (void)result;
  return NULL;
}

#endif
