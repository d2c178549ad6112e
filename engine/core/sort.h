/* Stable sorting of real numbers. */
#pragma once

#include "core/context.h"

/* The positions of the keys in their order. Equal keys keep theirs, and NaN comes last. */
smt_status smt_sorted_order(smt_context *context, smt_int count, const double *keys,
                            bool descending, smt_int *order);
