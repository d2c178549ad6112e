/* The Gaussian log-likelihood of a stationary series, with its gradients and with gaps.
 *
 * With G the inverse of T and a = G x, twice the gradient by T is a a^T - G, and that by lag k sums
 * it along two diagonals. For G's first column g, diagonal k of G sums to
 *
 *     the sum over j of (n - k - 2 j) g(j) g(j + k) / g(0).
 *
 * With the rows M missing and G(M, M) = L L^T, the covariance of the rest has the determinant of T
 * times that of G(M, M), and the inverse G - W W^T for W = G(:, M) L^-T. Filling the gaps with
 * their conditional means gives its a. Many gaps take products with G, for G(M, M) and for W. For
 * few, G(M, M) comes from g alone, and its gradient by the chain rule through dg = -G dT g.
 *
 * Either way G is the formula in one g, and so the inverse of one matrix. Columns that were refined
 * one by one would have errors that swamp the small eigenvalues of G(M, M). */
#include "core/lapack.h"
#include "fft/power_sum.h"
#include "series/covariance.h"
#include "series/inverse_block.h"
#include "solve/determinant/determinant.h"
#include "solve/solve.h"
#include "solve/square/square.h"

enum { PANEL_ENTRIES = 1 << 19, SMALL_ORDER = 64, AFFORDABLE_SCHUR = 1 << 15 };

static const double negligible_share = 1e-13;
/* In the time of a product with G, the BLAS does the multiply-adds of about so many transforms. */
static const double transforms_per_gap = 16;

typedef struct model {
  smt_context *context;
  smt_matrix *t; /* in double precision, and scaled near 1 */
  bool factored;
  smt_array g;         /* empty until needed, like the next two */
  smt_factor *formula; /* for products with G */
  smt_array by_g;      /* the gradient of the gaps' log-determinants by g */
  double log_determinant;
  smt_int columns_of_inverse; /* of x, which each take the diagonal sums of G */
  smt_power_sum *powers;      /* NULL without gradients */
  smt_array lags;             /* what the dense route adds to them */
  double deviance;            /* minus twice the log-likelihood */
} model;

static void destroy_model(void *object) {
  model *self = object;
  smt_release(self->t);
  smt_release(self->g.data);
  smt_release(self->formula);
  smt_release(self->by_g.data);
  smt_release(self->powers);
  smt_release(self->lags.data);
}

static smt_status solve(const model *self, smt_array b, smt_array x) {
  return smt_solve_array(self->t, (smt_request){0}, b, x, &(smt_solve_info_ex){0});
}

static smt_status fail_indefinite(const model *self) {
  return smt_fail_covariance(self->t, "indefinite or singular: it is not positive definite");
}

/* The superfast recursion shows that T is definite. The stable one gets the last word. */
static smt_status factor_and_solve(model *self, smt_array b, smt_array x) {
  if (self->factored) return solve(self, b, x);
  smt_status status = smt_solve_array(self->t, (smt_request){.method = SMT_BY_SUPERFAST}, b, x,
                                      &(smt_solve_info_ex){0});
  bool fast = status == SMT_OK;
  if (status == SMT_NOT_DEFINITE && self->t->rows <= AFFORDABLE_SCHUR) {
    SMT_PROBLEM(problem, self->t);
    status = smt_schur_determinant(&problem, &(smt_determinant_estimate){0});
  }
  if (!fast && (status == SMT_OK || status == SMT_INACCURATE)) status = solve(self, b, x);
  if (status == SMT_NOT_DEFINITE || status == SMT_SINGULAR) return fail_indefinite(self);
  SMT_TRY(status);
  self->factored = true;
  return smt_log_determinant(self->t, &self->log_determinant, &(smt_scalar){0, 0});
}

static smt_status require_first_column(model *self) {
  if (self->g.data) return SMT_OK;
  SMT_ARRAY(unit, self->context, SMT_DOUBLE, self->t->rows, 1);
  SMT_TRY(smt_array_new(self->context, SMT_DOUBLE, unit.rows, 1, &self->g));
  smt_unit(unit, 0);
  return solve(self, unit, self->g);
}

static smt_status multiply_by_inverse(model *self, smt_array b, smt_array x) {
  SMT_PROBLEM(problem, self->t);
  if (!self->formula) {
    SMT_ARRAY(generators, self->context, SMT_DOUBLE, b.rows, 2);
    smt_transfer(self->g, smt_column(generators, 0));
    smt_definite_generators(generators);
    SMT_TRY(smt_formula_factor(&problem, generators, &self->formula));
  }
  return self->formula->solve(self->formula, &problem, b, x);
}

/* Replaces a matrix by its lower Cholesky factor, and adds its determinant for so many columns. */
static smt_status factor_densely(model *self, smt_int columns, smt_array a) {
  int n = (int)a.rows;
  SMT_TRY(smt_announce_dense(self->context, "loglik", pow(n, 3) / 6));
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, a.data, n) != 0) return fail_indefinite(self);
  for (smt_int i = 0; i < n; i++)
    self->deviance += 2 * (double)columns * log(creal(smt_get(a, i + i * n)));
  return SMT_OK;
}

static void solve_densely(smt_array factor, smt_array b) {
  LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', (int)b.rows, (int)b.cols, factor.data, (int)b.rows,
                      b.data, (int)b.rows);
}

/* By the covariance of the rows that are seen, for when those are the fewer. */
static smt_status by_seen_rows(model *self, smt_indices seen, smt_array x, smt_array a) {
  SMT_TRY(smt_require_lapack_size(self->context, seen.count, smt_max(seen.count, x.cols)));
  SMT_ARRAY(k, self->context, SMT_DOUBLE, seen.count, seen.count);
  SMT_ARRAY(solved, self->context, SMT_DOUBLE, seen.count, x.cols);
  SMT_TRY(smt_read_block(self->t, seen, seen, k));
  SMT_TRY(factor_densely(self, x.cols, k));
  smt_pick_rows(x, seen, solved);
  solve_densely(k, solved);
  smt_add_to_rows(solved, seen, a);
  if (!self->powers) return SMT_OK;
  LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', (int)k.rows, k.data, (int)k.rows);
  for (smt_int j = 0; j < k.rows; j++)
    for (smt_int i = j; i < k.rows; i++)
      smt_add_at(self->lags, seen.list[i] - seen.list[j],
                 -(double)x.cols * smt_get(k, i + j * k.rows));
  return SMT_OK;
}

/* For each panel of G(:, M) times `weights`: stores its rows M there, or adds its autocorrelations.
 */
static smt_status visit_columns(model *self, smt_indices missing, smt_array weights,
                                double power_weight) {
  smt_int n = self->t->rows, panel = smt_min(missing.count, smt_max(2, PANEL_ENTRIES / n));
  SMT_ARRAY(sides, self->context, SMT_DOUBLE, n, panel);
  SMT_ARRAY(columns, self->context, SMT_DOUBLE, n, panel);
  for (smt_int first = 0; first < missing.count; first += panel) {
    sides.cols = columns.cols = smt_min(panel, missing.count - first);
    smt_zero(sides);
    smt_add_to_rows(smt_columns(weights, first, sides.cols), missing, sides);
    SMT_TRY(multiply_by_inverse(self, sides, columns));
    if (power_weight == 0)
      smt_pick_rows(columns, missing, smt_columns(weights, first, sides.cols));
    else
      SMT_TRY(smt_add_powers(self->powers, power_weight, columns));
    SMT_TRY(smt_report(self->context, "loglik", (double)first / (double)missing.count,
                       6 * (double)sides.cols * smt_transform_work(n)));
  }
  return SMT_OK;
}

/* The right means make a = G x vanish in the gaps. What is left there spoils its other entries as
 * much, so they are refined while that helps. */
static smt_status fill_gaps(model *self, smt_indices missing, smt_array factor, smt_array x,
                            smt_array a) {
  SMT_ARRAY(change, self->context, SMT_DOUBLE, missing.count, x.cols);
  for (double last = INFINITY;;) {
    smt_pick_rows(a, missing, change);
    double left = smt_largest(change);
    if (!(left < last / 4) || left <= negligible_share * smt_largest(a)) return SMT_OK;
    last = left;
    smt_scale(-1, change);
    solve_densely(factor, change);
    smt_add_to_rows(change, missing, x);
    SMT_TRY(solve(self, x, a));
  }
}

static smt_status block_by_products(model *self, smt_indices missing, smt_array block) {
  for (smt_int j = 0; j < block.cols; j++) smt_unit(smt_column(block, j), j);
  SMT_TRY(visit_columns(self, missing, block, 0));
  smt_average_with_adjoint(block);
  return SMT_OK;
}

/* Both ways to the gaps' part of the gradient destroy L. */
static smt_status gradient_by_products(model *self, smt_indices missing, smt_array l,
                                       double weight) {
  smt_int m = l.rows;
  LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'L', 'N', (int)m, l.data, (int)m);
  for (smt_int j = 0; j < m; j++)
    for (smt_int i = j + 1; i < m; i++)
      smt_put(l, j + i * m, smt_get(l, i + j * m)), smt_put(l, i + j * m, 0);
  return visit_columns(self, missing, l, weight);
}

static smt_status gradient_by_g(model *self, smt_indices missing, smt_array l, double weight) {
  smt_int m = l.rows;
  LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', (int)m, l.data, (int)m);
  for (smt_int j = 0; j < m; j++)
    for (smt_int i = j + 1; i < m; i++) smt_put(l, j + i * m, smt_get(l, i + j * m));
  if (!self->by_g.data) {
    SMT_TRY(smt_array_new(self->context, SMT_DOUBLE, self->g.rows, 1, &self->by_g));
    smt_zero(self->by_g);
  }
  return smt_add_block_slope(self->context, self->g, missing, l, weight, self->by_g);
}

/* a is G x for an x with zeros in its gaps, and becomes that for the conditional means. */
static smt_status correct_for_gaps(model *self, smt_indices missing, smt_array x, smt_array a) {
  smt_int m = missing.count;
  SMT_TRY(smt_require_lapack_size(self->context, m, smt_max(m, x.cols)));
  SMT_ARRAY(block, self->context, SMT_DOUBLE, m, m);
  double by_products = transforms_per_gap * (double)m * smt_transform_work(x.rows);
  bool few = smt_inverse_block_work(missing) < by_products;
  SMT_TRY(require_first_column(self));
  SMT_TRY(few ? smt_inverse_block(self->context, self->g, missing, block)
              : block_by_products(self, missing, block));
  SMT_TRY(factor_densely(self, x.cols, block));
  SMT_TRY(fill_gaps(self, missing, block, x, a));
  if (!self->powers) return SMT_OK;
  return (few ? gradient_by_g : gradient_by_products)(self, missing, block, (double)x.cols);
}

/* Columns that have the same gaps. Destroys x. */
static smt_status add_columns(model *self, smt_array x, smt_array a) {
  smt_int n = x.rows, count = 0;
  SMT_SCRATCH(smt_int, rows, self->context, n);
  for (smt_int i = 0; i < n; i++) count += !isnan(((const double *)x.data)[i]);
  for (smt_int i = 0, seen = 0, missing = count; i < n; i++)
    rows[isnan(((const double *)x.data)[i]) ? missing++ : seen++] = i;
  smt_indices seen = {.count = count, .list = rows},
              missing = {.count = n - count, .list = rows + count};
  for (smt_int k = 0; k < missing.count * x.cols; k++)
    smt_put(x, missing.list[k % missing.count] + k / missing.count * n, 0);
  if (!smt_is_finite(x))
    return SMT_FAIL(self->context, SMT_NOT_FINITE, "the series holds infinity");
  smt_zero(a);
  if (count == 0) return SMT_OK;
  if (!smt_is_toeplitz(self->t) || count <= smt_max(SMALL_ORDER, missing.count)) {
    SMT_TRY(by_seen_rows(self, seen, x, a));
  } else {
    SMT_TRY(factor_and_solve(self, x, a));
    if (missing.count > 0) SMT_TRY(correct_for_gaps(self, missing, x, a));
    self->deviance += (double)x.cols * self->log_determinant, self->columns_of_inverse += x.cols;
  }
  self->deviance += creal(smt_dot(x, a));
  for (smt_int k = 0; k < missing.count * x.cols; k++)
    smt_put(a, missing.list[k % missing.count] + k / missing.count * n, 0);
  return self->powers ? smt_add_powers(self->powers, 1, a) : SMT_OK;
}

/* Adds the mean of the correlations of x with y and of y with x: a difference of two
 * autocorrelations, which cancel least when x and y are equally long. */
static smt_status add_correlation(model *self, smt_array x, smt_array y) {
  double ratio = smt_norm2(y) / smt_norm2(x);
  SMT_ARRAY(work, self->context, SMT_DOUBLE, x.rows, 1);
  for (int sign = -1; ratio > 0 && sign <= 1; sign += 2) {
    smt_transfer(x, work);
    smt_axpy(sign / ratio, y, work);
    SMT_TRY(smt_add_powers(self->powers, sign * ratio / 4, work));
  }
  return SMT_OK;
}

/* The diagonal sums of G and the chain rule through g are both correlations with g. */
static smt_status subtract_inverse(model *self) {
  SMT_TRY(require_first_column(self));
  smt_int n = self->t->rows;
  SMT_ARRAY(partner, self->context, SMT_DOUBLE, n, 1);
  smt_zero(partner);
  if (self->by_g.data) SMT_TRY(solve(self, self->by_g, partner));
  const double *g = self->g.data, weight = (double)self->columns_of_inverse / g[0];
  for (smt_int j = 0; j < n; j++)
    ((double *)partner.data)[j] -= weight * (double)(n - 2 * j) * g[j];
  return add_correlation(self, self->g, partner);
}

static smt_status write_gradient(model *self, smt_array out) {
  if (self->columns_of_inverse > 0) SMT_TRY(subtract_inverse(self));
  SMT_TRY(smt_power_sum_lags(self->powers, out));
  smt_axpy(1, self->lags, out);
  smt_put(out, 0, smt_get(out, 0) / 2);
  return SMT_OK;
}

static bool have_same_gaps(smt_array x, smt_int first, smt_int second) {
  const double *a = smt_column(x, first).data, *b = smt_column(x, second).data;
  smt_int i = 0;
  while (i < x.rows && !isnan(a[i]) == !isnan(b[i])) i++;
  return i == x.rows;
}

/* Both scalings are by powers of two: T by 4^-half, and x by 2^-half. */
static smt_status evaluate(model *self, int half, smt_array x, smt_array a) {
  double seen = 0;
  for (smt_int k = 0; k < smt_length(x); k++) seen += !isnan(((const double *)x.data)[k]);
  self->deviance = seen * (log(2 * SMT_PI) + 2 * half * M_LN2);
  smt_scale_exponent(-half, x);
  for (smt_int first = 0, end = 1; x.rows > 0 && first < x.cols; first = end++) {
    while (end < x.cols && have_same_gaps(x, first, end)) end++;
    SMT_TRY(
        add_columns(self, smt_columns(x, first, end - first), smt_columns(a, first, end - first)));
  }
  smt_combine(-ldexp(1, -half), a, 0, a);
  return SMT_OK;
}

static smt_status read_covariance(smt_matrix *covariance, bool gradients, int *half,
                                  smt_matrix **result) {
  SMT_MATRIX(checked);
  SMT_MATRIX(a);
  SMT_TRY(smt_as_covariance(covariance, &checked));
  bool toeplitz = smt_result_kind(SMT_RANGES, checked) == &smt_toeplitz_kind;
  if (gradients && !toeplitz)
    return SMT_FAIL(checked->context, SMT_BAD_ARGUMENT,
                    "the gradient needs a Toeplitz covariance, not a %s one", checked->kind->name);
  SMT_TRY(toeplitz                ? smt_widen_to(&smt_toeplitz_kind, checked, &a)
          : checked->kind->invert ? smt_full(checked, &a)
                                  : smt_give(checked, &a));
  *half = smt_matrix_exponent(a) / 2;
  return smt_scaled_double(a, -2 * *half, result);
}

smt_status smt_log_likelihood(smt_matrix *covariance, smt_matrix *series, double *value,
                              smt_matrix **by_column, smt_matrix **by_x) {
  smt_context *context = covariance->context;
  SMT_TRY(smt_require_same_context(covariance, series));
  SMT_OBJECT(model, self, context, destroy_model);
  self->context = context;
  int half;
  SMT_TRY(read_covariance(covariance, by_column || by_x, &half, &self->t));
  smt_int n = covariance->rows;
  bool row = series->rows == 1 && series->cols == n;
  if (series->rows != n && !row)
    return SMT_FAIL(context, SMT_SIZE_MISMATCH,
                    "sizes disagree: the covariance is " SMT_SIZE " and the series " SMT_SIZE, n, n,
                    SMT_SIZE_OF(series));
  SMT_MATRIX(dense);
  SMT_MATRIX(slopes);
  SMT_MATRIX(lags);
  SMT_MATRIX(rounded);
  SMT_TRY(smt_widen_to(&smt_dense_kind, series, &dense));
  if (smt_is_complex(dense->type))
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "the series must be real");
  SMT_FULL_ARRAY(x, dense, SMT_DOUBLE);
  SMT_TRY(smt_matrix_like(dense, SMT_DOUBLE, &slopes));
  if (row) x = smt_slice(x, 0, n);
  SMT_TRY(smt_dense(context, SMT_DOUBLE, by_column ? n : 0, 1, NULL, &lags));
  if (by_column && n > 0) {
    SMT_TRY(smt_power_sum_new(context, n, &self->powers));
    SMT_TRY(smt_full_array(lags, SMT_DOUBLE, &self->lags));
  }
  SMT_TRY(evaluate(self, half, x, smt_shaped(slopes->values, x.rows, x.cols)));
  if (self->powers) SMT_TRY(write_gradient(self, lags->values));
  smt_scale_exponent(-2 * half, lags->values);
  smt_type type = smt_mixed(covariance->type, dense->type);
  SMT_TRY(smt_with_type(lags, type, &rounded));
  if (by_x) SMT_TRY(smt_with_type(slopes, type, by_x));
  *value = -self->deviance / 2;
  return by_column ? smt_give(rounded, by_column) : SMT_OK;
}
