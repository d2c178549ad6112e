/* Fits a model to each run of columns with the same gaps.
 *
 * With H the design and a = C^-1 (x - H b), the generalized least-squares coefficients b have the
 * covariance V = (H^T C^-1 H)^-1. The mean is H b + T a, and the coefficients add R V R^T to the
 * variances, for R = H - T C^-1 H (Rasmussen and Williams). H is first made orthonormal on the
 * readings, and its plain fit taken off x, so that a large trend costs no digits. */
#include "core/view.h"
#include "series/model.h"

/* What the rounding of the quadratic form may be, unmeasured. */
static const double negligible_error = 1e-4;
/* A regressor is a combination of the others if less than so many roundings of it are left. */
enum { RANK_ROUNDINGS = 16 };

typedef struct group {
  const smt_model *model;
  smt_context *context;
  smt_readings readings;
  smt_int first, count, regressors;
  smt_array x, a;    /* the series, and then the basis Q of the design */
  smt_array basis;   /* Q with zeros in the gaps, above Q on all rows, above the S with Q = H S */
  smt_array weights; /* of Q, for each series */
} group;

static void clear_gaps(const group *g, smt_array x) {
  for (smt_int j = 0; j < x.cols; j++)
    for (smt_int k = 0; k < g->readings.missing.count; k++)
      ((double *)x.data)[g->readings.missing.list[k] + j * x.rows] = 0;
}

static smt_status orthonormalize_design(const group *g) {
  smt_int n = g->x.rows;
  double least = RANK_ROUNDINGS * smt_epsilon(g->model->given);
  smt_zero(g->basis);
  for (smt_int j = 0; j < g->regressors; j++) {
    smt_array q = smt_column(g->basis, j), top = smt_slice(q, 0, n),
              own = smt_column(smt_entries(g->model->design), j);
    smt_transfer(own, top), smt_transfer(own, smt_slice(q, n, n)), smt_put(q, 2 * n + j, 1);
    clear_gaps(g, top);
    double length = smt_norm2(top);
    for (smt_int k = 0; k < 2 * j; k++)
      smt_axpy(-smt_dot(smt_slice(smt_column(g->basis, k % j), 0, n), top),
               smt_column(g->basis, k % j), q);
    if (!(smt_norm2(top) > fmax(least * (double)(j + 1) * length, DBL_MIN)))
      return SMT_FAIL(g->context, SMT_RANK_DEFICIENT,
                      "the design is rank deficient on the " SMT_INT
                      " rows that are seen: see its column " SMT_INT,
                      g->readings.seen.count, j + 1);
    smt_scale(1 / smt_norm2(top), q);
    smt_transfer(top, smt_column(g->x, g->count + j));
  }
  return SMT_OK;
}

static smt_view series_in(const group *g, smt_array both) {
  return smt_whole(smt_columns(both, 0, g->count));
}
static smt_view design_in(const group *g, smt_array both) {
  return smt_whole(smt_columns(both, g->count, g->regressors));
}
static smt_view turned(smt_view a) { return smt_turn_view(SMT_TRANSPOSED, a); }

static smt_status write_prior_variances(const smt_readings *r) {
  for (smt_int i = 0; i < r->t->rows; i++)
    SMT_TRY(smt_read_block(r->t, (smt_indices){i, 1, 1, NULL}, (smt_indices){i, 1, 1, NULL},
                           (smt_array){SMT_DOUBLE, 1, 1, r->variances + i}));
  return SMT_OK;
}

static smt_status solve(group *g) {
  smt_readings *r = &g->readings;
  smt_conditioner *own = g->model->conditioner;
  smt_zero(g->a);
  if (r->seen.count == 0) return r->variances ? write_prior_variances(r) : SMT_OK;
  smt_status status = own ? own->solve(own, r, g->x, g->a) : smt_solve_by_structure(r, g->x, g->a);
  if (status == SMT_NOT_APPLICABLE) status = smt_solve_densely(r, g->x, g->a, NULL);
  SMT_TRY(status == SMT_SINGULAR || status == SMT_NOT_DEFINITE ? smt_fail_definite(r->t) : status);
  return clear_gaps(g, g->x), clear_gaps(g, g->a), SMT_OK;
}

/* Moves the trend from the plain fit to the generalized one. `factor` gets that of V^-1. */
static smt_status correct_trend(const group *g, smt_array factor) {
  SMT_ARRAY(change, g->context, SMT_DOUBLE, g->regressors, g->count);
  smt_view_product(1, turned(design_in(g, g->x)), design_in(g, g->a), 0, smt_whole(factor));
  smt_view_product(1, turned(design_in(g, g->x)), series_in(g, g->a), 0, smt_whole(change));
  if (!smt_small_cholesky(factor)) return smt_fail_definite(g->readings.t);
  smt_solve_block(factor, change);
  smt_view_product(-1, design_in(g, g->x), smt_whole(change), 1, series_in(g, g->x));
  smt_view_product(-1, design_in(g, g->a), smt_whole(change), 1, series_in(g, g->a));
  return smt_axpy(1, change, g->weights), SMT_OK;
}

/* With a residual r, x . a is off by a . r. That is worth a product only where it could matter. */
static smt_status add_score(const group *g, smt_fit *fit) {
  const smt_readings *r = &g->readings;
  smt_array x = series_in(g, g->x).array, a = series_in(g, g->a).array;
  fit->deviance += creal(smt_dot(x, a)) + (double)g->count * r->logdet,
      fit->error += (double)g->count * r->error;
  if (DBL_EPSILON * (double)x.rows * smt_entry_size(r->t) * creal(smt_dot(a, a)) <=
      negligible_error)
    return SMT_OK;
  SMT_ARRAY(terms, g->context, SMT_DOUBLE, x.rows, x.cols);
  SMT_TRY(smt_residual(r->t, false, x, a, terms));
  for (smt_int k = 0; k < r->seen.count * x.cols; k++) {
    smt_int row = r->seen.list[k % r->seen.count], index = row + k / r->seen.count * x.rows;
    smt_add_at(terms, index, -smt_noise_at(r->noise, row) * smt_get(a, index));
  }
  smt_multiply_entries(a, terms, terms);
  fit->error +=
      2 * (smt_abs(smt_fold(SMT_SUM, smt_slice(terms, 0, smt_length(terms)))) + smt_norm2(terms));
  return SMT_OK;
}

/* out = T a. At a reading that is x less its noise, which rounding spoils less. */
static smt_status multiply_back(const group *g, smt_array out) {
  const smt_readings *r = &g->readings;
  if (r->missing.count > 0) SMT_TRY(smt_apply(r->t, false, g->a, out));
  for (smt_int j = 0; j < out.cols; j++) {
    const double *x = smt_column(g->x, j).data, *a = smt_column(g->a, j).data;
    for (const smt_int *row = r->seen.list; row < r->seen.list + r->seen.count; row++)
      ((double *)out.data)[*row + j * out.rows] = x[*row] - smt_noise_at(r->noise, *row) * a[*row];
  }
  return SMT_OK;
}

/* out = L^-1 rows^T */
static void whiten_rows(smt_array factor, smt_view rows, smt_array out) {
  smt_view_copy(turned(rows), smt_whole(out));
  if (factor.rows > 0) smt_whiten(factor, out);
}

static smt_status predict(const group *g, smt_array factor, smt_fit *fit) {
  smt_int n = g->x.rows, p = g->regressors;
  SMT_ARRAY(back, g->context, SMT_DOUBLE, n, g->a.cols);
  SMT_TRY(multiply_back(g, back));
  smt_view everywhere = smt_row_range(g->basis, n, n),
           to_design = smt_row_range(g->basis, 2 * n, p);
  smt_view_product(1, everywhere, smt_whole(g->weights), 1, series_in(g, back));
  smt_transfer(series_in(g, back).array, smt_columns(fit->mean, g->first, g->count));
  if (!fit->variance.data) return SMT_OK;
  SMT_ARRAY(white, g->context, SMT_DOUBLE, p, smt_max(n, p));
  for (smt_int j = 0; j < p; j++)
    smt_axpy(-1, smt_slice(smt_column(g->basis, j), n, n), smt_column(back, g->count + j));
  whiten_rows(factor, design_in(g, back), smt_columns(white, 0, n));
  double *variances = g->readings.variances;
  for (smt_int i = 0; i < n; i++) {
    variances[i] = variances[i] > 0 ? variances[i] : 0;
    for (smt_int j = 0; j < p; j++) variances[i] += smt_abs2(smt_get(white, j + i * p));
  }
  whiten_rows(factor, to_design, white = smt_columns(white, 0, p));
  smt_view_product(1, to_design, smt_whole(g->weights), 0,
                   smt_whole(smt_columns(fit->coefficients, g->first, g->count)));
  for (smt_int j = g->first; j < g->first + g->count; j++) {
    smt_view_product(1, turned(smt_whole(white)), smt_whole(white), 0,
                     smt_whole(smt_columns(fit->covariance, j * p, p)));
    if (j > g->first)
      smt_transfer(smt_column(fit->variance, g->first), smt_column(fit->variance, j));
  }
  return SMT_OK;
}

static smt_status find_gaps(group *g, const double *x, smt_int n, smt_int *rows) {
  smt_int count = 0;
  for (smt_int i = 0; i < n; i++) count += !isnan(x[i]);
  for (smt_int i = 0, seen = 0, missing = count; i < n; i++)
    rows[isnan(x[i]) ? missing++ : seen++] = i;
  g->readings.seen = (smt_indices){.count = count, .list = rows};
  g->readings.missing = (smt_indices){.count = n - count, .list = rows + count};
  for (smt_int k = 0; g->readings.noise.rows > 0 && k < count; k++)
    if (!isfinite(smt_noise_at(g->readings.noise, rows[k])))
      return SMT_FAIL(g->context, SMT_NOT_FINITE, "the noise of a reading is not finite");
  return SMT_OK;
}

static smt_status fit_group(const smt_model *model, smt_array all, smt_int first, smt_int count,
                            smt_fit *fit) {
  smt_context *context = model->t->context;
  smt_int n = all.rows, p = model->design ? model->design->cols : 0;
  SMT_TRY(smt_require_lapack_size(context, p > 0 ? 2 * n + p : 0, p + count));
  SMT_SCRATCH(smt_int, rows, context, n);
  SMT_ARRAY(x, context, SMT_DOUBLE, n, p > 0 ? count + p : 0);
  SMT_ARRAY(a, context, SMT_DOUBLE, n, x.cols);
  SMT_ARRAY(basis, context, SMT_DOUBLE, 2 * n + p, p);
  SMT_ARRAY(weights, context, SMT_DOUBLE, p, count);
  SMT_ARRAY(factor, context, SMT_DOUBLE, p, p);
  smt_array own = smt_columns(all, first, count), solved = smt_columns(fit->solved, first, count);
  smt_readings readings = {model->t, smt_noise_of(model), .scored = fit->scores ? count : 0,
                           .variances =
                               fit->variance.data ? smt_column(fit->variance, first).data : NULL};
  group g = {model, context,         readings,           first, count,
             p,     p > 0 ? x : own, p > 0 ? a : solved, basis, weights};
  SMT_TRY(find_gaps(&g, own.data, n, rows));
  clear_gaps(&g, own);
  if (!smt_is_finite(own)) return SMT_FAIL(context, SMT_NOT_FINITE, "the series holds infinity");
  if (p > 0) {
    smt_transfer(own, x);
    SMT_TRY(orthonormalize_design(&g));
    smt_view_product(1, turned(design_in(&g, x)), series_in(&g, x), 0, smt_whole(weights));
    smt_view_product(-1, design_in(&g, x), smt_whole(weights), 1, series_in(&g, x));
  }
  SMT_TRY(solve(&g));
  if (p > 0) SMT_TRY(correct_trend(&g, factor));
  if (p > 0) smt_transfer(series_in(&g, a).array, solved);
  if (fit->scores)
    SMT_TRY(add_score(&g, fit));
  else
    fit->error = fmax(fit->error, g.readings.error);
  return fit->mean.data ? predict(&g, factor, fit) : SMT_OK;
}

static bool have_same_gaps(smt_array x, smt_int first, smt_int second) {
  const double *a = smt_column(x, first).data, *b = smt_column(x, second).data;
  smt_int i = 0;
  while (i < x.rows && !isnan(a[i]) == !isnan(b[i])) i++;
  return i == x.rows;
}

smt_status smt_fit_model(const smt_model *model, smt_array x, smt_fit *fit) {
  for (smt_int first = 0, end = 1; first < x.cols && (x.rows > 0 || model->design); first = end++) {
    while (end < x.cols && have_same_gaps(x, first, end)) end++;
    SMT_TRY(fit_group(model, x, first, end - first, fit));
  }
  return SMT_OK;
}
