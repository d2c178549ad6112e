/* The matrix kron(outer, inner) + shift I. A column is an array with one index for each factor, the
 * inner one running fastest, and each factor acts along its own. */
#pragma once

#include "kinds/kinds.h"
#include "matrix/composite.h"

typedef struct smt_kronecker_parts {
  smt_composite summary;
  smt_matrix *outer, *inner; /* in the precision of the whole, and balanced */
  smt_matrix *given[2];      /* the same before balancing */
  smt_complex shift;
} smt_kronecker_parts;

static inline const smt_kronecker_parts *smt_parts_of(const smt_matrix *a) {
  return a->kind == &smt_kronecker_kind ? a->state : NULL;
}

enum { SMT_MOST_LEVELS = 8 };

/* The factors from the innermost out, with those of nested products that have no shift. */
typedef struct smt_levels {
  int count;
  smt_matrix *each[SMT_MOST_LEVELS];
} smt_levels;

smt_levels smt_levels_of(const smt_matrix *a);

/* ---- axes.c ---- */

/* y = f(x) on columns, where f maps `cols` entries to `rows`. */
typedef struct smt_axis_map {
  smt_int rows, cols;
  smt_array dense; /* the matrix of f, or of its `adjoint`, in the type of x; or else: */
  smt_status (*apply)(void *self, bool adjoint, smt_array x, smt_array y);
  void *self;
  bool adjoint;
} smt_axis_map;

/* y = kron(..., maps[1], maps[0]) x, for arrays of one type that are not empty. A map with neither
 * `dense` nor `apply` is the identity. */
smt_status smt_apply_along_axes(smt_context *context, int count, const smt_axis_map *maps,
                                smt_array x, smt_array y);
