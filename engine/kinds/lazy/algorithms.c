/* What happens to a lazy matrix: forms.h has the expressions with direct algorithms, and any other
 * iterates. */
#include "kinds/kronecker/algorithms.h"
#include "kinds/circulant/preconditioner.h"
#include "kinds/lazy/forms.h"
#include "solve/solver_matrix.h"

/* Up to this order the determinant is that of the full matrix, which costs nothing and has an exact
 * test. */
enum { WRITTEN_OUT = 64 };

static smt_status find_plain_terms(smt_matrix *a, smt_lazy_term *room, smt_terms *terms) {
  *terms = smt_terms_of(a, room);
  for (int k = 0; k < terms->count; k++)
    if (smt_is_turned(terms->each[k])) return SMT_NOT_APPLICABLE;
  return SMT_OK;
}

static smt_status recognize_kronecker_sum(smt_matrix *a) {
  smt_lazy_term room;
  smt_terms terms;
  SMT_LOCAL smt_kronecker_sum *sum = NULL;
  SMT_TRY(find_plain_terms(a, &room, &terms));
  return smt_plan_kronecker_sum(terms.count, terms.each, &sum);
}

static smt_status factor_kronecker_sum(const smt_problem *problem, smt_factor **result) {
  smt_lazy_term room;
  smt_terms terms;
  SMT_TRY(find_plain_terms(problem->a, &room, &terms));
  return smt_kronecker_sum_factor(problem, terms.count, terms.each, result);
}

static const smt_route kronecker_sum = SMT_FORM_ROUTE(SMT_BY_KRONECKER, factor_kronecker_sum);

// clang-format off
static const smt_route *const square[] = {
  &kronecker_sum, &smt_early_band_route, &smt_factors_route, &smt_kalman_route,
  &smt_early_submatrix_route, &smt_brief_gapped_route, &smt_skeleton_route,
  &smt_raised_skeleton_route, &smt_early_update_route,
  &smt_iteration_route,
  &smt_late_band_route, &smt_late_update_route, &smt_late_submatrix_route,
  &smt_equilibrated_route, NULL};
// clang-format on

smt_status smt_require_direct(smt_matrix *matrix) {
  if (matrix->rows != matrix->cols || smt_holds_operator(matrix)) return SMT_NOT_APPLICABLE;
  SMT_PEELED(peeled, matrix);
  smt_matrix *a = peeled.core;
  if (!smt_expression_of(a)) return smt_is_dense(a) ? SMT_NOT_APPLICABLE : SMT_OK;
  SMT_PREFER(recognize_kronecker_sum(a));
  SMT_PREFER(smt_recognize_band(a));
  SMT_PREFER(smt_recognize_factors(a));
  SMT_PREFER(smt_recognize_gapped(a));
  SMT_PREFER(smt_recognize_submatrix(a));
  return smt_recognize_update(a);
}

static smt_status shifts_quickly(smt_matrix *a) {
  SMT_MATRIX(shifted);
  smt_status status = smt_add_identity(1, a, smt_entry_size(a) / SMT_PI, &shifted);
  return status == SMT_OK             ? smt_require_direct(shifted)
         : status == SMT_BAD_ARGUMENT ? SMT_NOT_APPLICABLE
                                      : status;
}

smt_status smt_include_part(smt_matrix *a, smt_determinant_estimate *product) {
  smt_determinant_estimate own;
  SMT_TRY(smt_structured_determinant(a, &own));
  if (own.value.mantissa == 0) return SMT_SINGULAR;
  smt_big_multiply(&product->value, own.value.mantissa);
  product->value.exponent += own.value.exponent, product->error += own.error;
  return SMT_OK;
}

smt_status smt_has_definite_part(smt_matrix *a) {
  smt_status status = smt_require_definite(a);
  return status == SMT_NOT_DEFINITE ? SMT_NOT_APPLICABLE : status;
}

/* Where there is doubt and the full matrix is affordable, that has the last word. */
static smt_status determinant(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_int n = problem->a->rows;
  if (n <= WRITTEN_OUT) return SMT_NOT_APPLICABLE;
  SMT_TRY(smt_multiply_pivots(problem, NULL, result));
  bool known = result->value.mantissa != 0;
  if (known && result->error <= SMT_SUSPECT_LOG_ERROR) return SMT_OK;
  if (smt_is_cheap_lu(problem)) return SMT_NOT_APPLICABLE;
  return known || problem->system->regularity == SMT_UNDECIDED ? SMT_OK : SMT_NOT_APPLICABLE;
}

/* The skeletons show whether a pole lies beyond the spectrum. */
static const smt_shifter *shifter(const smt_search *s) {
  static const smt_shifter own = {SMT_SOLVER_PATIENCE, smt_shift_factors, smt_solve_shifted,
                                  SMT_BY_SKELETON, true};
  return !smt_holds_operator(s->a) && smt_recognize_gapped(s->a) == SMT_OK &&
                 smt_recognize_band(s->a) != SMT_OK
             ? &own
             : NULL;
}

static smt_status diagonal_sums(smt_matrix *a, smt_complex weight, smt_array sums) {
  smt_lazy_term room;
  smt_terms terms;
  SMT_TRY(find_plain_terms(a, &room, &terms));
  if (terms.each->matrix == a) return SMT_NOT_APPLICABLE;
  for (int k = 0; k < terms.count; k++)
    SMT_TRY(
        smt_add_diagonal_sums(terms.each[k].matrix, smt_mul(weight, terms.each[k].weight), sums));
  return SMT_OK;
}

/* K^H K + shift I, with K the matrix or, if that is wide, its adjoint. */
static smt_status normal_matrix(smt_matrix *a, double shift, smt_matrix **result) {
  SMT_MATRIX(adjoint);
  SMT_MATRIX(product);
  SMT_TRY(smt_transpose(a, true, &adjoint));
  SMT_TRY(smt_is_wide(a) ? smt_lazy_product(a, adjoint, &product)
                         : smt_lazy_product(adjoint, a, &product));
  return smt_add_identity(1, product, shift, result);
}

/* Where the normal matrix has a form, as that of a tall band does, the iteration ends in a step or
 * two. */
static smt_status normal_preconditioner(smt_matrix *a, double least, smt_matrix **result) {
  SMT_MATRIX(normal);
  if (smt_summary(a).depth + 2 > SMT_MOST_DEPTH || 2 * smt_summary(a).leaves >= SMT_MOST_LEAVES)
    return SMT_OK;
  SMT_TRY(normal_matrix(a, least * least, &normal));
  SMT_TRY(smt_require_direct(normal));
  return smt_solver_matrix(normal, a->type, true, result);
}

const smt_algorithms smt_lazy_algorithms = {
    .square = square,
    .shifts_quickly = shifts_quickly,
    .preconditioner = smt_lazy_preconditioner,
    .normal_preconditioner = normal_preconditioner,
    .diagonal_sums = diagonal_sums,
    .determinant = determinant,
    .approximation = smt_lazy_approximation,
    .spectrum_bound = smt_lazy_bound,
    .shifter = shifter,
    .sample = smt_lazy_sample,
    .conditioner = smt_lazy_conditioner,
};
