/* The plan of a fused transform: plan.c makes it, and run.c follows it. */
#pragma once

#include "fft/fused/kernel.h"

/* A chunk is at most twice so many bytes of a row. */
enum { SMT_MOST_LEVELS = 40, SMT_CHUNK_BYTES = 2048 };

/* The steps at one depth of the recursion. */
typedef struct smt_fused_level {
  int radix;
  smt_int nodes, first_twiddle;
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
  smt_array twiddles;        /* of the levels */
  smt_array cyclic, factors; /* the makings of each block's twiddles, or */
  smt_array stored;          /* all of those, for a transform that fits in cache */
} smt_fused;

void smt_run_fused(const smt_workspace *workspace, const smt_trip *trip);
