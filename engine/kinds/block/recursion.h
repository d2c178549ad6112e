/* What Levinson's recursion on blocks and its superfast form share. levinson.c has the notation. */
#pragma once

#include "core/lapack.h"
#include "kinds/block/block.h"

typedef struct smt_block_recursion {
  smt_context *context;
  smt_array generators;    /* F, and B aligned at the bottom */
  smt_array pivots, gains; /* each a forward block and then a backward one */
  smt_array factors;
  lapack_int *swaps;
  smt_big_number determinant;
  bool definite; /* it is Hermitian, and so far every pivot block is positive definite */
} smt_block_recursion;

static inline smt_array smt_side_of(smt_array pair, int side) {
  return smt_columns(pair, side * pair.cols / 2, pair.cols / 2);
}

/* From Df and Db side by side: sets the gains Pb^-1 Df and Pf^-1 Db, and the next pivots. */
smt_status smt_take_block_step(smt_block_recursion *r, smt_array errors);

/* superfast.c: all steps for a Hermitian matrix, from the first pivots. */
smt_status smt_halving_block_steps(smt_block_recursion *r, const smt_matrix *t);
