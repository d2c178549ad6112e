/* Makes rough generators of an inverse accurate. Their own formula preconditions GMRES on their
 * equations, and is made anew after each round. So the error squares, as in Newton's method, once
 * it is small; before that GMRES removes the few directions in which the formula is far off. */
#include "kinds/toeplitz/square/square.h"
#include "krylov/krylov.h"

/* Backward errors: of generators that need no more, and of those that may still serve. */
static const double good_error = 5e-16, usable_error = 1e-13;
/* The relative residual of generators whose formula surely gives a few digits. */
static const double tiny_residual = 1e-10;
/* From this order no random matrix was seen to come back from a backward error above this, and
 * finding that out took longer than the doubling. */
static const double hopeless_error = 1.5e-3;
enum { IMPATIENT_FROM = 1 << 16 };
/* A round asks this much of GMRES, or more if one step should give more. */
static const double round_gain = 1e-2;
/* The steps of all rounds cost about as much as the loose hierarchical solver. */
enum { MOST_ROUNDS = 10, STEPS_PER_ROUND = 24, MOST_STEPS = 160, PATIENT_STEPS = 10 };

static smt_status drop_if_flat(smt_krylov *run, double residual) {
  if (run->iterations < PATIENT_STEPS || residual < 0.8 * run->right_norm) return SMT_OK;
  run->paused = true;
  return smt_krylov_stop(run, SMT_STAGNATED, NULL);
}

/* The first equation of y is free, which lets y be short. */
static smt_status measure(const smt_problem *problem, smt_array sides, smt_array generators,
                          smt_array r, smt_solve_info_ex *found) {
  smt_shorten_generator(generators);
  SMT_TRY(smt_residual(problem->a, false, sides, generators, r));
  smt_put(r, r.rows, 0);
  found->backward_error = found->residual = 0;
  for (smt_int j = 0; j < 2; j++) {
    double residual = smt_norm2(smt_column(r, j)), right = smt_norm2(smt_column(sides, j));
    double scale = problem->system->norm * smt_norm2(smt_column(generators, j)) + right;
    found->backward_error = fmax(found->backward_error, smt_error_ratio(residual, scale));
    found->residual = fmax(found->residual, smt_error_ratio(residual, right));
  }
  return SMT_OK;
}

static smt_status correct(const smt_problem *problem, smt_factor *formula, double gain, smt_array r,
                          smt_array generators, smt_int *steps) {
  SMT_ARRAY(change, problem->context, r.type, r.rows, 1);
  for (smt_int j = 0; j < 2; j++) {
    smt_krylov run = {.context = problem->context,
                      .method = SMT_GMRES,
                      .a = smt_matrix_map(problem->a),
                      .inverse = smt_map_of_factor(&(smt_factor_map){problem, formula}),
                      .tolerance = gain,
                      .max_iterations = STEPS_PER_ROUND,
                      .restart = STEPS_PER_ROUND,
                      .observe = drop_if_flat};
    SMT_TRY(smt_krylov_solve(&run, smt_column(r, j), change, true));
    *steps += run.iterations;
    if (!(run.residual_norm <= run.right_norm / 2)) return *steps = MOST_STEPS, SMT_OK;
    smt_axpy(1, change, smt_column(generators, j));
  }
  return SMT_OK;
}

/* The pivots' error is estimated from an inverse that shares it. Only a small estimate is believed,
 * and a tiny one leaves nothing to gain. */
static smt_status judge_pivots(const smt_problem *problem, const smt_factor *rough,
                               smt_big_number pivots, smt_determinant_estimate *result) {
  static const double believed_error = 1e-6, negligible_error = 1e-9;
  SMT_ARRAY(work, problem->context, problem->a->type, problem->a->rows, 2);
  smt_array probe = smt_column(work, 0), solved = smt_column(work, 1);
  double error;
  smt_fill_probe(probe);
  SMT_TRY(rough->solve(rough, problem, probe, solved));
  SMT_TRY(smt_probed_error(problem, probe, solved, INFINITY, &error));
  if (error <= believed_error)
    *result = (smt_determinant_estimate){pivots, error, error <= negligible_error};
  return SMT_OK;
}

smt_status smt_refined_formula(const smt_problem *problem, smt_array generators,
                               const smt_big_number *pivots, smt_factor **result) {
  SMT_ARRAY(sides, problem->context, generators.type, generators.rows, 2);
  SMT_ARRAY(r, problem->context, generators.type, generators.rows, 2);
  smt_generator_equations(problem->a, sides);
  SMT_TRY(smt_estimate_norm(problem));
  smt_solve_info_ex found;
  double before = INFINITY;
  smt_determinant_estimate determinant = {{0, 0}, 0, false};
  for (smt_int round = 0, steps = 0;; round++, before = found.backward_error) {
    SMT_LOCAL smt_factor *formula = NULL;
    SMT_TRY(smt_formula_factor(problem, generators, &formula));
    SMT_TRY(measure(problem, sides, generators, r, &found));
    if (round == 0 && pivots && found.residual <= tiny_residual)
      SMT_TRY(judge_pivots(problem, formula, *pivots, &determinant));
    formula->determinant = determinant, formula->roughly_right = found.residual <= tiny_residual;
    bool ends = found.backward_error <= good_error || round == MOST_ROUNDS || steps >= MOST_STEPS ||
                (found.backward_error > hopeless_error && sides.rows >= IMPATIENT_FROM) ||
                (found.backward_error <= usable_error && found.backward_error > before / 4);
    if (ends && found.backward_error <= usable_error) return smt_give_factor(formula, result);
    if (ends)
      return SMT_FAIL(problem->context, SMT_INACCURATE,
                      "the inverse's generators keep a backward error of %.1e",
                      found.backward_error);
    double gain =
        fmax(fmin(round_gain, sqrt(found.residual)), good_error / 4 / found.backward_error);
    SMT_TRY(correct(problem, formula, gain, r, generators, &steps));
  }
}
