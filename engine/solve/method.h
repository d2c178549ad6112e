/* The methods that a caller can ask for by name. */
#pragma once

#include "core/context.h"

typedef enum smt_method {
  SMT_BY_AUTO,
  SMT_BY_LEVINSON,
  SMT_BY_PIVOTED,
  SMT_BY_SUPERFAST,
  SMT_BY_BANDED,
  SMT_BY_TRIANGULAR,
  SMT_BY_SEMINORMAL,
  SMT_BY_ITERATIVE,
  SMT_BY_SPECTRUM,
  SMT_BY_DENSE,
  SMT_BY_SVD,
  SMT_BY_DOUBLING,
  SMT_BY_HIERARCHICAL,
  SMT_BY_DIAGONAL,
  SMT_BY_KRONECKER,
  SMT_BY_FACTORS,
  SMT_BY_UPDATE,
  SMT_BY_SUBMATRIX,
  SMT_BY_AUTOREGRESSION,
  SMT_BY_KALMAN,
  SMT_BY_SKELETON,
  SMT_METHOD_COUNT
} smt_method;

const char *smt_method_name(smt_method method);
/* A NULL `name` is "auto". The error for an unknown one lists them all. */
smt_status smt_find_method(smt_context *context, const char *name, smt_method *method);
