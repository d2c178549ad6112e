/* Pivoted elimination on a Toeplitz matrix: for the generators of its inverse, or, when that is too
 * ill conditioned to apply by formula, anew for each set of right-hand sides. */
#include "kinds/toeplitz/cauchy/cauchy.h"
#include "kinds/toeplitz/square/square.h"

/* The pivots are backward stable to about this. The solutions, as in Gauss-Jordan, are not. */
static const double pivot_error = 8 * DBL_EPSILON;

static smt_status eliminate(const smt_problem *problem, smt_array b, smt_array x,
                            smt_big_number *determinant) {
  smt_cauchy_blocks blocks = smt_blocks_of(problem->a);
  return smt_pivoted_solve(problem->context, &blocks, b, x, determinant);
}

/* Minutes of elimination deserve a quick exact test first. */
static smt_status look_for_low_rank(const smt_problem *problem) {
  return problem->a->rows > SMT_FULLY_TESTED ? smt_refuse_singular(problem) : SMT_OK;
}

/* The generators serve as probes of the determinant's error. A random one goes along, for singular
 * vectors that fade toward the ends. */
static smt_status generator_factor(const smt_problem *problem, smt_factor **result) {
  SMT_TRY(look_for_low_rank(problem));
  SMT_ARRAY(sides, problem->context, problem->a->type, problem->a->rows, 3);
  SMT_ARRAY(solved, problem->context, sides.type, sides.rows, sides.cols);
  smt_determinant_estimate determinant = {.stable = true};
  smt_generator_equations(problem->a, smt_columns(sides, 0, 2));
  smt_fill_probe(smt_column(sides, 2));
  SMT_TRY(eliminate(problem, sides, solved, &determinant.value));
  SMT_TRY(smt_probed_error(problem, sides, solved, pivot_error, &determinant.error));
  SMT_TRY(smt_formula_factor(problem, smt_columns(solved, 0, 2), result));
  (*result)->determinant = determinant;
  return SMT_OK;
}

static smt_status eliminate_anew(const smt_factor *factor, const smt_problem *problem, smt_array b,
                                 smt_array x) {
  smt_big_number determinant;
  return (void)factor, eliminate(problem, b, x, &determinant);
}

static smt_status forgetful_factor(const smt_problem *problem, smt_factor **result) {
  SMT_TRY(look_for_low_rank(problem));
  SMT_OBJECT(smt_factor, factor, problem->context, NULL);
  *factor = (smt_factor){.solve = eliminate_anew, .batched = true};
  return smt_give_factor(factor, result);
}

/* Orders at which an elimination takes about a second, and a quarter of a minute. */
enum { QUICK = 1 << 13, AFFORDABLE = 1 << 15 };

static bool replaces_tree(const smt_problem *p) {
  return smt_allows_quadratic_work(p) && !smt_takes_loose_tree(p);
}
static bool is_cheap_retry(const smt_problem *p) {
  return p->a->rows <= (smt_tight_tree_fits(p) ? QUICK : AFFORDABLE);
}

const smt_route smt_pivoted_route = {SMT_BY_PIVOTED,
                                     generator_factor,
                                     NULL,
                                     replaces_tree,
                                     .has_pivots = true,
                                     .redoes_determinant_to = AFFORDABLE},
                smt_pivoted_each_time_route = {SMT_BY_PIVOTED,
                                               forgetful_factor,
                                               NULL,
                                               smt_allows_quadratic_work,
                                               .conclusive = true,
                                               .is_cheap_retry = is_cheap_retry};
