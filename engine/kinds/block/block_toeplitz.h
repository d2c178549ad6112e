/* Block Toeplitz matrices. The slots are one tall array with a block for each diagonal, from the
 * top right corner down, so each block column is a run of its rows. */
#pragma once

#include "fft/block_convolver.h"
#include "kinds/kinds.h"

static inline bool smt_is_block_toeplitz(const smt_matrix *a) {
  return a->kind == &smt_block_toeplitz_kind;
}

static inline smt_block_diagonals smt_block_diagonals_of(const smt_matrix *a) {
  smt_grid blocks = {a->rows / a->grid.rows, a->cols / a->grid.cols};
  return (smt_block_diagonals){
      blocks, a->grid.rows,
      smt_shaped(a->values, (blocks.rows + blocks.cols - 1) * a->grid.rows, a->grid.cols),
      1 - blocks.cols};
}

/* Whether a column as wide as a block and a row as high as one are made of whole blocks. */
smt_status smt_require_blocks(const smt_matrix *column, const smt_matrix *row, bool hermitian);
