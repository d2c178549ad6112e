/* Without a shift, the inverse of a Kronecker product is that of the inverses, and each factor
 * keeps its own fast solver. */
#include "kinds/kronecker/algorithms.h"
#include "solve/determinant/determinant.h"
#include "solve/solve.h"

static smt_status solve_level(void *level, bool adjoint, smt_array b, smt_array x) {
  return (void)adjoint, smt_solve_part(level, b, x);
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  smt_levels levels = smt_levels_of(problem->a);
  SMT_SCRATCH(smt_axis_map, maps, problem->context, levels.count);
  for (int k = 0; k < levels.count; k++)
    maps[k] = (smt_axis_map){levels.each[k]->rows, levels.each[k]->rows, {0},
                             solve_level,          levels.each[k],       false};
  return (void)factor, smt_apply_along_axes(problem->context, levels.count, maps, b, x);
}

static smt_status unshifted_factor(const smt_problem *problem, smt_factor **result) {
  SMT_OBJECT(smt_factor, factor, problem->context, NULL);
  *factor = (smt_factor){.solve = solve, .rcond = 1};
  smt_levels levels = smt_levels_of(problem->a);
  for (int k = 0; k < levels.count; k++) {
    SMT_ARRAY(work, problem->context, problem->a->type, levels.each[k]->rows, 2);
    smt_solve_info_ex info;
    smt_fill_probe(work);
    SMT_TRY(smt_solve_quietly(levels.each[k], (smt_request){0}, smt_column(work, 0),
                              smt_column(work, 1), &info));
    factor->rcond = fmax(DBL_MIN, factor->rcond * info.rcond);
  }
  return smt_give_factor(factor, result);
}

static bool is_unshifted(const smt_matrix *a) {
  return smt_parts_of(a) && smt_parts_of(a)->shift == 0;
}

/* A wide factor gives the whole a null vector. */
static smt_status require_square_levels(const smt_problem *problem, const smt_matrix *kronecker) {
  if (smt_has_square_levels(kronecker)) return SMT_OK;
  if (!is_unshifted(kronecker))
    return SMT_FAIL(problem->context, SMT_NOT_APPLICABLE, "its factors are not square");
  problem->system->regularity = SMT_PROVED_SINGULAR;
  return smt_fail_singular(problem);
}

static smt_status kronecker_factor(const smt_problem *problem, smt_factor **result) {
  smt_matrix *form;
  SMT_TRY(smt_find_kronecker_form(problem, &form));
  SMT_TRY(require_square_levels(problem, form));
  if (is_unshifted(problem->a)) return unshifted_factor(problem, result);
  return smt_kronecker_sum_factor(problem, 1, &(smt_lazy_term){1, form, false, false}, result);
}

/* Without a shift it takes no solve. */
smt_status smt_kronecker_determinant(const smt_problem *problem, smt_determinant_estimate *result) {
  if (!is_unshifted(problem->a)) {
    SMT_TRY(smt_multiply_pivots(problem, NULL, result));
    return result->value.mantissa != 0         ? SMT_OK
           : smt_has_square_levels(problem->a) ? SMT_SINGULAR
                                               : SMT_NOT_APPLICABLE;
  }
  SMT_TRY(require_square_levels(problem, problem->a));
  smt_levels levels = smt_levels_of(problem->a);
  *result = (smt_determinant_estimate){{1, 0}, 0, true};
  for (int k = 0; k < levels.count; k++)
    SMT_TRY(
        smt_include_determinant(levels.each[k], problem->a->rows / levels.each[k]->rows, result));
  return SMT_OK;
}

/* Each factor is definite, apart from its sign. */
smt_status smt_require_definite_levels(const smt_problem *problem) {
  if (!is_unshifted(problem->a) || !smt_has_square_levels(problem->a)) return SMT_NOT_APPLICABLE;
  smt_levels levels = smt_levels_of(problem->a);
  smt_complex phase = 1;
  for (int k = 0; k < levels.count; k++) {
    SMT_MATRIX(positive);
    smt_complex own;
    SMT_TRY(smt_turn_positive(levels.each[k], &own, &positive));
    SMT_TRY(smt_require_definite(positive));
    phase *= own;
  }
  return creal(phase) > 0 ? SMT_OK : SMT_NOT_DEFINITE;
}

const smt_route smt_kronecker_route = {SMT_BY_KRONECKER, kronecker_factor, .stable = true,
                                       .has_pivots = true,
                                       .redoes_determinant_to = SMT_MAX_DIMENSION};
