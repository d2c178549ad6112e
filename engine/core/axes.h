/* Arrays of several axes, stored with the first index fastest, and the copies between them that
 * treat each axis on its own. */
#pragma once

#include "core/array.h"

enum { SMT_MOST_AXES = 8 };

typedef struct smt_axes {
  int count;
  smt_int sizes[SMT_MOST_AXES];
} smt_axes;

/* The same seen as a matrix. With more than two axes `cols` spans all but the first, and `splits`
 * has the sizes of those between the first and the last. */
typedef struct smt_grid {
  smt_int rows, cols;
  int32_t splits[SMT_MOST_AXES - 2];
} smt_grid;

/* A single column has one axis. */
static inline smt_axes smt_axes_of(smt_grid grid) {
  smt_axes axes = {1, {grid.rows}};
  for (; axes.count < SMT_MOST_AXES - 1 && grid.splits[axes.count - 1] > 0; axes.count++)
    grid.cols /= axes.sizes[axes.count] = grid.splits[axes.count - 1];
  if (grid.cols != 1 || axes.count > 1) axes.sizes[axes.count++] = grid.cols;
  return axes;
}

smt_grid smt_grid_of(smt_axes axes);

static inline bool smt_same_grid(const smt_grid *a, const smt_grid *b) {
  return a->rows == b->rows && a->cols == b->cols &&
         !memcmp(a->splits, b->splits, sizeof a->splits);
}

/* The product of the sizes, or more than SMT_MAX_DIMENSION. */
smt_int smt_volume(smt_axes axes);
/* Each size n as times n + plus. */
smt_axes smt_stretched(smt_axes axes, smt_int times, smt_int plus);
/* All but the first. */
smt_axes smt_later_axes(smt_axes axes);

/* Where the entry that `from` has at `index` lies in `to`, which has as many axes. */
static inline smt_int smt_relocate(smt_int index, const smt_axes *from, const smt_axes *to) {
  smt_int place = 0, stride = 1;
  for (int k = 0; k + 1 < from->count; stride *= to->sizes[k], index /= from->sizes[k++])
    place += index % from->sizes[k] * stride;
  return place + index * stride;
}

/* The index of the difference of two indices, wrapped around each axis. */
static inline smt_int smt_wrapped_difference(const smt_axes *axes, smt_int a, smt_int b) {
  smt_int place = 0, stride = 1;
  for (const smt_int *n = axes->sizes; n < axes->sizes + axes->count;
       stride *= *n, a /= *n, b /= *n++)
    place += (a % *n - b % *n + (a % *n < b % *n ? *n : 0)) * stride;
  return place;
}

/* The list of smt_relocate()'s places for every entry, each moved on by `corner`. It is a block to
 * release. */
smt_status smt_list_places(smt_context *context, smt_axes from, smt_axes to, smt_int corner,
                           smt_int **result);

typedef struct smt_box {
  smt_axes axes;
  smt_array values;
} smt_box;

/* Declares a local box, which is not initialized. */
#define SMT_BOX(name, context, type, its_axes)                                                     \
  SMT_ARRAY(name##_values, context, type, smt_volume(its_axes), 1);                                \
  smt_box name = {its_axes, name##_values}

/* Pairs index k of an axis with one of the other box, and returns the weight; 0 for no pair. */
typedef double smt_index_rule(const void *self, int axis, smt_int k, smt_int *other);

/* Each fills `to` with weighted entries of `from`. The rule is asked about the indices of `from`,
 * and entries that meet are added; or about those of `to`. */
smt_status smt_scatter_box(smt_context *context, smt_index_rule *rule, const void *self,
                           smt_box from, smt_box to);
smt_status smt_gather_box(smt_context *context, smt_index_rule *rule, const void *self,
                          smt_box from, smt_box to);

/* A kernel's centre has index size / 2 on each axis. The first cuts or pads a kernel about that,
 * and the second wraps it around index 0. */
smt_status smt_recentre(smt_context *context, smt_box kernel, smt_box to);
smt_status smt_wrap_kernel(smt_context *context, smt_box kernel, smt_box to);
/* How far a kernel's nonzeros lie from its centre. */
smt_axes smt_kernel_reach(smt_box kernel);
/* Whether mirroring any axis of a kernel of odd sizes changes it by at most this share. */
smt_status smt_is_even_kernel(smt_context *context, smt_box kernel, double share, bool *even);
