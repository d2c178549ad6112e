/* The hierarchically semiseparable form of a Hermitian Toeplitz matrix, and its Cholesky
 * factorization.
 *
 * Away from an interval, T's rows in it are combinations of a few of them, its skeleton. Those
 * combinations are the same wherever the interval lies, so all nodes of one length share a shape.
 * Gaps only drop rows of a leaf, and noise only changes its diagonal. */
#pragma once

#include "core/view.h"
#include "kinds/toeplitz/gaps/gapped.h"

/* Eight doubles, anywhere in memory. The compiler does not find these vectors for itself. */
typedef double smt_octet __attribute__((vector_size(64), aligned(8), may_alias));

/* ---- shapes.c ---- */

/* The candidates of a leaf are its points, and those of a parent its children's skeletons in turn.
 */
typedef struct smt_span {
  smt_int size;
  int number;                      /* among the shapes */
  const struct smt_span *child[2]; /* a leaf has none */
  smt_int *skeleton;
  smt_array basis;  /* each candidate as a combination of the skeleton; the root's has no columns */
  smt_array kernel; /* T between the candidates, without the blocks within one child */
} smt_span;

enum { SMT_MOST_SPANS = 112 };

typedef struct smt_spans {
  int count;
  smt_span all[SMT_MOST_SPANS];
  const smt_span *root;
  bool exact; /* its products match T's to rounding */
} smt_spans;

/* It does not apply if the rank is high, or if the form's product is far from T's. */
smt_status smt_compress_toeplitz(smt_matrix *t, smt_int seen, smt_spans **result);

/* ---- skeleton.c ---- */

/* A node's block is L L^H, and its basis L Q R. In the coordinates of L Q the block is I, and only
 * the first `kept` of them meet the rest of the matrix. Those make up the parent's block. */
typedef struct smt_skeleton_node {
  const smt_span *span;
  smt_int start, order, kept;
  smt_int child[2], parent; /* -1 for none */
  smt_int slot,
      slot_in_parent; /* of its coordinates in the table of a solve, and of its kept ones */
  smt_int offset; /* of L by columns, with reciprocals on its diagonal; then of Q and R; then of R's
                     diagonal */
} smt_skeleton_node;

typedef struct smt_skeleton {
  smt_gapped gapped;
  smt_context *context;
  smt_spans *spans;
  bool *seen;
  smt_int count, slots;
  smt_skeleton_node *nodes; /* children before their parent */
  smt_array numbers;
} smt_skeleton;

/* These write out R and, for real data, Q^H L^-1. */
void smt_write_reduced_basis(const smt_skeleton *self, const smt_skeleton_node *node,
                             smt_array out);
smt_status smt_write_transform(const smt_skeleton *self, const smt_skeleton_node *node,
                               smt_array out);
/* Leaves R in the upper triangle of a tall real array, and rubbish below it. `room` is as long as a
 * row. */
void smt_reduce_to_triangle(smt_array a, double *room);

/* ---- variances.c and sums.c ---- */

smt_status smt_skeleton_variances(const smt_gapped *gapped, double *out);
smt_status smt_add_skeleton_sums(const smt_gapped *gapped, double weight, smt_array lags);
