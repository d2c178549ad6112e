/* Direct solves by a budgeted iteration with the optimal circulant preconditioner. For a Toeplitz
 * matrix it finds the generators of the inverse; a two-level one iterates for every column. */
#include "krylov/krylov.h"
#include "krylov/preconditioner.h"
#include "solve/square/square.h"

/* A column needs only half the digits, because one step of refinement doubles them. The generators
 * need more, because the inverse formula multiplies their error by the condition number. */
static const double column_tolerance = 1e-9, generator_tolerance = 1e-13;

/* A brief try, on both generators, costs at most half as much as the doubling that follows it. */
enum { BRIEF_ITERATIONS = 24, MOST_ITERATIONS = 2000 };

typedef struct iteration {
  smt_factor factor;
  smt_convolver *inverse;
  double tolerance;
  smt_int budget;
} iteration;

static void destroy_iteration(void *object) { smt_release(((iteration *)object)->inverse); }

static smt_status solve_column(const iteration *self, const smt_problem *problem, smt_array b,
                               smt_array x) {
  smt_krylov run = {.context = problem->context,
                    .method = problem->system->hermitian ? SMT_PCG : SMT_GMRES,
                    .a = smt_matrix_map(problem->a),
                    .inverse = smt_convolver_map(self->inverse),
                    .tolerance = self->tolerance,
                    .max_iterations = self->budget,
                    .observe = smt_is_toeplitz(problem->a) ? smt_drop_when_stalled : NULL};
  SMT_TRY(smt_krylov_solve(&run, b, x, true));
  if (run.flag == SMT_BREAKDOWN && run.method == SMT_PCG) { /* indefinite */
    run.method = SMT_GMRES;
    SMT_TRY(smt_krylov_solve(&run, b, x, true));
  }
  /* Rounding may stop it short of the tolerance, and the check decides about that. */
  if (run.residual_norm <= sqrt(run.tolerance) * run.right_norm) return SMT_OK;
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

static smt_status factor_within(const smt_problem *problem, smt_int budget, smt_factor **result) {
  smt_matrix *a = problem->a;
  SMT_OBJECT(iteration, self, problem->context, destroy_iteration);
  *self = (iteration){{.solve = solve}, NULL, column_tolerance, budget};
  SMT_MATRIX(optimal);
  SMT_TRY(smt_optimal(a, &optimal));
  smt_status status = smt_periodic_solver(optimal, &self->inverse);
  if (status != SMT_SINGULAR) SMT_TRY(status); /* else it goes unpreconditioned */
  if (!smt_is_toeplitz(a)) return smt_give_factor(&self->factor, result);

  self->tolerance = generator_tolerance;
  SMT_ARRAY(sides, problem->context, a->type, a->rows, 2);
  SMT_ARRAY(generators, problem->context, a->type, a->rows, 2);
  smt_generator_equations(a, sides);
  SMT_TRY(solve(&self->factor, problem, sides, generators));
  return smt_formula_factor(problem, generators, result);
}

smt_status smt_iterative_factor(const smt_problem *problem, smt_factor **result) {
  return factor_within(problem, MOST_ITERATIONS, result);
}

smt_status smt_brief_iterative_factor(const smt_problem *problem, smt_factor **result) {
  return factor_within(problem, BRIEF_ITERATIONS, result);
}
