/* The algorithms that a kind owns. Where an entry is NULL, or gives SMT_NOT_APPLICABLE, the generic
 * way serves; the file that has it is named above each group. */
#ifndef SMT_SOLVE_ALGORITHMS_H
#define SMT_SOLVE_ALGORITHMS_H

#include "solve/route.h"

typedef struct smt_algorithms {
  /* ---- solve/square/dispatch.c and solve/least_squares/dispatch.c: the routes, in order ---- */

  const smt_route *const *square, *const *tall;
  /* A matrix whose products are near those of the inverse of A, or of A^H A + least^2 I, for an
   * iteration. Either may leave `*result` NULL. */
  smt_status (*preconditioner)(smt_matrix *a, smt_matrix **result);
  smt_status (*normal_preconditioner)(smt_matrix *a, double least, smt_matrix **result);
} smt_algorithms;

static inline const smt_algorithms *smt_algorithms_of(const smt_matrix *a) {
  static const smt_algorithms none;
  return a->kind->algorithms ? a->kind->algorithms : &none;
}

/* Calls an entry of the kind of `a`. */
#define SMT_OWN(a, entry, ...)                                                                     \
  (smt_algorithms_of(a)->entry ? smt_algorithms_of(a)->entry(__VA_ARGS__) : SMT_NOT_APPLICABLE)

#endif
