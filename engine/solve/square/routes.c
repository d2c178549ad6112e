/* The routes for square systems, cheapest first, and when each is worth trying. */
#include "kinds/block/block.h"
#include "kinds/kronecker/algorithms.h"

/* Crossovers, measured on first solves. Complex data makes Levinson's recursion five times slower,
 * and the fast methods twice, so its orders count COMPLEX_GAIN times. */
enum {
  TINY = 24,                /* dense LU beats the transforms of the inverse formula */
  NARROW_BAND = 16,         /* band LU beats everything, in O(n) memory */
  THIN_BAND = 64,           /* it beats doubling */
  WIDE_BAND = 256,          /* it beats the hierarchical solver */
  SUPERFAST_FROM = 512,     /* against Durbin's half of Levinson's recursion */
  DOUBLING_FROM = 1536,     /* against Levinson's recursion */
  LATE_DOUBLING_FROM = 256, /* a failed try costs less than pivoted elimination */
  LEVINSON_UP_TO = 8192,    /* a failed try costs a third of the hierarchical solver */
  TREE_FROM = 2048,         /* against pivoted elimination */
  COMPLEX_GAIN = 3,
  FEW_BLOCKS = 8, /* dense LU beats the block recursion */
  BLOCK_LEVINSON_UP_TO =
      20000 /* times the order of a block, in blocks: against the hierarchical solver */
};

static smt_int bandwidth(const smt_problem *p) {
  return p->system->band.lower + p->system->band.upper;
}

static bool periodic(const smt_problem *p) { return p->a->kind->periodic; }
static bool hermitian(const smt_problem *p) {
  return smt_toeplitz_problem(p) && p->system->hermitian;
}
static bool given(const smt_problem *p) { return p->preconditioner != NULL; }
static bool blocked(const smt_problem *p) { return p->a->kind->blocked; }
static bool square_blocks(const smt_problem *p) { return blocked(p) && smt_has_square_blocking(p); }
static bool tiny(const smt_problem *p) {
  return p->a->rows <= TINY || smt_is_dense(p->a) ||
         (blocked(p) && smt_blocking(p->a).cols <= FEW_BLOCKS);
}
static bool narrow(const smt_problem *p) { return bandwidth(p) <= NARROW_BAND; }
static bool large(const smt_problem *p) { return p->a->rows >= SUPERFAST_FROM; }
static bool huge(const smt_problem *p) { return p->a->rows >= SMT_ITERATIVE_FROM; }

static smt_int weighted_order(const smt_problem *p) {
  return p->a->rows * (smt_is_complex(p->a->type) ? COMPLEX_GAIN : 1);
}
static bool doubles(const smt_problem *p) { return weighted_order(p) >= DOUBLING_FROM; }
static bool doubles_late(const smt_problem *p) {
  return !doubles(p) && p->a->rows >= LATE_DOUBLING_FROM;
}
static bool loose_tree(const smt_problem *p) {
  return p->a->rows >= TREE_FROM && smt_loose_tree_fits(p);
}
static bool tight_tree(const smt_problem *p) {
  return p->a->rows >= TREE_FROM && smt_tight_tree_fits(p);
}

/* Where the memory cap leaves no room for a tree, slower methods in O(n) memory take its place. */
static bool long_iteration(const smt_problem *p) {
  return smt_two_level_problem(p) || (huge(p) && !loose_tree(p));
}

/* A row of a tree with blocks of order p takes as long as 500000 p^3 of dense LU's n^3. */
static bool block_tree(const smt_problem *p) {
  double n = (double)p->a->rows, order = (double)(p->a->grid.rows + p->a->grid.cols) / 2;
  return (n * n >= 5e5 * pow(order, 3) || n > SMT_LARGEST_LU) && smt_tight_tree_fits(p);
}
static bool block_recurs(const smt_problem *p) {
  return smt_blocking(p->a).cols <= BLOCK_LEVINSON_UP_TO * p->a->grid.rows || !block_tree(p);
}

/* Multiply-adds of the block recursion on an image: as long as a failed iteration, and a few
 * minutes. */
static bool image_recurs_early(const smt_problem *p) {
  return smt_block_levinson_work(p) <= 5e6 * (double)p->a->rows && smt_block_levinson_fits(p, 2);
}
static bool image_recurs_late(const smt_problem *p) {
  return !image_recurs_early(p) && smt_block_levinson_work(p) <= 1e13 &&
         smt_block_levinson_fits(p, 1);
}

/* Band LU takes about n w^2 steps, against n^2 for Levinson's recursion and some 64 times that for
 * pivoted elimination. */
static bool band_within(const smt_problem *p, double steps_per_row) {
  double w = (double)bandwidth(p), n = (double)p->a->rows;
  return w * w <= steps_per_row && 8 * w <= n &&
         smt_memory_allows(p->context, (2 * w + 16) * n * (double)smt_element_size(p->a->type));
}

static bool thin(const smt_problem *p) {
  return band_within(p, (double)smt_min(p->a->rows, (smt_int)THIN_BAND * THIN_BAND));
}
static bool wide(const smt_problem *p) {
  return band_within(p, (double)smt_min(64 * p->a->rows, (smt_int)WIDE_BAND * WIDE_BAND));
}
static bool thin_band(const smt_problem *p) { return !narrow(p) && thin(p); }
static bool wide_band(const smt_problem *p) { return !narrow(p) && !thin(p) && wide(p); }
static bool widest_band(const smt_problem *p) {
  return !narrow(p) && !wide(p) && band_within(p, 64 * (double)p->a->rows);
}

/* A narrow band of huge order is never worth O(n^2) steps. */
static bool quadratic(const smt_problem *p) { return !narrow(p) || p->a->rows <= 1 << 16; }
static bool recurs(const smt_problem *p) {
  return weighted_order(p) <= LEVINSON_UP_TO || (quadratic(p) && !loose_tree(p));
}
static bool eliminates(const smt_problem *p) { return quadratic(p) && !loose_tree(p); }

/* The last resorts, where they take no more than a minute or so. */
static bool lu_in_reach(const smt_problem *p) {
  return !tiny(p) && p->a->rows <= SMT_LARGEST_LU &&
         (!smt_two_level_problem(p) ||
          smt_memory_allows(p->context, 20 * pow((double)p->a->rows, 2)));
}
static bool svd_in_reach(const smt_problem *p) { return p->a->rows <= 1 << 12; }

// clang-format off
const smt_route smt_routes[] = {
  {.method = SMT_BY_ITERATIVE, .factor = smt_given_iterative_factor, .applies = given},
  {.method = SMT_BY_DIAGONAL, .factor = smt_diagonal_factor, .applies = smt_diagonal_problem,
   .entrywise = true},
  {.method = SMT_BY_SPECTRUM, .factor = smt_spectrum_factor, .applies = periodic,
   .stable = true, .conclusive = true},
  {.method = SMT_BY_TRIANGULAR, .factor = smt_triangular_factor, .applies = smt_triangular_problem,
   .entrywise = true},
  {.method = SMT_BY_TRIANGULAR, .factor = smt_dense_triangular_factor,
   .applies = smt_dense_triangular_problem, .entrywise = true},
  {.method = SMT_BY_DENSE, .factor = smt_lu_factor, .applies = smt_stored_problem,
   .is_worthwhile = tiny, .stable = true, .conclusive = true, .has_pivots = true},
  {.method = SMT_BY_ITERATIVE, .factor = smt_brief_iterative_factor, .applies = smt_two_level_problem,
   .auto_only = true},
  {.method = SMT_BY_KRONECKER, .factor = smt_kronecker_factor, .applies = smt_kronecker_problem,
   .stable = true, .determinant = smt_kronecker_determinant},
  {.method = SMT_BY_ITERATIVE, .factor = smt_suggested_iterative_factor, .applies = smt_composite_problem},
  {.method = SMT_BY_ITERATIVE, .factor = smt_jacobi_iterative_factor, .applies = smt_composite_problem},
  {.method = SMT_BY_LEVINSON, .factor = smt_block_levinson_factor, .applies = smt_two_level_problem,
   .is_worthwhile = image_recurs_early, .has_pivots = true},
  {.method = SMT_BY_LEVINSON, .factor = smt_block_levinson_factor, .applies = square_blocks,
   .is_worthwhile = block_recurs, .has_pivots = true},
  {.method = SMT_BY_HIERARCHICAL, .factor = smt_tight_hierarchical_factor, .applies = blocked,
   .is_worthwhile = block_tree, .stable = true, .conclusive = true,
   .determinant = smt_hierarchical_determinant},
  {.method = SMT_BY_BANDED, .factor = smt_band_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = narrow, .stable = true, .conclusive = true, .has_pivots = true},
  {.method = SMT_BY_SUPERFAST, .factor = smt_superfast_factor, .applies = hermitian,
   .is_worthwhile = large, .has_pivots = true},
  {.method = SMT_BY_ITERATIVE, .factor = smt_brief_iterative_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = huge, .auto_only = true},
  {.method = SMT_BY_BANDED, .factor = smt_band_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = thin_band, .stable = true, .conclusive = true, .has_pivots = true,
   .auto_only = true},
  {.method = SMT_BY_DOUBLING, .factor = smt_doubling_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = doubles, .has_pivots = true},
  {.method = SMT_BY_ITERATIVE, .factor = smt_iterative_factor, .applies = smt_convolution_problem,
   .is_worthwhile = long_iteration},
  {.method = SMT_BY_LEVINSON, .factor = smt_block_levinson_factor, .applies = smt_two_level_problem,
   .is_worthwhile = image_recurs_late, .has_pivots = true, .auto_only = true},
  {.method = SMT_BY_LEVINSON, .factor = smt_levinson_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = recurs, .determinant = smt_schur_determinant},
  {.method = SMT_BY_DOUBLING, .factor = smt_doubling_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = doubles_late, .auto_only = true},
  {.method = SMT_BY_BANDED, .factor = smt_band_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = wide_band, .stable = true, .conclusive = true, .has_pivots = true,
   .auto_only = true},
  {.method = SMT_BY_HIERARCHICAL, .factor = smt_hierarchical_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = loose_tree, .has_pivots = true},
  {.method = SMT_BY_HIERARCHICAL, .factor = smt_tight_hierarchical_factor,
   .applies = smt_toeplitz_problem, .is_worthwhile = tight_tree, .stable = true, .conclusive = true,
   .determinant = smt_hierarchical_determinant},
  {.method = SMT_BY_BANDED, .factor = smt_band_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = widest_band, .stable = true, .conclusive = true, .has_pivots = true,
   .auto_only = true},
  {.method = SMT_BY_PIVOTED, .factor = smt_pivoted_factor, .applies = smt_toeplitz_problem,
   .is_worthwhile = eliminates, .has_pivots = true, .slow = true},
  {.method = SMT_BY_PIVOTED, .factor = smt_pivoted_each_time, .applies = smt_toeplitz_problem,
   .is_worthwhile = quadratic, .conclusive = true, .slow = true},
  {.method = SMT_BY_DENSE, .factor = smt_lu_factor, .applies = smt_stored_problem,
   .is_worthwhile = lu_in_reach, .stable = true, .conclusive = true, .has_pivots = true,
   .auto_only = true},
  {.method = SMT_BY_SVD, .factor = smt_floored_svd_factor, .applies = smt_stored_problem,
   .is_worthwhile = svd_in_reach, .stable = true, .conclusive = true},
  {0},
};
// clang-format on

bool smt_is_chosen(const smt_route *route, const smt_problem *problem, smt_method method) {
  if (!route->applies(problem)) return false;
  if (method != SMT_BY_AUTO) return route->method == method && !route->auto_only;
  return !route->is_worthwhile || route->is_worthwhile(problem);
}
