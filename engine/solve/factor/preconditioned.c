/* Direct solves by a budgeted iteration. For a Toeplitz matrix it finds the generators of the
 * inverse; any other iterates for every column. */
#include "kinds/circulant/preconditioner.h"
#include "krylov/krylov.h"
#include "solve/solver_matrix.h"
#include "solve/square/square.h"

/* A column's first digits show its length, and so the residual of a good backward error. The
 * inverse formula multiplies the error of the generators by the condition number. */
static const double column_tolerance = 1e-5, good_error = 3e-16, generator_tolerance = 1e-13;
/* A brief try, on both generators, costs at most half as much as the doubling that follows it. With
 * two levels the direct solvers cost more. */
enum { BRIEF_ITERATIONS = 24, BRIEF_TWO_LEVEL_ITERATIONS = 60, MOST_ITERATIONS = 2000 };
enum { DIAGONAL_PROBES = 16 };

typedef struct iteration {
  smt_factor factor;
  smt_matrix *inverse; /* NULL for none */
  double tolerance;
  smt_int budget;
  bool finishes; /* it goes on to a good backward error */
} iteration;

static void destroy_iteration(void *object) { smt_release(((iteration *)object)->inverse); }

/* The residual of a long iteration may rise for a while. */
static smt_status drop_when_long_stalled(smt_krylov *run, double residual) {
  double *least = run->observer;
  *least = run->iterations <= run->max_iterations / 20 ? residual : fmin(*least, residual);
  return run->iterations < run->max_iterations / 10 ? SMT_OK : smt_drop_when_stalled(run, *least);
}

static smt_status solve_column(const iteration *self, const smt_problem *problem, smt_array b,
                               smt_array x) {
  bool brief = smt_toeplitz_problem(problem) || self->budget < MOST_ITERATIONS;
  smt_krylov run = {.context = problem->context,
                    .method = problem->system->hermitian ? SMT_PCG : SMT_GMRES,
                    .a = smt_matrix_map(problem->a),
                    .tolerance = self->tolerance,
                    .max_iterations = self->budget,
                    .observe = brief                            ? smt_drop_when_stalled
                               : smt_two_level_problem(problem) ? NULL
                                                                : drop_when_long_stalled,
                    .observer = &(double){0}};
  if (self->inverse) run.inverse = smt_matrix_map(self->inverse);
  SMT_TRY(smt_krylov_solve(&run, b, x, true));
  if (run.flag == SMT_BREAKDOWN && run.method == SMT_PCG) { /* indefinite */
    run.method = SMT_GMRES;
    SMT_TRY(smt_krylov_solve(&run, b, x, true));
  }
  if (self->finishes && run.flag == SMT_CONVERGED && run.right_norm > 0) {
    run.tolerance = good_error * (1 + problem->system->norm * smt_norm2(x) / run.right_norm);
    run.max_iterations *= 2, run.observe = NULL;
    return smt_krylov_solve(&run, b, x, false);
  }
  /* Rounding may stop it short of the generators' tolerance, and the check decides about that. */
  bool enough = run.flag == SMT_CONVERGED || run.tolerance == generator_tolerance;
  if (enough && run.residual_norm <= sqrt(run.tolerance) * run.right_norm) return SMT_OK;
  return SMT_FAIL(problem->context, SMT_INACCURATE,
                  "the iteration stops at a relative residual of %.1e after " SMT_INT " steps",
                  run.residual_norm / run.right_norm, run.iterations);
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  for (smt_int j = 0; j < b.cols; j++)
    SMT_TRY(solve_column((const iteration *)factor, problem, smt_column(b, j), smt_column(x, j)));
  return SMT_OK;
}

/* An estimate's residual must stay below a probe's share of any one singular vector. */
static smt_status iterate_with(const smt_problem *problem, smt_matrix *inverse, smt_int budget,
                               smt_factor **result) {
  SMT_OBJECT(iteration, self, problem->context, destroy_iteration);
  *self = (iteration){{.solve = solve, .roughly_right = true},
                      smt_retain(inverse),
                      fmin(1e-3, 0.05 / sqrt((double)problem->a->rows)),
                      budget,
                      false};
  SMT_TRY(smt_estimate_norm(problem));
  if (problem->system->rcond < 0)
    SMT_TRY(smt_estimate_rcond(problem, &self->factor, &self->factor.rcond));
  self->tolerance = column_tolerance, self->finishes = true;
  return smt_give_factor(&self->factor, result);
}

static smt_status with_optimal_circulant(const smt_problem *problem, smt_int budget,
                                         smt_factor **result) {
  smt_matrix *a = problem->a;
  SMT_MATRIX(optimal);
  SMT_MATRIX(inverse);
  SMT_TRY(smt_optimal(a, &optimal));
  smt_status status = smt_solver_matrix(optimal, a->type, true, &inverse);
  if (status != SMT_SINGULAR) SMT_TRY(status); /* else it goes unpreconditioned */
  if (!smt_is_toeplitz(a)) return iterate_with(problem, inverse, budget, result);
  SMT_ARRAY(sides, problem->context, a->type, a->rows, 2);
  SMT_ARRAY(generators, problem->context, a->type, a->rows, 2);
  smt_generator_equations(a, sides);
  SMT_TRY(solve(
      &(iteration){.inverse = inverse, .tolerance = generator_tolerance, .budget = budget}.factor,
      problem, sides, generators));
  return smt_formula_factor(problem, generators, result);
}

smt_status smt_iterative_factor(const smt_problem *problem, smt_factor **result) {
  return with_optimal_circulant(problem, MOST_ITERATIONS, result);
}

smt_status smt_brief_iterative_factor(const smt_problem *problem, smt_factor **result) {
  return with_optimal_circulant(
      problem, smt_toeplitz_problem(problem) ? BRIEF_ITERATIONS : BRIEF_TWO_LEVEL_ITERATIONS,
      result);
}

/* Beyond the reach of dense LU nothing else is left to try. */
static smt_int long_budget(const smt_problem *problem) {
  return problem->a->rows > SMT_LARGEST_LU ? 5 * MOST_ITERATIONS : MOST_ITERATIONS;
}

smt_status smt_given_iterative_factor(const smt_problem *problem, smt_factor **result) {
  SMT_TRY(iterate_with(problem, problem->preconditioner, long_budget(problem), result));
  (*result)->large = true; /* the preconditioner belongs to this call */
  return SMT_OK;
}

smt_status smt_suggested_iterative_factor(const smt_problem *problem, smt_factor **result) {
  SMT_MATRIX(inverse);
  if (problem->a->kind == &smt_lazy_kind) SMT_TRY(smt_suggest_inverse(problem->a, &inverse));
  return iterate_with(problem, inverse, long_budget(problem), result);
}

/* For a diagonal that outweighs the rest. With random signs z, the mean of z(i) (A z)(i) is its
 * entry (Bekas, Kokiopoulou and Saad); that of the magnitudes is never near zero by chance. */
smt_status smt_jacobi_iterative_factor(const smt_problem *problem, smt_factor **result) {
  smt_matrix *a = problem->a;
  SMT_ARRAY(work, a->context, a->type, a->rows, 2);
  SMT_ARRAY(sizes, a->context, SMT_DOUBLE, a->rows, 1);
  smt_generator generator = {0};
  smt_zero(sizes);
  for (int k = 0; k < DIAGONAL_PROBES; k++) {
    for (smt_int i = 0; i < a->rows; i++) smt_put(work, i, smt_uniform(&generator) < 0.5 ? -1 : 1);
    SMT_TRY(smt_apply(a, false, smt_column(work, 0), smt_column(work, 1)));
    for (smt_int i = 0; i < a->rows; i++) smt_add_at(sizes, i, smt_abs(smt_get(work, a->rows + i)));
  }
  double least = DBL_EPSILON * smt_largest(sizes);
  for (smt_int i = 0; i < a->rows; i++)
    smt_put(sizes, i, 1 / fmax(least, creal(smt_get(sizes, i))));
  SMT_MATRIX(inverse);
  SMT_TRY(smt_diagonal_from(a->context, SMT_DOUBLE, sizes, &inverse));
  return iterate_with(problem, inverse, long_budget(problem), result);
}
