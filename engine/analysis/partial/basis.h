/* Passes over many long vectors at once. They go by runs of rows that stay in cache, on the pool's
 * threads, since the BLAS's own would fight those of the products in between. */
#pragma once

#include "core/array.h"

typedef struct smt_remainder {
  double removed, length; /* of the parts of a vector inside a basis and outside it */
} smt_remainder;

/* Makes w a unit vector orthogonal to an orthonormal basis, unless nothing is left of it. */
smt_status smt_orthonormalize(smt_context *context, smt_array basis, smt_array w,
                              smt_remainder *result);
/* Replaces the first columns of `basis` by its product with the real matrix `weights`. */
smt_status smt_recombine(smt_context *context, smt_array basis, smt_array weights);
