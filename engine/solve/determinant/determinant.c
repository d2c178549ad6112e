/* Determinants: products of eigenvalues, or of the pivots of the solver that suits the matrix. */
#include "matrix/periodic.h"
#include "solve/square/square.h"

static smt_status product_of_eigenvalues(const smt_problem *problem, smt_big_number *product) {
  SMT_MATRIX(eigenvalues);
  SMT_TRY(smt_periodic_eigenvalues(problem->a, &eigenvalues));
  double negligible = 8 * DBL_EPSILON * smt_largest(eigenvalues->values);
  *product = (smt_big_number){1, 0};
  for (smt_int k = 0; k < eigenvalues->rows; k++) {
    smt_complex value = smt_get(eigenvalues->values, k);
    if (smt_abs2(value) <= negligible * negligible) SMT_TRY(smt_test_regularity(problem));
    smt_big_multiply(product, value);
  }
  return problem->system->regularity == SMT_PROVED_SINGULAR ? SMT_SINGULAR : SMT_OK;
}

/* Recursions without pivoting are trusted on definite matrices only. */
static bool gives_determinant(const smt_route *route, const smt_problem *problem) {
  return route->has_pivots && (route->method != SMT_BY_LEVINSON || problem->system->hermitian);
}

static bool has_determinant(const smt_factor *factor) {
  return factor && factor->determinant.mantissa != 0;
}

static smt_status try_determinant(const smt_route *route, const smt_problem *problem,
                                  smt_factor **result) {
  SMT_LOCAL smt_factor *factor = NULL;
  SMT_TRY(smt_make_factor(route, problem, &factor));
  if (!has_determinant(factor)) return SMT_INACCURATE;
  smt_status status = smt_learn_condition(problem, factor);
  if (status == SMT_OK && !factor->large && !has_determinant(problem->system->factor))
    smt_replace(&problem->system->factor, factor);
  /* Pivots stay good where the inverse formula, which the estimate runs on, does not. */
  if (status == SMT_INACCURATE && route->method == SMT_BY_PIVOTED)
    status =
        smt_learn_condition(problem, &(smt_factor){.solve = smt_eliminate_anew, .route = route});
  return status == SMT_OK ? smt_give_factor(factor, result) : status;
}

/* The factor of the first route that is fit to give the determinant. */
static smt_status find_factor(const smt_problem *problem, smt_factor **result) {
  if (has_determinant(problem->system->factor))
    return smt_give_factor(problem->system->factor, result);
  for (const smt_route *route = smt_routes; route->factor; route++) {
    if (!smt_is_chosen(route, problem, SMT_BY_AUTO) || !gives_determinant(route, problem)) continue;
    smt_status status = try_determinant(route, problem, result);
    if (!smt_passes_turn(status)) return status;
    if (status == SMT_SINGULAR) SMT_TRY(smt_judge_zero_pivot(problem));
  }
  if (problem->system->regularity == SMT_PROVED_REGULAR) return smt_fail_singular(problem);
  static const smt_route last_resort = {
      .method = SMT_BY_DENSE, .factor = smt_lu_factor, .stable = true};
  return try_determinant(&last_resort, problem, result);
}

static smt_status of_problem(const smt_problem *problem, smt_big_number *result) {
  if (problem->a->kind->periodic) return product_of_eigenvalues(problem, result);
  if (smt_triangular_problem(problem)) {
    *result = smt_big_power(smt_at(problem->a, 0, 0), problem->a->rows);
    return SMT_OK;
  }
  SMT_LOCAL smt_factor *factor = NULL;
  SMT_TRY(find_factor(problem, &factor));
  *result = factor->determinant;
  if (factor->route->method == SMT_BY_PIVOTED && problem->system->hermitian) {
    smt_big_number better; /* by two digits, on ill-conditioned definite matrices */
    smt_status status = smt_schur(problem->a, (smt_array){0}, &better);
    if (status != SMT_NOT_DEFINITE) SMT_TRY(status);
    if (status == SMT_OK) *result = better;
  }
  if (problem->system->rcond < DBL_EPSILON)
    smt_warn_nearly_singular(problem->a, problem->system->rcond);
  return SMT_OK;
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
  SMT_PROBLEM(problem, a);
  smt_status status = of_problem(&problem, result);
  if (status == SMT_SINGULAR)
    *result = (smt_big_number){0, 0};
  else
    SMT_TRY(status);
  if (!smt_is_complex(problem.a->type) || problem.system->hermitian)
    result->mantissa = copysign(smt_abs(result->mantissa), creal(result->mantissa));
  result->exponent += (double)a->rows * problem.system->exponent;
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
