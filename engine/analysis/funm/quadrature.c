/* An estimate of log det A = log det M + tr log B, for B = M^(-1/2) A M^(-1/2) and an M near A that
 * has an eigenbasis. For random signs z, z^H log(B) z has that trace as its mean (Hutchinson), and
 * Lanczos's process gives it by Gauss quadrature (Ubaru, Chen and Saad). The nearer M is, the less
 * the probes differ. */
#include "analysis/decomposition.h"
#include "analysis/funm/recurrence.h"
#include "matrix/composite.h"

/* The quadrature stops once it changes by less than this share of the spread that a probe may have.
 */
static const double settled_share = 1e-4;
/* Eigenvalues of M are raised to this share of the largest. */
static const double least_share = 1e-14;

typedef struct estimator {
  smt_matrix *a, *root; /* M^(-1/2), or NULL for I */
  smt_array spare;
} estimator;

static smt_status apply(void *argument, bool adjoint, smt_array x, smt_array y) {
  const estimator *self = argument;
  if (!self->root) return smt_apply(self->a, adjoint, x, y);
  SMT_TRY(smt_apply(self->root, false, x, y));
  SMT_TRY(smt_apply(self->a, false, y, self->spare));
  return smt_apply(self->root, false, self->spare, y);
}

static smt_status fail_indefinite(const smt_matrix *a) {
  return SMT_FAIL(a->context, SMT_NOT_DEFINITE,
                  "probes need a Hermitian positive definite matrix, and this " SMT_SIZE
                  " one is not",
                  SMT_SIZE_OF(a));
}

static smt_status precondition(smt_matrix *a, smt_matrix **root, double *logarithm) {
  SMT_MATRIX(m);
  SMT_MATRIX(values);
  smt_status status = smt_eigenbasis_of(a) ? smt_give(a, &m) : SMT_OWN(a, approximation, a, &m);
  if (status != SMT_OK) return smt_passes_turn(status) ? SMT_OK : status;
  SMT_TRY(smt_eigenbasis_of(m)->values(m, &values));
  double least = smt_eigenbasis_of(m)->rounding > 0 ? least_share * smt_largest(values->values) : 0,
         sum = 0;
  for (smt_int k = 0; k < a->rows; k++) {
    double value = fmax(least, fabs(creal(smt_get(values->values, k))));
    if (value == 0) return SMT_OK;
    sum += log(value);
    smt_put(values->values, k, 1 / sqrt(value));
  }
  return *logarithm += sum, smt_eigenbasis_of(m)->compose(m, m->type, values->values, root);
}

/* The mean of the logarithm under the quadrature's weights, and its deviation. */
static smt_status integrate(const smt_three_terms *run, const smt_matrix *a, double *mean,
                            double *deviation) {
  SMT_ARRAY(nodes, run->context, SMT_DOUBLE, run->size, 1);
  SMT_ARRAY(vectors, run->context, SMT_DOUBLE, run->size, run->size);
  SMT_TRY(smt_ritz_pairs(run, nodes, vectors));
  const double *x = nodes.data, *q = vectors.data;
  if (!(x[0] > 0)) return fail_indefinite(a);
  double square = *mean = 0;
  for (smt_int k = 0; k < run->size; k++) *mean += pow(q[k * run->size], 2) * log(x[k]);
  for (smt_int k = 0; k < run->size; k++) square += pow(q[k * run->size] * (log(x[k]) - *mean), 2);
  return *deviation = sqrt(square), SMT_OK;
}

/* One probe's value, and what is left of its quadrature's error. */
static smt_status run_probe(estimator *self, smt_array z, double *value, double *bias) {
  SMT_LOCAL smt_three_terms *run = NULL;
  SMT_TRY(smt_three_terms_new(self->a->context, (smt_linear_map){apply, self}, "logdet", z, &run));
  double n = (double)z.rows, mean = INFINITY, deviation = 0;
  *bias = INFINITY;
  for (smt_int next; *bias > settled_share * sqrt(n) * deviation + 16 * DBL_EPSILON * n &&
                     (next = smt_next_checkpoint(run, SMT_MOST_LANCZOS_STEPS)) > run->size;) {
    double last = mean;
    SMT_TRY(smt_advance_recurrence(run, next));
    SMT_TRY(integrate(run, self->a, &mean, &deviation));
    /* Where the error falls only like 1 / steps, a quarter more of them remove a fifth of it. */
    *bias = run->beta[run->size - 1] == 0 ? 0 : 4 * n * fabs(mean - last);
  }
  return *value = n * mean, SMT_OK;
}

static smt_status estimate(smt_matrix *a, smt_int probes, double *logarithm,
                           double *standard_error) {
  SMT_MATRIX(root);
  SMT_ARRAY(work, a->context, a->type, a->rows, 2);
  SMT_TRY(precondition(a, &root, logarithm));
  estimator self = {a, root, smt_column(work, 1)};
  smt_generator generator = {0};
  double mean = 0, squares = 0, bias = 0, size = 1 / sqrt((double)a->rows);
  for (smt_int k = 1; k <= probes; k++) {
    double value, own;
    for (smt_int i = 0; i < a->rows; i++)
      smt_put(work, i, smt_uniform(&generator) < 0.5 ? -size : size);
    SMT_TRY(run_probe(&self, smt_column(work, 0), &value, &own));
    double change = value - mean;
    mean += change / (double)k, squares += change * (value - mean), bias += own / (double)probes;
    SMT_TRY(smt_report(a->context, "logdet", (double)k / (double)probes, 1e4));
  }
  *logarithm += mean;
  *standard_error = hypot(sqrt(squares / (double)(probes - 1) / (double)probes),
                          bias + DBL_EPSILON * ((double)a->rows + fabs(*logarithm)));
  return SMT_OK;
}

smt_status smt_estimate_log_determinant(smt_matrix *matrix, smt_int probes, double *logarithm,
                                        double *standard_error) {
  SMT_TRY(smt_require_square(matrix));
  if (probes < 2)
    return SMT_FAIL(matrix->context, SMT_BAD_ARGUMENT,
                    "a standard error takes at least 2 probes, not " SMT_INT, probes);
  SMT_MATRIX(deferred);
  SMT_MATRIX(a);
  SMT_TRY(smt_with_parts(matrix, &deferred));
  SMT_TRY(smt_require_finite(deferred, "matrix"));
  bool hermitian;
  SMT_TRY(smt_seems_hermitian(deferred, &hermitian));
  if (!hermitian) return fail_indefinite(matrix);
  SMT_PEELED(peeled, deferred);
  int exponent;
  SMT_TRY(smt_near_one(peeled.whole, &exponent, &a));
  double value = (double)a->rows * exponent * M_LN2, error = 0, noise;
  if (a->rows > 0) SMT_TRY(estimate(a, probes, &value, &error));
  SMT_TRY(smt_product_noise(a, &noise));
  return smt_warn_of_noise(a, noise), *logarithm = value, *standard_error = error, SMT_OK;
}
