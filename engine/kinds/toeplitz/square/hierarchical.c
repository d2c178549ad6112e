/* The hierarchical solver on a Toeplitz or block Toeplitz matrix. A loose factorization finds the
 * generators of the inverse, and is forgotten. Where their formula loses too much, a tight one
 * solves by itself. */
#include "kinds/toeplitz/hierarchical/tree.h"
#include "kinds/toeplitz/square/square.h"

/* Below this error of its logarithm, a tighter determinant is not worth its time. */
static const double negligible_error = 1e-7;

static bool has_room(const smt_problem *problem, smt_tree_options options, double times) {
  smt_cauchy_blocks blocks = smt_blocks_of(problem->a);
  return smt_memory_allows(problem->context, times * smt_tree_bytes(&blocks, options));
}

/* From this order a tree beats pivoted elimination. */
enum { WORTHWHILE_FROM = 2048 };

bool smt_takes_loose_tree(const smt_problem *problem) {
  return problem->a->rows >= WORTHWHILE_FROM && has_room(problem, SMT_LOOSE_TREE(false), 1);
}

bool smt_tight_tree_fits(const smt_problem *problem) {
  return has_room(problem, SMT_TIGHT_TREE(false), 1);
}

static smt_status new_tree(const smt_problem *problem, smt_tree_options options,
                           smt_tree **result) {
  smt_cauchy_blocks blocks = smt_blocks_of(problem->a);
  return smt_tree_new(problem->context, &blocks, options, result);
}

static smt_status solve_sorted(const smt_matrix *a, smt_tree *tree, smt_array b, smt_array x) {
  if (!a->kind->blocked) return smt_tree_solve(tree, b, x);
  SMT_ARRAY(sorted, a->context, b.type, b.rows, b.cols);
  for (smt_int j = 0; j < b.cols; j++)
    smt_sort_by_place(a->grid.rows, smt_column(b, j), smt_column(sorted, j));
  SMT_TRY(smt_tree_solve(tree, sorted, sorted));
  for (smt_int j = 0; j < b.cols; j++)
    smt_unsort_by_place(a->grid.cols, smt_column(sorted, j), smt_column(x, j));
  return SMT_OK;
}

/* Sorting by place transposes an array, and each 2 x 2 submatrix holds one inversion. */
static bool sorts_oddly(smt_int block, smt_int length) {
  return block / 2 % 2 != 0 && length / block / 2 % 2 != 0;
}

/* The tree keeps the real part of a complex solution. For a singular matrix that may drop the
 * growth which the condition estimate looks for, and then a probe's residual shows it instead. */
static smt_status look_for_null_vector(const smt_problem *problem, smt_array probe,
                                       smt_array solved) {
  static const double unexplained_error = 1e-6;
  SMT_ARRAY(r, problem->context, probe.type, probe.rows, 1);
  smt_solve_info_ex found;
  SMT_TRY(smt_measure_answer(problem, probe, solved, r, &found));
  if (found.backward_error <= unexplained_error) return SMT_OK;
  SMT_TRY(smt_test_any_regularity(problem));
  if (problem->system->rcond < 0) problem->system->rcond = 0;
  return smt_refuse_singular(problem);
}

/* Solves for the two generators and for two probes, which all show the determinant's error. */
static smt_status factor_with_probes(const smt_problem *problem, smt_tree *tree, smt_array solved,
                                     smt_determinant_estimate *determinant) {
  SMT_ARRAY(sides, problem->context, solved.type, solved.rows, solved.cols);
  smt_grid block = smt_block_size(problem->a);
  smt_fill_probe(sides);
  if (smt_is_toeplitz(problem->a)) smt_generator_equations(problem->a, smt_columns(sides, 0, 2));
  SMT_TRY(solve_sorted(problem->a, tree, sides, solved));
  determinant->value = smt_tree_determinant(tree);
  if (sorts_oddly(block.rows, sides.rows) != sorts_oddly(block.cols, sides.rows))
    determinant->value.mantissa *= -1;
  if (determinant->value.mantissa == 0)
    return SMT_FAIL(problem->context, SMT_SINGULAR, "a pivot is zero");
  if (!smt_is_finite(solved))
    return SMT_FAIL(problem->context, SMT_INACCURATE, "the inverse overflows");
  SMT_TRY(smt_probed_error(problem, sides, solved, INFINITY, &determinant->error));
  return determinant->error > SMT_PROMISED_LOG_ERROR
             ? look_for_null_vector(problem, smt_column(sides, 2), smt_column(solved, 2))
             : SMT_OK;
}

static smt_status solve_once(const smt_problem *problem, smt_tree_options options, smt_array solved,
                             smt_determinant_estimate *determinant) {
  SMT_LOCAL smt_tree *tree = NULL;
  SMT_TRY(new_tree(problem, options, &tree));
  SMT_TRY(factor_with_probes(problem, tree, solved, determinant));
  determinant->stable = options.orthogonal || determinant->error <= negligible_error;
  return SMT_OK;
}

static smt_status loose_factor(const smt_problem *problem, smt_factor **result) {
  SMT_ARRAY(solved, problem->context, problem->a->type, problem->a->rows, 4);
  smt_determinant_estimate determinant;
  SMT_TRY(solve_once(problem, SMT_LOOSE_TREE(false), solved, &determinant));
  SMT_TRY(smt_refined_formula(problem, smt_columns(solved, 0, 2), NULL, result));
  (*result)->determinant = determinant;
  return SMT_OK;
}

smt_status smt_tree_determinant_of(const smt_problem *problem, smt_determinant_estimate *result) {
  SMT_ARRAY(solved, problem->context, problem->a->type, problem->a->rows, 4);
  return solve_once(problem, SMT_TIGHT_TREE(false), solved, result);
}

typedef struct factored {
  smt_factor factor;
  smt_tree *tree;
} factored;
SMT_DESTRUCTOR(destroy_factored, factored, self->tree);

static smt_status solve_by_tree(const smt_factor *factor, const smt_problem *problem, smt_array b,
                                smt_array x) {
  enum { PANEL = 16 };
  for (smt_int first = 0; first < b.cols; first += PANEL) {
    smt_int count = smt_min(PANEL, b.cols - first);
    SMT_TRY(solve_sorted(problem->a, ((const factored *)factor)->tree, smt_columns(b, first, count),
                         smt_columns(x, first, count)));
  }
  return SMT_OK;
}

/* A tree that is too large to keep is factored anew for each solve, and writes to its nodes then.
 * So nothing else may hold it. */
smt_status smt_tight_tree_factor(const smt_problem *problem, smt_factor **result) {
  bool keeps = has_room(problem, SMT_TIGHT_TREE(true), 2);
  SMT_OBJECT(factored, self, problem->context, destroy_factored);
  self->factor = (smt_factor){
      .solve = solve_by_tree, .batched = true, .large = !keeps, .determinant.stable = true};
  SMT_ARRAY(solved, problem->context, problem->a->type, problem->a->rows, 4);
  SMT_TRY(new_tree(problem, SMT_TIGHT_TREE(keeps), &self->tree));
  if (keeps) SMT_TRY(factor_with_probes(problem, self->tree, solved, &self->factor.determinant));
  return smt_give_factor(&self->factor, result);
}

static bool takes_tight_tree(const smt_problem *p) {
  return p->a->rows >= WORTHWHILE_FROM && smt_tight_tree_fits(p);
}

const smt_route smt_loose_tree_route = {SMT_BY_HIERARCHICAL, loose_factor, NULL,
                                        smt_takes_loose_tree, .has_pivots = true},
                smt_tight_tree_route = SMT_TIGHT_TREE_ROUTE(takes_tight_tree);
