/* Least squares on the augmented matrix, which has four Toeplitz blocks, or four grids of them:
 *
 *     [a I, K; K^H, -(d^2 / a) I] [r / a; z] = [f; g / a].
 *
 * Pivoted elimination solves with it in O((m + n)^2) time and O(m + n) memory (Rodriguez), and the
 * hierarchical solver in nearly linear time. */
#include "kinds/toeplitz/hierarchical/tree.h"
#include "kinds/toeplitz/least_squares/least_squares.h"

/* The best a is the least singular value of K. With this fraction of the largest, the augmented
 * matrix can be solved for condition numbers from 1 to about 1e10, or by a loose tree to 1e7. */
static const double weight_fraction = 1e-6, least_trusted = 1e-11, least_trusted_loosely = 1e-7;

static double weight(const smt_problem *problem) {
  return fmax(weight_fraction * problem->system->norm, problem->damp);
}

static smt_grid tall_block(const smt_matrix *a) {
  smt_grid block = smt_block_size(a);
  return smt_is_wide(a) ? (smt_grid){block.cols, block.rows} : block;
}

static smt_complex sorted_entry(const smt_matrix *a, smt_int row, smt_int col) {
  smt_grid block = tall_block(a);
  return smt_tall_at(a, smt_unsorted_index(row, block.rows, smt_tall_rows(a)),
                     smt_unsorted_index(col, block.cols, smt_tall_cols(a)));
}

static smt_complex entry(const void *matrix, smt_int row, smt_int col) {
  const smt_problem *problem = matrix;
  smt_int m = smt_tall_rows(problem->a);
  if (row < m && col >= m) return sorted_entry(problem->a, row, col - m);
  if (row >= m && col < m) return conj(sorted_entry(problem->a, col, row - m));
  if (row != col) return 0;
  return row < m ? weight(problem) : -problem->damp * problem->damp / weight(problem);
}

static smt_cauchy_blocks blocks_of(const smt_problem *problem) {
  smt_grid block = tall_block(problem->a);
  smt_runs runs = {
      {block.rows, block.cols},
      {smt_tall_rows(problem->a) / block.rows, smt_tall_cols(problem->a) / block.cols}};
  return (smt_cauchy_blocks){problem->a->rows + problem->a->cols, runs, runs, entry, problem,
                             !smt_is_complex(problem->a->type)};
}

typedef struct augmented {
  smt_corrector corrector;
  smt_tree *tree; /* NULL for elimination */
} augmented;
SMT_DESTRUCTOR(destroy_augmented, augmented, self->tree);

static smt_status solve(const smt_corrector *corrector, const smt_problem *problem, smt_pair in,
                        smt_pair out) {
  smt_tree *tree = ((const augmented *)corrector)->tree;
  smt_cauchy_blocks blocks = blocks_of(problem);
  smt_int m = in.top.rows, n = in.bottom.rows;
  smt_grid block = tall_block(problem->a);
  SMT_ARRAY(stacked, problem->context, in.top.type, m + n, in.top.cols);
  for (smt_int j = 0; j < stacked.cols; j++) {
    smt_array column = smt_column(stacked, j);
    smt_sort_by_place(block.rows, smt_column(in.top, j), column);
    smt_sort_by_place(block.cols, smt_column(in.bottom, j), smt_slice(column, m, n));
    smt_scale(1 / weight(problem), smt_slice(column, m, n));
  }
  SMT_TRY(tree ? smt_tree_solve(tree, stacked, stacked)
               : smt_pivoted_solve(problem->context, &blocks, stacked, stacked,
                                   &(smt_big_number){0, 0}));
  for (smt_int j = 0; j < stacked.cols; j++) {
    smt_array column = smt_column(stacked, j);
    smt_scale(weight(problem), smt_slice(column, 0, m));
    smt_unsort_by_place(block.rows, smt_slice(column, 0, m), smt_column(out.top, j));
    smt_unsort_by_place(block.cols, smt_slice(column, m, n), smt_column(out.bottom, j));
  }
  return SMT_OK;
}

static smt_status pivoted_corrector(const smt_problem *problem, smt_factor **result) {
  SMT_OBJECT(augmented, self, problem->context, NULL);
  self->corrector = (smt_corrector){.solve = solve, .least_trusted = least_trusted};
  return smt_give_factor(&self->corrector.factor, result);
}

static bool tree_fits(const smt_problem *problem, smt_tree_options options) {
  smt_cauchy_blocks blocks = blocks_of(problem);
  return smt_memory_allows(problem->context, 1.5 * smt_tree_bytes(&blocks, options));
}

static smt_status by_tree(const smt_problem *problem, smt_tree_options options, double trusted,
                          smt_factor **result) {
  smt_cauchy_blocks blocks = blocks_of(problem);
  options.keeps = tree_fits(problem, options);
  SMT_OBJECT(augmented, self, problem->context, destroy_augmented);
  self->corrector =
      (smt_corrector){.solve = solve, .least_trusted = trusted, .factor.large = !options.keeps};
  SMT_TRY(smt_tree_new(problem->context, &blocks, options, &self->tree));
  return smt_give_factor(&self->corrector.factor, result);
}

static smt_status loose_corrector(const smt_problem *problem, smt_factor **result) {
  return by_tree(problem, SMT_LOOSE_TREE(true), least_trusted_loosely, result);
}

smt_status smt_tight_tree_corrector(const smt_problem *problem, smt_factor **result) {
  return by_tree(problem, SMT_TIGHT_TREE(true), least_trusted, result);
}

/* Costs in the multiply-adds of dense QR: of a tight tree for each row of the augmented matrix, and
 * of elimination for each entry. Below `negligible_work` the choice does not matter. */
static const double tree_row_work = 1e6, entry_work = 60, negligible_work = 1e9;
/* The order from which a tight tree beats elimination. */
enum { TREE_FROM = 1500 };

static double order(const smt_problem *p) { return (double)(p->a->rows + p->a->cols); }

bool smt_takes_loose_augmented_tree(const smt_problem *p) {
  return pow((double)smt_tall_cols(p->a), 2) >= SMT_TREE_ROW_COST * order(p) &&
         tree_fits(p, SMT_LOOSE_TREE(false));
}
bool smt_tight_augmented_tree_fits(const smt_problem *p) {
  return tree_fits(p, SMT_TIGHT_TREE(false));
}

static bool tree_beats_qr(const smt_problem *p) {
  return order(p) >= TREE_FROM && tree_row_work * order(p) <= smt_qr_work(p) &&
         smt_tight_augmented_tree_fits(p);
}
static bool elimination_beats_qr(const smt_problem *p) {
  return entry_work * pow(order(p), 2) <= fmax(smt_qr_work(p), negligible_work) &&
         !tree_beats_qr(p);
}

const smt_route smt_loose_augmented_route = {SMT_BY_HIERARCHICAL, loose_corrector,
                                             .is_worthwhile = smt_takes_loose_augmented_tree},
                smt_tight_augmented_route = {SMT_BY_HIERARCHICAL, smt_tight_tree_corrector,
                                             .is_worthwhile = tree_beats_qr},
                smt_pivoted_augmented_route = {SMT_BY_PIVOTED, pivoted_corrector,
                                               .is_worthwhile = elimination_beats_qr};
