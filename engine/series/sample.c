/* Exact draws from a normal law: a square root of the covariance, times white noise. */
#include "analysis/funm/funm.h"
#include "series/covariance.h"
#include "solve/solve.h"

enum { PANEL_ENTRIES = 1 << 20 };
/* From this ratio of variances, the rounding of the largest could matter to the least. */
enum { UNEVEN = 100 };
/* What a draw by products with the square root may take: in a brief try, and by every means. */
static const double root_seconds = 0.5, patient_seconds = 60;

/* Negative ones become zero. Returns the largest magnitude among those. */
static double take_roots(smt_array values) {
  double deficit = 0;
  for (smt_int k = 0; k < values.rows; k++) {
    double value = creal(smt_get(values, k));
    deficit = -value > deficit ? -value : deficit;
    smt_put(values, k, value > 0 ? sqrt(value) : 0);
  }
  return deficit;
}

smt_status smt_draw_in_eigenbasis(smt_matrix *c, smt_type given, bool trial, smt_indices rows,
                                  smt_array out) {
  const smt_eigenbasis *basis = smt_eigenbasis_of(c);
  SMT_MATRIX(values);
  SMT_MATRIX(root);
  SMT_TRY(basis->values(c, &values));
  smt_rounding rounding = {0};
  if (basis->rounding > 0)
    rounding = smt_covariance_rounding(given, smt_norm1(c->values), smt_norm2(c->values));
  if (trial) rounding.most = rounding.likely;
  SMT_TRY(smt_judge_deficit(c, rounding, take_roots(values->values)));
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

smt_status smt_draw_by_eigenpairs(const smt_decomposition *pairs, smt_rounding rounding,
                                  smt_array out) {
  smt_array values = pairs->values->values;
  SMT_TRY(smt_judge_deficit(pairs->right, rounding, take_roots(values)));
  SMT_ARRAY(noise, pairs->right->context, SMT_DOUBLE, out.rows, out.cols);
  smt_fill_normal(pairs->right->context, smt_length(noise), noise.data);
  for (smt_int j = 0; j < out.cols; j++)
    smt_multiply_entries(values, smt_column(noise, j), smt_column(noise, j));
  return smt_apply(pairs->right, false, noise, out);
}

/* Cholesky's factor keeps the small variances beside the large. It exists if `a` is definite. */
static smt_status draw_by_cholesky(smt_matrix *a, smt_array out) {
  SMT_MATRIX(factor);
  SMT_TRY(smt_announce_dense(a->context, "sample", pow((double)a->rows, 3) / 6));
  SMT_TRY(smt_cholesky(a, &factor));
  SMT_ARRAY(noise, a->context, SMT_DOUBLE, out.rows, out.cols);
  smt_fill_normal(a->context, smt_length(noise), noise.data);
  return smt_apply(factor, false, noise, out);
}

/* By the eigenpairs of `a` with its rows and columns over `scales`. */
static smt_status draw_scaled(smt_matrix *a, smt_array scales, smt_type given, double noise,
                              smt_array out) {
  smt_int n = a->rows;
  SMT_MATRIX(scaled);
  SMT_DECOMPOSITION(pairs);
  SMT_TRY(smt_copy(a, &scaled));
  const double *s = scales.data;
  double *entries = scaled->values.data, longest = 0, norm;
  for (smt_int j = 0; j < n; j++) {
    for (smt_int i = 0; i < n; i++) entries[i + j * n] /= s[i] * s[j];
    longest = fmax(longest, smt_norm2(smt_column(smt_entries(scaled), j)));
  }
  if (!isfinite(longest)) return smt_fail_semidefinite(a);
  SMT_TRY(smt_eigen(scaled, &pairs.values, &pairs.right));
  norm = smt_largest(pairs.values->values);
  smt_rounding rounding = smt_covariance_rounding(given, norm, longest);
  rounding.likely += 4 * sqrt((double)n) * (DBL_EPSILON + noise) * norm;
  rounding.most = fmax(rounding.most, rounding.likely);
  SMT_TRY(smt_draw_by_eigenpairs(&pairs, rounding, out));
  for (smt_int j = 0; j < out.cols; j++)
    smt_multiply_entries(scales, smt_column(out, j), smt_column(out, j));
  return SMT_OK;
}

/* A singular covariance goes by its correlations. But where tiny variances are only what rounding
 * left of a difference, those are noise, and it goes as it stands. */
static smt_status draw_densely(const smt_problem *problem, smt_type given, smt_array out) {
  SMT_MATRIX(a);
  SMT_TRY(smt_full(problem->a, &a));
  smt_make_hermitian(a);
  smt_status status = draw_by_cholesky(a, out);
  if (status != SMT_NOT_DEFINITE) return status;
  SMT_ARRAY(scales, a->context, SMT_DOUBLE, a->rows, 1);
  double largest = smt_largest(a->values);
  bool uneven = false;
  for (smt_int i = 0; i < a->rows; i++) {
    double variance = creal(smt_at(a, i, i)) > 0 ? creal(smt_at(a, i, i)) : largest;
    smt_put(scales, i, sqrt(variance));
    uneven = uneven || variance < largest / UNEVEN;
  }
  if (uneven) status = draw_scaled(a, scales, given, problem->system->noise, out);
  if (status != SMT_NOT_DEFINITE) return status;
  smt_fill(scales, 1);
  return draw_scaled(a, scales, given, problem->system->noise, out);
}

smt_status smt_draw_by_root(const smt_problem *problem, smt_type given, double rival,
                            smt_array out) {
  if (rival <= root_seconds * (double)out.cols) return SMT_NOT_APPLICABLE;
  SMT_ARRAY(noise, problem->context, SMT_DOUBLE, out.rows, out.cols);
  smt_fill_normal(problem->context, smt_length(noise), noise.data);
  smt_status status =
      smt_apply_root(problem->a, given, rival <= patient_seconds * (double)out.cols, noise, out);
  return status == SMT_NOT_DEFINITE ? smt_fail_semidefinite(problem->a) : status;
}

static smt_status draw(const smt_problem *problem, smt_type given, smt_array out) {
  smt_matrix *a = problem->a;
  if (smt_entry_size(a) == 0) return smt_zero(out), SMT_OK;
  SMT_PREFER(SMT_OWN(a, sample, problem, given, out));
  if (smt_eigenbasis_of(a)) return smt_draw_in_eigenbasis(a, given, false, smt_all(a->rows), out);
  double n = (double)a->rows, dense = smt_memory_allows(a->context, 24 * n * n)
                                          ? 1e-8 * n * n + 1e-11 * n * n * n
                                          : INFINITY;
  if (!smt_is_dense(a)) SMT_PREFER(smt_draw_by_root(problem, given, dense, out));
  return draw_densely(problem, given, out);
}

/* If z has the covariance T, T^-1 z has T^-1. */
static smt_status draw_from_inverse(smt_matrix *inverse, smt_type given, smt_array out) {
  SMT_ARRAY(z, inverse->context, SMT_DOUBLE, out.rows, out.cols);
  SMT_TRY(smt_draw(inverse, given, z));
  return smt_solve_array(inverse, (smt_request){0}, z, out, &(smt_solve_info_ex){0});
}

smt_status smt_draw(smt_matrix *covariance, smt_type given, smt_array out) {
  SMT_MATRIX(a);
  SMT_MATRIX(inverse);
  SMT_TRY(smt_as_covariance(covariance, &a));
  if (smt_length(out) == 0) return SMT_OK;
  if (SMT_OWN(a, known_inverse, a, &inverse) == SMT_OK)
    return draw_from_inverse(inverse, given, out);
  SMT_PROBLEM_OR_PARTS(problem, a, true);
  SMT_TRY(draw(&problem, given, out));
  if (problem.system->exponent != 0) smt_scale(exp2(problem.system->exponent / 2.0), out);
  return SMT_OK;
}

smt_status smt_sample(smt_matrix *covariance, smt_int count, smt_matrix **result) {
  SMT_MATRIX(draws);
  SMT_TRY(smt_require_square(covariance));
  SMT_TRY(smt_dense_new(covariance->context, SMT_DOUBLE, covariance->rows, count, &draws));
  SMT_TRY(smt_draw(covariance, covariance->type, smt_entries(draws)));
  return smt_with_type(draws, smt_as_real(covariance->type), result);
}
