/* The algorithms that a kind owns. Where an entry is NULL, or gives SMT_NOT_APPLICABLE, the generic
 * way serves; the file that has it is named above each group. */
#pragma once

#include "solve/route.h"

typedef struct smt_eigenbasis smt_eigenbasis;
typedef struct smt_decomposition smt_decomposition;
typedef struct smt_conditioner smt_conditioner;
typedef struct smt_search smt_search;
typedef struct smt_shifter smt_shifter;

/* The options of a solve, once they are checked. */
typedef struct smt_request {
  smt_method method;
  double damp;
  bool cross_validates;
  smt_matrix *preconditioner;
} smt_request;

static inline bool smt_is_plain_request(smt_request request) {
  return !request.method && request.damp == 0 && !request.cross_validates;
}

typedef struct smt_algorithms {
  const smt_eigenbasis *eigenbasis; /* see eigenbasis.h; it supplies many of the others */

  /* ---- solve/solve.c and solve/inverse.c: A \ B, B / A and the inverse, where they keep a
   * structure ---- */

  smt_status (*solve)(smt_matrix *a, smt_matrix *b, smt_request request, smt_matrix **result,
                      smt_solve_info_ex *info);
  smt_status (*divide)(smt_matrix *b, smt_matrix *a, smt_matrix **result);
  smt_status (*inverse)(smt_matrix *a, smt_matrix **result);
  /* The inverse where that is at hand, and plainer than the matrix. */
  smt_status (*known_inverse)(smt_matrix *a, smt_matrix **result);

  /* ---- solve/square/dispatch.c and solve/least_squares/dispatch.c: the routes, in order ---- */

  const smt_route *const *square, *const *tall;
  /* SMT_OK if a square matrix plus any multiple of I has a fast direct solver. */
  smt_status (*shifts_quickly)(smt_matrix *a);
  /* A matrix whose products are near those of the inverse of A, or of A^H A + least^2 I, for an
   * iteration. Either may leave `*result` NULL. */
  smt_status (*preconditioner)(smt_matrix *a, smt_matrix **result);
  smt_status (*normal_preconditioner)(smt_matrix *a, double least, smt_matrix **result);
  /* For the optimal circulant: what smt_add_diagonal_sums() does. */
  smt_status (*diagonal_sums)(smt_matrix *a, smt_complex weight, smt_array sums);
  /* For cross-validation: the thin U, of any kind, and its singular values with either sign. */
  smt_status (*left_singular)(const smt_problem *problem, smt_matrix **values, smt_matrix **u);

  /* ---- solve/determinant/choice.c and solve/exact/regularity.c ---- */
  /* Of the problem's scaled matrix. The value stays 0 if rounding leaves only zero pivots. */
  smt_determinant_algorithm *determinant;
  /* For a Hermitian matrix: SMT_NOT_DEFINITE unless it is positive definite. */
  smt_status (*require_definite)(const smt_problem *problem);
  /* For estimates: a definite matrix with an eigenbasis that is near a definite A. */
  smt_status (*approximation)(smt_matrix *a, smt_matrix **result);
  /* A fast exact test, which leaves `result` alone if it gives up. */

  smt_status (*regularity)(const smt_matrix *a, smt_regularity *result);

  /* ---- The folder analysis ---- */

  smt_status (*cholesky)(smt_matrix *a, smt_matrix **result);
  smt_status (*exponential)(smt_matrix *a, smt_matrix **result);
  smt_status (*eigen)(const smt_problem *problem, bool hermitian, bool vectors,
                      smt_decomposition *out);
  /* For a composite kind: whether it has its eigenpairs or singular triplets without being written
   * out, perhaps only if it has them `quickly`; and then those, in no order and with vectors as
   * matrices of any kind. It may leave out triplets that are not among the first `count`. */
  smt_status (*decomposes)(smt_matrix *a, bool singular, bool quickly, bool *result);
  smt_status (*decompose)(smt_matrix *a, bool singular, smt_int count, bool vectors,
                          smt_decomposition *all);
  /* A vector near the right singular vector of the largest or the least value. */
  smt_status (*extreme_vector)(smt_matrix *a, bool at_smallest, smt_array v);
  /* For eigs and svds: the pairs by a direct route, unchecked; a bound on the spectrum of the
   * search's map; and how to solve with that map shifted, or NULL. */
  smt_status (*leading)(const smt_search *s, smt_decomposition *parts);
  smt_status (*spectrum_bound)(const smt_search *s, double *bound);
  const smt_shifter *(*shifter)(const smt_search *s);

  /* ---- The folder series. A covariance is real, symmetric, double and near 1 ---- */

  /* Draws, one a column. The data had the type `given`. */
  smt_status (*sample)(const smt_problem *problem, smt_type given, smt_array out);
  /* For likelihoods and predictions, and if asked the gradient: see series/readings.h. */
  smt_status (*conditioner)(smt_matrix *a, bool gradient, smt_conditioner **result);
  smt_status (*antidiagonal_means)(smt_matrix *a, smt_array out);
} smt_algorithms;

static inline const smt_algorithms *smt_algorithms_of(const smt_matrix *a) {
  static const smt_algorithms none;
  return a->kind->algorithms ? a->kind->algorithms : &none;
}

/* The `shifts_quickly` of a kind that always does. */
static inline smt_status smt_always(smt_matrix *a) { return (void)a, SMT_OK; }

/* Calls an entry of the kind of `a`. */
#define SMT_OWN(a, entry, ...)                                                                     \
  (smt_algorithms_of(a)->entry ? smt_algorithms_of(a)->entry(__VA_ARGS__) : SMT_NOT_APPLICABLE)
