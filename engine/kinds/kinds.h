/* The kinds, for the registry and for one another. */
#pragma once

#include "matrix/matrix.h"

extern const smt_kind smt_circulant_kind, smt_toeplitz_kind, smt_hankel_kind, smt_circulant2_kind,
    smt_toeplitz2_kind, smt_circulantn_kind, smt_toeplitzn_kind, smt_toeplitz_inverse_kind,
    smt_operator_kind, smt_diagonal_kind, smt_lazy_kind, smt_kronecker_kind,
    smt_block_toeplitz_kind, smt_block_hankel_kind;

extern const struct smt_algorithms smt_circulant_algorithms, smt_periodic_algorithms,
    smt_hankel_algorithms, smt_toeplitz_algorithms, smt_toeplitz_inverse_algorithms,
    smt_levels_algorithms, smt_diagonal_algorithms, smt_lazy_algorithms, smt_kronecker_algorithms,
    smt_block_algorithms;

static inline bool smt_is_toeplitz(const smt_matrix *a) { return a->kind == &smt_toeplitz_kind; }

static inline bool smt_is_multilevel_toeplitz(const smt_matrix *a) {
  return a->kind->multilevel && !a->kind->periodic;
}

static inline smt_diagonals smt_diagonals_of(const smt_matrix *toeplitz) {
  return (smt_diagonals){toeplitz->rows, toeplitz->cols, toeplitz->values, toeplitz->slots};
}

static inline smt_array smt_main_diagonal(const smt_matrix *diagonal) {
  return smt_slice(diagonal->values, 0, diagonal->rows);
}

/* ---- toeplitz/toeplitz.c and gram.c, for the kinds with a slot for each diagonal ---- */

/* A circulant or Toeplitz matrix as a Toeplitz matrix of this type with all its slots. */
smt_status smt_stored_toeplitz(smt_matrix *a, smt_type type, smt_matrix **result);
smt_int smt_diagonal_count(const smt_matrix *a);
double smt_diagonal_length(const smt_matrix *a, smt_int slot);
/* A Toeplitz or Hankel matrix from two edges that share a corner; the column's value wins there. */
smt_status smt_from_edges(const smt_kind *kind, smt_matrix *column, smt_matrix *row,
                          smt_matrix **result);
/* Builds sparse storage from numbered diagonals, for either kind that has it. */
smt_status smt_from_sparse_diagonals(smt_shape shape, const smt_int *diagonals, smt_matrix *values,
                                     smt_matrix **result);
/* The eigenvalues of the circulant of this complex array's order that has t as a corner. */
smt_status smt_sample_symbol(const smt_matrix *t, smt_array values);
smt_status smt_gram_product(smt_matrix *a, smt_matrix *b, smt_array out);

/* ---- toeplitz/hankel.c, for the kinds with a `mirror` ---- */

/* The matrix of another kind with the same slots, which `a` keeps as its state. */
smt_status smt_share_slots(const smt_kind *kind, smt_matrix *a, smt_matrix **result);
smt_status smt_apply_mirrored(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                              smt_array y);
