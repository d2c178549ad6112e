/* Least squares on the augmented matrix, which has four Toeplitz blocks, or four grids of them:
 *
 *     [a I, K; K^H, -(d^2 / a) I] [r / a; z] = [f; g / a].
 *
 * Pivoted elimination solves with it in O((m + n)^2) time and O(m + n) memory (Rodriguez), and the
 * hierarchical solver in nearly linear time. */
#include "kinds/toeplitz/hierarchical/tree.h"
#include "solve/least_squares/least_squares.h"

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

static smt_blocks blocks_of(const smt_problem *problem) {
  smt_grid block = tall_block(problem->a);
  smt_runs runs = {
      {block.rows, block.cols},
      {smt_tall_rows(problem->a) / block.rows, smt_tall_cols(problem->a) / block.cols}};
  return (smt_blocks){problem->a->rows + problem->a->cols, runs, runs, entry, problem,
                      !smt_is_complex(problem->a->type)};
}

typedef struct augmented {
  smt_corrector corrector;
  smt_tree *tree; /* NULL for elimination */
} augmented;

static void destroy_augmented(void *object) { smt_release(((augmented *)object)->tree); }

static smt_status solve(const smt_corrector *corrector, const smt_problem *problem, smt_pair in,
                        smt_pair out) {
  smt_tree *tree = ((const augmented *)corrector)->tree;
  smt_blocks blocks = blocks_of(problem);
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

smt_status smt_pivoted_corrector(const smt_problem *problem, smt_corrector **result) {
  SMT_OBJECT(augmented, self, problem->context, NULL);
  self->corrector = (smt_corrector){.solve = solve, .least_trusted = least_trusted};
  return smt_give_corrector(&self->corrector, result);
}

bool smt_augmented_tree_fits(const smt_problem *problem, smt_tree_options options) {
  smt_blocks blocks = blocks_of(problem);
  return smt_memory_allows(problem->context, 1.5 * smt_tree_bytes(&blocks, options));
}

static smt_status by_tree(const smt_problem *problem, smt_tree_options options, double trusted,
                          smt_corrector **result) {
  smt_blocks blocks = blocks_of(problem);
  options.keeps = smt_augmented_tree_fits(problem, options);
  SMT_OBJECT(augmented, self, problem->context, destroy_augmented);
  self->corrector =
      (smt_corrector){.solve = solve, .least_trusted = trusted, .large = !options.keeps};
  SMT_TRY(smt_tree_new(problem->context, &blocks, options, &self->tree));
  return smt_give_corrector(&self->corrector, result);
}

smt_status smt_loose_tree_corrector(const smt_problem *problem, smt_corrector **result) {
  return by_tree(problem, SMT_LOOSE_TREE(true), least_trusted_loosely, result);
}

smt_status smt_tight_tree_corrector(const smt_problem *problem, smt_corrector **result) {
  return by_tree(problem, SMT_TIGHT_TREE(true), least_trusted, result);
}
