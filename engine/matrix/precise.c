/* A and x are scaled and cut into slices: short whole numbers, and last what is left (Ozaki, Ogita,
 * Oishi and Rump). Rounding makes the product of two whole slices exact. The other products are
 * small, and so are their errors. The sum of them all carries its own rounding error along. */
#include "matrix/precise.h"

/* GUARD_BITS are left free in an exact product, for the rounding errors of its transforms. */
enum { GUARD_BITS = 8, MOST_SLICES = 6 };

struct smt_split_matrix {
  smt_matrix *slices[MOST_SLICES];
  int count, bits;
  int exponent; /* A times 2^exponent is the sum of slice k over 2^(k bits) */
};

static void destroy_split(void *object) {
  for (int k = 0; k < MOST_SLICES; k++) smt_release(((smt_split_matrix *)object)->slices[k]);
}

/* Copies x with so many bits before the point, and returns the power of two that took. */
static int start_slicing(smt_array x, int bits, smt_array rest) {
  double largest = smt_largest(x);
  int exponent = largest > 0 && isfinite(largest) ? bits - 1 - ilogb(largest) : 0;
  smt_transfer(x, rest);
  smt_scale_exponent(exponent, rest);
  return exponent;
}

static void take_slice(int bits, smt_array rest, smt_array slice) {
  smt_transfer(rest, slice);
  smt_round_whole(slice);
  smt_combine(-ldexp(1, bits), slice, ldexp(1, bits), rest);
}

smt_status smt_split_digits(smt_matrix *a, double gain, smt_split_matrix **result) {
  SMT_OBJECT(smt_split_matrix, self, a->context, destroy_split);
  self->bits = (DBL_MANT_DIG - GUARD_BITS - ilogb((double)(a->rows + a->cols))) / 2;
  self->count = (int)fmin(MOST_SLICES, 1 + ceil(log2(fmax(gain, 2)) / self->bits));
  for (int k = 0; k < self->count; k++) SMT_TRY(smt_matrix_like(a, a->type, self->slices + k));
  smt_array rest = self->slices[self->count - 1]->values;
  self->exponent = start_slicing(a->values, self->bits, rest);
  for (int k = 0; k + 1 < self->count; k++) take_slice(self->bits, rest, self->slices[k]->values);
  *result = smt_retain(self);
  return SMT_OK;
}

/* sum += scale term, for a power of two, with the error added to `lost` (Knuth's two-sum). */
static SMT_SIMD void accumulate(smt_int count, double scale, const double *term, double *sum,
                                double *lost) {
#pragma omp simd
  for (smt_int i = 0; i < count; i++) {
    double added = scale * term[i], total = sum[i] + added, part = total - sum[i];
    lost[i] += (sum[i] - (total - part)) + (added - part);
    sum[i] = total;
  }
}

static smt_status panel_residual(const smt_split_matrix *a, smt_array b, smt_array x, smt_array r) {
  smt_context *context = a->slices[0]->context;
  SMT_ARRAY(rest, context, x.type, x.rows, x.cols);
  SMT_ARRAY(slice, context, x.type, x.rows, x.cols);
  SMT_ARRAY(term, context, r.type, r.rows, r.cols);
  SMT_ARRAY(lost, context, r.type, r.rows, r.cols);
  SMT_SCRATCH(int, exponents, context, x.cols);
  smt_transfer(b, r);
  smt_zero(lost);
  for (smt_int j = 0; j < x.cols; j++) {
    exponents[j] = a->exponent + start_slicing(smt_column(x, j), a->bits, smt_column(rest, j));
    smt_scale_exponent(exponents[j], smt_column(r, j));
  }
  for (int last = a->count - 1, i = 0; i <= last; i++) {
    if (i < last) take_slice(a->bits, rest, slice);
    for (int k = 0; k <= last; k++) {
      SMT_TRY(smt_apply(a->slices[k], false, i < last ? slice : rest, term));
      if (i < last && k < last) smt_round_whole(term);
      accumulate(smt_length(smt_parts(r)), -ldexp(1, -(i + k) * a->bits), term.data, r.data,
                 lost.data);
    }
  }
  smt_axpy(1, lost, r);
  for (smt_int j = 0; j < x.cols; j++) smt_scale_exponent(-exponents[j], smt_column(r, j));
  return SMT_OK;
}

smt_status smt_precise_residual(const smt_split_matrix *a, smt_array b, smt_array x, smt_array r) {
  enum { PANEL = 64 };
  for (smt_int first = 0; first < x.cols; first += PANEL) {
    smt_int count = smt_min(PANEL, x.cols - first);
    SMT_TRY(panel_residual(a, smt_columns(b, first, count), smt_columns(x, first, count),
                           smt_columns(r, first, count)));
  }
  return SMT_OK;
}
