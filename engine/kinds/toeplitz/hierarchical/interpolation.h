/* The interpolative decomposition: all columns as combinations of a few of them (Cheng, Gimbutas,
 * Martinsson and Rokhlin). */
#pragma once

#include "core/array.h"

/* Where the columns left over are no longer than `noise`, and have stopped getting shorter, they
 * hold only that. */
typedef struct smt_cutoff {
  double tolerance, noise;
} smt_cutoff;

/* Column k is near the sum over s of shares(k, s) times column chosen[s]. `shares` is square.
 * Destroys `samples`, and returns the rank. `lengths` is room for one number a column. */
smt_int smt_interpolate_columns(smt_array samples, smt_cutoff cutoff, smt_array shares,
                                smt_int *chosen, double *lengths);
