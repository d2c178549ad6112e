/* FFTW plans of either precision. */
#pragma once

#include "core/array.h"

typedef struct smt_plan smt_plan;

/* An out-of-place transform of a rows x cols column-major grid. With `batch` > 1, that many
 * interleaved ones. For a real `type` the spectrum keeps rows / 2 + 1 rows. */
typedef struct smt_plan_shape {
  smt_type type;
  smt_int rows, cols, batch;
} smt_plan_shape;

smt_status smt_plan_new(smt_context *context, smt_plan_shape shape, smt_plan **result);
/* Whether an array is aligned well enough for the calls below. Every block is. */
bool smt_suits_plans(const void *array);
/* The way back may destroy `in`. Neither direction normalizes. */
void smt_plan_forward(const smt_plan *plan, void *in, void *out);
void smt_plan_backward(const smt_plan *plan, void *in, void *out);
