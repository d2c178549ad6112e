/* A transform spreads one NaN, or the rounding error of one fill value such as 1e20, over all its
 * sums. So such strays are taken out, and their terms are added afterwards. Ordinary data pays only
 * for a look at the result: it is searched for strays if that is not finite, or is huge beside the
 * typical entries. A huge entry is one of a few that stand far above all the rest. */
#include "series/guarded.h"

enum {
  SAMPLES = 15,
  GAP = 20,   /* binary orders between the huge entries and the rest */
  FEW = 3,    /* at most one nonzero in so many is huge */
  TILE = 2048 /* sums that stay in cache */
};

/* The median of some nonzero entries' sizes. */
static double typical_size(smt_array x) {
  double sorted[SAMPLES] = {0};
  int count = 0;
  for (int k = 0; k < SAMPLES; k++) {
    smt_complex entry = smt_get(x, (2 * k + 1) * x.rows / (2 * (smt_int)SAMPLES));
    double size = fabs(creal(entry)) + fabs(cimag(entry));
    if (!(size > 0)) continue;
    int place = count++;
    for (; place > 0 && sorted[place - 1] > size; place--) sorted[place] = sorted[place - 1];
    sorted[place] = size;
  }
  return sorted[count / 2];
}

/* A direct sum passes over the zeros of its kernel, and so over what they meet. */
static bool hides_strays(smt_array kernel, smt_array x) {
  bool has_zero = 64 * kernel.rows > x.rows; /* then x is the quicker to look through */
  for (smt_int k = 0; !has_zero && k < kernel.rows; k++) has_zero = smt_get(kernel, k) == 0;
  return has_zero && !smt_is_finite(x);
}

bool smt_may_hold_strays(smt_array kernel, smt_array x, smt_array out) {
  return !(smt_largest(out) <= ldexp(typical_size(kernel) * typical_size(x), GAP / 2)) ||
         hides_strays(kernel, x);
}

static double size_at(smt_array x, smt_int i) {
  smt_complex entry = smt_get(x, i);
  double re = fabs(creal(entry)), im = fabs(cimag(entry));
  return re > im || isnan(re) ? re : im;
}

/* Entries that are not below this are strays: infinity if only those are, or 0 if there are none.
 */
static double stray_threshold(smt_array x) {
  enum { ORDERS = 2048, MANTISSA = DBL_MANT_DIG - 1 };
  double largest = smt_largest(x);
  if (!isfinite(largest)) return INFINITY;
  if (largest <= ldexp(typical_size(x), GAP)) return 0;
  smt_int counts[ORDERS] = {0}, above = 0;
  for (smt_int i = 0; i < x.rows; i++) counts[smt_bits_of(size_at(x, i)) >> MANTISSA]++;
  for (int order = ORDERS - 1, last = -1; order > 0 && FEW * above <= x.rows - counts[0]; order--) {
    if (counts[order] == 0) continue;
    if (last - order > GAP) return smt_from_bits((uint64_t)last << MANTISSA);
    above += counts[order], last = order;
  }
  return 0;
}

/* Adds the terms of the nonzeros of `strays`. What is NaN already needs no more. */
static smt_status add_each(smt_context *context, smt_array strays, smt_array other, smt_int first,
                           smt_array out) {
  for (smt_int i = 0, spoiled = first; i < strays.rows; i++) {
    smt_int begin = smt_max(i, spoiled), end = smt_min(i + other.rows, first + out.rows);
    smt_complex stray = smt_get(strays, i);
    if (stray == 0 || begin >= end) continue;
    smt_axpy(stray, smt_slice(other, begin - i, end - begin),
             smt_slice(out, begin - first, end - begin));
    if (isnan(creal(stray))) spoiled = end;
    SMT_TRY(smt_report(context, "conv", (double)i / (double)strays.rows, (double)(end - begin)));
  }
  return SMT_OK;
}

/* Many finite ones take a convolution of their own, which goes only to the sums that hold one. */
static smt_status add_together(smt_context *context, smt_array strays, smt_array other,
                               smt_int first, smt_array out) {
  SMT_ARRAY(terms, context, out.type, out.rows, 1);
  SMT_TRY(smt_guarded_convolution(context, strays, other, first, terms));
  for (smt_int i = 0, done = first; i < strays.rows; i++) {
    smt_int begin = smt_max(i, done), end = smt_min(i + other.rows, first + out.rows);
    if (smt_get(strays, i) == 0 || begin >= end) continue;
    smt_axpy(1, smt_slice(terms, begin - first, end - begin),
             smt_slice(out, begin - first, end - begin));
    done = end;
  }
  return SMT_OK;
}

static smt_status convolve_apart(smt_context *context, smt_array x, double threshold,
                                 smt_array other, smt_int first, smt_array out) {
  SMT_ARRAY(parts, context, x.type, x.rows, 2);
  smt_array rest = smt_column(parts, 0), strays = smt_column(parts, 1);
  double count = 0;
  smt_zero(parts);
  for (smt_int i = 0; i < x.rows; i++) {
    bool stray = !(size_at(x, i) < threshold);
    smt_put(stray ? strays : rest, i, smt_get(x, i));
    count += stray;
  }
  SMT_TRY(smt_guarded_convolution(context, rest, other, first, out));
  bool many = isfinite(threshold) && count * (double)smt_min(other.rows, out.rows) >
                                         10 * smt_transform_work(x.rows + other.rows);
  return (many ? add_together : add_each)(context, strays, other, first, out);
}

/* The zero that stands in for an infinity of one must not meet an infinity of the other. */
static smt_status convolve_both_apart(smt_context *context, smt_array a, smt_array b, smt_int first,
                                      smt_array out) {
  SMT_ARRAY(parts, context, a.type, a.rows + b.rows, 2);
  smt_array rest = smt_column(parts, 0), strays = smt_column(parts, 1);
  smt_zero(parts);
  for (smt_int i = 0; i < parts.rows; i++) {
    smt_array x = i < a.rows ? smt_slice(a, i, 1) : smt_slice(b, i - a.rows, 1);
    smt_put(isfinite(size_at(x, 0)) ? rest : strays, i, smt_get(x, 0));
  }
  SMT_TRY(smt_guarded_convolution(context, smt_slice(rest, 0, a.rows),
                                  smt_slice(rest, a.rows, b.rows), first, out));
  SMT_TRY(add_each(context, smt_slice(strays, 0, a.rows), b, first, out));
  return add_each(context, smt_slice(strays, a.rows, b.rows), a, first, out);
}

smt_status smt_guarded_convolution(smt_context *context, smt_array a, smt_array b, smt_int first,
                                   smt_array out) {
  if (a.rows == 0 || b.rows == 0 || out.rows == 0) return smt_zero(out), SMT_OK;
  bool turned = out.rows < smt_min(a.rows, b.rows) ? a.rows < b.rows : a.rows > b.rows;
  smt_array kernel = turned ? b : a, x = turned ? a : b;
  SMT_TRY(smt_convolution(context, kernel, x, first, out));
  if (!smt_may_hold_strays(kernel, x, out)) return SMT_OK;
  double in_a = stray_threshold(a), in_b = stray_threshold(b);
  if (isinf(in_a + in_b)) return convolve_both_apart(context, a, b, first, out);
  if (in_a > 0) return convolve_apart(context, a, in_a, b, first, out);
  return in_b > 0 ? convolve_apart(context, b, in_b, a, first, out) : SMT_OK;
}

smt_status smt_plain_convolution(smt_context *context, smt_array a, smt_array b, smt_int first,
                                 smt_array out) {
  if (a.rows > b.rows) return smt_plain_convolution(context, b, a, first, out);
  smt_zero(out);
  for (smt_int top = first, last = first + out.rows; top < last; top += TILE) {
    smt_int bottom = smt_min(top + TILE, last);
    for (smt_int k = smt_max(0, top - b.rows + 1); k < smt_min(a.rows, bottom); k++) {
      smt_int begin = smt_max(top, k), count = smt_min(bottom, k + b.rows) - begin;
      smt_axpy(smt_get(a, k), smt_slice(b, begin - k, count), smt_slice(out, begin - first, count));
      if (k % TILE == 0)
        SMT_TRY(smt_report(context, "conv", (double)(top - first) / (double)out.rows,
                           TILE * (double)smt_min(a.rows, TILE)));
    }
  }
  return SMT_OK;
}
