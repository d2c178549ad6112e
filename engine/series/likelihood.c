/* The Gaussian log-likelihood with gaps: arguments, scaling, and the dense way. */
#include "series/likelihood.h"
#include "solve/solve.h"

/* The value is within the larger of this error and this share of itself. */
static const double promised_error = 0.01, promised_share = 1e-6;

/* Computed pivots are those of K + E, with |E(i, j)| a rounding of sqrt(K(i, i) K(j, j)). That
 * moves the logarithm by about a rounding of the sum of K(i, i) K^-1(i, i), which probes estimate.
 */
static smt_status find_pivot_error(smt_context *context, smt_array deviations, smt_array factor,
                                   double *error) {
  enum { PROBES = 4 };
  SMT_ARRAY(z, context, SMT_DOUBLE, factor.rows, PROBES);
  SMT_ARRAY(solved, context, SMT_DOUBLE, factor.rows, PROBES);
  smt_fill_probe(z);
  double variance = creal(smt_dot(z, z)) / (double)smt_length(z);
  for (int j = 0; j < PROBES; j++)
    smt_multiply_entries(deviations, smt_column(z, j), smt_column(z, j));
  smt_transfer(z, solved);
  smt_solve_block(factor, solved);
  *error = 2 * DBL_EPSILON * creal(smt_dot(z, solved)) / (PROBES * variance);
  return SMT_OK;
}

smt_status smt_factor_block(smt_likelihood *self, smt_int columns, smt_array a) {
  int n = (int)a.rows;
  SMT_ARRAY(deviations, self->context, SMT_DOUBLE, n, 1);
  for (smt_int i = 0; i < n; i++) smt_put(deviations, i, sqrt(creal(smt_get(a, i + i * n))));
  SMT_TRY(smt_announce_dense(self->context, "loglik", pow(n, 3) / 6));
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, a.data, n) != 0)
    return smt_fail_definite(self->t);
  for (smt_int i = 0; i < n; i++)
    self->deviance += 2 * (double)columns * log(creal(smt_get(a, i + i * n)));
  double error;
  SMT_TRY(find_pivot_error(self->context, deviations, a, &error));
  self->error += (double)columns * error;
  return SMT_OK;
}

/* Rounding can leave a singular matrix with positive pivots. */
static smt_status require_regular(smt_matrix *t, smt_indices seen) {
  SMT_MATRIX(block);
  SMT_TRY(smt_dense_new(t->context, t->type, seen.count, seen.count, &block));
  SMT_TRY(smt_read_block(t, seen, seen, block->values));
  SMT_PROBLEM(problem, block);
  SMT_TRY(smt_test_any_regularity(&problem));
  return problem.system->regularity == SMT_PROVED_SINGULAR ? SMT_SINGULAR : SMT_OK;
}

smt_status smt_solve_seen_rows(smt_likelihood *self, smt_indices seen, smt_array x, smt_array a,
                               smt_array *factor) {
  SMT_TRY(smt_require_lapack_size(self->context, seen.count, smt_max(seen.count, x.cols)));
  SMT_ARRAY(k, self->context, SMT_DOUBLE, seen.count, seen.count);
  SMT_ARRAY(solved, self->context, SMT_DOUBLE, seen.count, x.cols);
  SMT_TRY(smt_read_block(self->t, seen, seen, k));
  SMT_TRY(smt_factor_block(self, x.cols, k));
  if (!(self->error <= SMT_SUSPECT_LOG_ERROR)) SMT_TRY(require_regular(self->t, seen));
  smt_pick_rows(x, seen, solved);
  smt_solve_block(k, solved);
  smt_add_to_rows(solved, seen, a);
  if (factor) *factor = k, smt_retain(k.data);
  return SMT_OK;
}

/* A likelihood is a determinant and a solve, with the rows and columns that are seen. */
static smt_status solve_by_structure(smt_likelihood *self, smt_indices seen, smt_array x,
                                     smt_array a) {
  enum { DENSE_UP_TO = 128 };
  if (seen.count <= DENSE_UP_TO || smt_is_dense(self->t)) return SMT_NOT_APPLICABLE;
  SMT_MATRIX(k);
  SMT_TRY(seen.count == x.rows ? smt_give(self->t, &k)
                               : smt_kinds.defer_submatrix(self->t, seen, seen, &k));
  smt_determinant_estimate determinant;
  SMT_TRY(smt_structured_determinant(k, &determinant));
  SMT_TRY(smt_require_definite(k));
  SMT_ARRAY(right, self->context, SMT_DOUBLE, seen.count, x.cols);
  SMT_ARRAY(solved, self->context, SMT_DOUBLE, seen.count, x.cols);
  smt_pick_rows(x, seen, right);
  SMT_TRY(smt_solve_quietly(k, (smt_request){0}, right, solved, &(smt_solve_info_ex){0}));
  smt_add_to_rows(solved, seen, a);
  return smt_add_determinant(self, x.cols, determinant), SMT_OK;
}

/* With a residual r, x . a is off by a . r. That is worth a product only where it could matter. */
static smt_status add_quadratic_form(smt_likelihood *self, smt_array x, smt_array a) {
  self->deviance += creal(smt_dot(x, a));
  double bound = DBL_EPSILON * (double)x.rows * smt_entry_size(self->t) * creal(smt_dot(a, a));
  if (bound <= promised_error / 100) return SMT_OK;
  SMT_ARRAY(terms, self->context, SMT_DOUBLE, x.rows, x.cols);
  SMT_TRY(smt_residual(self->t, false, x, a, terms));
  smt_multiply_entries(a, terms, terms);
  self->error +=
      2 * (smt_abs(smt_fold(SMT_SUM, smt_slice(terms, 0, smt_length(terms)))) + smt_norm2(terms));
  return SMT_OK;
}

/* Columns that have the same gaps. Destroys x. */
static smt_status add_columns(smt_likelihood *self, smt_array x, smt_array a) {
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
  smt_status status =
      self->solve ? self->solve(self, seen, missing, x, a) : solve_by_structure(self, seen, x, a);
  if (status == SMT_NOT_APPLICABLE) status = smt_solve_seen_rows(self, seen, x, a, NULL);
  SMT_TRY(status == SMT_SINGULAR || status == SMT_NOT_DEFINITE ? smt_fail_definite(self->t)
                                                               : status);
  for (smt_int k = 0; k < missing.count * x.cols; k++)
    smt_put(a, missing.list[k % missing.count] + k / missing.count * n, 0);
  return add_quadratic_form(self, x, a);
}

static bool have_same_gaps(smt_array x, smt_int first, smt_int second) {
  const double *a = smt_column(x, first).data, *b = smt_column(x, second).data;
  smt_int i = 0;
  while (i < x.rows && !isnan(a[i]) == !isnan(b[i])) i++;
  return i == x.rows;
}

smt_status smt_sum_likelihood(smt_likelihood *self, smt_array x, smt_array a) {
  for (smt_int first = 0, end = 1; first < x.cols; first = end++) {
    while (end < x.cols && have_same_gaps(x, first, end)) end++;
    SMT_TRY(
        add_columns(self, smt_columns(x, first, end - first), smt_columns(a, first, end - first)));
  }
  return SMT_OK;
}

/* The work is on the covariance over 4^half, and x over 2^half. */
static smt_status evaluate(smt_matrix *covariance, smt_array x, smt_array a, smt_array lags,
                           double *value) {
  SMT_MATRIX(stored);
  SMT_MATRIX(t);
  SMT_TRY(smt_with_parts(covariance, &stored));
  int half = smt_matrix_exponent(stored) / 2;
  SMT_TRY(smt_scaled_double(stored, -2 * half, &t));
  smt_scale_exponent(-half, x);
  double seen = 0;
  for (smt_int k = 0; k < smt_length(x); k++) seen += !isnan(((const double *)x.data)[k]);
  SMT_PROBLEM_OR_PARTS(problem, t, true);
  smt_likelihood self = {.context = t->context, .t = t};
  smt_status status = x.rows == 0 ? SMT_OK : SMT_OWN(t, likelihood, &self, x, a, lags);
  SMT_TRY(status == SMT_NOT_APPLICABLE ? smt_sum_likelihood(&self, x, a) : status);
  smt_scale(-ldexp(1, -half), a);
  smt_scale_exponent(-2 * half, lags);
  *value = -(self.deviance + seen * (log(2 * SMT_PI) + 2 * half * M_LN2)) / 2;
  double error = self.error / 2 * fmax(1, problem.system->noise / DBL_EPSILON);
  if (!(error <= fmax(promised_error, promised_share * fabs(*value))))
    smt_warn(t->context,
             "the " SMT_SIZE
             " covariance is nearly singular: the log-likelihood may be off by about %.0e",
             SMT_SIZE_OF(t), error);
  return SMT_OK;
}

smt_status smt_log_likelihood(smt_matrix *covariance, smt_matrix *series, double *value,
                              smt_matrix **by_column, smt_matrix **by_x) {
  smt_context *context = covariance->context;
  SMT_TRY(smt_require_same_context(covariance, series));
  SMT_MATRIX(checked);
  SMT_TRY(smt_as_covariance(covariance, &checked));
  if ((by_column || by_x) && !smt_algorithms_of(checked)->likelihood)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT,
                    "the gradient needs a Toeplitz covariance, not a %s one", checked->kind->name);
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
  double found = 0;
  SMT_TRY(evaluate(checked, x, smt_shaped(slopes->values, x.rows, x.cols), lags->values, &found));
  smt_type type = smt_mixed(covariance->type, dense->type);
  SMT_TRY(smt_with_type(lags, type, &rounded));
  if (by_x) SMT_TRY(smt_with_type(slopes, type, by_x));
  *value = found;
  return by_column ? smt_give(rounded, by_column) : SMT_OK;
}
