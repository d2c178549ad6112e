/* What happens to a multilevel Toeplitz matrix. It is a Kronecker product if its kernel separates,
 * and is always block Toeplitz. */
#include "kinds/kronecker/algorithms.h"
#include "kinds/block/block.h"
#include "kinds/circulant/preconditioner.h"
#include "kinds/levels/levels.h"
#include "kinds/toeplitz/series/series.h"

enum { BRIEF_STEPS = 60 };
/* For each row, the multiply-adds of the block recursion that take as long as a failed long
 * iteration. */
static const double iteration_row_work = 5e6;
/* The multiply-adds of a recursion that takes under a second. */
static const double quick_recursion = 1e10, modest_rcond = 1e-6;

static smt_status iterate(const smt_problem *problem, smt_iteration how, smt_factor **result) {
  SMT_MATRIX(inverse);
  SMT_TRY(smt_own_preconditioner(problem->a, &inverse));
  how.inverse = inverse;
  return smt_iterating_factor(problem, how, result);
}

/* Where the symbol shows a modest condition, and no direct route is quick, the iteration is sure to
 * win, and would only have to start again. */
static smt_status iterate_briefly(const smt_problem *problem, smt_factor **result) {
  smt_matrix *form;
  SMT_TRY(smt_learn_from_symbol(problem));
  if (problem->system->rcond > modest_rcond && smt_block_levinson_work(problem) > quick_recursion &&
      smt_find_kronecker_form(problem, &form) == SMT_NOT_APPLICABLE)
    return iterate(problem, (smt_iteration){.budget = SMT_LONG_ITERATION}, result);
  return iterate(problem, (smt_iteration){.budget = BRIEF_STEPS, .observe = smt_drop_when_stalled},
                 result);
}
static smt_status iterate_long(const smt_problem *problem, smt_factor **result) {
  return iterate(problem, (smt_iteration){.budget = SMT_LONG_ITERATION}, result);
}

static bool recursion_beats_iteration(const smt_problem *p) {
  return smt_block_levinson_work(p) <= iteration_row_work * (double)p->a->rows &&
         smt_block_levinson_fits(p, 2);
}
static bool recursion_is_in_reach(const smt_problem *p) {
  return smt_block_levinson_work(p) <= SMT_LONGEST_RECURSION && smt_block_levinson_fits(p, 1);
}
static bool superfast_beats_iteration(const smt_problem *p) {
  return smt_block_superfast_wins(p) &&
         smt_block_superfast_work(p) <= iteration_row_work * (double)p->a->rows;
}
static bool lu_is_in_reach(const smt_problem *p) {
  return p->a->rows <= SMT_LARGEST_LU && smt_lu_fits(p);
}

static const smt_route brief_iteration = {SMT_BY_ITERATIVE, iterate_briefly, .brief = true},
                       long_iteration = {SMT_BY_ITERATIVE, .factor = iterate_long},
                       early_recursion = {SMT_BY_LEVINSON, smt_block_levinson_factor, NULL,
                                          recursion_beats_iteration, .has_pivots = true},
                       late_recursion = {SMT_BY_LEVINSON, smt_block_levinson_factor, NULL,
                                         recursion_is_in_reach, .has_pivots = true},
                       early_superfast = SMT_BLOCK_SUPERFAST_ROUTE(superfast_beats_iteration),
                       lu = SMT_LU_ROUTE(lu_is_in_reach);

static const smt_route *const square[] = {&smt_small_lu_route, &smt_tau_route,
                                          &brief_iteration,    &smt_kronecker_route,
                                          &early_superfast,    &early_recursion,
                                          &long_iteration,     &smt_block_superfast_route,
                                          &late_recursion,     &lu,
                                          &smt_svd_route,      NULL};
static const smt_route *const tall[] = {&smt_small_qr_route,
                                        &smt_short_levels_route,
                                        &smt_normal_iteration_route,
                                        &smt_long_levels_route,
                                        &smt_damped_blocks_route,
                                        &smt_qr_route,
                                        NULL};

static smt_status determinant(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_matrix *form;
  if (smt_block_levinson_work(problem) > quick_recursion && !smt_is_own_tau(problem->a) &&
      smt_find_kronecker_form(problem, &form) == SMT_NOT_APPLICABLE)
    SMT_PREFER(smt_szego_determinant(problem, result));
  return smt_multiply_pivots(problem, problem->a->rows > SMT_LARGEST_LU ? &late_recursion : &lu,
                             result);
}

static smt_status require_definite(const smt_problem *problem) {
  SMT_TRY(smt_learn_from_symbol(problem));
  return problem->system->definiteness == SMT_DEFINITE ? SMT_OK : SMT_NOT_APPLICABLE;
}

static smt_status sample(const smt_problem *problem, smt_type given, smt_array out) {
  SMT_PREFER(smt_draw_by_embedding(problem, given, out));
  SMT_PREFER(smt_kronecker_sample(problem, given, out));
  return smt_draw_by_recursion(problem, given, out);
}

const smt_algorithms smt_levels_algorithms = {
    .square = square,
    .tall = tall,
    .preconditioner = smt_optimal_inverse,
    .normal_preconditioner = smt_optimal_normal_inverse,
    .left_singular = smt_kronecker_left_singular,
    .determinant = determinant,
    .require_definite = require_definite,
    .approximation = smt_optimal,
    .sample = sample,
};
