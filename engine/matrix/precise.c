/* A and x are scaled and split into whole numbers and fractions (Ozaki, Ogita, Oishi and Rump):
 *
 *     A x = whole(A) whole(x) + whole(A) fraction(x) + fraction(A) x.
 *
 * The whole parts are short enough that rounding their product makes it exact. The other two terms
 * are small, and so are their errors. */
#include "matrix/precise.h"

/* Bits left free in the exact product, for the rounding errors of its transforms. */
enum { GUARD_BITS = 8 };

struct smt_split_matrix {
  smt_matrix *whole, *fraction;
  int bits, exponent; /* the two add up to A times 2^exponent */
};

static void destroy_split(void *object) {
  smt_release(((smt_split_matrix *)object)->whole);
  smt_release(((smt_split_matrix *)object)->fraction);
}

/* Returns the power of two that gives the largest entry of `scaled` that many bits. */
static int split(smt_array x, int bits, smt_array scaled, smt_array whole) {
  double largest = smt_largest(x);
  int exponent = largest > 0 && isfinite(largest) ? bits - 1 - ilogb(largest) : 0;
  smt_transfer(x, scaled);
  smt_scale_exponent(exponent, scaled);
  smt_transfer(scaled, whole);
  smt_round_whole(whole);
  return exponent;
}

smt_status smt_split_digits(smt_matrix *a, smt_split_matrix **result) {
  SMT_OBJECT(smt_split_matrix, self, a->context, destroy_split);
  SMT_TRY(smt_matrix_like(a, a->type, &self->whole));
  SMT_TRY(smt_matrix_like(a, a->type, &self->fraction));
  self->bits = (DBL_MANT_DIG - GUARD_BITS - ilogb((double)(a->rows + a->cols))) / 2;
  self->exponent = split(a->values, self->bits, self->fraction->values, self->whole->values);
  smt_axpy(-1, self->whole->values, self->fraction->values);
  *result = smt_retain(self);
  return SMT_OK;
}

smt_status smt_precise_residual(const smt_split_matrix *a, smt_array b, smt_array x, smt_array r) {
  SMT_ARRAY(parts, a->whole->context, x.type, x.rows, 2);
  SMT_ARRAY(term, a->whole->context, r.type, r.rows, 1);
  smt_array scaled = smt_column(parts, 0), part = smt_column(parts, 1);
  for (smt_int j = 0; j < x.cols; j++) {
    smt_array sum = smt_column(r, j);
    int exponent = a->exponent + split(smt_column(x, j), a->bits, scaled, part);
    smt_transfer(smt_column(b, j), sum);
    smt_scale_exponent(exponent, sum);
    SMT_TRY(smt_apply(a->whole, false, part, term));
    smt_round_whole(term);
    smt_axpy(-1, term, sum);
    smt_combine(1, scaled, -1, part);
    SMT_TRY(smt_apply(a->whole, false, part, term));
    smt_axpy(-1, term, sum);
    SMT_TRY(smt_apply(a->fraction, false, scaled, term));
    smt_axpy(-1, term, sum);
    smt_scale_exponent(-exponent, sum);
  }
  return SMT_OK;
}
