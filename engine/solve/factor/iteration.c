/* Direct solves by PCG or GMRES, within a budget of steps. */
#include "solve/solver_matrix.h"
#include "solve/square/square.h"

/* A first run to this tolerance shows the length of x, and so which residual means a good backward
 * error. A second run goes on to that. */
static const double first_tolerance = 1e-5, good_error = 3e-16;

typedef struct iteration {
  smt_factor factor;
  smt_iteration how;
} iteration;
SMT_DESTRUCTOR(destroy_iteration, iteration, self->how.inverse);

/* The residual of a long iteration may rise for a while. */
static smt_status drop_when_long_stalled(smt_krylov *run, double residual) {
  double *least = run->observer;
  *least = run->iterations <= run->max_iterations / 20 ? residual : fmin(*least, residual);
  return run->iterations < run->max_iterations / 10 ? SMT_OK : smt_drop_when_stalled(run, *least);
}

static smt_status solve_column(const smt_problem *problem, smt_iteration how, smt_array b,
                               smt_array x) {
  smt_krylov run = {.context = problem->context,
                    .method = problem->system->hermitian ? SMT_PCG : SMT_GMRES,
                    .a = smt_matrix_map(problem->a),
                    .tolerance = how.tolerance > 0 ? how.tolerance : first_tolerance,
                    .max_iterations = how.budget,
                    .observe = how.observe,
                    .observer = &(double){0}};
  if (how.inverse) run.inverse = smt_matrix_map(how.inverse);
  SMT_TRY(smt_krylov_solve(&run, b, x, true));
  if (run.flag == SMT_BREAKDOWN && run.method == SMT_PCG) { /* indefinite */
    run.method = SMT_GMRES;
    SMT_TRY(smt_krylov_solve(&run, b, x, true));
  }
  if (how.tolerance == 0 && run.flag == SMT_CONVERGED && run.right_norm > 0) {
    run.tolerance = good_error * (1 + problem->system->norm * smt_norm2(x) / run.right_norm);
    run.max_iterations *= 2, run.observe = NULL;
    return smt_krylov_solve(&run, b, x, false);
  }
  bool enough = run.flag == SMT_CONVERGED || how.best_effort;
  if (enough && run.residual_norm <= sqrt(run.tolerance) * run.right_norm) return SMT_OK;
  return SMT_FAIL(problem->context, SMT_INACCURATE,
                  "the iteration stops at a relative residual of %.1e after " SMT_INT " steps",
                  run.residual_norm / run.right_norm, run.iterations);
}

smt_status smt_iterate_columns(const smt_problem *problem, smt_iteration how, smt_array b,
                               smt_array x) {
  for (smt_int j = 0; j < b.cols; j++)
    SMT_TRY(solve_column(problem, how, smt_column(b, j), smt_column(x, j)));
  return SMT_OK;
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  return smt_iterate_columns(problem, ((const iteration *)factor)->how, b, x);
}

smt_status smt_iterating_factor(const smt_problem *problem, smt_iteration how,
                                smt_factor **result) {
  SMT_OBJECT(iteration, self, problem->context, destroy_iteration);
  *self = (iteration){{.solve = solve, .roughly_right = true}, how};
  smt_retain(how.inverse);
  /* The condition estimate needs a residual below a probe's share of any one singular vector. */
  self->how.tolerance = fmin(1e-3, 0.05 / sqrt((double)problem->a->rows));
  SMT_TRY(smt_estimate_norm(problem));
  if (problem->system->rcond < 0)
    SMT_TRY(smt_estimate_rcond(problem, &self->factor, &self->factor.rcond));
  self->how.tolerance = 0;
  return smt_give_factor(&self->factor, result);
}

/* Beyond the reach of dense LU nothing else is left to try, so the budget is larger there. */
smt_status smt_patient_factor(const smt_problem *problem, smt_matrix *inverse,
                              smt_factor **result) {
  smt_int budget = problem->a->rows > SMT_LARGEST_LU ? 5 * SMT_LONG_ITERATION : SMT_LONG_ITERATION;
  return smt_iterating_factor(
      problem, (smt_iteration){inverse, budget, .observe = drop_when_long_stalled}, result);
}

static smt_status with_given(const smt_problem *problem, smt_factor **result) {
  SMT_TRY(smt_patient_factor(problem, problem->preconditioner, result));
  (*result)->large = true; /* the preconditioner belongs to this call */
  return SMT_OK;
}

smt_status smt_own_preconditioner(smt_matrix *a, smt_matrix **result) {
  smt_status status = SMT_OWN(a, preconditioner, a, result);
  return smt_passes_turn(status) ? SMT_OK : status;
}

static smt_status with_own(const smt_problem *problem, smt_factor **result) {
  SMT_MATRIX(inverse);
  SMT_TRY(smt_own_preconditioner(problem->a, &inverse));
  return smt_patient_factor(problem, inverse, result);
}

const smt_route smt_given_iteration_route = {SMT_BY_ITERATIVE, .factor = with_given},
                smt_iteration_route = {SMT_BY_ITERATIVE, with_own, .applies = smt_is_composite};
