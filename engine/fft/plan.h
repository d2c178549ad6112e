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
/* Both arrays are aligned like blocks, and `in` may be destroyed. Neither direction normalizes. */
void smt_plan_forward(const smt_plan *plan, void *in, void *out);
void smt_plan_backward(const smt_plan *plan, void *in, void *out);
