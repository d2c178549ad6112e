/* What happens to a block Toeplitz matrix. */
#include "kinds/block/block.h"
#include "kinds/toeplitz/least_squares/least_squares.h"
#include "kinds/toeplitz/square/square.h"

/* Blocks in a row: up to the first dense LU beats the recursion, and from the second times their
 * order a tree does. */
enum { FEW_BLOCKS = 8, MANY_BLOCKS = 20000 };
/* A row of a tree with blocks of order p takes as long as this many times p^3 of the n^3 of dense
 * LU. A row of the augmented tree takes the second times (p + q)^3 of the multiply-adds of dense
 * QR. */
static const double tree_row_work = 5e5, augmented_row_work = 1.25e5;
/* Multiply-adds of a dense QR factorization that beats an iteration. */
static const double quick_qr = 1e8;

static double block_sizes(const smt_problem *p) {
  return (double)(p->a->grid.rows + p->a->grid.cols);
}

static bool has_few_blocks(const smt_problem *p) {
  return smt_is_small_lu(p) || smt_blocking(p->a).cols <= FEW_BLOCKS;
}
static bool tree_beats_lu(const smt_problem *p) {
  double n = (double)p->a->rows;
  return (n * n >= tree_row_work * pow(block_sizes(p) / 2, 3) || n > SMT_LARGEST_LU) &&
         smt_tight_tree_fits(p);
}
static bool recursion_beats_tree(const smt_problem *p) {
  return smt_blocking(p->a).cols <= MANY_BLOCKS * p->a->grid.rows || !tree_beats_lu(p);
}

static bool is_quick_qr(const smt_problem *p) { return smt_qr_work(p) <= quick_qr; }
static bool tree_beats_qr(const smt_problem *p) {
  double work = augmented_row_work * pow(block_sizes(p), 3) * (double)(p->a->rows + p->a->cols);
  return (work <= smt_qr_work(p) || smt_qr_work(p) > SMT_LONGEST_QR) &&
         smt_tight_augmented_tree_fits(p);
}

/* Steps of a brief iteration, and the multiply-adds for each row and each channel that take as long
 * as its four solves. */
enum { BRIEF_STEPS = 60 };
static const double iteration_work = 1500;

static smt_status iterate_briefly(const smt_problem *problem, smt_factor **result) {
  SMT_MATRIX(inverse);
  SMT_TRY(smt_block_preconditioner(problem->a, &inverse));
  return smt_iterating_factor(problem, (smt_iteration){inverse, BRIEF_STEPS, smt_drop_when_stalled},
                              result);
}
static smt_status iterate_long(const smt_problem *problem, smt_factor **result) {
  SMT_MATRIX(inverse);
  SMT_TRY(smt_own_preconditioner(problem->a, &inverse));
  return smt_patient_factor(problem, inverse, result);
}
static bool has_square_blocks(const smt_problem *p) { return p->a->grid.rows == p->a->grid.cols; }
static bool iteration_beats_recursion(const smt_problem *p) {
  return smt_block_levinson_work(p) > iteration_work * (double)p->a->rows * (8 + block_sizes(p));
}

static const smt_route brief_iteration = {SMT_BY_ITERATIVE, iterate_briefly, has_square_blocks,
                                          iteration_beats_recursion, .brief = true},
                       long_iteration = {SMT_BY_ITERATIVE, iterate_long, has_square_blocks},
                       early_lu = SMT_LU_ROUTE(has_few_blocks),
                       tree = SMT_TIGHT_TREE_ROUTE(tree_beats_lu),
                       recursion = {SMT_BY_LEVINSON, smt_block_levinson_factor,
                                    smt_has_square_blocking, recursion_beats_tree,
                                    .has_pivots = true},
                       early_qr = {SMT_BY_DENSE, smt_qr_corrector, .is_worthwhile = is_quick_qr},
                       iteration = {SMT_BY_ITERATIVE, .factor = smt_brief_iterative_corrector},
                       augmented_tree = {SMT_BY_HIERARCHICAL, smt_tight_tree_corrector,
                                         .is_worthwhile = tree_beats_qr};

static const smt_route *const square[] = {&early_lu,
                                          &brief_iteration,
                                          &smt_block_superfast_route,
                                          &recursion,
                                          &tree,
                                          &smt_lu_route,
                                          &smt_svd_route,
                                          &long_iteration,
                                          NULL};
static const smt_route *const tall[] = {&early_qr,       &iteration,    &smt_damped_blocks_route,
                                        &augmented_tree, &smt_qr_route, NULL};

const smt_algorithms smt_block_algorithms = {
    .square = square,
    .tall = tall,
    .shifts_quickly = smt_always,
    .preconditioner = smt_block_preconditioner,
    .normal_preconditioner = smt_block_normal_preconditioner,
    .cholesky = smt_schur_cholesky,
    .sample = smt_draw_by_recursion,
};
