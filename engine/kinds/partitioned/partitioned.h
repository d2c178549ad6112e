/* A matrix made of others, side by side and one over another. It is only ever the leaf of a lazy
 * matrix. */
#pragma once

#include "kinds/kinds.h"
#include "matrix/composite.h"

typedef struct smt_partition {
  smt_composite summary;
  int rows, cols;
  smt_int *tops, *lefts; /* where each row and column of blocks starts, and then the end */
  smt_matrix *blocks[];  /* row by row, in double precision; NULL for zero */
} smt_partition;

static inline smt_matrix *smt_block_at(const smt_partition *self, int i, int j) {
  return self->blocks[i * self->cols + j];
}

static inline bool smt_has_square_diagonal(const smt_partition *self) {
  bool square = self->rows == self->cols;
  for (int k = 0; square && k < self->rows; k++)
    square = smt_block_at(self, k, k) && self->tops[k + 1] == self->lefts[k + 1];
  return square;
}

/* The rows of x that belong to block k. */
static inline smt_array smt_part_of(smt_array x, const smt_int *starts, int k) {
  return smt_slice(x, starts[k], starts[k + 1] - starts[k]);
}

extern const smt_kind smt_partitioned_kind;
extern const struct smt_algorithms smt_partitioned_algorithms;
