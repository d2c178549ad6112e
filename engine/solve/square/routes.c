/* The routes for square systems, cheapest first, and when each is worth trying. */
#include "solve/square/square.h"

/* Crossovers, measured on first solves. */
enum {
  TINY = 24,           /* dense LU beats the transforms of the inverse formula */
  NARROW_BAND = 16,    /* band LU beats everything, in O(n) memory */
  SUPERFAST_FROM = 512 /* against Durbin's half of Levinson's recursion */
};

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

// clang-format off
const smt_route smt_routes[] = {
  {.method = SMT_BY_SPECTRUM, .factor = smt_spectrum_factor, .applies = periodic,
   .stable = true, .conclusive = true},
  {.method = SMT_BY_TRIANGULAR, .factor = smt_triangular_factor, .applies = smt_triangular_problem,
   .entrywise = true},
  {.method = SMT_BY_TRIANGULAR, .factor = smt_dense_triangular_factor,
   .applies = smt_dense_triangular_problem, .entrywise = true},
  {.method = SMT_BY_DENSE, .factor = smt_lu_factor, .applies = smt_any_problem,
   .is_worthwhile = tiny, .stable = true, .conclusive = true, .has_pivots = true},
  {.method = SMT_BY_BANDED, .factor = smt_band_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = narrow, .stable = true, .conclusive = true, .has_pivots = true},
  {.method = SMT_BY_SUPERFAST, .factor = smt_superfast_factor, .applies = hermitian,
   .is_worthwhile = large, .has_pivots = true},
  {.method = SMT_BY_ITERATIVE, .factor = smt_iterative_factor, .applies = smt_convolution_problem,
   .is_worthwhile = huge},
  {.method = SMT_BY_BANDED, .factor = smt_band_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = thin, .stable = true, .conclusive = true, .has_pivots = true,
   .second_try = true},
  {.method = SMT_BY_LEVINSON, .factor = smt_levinson_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = quadratic},
  {.method = SMT_BY_BANDED, .factor = smt_band_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = wide_band, .stable = true, .conclusive = true, .has_pivots = true,
   .second_try = true},
  {.method = SMT_BY_PIVOTED, .factor = smt_pivoted_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = quadratic, .has_pivots = true, .slow = true},
  {.method = SMT_BY_PIVOTED, .factor = smt_pivoted_each_time, .applies = smt_toeplitz_problem,
   .is_worthwhile = quadratic, .conclusive = true, .slow = true},
  {.method = SMT_BY_DENSE, .factor = smt_lu_factor, .applies = smt_any_problem,
   .is_worthwhile = lu_in_reach, .stable = true, .conclusive = true, .has_pivots = true,
   .second_try = true},
  {.method = SMT_BY_SVD, .factor = smt_floored_svd_factor, .applies = smt_any_problem,
   .is_worthwhile = svd_in_reach, .stable = true, .conclusive = true},
  {0},
};
// clang-format on

bool smt_is_chosen(const smt_route *route, const smt_problem *problem, smt_method method) {
  if (!route->applies(problem)) return false;
  if (method != SMT_BY_AUTO) return route->method == method && !route->second_try;
  return !route->is_worthwhile || route->is_worthwhile(problem);
}
