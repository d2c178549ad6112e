/* Finds the two generators of the inverse by iteration, with the optimal circulant as
 * preconditioner, in O(n log n) a step. */
#include "kinds/toeplitz/square/square.h"

/* The inverse formula multiplies the error of the generators by the condition number. */
static const double tolerance = 1e-13;
/* From this order, a brief try on both generators costs at most half as much as the doubling after
 * it. */
enum { WORTHWHILE_FROM = 8192, BRIEF_STEPS = 24 };

static smt_status factor_within(const smt_problem *problem, smt_int budget, smt_factor **result) {
  smt_matrix *a = problem->a;
  SMT_MATRIX(inverse);
  SMT_TRY(smt_own_preconditioner(a, &inverse));
  SMT_ARRAY(sides, problem->context, a->type, a->rows, 2);
  SMT_ARRAY(generators, problem->context, a->type, a->rows, 2);
  smt_generator_equations(a, sides);
  SMT_TRY(smt_iterate_columns(
      problem, (smt_iteration){inverse, budget, smt_drop_when_stalled, tolerance, true}, sides,
      generators));
  return smt_formula_factor(problem, generators, result);
}

static smt_status brief_factor(const smt_problem *problem, smt_factor **result) {
  return factor_within(problem, BRIEF_STEPS, result);
}
static smt_status long_factor(const smt_problem *problem, smt_factor **result) {
  return factor_within(problem, SMT_LONG_ITERATION, result);
}

static bool is_large(const smt_problem *p) { return p->a->rows >= WORTHWHILE_FROM; }
static bool replaces_tree(const smt_problem *p) { return is_large(p) && !smt_takes_loose_tree(p); }

const smt_route smt_brief_generator_route = {SMT_BY_ITERATIVE, brief_factor, NULL, is_large,
                                             .brief = true},
                smt_generator_route = {SMT_BY_ITERATIVE, long_factor,
                                       .is_worthwhile = replaces_tree};
