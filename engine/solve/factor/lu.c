/* LAPACK's LU with partial pivoting, on the full matrix or on its band. */
#include "core/lapack.h"
#include "core/machine.h"
#include "solve/square/square.h"

enum { COLUMNS = LAPACK_COL_MAJOR };

typedef struct lu {
  smt_factor factor;
  smt_array factors;
  lapack_int *pivots;
  int lower, upper;
} lu;

static void destroy_lu(void *object) {
  lu *self = object;
  smt_release(self->factors.data);
  smt_release(self->pivots);
}

/* The pivots are every `step` entries from `first`. */
static smt_status finish(smt_context *context, lu *self, smt_int n, smt_int first, smt_int step,
                         smt_factor **result) {

  self->factor.large = smt_length(self->factors) > SMT_KEPT_WIDTH * n;
  self->factor.determinant.mantissa = 1;
  for (smt_int i = 0; i < n; i++) {
    smt_complex pivot = smt_get(self->factors, first + i * step);
    if (pivot == 0) return SMT_FAIL(context, SMT_SINGULAR, "a pivot is zero");
    smt_big_multiply(&self->factor.determinant, self->pivots[i] == i + 1 ? pivot : -pivot);
  }
  return smt_give_factor(&self->factor, result);
}

static smt_status solve_full(const smt_factor *factor, const smt_problem *problem, smt_array b,
                             smt_array x) {
  const lu *self = (const lu *)factor;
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
  SMT_OBJECT(lu, self, context, destroy_lu);
  self->factor.solve = solve_full;
  SMT_TRY(smt_full_array(problem->a, problem->a->type, &self->factors));
  self->pivots = smt_allocate(context, n, sizeof(lapack_int));
  if (!self->pivots) return SMT_NO_MEMORY;
  SMT_TRY(smt_lu(context, self->factors, self->pivots));
  if (!smt_is_finite(self->factors))
    return SMT_FAIL(context, SMT_INACCURATE, "the factors overflow");
  SMT_TRY(smt_column_norm(problem->a, &norm));
  SMT_TRY(smt_lu_rcond(context, self->factors, norm, &self->factor.rcond));
  return finish(context, self, n, 0, n + 1, result);
}

static smt_status solve_band(const smt_factor *factor, const smt_problem *problem, smt_array b,
                             smt_array x) {
  SMT_FLUSH_SUBNORMALS;
  const lu *self = (const lu *)factor;
  int n = (int)problem->a->rows;
  smt_transfer(b, x);
  SMT_LAPACK(x.type, gbtrs, COLUMNS, 'N', n, self->lower, self->upper, (int)x.cols,
             self->factors.data, (int)self->factors.rows, self->pivots, x.data, n);
  return SMT_OK;
}

#define TRIDIAGONAL(factors)                                                                       \
  smt_column(factors, 0).data, smt_column(factors, 1).data, smt_column(factors, 2).data,           \
      smt_column(factors, 3).data

static smt_status solve_tridiagonal(const smt_factor *factor, const smt_problem *problem,
                                    smt_array b, smt_array x) {
  SMT_FLUSH_SUBNORMALS;
  const lu *self = (const lu *)factor;
  int n = (int)problem->a->rows;
  smt_transfer(b, x);
  SMT_LAPACK(x.type, gttrs, COLUMNS, 'N', n, (int)x.cols, TRIDIAGONAL(self->factors), self->pivots,
             x.data, n);
  return SMT_OK;
}

static smt_status factor_tridiagonal(const smt_matrix *t, lu *self, smt_factor **result) {
  smt_int n = t->rows;
  self->factor.solve = solve_tridiagonal;
  SMT_TRY(smt_array_new(t->context, t->type, n, 4, &self->factors));
  for (int k = 0; k < 3; k++) smt_fill(smt_column(self->factors, k), smt_slot_value(t, n - k));
  SMT_LAPACK(t->type, gttrf, (int)n, TRIDIAGONAL(self->factors), self->pivots);
  return finish(t->context, self, n, n, 1, result);
}

smt_status smt_band_factor(const smt_problem *problem, smt_factor **result) {
  smt_context *context = problem->context;
  const smt_matrix *t = problem->a;
  smt_band band = problem->system->band;
  smt_int n = t->rows, height = 2 * band.lower + band.upper + 1;
  SMT_TRY(smt_require_memory(context, (double)n * (double)(height * 8 + 40)));
  SMT_TRY(smt_require_lapack_size(context, height, n));
  SMT_OBJECT(lu, self, context, destroy_lu);
  self->lower = (int)band.lower, self->upper = (int)band.upper;
  self->pivots = smt_allocate(context, n, sizeof(lapack_int));
  if (!self->pivots) return SMT_NO_MEMORY;
  SMT_FLUSH_SUBNORMALS;
  if (n > 1 && band.lower <= 1 && band.upper <= 1) return factor_tridiagonal(t, self, result);
  self->factor.solve = solve_band;
  SMT_TRY(smt_array_new(context, t->type, height, n, &self->factors));
  smt_array first = smt_column(self->factors, 0);
  smt_diagonals diagonals = smt_diagonals_of(t);
  smt_zero(first);
  smt_copy_band(&diagonals, band, smt_slice(first, band.lower, height - band.lower));
  for (smt_int j = 1; j < n; j++) smt_transfer(first, smt_column(self->factors, j));
  SMT_LAPACK(t->type, gbtrf, COLUMNS, (int)n, (int)n, self->lower, self->upper, self->factors.data,
             (int)height, self->pivots);
  return finish(context, self, n, band.lower + band.upper, height, result);
}
