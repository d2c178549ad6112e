#include "solve/eigenbasis.h"

#include "solve/determinant/determinant.h"

/* A rough divider is worth preparing from this order. Above this `rcond`, one step of refinement
 * removes its error. */
enum { ROUGH_FROM = 1000 };
static const double rough_rcond = 1e-7;

smt_status smt_eigenvalue_extremes(smt_matrix *a, smt_extremes *result) {
  if (smt_eigenbasis_of(a)->extremes) return smt_eigenbasis_of(a)->extremes(a, result);
  SMT_MATRIX(values);
  SMT_TRY(smt_eigenbasis_of(a)->values(a, &values));
  *result = (smt_extremes){INFINITY, 0};
  for (smt_int k = 0; k < a->rows; k++) {
    double size = smt_abs(smt_get(values->values, k));
    *result = (smt_extremes){fmin(result->smallest, size), fmax(result->largest, size)};
  }
  return SMT_OK;
}

/* The divider's values are the divisors, and its state a matrix with the same Q. */
static smt_status divide(smt_matrix *divider, const void *product, bool adjoint, smt_array x,
                         smt_array y) {
  const smt_matrix *a = divider->state;
  SMT_TRY(smt_eigenbasis_of(a)->transform(a, false, x, y));
  for (smt_int j = 0; j < y.cols; j++) {
    for (smt_int i = 0, k = j * y.rows; i < y.rows; i++, k++) {
      smt_complex divisor = smt_get(divider->values, i);
      smt_put(y, k,
              cimag(divisor) == 0 ? smt_get(y, k) / creal(divisor)
                                  : smt_get(y, k) / (adjoint ? conj(divisor) : divisor));
    }
  }
  return (void)product, smt_eigenbasis_of(a)->transform(a, true, y, y);
}

smt_status smt_eigenvalue_divider(smt_matrix *a, smt_inversion how, bool rough,
                                  smt_matrix **result) {
  static const smt_kind kind = {.name = "divider", .slot_count = smt_rows, .apply = divide};
  if (smt_eigenbasis_of(a)->invert) return smt_eigenbasis_of(a)->invert(a, how, rough, result);
  SMT_MATRIX(values);
  SMT_MATRIX(layout); /* not `a` itself, which will own the divider */
  SMT_TRY(smt_eigenbasis_of(a)->values(a, &values));
  SMT_TRY(smt_matrix_header(a->context, smt_shape_of(a), &layout));
  SMT_TRY(smt_matrix_new(a->context, smt_one_level(&kind, a->type, a->rows, a->rows), result));
  (*result)->state = smt_retain(layout);
  for (smt_int k = 0; k < a->rows; k++) {
    smt_complex value = smt_get(values->values, k);
    if (smt_abs(value) < how.least) value = how.least;
    smt_put((*result)->values, k,
            smt_abs(value) <= how.cutoff ? INFINITY
            : how.damp > 0               ? value + how.damp * how.damp / conj(value)
                                         : value);
  }
  return SMT_OK;
}

typedef struct division {
  smt_pseudoinverse base;
  smt_matrix *divider;
} division;
SMT_DESTRUCTOR(destroy_division, division, self->divider);

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  return (void)problem, smt_apply(((const division *)factor)->divider, false, b, x);
}

/* Eigenvalues up to `tolerance` times the largest count as zero. With a tolerance of 0, those that
 * are mostly rounding error are raised, which changes the matrix by less than a rounding. */
static smt_status new_division(const smt_problem *problem, double tolerance, smt_factor **result) {
  smt_matrix *a = problem->a;
  smt_extremes range;
  SMT_TRY(smt_eigenvalue_extremes(a, &range));
  problem->system->norm = range.largest;
  double rounding = smt_eigenbasis_of(a)->rounding,
         rcond = hypot(range.smallest, problem->damp) /
                 fmax(DBL_MIN, hypot(range.largest, problem->damp));
  if (tolerance == 0 && rcond <= rounding / 2) {
    SMT_TRY(smt_test_regularity(problem));
    if (problem->system->regularity != SMT_PROVED_REGULAR)
      return SMT_FAIL(a->context, SMT_SINGULAR, "an eigenvalue is zero");
  }
  smt_inversion how = {problem->damp, problem->damp > 0 ? 0 : tolerance * range.largest,
                       tolerance == 0 ? range.largest * rounding / 4 : 0};
  SMT_OBJECT(division, self, a->context, destroy_division);
  self->base =
      (smt_pseudoinverse){{.solve = solve, .rcond = tolerance == 0 ? fmax(DBL_MIN, rcond) : rcond},
                          range.smallest <= how.cutoff};
  SMT_TRY(smt_eigenvalue_divider(
      a, how, tolerance == 0 && a->rows >= ROUGH_FROM && rcond > rough_rcond, &self->divider));
  return smt_give_factor(&self->base.factor, result);
}

smt_status smt_eigenbasis_factor(const smt_problem *problem, smt_factor **result) {
  return new_division(problem, 0, result);
}
smt_status smt_eigenbasis_pseudoinverse(const smt_problem *problem, smt_factor **result) {
  return new_division(problem, smt_rank_tolerance(problem), result);
}

/* An eigenvalue's error has a part that is alike in all of them, from the entries' total size, and
 * a part of its own. */
smt_status smt_eigenbasis_determinant(const smt_problem *problem,
                                      smt_determinant_estimate *result) {
  smt_matrix *a = problem->a;
  const smt_eigenbasis *basis = smt_eigenbasis_of(a);
  SMT_MATRIX(eigenvalues);
  SMT_TRY(basis->values(a, &eigenvalues));
  const smt_complex *values = eigenvalues->values.data;
  double noise = basis->rounding * smt_norm2(a->values), sum = 0, squares = 0;
  smt_big_number product = {1, 0};
  for (smt_int k = 0; k < a->rows; k++) {
    smt_complex value =
        noise == 0 || smt_abs2(values[k]) > noise * noise / 256 ? values[k] : noise / 16;
    double inverse_square = noise == 0 ? 0 : 1 / smt_abs2(value);
    sum += sqrt(inverse_square), squares += inverse_square;
    smt_big_multiply(&product, value);
  }
  double error = noise * sum + 2 * basis->rounding * smt_norm1(a->values) * sqrt(squares);
  *result = (smt_determinant_estimate){product, error + smt_product_error(a->rows), true};
  smt_regularity *known = &problem->system->regularity;
  if ((error < SMT_SUSPECT_LOG_ERROR && product.mantissa != 0) || *known != SMT_UNTESTED)
    return SMT_OK;
  smt_regularity found = SMT_UNDECIDED;
  SMT_TRY(basis->regularity(a, eigenvalues->values, &found));
  return *known = found, SMT_OK;
}
