/* Conjugate gradients on the normal matrix, with the kind's preconditioner. */
#include "solve/least_squares/normal_equations.h"

/* Six brief solves take about as long as the hierarchical solver. */
enum { BRIEF_ITERATIONS = 400 };
static const double iteration_tolerance = 1e-8;

static smt_status iterate(const smt_normal_corrector *self, const smt_problem *problem,
                          double tolerance, smt_array b, smt_array z) {
  smt_krylov run = {.context = problem->context,
                    .method = SMT_PCG,
                    .a = {smt_apply_normal, (void *)problem},
                    .tolerance = tolerance,
                    .max_iterations = self->most_iterations};
  if (self->parts[0]) run.inverse = smt_matrix_map(self->parts[0]);
  for (smt_int j = 0; j < b.cols; j++) {
    SMT_TRY(smt_krylov_solve(&run, smt_column(b, j), smt_column(z, j), true));
    if (!(run.residual_norm <= run.right_norm / 100))
      return SMT_FAIL(problem->context, SMT_INACCURATE,
                      "the iteration stops at a relative residual of %.1e",
                      run.residual_norm / run.right_norm);
  }
  return SMT_OK;
}

static smt_status invert_by_iteration(const smt_normal_corrector *self, const smt_problem *problem,
                                      smt_array b, smt_array z) {
  return iterate(self, problem, iteration_tolerance, b, z);
}

/* The residual stays below a probe's share of any one singular vector. */
static smt_status invert_roughly(const smt_corrector *corrector, const smt_problem *problem,
                                 smt_array b, smt_array z) {
  return iterate((const smt_normal_corrector *)corrector, problem,
                 fmin(0.005, 0.1 / sqrt((double)b.rows)), b, z);
}

static smt_status corrector_within(const smt_problem *problem, smt_int most_iterations,
                                   smt_factor **result) {
  SMT_LOCAL smt_normal_corrector *self = NULL;
  SMT_TRY(smt_normal_corrector_new(problem->context, invert_by_iteration, &self));
  self->most_iterations = most_iterations;
  double least_trusted = self->corrector.least_trusted;
  /* Without real damping the estimate also decides the rank, and takes full solves. */
  if (problem->damp >= sqrt(least_trusted) * problem->system->norm)
    self->corrector.invert_normal = invert_roughly;
  double least = fmax(problem->damp, least_trusted * problem->system->norm);
  smt_status status = SMT_OWN(problem->a, normal_preconditioner, problem->a, least, self->parts);
  if (status != SMT_NOT_APPLICABLE) SMT_TRY(status);
  return smt_give_factor(&self->corrector.factor, result);
}

smt_status smt_iterative_corrector(const smt_problem *problem, smt_factor **result) {
  return corrector_within(problem, SMT_LONG_ITERATION, result);
}

smt_status smt_brief_iterative_corrector(const smt_problem *problem, smt_factor **result) {
  return corrector_within(problem, BRIEF_ITERATIONS, result);
}

const smt_route smt_normal_iteration_route = {SMT_BY_ITERATIVE, .factor = smt_iterative_corrector};
