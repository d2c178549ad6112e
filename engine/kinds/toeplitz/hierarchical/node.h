/* One node of the ULV factorization: see node.c. */
#pragma once

#include "kinds/toeplitz/hierarchical/shape.h"

typedef struct smt_node {
  const smt_node_shape *shape;
  struct smt_node *child[SMT_MOST_CHILDREN];
  smt_int first;            /* of its rows in the generators and the right-hand sides */
  smt_int order;            /* of its block, which is what its children have kept */
  smt_int width;            /* of U and V */
  smt_int kept, eliminated; /* of that order */
  smt_int first_slot;       /* of its rows in the table of a solve */
  bool is_task;             /* or it is part of its parent's */

  smt_row_operations columns; /* for the way back */
  smt_row_operations rows;    /* these three for the way up */
  smt_tile coupling, u_turned;
  smt_tile reduced; /* D above V^T, for the parent's factorization */
  smt_big_number determinant;
} smt_node;

/* What the nodes of one tree share. Column l of g and of h is one term of the matrix. */
typedef struct smt_generators {
  smt_tile g, h;
  bool orthogonal;
} smt_generators;

/* Each gives the node room for the tiles of one purpose. */
void smt_place_way_back(smt_node *node, bool orthogonal, smt_arena *arena);
void smt_place_way_up(smt_node *node, bool orthogonal, smt_arena *arena);
void smt_place_reduced(smt_node *node, smt_arena *arena);
/* The scratch of the functions below, for so many right-hand sides. */
smt_int smt_node_room(const smt_node *node, smt_int sides);

/* Each needs the same done for the children first. `slots` holds what passes between nodes, and
 * `sides` the right-hand sides. */
void smt_factor_node(smt_node *node, const smt_generators *matrix, smt_arena scratch);
void smt_solve_upward(const smt_node *node, smt_tile sides, smt_tile slots, smt_arena scratch);
/* This needs the parent done first, and leaves the solutions in `sides`. */
void smt_solve_downward(const smt_node *node, smt_tile sides, smt_tile slots, smt_arena scratch);
