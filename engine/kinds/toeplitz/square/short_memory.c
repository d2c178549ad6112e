/* A definite Toeplitz matrix whose reflection coefficients vanish after p steps is, to rounding,
 * the covariance of an autoregression with the filter f = (1, -a). Its inverse is a band:
 *
 *     variance T^-1 = A A^H - B B^H,
 *
 * where A is lower triangular Toeplitz with the first column f, and B likewise with f(p), ..., f(1)
 * conjugated, on the last p rows alone. That takes O(p^2 + n log p) time.
 *
 * Vanishing coefficients say nothing of an echo or a season at a later lag. So the filter is
 * convolved with the whole column, which must leave only rounding errors. */
#include "core/machine.h"
#include "fft/convolution.h"
#include "kinds/toeplitz/square/square.h"
#include "series/durbin.h"

enum { SHORT_FROM = 512, QUIET_STEPS = 8, FIRST_JUDGED = 32, CHUNK = 512 };
/* The order is at most this times sqrt(n), whose steps take a tenth as long as the superfast route.
 */
static const double longest_order = 10;
/* Roundings that the convolution with the column may leave. */
static const double allowed_roundings = 8;
/* The relative error of a quadratic form, and the error of a logarithm, that need no further check.
 */
static const double safe_share = 1e-8, safe_error = 1e-4;

typedef struct filter {
  smt_factor factor;
  smt_matrix *a, *b;
  double variance;
  double misfit; /* bounds the relative change of a quadratic form */
} filter;

SMT_DESTRUCTOR(destroy_filter, filter, self->a, self->b);

smt_array smt_significant_lags(const smt_matrix *t) {
  smt_array lags = smt_slice(t->values, t->cols - 1, t->rows);
  double room = DBL_EPSILON / 8 * smt_abs(smt_get(lags, 0));
  for (smt_int chunk = CHUNK; chunk > 0; chunk /= 8) {
    for (double sum;
         lags.rows > chunk &&
         (sum = 2 * (double)chunk * smt_largest(smt_slice(lags, lags.rows - chunk, chunk))) <= room;
         room -= sum)
      lags.rows -= chunk;
  }
  return lags;
}

/* At each power of two, the fall of the coefficients since the last tells whether they will vanish
 * in time. */
static smt_status run_until_quiet(smt_context *context, smt_autoregression *fit) {
  double first = fit->variance, recent = 0, earlier = 1;
  SMT_FLUSH_SUBNORMALS;
  for (int quiet = 0; quiet < QUIET_STEPS;) {
    smt_int k = fit->order + 1;
    double kappa = k <= fit->work.rows ? smt_abs(smt_raise_order(fit)) : 1,
           floor = DBL_EPSILON * first / fit->variance;
    if (!(kappa < 1)) return SMT_NOT_APPLICABLE;
    quiet = kappa <= floor ? quiet + 1 : 0, recent = fmax(recent, kappa);
    if ((k & (k - 1)) != 0) continue;
    double steps_left = (double)k / 4 * log(recent / floor) / log(earlier / recent);
    if (k >= FIRST_JUDGED && recent < earlier && recent > 100 * floor &&
        steps_left > 4 * (double)fit->work.rows)
      return SMT_NOT_APPLICABLE;
    earlier = recent, recent = 0;
    SMT_TRY(smt_report_same(context, "durbin", 2 * (double)k * (double)k));
  }
  return SMT_OK;
}

/* r = T f - variance e(0), as far as it is not zero. */
static smt_status find_residual(const smt_matrix *t, smt_int known, double shift, smt_array f,
                                double variance, smt_array r) {
  smt_int p = f.rows - 1;
  SMT_TRY(smt_convolution(t->context, f, smt_slice(t->values, t->rows - 1 - p, p + known), p, r));
  smt_axpy(shift, f, r);
  return smt_add_at(r, 0, -variance), SMT_OK;
}

static smt_status lower_triangle(smt_context *context, smt_array column, smt_int order,
                                 smt_matrix **result) {
  SMT_SCRATCH(smt_sparse_entry, entries, context, column.rows);
  for (smt_int k = 0; k < column.rows; k++)
    entries[k] = (smt_sparse_entry){order - 1 + k, smt_get(column, k)};
  return smt_sparse_new(context, smt_one_level(&smt_toeplitz_kind, column.type, order, order),
                        entries, column.rows, result);
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const filter *self = (const filter *)factor;
  smt_int n = b.rows, p = self->b->rows;
  SMT_ARRAY(half, problem->context, b.type, n, b.cols);
  SMT_TRY(smt_apply(self->a, true, b, half));
  SMT_TRY(smt_apply(self->a, false, half, x));
  for (smt_int j = 0; j < b.cols; j++) {
    SMT_TRY(smt_apply(self->b, true, smt_slice(b, (j + 1) * n - p, p), smt_slice(half, 0, p)));
    SMT_TRY(smt_apply(self->b, false, smt_slice(half, 0, p), smt_slice(half, p, p)));
    smt_axpy(-1, smt_slice(half, p, p), smt_slice(x, (j + 1) * n - p, p));
  }
  return smt_scale(1 / self->variance, x), SMT_OK;
}

/* Pivot k is the variance after k steps. */
static smt_big_number multiply_pivots(smt_array reversed, smt_array work, double first, smt_int p,
                                      smt_int n) {
  smt_autoregression fit = {reversed, work, 0, first};
  smt_big_number product = {1, 0};
  for (; fit.order < p; smt_raise_order(&fit)) smt_big_multiply(&product, fit.variance);
  smt_big_number rest = smt_big_power(fit.variance, n - p);
  smt_big_multiply(&product, rest.mantissa);
  return product.exponent += rest.exponent, product;
}

static smt_status find_filter(smt_matrix *matrix, double shift, filter **result) {
  smt_context *context = matrix->context;
  smt_int n = matrix->rows, most = smt_min(n / 4, (smt_int)(longest_order * sqrt((double)n)));
  double first = creal(smt_at(matrix, 0, 0)) + shift;
  if (n < SHORT_FROM || !(first > 0)) return SMT_NOT_APPLICABLE;
  SMT_ARRAY(reversed, context, matrix->type, most + 1, 1);
  SMT_ARRAY(work, context, matrix->type, most, 3);
  for (smt_int k = 0; k <= most; k++) smt_put(reversed, most - k, smt_at(matrix, k, 0));
  smt_autoregression fit = {reversed, work, 0, first};
  SMT_TRY(run_until_quiet(context, &fit));

  SMT_MATRIX(t);
  SMT_TRY(smt_expand(matrix, &t));
  smt_int p = fit.order;
  smt_array lags = smt_significant_lags(t);
  SMT_ARRAY(f, context, t->type, p + 1, 1);
  SMT_ARRAY(r, context, t->type, smt_min(n, lags.rows + p), 1);
  smt_put(f, 0, 1), smt_combine(-1, smt_slice(work, 0, p), 0, smt_slice(f, 1, p));
  SMT_TRY(find_residual(t, lags.rows, shift, f, fit.variance, r));
  double gain = smt_norm1(f), norm = 2 * smt_norm1(lags) - first + 2 * shift;
  if (!(smt_norm2(r) <= allowed_roundings * DBL_EPSILON * norm * smt_norm2(f)))
    return SMT_NOT_APPLICABLE;

  SMT_OBJECT(filter, self, context, destroy_filter);
  double error = 4 * (double)n *
                 (smt_abs(smt_dot(f, r)) + DBL_EPSILON * first * creal(smt_dot(f, f))) /
                 fit.variance;
  self->factor = (smt_factor){.solve = solve,
                              .rcond = fit.variance / (norm * gain * gain),
                              .roughly_right = true,
                              .determinant = {multiply_pivots(reversed, work, first, p, n), error,
                                              error <= SMT_SUSPECT_LOG_ERROR}};
  self->variance = fit.variance,
  self->misfit = 2 * gain * (smt_norm1(r) + DBL_EPSILON * first * gain) / fit.variance;
  SMT_TRY(lower_triangle(context, f, n, &self->a));
  smt_reverse(f), smt_conjugate(f);
  SMT_TRY(lower_triangle(context, smt_slice(f, 0, p), p, &self->b));
  return *result = smt_retain(self), SMT_OK;
}

static smt_status make_factor(const smt_problem *problem, smt_factor **result) {
  smt_status status = find_filter(problem->a, 0, (filter **)result);
  if (status == SMT_NOT_APPLICABLE)
    smt_explain(problem->context, "it is not the covariance of a short autoregression");
  return status;
}

static bool is_hermitian(const smt_problem *p) { return p->system->hermitian; }

const smt_route smt_short_memory_route = {SMT_BY_AUTOREGRESSION, make_factor, is_hermitian,
                                          .has_pivots = true};

smt_status smt_short_memory_deviance(smt_matrix *t, double shift, smt_array x, double *deviance) {
  SMT_LOCAL filter *self = NULL;
  SMT_TRY(find_filter(t, shift, &self));
  if (!(self->misfit <= safe_share && self->factor.determinant.error * (double)x.cols <=
                                          fmax(safe_error, safe_share * (double)smt_length(x))))
    return SMT_NOT_APPLICABLE;
  smt_int n = x.rows, p = self->b->rows;
  SMT_ARRAY(white, t->context, SMT_DOUBLE, n, 1);
  double form = 0;
  for (smt_int j = 0; j < x.cols; j++) {
    SMT_TRY(smt_apply(self->a, true, smt_column(x, j), white));
    form += creal(smt_dot(smt_slice(white, 0, n - p), smt_slice(white, 0, n - p)));
    SMT_TRY(smt_apply(self->b, true, smt_slice(x, (j + 1) * n - p, p), smt_slice(white, 0, p)));
    form += creal(smt_dot(smt_slice(white, n - p, p), smt_slice(white, n - p, p)) -
                  smt_dot(smt_slice(white, 0, p), smt_slice(white, 0, p)));
    SMT_TRY(smt_report(t->context, "loglik", (double)j / (double)x.cols, smt_transform_work(n)));
  }
  if (!isfinite(form)) return SMT_NOT_APPLICABLE;
  return *deviance +=
         form / self->variance + (double)x.cols * smt_big_logarithm(self->factor.determinant.value),
         SMT_OK;
}
