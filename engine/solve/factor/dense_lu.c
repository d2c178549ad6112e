/* LAPACK's LU with partial pivoting on the full matrix, in O(n^3). */
#include "solve/factor/lu.h"

enum { COLUMNS = LAPACK_COL_MAJOR };

SMT_DESTRUCTOR(destroy_lu, smt_lu_factors, self->factors.data, self->pivots);

smt_status smt_lu_new(smt_context *context, smt_int n, smt_lu_factors **result) {
  SMT_OBJECT(smt_lu_factors, self, context, destroy_lu);
  self->pivots = smt_allocate(context, n, sizeof(lapack_int));
  if (!self->pivots) return SMT_NO_MEMORY;
  *result = smt_retain(self);
  return SMT_OK;
}

smt_status smt_lu_finish(smt_context *context, smt_lu_factors *self, smt_int n, smt_int first,
                         smt_int step, smt_factor **result) {

  self->factor.large = smt_length(self->factors) > SMT_KEPT_WIDTH * n;
  self->factor.determinant = (smt_determinant_estimate){{1, 0}, 0, true};
  for (smt_int i = 0; i < n; i++) {
    smt_complex pivot = smt_get(self->factors, first + i * step);
    if (pivot == 0) return SMT_FAIL(context, SMT_SINGULAR, "a pivot is zero");
    smt_big_multiply(&self->factor.determinant.value, self->pivots[i] == i + 1 ? pivot : -pivot);
  }
  return smt_give_factor(&self->factor, result);
}

static smt_status solve_full(const smt_factor *factor, const smt_problem *problem, smt_array b,
                             smt_array x) {
  const smt_lu_factors *self = (const smt_lu_factors *)factor;
  int n = (int)problem->a->rows;
  smt_transfer(b, x);
  SMT_LAPACK(x.type, getrs, COLUMNS, 'N', n, (int)x.cols, self->factors.data, n, self->pivots,
             x.data, n);
  return SMT_OK;
}

smt_status smt_lu_factor(const smt_problem *problem, smt_factor **result) {
  smt_context *context = problem->context;
  smt_int n = problem->a->rows;
  double norm;
  SMT_TRY(smt_require_lapack_size(context, n, n));
  SMT_LOCAL smt_lu_factors *self = NULL;
  SMT_TRY(smt_lu_new(context, n, &self));
  self->factor.solve = solve_full;
  SMT_TRY(smt_full_array(problem->a, problem->a->type, &self->factors));
  SMT_TRY(smt_lu(context, self->factors, self->pivots));
  if (!smt_is_finite(self->factors))
    return SMT_FAIL(context, SMT_INACCURATE, "the factors overflow");
  SMT_TRY(smt_column_norm(problem->a, &norm));
  SMT_TRY(smt_lu_rcond(context, self->factors, norm, &self->factor.rcond));
  return smt_lu_finish(context, self, n, 0, n + 1, result);
}

/* Up to this order dense LU beats the transforms of any structured solver. */
enum { SMALL_ORDER = 24 };
/* For each entry: its place in complex factors, and a margin. */
static const double entry_bytes = 20;

bool smt_is_small_lu(const smt_problem *p) {
  return p->a->rows <= SMALL_ORDER || smt_is_dense(p->a);
}
bool smt_lu_fits(const smt_problem *p) {
  return smt_memory_allows(p->context, entry_bytes * pow((double)p->a->rows, 2));
}
bool smt_is_cheap_lu(const smt_problem *p) {
  return p->a->rows <= SMT_AFFORDABLE_LU && smt_lu_fits(p);
}
static bool is_in_reach(const smt_problem *p) { return p->a->rows <= SMT_LARGEST_LU; }

const smt_route smt_small_lu_route = SMT_LU_ROUTE(smt_is_small_lu),
                smt_lu_route = SMT_LU_ROUTE(is_in_reach);
