/* A weighted sum of the autocorrelations of real sequences of one length, at one transform each. */
#pragma once

#include "fft/transform.h"

typedef struct smt_power_sum smt_power_sum;

smt_status smt_power_sum_new(smt_context *context, smt_int length, smt_power_sum **result);
/* Each column of x, in double precision. */
smt_status smt_add_powers(smt_power_sum *self, double weight, smt_array x);
/* Lags 0, 1, ... Destroys the sum. */
smt_status smt_power_sum_lags(smt_power_sum *self, smt_array lags);
