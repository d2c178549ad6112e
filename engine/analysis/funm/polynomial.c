/* Lanczos's approximation V f(T) e(1) to f(A) b, for a Hermitian matrix. With (theta, q) the
 * eigenpairs of T, which has the order m, its error is beta(m) g(A) v(m + 1) for
 *
 *     g(x) = the sum of q(m) q(1) (f(theta) - f(x)) / (theta - x).
 *
 * So the largest |g| on the spectrum bounds it. That is sought between the Ritz values, on an even
 * grid, and as far beyond both ends as their residuals allow. */
#include "analysis/funm/funm.h"
#include "analysis/funm/recurrence.h"

enum { GRID = 256 };
/* Closer to a Ritz value than this share of it, a divided difference is mostly rounding error. */
static const double least_gap = 1e-6;

static void choose_points(const smt_funm *job, const double *theta, smt_array vectors, double beta,
                          double *points) {
  smt_int m = vectors.rows;
  const double *last = smt_address(vectors, m - 1);
  double low = theta[0] - fmax(beta * fabs(last[0]), 4 * least_gap * fabs(theta[0]));
  double high =
      theta[m - 1] + fmax(beta * fabs(last[(m - 1) * m]), 4 * least_gap * fabs(theta[m - 1]));
  if (job->f != SMT_EXPONENTIAL && theta[0] > 0) low = fmax(low, theta[0] / 16);
  for (smt_int k = 0; k + 1 < m; k++) points[k] = theta[k] / 2 + theta[k + 1] / 2;
  for (int k = 0; k <= GRID; k++) points[m - 1 + k] = low + (high - low) * k / GRID;
  points[m - 1 + GRID] = high;
}

static smt_status bound_error(smt_funm *job, smt_array ritz, smt_array vectors, double beta,
                              double *bound) {
  smt_int m = ritz.rows;
  SMT_ARRAY(points, job->context, SMT_DOUBLE, 2 * m + GRID, 1);
  SMT_ARRAY(values, job->context, SMT_COMPLEX, points.rows, 1);
  SMT_SCRATCH(double, weights, job->context, m);
  const double *q = vectors.data, *theta = ritz.data, *x = points.data;
  const smt_complex *f = values.data;
  smt_transfer(ritz, points);
  choose_points(job, theta, vectors, beta, smt_address(points, m));
  SMT_TRY(smt_function_values(job, points, values));
  for (smt_int k = 0; k < m; k++) weights[k] = beta * q[k * m] * q[m - 1 + k * m];
  *bound = -1;
  for (smt_int i = m; i < points.rows; i++) {
    bool usable = job->f == SMT_EXPONENTIAL || isfinite(smt_abs(f[i]));
    smt_complex g = 0;
    for (smt_int k = 0; usable && k < m; k++) {
      usable = fabs(theta[k] - x[i]) >
               least_gap * fabs(x[i]) * (job->f == SMT_EXPONENTIAL ? fmin(1, 1 / fabs(x[i])) : 1);
      if (!isnan(creal(f[k]))) g += (f[k] - f[i]) * (weights[k] / (theta[k] - x[i]));
    }
    if (usable) *bound = isnan(smt_abs(g)) ? INFINITY : fmax(*bound, smt_abs(g));
  }
  if (*bound < 0) *bound = INFINITY;
  return SMT_OK;
}

static smt_status approximate(smt_funm *job, const smt_three_terms *run, smt_array weights,
                              smt_funm_errors *errors) {
  SMT_ARRAY(ritz, job->context, SMT_DOUBLE, run->size, 1);
  SMT_ARRAY(vectors, job->context, SMT_DOUBLE, run->size, run->size);
  SMT_TRY(smt_ritz_pairs(run, ritz, vectors));
  SMT_TRY(smt_map_first_unit(job, ritz, vectors, smt_slice(weights, 0, run->size), errors));
  double beta = run->beta[run->size - 1];
  return beta > 0 ? bound_error(job, ritz, vectors, beta, &errors->truncation) : SMT_OK;
}

smt_status smt_by_lanczos(smt_funm *job, smt_int most_steps, smt_array b, smt_array x,
                          smt_funm_errors *errors) {
  SMT_LOCAL smt_three_terms *run = NULL;
  SMT_TRY(smt_three_terms_new(job->context, smt_matrix_map(job->a), "funm", b, &run));
  SMT_ARRAY(weights, job->context, SMT_COMPLEX, most_steps, 1);
  *errors = (smt_funm_errors){0, INFINITY, 0};
  for (smt_int next; !smt_has_converged(job, *errors) &&
                     (next = smt_next_checkpoint(run, most_steps)) > run->size;) {
    SMT_TRY(smt_advance_recurrence(run, next));
    SMT_TRY(approximate(job, run, weights, errors));
  }
  bool is_last = most_steps == SMT_MOST_LANCZOS_STEPS;
  return is_last || smt_has_converged(job, *errors) ? smt_sum_lanczos_vectors(run, b, weights, x)
                                                    : SMT_NOT_APPLICABLE;
}
