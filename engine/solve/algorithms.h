/* The algorithms that a kind owns. Where an entry is NULL, or gives SMT_NOT_APPLICABLE, the generic
 * way serves; the file that has it is named above each group. */
#ifndef SMT_SOLVE_ALGORITHMS_H
#define SMT_SOLVE_ALGORITHMS_H

#include "solve/route.h"

typedef struct smt_eigenbasis smt_eigenbasis;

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

  /* ---- solve/square/dispatch.c and solve/least_squares/dispatch.c: the routes, in order ---- */

  const smt_route *const *square, *const *tall;
  /* A matrix whose products are near those of the inverse of A, or of A^H A + least^2 I, for an
   * iteration. Either may leave `*result` NULL. */
  smt_status (*preconditioner)(smt_matrix *a, smt_matrix **result);
  smt_status (*normal_preconditioner)(smt_matrix *a, double least, smt_matrix **result);

  /* ---- solve/determinant/choice.c and solve/exact/regularity.c ---- */
  /* Of the problem's scaled matrix. The value stays 0 if rounding leaves only zero pivots. */
  smt_determinant_algorithm *determinant;
  /* A fast exact test, which leaves `result` alone if it gives up. */

  smt_status (*regularity)(const smt_matrix *a, smt_regularity *result);
} smt_algorithms;

static inline const smt_algorithms *smt_algorithms_of(const smt_matrix *a) {
  static const smt_algorithms none;
  return a->kind->algorithms ? a->kind->algorithms : &none;
}

/* Calls an entry of the kind of `a`. */
#define SMT_OWN(a, entry, ...)                                                                     \
  (smt_algorithms_of(a)->entry ? smt_algorithms_of(a)->entry(__VA_ARGS__) : SMT_NOT_APPLICABLE)

#endif
