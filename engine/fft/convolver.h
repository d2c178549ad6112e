/* Products with a Toeplitz or periodic kernel, by the cheapest route for its size and band. */
#pragma once

#include "fft/transform.h"

/* A Toeplitz matrix. Slot s holds the diagonal row - column = s - (cols - 1). `values` fills every
 * slot, or those listed in ascending order in `slots`. */
typedef struct smt_diagonals {
  smt_int rows, cols;
  smt_array values;
  const smt_int *slots;
} smt_diagonals;

static inline smt_int smt_diagonal_offset(const smt_diagonals *t, smt_int index) {
  return (t->slots ? t->slots[index] : index) - (t->cols - 1);
}

/* Nonzeros lie within `lower` diagonals below the main one and `upper` above it. */
typedef struct smt_band {
  smt_int lower, upper;
} smt_band;

smt_band smt_find_band(const smt_diagonals *t);
/* Diagonals -band.upper to band.lower, written out. */
void smt_copy_band(const smt_diagonals *t, smt_band band, smt_array out);

typedef struct smt_convolver {
  smt_context *context;
  smt_int rows, cols;
  smt_band band;
  /* A direct sum: see direct.h. */
  smt_array kernel;
  smt_int *offsets;
  /* Otherwise the spectrum, over 2^exponent and the transform's gain. */
  smt_transform *transform;
  smt_array spectrum;
  int exponent;
  double whole_norm; /* the 2-norm of the kernel if that is all whole numbers, else 0 */
  smt_int step;      /* outputs per block of overlap-save; 0 when one transform does all */
  smt_axes box; /* the corner of a grid that the columns stand for; without axes if it is whole */
} smt_convolver;

/* The length of the circulant that the settings choose to hold a whole Toeplitz matrix. */
smt_int smt_embedding_length(const smt_context *context, smt_int rows, smt_int cols);
/* Whether a direct sum over this many nonzero diagonals beats transforms of this length. */
bool smt_prefers_direct_sum(smt_array values, smt_int outputs, smt_int length);

smt_status smt_toeplitz_convolver(smt_context *context, const smt_diagonals *t,
                                  smt_convolver **result);
/* Cyclic convolution on a grid, always by transforms of that size. */
smt_status smt_periodic_convolver(smt_context *context, smt_grid grid, smt_array column,
                                  smt_convolver **result);

/* Convolution of an array of more than two axes, zero outside, with a kernel of odd sizes. */
smt_status smt_volume_convolver(smt_context *context, smt_axes axes, smt_box kernel,
                                smt_convolver **result);

typedef struct smt_extremes {
  double smallest, largest;
} smt_extremes;

/* The extreme magnitudes among the eigenvalues of a periodic convolver. */
smt_extremes smt_periodic_extremes(const smt_convolver *convolver);

/* How to invert an eigenvalue e: conj(e) / (|e|^2 + damp^2), but 0 if |e| <= cutoff. One below
 * `least` is first raised to that size. */
typedef struct smt_inversion {
  double damp, cutoff, least;
} smt_inversion;

/* For an eigenvalue whose square is in range. */
static inline smt_complex smt_invert_eigenvalue(smt_inversion how, smt_complex value) {
  if (smt_abs2(value) < how.least * how.least)
    value = how.least * (value == 0 ? 1 : smt_sign(value));
  double square = smt_abs2(value);
  return square > how.cutoff * how.cutoff ? conj(value) / (square + how.damp * how.damp) : 0;
}

smt_status smt_periodic_inverse(const smt_convolver *convolver, smt_inversion how,
                                smt_convolver **result);

/* y = T x or T^H x, all of one type. x and y are not empty and do not overlap. */
smt_status smt_convolve(const smt_convolver *convolver, bool adjoint, smt_array x, smt_array y);
