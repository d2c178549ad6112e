/* Matrix powers: whole ones by products, and others as functions of a matrix.
 *
 * A power can be far smaller than the power of the norm, and then the errors of fast products swamp
 * it. So one that is written out is compared with repeated products on a probe. If they differ it
 * is done again by dense products, whose errors follow the entries, and then warned of. */
#include "analysis/matrix_function.h"
#include "solve/eigenbasis.h"

/* Up to this power the kinds that compose stay as they are. */
enum { LARGEST_UNEVALUATED = 32 };
static const double doubtful_error = 1e-6;

static smt_status multiply_in_place(smt_matrix *left, smt_matrix **right) {
  smt_matrix *product = NULL;
  SMT_TRY(smt_multiply(left, *right, &product));
  smt_release(*right);
  *right = product;
  return smt_report(product->context, "power", 0, 100 * (double)product->values.rows);
}

/* A structured product costs n^2 log n against the n^3 of a squaring, so it serves small powers. */
static smt_status positive_power(smt_matrix *a, double exponent, smt_matrix **result) {
  SMT_MATRIX(power);
  SMT_MATRIX(square);
  SMT_TRY(a->kind->composes && exponent <= LARGEST_UNEVALUATED
              ? smt_give(a, &square)
              : smt_widen_to(smt_product_kind(a, a), a, &square));
  if (square != a &&
      exponent * 60 * log2((double)a->rows + 2) <= (double)a->rows * log2(exponent)) {
    for (smt_int k = 1; k < (smt_int)exponent; k++) SMT_TRY(multiply_in_place(a, &square));
    return smt_give(square, result);
  }
  for (;;) {
    if (fmod(exponent, 2) != 0)
      SMT_TRY(power ? multiply_in_place(square, &power) : smt_give(square, &power));
    exponent = floor(exponent / 2);
    if (exponent == 0) return smt_give(power, result);
    SMT_TRY(multiply_in_place(square, &square));
  }
}

/* Repeated products cost less than the power up to an exponent of the order. Beyond that, the
 * probe meets the power of a copy whose last digits are changed. */
static smt_status other_image(smt_matrix *a, double exponent, smt_array x, smt_array y) {
  if (exponent <= fmax(LARGEST_UNEVALUATED, (double)a->rows)) {
    for (int k = 0; k < (int)exponent; k++) {
      SMT_TRY(smt_apply(a, false, x, y));
      smt_transfer(y, x);
    }
    return SMT_OK;
  }
  SMT_MATRIX(changed);
  SMT_MATRIX(power);
  SMT_TRY(smt_full(a, &changed));
  smt_generator generator = {0};
  for (smt_int k = 0; k < changed->slot_count; k++)
    smt_put(changed->values, k,
            smt_get(changed->values, k) *
                (1 + copysign(DBL_EPSILON, smt_uniform(&generator) - 0.5)));
  SMT_TRY(positive_power(changed, exponent, &power));
  return smt_apply(power, false, x, y);
}

static smt_status find_error(smt_matrix *a, double exponent, smt_matrix *power, double *error) {
  SMT_ARRAY(work, a->context, power->type, a->rows, 3);
  smt_array x = smt_column(work, 0), direct = smt_column(work, 1), other = smt_column(work, 2);
  smt_fill_probe(x);
  SMT_TRY(smt_apply(power, false, x, direct));
  SMT_TRY(other_image(a, exponent, x, other));
  smt_axpy(-1, direct, other);
  double gap = smt_norm2(other); /* an overflow shows in the result, and so does an underflow */
  *error = gap < DBL_MIN || !smt_is_finite(direct) ? 0 : 4 * gap / smt_norm2(direct);
  return SMT_OK;
}

/* Whole numbers below 2^53 have exact sums and products. */
static smt_status is_exact(smt_matrix *dense, double exponent, bool *exact) {
  double norm = INFINITY;
  if (smt_is_whole(dense->values)) SMT_TRY(smt_column_norm(dense, &norm));
  return *exact = pow(norm, exponent) < 0x1p53, SMT_OK;
}

static smt_status checked_power(smt_matrix *matrix, double exponent, smt_matrix **result) {
  bool unevaluated = matrix->kind->composes && exponent <= LARGEST_UNEVALUATED;
  if (unevaluated || exponent == 1 || smt_eigenbasis_of(matrix) || smt_is_empty(matrix))
    return positive_power(matrix, exponent, result);
  SMT_MATRIX(known);
  SMT_MATRIX(a);
  SMT_MATRIX(power);
  SMT_TRY(smt_with_known_type(matrix, &known));
  SMT_TRY(smt_with_type(known, smt_as_double(known->type), &a));
  SMT_TRY(positive_power(a, exponent, &power));
  double error;
  SMT_TRY(find_error(a, exponent, power, &error));
  if (error <= doubtful_error) return smt_give(power, result);
  bool exact;
  if (!smt_is_dense(a)) {
    SMT_MATRIX(dense);
    SMT_TRY(smt_full(a, &dense));
    return checked_power(dense, exponent, result);
  }
  SMT_TRY(is_exact(a, exponent, &exact));
  if (!exact)
    smt_warn(a->context,
             "the terms of this power of the " SMT_SIZE
             " matrix cancel: it is accurate only to about %.0e",
             SMT_SIZE_OF(a), fmin(1, error));
  return smt_give(power, result);
}

static smt_status whole_power(smt_matrix *a, double exponent, smt_matrix **result) {
  if (exponent == 0) return smt_identity_like(a, result);
  if (exponent == 1) return smt_copy(a, result);
  if (exponent > 0) return checked_power(a, exponent, result);
  SMT_MATRIX(inverse);
  SMT_MATRIX(stored);
  SMT_TRY(smt_inverse(a, &inverse));
  SMT_TRY(smt_widen_to(inverse->kind->composes ? inverse->kind : smt_product_kind(a, a), inverse,
                       &stored));
  return checked_power(stored, -exponent, result);
}

smt_status smt_power(smt_matrix *base, smt_matrix *exponent, smt_matrix **result) {
  SMT_TRY(smt_require_same_context(base, exponent));
  if (smt_is_scalar(base) && smt_is_scalar(exponent))
    return smt_entrywise(SMT_POWER, base, exponent, result);
  bool scalar_is_base = smt_is_scalar(base);
  smt_matrix *a = scalar_is_base ? exponent : base, *scalar = scalar_is_base ? base : exponent;
  if (!smt_is_scalar(scalar) || a->rows != a->cols)
    return SMT_FAIL(a->context, SMT_SIZE_MISMATCH,
                    "a matrix power takes a square matrix and a scalar, not " SMT_SIZE
                    " and " SMT_SIZE "; A:power(B) is the entrywise one",
                    SMT_SIZE_OF(base), SMT_SIZE_OF(exponent));
  smt_scalar value;
  SMT_TRY(smt_entry(scalar, 0, 0, &value));
  if (!isfinite(value.re) || !isfinite(value.im))
    return SMT_FAIL(a->context, SMT_NOT_FINITE, "the scalar is not finite");
  smt_type precision = smt_as_real(smt_mixed(a->type, scalar->type));
  if (scalar_is_base || value.im != 0 || value.re != floor(value.re))
    return smt_matrix_function(a, (smt_function){smt_from_scalar(value), scalar_is_base}, precision,
                               result);
  SMT_MATRIX(power);
  bool hermitian;
  SMT_TRY(smt_is_hermitian(a, &hermitian));
  SMT_TRY(whole_power(a, value.re, &power));
  if (hermitian && power->kind->slot && (fabs(value.re) > 1 || smt_is_dense(power)))
    smt_make_hermitian(power);
  return smt_with_type(power, smt_mixed(power->type, precision), result);
}
