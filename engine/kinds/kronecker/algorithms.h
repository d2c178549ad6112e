/* Solvers for Kronecker products, and for two-level Toeplitz matrices whose kernels separate. */
#pragma once

#include "analysis/partial/search.h"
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

/* ---- decomposition.c ---- */

smt_status smt_has_hermitian_levels(const smt_matrix *kronecker, bool *result);
smt_status smt_kronecker_decompose(smt_matrix *a, bool singular, smt_int count, bool vectors,
                                   smt_decomposition *all);
/* U diag(values) V^H for the problem's form, with real values of either sign. Eigenpairs need
 * Hermitian factors, and so do triplets with a shift. */
smt_status smt_decompose_form(const smt_problem *problem, bool singular, smt_decomposition *all);
smt_status smt_kronecker_left_singular(const smt_problem *problem, smt_matrix **values,
                                       smt_matrix **u);
/* A kind's `sample`, by those eigenpairs. */
smt_status smt_kronecker_sample(const smt_problem *problem, smt_type given, smt_array out);

/* ---- least_squares.c: before an iteration, and after it ---- */

extern const smt_route smt_short_levels_route, smt_long_levels_route;
