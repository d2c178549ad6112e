/* The plan of a fused transform: plan.c makes it, and run.c follows it. */
#pragma once

#include "fft/fused/kernel.h"

/* A chunk is at most twice so many bytes of a row. */
enum { SMT_MOST_LEVELS = 40, SMT_CHUNK_BYTES = 2048 };

/* The steps at one depth of the recursion. */
typedef struct smt_fused_level {
  int radix;
  smt_int nodes, first_twiddle;
  bool ends_axis; /* of a grid: the steps after it are in the variable of the axis before */
} smt_fused_level;

/* The points are `base.pieces` rows. The first `column_levels` run down the columns, a few at a
 * time; the others run within each row, down to its blocks. Sizes are in vectors. */
typedef struct smt_fused {
  smt_transform base;
  const smt_fused_kernel *kernel;
  smt_int fold;         /* in points: see the kernel's `load` */
  smt_int width, pitch; /* of a row, without its padding and with it */
  smt_int chunk;        /* columns in one task */
  int depth, column_levels;
  smt_fused_level levels[SMT_MOST_LEVELS];
  smt_block_shape block;
  smt_int period;            /* blocks along the first axis, whose twiddles then repeat */
  smt_array twiddles;        /* of the levels */
  smt_array cyclic, factors; /* the makings of each block's twiddles, or */
  smt_array stored;          /* all of those, for a transform that fits in cache */
  /* On one axis, point l of block b is the value at the root of unity number r + period turns[l],
   * where `blocks[r]` is b. */
  smt_int *blocks;
  int16_t turns[SMT_BLOCK_VECTORS * SMT_MOST_LANES];
} smt_fused;

void smt_run_fused(const smt_workspace *workspace, const smt_trip *trip);
