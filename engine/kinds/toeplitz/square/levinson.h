/* The state that levinson.c and levinson_look_ahead.c share. T(k) is the leading k x k block. */
#pragma once

#include "kinds/toeplitz/square/square.h"

typedef struct smt_levinson {
  smt_context *context;
  smt_int n, k;
  smt_array reversed; /* t(n), t(n - 1), ..., t(-n), with zeros for the two ends */
  smt_array forward;  /* f, where T(k) f = e(0); zeros from entry k on */
  /* p - rho f is the monic polynomial P of degree k that the first k rows of T send to zero. It is
   * right-aligned here, so that multiplying by z moves nothing. */
  smt_array backward;
  smt_complex rho;
  smt_complex gamma, phi; /* row k of T times p, and times f */
  double typical_pivot;   /* a pivot far below this is stepped over */
  smt_big_number determinant;
} smt_levinson;

/* A pivot this many times smaller than its neighbours costs about its square in accuracy, which one
 * step of refinement wins back. */
#define SMT_SMALL_PIVOT 1e-3

/* Row i of T, extended by a zero corner, in `count` columns. */
static inline smt_array smt_levinson_row(const smt_levinson *state, smt_int i, smt_int count) {
  return smt_slice(state->reversed, state->n - i, count);
}

static inline smt_array smt_levinson_p(const smt_levinson *state) {
  return smt_slice(state->backward, state->n - state->k, state->k + 1);
}

/* Advances by the smallest well-conditioned block, or else the best one. Needs rho = 0. */
smt_status smt_look_ahead(smt_levinson *state);
