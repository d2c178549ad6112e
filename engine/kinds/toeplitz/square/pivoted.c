/* Pivoted elimination on a Toeplitz matrix: for the generators of its inverse, or, when that is too
 * ill conditioned to apply by formula, anew for each set of right-hand sides. */
#include "kinds/toeplitz/cauchy/cauchy.h"
#include "solve/determinant/determinant.h"

/* The pivots are backward stable to about this. The solutions, as in Gauss-Jordan, are not. */
static const double pivot_error = 8 * DBL_EPSILON;

static smt_status eliminate(const smt_problem *problem, smt_array b, smt_array x,
                            smt_big_number *determinant) {
  smt_blocks blocks = smt_blocks_of(problem->a);
  return smt_pivoted_solve(problem->context, &blocks, b, x, determinant);
}

/* The generators serve as probes of the determinant's error. A random one goes along, for singular
 * vectors that fade toward the ends. */
smt_status smt_pivoted_factor(const smt_problem *problem, smt_factor **result) {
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

smt_status smt_eliminate_anew(const smt_factor *factor, const smt_problem *problem, smt_array b,
                              smt_array x) {
  smt_big_number determinant;
  return (void)factor, eliminate(problem, b, x, &determinant);
}

smt_status smt_pivoted_each_time(const smt_problem *problem, smt_factor **result) {
  SMT_OBJECT(smt_factor, factor, problem->context, NULL);
  *factor = (smt_factor){.solve = smt_eliminate_anew, .batched = true};
  return smt_give_factor(factor, result);
}
