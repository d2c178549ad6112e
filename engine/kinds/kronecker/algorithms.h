/* Solvers for Kronecker products, and for two-level Toeplitz matrices whose kernels separate. */
#ifndef SMT_KINDS_KRONECKER_ALGORITHMS_H
#define SMT_KINDS_KRONECKER_ALGORITHMS_H

#include "kinds/kronecker/kronecker.h"
#include "solve/least_squares/least_squares.h"

/* The decomposition of a factor of this order takes a few seconds. */
enum { SMT_QUICKLY_DECOMPOSED = 2048 };

/* ---- form.c ---- */

/* What a matrix remembers of itself as a Kronecker product. */
typedef struct smt_kronecker_form {
  smt_matrix *matrix; /* NULL if it is none */
  smt_factor *factor; /* from shifted.c, once it is made */
} smt_kronecker_form;

static inline bool smt_kronecker_problem(const smt_problem *p) {
  return smt_parts_of(p->a) || p->a->kind == &smt_toeplitz2_kind;
}
/* The problem owns the result. SMT_NOT_APPLICABLE if the matrix is none. */
smt_status smt_find_kronecker_form(const smt_problem *problem, smt_kronecker_form **result);
bool smt_has_square_levels(const smt_matrix *kronecker);
smt_int smt_largest_level(const smt_matrix *kronecker);

/* ---- direct.c ---- */

extern const smt_route smt_kronecker_route;
smt_status smt_kronecker_determinant(const smt_problem *problem, smt_determinant_estimate *result);

/* ---- shifted.c. The levels are square. ---- */

smt_status smt_shifted_kronecker_factor(const smt_problem *problem, smt_matrix *kronecker,
                                        smt_factor **result);
smt_status smt_shifted_kronecker_determinant(const smt_problem *problem, const smt_factor *factor,
                                             smt_determinant_estimate *result);

/* ---- singular_system.c ---- */

/* A = U diag(values) V^H, thin, with U and V as Kronecker products. The values are real, of either
 * sign and in no order. */
typedef struct smt_singular_system {
  int count;
  smt_axis_map maps[2][2][SMT_MOST_LEVELS]; /* U or V; itself or its adjoint */
  smt_array values;
} smt_singular_system;

/* From the factors of a Kronecker product, or else from the whole. With a shift or
 * `eigenpairs`, U is V, and it does not apply unless the factors are Hermitian. */
smt_status smt_singular_system_new(smt_matrix *a, bool eigenpairs, smt_singular_system **result);
/* y = U x or, on the `right`, V x; or with their adjoints. */
smt_status smt_apply_singular_vectors(smt_context *context, const smt_singular_system *self,
                                      bool right, bool adjoint, smt_array x, smt_array y);
/* Least squares by those, before an iteration and after it. */
extern const smt_route smt_short_levels_route, smt_long_levels_route;

#endif
