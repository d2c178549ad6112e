/* The scalar function, on eigenvalues. Its change over one rounding of those is the error that no
 * algorithm can avoid. */
#include "analysis/funm/funm.h"

/* A semidefinite matrix may have eigenvalues of minus so many roundings of its norm. */
enum { NEGATIVE_ROUNDINGS = 64 };

static smt_status ask_caller(smt_funm *job, smt_array points, smt_array values) {
  if (!job->options.function(job->options.user, points.rows, points.data, values.data))
    return SMT_FAIL(job->context, SMT_CANCELLED, "cancelled by the function");
  for (smt_int k = 0; !smt_is_complex(job->type) && k < points.rows; k++)
    if (cimag(smt_get(values, k)) != 0) return job->needs_complex = true, SMT_CANCELLED;
  return SMT_OK;
}

smt_status smt_function_values(smt_funm *job, smt_array points, smt_array values) {
  if (job->f == SMT_CALLERS) return ask_caller(job, points, values);
  for (smt_int k = 0; k < points.rows; k++) {
    double x = ((const double *)points.data)[k];
    smt_put(values, k,
            job->f == SMT_EXPONENTIAL ? exp(x)
            : job->f == SMT_ROOT      ? sqrt(fmax(x, 0))
            : job->f == SMT_LOGARITHM ? log(x)
                                      : 1 / sqrt(x));
  }
  return SMT_OK;
}

static smt_status require_domain(const smt_funm *job, smt_array eigenvalues, double rounding) {
  if (job->f == SMT_EXPONENTIAL || job->f == SMT_CALLERS) return SMT_OK;
  double least = creal(smt_fold(SMT_MIN, eigenvalues));
  double allowed = rounding > 0 ? fmax(NEGATIVE_ROUNDINGS * rounding, 2 * job->epsilon) *
                                      smt_largest(eigenvalues)
                                : 0;
  if (least < -allowed)
    return SMT_FAIL(job->context, SMT_NOT_DEFINITE,
                    "the " SMT_SIZE " matrix is indefinite, with an eigenvalue of %.3g or less, "
                    "but this function needs a positive %sdefinite one",
                    SMT_SIZE_OF(job->a), least, job->f == SMT_ROOT ? "semi" : "");
  if (least > 0 || job->f == SMT_ROOT) return SMT_OK;
  return SMT_FAIL(job->context, SMT_SINGULAR,
                  "the " SMT_SIZE " matrix is singular to working precision", SMT_SIZE_OF(job->a));
}

static bool is_finite(smt_complex z) { return isfinite(creal(z)) && isfinite(cimag(z)); }

smt_status smt_map_coordinates(smt_funm *job, smt_array eigenvalues, double rounding,
                               smt_array coordinates, smt_funm_errors *errors) {
  smt_int n = eigenvalues.rows;
  SMT_TRY(require_domain(job, eigenvalues, rounding));
  SMT_ARRAY(points, job->context, SMT_DOUBLE, 2 * n, 1);
  SMT_ARRAY(both, job->context, SMT_COMPLEX, 2 * n, 1);
  double *x = points.data, step = rounding * smt_largest(eigenvalues);
  smt_transfer(eigenvalues, points);
  for (smt_int k = 0; k < n; k++) x[n + k] = x[k] + step;
  SMT_TRY(smt_function_values(job, points, both));
  smt_complex *values = both.data, *changes = values + n;
  for (smt_int k = 0; k < n; k++) {
    if (!is_finite(values[k])) values[k] = changes[k]; /* as a root is, a rounding below zero */
    if (!is_finite(values[k]))
      return SMT_FAIL(job->context, SMT_NOT_FINITE,
                      "the function %s at %.6g, which is within the spectrum",
                      job->f == SMT_CALLERS ? "is not finite" : "overflows", x[k]);
    changes[k] = is_finite(changes[k]) ? changes[k] - values[k] : 0;
  }
  *errors = (smt_funm_errors){smt_largest(smt_slice(both, 0, n)), 0, 0};
  SMT_ARRAY(change, job->context, SMT_COMPLEX, n, 1);
  for (smt_int j = 0; j < coordinates.cols; j++) {
    smt_multiply_entries(smt_slice(both, n, n), smt_column(coordinates, j), change);
    smt_multiply_entries(smt_slice(both, 0, n), smt_column(coordinates, j),
                         smt_column(coordinates, j));
    errors->rounding = fmax(errors->rounding, smt_norm2(change));
  }
  errors->rounding += 4 * DBL_EPSILON * errors->norm;
  return SMT_OK;
}

/* Only the outer Ritz values are sure to be near the spectrum, so the others do not count towards
 * the norm. */
smt_status smt_map_first_unit(smt_funm *job, smt_array eigenvalues, smt_array vectors, smt_array x,
                              smt_funm_errors *errors) {
  smt_int m = x.rows;
  SMT_ARRAY(coordinates, job->context, SMT_COMPLEX, m, 1);
  SMT_ARRAY(column, job->context, SMT_COMPLEX, m, 1);
  for (smt_int k = 0; k < m; k++) smt_put(coordinates, k, conj(smt_get(vectors, k * m)));
  SMT_TRY(smt_map_coordinates(job, eigenvalues, DBL_EPSILON, coordinates, errors));
  if (job->f == SMT_CALLERS) errors->norm = smt_norm2(coordinates);
  smt_zero(x);
  for (smt_int k = 0; k < m; k++) {
    smt_transfer(smt_column(vectors, k), column);
    smt_axpy(smt_get(coordinates, k), column, x);
  }
  return SMT_OK;
}
