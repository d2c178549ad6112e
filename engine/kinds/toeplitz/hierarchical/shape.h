/* The hierarchically semiseparable (HSS) form of the kernel
 *
 *     K(x, y) = 1 / (n sin(pi (x - y) / n)),
 *
 * for rows at whole positions x and columns at the positions y halfway between. Away from an
 * interval, K's rows in it are combinations of a few of them, its skeleton, and so are its columns.
 * That depends only on the interval's length, so a tree of intervals has at most two shapes at each
 * depth. */
#pragma once

#include "core/array.h"
#include "kinds/toeplitz/hierarchical/tile.h"

enum { SMT_MOST_CHILDREN = 3, SMT_MOST_SHAPES = 128 };

/* Positions are counted from the interval's start. */
typedef struct smt_point {
  double row, col, weight; /* the root of the number of points that it stands for */
} smt_point;

typedef struct smt_node_shape {
  smt_int size;
  int children; /* a leaf has none */
  const struct smt_node_shape *child[SMT_MOST_CHILDREN];
  smt_int child_start[SMT_MOST_CHILDREN];
  bool mirrors; /* it is the conjugate of its elder sibling */

  /* The candidates are a leaf's points, or the skeletons of the children in turn. */
  smt_int rank;
  smt_point *skeleton;
  smt_tile basis;  /* real: each candidate as a combination of the skeleton */
  smt_tile kernel; /* real: K between the candidates */
} smt_node_shape;

typedef struct smt_shapes {
  int count;
  smt_node_shape all[SMT_MOST_SHAPES];
  const smt_node_shape *root;
} smt_shapes;

/* The matrix of a real problem is its own mirror image, conjugated. With `mirrored`, the root's
 * children are rows 1 to h with columns 0 to h - 1, for h = (n - 1) / 2; their mirror image; and
 * the one or two that are left. */
smt_status smt_shapes_new(smt_context *context, smt_int order, bool mirrored, smt_int generators,
                          double tolerance, smt_shapes **result);
/* The size of a leaf's skeleton, roughly. */
double smt_leaf_rank(double tolerance);
