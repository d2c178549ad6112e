/* The dispatcher for least squares, minimum-norm and damped problems, and for pseudoinverses. */
#include "solve/least_squares/least_squares.h"

typedef struct search {
  smt_attempt attempt;
  smt_array b, x;
  smt_solve_info_ex *info;
} search;

static smt_status solve_with(const search *self, const smt_corrector *corrector) {
  const smt_problem *problem = self->attempt.problem;
  double ratio = corrector->smallest / hypot(problem->system->norm, problem->damp);
  double tolerance = corrector->rank_tolerance > 0 ? corrector->rank_tolerance
                                                   : smt_rounding_tolerance(problem->a);
  if (!(ratio > fmax(corrector->least_trusted, tolerance)))
    return corrector->least_trusted > 0
               ? SMT_FAIL(problem->context, SMT_INACCURATE,
                          "it is rank deficient, or its condition number is beyond %.0e",
                          1 / corrector->least_trusted)
               : SMT_RANK_DEFICIENT;
  *self->info = (smt_solve_info_ex){.method = smt_method_name(corrector->factor.route->method),
                                    .rcond = fmin(1, ratio)};
  return smt_checked_tall_solve(problem, corrector, self->b, self->x, self->info);
}

static smt_status try_route(smt_attempt *attempt, const smt_route *route) {
  const smt_problem *problem = attempt->problem;
  SMT_LOCAL smt_factor *factor = NULL;
  smt_status status = smt_make_factor(route, problem, &factor);
  smt_corrector *corrector = (smt_corrector *)factor;
  if (status == SMT_OK)
    corrector->damp = problem->damp, status = smt_estimate_smallest(problem, corrector);
  if (status == SMT_OK) status = solve_with((search *)attempt, corrector);
  if (status == SMT_OK && !factor->large) smt_replace(&problem->system->corrector, factor);
  attempt->over = status == SMT_RANK_DEFICIENT;
  if (status != SMT_NOT_APPLICABLE) attempt->stalled = route->method == SMT_BY_ITERATIVE;
  return status;
}

static smt_status explain_failure(const smt_problem *problem, smt_method method, bool stalled,
                                  smt_status status) {
  const smt_matrix *a = problem->a;
  const char *remedy = problem->damp > 0 ? "a larger damp" : "damp (Tikhonov regularization)";
  bool dense_fits = smt_qr_work(problem) <= SMT_LONGEST_QR / 10 &&
                    smt_memory_allows(a->context, 6 * (double)smt_element_size(a->type) *
                                                      (double)a->rows * (double)a->cols);
  const char *other = dense_fits ? "method \"svd\"" : "smt.lsqr, which settles for a given tol";
  if (status == SMT_BAD_ARGUMENT)
    return SMT_FAIL(a->context, status,
                    "method \"%s\" does not apply to %s with this " SMT_SIZE " %s matrix",
                    smt_method_name(method), problem->damp > 0 ? "damping" : "least squares",
                    SMT_SIZE_OF(a), a->kind->name);
  if (status == SMT_RANK_DEFICIENT || status == SMT_SINGULAR)
    return SMT_FAIL(a->context, SMT_RANK_DEFICIENT,
                    "the " SMT_SIZE " matrix is rank deficient; use %s or %s", SMT_SIZE_OF(a),
                    remedy, other);
  if (stalled && !dense_fits)
    return SMT_FAIL(a->context, SMT_INACCURATE,
                    "no convergence on the " SMT_SIZE " %s matrix (%.200s); use %s", SMT_SIZE_OF(a),
                    a->kind->name, a->context->message, other);
  return SMT_FAIL(a->context, SMT_INACCURATE,
                  "method \"%s\" failed on the " SMT_SIZE " matrix: %.200s; use %s or %s",
                  smt_method_name(method), SMT_SIZE_OF(a), a->context->message, remedy, other);
}

static smt_status solve_by_pseudoinverse(const smt_problem *problem, smt_method method, smt_array b,
                                         smt_array x, smt_solve_info_ex *info) {
  smt_matrix *a = problem->a;
  SMT_LOCAL smt_factor *factor = NULL;
  SMT_TRY((smt_eigenbasis_of(a) ? smt_eigenbasis_pseudoinverse : smt_svd_pseudoinverse)(problem,
                                                                                        &factor));
  *info = (smt_solve_info_ex){.method = smt_method_name(method), .rcond = factor->rcond};
  if (smt_is_plain_square(problem) && !((smt_pseudoinverse *)factor)->truncated)
    return smt_checked_solve(problem, factor, b, x, info);
  SMT_TRY(factor->solve(factor, problem, b, x));
  SMT_TRY(smt_measure_tall_answer(problem, b, x, info));
  if (info->backward_error <= smt_rank_tolerance(problem) + 32 * DBL_EPSILON) return SMT_OK;
  return SMT_FAIL(a->context, SMT_INACCURATE,
                  "the pseudoinverse of the " SMT_SIZE " matrix leaves a backward error of %.1e",
                  SMT_SIZE_OF(a), info->backward_error);
}

smt_status smt_solve_tall(const smt_problem *problem, smt_method method, smt_array b, smt_array x,
                          smt_solve_info_ex *info) {
  if (method == SMT_BY_SVD) return solve_by_pseudoinverse(problem, SMT_BY_SVD, b, x, info);
  const smt_eigenbasis *basis = smt_eigenbasis_of(problem->a);
  if (basis && (!method || method == basis->method))
    return solve_by_pseudoinverse(problem, basis->method, b, x, info);
  SMT_TRY(smt_estimate_norm(problem));
  if (problem->system->norm == 0 && problem->damp == 0)
    return explain_failure(problem, method, false, SMT_RANK_DEFICIENT);
  static const smt_route *const stored[] = {&smt_small_qr_route, &smt_qr_route, NULL},
                                *const composite[] = {&smt_normal_iteration_route, NULL};
  const smt_route *const *routes = smt_algorithms_of(problem->a)->tall;
  search self = {{.run = try_route, .problem = problem, .method = method}, b, x, info};
  SMT_LOCAL smt_corrector *kept = smt_retain(problem->system->corrector);
  smt_status status = SMT_NOT_APPLICABLE;
  if (kept && kept->damp == problem->damp && (!method || kept->factor.route->method == method))
    status = solve_with(&self, kept);
  if (smt_passes_turn(status))
    status = smt_try_routes(routes                   ? routes
                            : smt_is_stored(problem) ? stored
                                                     : composite,
                            &self.attempt);
  if (!smt_passes_turn(status)) return status;
  return explain_failure(problem, method, self.attempt.stalled,
                         self.attempt.tried > 0 ? status : SMT_BAD_ARGUMENT);
}
