/* What the dense and the band LU factorizations share. */
#pragma once

#include "core/lapack.h"
#include "solve/square/square.h"

typedef struct smt_lu_factors {
  smt_factor factor;
  smt_array factors;
  lapack_int *pivots;
  int lower, upper; /* of a band */
} smt_lu_factors;

/* With room for n row exchanges, and no `factors` yet. */
smt_status smt_lu_new(smt_context *context, smt_int n, smt_lu_factors **result);
/* Multiplies the n pivots, every `step` entries from `first`, and hands the factor out. */
smt_status smt_lu_finish(smt_context *context, smt_lu_factors *self, smt_int n, smt_int first,
                         smt_int step, smt_factor **result);

/* band_lu.c: factors the band in `factors`, which is laid out for LAPACK's gbtrf. */
smt_status smt_band_lu(smt_context *context, smt_lu_factors *self, smt_band band,
                       smt_factor **result);
