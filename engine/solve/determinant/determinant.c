/* The front of det and logdet: kinds that stand for others, the last rounding and the warnings. */
#include "solve/determinant/determinant.h"

/* Beyond an error of 1 the estimates only say that nothing is known of the smallest pivots. */
static void warn_of_error(const smt_matrix *a, double error) {
  smt_warn(a->context,
           "the " SMT_SIZE
           " matrix is nearly singular: the logarithm of its determinant may be off by %s %.0e",
           SMT_SIZE_OF(a), isfinite(error) ? "about" : "more than",
           isfinite(error) ? fmin(error, DBL_MAX_EXP * (double)a->rows) : 1);
}

/* A matrix of whole numbers has a whole determinant. */
static void round_if_whole(const smt_matrix *a, smt_determinant_estimate *found) {
  if (fabs(found->value.exponent) > 200 || !smt_is_whole(a->values)) return;
  smt_complex value = smt_ldexp(found->value.mantissa, (int)found->value.exponent);
  smt_complex whole = SMT_MAKE(round(creal(value)) + 0.0, round(cimag(value)) + 0.0);
  if (whole != 0 && smt_abs(value) * found->error < 0.25) found->value = (smt_big_number){whole, 0};
}

static smt_status big_determinant(smt_matrix *a, smt_big_number *result) {
  SMT_TRY(smt_require_square(a));
  *result = (smt_big_number){1, 0};
  if (a->rows == 0) return SMT_OK;
  if (a->kind->invert) {
    SMT_TRY(big_determinant(a->state, result));
    *result = (smt_big_number){1 / result->mantissa, -result->exponent};
    return SMT_OK;
  }
  if (a->kind->mirror) {
    SMT_MATRIX(mirrored);
    SMT_TRY(a->kind->mirror(a, &mirrored));
    SMT_TRY(big_determinant(mirrored, result));
    if (a->rows / 2 % 2 != 0) result->mantissa = 0 - result->mantissa;
    return SMT_OK;
  }
  SMT_MATRIX(stored);
  SMT_TRY(smt_with_slots(a, &stored));
  SMT_PROBLEM(problem, stored);
  smt_determinant_estimate found;
  smt_status status = smt_find_determinant(&problem, &found);
  *result = (smt_big_number){0, 0};
  if (status != SMT_OK) return status == SMT_SINGULAR ? SMT_OK : status;
  bool real = !smt_is_complex(stored->type);
  if (!real) SMT_TRY(smt_is_hermitian(stored, &real));
  if (real)
    found.value.mantissa = copysign(smt_abs(found.value.mantissa), creal(found.value.mantissa));
  round_if_whole(stored, &found);
  if (found.error > SMT_PROMISED_LOG_ERROR) warn_of_error(a, found.error);
  *result = found.value;
  return SMT_OK;
}

smt_status smt_determinant(smt_matrix *matrix, smt_scalar *determinant) {
  smt_big_number value;
  SMT_TRY(big_determinant(matrix, &value));
  smt_complex rounded = smt_ldexp(value.mantissa, (int)fmax(-9999, fmin(9999, value.exponent)));
  if (value.mantissa != 0 && (rounded == 0 || isinf(smt_abs(rounded))))
    smt_warn(matrix->context, "the determinant of the " SMT_SIZE " matrix %s; logdet has the range",
             SMT_SIZE_OF(matrix), rounded == 0 ? "underflows" : "overflows");
  *determinant = smt_to_scalar(rounded);
  return SMT_OK;
}

smt_status smt_log_determinant(smt_matrix *matrix, double *logarithm, smt_scalar *phase) {
  smt_big_number value;
  SMT_TRY(big_determinant(matrix, &value));
  *logarithm = log(smt_abs(value.mantissa)) + value.exponent * log(2);
  *phase = smt_to_scalar(smt_sign(value.mantissa));
  return SMT_OK;
}
