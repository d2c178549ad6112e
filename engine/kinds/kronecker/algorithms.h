/* Solvers for Kronecker products, and for two-level Toeplitz matrices whose kernels separate. */
#pragma once

#include "analysis/partial/search.h"
#include "kinds/kronecker/kronecker.h"
#include "kinds/lazy/lazy.h"
#include "solve/least_squares/least_squares.h"

/* The decomposition of a factor of this order takes a few seconds. */
enum { SMT_QUICKLY_DECOMPOSED = 2048 };

/* ---- form.c ---- */

/* The problem's matrix as a Kronecker product, which the problem owns. SMT_NOT_APPLICABLE if it is
 * none. */
smt_status smt_find_kronecker_form(const smt_problem *problem, smt_matrix **result);
bool smt_has_square_levels(const smt_matrix *kronecker);
smt_int smt_largest_level(const smt_matrix *kronecker);
/* A square matrix over the phase of its first entry. */
smt_status smt_turn_positive(smt_matrix *a, smt_complex *phase, smt_matrix **result);

/* ---- direct.c ---- */

extern const smt_route smt_kronecker_route;
smt_determinant_algorithm smt_kronecker_determinant;
smt_status smt_require_definite_levels(const smt_problem *problem);

/* ---- terms.c ---- */

enum { SMT_MOST_TERMS_OF_SUM = 8 };

/* The matrices of a level, up to their scale, and which of them each term has. */
typedef struct smt_level_members {
  int count, which[SMT_MOST_TERMS_OF_SUM];
  smt_matrix *each[SMT_MOST_TERMS_OF_SUM]; /* NULL for I */
  smt_complex ratios[SMT_MOST_TERMS_OF_SUM];
} smt_level_members;

/* The sum over t of weights[t] kron(..., factors[t][1], factors[t][0]). A NULL factor is I. */
typedef struct smt_kronecker_sum {
  int terms, levels;
  smt_int sizes[SMT_MOST_LEVELS];
  smt_complex weights[SMT_MOST_TERMS_OF_SUM];
  smt_matrix *factors[SMT_MOST_TERMS_OF_SUM][SMT_MOST_LEVELS];
  smt_level_members members[SMT_MOST_LEVELS];
  int long_level; /* the one that is not reduced, or -1 */
} smt_kronecker_sum;

/* Cuts square Kronecker products and multiples of I into the same levels, if there are two or more.
 */
smt_status smt_align_levels(int count, const smt_lazy_term *terms, smt_kronecker_sum **result);

/* plan.c: the same, if all levels but one hold at most two matrices. Fills the last two fields. */
smt_status smt_plan_kronecker_sum(int count, const smt_lazy_term *terms,
                                  smt_kronecker_sum **result);

/* sum += weight times a factor of this size, lazily. */
smt_status smt_add_factor(smt_context *context, smt_complex weight, smt_matrix *factor,
                          smt_int size, smt_matrix **sum);

/* ---- pencil.c ---- */

/* One level in bases that make its one or two matrices triangular: left^H F right. */
typedef struct smt_pencil {
  smt_array left, right;  /* without data if the level holds only I */
  smt_array triangles[2]; /* each square, or its diagonal as a column; without data for I */
  bool unitary, diagonal; /* with left = right */
} smt_pencil;
/* The caller releases the arrays. `second` may be NULL for I. */
smt_status smt_reduce_pencil(smt_matrix *first, smt_matrix *second, smt_pencil *result);

/* sum.c: for the problem's matrix, which is this sum. */
smt_status smt_kronecker_sum_factor(const smt_problem *problem, int count,
                                    const smt_lazy_term *terms, smt_factor **result);

/* ---- decomposition.c ---- */

smt_status smt_has_hermitian_levels(const smt_matrix *kronecker, bool *result);
smt_status smt_kronecker_decompose(smt_matrix *a, bool singular, smt_int count, bool vectors,
                                   smt_decomposition *all);
/* U diag(values) V^H for the problem's form, with real values of either sign. Eigenpairs need
 * Hermitian factors, and so do triplets with a shift. */
smt_status smt_decompose_form(const smt_problem *problem, bool singular, smt_decomposition *all);
smt_status smt_kronecker_left_singular(const smt_problem *problem, smt_matrix **values,
                                       smt_matrix **u);
/* sample.c: a kind's `sample`. */
smt_status smt_kronecker_sample(const smt_problem *problem, smt_type given, smt_array out);

/* ---- least_squares.c: before an iteration, and after it ---- */

extern const smt_route smt_short_levels_route, smt_long_levels_route;
