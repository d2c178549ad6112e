/* What happens to a Kronecker product. */
#include "kinds/kronecker/algorithms.h"

static const smt_route *const square[] = {&smt_kronecker_route, &smt_iteration_route,
                                          &smt_jacobi_route, NULL};
static const smt_route *const tall[] = {&smt_short_levels_route, &smt_normal_iteration_route,
                                        &smt_long_levels_route, NULL};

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

const smt_algorithms smt_kronecker_algorithms = {
    .inverse = inverse,
    .square = square,
    .tall = tall,
    .determinant = determinant,
};
