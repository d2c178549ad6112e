/* Pivoted elimination on a Toeplitz matrix: for the generators of its inverse, or, when that is too
 * ill conditioned to apply by formula, anew for each set of right-hand sides. */
#include "solve/cauchy/cauchy.h"
#include "solve/square/square.h"

static smt_complex entry(const void *matrix, smt_int row, smt_int col) {
  return smt_at(matrix, row, col);
}

static smt_status eliminate(const smt_problem *problem, smt_array b, smt_array x,
                            smt_big_number *determinant) {
  smt_blocks blocks = {problem->a->rows, 0, entry, problem->a};
  return smt_pivoted_solve(problem->context, &blocks, b, x, determinant);
}

smt_status smt_pivoted_factor(const smt_problem *problem, smt_factor **result) {
  SMT_ARRAY(generators, problem->context, problem->a->type, problem->a->rows, 2);
  smt_big_number determinant;
  smt_generator_equations(problem->a, generators);
  SMT_TRY(eliminate(problem, generators, generators, &determinant));
  SMT_TRY(smt_formula_factor(problem, generators, result));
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
