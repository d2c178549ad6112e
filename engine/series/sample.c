/* Exact draws from a normal law: a square root of the covariance, times white noise. */
#include "series/covariance.h"

enum { PANEL_ENTRIES = 1 << 20 };

/* False if one is negative beyond `rounding`. */
static bool take_roots(double rounding, smt_array values) {
  for (smt_int k = 0; k < values.rows; k++) {
    double value = creal(smt_get(values, k));
    if (value < -rounding) return false;
    smt_put(values, k, sqrt(fmax(0, value)));
  }
  return true;
}

smt_status smt_draw_in_eigenbasis(smt_matrix *c, smt_type given, smt_indices rows, smt_array out) {
  const smt_eigenbasis *basis = smt_eigenbasis_of(c);
  SMT_MATRIX(values);
  SMT_MATRIX(root);
  SMT_TRY(basis->values(c, &values));
  if (!take_roots(basis->rounding > 0 ? smt_covariance_rounding(given, smt_norm1(c->values)) : 0,
                  values->values))
    return smt_fail_semidefinite(c);
  SMT_TRY(basis->compose(c, SMT_DOUBLE, values->values, &root));
  smt_replace(&values, NULL);
  smt_int panel = smt_min(out.cols, smt_max(2, PANEL_ENTRIES / root->rows));
  SMT_ARRAY(noise, c->context, SMT_DOUBLE, root->rows, panel);
  SMT_ARRAY(drawn, c->context, SMT_DOUBLE, root->rows, panel);
  for (smt_int first = 0; first < out.cols; first += panel) {
    noise.cols = drawn.cols = smt_min(panel, out.cols - first);
    smt_fill_normal(c->context, smt_length(noise), noise.data);
    SMT_TRY(smt_apply(root, false, noise, drawn));
    for (smt_int j = 0; j < drawn.cols; j++)
      smt_copy_rows(c->context, smt_column(drawn, j), rows, smt_column(out, first + j));
    SMT_TRY(smt_report(c->context, "sample", (double)first / (double)out.cols,
                       100 * (double)smt_length(noise)));
  }
  return SMT_OK;
}

smt_status smt_draw_by_eigenpairs(const smt_decomposition *pairs, smt_int order, smt_type given,
                                  smt_array out) {
  smt_array values = pairs->values->values;
  if (!take_roots(smt_covariance_rounding(given, sqrt((double)order) * smt_largest(values)),
                  values))
    return smt_fail_semidefinite(pairs->right);
  SMT_ARRAY(noise, pairs->right->context, SMT_DOUBLE, out.rows, out.cols);
  smt_fill_normal(pairs->right->context, smt_length(noise), noise.data);
  for (smt_int j = 0; j < out.cols; j++)
    smt_multiply_entries(values, smt_column(noise, j), smt_column(noise, j));
  return smt_apply(pairs->right, false, noise, out);
}

static smt_status draw(const smt_problem *problem, smt_type given, smt_array out) {
  smt_matrix *a = problem->a;
  if (smt_entry_size(a) == 0) return smt_zero(out), SMT_OK;
  SMT_PREFER(SMT_OWN(a, sample, problem, given, out));
  if (smt_eigenbasis_of(a)) return smt_draw_in_eigenbasis(a, given, smt_all(a->rows), out);
  SMT_MATRIX(full);
  SMT_DECOMPOSITION(pairs);
  SMT_TRY(smt_full(a, &full));
  smt_make_hermitian(full);
  SMT_TRY(smt_eigen(full, &pairs.values, &pairs.right));
  return smt_draw_by_eigenpairs(&pairs, a->rows, given, out);
}

smt_status smt_sample(smt_matrix *covariance, smt_int count, smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_MATRIX(draws);
  SMT_TRY(smt_as_covariance(covariance, &a));
  SMT_TRY(smt_dense_new(a->context, SMT_DOUBLE, a->rows, count, &draws));
  SMT_PROBLEM_OR_PARTS(problem, a, true);
  if (!smt_is_empty(draws)) SMT_TRY(draw(&problem, covariance->type, smt_entries(draws)));
  if (problem.system->exponent != 0) smt_scale(exp2(problem.system->exponent / 2.0), draws->values);
  return smt_with_type(draws, smt_as_real(covariance->type), result);
}
