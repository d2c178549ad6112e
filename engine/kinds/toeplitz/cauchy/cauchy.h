/* The Cauchy-like form of a matrix of Toeplitz blocks, and its elimination in O(n) memory. */
#pragma once

#include "solve/problem.h"

/* So many runs of one length, and then so many of another. */
typedef struct smt_runs {
  smt_int count[2], length[2];
} smt_runs;

/* A square matrix that is Toeplitz on each run of rows with each run of columns. */
typedef struct smt_cauchy_blocks {
  smt_int order;
  smt_runs rows, cols;
  smt_complex (*entry)(const void *matrix, smt_int row, smt_int col);
  const void *matrix;
  bool real;
} smt_cauchy_blocks;

static inline int smt_displacement_rank(const smt_cauchy_blocks *a) {
  return (int)(a->rows.count[0] + a->rows.count[1] + a->cols.count[0] + a->cols.count[1]);
}

/* A block Toeplitz matrix is such a matrix once its rows, and its columns, are sorted by their
 * place in a block. */
static inline smt_grid smt_block_size(const smt_matrix *a) {
  return a->kind->blocked ? a->grid : (smt_grid){1, 1};
}
static inline smt_int smt_unsorted_index(smt_int index, smt_int block, smt_int length) {
  return block == 1 ? index : index % (length / block) * block + index / (length / block);
}
static inline void smt_sort_by_place(smt_int block, smt_array column, smt_array sorted) {
  smt_transpose_array(smt_shaped(column, block, column.rows / block), sorted);
}
static inline void smt_unsort_by_place(smt_int block, smt_array sorted, smt_array column) {
  smt_transpose_array(smt_shaped(sorted, sorted.rows / block, block), column);
}
/* A square Toeplitz or block Toeplitz matrix, so sorted. */
smt_cauchy_blocks smt_blocks_of(const smt_matrix *a);

/* The complex generators of the Cauchy-like form, whose right-hand side is the DFT of A's. */
smt_status smt_cauchy_generators(smt_context *context, const smt_cauchy_blocks *a, smt_array g,
                                 smt_array h);
/* The solution x for A from `y` for that form, which is destroyed. A real x takes the real part. */
smt_status smt_from_cauchy_solution(smt_context *context, smt_array y, smt_array x);
/* The determinant of A over that of the form. */
static inline smt_big_number smt_cauchy_determinant(smt_int order) {
  return (smt_big_number){smt_root_of_unity(1 - order, 4), 0};
}

/* x = A^-1 b, at a displacement rank of 2 or 4. A real x takes the real part. */
smt_status smt_pivoted_solve(smt_context *context, const smt_cauchy_blocks *a, smt_array b,
                             smt_array x, smt_big_number *determinant);

/* A vector with its real and imaginary parts apart, which is how SIMD likes them. */
typedef struct smt_split {
  double *re, *im;
} smt_split;

/* The Cauchy-like matrix with entries (g(i) . h(j)) / (w^-i - w^-(j + 1/2)), w = exp(2 pi i / n).
 * The `rank` vectors of g are followed by the right-hand sides. */
typedef struct smt_cauchy {
  smt_int order, stride, sides;
  int rank;
  double *g, *h;
} smt_cauchy;

static inline smt_split smt_split_at(double *vectors, smt_int stride, smt_int index) {
  return (smt_split){vectors + 2 * index * stride, vectors + (2 * index + 1) * stride};
}

static inline smt_complex smt_split_get(smt_split v, smt_int i) {
  return SMT_MAKE(v.re[i], v.im[i]);
}

static inline void smt_split_put(smt_split v, smt_int i, smt_complex value) {
  v.re[i] = creal(value), v.im[i] = cimag(value);
}

/* Replaces the right-hand sides by the solutions, and multiplies `determinant` by the matrix's. */
smt_status smt_eliminate(smt_context *context, const smt_cauchy *matrix,
                         smt_big_number *determinant);
