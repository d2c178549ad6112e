/* The dispatcher for square systems: algorithms, cheapest first, until one passes the check. */
#include "solve/square/square.h"

/* Crossovers, measured on first solves. */
enum {
  TINY = 24,           /* dense LU beats the transforms of the inverse formula */
  NARROW_BAND = 16,    /* band LU beats everything, in O(n) memory */
  SUPERFAST_FROM = 512 /* against Durbin's half of Levinson's recursion */
};

/* Below this estimate, rounding may be all that keeps a singular matrix from a zero pivot. */
static const double suspect_rcond = 1e-12;

static smt_int bandwidth(const smt_problem *p) {
  return p->system->band.lower + p->system->band.upper;
}

static bool periodic(const smt_problem *p) { return p->a->kind->periodic; }
static bool hermitian(const smt_problem *p) {
  return smt_toeplitz_problem(p) && p->system->hermitian;
}
static bool tiny(const smt_problem *p) { return p->a->rows <= TINY || smt_is_dense(p->a); }
static bool narrow(const smt_problem *p) { return bandwidth(p) <= NARROW_BAND; }
static bool large(const smt_problem *p) { return p->a->rows >= SUPERFAST_FROM; }
static bool huge(const smt_problem *p) {
  return p->a->rows >= SMT_ITERATIVE_FROM || smt_two_level_problem(p);
}

/* Band LU takes about n w^2 steps, against n^2 for Levinson's recursion and some 64 times that for
 * pivoted elimination. Those two go first if its factors would not fit. */
static bool band_within(const smt_problem *p, double least, double most) {
  double w = (double)bandwidth(p), n = (double)p->a->rows;
  return !narrow(p) && w * w > least * n && w * w <= most * n && 8 * w <= n &&
         smt_memory_allows(p->context, (2 * w + 16) * n * (double)smt_element_size(p->a->type));
}

static bool thin(const smt_problem *p) { return band_within(p, 0, 1); }
static bool wide_band(const smt_problem *p) { return band_within(p, 1, 64); }

/* A narrow band of huge order is never worth O(n^2) steps. */
static bool quadratic(const smt_problem *p) { return !narrow(p) || p->a->rows <= 1 << 16; }

/* The last resorts, where they take no more than a minute or so. */
static bool lu_in_reach(const smt_problem *p) {
  return !tiny(p) && p->a->rows <= 1 << (smt_two_level_problem(p) ? 12 : 14);
}
static bool svd_in_reach(const smt_problem *p) { return p->a->rows <= 1 << 12; }

static const smt_route routes[] = {
    {SMT_BY_SPECTRUM, smt_spectrum_factor, periodic, NULL},
    {SMT_BY_DENSE, smt_lu_factor, smt_any_problem, tiny},
    {SMT_BY_BANDED, smt_band_factor, smt_toeplitz_problem, narrow},
    {SMT_BY_TRIANGULAR, smt_triangular_factor, smt_triangular_problem, NULL},
    {SMT_BY_SUPERFAST, smt_superfast_factor, hermitian, large},
    {SMT_BY_ITERATIVE, smt_iterative_factor, smt_convolution_problem, huge},
    {SMT_BY_BANDED, smt_band_factor, smt_toeplitz_problem, thin},
    {SMT_BY_LEVINSON, smt_levinson_factor, smt_toeplitz_problem, quadratic},
    {SMT_BY_BANDED, smt_band_factor, smt_toeplitz_problem, wide_band},
    {SMT_BY_PIVOTED, smt_pivoted_factor, smt_toeplitz_problem, quadratic},
    {SMT_BY_PIVOTED, smt_pivoted_each_time, smt_toeplitz_problem, quadratic},
    {SMT_BY_DENSE, smt_lu_factor, smt_any_problem, lu_in_reach},
    {SMT_BY_SVD, smt_floored_svd_factor, smt_any_problem, svd_in_reach},
};

static bool is_chosen(const smt_route *route, const smt_problem *problem, smt_method method) {
  if (!route->applies(problem)) return false;
  if (method) return route->method == method;
  return !route->is_worthwhile || route->is_worthwhile(problem);
}

smt_status smt_fail_singular(const smt_problem *problem) {
  bool proved = problem->system->regularity == SMT_PROVED_SINGULAR;
  return SMT_FAIL(problem->context, SMT_SINGULAR, "the " SMT_SIZE " matrix is singular%s",
                  SMT_SIZE_OF(problem->a), proved ? "" : " to working precision");
}

static smt_status refuse_singular(const smt_problem *problem) {
  SMT_TRY(smt_test_regularity(problem));
  return problem->system->regularity == SMT_PROVED_SINGULAR ? smt_fail_singular(problem) : SMT_OK;
}

static smt_status make_factor(const smt_route *route, const smt_problem *problem,
                              smt_factor **factor) {
  /* Minutes of elimination deserve a quick look for a low rank first. */
  if (route->factor == smt_pivoted_factor && problem->a->rows > SMT_FULLY_TESTED)
    SMT_TRY(refuse_singular(problem));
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

static smt_status solve_with(const smt_problem *problem, smt_factor *factor, smt_array b,
                             smt_array x, smt_solve_info *info) {
  SMT_TRY(learn_condition(problem, factor));
  *info = (smt_solve_info){.method = smt_method_name(factor->route->method),
                           .rcond = problem->system->rcond};
  return smt_checked_solve(problem, factor, b, x, info);
}

static smt_status try_route(const smt_route *route, const smt_problem *problem, bool named,
                            smt_array b, smt_array x, smt_solve_info *info) {
  SMT_LOCAL smt_factor *factor = NULL;
  SMT_TRY(make_factor(route, problem, &factor));
  SMT_TRY(solve_with(problem, factor, b, x, info));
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
  return SMT_FAIL(context, status,
                  "the " SMT_SIZE " matrix is singular or too ill conditioned (%.250s); damp "
                  "regularizes it",
                  SMT_SIZE_OF(a), cause);
}

smt_status smt_solve_square(const smt_problem *problem, smt_method method, smt_array b, smt_array x,
                            smt_solve_info *info) {
  if (problem->system->regularity == SMT_PROVED_SINGULAR || smt_largest(problem->a->values) == 0) {
    problem->system->regularity = SMT_PROVED_SINGULAR;
    return smt_fail_singular(problem);
  }
  SMT_LOCAL smt_factor *kept = smt_retain(problem->system->factor);
  smt_status status = SMT_OK;
  if (kept && (!method || kept->route->method == method)) {
    status = solve_with(problem, kept, b, x, info);
    if (!smt_passes_turn(status)) return status;
  }
  for (const smt_route *route = routes; route < routes + SMT_COUNT(routes); route++) {
    if (!is_chosen(route, problem, method)) continue;
    status = try_route(route, problem, method != SMT_BY_AUTO, b, x, info);
    if (!smt_passes_turn(status)) return status;
    if (status == SMT_SINGULAR) SMT_TRY(judge_zero_pivot(problem));
    if (route->factor == smt_lu_factor && method) break; /* its second row would only repeat it */
  }
  return explain_failure(problem, method, status);
}

/* Recursions without pivoting are trusted on definite matrices only. */
static bool gives_determinant(const smt_route *route, const smt_problem *problem) {
  if (route->factor == smt_levinson_factor) return problem->system->hermitian;
  return route->factor != smt_iterative_factor && route->factor != smt_pivoted_each_time &&
         route->factor != smt_floored_svd_factor;
}

static bool has_determinant(const smt_factor *factor) {
  return factor && factor->determinant.mantissa != 0;
}

static smt_status try_determinant(const smt_route *route, const smt_problem *problem,
                                  smt_factor **result) {
  SMT_LOCAL smt_factor *factor = NULL;
  SMT_TRY(make_factor(route, problem, &factor));
  if (!has_determinant(factor)) return SMT_INACCURATE;
  smt_status status = learn_condition(problem, factor);
  if (status == SMT_OK && !factor->large && !has_determinant(problem->system->factor))
    smt_replace(&problem->system->factor, factor);
  /* Pivots stay good where the inverse formula, which the estimate runs on, does not. */
  if (status == SMT_INACCURATE && route->factor == smt_pivoted_factor)
    status = learn_condition(problem, &(smt_factor){.solve = smt_eliminate_anew});
  return status == SMT_OK ? smt_give_factor(factor, result) : status;
}

smt_status smt_determinant_factor(const smt_problem *problem, smt_factor **result) {
  if (has_determinant(problem->system->factor))
    return smt_give_factor(problem->system->factor, result);
  for (const smt_route *route = routes; route < routes + SMT_COUNT(routes); route++) {
    if (!is_chosen(route, problem, SMT_BY_AUTO) || !gives_determinant(route, problem)) continue;
    smt_status status = try_determinant(route, problem, result);
    if (!smt_passes_turn(status)) return status;
    if (status == SMT_SINGULAR) SMT_TRY(judge_zero_pivot(problem));
  }
  if (problem->system->regularity == SMT_PROVED_REGULAR) return smt_fail_singular(problem);
  static const smt_route last_resort = {SMT_BY_DENSE, smt_lu_factor, smt_any_problem, NULL};
  return try_determinant(&last_resort, problem, result);
}
