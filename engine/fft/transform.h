/* Transforms that turn convolution into a pointwise product, and the cache that shares them.
 *
 * A cyclic transform is the discrete Fourier transform of a grid, in FFTW's order. A skew transform
 * diagonalizes convolution modulo z^length + 1. It is the faster one, because its order is private:
 * see skew.c. In both, conjugating a spectrum gives that of the adjoint. */
#ifndef SMT_FFT_TRANSFORM_H
#define SMT_FFT_TRANSFORM_H

#include "fft/plan.h"

typedef struct smt_grid {
  smt_int rows, cols;
} smt_grid;

/* A sequence that is `values` from position `first` on, and zero elsewhere. On a grid, each column
 * of `values` goes to a column of the grid. */
typedef struct smt_window {
  smt_array values;
  smt_int first;
} smt_window;

typedef struct smt_transform smt_transform;

/* Room for one thread to run a transform in; `threads` share the passes of a blocked one. */
typedef struct smt_workspace {
  const smt_transform *transform;
  int threads;
  smt_array spectrum, buffers, scratch;
} smt_workspace;

/* One trip through a transform; each stage is optional. Without `in` the trip starts from
 * `spectrum`, and without `out` it ends there. Otherwise `spectrum` is only scratch. */
typedef struct smt_trip {
  const smt_window *in;
  smt_array spectrum;
  const void *filter; /* a spectrum to multiply by */
  bool conjugate;     /* of the filter */
  const smt_window *out;
} smt_trip;

struct smt_transform {
  smt_type type;
  smt_grid grid;
  bool skew, measured;
  smt_int length;
  smt_int points;         /* complex numbers in a spectrum, padding included */
  double gain;            /* the factor that a trip there and back multiplies by */
  smt_int buffer_points;  /* complex scratch per thread */
  smt_int scratch_points; /* and for all of them together */
  void (*run)(const smt_workspace *workspace, const smt_trip *trip);
  smt_int pieces; /* the tasks of a pass, for threads to share; 1 unless it is blocked */
  smt_plan *plan, *column_plan; /* for contiguous runs, and for gathered batches across them */
  smt_int stride;               /* between the runs in a spectrum */
  smt_int width;                /* the points in use: of a run if skew, and else in all */
  smt_int batch;
  smt_array weights, twiddles; /* tables: see skew.c and chirp.c */
  smt_transform *inner;        /* the convolution of chirp.c */
};

/* What the tasks of a blocked transform share. */
typedef struct smt_pass {
  const smt_workspace *workspace;
  const smt_trip *trip;
} smt_pass;

/* One of the two aligned halves of a thread's buffer. */
static inline smt_array smt_pass_buffer(const smt_pass *pass, int thread, int half, smt_int count) {
  smt_array buffers = pass->workspace->buffers;
  return smt_slice(smt_column(buffers, thread), half * (buffers.rows / 2), count);
}

/* Multiplies `points` by the trip's filter from position `first` on. */
void smt_apply_filter(const smt_trip *trip, smt_int first, smt_array points);

/* The cheapest length to give a skew transform, of at least `least`. It is even. */
smt_int smt_fast_length(smt_int least);
/* The least even length from `least` on with no prime factor above 7. */
smt_int smt_smooth_length(smt_int least);
bool smt_is_smooth_length(smt_int length);
/* Whether cyclic transforms of exactly this length beat those of an embedding twice as long. */
bool smt_is_fast_length(smt_int length);
/* The cost of one direction, in the multiply-adds of a direct sum that take as long. */
double smt_transform_work(smt_int length);

/* A real skew transform needs an even length. */
smt_status smt_skew_transform(smt_context *context, smt_type type, smt_int length,
                              smt_transform **result);
smt_status smt_cyclic_transform(smt_context *context, smt_type type, smt_grid grid,
                                smt_transform **result);
smt_status smt_skew_setup(smt_context *context, smt_transform *transform);
smt_status smt_cyclic_setup(smt_context *context, smt_transform *transform);
smt_status smt_chirp_setup(smt_context *context, smt_transform *transform);
smt_status smt_image_setup(smt_context *context, smt_transform *transform);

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
/* Forward, times `filter` or its conjugate, and backward. `in` and `out` may overlap. */
void smt_filter(const smt_workspace *workspace, smt_window in, smt_array filter, bool conjugate,
                smt_window out);

/* A spectrum in a pointwise product. */
typedef struct smt_term {
  smt_array values;
  bool conjugate;
} smt_term;

/* out = a x. `out` may be x. */
void smt_spectrum_product(smt_term a, smt_array x, smt_array out);
/* out = scale (a x + b y). `out` may be x or y. */
void smt_spectrum_sum(double scale, smt_term a, smt_array x, smt_term b, smt_array y,
                      smt_array out);

/* The spectrum of the Toeplitz matrix whose diagonals lowest, lowest + 1, ... (row - column, with
 * lowest <= 0) are `diagonals`, wrapped around the transform and divided by its gain. */
void smt_embed(const smt_workspace *workspace, smt_array diagonals, smt_int lowest,
               smt_array spectrum);

/* Every point of the cyclic transform of x on `grid`, unnormalized, into the complex array y. */
smt_status smt_dft(smt_context *context, smt_grid grid, smt_array x, smt_array y);
/* Its inverse, normalized. For a real y, x must have the symmetry of a real sequence's spectrum. */
smt_status smt_inverse_dft(smt_context *context, smt_grid grid, smt_array x, smt_array y);

#endif
