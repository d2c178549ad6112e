/* LAPACK's LU with partial pivoting on the band of a Toeplitz matrix, in O(n w^2). */
#include "core/machine.h"
#include "kinds/toeplitz/square/square.h"
#include "solve/factor/lu.h"

enum { COLUMNS = LAPACK_COL_MAJOR };

#define TRIDIAGONAL(factors)                                                                       \
  smt_column(factors, 0).data, smt_column(factors, 1).data, smt_column(factors, 2).data,           \
      smt_column(factors, 3).data

static smt_status solve_tridiagonal(const smt_factor *factor, const smt_problem *problem,
                                    smt_array b, smt_array x) {
  SMT_FLUSH_SUBNORMALS;
  const smt_lu_factors *self = (const smt_lu_factors *)factor;
  int n = (int)problem->a->rows;
  smt_transfer(b, x);
  SMT_LAPACK(x.type, gttrs, COLUMNS, 'N', n, (int)x.cols, TRIDIAGONAL(self->factors), self->pivots,
             x.data, n);
  return SMT_OK;
}

static smt_status factor_tridiagonal(const smt_matrix *t, smt_lu_factors *self,
                                     smt_factor **result) {
  smt_int n = t->rows;
  self->factor.solve = solve_tridiagonal;
  SMT_TRY(smt_array_new(t->context, t->type, n, 4, &self->factors));
  for (int k = 0; k < 3; k++) smt_fill(smt_column(self->factors, k), smt_slot_value(t, n - k));
  SMT_LAPACK(t->type, gttrf, (int)n, TRIDIAGONAL(self->factors), self->pivots);
  return smt_lu_finish(t->context, self, n, n, 1, result);
}

static smt_status factor_band(const smt_problem *problem, smt_factor **result) {
  smt_context *context = problem->context;
  const smt_matrix *t = problem->a;
  smt_band band = problem->system->band;
  smt_int n = t->rows, height = 2 * band.lower + band.upper + 1;
  SMT_TRY(smt_require_memory(context, (double)n * (double)(height * 8 + 40)));
  SMT_TRY(smt_require_lapack_size(context, height, n));
  SMT_LOCAL smt_lu_factors *self = NULL;
  SMT_TRY(smt_lu_new(context, n, &self));
  SMT_FLUSH_SUBNORMALS;
  if (n > 1 && band.lower <= 1 && band.upper <= 1) return factor_tridiagonal(t, self, result);
  SMT_TRY(smt_array_new(context, t->type, height, n, &self->factors));
  smt_array first = smt_column(self->factors, 0);
  smt_diagonals diagonals = smt_diagonals_of(t);
  smt_zero(first);
  smt_copy_band(&diagonals, band, smt_slice(first, band.lower, height - band.lower));
  for (smt_int j = 1; j < n; j++) smt_transfer(first, smt_column(self->factors, j));
  return smt_band_lu(context, self, band, result);
}

/* Widths up to which band LU beats every other route, doubling, and the hierarchical solver. */
enum { NARROW = 16, THIN = 64, WIDE = 256 };
/* For each row it takes w^2 steps, Levinson's recursion n, and pivoted elimination this many times
 * n. */
static const double elimination_cost = 64;
enum { LONGEST_QUADRATIC = 1 << 16 };

static double width(const smt_problem *p) {
  return (double)(p->system->band.lower + p->system->band.upper);
}

static bool costs_at_most(const smt_problem *p, double widest, double times_levinson) {
  double w = width(p), n = (double)p->a->rows;
  return w <= widest && w * w <= times_levinson * n && 8 * w <= n &&
         smt_memory_allows(p->context, (2 * w + 16) * n * (double)smt_element_size(p->a->type));
}

static bool beats_all(const smt_problem *p) { return width(p) <= NARROW; }
static bool beats_doubling(const smt_problem *p) { return costs_at_most(p, THIN, 1); }
static bool beats_tree(const smt_problem *p) { return costs_at_most(p, WIDE, elimination_cost); }
static bool beats_elimination(const smt_problem *p) {
  return costs_at_most(p, INFINITY, elimination_cost);
}
bool smt_allows_quadratic_work(const smt_problem *p) {
  return !beats_all(p) || p->a->rows <= LONGEST_QUADRATIC;
}

#define ROUTE(condition)                                                                           \
  {                                                                                                \
    SMT_BY_BANDED, factor_band, NULL, condition, .stable = true, .conclusive = true,               \
                                                 .has_pivots = true,                               \
                                                 .redoes_determinant_to = SMT_MAX_DIMENSION        \
  }
const smt_route smt_narrow_band_route = ROUTE(beats_all),
                smt_thin_band_route = ROUTE(beats_doubling),
                smt_wide_band_route = ROUTE(beats_tree),
                smt_widest_band_route = ROUTE(beats_elimination);
