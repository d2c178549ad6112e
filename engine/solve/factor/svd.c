/* The pseudoinverse V diag(weights) U^H from LAPACK's singular value decomposition. */
#include "core/lapack.h"
#include "solve/square/square.h"

typedef struct svd {
  smt_pseudoinverse base;
  smt_array u, vh, weights;
} svd;
SMT_DESTRUCTOR(destroy_svd, svd, self->u.data, self->vh.data, self->weights.data);

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const svd *self = (const svd *)factor;
  SMT_ARRAY(middle, problem->context, b.type, self->weights.rows, b.cols);
  SMT_TRY(smt_gemm(problem->context, self->u, true, b, middle));
  for (smt_int k = 0; k < smt_length(middle); k++)
    smt_put(middle, k, smt_get(middle, k) * creal(smt_get(self->weights, k % middle.rows)));
  return smt_gemm(problem->context, self->vh, true, middle, x);
}

/* Leaves the singular values in `weights`. */
static smt_status decompose(const smt_problem *problem, svd **result) {
  smt_context *context = problem->context;
  smt_matrix *a = problem->a;
  smt_int rank = smt_min(a->rows, a->cols);
  SMT_TRY(smt_require_lapack_size(context, a->rows, a->cols));
  SMT_OBJECT(svd, self, context, destroy_svd);
  SMT_FULL_ARRAY(full, a, a->type);
  SMT_TRY(smt_array_new(context, a->type, a->rows, rank, &self->u));
  SMT_TRY(smt_array_new(context, a->type, rank, a->cols, &self->vh));
  SMT_TRY(smt_array_new(context, SMT_DOUBLE, rank, 1, &self->weights));
  const double *values = self->weights.data;
  SMT_TRY(smt_svd(context, full, self->weights.data, self->u, self->vh));
  problem->system->norm = values[0];
  self->base.factor = (smt_factor){.solve = solve,

                                   .large = true,
                                   .rcond = hypot(values[rank - 1], problem->damp) /
                                            fmax(DBL_MIN, hypot(values[0], problem->damp))};
  *result = smt_retain(self);
  return SMT_OK;
}

smt_status smt_svd_pseudoinverse(const smt_problem *problem, smt_factor **result) {
  SMT_LOCAL svd *self = NULL;
  SMT_TRY(decompose(problem, &self));
  double *values = self->weights.data;
  double cutoff = problem->damp > 0 ? 0 : smt_rank_tolerance(problem) * values[0];
  self->base.truncated = values[self->weights.rows - 1] <= cutoff;
  for (smt_int k = 0; k < self->weights.rows; k++) {
    double length = hypot(values[k], problem->damp);
    values[k] = values[k] > cutoff ? values[k] / length / length : 0;
  }
  return smt_give_factor(&self->base.factor, result);
}

/* Raising tiny singular values changes the matrix by less than a rounding, and bounds the solution:
 * this solves systems whose exact solution overflows, and those whose LU factors do. */
static smt_status floored_factor(const smt_problem *problem, smt_factor **result) {
  SMT_LOCAL svd *self = NULL;
  SMT_TRY(decompose(problem, &self));
  double *values = self->weights.data, least = values[0] * DBL_EPSILON / 4;
  for (smt_int k = 0; k < self->weights.rows; k++) values[k] = 1 / fmax(values[k], least);
  if (problem->a->kind->persymmetric) self->base.factor.rcond = 0; /* the 1-norm estimate applies */
  return smt_give_factor(&self->base.factor, result);
}

/* The decomposition takes about a minute at this order, and is never worth it for a retry. */
enum { LARGEST_ORDER = 1 << 12 };
static bool is_in_reach(const smt_problem *p) { return p->a->rows <= LARGEST_ORDER; }
static bool never(const smt_problem *p) { return (void)p, false; }

const smt_route smt_svd_route = {
    SMT_BY_SVD,     floored_factor,     smt_is_stored,          is_in_reach,
    .stable = true, .conclusive = true, .is_cheap_retry = never};
