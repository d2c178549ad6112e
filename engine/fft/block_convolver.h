/* Products with a block Toeplitz matrix: a transform for each entry of a block of x and of y, and
 * between them a small matrix product at each frequency. */
#pragma once

#include "fft/transform.h"

/* `stack` has the blocks of diagonals lowest, lowest + 1, ... (row - column, with lowest <= 0), one
 * under the other. The rest are zero. */
typedef struct smt_block_diagonals {
  smt_grid blocks; /* how many there are */
  smt_int height;  /* of one */
  smt_array stack;
  smt_int lowest;
} smt_block_diagonals;

typedef struct smt_block_convolver smt_block_convolver;

smt_status smt_block_convolver_new(smt_context *context, const smt_block_diagonals *t,
                                   smt_block_convolver **result);
/* y = T x or T^H x, all of one type and not empty. */
smt_status smt_block_convolve(const smt_block_convolver *self, bool adjoint, smt_array x,
                              smt_array y);
