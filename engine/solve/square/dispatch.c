/* The dispatcher for square systems: algorithms, cheapest first, until one passes the check. */
#include "solve/square/square.h"

/* Below this estimate, rounding may be all that keeps a singular matrix from a zero pivot. */
static const double suspect_rcond = 1e-12;

const smt_route *const *smt_square_routes(const smt_matrix *a) {
  static const smt_route *const generic[] = {
      &smt_dense_triangular_route, &smt_small_lu_route,     &smt_lu_route, &smt_svd_route,
      &smt_iteration_route,        &smt_equilibrated_route, NULL};
  return smt_algorithms_of(a)->square ? smt_algorithms_of(a)->square : generic;
}

smt_status smt_fail_indefinite(const smt_matrix *a, smt_int order) {
  return SMT_FAIL(a->context, SMT_NOT_DEFINITE,
                  "the " SMT_SIZE " matrix is not positive definite to working precision: see its "
                  "leading minor of order " SMT_INT,
                  SMT_SIZE_OF(a), order);
}

smt_status smt_fail_singular(const smt_problem *problem) {
  bool proved = problem->system->regularity == SMT_PROVED_SINGULAR;
  return SMT_FAIL(problem->context, SMT_SINGULAR, "the " SMT_SIZE " matrix is singular%s",
                  SMT_SIZE_OF(problem->a), proved ? "" : " to working precision");
}

smt_status smt_refuse_singular(const smt_problem *problem) {
  SMT_TRY(smt_test_regularity(problem));
  return problem->system->regularity == SMT_PROVED_SINGULAR ? smt_fail_singular(problem) : SMT_OK;
}

/* The first factor of a matrix also gives its condition, which exposes a singular matrix even when
 * the right-hand side happens to lie in its range. */
static smt_status learn_condition(const smt_problem *problem, const smt_factor *factor) {
  smt_system *system = problem->system;
  if (system->rcond < 0) SMT_TRY(smt_estimate_rcond(problem, factor, &system->rcond));
  return system->rcond < suspect_rcond ? smt_refuse_singular(problem) : SMT_OK;
}

typedef struct search {
  smt_attempt attempt;
  smt_array b, x;
  smt_solve_info_ex *info;
} search;

static smt_status solve_with(const search *self, smt_factor *factor) {
  const smt_problem *problem = self->attempt.problem;
  SMT_TRY(learn_condition(problem, factor));
  *self->info = (smt_solve_info_ex){.method = smt_method_name(factor->route->method),
                                    .rcond = problem->system->rcond};
  SMT_TRY(smt_checked_solve(problem, factor, self->b, self->x, self->info));
  return self->attempt.method
             ? SMT_OK
             : smt_stable_retry(problem, factor->route, self->b, self->x, self->info);
}

static smt_status try_route(smt_attempt *attempt, const smt_route *route) {
  smt_system *system = attempt->problem->system;
  SMT_LOCAL smt_factor *factor = NULL;
  smt_status status = smt_make_factor(route, attempt->problem, &factor);
  if (status == SMT_OK) status = solve_with((search *)attempt, factor);
  if (status == SMT_OK && !factor->large && (!attempt->method || !system->factor))
    smt_replace(&system->factor, factor);
  /* A zero pivot ends the search, unless exact arithmetic blames rounding for it. */
  if (status == SMT_SINGULAR) SMT_TRY(smt_test_regularity(attempt->problem));
  if (status != SMT_NOT_APPLICABLE)
    attempt->stalled = status == SMT_INACCURATE && route->method == SMT_BY_ITERATIVE;
  attempt->over = status == SMT_RANK_DEFICIENT ||
                  (status == SMT_SINGULAR && system->regularity != SMT_PROVED_REGULAR);
  return status;
}

static smt_status explain_failure(const smt_attempt *attempt, smt_status status) {
  smt_context *context = attempt->problem->context;
  const smt_matrix *a = attempt->problem->a;
  smt_method method = attempt->method;
  if (attempt->tried == 0)
    return SMT_FAIL(
        context, SMT_BAD_ARGUMENT, "method \"%s\" does not apply to this " SMT_SIZE " %s matrix%s",
        smt_method_name(method), SMT_SIZE_OF(a), a->kind->name,
        method == SMT_BY_SUPERFAST ? ", which must be Hermitian positive definite" : "");
  if (status == SMT_NOT_DEFINITE) return status;
  if (status == SMT_SINGULAR && attempt->over) return smt_fail_singular(attempt->problem);
  char cause[SMT_MESSAGE_SIZE];
  memcpy(cause, context->message, sizeof cause);
  SMT_TRY(smt_refuse_singular(attempt->problem));
  if (method)
    return SMT_FAIL(context, status == SMT_NOT_APPLICABLE ? SMT_INACCURATE : status,
                    "method \"%s\" failed on the " SMT_SIZE " matrix: %.250s",
                    smt_method_name(method), SMT_SIZE_OF(a), cause);
  if (attempt->stalled)
    return SMT_FAIL(context, SMT_INACCURATE,
                    "no convergence on the " SMT_SIZE
                    " %s matrix (%.200s); give precond a matrix near it that is quick to solve "
                    "with, or use damp if it may be singular",
                    SMT_SIZE_OF(a), a->kind->name, cause);
  return SMT_FAIL(context, SMT_INACCURATE,
                  "the " SMT_SIZE " matrix is singular or too ill conditioned (%.250s); damp "
                  "regularizes it",
                  SMT_SIZE_OF(a), cause);
}

smt_status smt_solve_square(const smt_problem *problem, smt_method method, smt_array b, smt_array x,
                            smt_solve_info_ex *info) {
  static const smt_route *const given[] = {&smt_given_iteration_route, NULL};
  if (problem->system->regularity == SMT_PROVED_SINGULAR) return smt_fail_singular(problem);
  search self = {{.run = try_route, .problem = problem, .method = method}, b, x, info};
  SMT_LOCAL smt_factor *kept = smt_retain(problem->system->factor);
  smt_status status = SMT_NOT_APPLICABLE;
  if (problem->preconditioner)
    status = smt_try_routes(given, &self.attempt);
  else if (kept && (!method || kept->route->method == method))
    status = solve_with(&self, kept);
  if (smt_passes_turn(status) && !self.attempt.over)
    status = smt_try_routes(smt_square_routes(problem->a), &self.attempt);
  return smt_passes_turn(status) ? explain_failure(&self.attempt, status) : status;
}
