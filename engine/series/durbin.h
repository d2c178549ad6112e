/* Durbin's recursion, a step at a time. With `back` the coefficients a reversed and conjugated:
 *
 *     kappa = (r(k) - sum of a(j) r(k - j)) / variance,   a = (a - kappa back, kappa). */
#pragma once

#include "core/array.h"

typedef struct smt_autoregression {
  smt_array reversed; /* the lags r, from the highest order down to 0 */
  smt_array work;     /* three columns of that order: a, and room */
  smt_int order;
  double variance;
} smt_autoregression;

/* Returns kappa. Unless that is below 1 in magnitude, nothing has changed. */
smt_complex smt_raise_order(smt_autoregression *self);
