/* A triangular Toeplitz matrix is a power series t(z), and its inverse is 1 / t(z).
 *
 * If s holds the first k terms of that, the next k are -s times terms k to 2 k of t s (Newton's
 * iteration). Doubling k costs O(n log n) in all. But transforms are accurate only in norm, so each
 * row of an answer is checked by itself (Oettli and Prager). Substitution takes the answers that
 * fail, and all of them where it is as fast. An upper triangle is a lower one turned around. */
#include "core/recurrence.h"
#include "fft/convolution.h"
#include "kinds/toeplitz/square/square.h"

enum { FIRST_TERMS = 64 };
/* Multiply-adds of substitution: per row, to match the transforms of a checked solve; and per
 * column, for a few seconds. */
static const double cheap_row = 1024, longest_substitution = 2e10;

typedef struct triangle {
  smt_factor factor;
  bool upper;
  smt_recurrence *substitution;
  smt_matrix *lower, *magnitudes, *inverse; /* T, |T| and T^-1; NULL where substitution is cheap */
} triangle;
SMT_DESTRUCTOR(destroy_triangle, triangle, self->substitution, self->lower, self->magnitudes,
               self->inverse);

static smt_status substitute(const triangle *self, smt_array x) {
  return smt_run_recurrence(self->substitution, (smt_sweep){"triangular"}, x, x);
}

static smt_status invert_series(const triangle *self, smt_array t, smt_array s) {
  smt_context *context = self->lower->context;
  smt_int n = t.rows, known = smt_min(n, FIRST_TERMS);
  smt_unit(s, 0);
  SMT_TRY(substitute(self, smt_slice(s, 0, known)));
  SMT_ARRAY(excess, context, t.type, n / 2, 1);
  for (smt_int more; known < n && smt_is_finite(smt_slice(s, 0, known)); known += more) {
    more = smt_min(known, n - known);
    smt_array terms = smt_slice(excess, 0, more);
    SMT_TRY(smt_convolution(context, t, smt_slice(s, 0, known), known, terms));
    smt_scale(-1, terms);
    SMT_TRY(smt_convolution(context, smt_slice(s, 0, more), terms, 0, smt_slice(s, known, more)));
  }
  return SMT_OK;
}

/* Whether |b - T x| <= w eps (|T| |x| + |b|) in every row from `first` on, which is the bound that
 * substitution keeps. The residual's own rounding error counts against the answer. */
static smt_status check_rows(const triangle *self, smt_int first, smt_array b, smt_array x,
                             bool *accurate) {
  SMT_ARRAY(r, self->lower->context, x.type, x.rows, 1);
  SMT_ARRAY(work, self->lower->context, SMT_DOUBLE, x.rows, 2);
  double *sizes = work.data, *sums = sizes + x.rows;
  for (smt_int i = 0; i < x.rows; i++) sizes[i] = smt_abs(smt_get(x, i));
  SMT_TRY(smt_residual(self->lower, false, b, x, r));
  SMT_TRY(smt_apply(self->magnitudes, false, smt_column(work, 0), smt_column(work, 1)));
  double noise = 4 * DBL_EPSILON * smt_largest(smt_column(work, 1));
  double allowed = smt_recurrence_work(self->substitution) * DBL_EPSILON;
  *accurate = true;
  for (smt_int i = first; *accurate && i < x.rows; i++)
    *accurate = smt_abs(smt_get(r, i)) + noise <= allowed * (sums[i] + smt_abs(smt_get(b, i)));
  return SMT_OK;
}

/* The product with the inverse, refined once. b is zero before row `first`. */
static smt_status solve_by_series(const triangle *self, smt_int first, smt_array b, smt_array x) {
  SMT_ARRAY(work, self->lower->context, x.type, x.rows, 2);
  SMT_TRY(smt_apply(self->inverse, false, b, x));
  SMT_TRY(smt_residual(self->lower, false, b, x, smt_column(work, 0)));
  SMT_TRY(smt_apply(self->inverse, false, smt_column(work, 0), smt_column(work, 1)));
  smt_axpy(1, smt_column(work, 1), x);
  smt_zero(smt_slice(x, 0, first));
  return SMT_OK;
}

/* Replaces x by the solution with the lower triangle. */
static smt_status solve_column(const triangle *self, smt_array x) {
  smt_int first = 0;
  while (first < x.rows && smt_get(x, first) == 0) first++;
  smt_array rest = smt_slice(x, first, x.rows - first);
  if (rest.rows <= (smt_int)cheap_row) return substitute(self, rest);
  bool accurate;
  SMT_ARRAY(found, self->lower->context, x.type, x.rows, 1);
  SMT_TRY(solve_by_series(self, first, x, found));
  SMT_TRY(check_rows(self, first, x, found, &accurate));
  double row_work = fmin(smt_recurrence_work(self->substitution), (double)rest.rows / 2);
  if (!accurate && row_work * (double)rest.rows <= longest_substitution)
    return substitute(self, rest);
  if (!accurate)
    smt_warn(self->lower->context,
             "the solution with the " SMT_SIZE
             " triangular matrix is accurate in norm, but its smallest entries may not be",
             SMT_SIZE_OF(self->lower));
  smt_transfer(found, x);
  return SMT_OK;
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const triangle *self = (const triangle *)factor;
  (void)problem;
  for (smt_int j = 0; !self->inverse && j < x.cols; j++)
    SMT_TRY(smt_run_recurrence(self->substitution, (smt_sweep){"triangular", self->upper},
                               smt_column(b, j), smt_column(x, j)));
  if (!self->inverse) return SMT_OK;
  smt_transfer(b, x);
  if (self->upper) smt_reverse(x);
  for (smt_int j = 0; j < x.cols; j++) SMT_TRY(solve_column(self, smt_column(x, j)));
  if (self->upper) smt_reverse(x);
  return SMT_OK;
}

static smt_status prepare_series(triangle *self, smt_matrix *t, smt_array inverse_column) {
  smt_int n = t->rows;
  SMT_MATRIX(lower);
  SMT_TRY(self->upper ? smt_transpose(t, false, &lower) : smt_give(t, &lower));
  SMT_MATRIX(expanded); /* a copy, because the matrix itself will own this factor */
  SMT_TRY(smt_expand(lower, &expanded));
  SMT_TRY(smt_matrix_like(expanded, t->type, &self->lower));
  smt_transfer(expanded->values, self->lower->values);
  SMT_TRY(smt_map(SMT_ABS, self->lower, &self->magnitudes));
  SMT_TRY(smt_matrix_like(self->lower, t->type, &self->inverse));
  smt_zero(self->inverse->values);
  smt_array terms = smt_slice(self->inverse->values, n - 1, n);
  SMT_TRY(invert_series(self, smt_slice(self->lower->values, n - 1, n), terms));
  smt_transfer(terms, inverse_column);
  return SMT_OK;
}

/* The first column of the inverse, cut off where it has died away or overflowed. */
static smt_status find_response(const triangle *self, smt_array *column) {
  smt_int n = column->rows, order = self->substitution->order;
  smt_put(*column, 0, 1);
  for (smt_int known = 0; known < n; known = column->rows) {
    column->rows = smt_min(n, FIRST_TERMS + 4 * (known + order));
    smt_zero(smt_slice(*column, smt_max(1, known), column->rows - smt_max(1, known)));
    SMT_TRY(smt_run_recurrence(self->substitution, (smt_sweep){"triangular", false, known}, *column,
                               *column));
    double last = smt_largest(smt_slice(*column, column->rows - order, order));
    if (!(last > DBL_EPSILON * DBL_EPSILON * smt_abs(smt_get(*column, 0))) || isinf(last)) break;
  }
  return SMT_OK;
}

static smt_status factor_triangle(const smt_problem *problem, smt_factor **result) {
  smt_context *context = problem->context;
  smt_matrix *t = problem->a;
  smt_band band = problem->system->band;
  if (smt_at(t, 0, 0) == 0) return SMT_FAIL(context, SMT_SINGULAR, "the diagonal is zero");
  SMT_OBJECT(triangle, self, context, destroy_triangle);
  self->factor.solve = solve, self->upper = band.upper > 0;
  SMT_ARRAY(inverse_column, context, t->type, t->rows, 1);
  SMT_ARRAY(column, context, t->type, band.lower + band.upper + 1, 1);
  smt_diagonals diagonals = smt_diagonals_of(t);
  smt_copy_band(&diagonals, band, column);
  if (self->upper) smt_reverse(column);
  SMT_TRY(smt_recurrence_new(context, column, t->rows, &self->substitution));
  smt_array terms = inverse_column;
  SMT_TRY(smt_recurrence_work(self->substitution) <= cheap_row ? find_response(self, &terms)
                                                               : prepare_series(self, t, terms));
  /* The first column of a lower triangle is its longest, so this is the condition number itself. */
  double condition = smt_norm1(column) * smt_norm1(terms);
  self->factor.rcond = isfinite(condition) ? fmin(1, 1 / condition) : DBL_MIN;
  return smt_give_factor(&self->factor, result);
}

const smt_route smt_triangular_route = {SMT_BY_TRIANGULAR, factor_triangle, smt_has_one_side,
                                        .entrywise = true};
