/* Square Toeplitz systems. ../algorithms.c puts the routes in order. */
#pragma once

#include "kinds/kinds.h"
#include "solve/determinant/determinant.h"

extern const smt_route smt_triangular_route, smt_small_inverse_route, smt_settling_route,
    smt_narrow_band_route, smt_thin_band_route, smt_wide_band_route, smt_widest_band_route,
    smt_short_memory_route, smt_superfast_route, smt_doubling_route, smt_late_doubling_route,
    smt_brief_generator_route, smt_generator_route, smt_levinson_route, smt_loose_tree_route,
    smt_tight_tree_route, smt_pivoted_route, smt_pivoted_each_time_route;

/* Complex data makes Levinson's recursion five times slower and the fast methods twice, so between
 * them a complex order counts three times. */
static inline smt_int smt_weighted_order(const smt_problem *p) {
  return p->a->rows * (smt_is_complex(p->a->type) ? 3 : 1);
}

/* band_lu.c: false for a narrow band of huge order, which is never worth O(n^2) steps. */
smt_condition_on smt_allows_quadratic_work;

/* ---- inverse_formula.c ---- */

/* The inverse of a Toeplitz matrix from the two columns of `generators`: x and y of
 * inverse_formula.c. */
smt_status smt_formula_factor(const smt_problem *problem, smt_array generators,
                              smt_factor **result);
/* The same from a recursion that found the matrix definite, with the product of its pivots. */
smt_status smt_definite_factor(const smt_problem *problem, smt_array generators,
                               smt_big_number determinant, smt_factor **result);
/* The right-hand sides whose solutions are those generators. */
void smt_generator_equations(const smt_matrix *toeplitz, smt_array sides);
/* Any multiple of x may be added to y. The shortest y leaves the least cancellation. */
void smt_shorten_generator(smt_array generators);
/* Sets y from x, for a Hermitian matrix whose x(0) is not zero. */
void smt_definite_generators(smt_array generators);

/* ---- short_memory.c ---- */

/* The first column of a square matrix with all its slots, without the tail whose sum is below a
 * rounding. */
smt_array smt_significant_lags(const smt_matrix *t);
/* Adds x^T C^-1 x + log det C for each real column, where C = T + shift I, if that is surely
 * accurate. */
smt_status smt_short_memory_deviance(smt_matrix *t, double shift, smt_array x, double *deviance);

/* ---- refined_formula.c ---- */

/* smt_formula_factor() for rough generators, which it improves in place. The product of the
 * `pivots` that came with them, if any, becomes the determinant if they were nearly right. */
smt_status smt_refined_formula(const smt_problem *problem, smt_array generators,
                               const smt_big_number *pivots, smt_factor **result);

/* ---- hierarchical.c, which also serves block Toeplitz matrices ---- */

/* Where the first is false, slower routes in O(n) memory take the tree's place. */
smt_condition_on smt_takes_loose_tree, smt_tight_tree_fits;
smt_algorithm smt_tight_tree_factor;
/* From a tight factorization, in a third of the memory that keeping one takes. */
smt_determinant_algorithm smt_tree_determinant_of;
#define SMT_TIGHT_TREE_ROUTE(condition)                                                            \
  {                                                                                                \
    SMT_BY_HIERARCHICAL, smt_tight_tree_factor, NULL, condition,                                   \
        .stable = true, .conclusive = true, .determinant = smt_tree_determinant_of,                \
        .redoes_determinant_to = SMT_MAX_DIMENSION                                                 \
  }

/* ---- schur.c, for a Hermitian positive definite matrix. ---- */

/* The order up to which the recursion takes several seconds. */
enum { SMT_AFFORDABLE_SCHUR = 1 << 17 };
smt_determinant_algorithm smt_schur_determinant;
