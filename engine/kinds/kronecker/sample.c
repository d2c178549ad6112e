/* Draws for a Kronecker product plus a shift, by its eigenpairs. One long factor is not decomposed:
 * it gives a draw for each index of the others, and their square roots mix those. */
#include "kinds/kronecker/algorithms.h"
#include "series/covariance.h"

/* From this order a factor's own draws beat its eigenpairs. */
enum { LONG_FROM = 256 };

/* V diag(values)^(1/2) */
static smt_status find_root(smt_matrix *level, smt_type given, smt_matrix **root) {
  SMT_MATRIX(symmetric);
  SMT_MATRIX(values);
  SMT_TRY(smt_full(level, &symmetric));
  smt_make_hermitian(symmetric);
  SMT_TRY(smt_eigen(symmetric, &values, root));
  double norm = smt_largest(values->values);
  smt_rounding rounding = smt_covariance_rounding(given, norm, norm);
  rounding.most = rounding.likely += sqrt((double)level->rows) * rounding.arithmetic;
  SMT_TRY(smt_judge_deficit(level, rounding, -creal(smt_fold(SMT_MIN, values->values))));
  for (smt_int k = 0; k < level->rows; k++)
    smt_scale(sqrt(fmax(0, creal(smt_get(values->values, k)))), smt_column(smt_entries(*root), k));
  return SMT_OK;
}

typedef struct long_factor {
  smt_matrix *matrix, *roots[SMT_MOST_LEVELS];
  smt_type given;
} long_factor;

static void destroy_long_factor(void *object) {
  long_factor *self = object;
  smt_release(self->matrix);
  for (int k = 0; k < SMT_MOST_LEVELS; k++) smt_release(self->roots[k]);
}

static smt_status draw_along_axis(void *argument, bool adjoint, smt_array x, smt_array y) {
  const long_factor *self = argument;
  return (void)adjoint, (void)x, smt_draw(self->matrix, self->given, y);
}

static smt_status draw_by_levels(smt_matrix *a, int longest, smt_type given, smt_array out) {
  smt_levels levels = smt_levels_of(a);
  SMT_OBJECT(long_factor, self, a->context, destroy_long_factor);
  SMT_SCRATCH(smt_axis_map, maps, a->context, 2 * (smt_int)levels.count);
  smt_axis_map *mixing = maps + levels.count;
  smt_complex sign = 1;
  for (int k = 0; k < levels.count; k++) {
    SMT_MATRIX(positive);
    smt_complex own;
    bool symmetric;
    SMT_TRY(smt_seems_hermitian(levels.each[k], &symmetric));
    if (!symmetric || smt_is_complex(levels.each[k]->type)) return SMT_NOT_APPLICABLE;
    SMT_TRY(smt_turn_positive(levels.each[k], &own, &positive));
    SMT_TRY(k == longest ? smt_give(positive, &self->matrix)
                         : find_root(positive, given, self->roots + k));
    maps[k] = mixing[k] = (smt_axis_map){.rows = positive->rows, .cols = positive->rows};
    if (k != longest) mixing[k].dense = smt_entries(self->roots[k]);
    sign *= own;
  }
  if (sign != 1) return SMT_NOT_APPLICABLE;
  self->given = given, maps[longest].apply = draw_along_axis, maps[longest].self = self;
  SMT_ARRAY(work, a->context, SMT_DOUBLE, out.rows, out.cols);
  smt_zero(out);
  SMT_TRY(smt_apply_along_axes(a->context, levels.count, maps, out, work));
  SMT_TRY(smt_apply_along_axes(a->context, levels.count, mixing, work, out));
  if (smt_parts_of(a)->shift == 0) return SMT_OK;
  smt_fill_normal(a->context, smt_length(work), work.data);
  return smt_axpy(sqrt(creal(smt_parts_of(a)->shift)), work, out), SMT_OK;
}

static smt_status draw_with_long_factor(smt_matrix *a, smt_type given, smt_array out) {
  if (!smt_parts_of(a) || creal(smt_parts_of(a)->shift) < 0 || !smt_has_square_levels(a))
    return SMT_NOT_APPLICABLE;
  smt_levels levels = smt_levels_of(a);
  int longest = 0;
  while (levels.each[longest]->rows != smt_largest_level(a)) longest++;
  if (levels.each[longest]->rows < LONG_FROM || smt_is_dense(levels.each[longest]))
    return SMT_NOT_APPLICABLE;
  smt_status status = draw_by_levels(a, longest, given, out);
  if (status != SMT_NOT_DEFINITE) return status;
  return smt_parts_of(a)->shift == 0 && smt_largest_level(a) > SMT_QUICKLY_DECOMPOSED
             ? smt_fail_semidefinite(a)
             : SMT_NOT_APPLICABLE;
}

smt_status smt_kronecker_sample(const smt_problem *problem, smt_type given, smt_array out) {
  SMT_PREFER(draw_with_long_factor(problem->a, given, out));
  if (smt_parts_of(problem->a))
    SMT_PREFER(smt_draw_by_root(problem, given,
                                2e-10 * pow((double)smt_largest_level(problem->a), 3), out));
  SMT_DECOMPOSITION(pairs);
  SMT_TRY(smt_decompose_form(problem, false, &pairs));
  double norm = smt_largest(pairs.values->values), frobenius = smt_norm2(pairs.values->values);
  smt_rounding rounding = smt_covariance_rounding(given, norm, frobenius / sqrt((double)out.rows));
  rounding.likely += sqrt((double)smt_largest_level(problem->a)) * rounding.arithmetic;
  rounding.most = fmax(rounding.likely,
                       4 * smt_epsilon(given) * norm); /* each factor's rounding leans one way */
  return smt_draw_by_eigenpairs(&pairs, rounding, out);
}
