/* The dispatcher for square systems: algorithms, cheapest first, until one passes the check. */
#include "solve/square/square.h"

/* Below this estimate, rounding may be all that keeps a singular matrix from a zero pivot. */
static const double suspect_rcond = 1e-12;

smt_status smt_fail_singular(const smt_problem *problem) {
  bool proved = problem->system->regularity == SMT_PROVED_SINGULAR;
  return SMT_FAIL(problem->context, SMT_SINGULAR, "the " SMT_SIZE " matrix is singular%s",
                  SMT_SIZE_OF(problem->a), proved ? "" : " to working precision");
}

static smt_status refuse_singular(const smt_problem *problem) {
  SMT_TRY(smt_test_regularity(problem));
  return problem->system->regularity == SMT_PROVED_SINGULAR ? smt_fail_singular(problem) : SMT_OK;
}

smt_status smt_make_factor(const smt_route *route, const smt_problem *problem,
                           smt_factor **factor) {
  /* Minutes of elimination deserve a quick look for a low rank first. */
  if (route->slow && problem->a->rows > SMT_FULLY_TESTED) SMT_TRY(refuse_singular(problem));
  SMT_TRY(route->factor(problem, factor));
  (*factor)->route = route;
  return SMT_OK;
}

/* The first factor of a matrix also gives its condition, which exposes a singular matrix even when
 * the right-hand side happens to lie in its range. */
static smt_status learn_condition(const smt_problem *problem, const smt_factor *factor) {
  smt_system *system = problem->system;
  if (system->rcond < 0) SMT_TRY(smt_estimate_rcond(problem, factor, &system->rcond));
  return system->rcond < suspect_rcond ? refuse_singular(problem) : SMT_OK;
}

static smt_status solve_with(const smt_problem *problem, smt_factor *factor, bool named,
                             smt_array b, smt_array x, smt_solve_info_ex *info) {
  SMT_TRY(learn_condition(problem, factor));
  *info = (smt_solve_info_ex){.method = smt_method_name(factor->route->method),
                              .rcond = problem->system->rcond};
  SMT_TRY(smt_checked_solve(problem, factor, b, x, info));
  return named ? SMT_OK : smt_seek_second_opinion(problem, factor->route, b, x, info);
}

static smt_status try_route(const smt_route *route, const smt_problem *problem, bool named,
                            smt_array b, smt_array x, smt_solve_info_ex *info) {
  SMT_LOCAL smt_factor *factor = NULL;
  SMT_TRY(smt_make_factor(route, problem, &factor));
  SMT_TRY(solve_with(problem, factor, named, b, x, info));
  if (!factor->large && (!named || !problem->system->factor))
    smt_replace(&problem->system->factor, factor);
  return SMT_OK;
}

/* A zero pivot ends the search, unless exact arithmetic blames rounding for it. */
static smt_status judge_zero_pivot(const smt_problem *problem) {
  SMT_TRY(smt_test_regularity(problem));
  return problem->system->regularity == SMT_PROVED_REGULAR ? SMT_OK : smt_fail_singular(problem);
}

static smt_status explain_failure(const smt_problem *problem, smt_method method,
                                  smt_status status) {
  smt_context *context = problem->context;
  const smt_matrix *a = problem->a;
  if (status == SMT_OK)
    return SMT_FAIL(
        context, SMT_BAD_ARGUMENT, "method \"%s\" does not apply to this " SMT_SIZE " %s matrix%s",
        smt_method_name(method), SMT_SIZE_OF(a), a->kind->name,
        method == SMT_BY_SUPERFAST ? ", which must be Hermitian positive definite" : "");
  if (status == SMT_NOT_DEFINITE) return status;
  char cause[SMT_MESSAGE_SIZE];
  memcpy(cause, context->message, sizeof cause);
  SMT_TRY(refuse_singular(problem));
  if (method)
    return SMT_FAIL(context, status, "method \"%s\" failed on the " SMT_SIZE " matrix: %.250s",
                    smt_method_name(method), SMT_SIZE_OF(a), cause);
  return SMT_FAIL(context, SMT_INACCURATE,
                  "the " SMT_SIZE " matrix is singular or too ill conditioned (%.250s); damp "
                  "regularizes it",
                  SMT_SIZE_OF(a), cause);
}

smt_status smt_solve_square(const smt_problem *problem, smt_method method, smt_array b, smt_array x,
                            smt_solve_info_ex *info) {
  if (problem->system->regularity == SMT_PROVED_SINGULAR || smt_entry_size(problem->a) == 0) {
    problem->system->regularity = SMT_PROVED_SINGULAR;
    return smt_fail_singular(problem);
  }
  SMT_LOCAL smt_factor *kept = smt_retain(problem->system->factor);
  smt_status status = SMT_OK;
  if (kept && !problem->preconditioner && (!method || kept->route->method == method)) {
    status = solve_with(problem, kept, method != SMT_BY_AUTO, b, x, info);
    if (!smt_passes_turn(status)) return status;
  }
  for (const smt_route *route = smt_routes; route->factor; route++) {
    if (!smt_is_chosen(route, problem, method)) continue;
    status = try_route(route, problem, method != SMT_BY_AUTO, b, x, info);
    if (!smt_passes_turn(status)) return status;
    if (status == SMT_SINGULAR) SMT_TRY(judge_zero_pivot(problem));
    if (status == SMT_RANK_DEFICIENT) break;
  }
  return explain_failure(problem, method, status);
}
