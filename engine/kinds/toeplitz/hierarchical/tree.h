/* The ULV factorization of a matrix of Toeplitz blocks, in O(n log^2(1 / tolerance)) time and
 * memory. */
#pragma once

#include "kinds/toeplitz/cauchy/cauchy.h"

typedef struct smt_tree smt_tree;

typedef struct smt_tree_options {
  double tolerance; /* of the compression, relative to the matrix */
  bool orthogonal;  /* reflections, for a backward error of rounding; else elimination, at half the
                       time */
  bool keeps;       /* the factors, for later solves; that takes three times the memory */
} smt_tree_options;

/* Near enough for refinement in all but the worst conditioned cases, and as near as can be. */
#define SMT_LOOSE_TREE(keep) ((smt_tree_options){1e-10, false, keep})
#define SMT_TIGHT_TREE(keep) ((smt_tree_options){4e-16, true, keep})

/* An estimate of the most that the tree holds. */
double smt_tree_bytes(const smt_cauchy_blocks *a, smt_tree_options options);
smt_status smt_tree_new(smt_context *context, const smt_cauchy_blocks *a, smt_tree_options options,
                        smt_tree **result);
/* x = A^-1 b, for arrays that are real if the matrix is; they may be the same. The first call
 * factors the matrix, as does each one if the factors are not kept. */
smt_status smt_tree_solve(smt_tree *tree, smt_array b, smt_array x);
/* After a solve. */
smt_big_number smt_tree_determinant(const smt_tree *tree);
