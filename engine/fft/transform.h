/* Transforms that turn convolution into a pointwise product, and the cache that shares them.
 *
 * Each algorithm has its own plan, which starts with an smt_transform. In every one, conjugating a
 * spectrum gives that of the adjoint. */
#pragma once

#include "core/axes.h"

/* A sequence that is `values` from position `first` on, and zero elsewhere.  */
typedef struct smt_window {
  smt_array values;
  smt_int first;
} smt_window;

typedef struct smt_transform smt_transform;
typedef struct smt_fused_kernel smt_fused_kernel;

/* Room for one thread to run a transform in; `threads` share the passes of a blocked one. */
typedef struct smt_workspace {
  const smt_transform *transform;
  int threads;
  smt_array spectrum, buffers, scratch;
} smt_workspace;

/* A pointwise product of two spectra. */
typedef struct smt_term {
  const void *factor;
  bool conjugate; /* of the factor */
  const void *values;
} smt_term;

enum { SMT_MOST_TERMS = 2 };
typedef struct smt_sum {
  double scale;
  int count;
  smt_term terms[SMT_MOST_TERMS];
} smt_sum;

/* One trip through a transform; each stage is optional. Without `in` the trip starts from `sum` or
 * `spectrum`, and without `out` it ends there. Otherwise `spectrum` is only scratch. */
typedef struct smt_trip {
  const smt_window *in;
  const smt_sum *sum; /* for fused transforms only */
  smt_array spectrum;
  const void *filter; /* a spectrum to multiply that of `in` by */
  bool conjugate;     /* of the filter */
  const smt_window *out;
  const smt_axes *box; /* for a grid in passes: the corner of it that `in` and `out` both are */
} smt_trip;

typedef enum smt_algebra {
  SMT_ORDERED, /* the discrete Fourier transform of a grid, in FFTW's order */
  SMT_CYCLIC,  /* the same values in a private order, which is faster */
  SMT_SKEW,    /* for convolution modulo z^length + 1 */
  SMT_PRUNED,  /* cyclic, in passes that skip the lines outside a trip's `box` */
  SMT_LINES    /* only the plan of trigonometric.c, for `cols` lines side by side */
} smt_algebra;

typedef struct smt_transform_key {
  smt_type type;
  smt_grid grid;
  smt_algebra algebra;
  bool measured;
} smt_transform_key;

typedef void smt_trip_function(const smt_workspace *workspace, const smt_trip *trip);

struct smt_transform {
  smt_transform_key key;
  smt_trip_function *run;
  smt_int length;
  smt_int points, used;   /* complex numbers in a spectrum, and those before its padding */
  int lanes;              /* a spectrum has so many real parts, then as many imaginary ones */
  double gain;            /* the factor that a trip there and back multiplies by */
  smt_int buffer_points;  /* complex scratch per thread */
  smt_int scratch_points; /* and for all of them together */
  smt_int pieces;         /* the tasks of a pass, for threads to share */
};

static inline smt_transform smt_transform_base(smt_transform_key key, smt_trip_function *run) {
  return (smt_transform){
      .key = key, .run = run, .length = key.grid.rows * key.grid.cols, .lanes = 1, .pieces = 1};
}

static inline smt_status smt_give_transform(smt_transform *transform, smt_transform **result) {
  *result = smt_retain(transform);
  return SMT_OK;
}

/* Whether threads gain by sharing the passes of one trip. */
bool smt_is_shared(const smt_transform *transform);

/* ---- lengths.c ---- */

/* Whether the fused transforms take this length. */
bool smt_is_fused_length(smt_int length);
bool smt_is_fused_grid(smt_grid grid, smt_type type);
/* The cheapest such length of at least `least`. */
smt_int smt_fast_length(smt_int least);
/* Likewise, among those that stay fused lengths as they halve down to about 200. */
smt_int smt_halvable_length(smt_int least);
/* The least even length from `least` on with no prime factor above 7, which suits FFTW. */
smt_int smt_smooth_length(smt_int least);
bool smt_is_smooth_length(smt_int length);
/* The cost of one direction, in the multiply-adds of a direct sum that take as long. */
double smt_transform_work(smt_int length);

/* ---- transform.c ---- */

/* A skew transform needs a fused length. */
smt_status smt_find_transform(smt_context *context, smt_algebra algebra, smt_type type,
                              smt_grid grid, smt_transform **result);

static inline smt_status smt_skew_transform(smt_context *context, smt_type type, smt_int length,
                                            smt_transform **result) {
  return smt_find_transform(context, SMT_SKEW, type, (smt_grid){length, 1}, result);
}

/* Room for `count` spectra, one per column. */
smt_status smt_spectra_new(smt_context *context, const smt_transform *transform, smt_int count,
                           smt_array *result);
#define SMT_SPECTRA(name, context, transform, count)                                               \
  SMT_LOCAL_ARRAY smt_array name = {SMT_DOUBLE, 0, 0, NULL};                                       \
  SMT_TRY(smt_spectra_new(context, transform, count, &(name)))

/* Workspaces for `tasks` independent jobs. Threads go to the jobs or to the passes of each. */
typedef struct smt_workspaces {
  int count;
  smt_workspace each[];
} smt_workspaces;
smt_status smt_workspaces_new(smt_context *context, const smt_transform *transform, smt_int tasks,
                              smt_workspaces **result);

void smt_forward(const smt_workspace *workspace, smt_window in, smt_array spectrum);
/* Destroys the spectrum. */
void smt_backward(const smt_workspace *workspace, smt_array spectrum, smt_window out);
/* Forward, times `filter` or its conjugate, and backward. `in` and `out` may be the same. */
void smt_filter(const smt_workspace *workspace, smt_window in, smt_array filter, bool conjugate,
                smt_window out);

/* Backward from the sum, for a fused transform. Its terms may include the workspace's spectrum. */
void smt_backward_sum(const smt_workspace *workspace, smt_sum sum, smt_window out);

/* sum += the pointwise product of two spectra, likewise. */
void smt_add_product(const smt_transform *skew, const void *factor, const void *values,
                     smt_array sum);

/* The spectrum of the Toeplitz matrix whose diagonals lowest, lowest + 1, ... (row - column, with
 * lowest <= 0) are `diagonals`, wrapped around the transform and divided by its gain. */
void smt_embed(const smt_workspace *workspace, smt_array diagonals, smt_int lowest,
               smt_array spectrum);

/* Every point of the cyclic transform of x on `grid`, unnormalized, into a complex array y of its
 * precision. */
smt_status smt_dft(smt_context *context, smt_grid grid, smt_array x, smt_array y);
/* Its inverse, normalized. For a real y, x must have the symmetry of a real sequence's spectrum. */
smt_status smt_inverse_dft(smt_context *context, smt_grid grid, smt_array x, smt_array y);
