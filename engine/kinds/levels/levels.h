/* Convolution of an array of several axes, as a matrix that acts on the array's vector. The
 * Toeplitz kinds have zeros outside, and one slot for every shift between two entries: a centred
 * kernel of the sizes 2 n - 1. The circulant kinds are periodic. The kinds for two levels and for
 * any number differ only in their fields, and in that the second compose. */
#pragma once

#include "kinds/kinds.h"
#include "solve/route.h"

/* The slots of a Toeplitz matrix of one level or more. */
static inline smt_box smt_kernel_of(const smt_matrix *t) {
  return (smt_box){smt_stretched(smt_axes_of(t->grid), 2, -1), t->values};
}

/* Declares the smallest centred kernel that holds every nonzero of one. */
#define SMT_TIGHT_KERNEL(name, context, type, kernel)                                              \
  smt_axes name##_axes = smt_stretched(smt_kernel_reach(kernel), 2, 1);                            \
  SMT_BOX(name, context, type, name##_axes);                                                       \
  SMT_TRY(smt_recentre(context, kernel, name))

static inline smt_shape smt_levels_shape(const smt_kind *kind, smt_type type, smt_axes axes) {
  return (smt_shape){kind, type, smt_volume(axes), smt_volume(axes), smt_grid_of(axes)};
}

/* ---- levels.c ---- */

/* The matrix of a Toeplitz or periodic kind, from a kernel with as many axes. */
smt_status smt_convolution_matrix(smt_context *context, const smt_kind *kind, smt_box kernel,
                                  smt_axes axes, smt_matrix **result);
smt_status smt_sizes_field(smt_matrix *a, smt_matrix **result);

/* ---- product.c: entries of the Toeplitz kinds ---- */

smt_status smt_levels_prepare(smt_matrix *a, void **product);
smt_status smt_levels_apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                            smt_array y);

/* ---- symbol.c ---- */

/* For a stencil that equals its tau matrix. */
bool smt_is_own_tau(const smt_matrix *t);
extern const smt_route smt_tau_route;
/* Learns the condition and the definiteness of a Hermitian matrix, where its symbol shows them. */
smt_status smt_learn_from_symbol(const smt_problem *problem);
/* Of a Hermitian matrix of two levels. It does not apply unless it can vouch for its answer. */
smt_determinant_algorithm smt_szego_determinant;
