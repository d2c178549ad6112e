/* Correctors that go through the normal matrix M = K^H K + d^2 I: z = M^-1 (K^H f - g), and then
 * r = f - K z. They square the condition number, which refinement repairs up to about 1e7.
 *
 * "seminormal" runs the generalized Schur algorithm on [M, I; I, 0], of displacement rank four
 * (Chun, Kailath and Lev-Ari). After n steps the generators are those of -M^-1, so with L(g) the
 * lower triangular Toeplitz matrix of g,
 *
 *     M^-1 = L(g3) L(g3)^H + L(g4) L(g4)^H - L(g1) L(g1)^H - L(g2) L(g2)^H,
 *
 * for 12 n^2 multiply-adds and O(n) memory. "iterative" runs conjugate gradients on M. */
#include "core/machine.h"
#include "krylov/krylov.h"
#include "krylov/preconditioner.h"
#include "solve/least_squares/least_squares.h"

typedef struct plane {
  smt_complex c, s;
} plane;

typedef struct rotations {
  plane plus, minus;
  smt_complex rho;
  double shrink;
} rotations;

#define SMT_TEMPLATE "solve/least_squares/normal_equations.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

enum { RANK = 4, MOST_ITERATIONS = 2000 };
static const double least_trusted = 1e-7, iteration_tolerance = 1e-8;

typedef struct normal {
  smt_corrector corrector;
  smt_status (*invert)(const struct normal *self, const smt_problem *problem, smt_array b,
                       smt_array z);
  smt_matrix *parts[RANK]; /* the triangles, or the inverse of a preconditioner */
} normal;

static void destroy_normal(void *object) {
  for (int k = 0; k < RANK; k++) smt_release(((normal *)object)->parts[k]);
}

static smt_status solve(const smt_corrector *corrector, const smt_problem *problem, smt_pair in,
                        smt_pair out) {
  const normal *self = (const normal *)corrector;
  SMT_ARRAY(right, problem->context, in.top.type, in.bottom.rows, in.bottom.cols);
  SMT_TRY(smt_tall_apply(problem->a, true, in.top, right));
  smt_axpy(-1, in.bottom, right);
  SMT_TRY(self->invert(self, problem, right, out.bottom));
  return smt_residual(problem->a, smt_is_wide(problem->a), in.top, out.bottom, out.top);
}

static smt_status apply_normal(void *self, bool adjoint, smt_array x, smt_array y) {
  const smt_problem *problem = self;
  (void)adjoint;
  SMT_ARRAY(image, problem->context, x.type, smt_tall_rows(problem->a), 1);
  SMT_TRY(smt_tall_apply(problem->a, false, x, image));
  SMT_TRY(smt_tall_apply(problem->a, true, image, y));
  smt_axpy(problem->damp * problem->damp, x, y);
  return SMT_OK;
}

static smt_status invert_by_triangles(const normal *self, const smt_problem *problem, smt_array b,
                                      smt_array z) {
  SMT_ARRAY(inner, problem->context, b.type, b.rows, b.cols);
  SMT_ARRAY(term, problem->context, b.type, b.rows, b.cols);
  for (int k = 0; k < RANK; k++) {
    SMT_TRY(smt_apply(self->parts[k], true, b, inner));
    SMT_TRY(smt_apply(self->parts[k], false, inner, term));
    smt_combine(k < RANK / 2 ? -1 : 1, term, k > 0, z);
  }
  return SMT_OK;
}

static smt_status first_generators(const smt_problem *problem, smt_array g) {
  smt_matrix *a = problem->a;
  smt_int m = smt_tall_rows(a), n = smt_tall_cols(a);
  smt_array g1 = smt_column(g, 0), unit = smt_slice(smt_column(g, 2), 0, n);
  smt_zero(g);
  smt_put(unit, 0, 1);
  SMT_TRY(apply_normal((void *)problem, false, unit, smt_slice(g1, 0, n)));
  smt_put(g1, n, 1);
  smt_scale(1 / sqrt(creal(smt_get(g1, 0))), g1);
  smt_transfer(g1, smt_column(g, 2));
  smt_put(unit, 0, 0);
  for (smt_int i = 1; i < n; i++) {
    smt_put(smt_column(g, 1), i, conj(smt_tall_at(a, 0, i)));
    smt_put(smt_column(g, 3), i, conj(smt_tall_at(a, m - 1, i - 1)));
  }
  return SMT_OK;
}

static plane rotation_onto_first(smt_complex first, smt_complex second, double *length) {
  *length = hypot(smt_abs(first), smt_abs(second));
  return *length > 0 ? (plane){first / *length, second / *length} : (plane){1, 0};
}

/* Step k works on rows k to n + k. g1 moves down at each step, so it stays where it is. */
static smt_status schur_steps(smt_context *context, smt_int n, smt_array g) {
  static void (*const kernels[])(smt_int, const rotations *, void *const *) =
      SMT_BY_DOUBLE_TYPE(rotate);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int k = 0; k < n; k++) {
    void *rows[RANK];
    smt_complex top[RANK];
    for (int r = 0; r < RANK; r++) {
      smt_int first = r == 0 ? 0 : r * g.rows + k;
      rows[r] = smt_address(g, first), top[r] = smt_get(g, first);
    }
    double plus, minus;
    rotations step = {rotation_onto_first(top[0], top[1], &plus),
                      rotation_onto_first(top[2], top[3], &minus), 0, 0};
    if (!(minus < plus))
      return SMT_FAIL(context, SMT_INACCURATE, "it is rank deficient, or nearly so");
    step.rho = minus / plus;
    step.shrink = sqrt((plus - minus) / plus * ((plus + minus) / plus));
    kernels[g.type](n + 1, &step, rows);
    smt_put(g, n - 1 - k, 0); /* nothing shifts from the upper half into the lower */
    SMT_TRY(smt_report(context, "seminormal", (double)k / (double)n, 12 * (double)n));
  }
  return SMT_OK;
}

smt_status smt_seminormal_corrector(const smt_problem *problem, smt_corrector **result) {
  smt_context *context = problem->context;
  smt_type type = problem->a->type;
  smt_int n = smt_tall_cols(problem->a);
  SMT_OBJECT(normal, self, context, destroy_normal);
  *self = (normal){{.solve = solve, .least_trusted = least_trusted}, invert_by_triangles, {NULL}};
  SMT_ARRAY(g, context, type, 2 * n + 1, RANK);
  SMT_TRY(first_generators(problem, g));
  SMT_TRY(schur_steps(context, n, g));
  for (int r = 0; r < RANK; r++) {
    SMT_TRY(
        smt_matrix_new(context, smt_one_level(&smt_toeplitz_kind, type, n, n), self->parts + r));
    smt_array diagonals = self->parts[r]->values;
    smt_zero(diagonals);
    smt_transfer(smt_slice(smt_column(g, r), r == 0 ? 0 : n, n), smt_slice(diagonals, n - 1, n));
  }
  return smt_give_corrector(&self->corrector, result);
}

static smt_status invert_by_iteration(const normal *self, const smt_problem *problem, smt_array b,
                                      smt_array z) {
  smt_krylov run = {.context = problem->context,
                    .method = SMT_PCG,
                    .a = {apply_normal, (void *)problem},
                    .tolerance = iteration_tolerance,
                    .max_iterations = MOST_ITERATIONS};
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

/* (C^H C + d^2 I)^-1, with C the optimal preconditioner. */
static smt_status normal_preconditioner(const smt_problem *problem, smt_matrix **result) {
  SMT_MATRIX(optimal);
  SMT_MATRIX(eigenvalues);
  SMT_TRY(smt_optimal(problem->a, &optimal));
  SMT_TRY(smt_periodic_eigenvalues(optimal, &eigenvalues));
  double least = fmax(problem->damp, least_trusted * problem->system->norm);
  smt_array values = eigenvalues->values;
  for (smt_int k = 0; k < values.rows; k++)
    smt_put(values, k, 1 / (smt_abs2(smt_get(values, k)) + least * least));
  return smt_periodic_from_eigenvalues(optimal, optimal->type, values, result);
}

smt_status smt_iterative_corrector(const smt_problem *problem, smt_corrector **result) {
  SMT_OBJECT(normal, self, problem->context, destroy_normal);
  *self = (normal){{.solve = solve, .least_trusted = least_trusted}, invert_by_iteration, {NULL}};
  /* Estimating it would double the cost, and this bound is close for a matrix that needs damping.
   */
  if (problem->damp >= sqrt(least_trusted) * problem->system->norm)
    self->corrector.smallest = problem->damp;
  if (problem->a->rows == problem->a->cols) SMT_TRY(normal_preconditioner(problem, self->parts));
  return smt_give_corrector(&self->corrector, result);
}
