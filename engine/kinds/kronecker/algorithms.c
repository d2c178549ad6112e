/* What happens to a Kronecker product. */
#include "kinds/kronecker/algorithms.h"
#include "kinds/circulant/preconditioner.h"

static const smt_route *const square[] = {&smt_kronecker_route, &smt_iteration_route,
                                          &smt_equilibrated_route, NULL};
static const smt_route *const tall[] = {&smt_short_levels_route, &smt_normal_iteration_route,
                                        &smt_long_levels_route, NULL};

static smt_status shifts_quickly(smt_matrix *a) {
  return smt_has_square_levels(a) && !smt_holds_operator(a) ? SMT_OK : SMT_NOT_APPLICABLE;
}

/* Diagonals i of the outer factor and j of the inner one, of order p, meet on diagonal i p + j. */
static smt_status diagonal_sums(smt_matrix *a, smt_complex weight, smt_array sums) {
  const smt_kronecker_parts *self = a->state;
  smt_int p = self->inner->rows;
  if (self->inner->cols != p) return SMT_NOT_APPLICABLE;
  SMT_ARRAY(outer, a->context, sums.type, self->outer->rows + self->outer->cols - 1, 1);
  SMT_ARRAY(inner, a->context, sums.type, 2 * p - 1, 1);
  smt_zero(outer), smt_zero(inner);
  SMT_TRY(smt_add_diagonal_sums(self->outer, weight, outer));
  SMT_TRY(smt_add_diagonal_sums(self->inner, 1, inner));
  for (smt_int i = 0; i < outer.rows; i++)
    smt_axpy(smt_get(outer, i), inner, smt_slice(sums, i * p, inner.rows));
  return smt_add_at(sums, a->cols - 1, weight * self->shift * (double)a->rows), SMT_OK;
}

static smt_status inverse(smt_matrix *a, smt_matrix **result) {
  const smt_kronecker_parts *self = a->state;
  if (self->shift != 0 || self->outer->rows != self->outer->cols || smt_is_empty(a))
    return SMT_NOT_APPLICABLE;
  SMT_MATRIX(outer);
  SMT_MATRIX(inner);
  SMT_TRY(smt_inverse(self->outer, &outer));
  SMT_TRY(smt_inverse(self->inner, &inner));
  return smt_kronecker(outer, inner, result);
}

/* Up to this order the product is written out, which costs nothing and keeps whole numbers. */
enum { WRITTEN_OUT = 16 };

static smt_status determinant(const smt_problem *problem, smt_determinant_estimate *result) {
  return problem->a->rows > WRITTEN_OUT ? smt_kronecker_determinant(problem, result)
                                        : SMT_NOT_APPLICABLE;
}

/* Two definite factors times opposite phases, such as two negative ones, have a definite product.
 */
static smt_status cholesky(smt_matrix *a, smt_matrix **result) {
  const smt_kronecker_parts *parts = smt_parts_of(a);
  if (parts->shift != 0 || parts->outer->rows != parts->outer->cols || a->rows == 0)
    return SMT_NOT_APPLICABLE;
  SMT_MATRIX(first);
  SMT_MATRIX(second);
  SMT_MATRIX(outer);
  SMT_MATRIX(inner);
  smt_complex phase;
  SMT_TRY(smt_turn_positive(parts->outer, &phase, &first));
  SMT_TRY(smt_times_scalar(parts->inner, phase, &second));
  SMT_TRY(smt_cholesky(first, &outer));
  SMT_TRY(smt_cholesky(second, &inner));
  return smt_kronecker(outer, inner, result);
}

static smt_status decomposes(smt_matrix *a, bool singular, bool quickly, bool *result) {
  if (quickly && smt_largest_level(a) > SMT_QUICKLY_DECOMPOSED) return SMT_OK;
  smt_levels levels = smt_levels_of(a);
  smt_int triplets = 1;
  for (int k = 0; k < levels.count; k++)
    triplets *= smt_min(levels.each[k]->rows, levels.each[k]->cols);
  *result = singular ? smt_parts_of(a)->shift == 0 && triplets == smt_min(a->rows, a->cols)
                     : smt_has_square_levels(a);
  return singular && !*result ? smt_has_hermitian_levels(a, result) : SMT_OK;
}

/* Without a shift, even a long factor gives its first triplets quickly. */
static smt_status leading(const smt_search *s, smt_decomposition *parts) {
  bool direct = false;
  SMT_TRY(decomposes(s->a, s->ranking.singular,
                     !s->ranking.singular || s->ranking.which == SMT_SMALLEST ||
                         smt_parts_of(s->a)->shift != 0,
                     &direct));
  if (direct && !s->ranking.singular) SMT_TRY(smt_has_hermitian_levels(s->a, &direct));
  return direct ? smt_decompose(s->a, s->ranking, s->wanted, true, parts) : SMT_NOT_APPLICABLE;
}

const smt_algorithms smt_kronecker_algorithms = {
    .inverse = inverse,
    .square = square,
    .tall = tall,
    .shifts_quickly = shifts_quickly,
    .diagonal_sums = diagonal_sums,
    .left_singular = smt_kronecker_left_singular,
    .determinant = determinant,
    .require_definite = smt_require_definite_levels,
    .cholesky = cholesky,
    .decomposes = decomposes,
    .decompose = smt_kronecker_decompose,
    .leading = leading,
    .sample = smt_kronecker_sample,
};
