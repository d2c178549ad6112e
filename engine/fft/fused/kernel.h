/* The loops of the fused transform, compiled once for each precision and vector width.
 *
 * Points are stored in vectors: `lanes` real parts, then as many imaginary parts. Positions and
 * counts here are in such vectors. */
#pragma once

#include "fft/transform.h"

/* A block stays in the first-level cache with its twiddles and its part of the filter. */
enum { SMT_BLOCK_VECTORS = 64, SMT_MOST_SECTIONS = 16, SMT_MOST_LANES = 16 };
/* At the widest: three sections at each of three levels, and four sections for the pairs. */
enum { SMT_MOST_TWIDDLE_BYTES = (3 * 3 * 2 + 4 * SMT_BLOCK_VECTORS / 2) * 128 };

/* A block's twiddles come in sections, each of real parts and then imaginary parts: three for each
 * radix-4 step across vectors, then one for each radix-2 step on a pair of vectors. */
typedef struct smt_block_shape {
  int vectors;
  int sections, sizes[SMT_MOST_SECTIONS], total;
} smt_block_shape;

/* What happens to one block, in this order. */
typedef struct smt_block_trip {
  const smt_sum *sum; /* replaces it */
  bool forward;
  const void *filter;
  bool conjugate, backward;
} smt_block_trip;

struct smt_fused_kernel {
  int lanes;
  /* From points of the window, counted from `position`; a real one has its imaginary parts `fold`
   * further on, or none if that is 0. And back. */
  void (*load)(const smt_window *window, smt_int position, smt_int fold, smt_int count,
               void *vectors);
  void (*store)(const smt_window *window, smt_int position, smt_int fold, smt_int count,
                const void *vectors);
  /* One step of radix 2 to 5 on `count` columns, with its radix - 1 twiddles as complex numbers. */
  void (*step)(int radix, bool backward, void *vectors, smt_int stride, smt_int count,
               const void *twiddles);
  /* The first step straight from runs of real numbers, or the last one straight into them. `runs`
   * has the real and the imaginary parts of each row in turn. Unless `folded`, those are zero or
   * unwanted. */
  void (*outer_step)(int radix, bool backward, bool folded, void *const *runs, void *vectors,
                     smt_int stride, smt_int count, const void *twiddles);
  /* The twiddles of a block: each section of those of z^n - 1, times its factor. */
  void (*twiddles)(const smt_block_shape *shape, const void *cyclic, const void *factors,
                   void *result);
  /* On the block at `first` in `spectrum`, and in the filter and the terms of the sum. */
  void (*block)(const smt_block_shape *shape, const smt_block_trip *trip, const void *twiddles,
                void *spectrum, smt_int first);
  void (*add_product)(smt_int count, const void *factor, const void *values, void *sum);
};

/* Double precision, then single. The two wider ones exist on x86-64. */
extern const smt_fused_kernel smt_kernels_128[2], smt_kernels_256[2], smt_kernels_512[2];

/* The widest that this processor runs. */
const smt_fused_kernel *smt_best_kernel(smt_type type);

/* Convolution modulo z^length + 1 or, for complex data and a cyclic `key`, z^length - 1. On a grid
 * that holds for the last axis, and the others are cyclic. */
smt_status smt_fused_transform_new(smt_context *context, smt_transform_key key,
                                   const smt_fused_kernel *kernel, smt_transform **result);
/* Real cyclic convolution. */
smt_status smt_halving_transform_new(smt_context *context, smt_transform_key key,
                                     const smt_fused_kernel *kernel, smt_transform **result);

/* Puts the spectrum of such a complex cyclic transform of one axis in the order of the discrete
 * Fourier transform, or scaled in that of its inverse. A real `out` takes the real parts. */
void smt_order_spectrum(const smt_workspace *workspace, smt_array spectrum, bool inverse,
                        smt_array out);
