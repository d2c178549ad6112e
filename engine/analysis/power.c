/* Matrix powers: whole ones by products, and others as functions of a matrix. */
#include "analysis/matrix_function.h"

/* Up to this power the kinds that compose stay as they are. */
enum { LARGEST_UNEVALUATED = 32 };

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

static smt_status whole_power(smt_matrix *a, double exponent, smt_matrix **result) {
  if (exponent == 0) return smt_identity_like(a, result);
  if (exponent == 1) return smt_copy(a, result);
  if (exponent > 0) return positive_power(a, exponent, result);
  SMT_MATRIX(inverse);
  SMT_MATRIX(stored);
  SMT_TRY(smt_inverse(a, &inverse));
  SMT_TRY(smt_widen_to(inverse->kind->composes ? inverse->kind : smt_product_kind(a, a), inverse,
                       &stored));
  return positive_power(stored, -exponent, result);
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
