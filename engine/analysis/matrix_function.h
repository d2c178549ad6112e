/* A^p for a p that is not whole, and s^A. */
#pragma once

#include "matrix/matrix.h"

typedef struct smt_function {
  smt_complex scalar;
  bool scalar_is_base;
} smt_function;

/* The principal value, real if that is, in the precision of the given real type. */
smt_status smt_matrix_function(smt_matrix *a, smt_function f, smt_type precision,
                               smt_matrix **result);

/* ---- triangular_function.c. The arrays are complex, square and upper triangular. ---- */

/* t = t^p, for a t with no eigenvalue on the closed negative axis. */
smt_status smt_triangular_power(smt_context *context, smt_array t, smt_complex p);
/* t = exp(t) */
smt_status smt_triangular_exponential(smt_context *context, smt_array t);
