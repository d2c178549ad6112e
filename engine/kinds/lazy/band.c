/* An expression whose nonzeros lie in w diagonals. Columns that are w apart do not meet, so w
 * products give all entries (Curtis, Powell and Reid). A definite band then becomes L D L^H, and
 * any other goes to LAPACK's LU with partial pivoting. Both take O(n w^2) time and O(n w) memory.
 */
#include "core/machine.h"
#include "kinds/lazy/forms.h"
#include "solve/factor/lu.h"

#define SMT_DOUBLE_ONLY
#define SMT_TEMPLATE "kinds/lazy/band.inc"
#include "core/each_type.h"

#define KERNEL(name, type) (smt_is_complex(type) ? name##_z : name##_d)

/* Up to this many diagonals a band beats an iteration of a hundred steps or so. */
enum { NARROW = 128 };
enum { FEW_DIAGONALS = 7, COLUMNS_AT_ONCE = 4096 };
/* Multiply-adds of a wide one that takes about a minute. */
static const double most_work = 1e12;

/* Column j holds its band from row `top` on. `spare` columns of zeros follow the last. */
static smt_status write_band(smt_matrix *a, smt_band band, smt_int top, smt_int spare,
                             smt_array *out) {
  smt_int n = a->rows, w = band.lower + band.upper + 1;
  SMT_TRY(smt_array_new(a->context, a->type, top + w, n + spare, out));
  SMT_ARRAY(comb, a->context, a->type, n, 1);
  SMT_ARRAY(sum, a->context, a->type, n + w, 1);
  smt_zero(top > 0 ? *out : smt_columns(*out, n, spare));
  smt_zero(comb);
  smt_zero(smt_slice(sum, 0, band.upper)), smt_zero(smt_slice(sum, band.upper + n, band.lower + 1));
  for (smt_int first = 0; first < smt_min(w, n); first++) {
    for (smt_int j = first; j < n; j += w) smt_put(comb, j, 1);
    SMT_TRY(smt_apply(a, false, comb, smt_slice(sum, band.upper, n)));
    for (smt_int j = first; j < n; j += w) smt_put(comb, j, 0);
    KERNEL(unpack, a->type)(sum.data, first, w, n, smt_address(*out, top), out->rows);
  }
  return SMT_OK;
}

/* With few diagonals the longest column is nearly as long as the norm, and saves the power method's
 * products. */
static void bound_norm(const smt_problem *problem, smt_array entries) {
  if (entries.rows <= FEW_DIAGONALS && problem->system->norm == 0)
    problem->system->norm =
        KERNEL(longest_column, entries.type)(entries.data, entries.rows, entries.cols);
}

static smt_status solve_definite(const smt_factor *factor, const smt_problem *problem, smt_array b,
                                 smt_array x) {
  SMT_FLUSH_SUBNORMALS;
  const smt_lu_factors *self = (const smt_lu_factors *)factor;
  SMT_ARRAY(work, problem->context, b.type, b.rows + self->lower, 1);
  for (smt_int j = 0; j < b.cols; j++) {
    smt_transfer(smt_column(b, j), work);
    smt_zero(smt_slice(work, b.rows, self->lower));
    KERNEL(solve, b.type)
    (smt_address(self->factors, self->upper), self->factors.rows, self->lower, b.rows, work.data);
    smt_transfer(smt_slice(work, 0, b.rows), smt_column(x, j));
  }
  return SMT_OK;
}

static smt_status multiply_pivots(const smt_factor *factor, const smt_problem *problem,
                                  smt_determinant_estimate *result) {
  const smt_lu_factors *self = (const smt_lu_factors *)factor;
  smt_big_number inverse = {1, 0};
  for (smt_int j = 0; j < problem->a->rows; j++)
    smt_big_multiply(&inverse, smt_get(self->factors, self->upper + j * self->factors.rows));
  *result = (smt_determinant_estimate){{1 / inverse.mantissa, -inverse.exponent}, 0, true};
  return smt_probe_pivots(problem, factor, result);
}

static smt_status factor_definite(const smt_problem *problem, smt_band band, smt_factor **result) {
  smt_matrix *a = problem->a;
  smt_int n = a->rows, w = band.lower;
  SMT_LOCAL smt_lu_factors *self = NULL;
  SMT_TRY(smt_lu_new(a->context, 0, &self));
  self->factor = (smt_factor){.solve = solve_definite,
                              .roughly_right = true,
                              .large = 2 * w > NARROW,
                              .find_determinant = multiply_pivots};
  self->lower = self->upper = (int)w;
  SMT_TRY(write_band(a, band, 0, w, &self->factors));
  bound_norm(problem, self->factors);
  void *diagonal = smt_address(self->factors, w);
  if (!KERNEL(is_hermitian, a->type)(diagonal, self->factors.rows, w, n)) return SMT_NOT_APPLICABLE;
  SMT_FLUSH_SUBNORMALS;
  for (smt_int first = 0; first < n; first += COLUMNS_AT_ONCE) {
    smt_int end = smt_min(n, first + COLUMNS_AT_ONCE);
    if (KERNEL(factor, a->type)(diagonal, self->factors.rows, w, first, end) < end)
      return problem->system->definiteness = SMT_INDEFINITE, SMT_NOT_APPLICABLE;
    SMT_TRY(smt_report(a->context, "banded", (double)end / (double)n,
                       (double)((end - first) * (w * w + 20))));
  }
  problem->system->definiteness = SMT_DEFINITE;
  return smt_give_factor(&self->factor, result);
}

static smt_status factor_general(const smt_problem *problem, smt_band band, smt_factor **result) {
  smt_int n = problem->a->rows;
  SMT_TRY(smt_require_lapack_size(problem->context, 2 * band.lower + band.upper + 1, n));
  SMT_LOCAL smt_lu_factors *self = NULL;
  SMT_TRY(smt_lu_new(problem->context, n, &self));
  SMT_TRY(write_band(problem->a, band, band.lower, 0, &self->factors));
  bound_norm(problem, self->factors);
  smt_status status = smt_band_lu(problem->context, self, band, result);
  if (status == SMT_SINGULAR) problem->system->regularity = SMT_UNDECIDED;
  self->factor.large = band.lower + band.upper > NARROW;
  self->factor.roughly_right = true;
  return status;
}

static smt_status factor_band(const smt_problem *problem, smt_band band, smt_factor **result) {
  smt_int half = smt_max(band.lower, band.upper);
  if (problem->system->hermitian && problem->system->definiteness != SMT_INDEFINITE)
    SMT_PREFER(factor_definite(problem, (smt_band){half, half}, result));
  return factor_general(problem, band, result);
}

smt_status smt_recognize_band(smt_matrix *a) {
  return smt_find_reach(a, NARROW, &(smt_band){0, 0});
}

static smt_status factor_narrow(const smt_problem *problem, smt_factor **result) {
  smt_band band;
  SMT_TRY(smt_find_reach(problem->a, NARROW, &band));
  return factor_band(problem, band, result);
}

static smt_status factor_wide(const smt_problem *problem, smt_factor **result) {
  double n = (double)problem->a->rows;
  smt_band band;
  SMT_TRY(smt_find_reach(problem->a, (smt_int)fmin(n / 4, sqrt(4 * most_work / n)), &band));
  double bytes =
      n * (double)((2 * band.lower + band.upper + 8) * (smt_int)smt_element_size(problem->a->type));
  if (band.lower + band.upper <= NARROW || !smt_memory_allows(problem->context, bytes))
    return SMT_NOT_APPLICABLE;
  return factor_band(problem, band, result);
}

const smt_route smt_early_band_route = SMT_FORM_ROUTE(SMT_BY_BANDED, factor_narrow),
                smt_late_band_route = SMT_FORM_ROUTE(SMT_BY_BANDED, factor_wide);

smt_status smt_draw_from_band(const smt_problem *problem, smt_array out) {
  smt_band band;
  SMT_TRY(smt_find_reach(problem->a, NARROW, &band));
  smt_int w = smt_max(band.lower, band.upper), n = out.rows;
  SMT_LOCAL smt_factor *factor = NULL;
  SMT_TRY(factor_definite(problem, (smt_band){w, w}, &factor));
  smt_array factors = ((const smt_lu_factors *)factor)->factors;
  smt_fill_normal(problem->context, smt_length(out), out.data);
  for (smt_int col = 0; col < out.cols; col++) {
    double *x = smt_column(out, col).data;
    for (smt_int j = n - 1; j >= 0; j--) {
      const double *column = smt_address(factors, w + j * factors.rows);
      x[j] /= sqrt(column[0]);
      for (smt_int i = 1; i <= w && j + i < n; i++) x[j + i] += column[i] * x[j];
    }
    SMT_TRY(smt_report(problem->context, "sample", (double)col / (double)out.cols,
                       (double)(n * (w + 20))));
  }
  return SMT_OK;
}
