/* The Schur algorithm by halving, which "superfast" and "doubling" share: see schur_tree.c. */
#pragma once

#include "kinds/toeplitz/square/square.h"

typedef enum smt_schur_case {
  SMT_DEFINITE_SCHUR,
  SMT_HERMITIAN_SCHUR,
  SMT_GENERAL_SCHUR
} smt_schur_case;

/* The two generators of the inverse of a Toeplitz matrix, and the product of the pivots. */
smt_status smt_halving_schur(smt_matrix *matrix, smt_schur_case which, smt_array generators,
                             smt_big_number *determinant);
