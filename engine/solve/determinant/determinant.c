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
  if (fabs(found->value.exponent) > 200 || !a->kind->slot || !smt_is_whole(a->values)) return;
  smt_complex value = smt_ldexp(found->value.mantissa, (int)found->value.exponent);
  smt_complex whole = SMT_MAKE(round(creal(value)) + 0.0, round(cimag(value)) + 0.0);
  if (whole != 0 && smt_abs(value) * found->error < 0.25) found->value = (smt_big_number){whole, 0};
}

/* The value is 0 for a singular matrix. */
static smt_status estimate_core(smt_matrix *a, bool parts, smt_determinant_estimate *result) {
  SMT_PROBLEM_OR_PARTS(problem, a, parts);
  smt_status status = smt_find_determinant(&problem, result);
  if (status == SMT_SINGULAR) *result = (smt_determinant_estimate){{0, 0}, 0, true};
  if (status != SMT_OK) return status == SMT_SINGULAR ? SMT_OK : status;
  result->error *= fmax(1, problem.system->noise / DBL_EPSILON);
  bool real = !smt_is_complex(problem.a->type);
  if (!real) SMT_TRY(smt_is_hermitian(problem.a, &real));
  if (real)
    result->value.mantissa =
        copysign(smt_abs(result->value.mantissa), creal(result->value.mantissa));
  if (problem.system->exponent == 0) round_if_whole(problem.a, result);
  return SMT_OK;
}

static smt_status estimate(smt_matrix *matrix, bool may_write_out,
                           smt_determinant_estimate *result) {
  *result = (smt_determinant_estimate){{1, 0}, 0, true};
  if (matrix->rows == 0) return SMT_OK;
  SMT_PEELED(a, matrix);
  smt_status status = estimate_core(a.core, true, result);
  SMT_TRY(status == SMT_NOT_APPLICABLE && may_write_out ? estimate_core(a.core, false, result)
                                                        : status);
  smt_big_number *value = &result->value;
  if (a.inverted) *value = (smt_big_number){1 / value->mantissa, -value->exponent};
  if (a.reversed && matrix->rows / 2 % 2 != 0) value->mantissa = 0 - value->mantissa;
  return SMT_OK;
}

smt_status smt_structured_determinant(smt_matrix *a, smt_determinant_estimate *result) {
  return estimate(a, false, result);
}

smt_status smt_include_determinant(smt_matrix *a, smt_int power,
                                   smt_determinant_estimate *product) {
  smt_determinant_estimate own;
  SMT_TRY(estimate(a, true, &own));
  if (own.value.mantissa == 0) return SMT_SINGULAR;
  smt_big_number raised = smt_big_power(own.value.mantissa, power);
  smt_big_multiply(&product->value, raised.mantissa);
  product->value.exponent += raised.exponent + (double)power * own.value.exponent;
  product->error += (double)power * own.error;
  return SMT_OK;
}

static smt_status big_determinant(smt_matrix *a, smt_big_number *result) {
  SMT_TRY(smt_require_square(a));
  smt_determinant_estimate found;
  SMT_TRY(estimate(a, true, &found));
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
  *logarithm = smt_big_logarithm(value);
  *phase = smt_to_scalar(smt_sign(value.mantissa));
  return SMT_OK;
}
