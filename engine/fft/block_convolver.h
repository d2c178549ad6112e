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
/* A preconditioner, for square blocks in double precision and every diagonal: the leading part of
 * C^-1. C is the block skew-circulant of the next fast length whose eigenvalues are Fejer's
 * means of the symbol, so it is definite if T is (T. Chan and Olkin). */
smt_status smt_block_circulant_inverse(smt_context *context, const smt_block_diagonals *t,
                                       smt_block_convolver **result);
/* sum += factor values, or conj(factor) values, on spectra of a skew transform. */
void smt_add_spectral_product(const smt_transform *transform, bool conjugate, smt_array factor,
                              smt_array values, smt_array sum);
/* y = T x or T^H x, all of one type and not empty. */
smt_status smt_block_convolve(const smt_block_convolver *self, bool adjoint, smt_array x,
                              smt_array y);
