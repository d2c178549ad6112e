/* SplitMix64 (Steele, Lea and Flood), the same stream on every platform. */
#pragma once

#include "core/base.h"

typedef struct smt_generator {
  uint64_t state;
} smt_generator;

/* In the open interval (0, 1). */
double smt_uniform(smt_generator *generator);
double smt_normal(smt_generator *generator);
/* Many standard normal numbers from the context's generator, the same on any number of threads. */
void smt_fill_normal(smt_context *context, smt_int count, double *values);
