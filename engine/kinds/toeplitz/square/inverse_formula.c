/* The inverse of any nonsingular Toeplitz matrix from two of its solutions.
 *
 * Let T x = e(0) and T y = (any, t(1 - n), ..., t(-1)). With C(v) the circulant and S(v) the
 * skew-circulant whose first column is v,
 *
 *     T^-1 = (C(e(0) - y) S(x) + C(x) S(e(0) + y)) / 2
 *
 * (Ammar and Gader; Heinig and Rost). Unlike Gohberg and Semencul's formula it divides by nothing.
 * A product takes six transforms, of length n where that is fast and else of an embedding. */
#include "core/threads.h"
#include "kinds/toeplitz/square/square.h"

/* The two circulants, or the two skew-circulants. */
typedef struct side {
  smt_transform *transform;
  smt_array spectra;
} side;

typedef struct formula {
  smt_factor factor;
  side skew, cyclic;
} formula;
SMT_DESTRUCTOR(destroy_formula, formula, self->skew.transform, self->skew.spectra.data,
               self->cyclic.transform, self->cyclic.spectra.data);

typedef struct job {
  const formula *inverse;
  smt_workspaces *skew, *cyclic;
  smt_array b, x, spare; /* a spectrum of either side for each thread */
} job;

static void solve_column(const void *argument, smt_int index, int thread) {
  const job *work = argument;
  const smt_workspace *skew = &work->skew->each[thread], *cyclic = &work->cyclic->each[thread];
  smt_array skews = work->inverse->skew.spectra, circulants = work->inverse->cyclic.spectra;
  smt_array spare = smt_column(work->spare, thread);
  smt_window x = {smt_column(work->x, index), 0}; /* holds each inner product in turn */
  smt_forward(skew, (smt_window){smt_column(work->b, index), 0}, spare);
  for (int term = 0; term < 2; term++) {
    smt_backward_sum(skew, (smt_sum){1, 1, {{smt_column(skews, term).data, false, spare.data}}}, x);
    smt_forward(cyclic, x, term == 0 ? cyclic->spectrum : spare);
  }
  smt_backward_sum(cyclic,
                   (smt_sum){0.5,
                             2,
                             {{smt_column(circulants, 0).data, false, cyclic->spectrum.data},
                              {smt_column(circulants, 1).data, false, spare.data}}},
                   x);
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const formula *inverse = (const formula *)factor;
  SMT_LOCAL smt_workspaces *skew = NULL;
  SMT_LOCAL smt_workspaces *cyclic = NULL;
  SMT_TRY(smt_workspaces_new(problem->context, inverse->skew.transform, b.cols, &skew));
  SMT_TRY(smt_workspaces_new(problem->context, inverse->cyclic.transform, b.cols, &cyclic));
  int threads = (int)smt_min(skew->count, cyclic->count);
  SMT_ARRAY(spare, problem->context, SMT_COMPLEX,
            smt_max(inverse->skew.spectra.rows, inverse->cyclic.spectra.rows), threads);
  smt_run_tasks(threads, b.cols, solve_column, &(job){inverse, skew, cyclic, b, x, spare});
  return SMT_OK;
}

/* Stores the spectra of the two matrices with these first columns, whose entries change by `sign`
 * where they wrap around. */
static smt_status make_side(smt_context *context, double sign, smt_array columns, side *result) {
  smt_int n = columns.rows;
  bool exact = smt_is_fused_length(n);
  SMT_TRY(smt_find_transform(context, exact && sign > 0 ? SMT_CYCLIC : SMT_SKEW, columns.type,
                             (smt_grid){exact ? n : smt_fast_length(2 * n - 1), 1},
                             &result->transform));
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  SMT_TRY(smt_workspaces_new(context, result->transform, 1, &workspaces));
  SMT_TRY(smt_spectra_new(context, result->transform, 2, &result->spectra));
  smt_int above = exact ? 0 : n - 1;
  SMT_ARRAY(diagonals, context, columns.type, above + n, 1);
  for (int k = 0; k < 2; k++) {
    smt_array column = smt_column(columns, k);
    smt_combine(sign, smt_slice(column, 1, above), 0, diagonals);
    smt_transfer(column, smt_slice(diagonals, above, n));
    smt_embed(workspaces->each, diagonals, -above, smt_column(result->spectra, k));
  }
  return SMT_OK;
}

smt_status smt_formula_factor(const smt_problem *problem, smt_array generators,
                              smt_factor **result) {
  smt_context *context = problem->context;
  smt_array x = smt_column(generators, 0);
  if (!(smt_largest(x) > 0) || !smt_is_finite(generators))
    return SMT_FAIL(context, SMT_INACCURATE, "the inverse overflows");
  SMT_OBJECT(formula, inverse, context, destroy_formula);
  inverse->factor.solve = solve;
  SMT_ARRAY(columns, context, x.type, x.rows, 2);
  smt_array first = smt_column(columns, 0), second = smt_column(columns, 1);
  smt_transfer(generators, columns);
  smt_shorten_generator(columns);
  smt_add_at(second, 0, 1);
  SMT_TRY(make_side(context, -1, columns, &inverse->skew));
  smt_combine(-1, second, 0, first);
  smt_add_at(first, 0, 2);
  smt_transfer(x, second);
  SMT_TRY(make_side(context, 1, columns, &inverse->cyclic));
  return smt_give_factor(&inverse->factor, result);
}

/* Without pivoting the error is not bounded like Cholesky's. The residual of the column that came
 * with the pivots shows how large it is. */
smt_status smt_definite_factor(const smt_problem *problem, smt_array generators,
                               smt_big_number determinant, smt_factor **result) {
  static const double stable_error = 2e-15, rough_error = 1e-5;
  SMT_ARRAY(work, problem->context, generators.type, generators.rows, 2);
  smt_array unit = smt_column(work, 0), r = smt_column(work, 1), x = smt_column(generators, 0);
  smt_solve_info_ex found;
  smt_unit(unit, 0);
  SMT_TRY(smt_measure_answer(problem, unit, x, r, &found));
  SMT_TRY(smt_formula_factor(problem, generators, result));
  double error = smt_recursion_error(x, r);
  (*result)->roughly_right = error <= rough_error;
  problem->system->definiteness =
      creal(smt_at(problem->a, 0, 0)) > 0 ? SMT_DEFINITE : SMT_INDEFINITE;
  (*result)->determinant = (smt_determinant_estimate){
      determinant, error, found.backward_error <= stable_error && error <= SMT_PROMISED_LOG_ERROR};
  return SMT_OK;
}

void smt_generator_equations(const smt_matrix *toeplitz, smt_array sides) {
  smt_unit(sides, 0);
  for (smt_int i = 1; i < sides.rows; i++)
    smt_put(sides, sides.rows + i, smt_slot_value(toeplitz, i - 1));
}

void smt_shorten_generator(smt_array generators) {
  smt_array x = smt_column(generators, 0), y = smt_column(generators, 1);
  double length = smt_norm2(x);
  smt_axpy(-smt_dot(x, y) / length / length, x, y);
}

void smt_definite_generators(smt_array generators) {
  smt_int n = generators.rows;
  smt_array y = smt_column(generators, 1), shifted = smt_slice(y, 1, n - 1);
  smt_put(y, 0, 0);
  smt_combine(-1 / creal(smt_get(generators, 0)), smt_slice(generators, 1, n - 1), 0, shifted);
  smt_reverse(shifted);
  smt_conjugate(shifted);
}
