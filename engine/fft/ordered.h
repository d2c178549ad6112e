/* The transforms that give the discrete Fourier transform itself, on FFTW's plans. Their spectra
 * are ordinary complex arrays. */
#pragma once

#include "fft/plan.h"
#include "fft/transform.h"

/* The first chooses among all three. */
smt_status smt_ordered_transform_new(smt_context *context, smt_transform_key key,
                                     smt_transform **result);
smt_status smt_chirp_transform_new(smt_context *context, smt_transform_key key,
                                   smt_transform **result);
/* For a grid of more than two axes, or a large image. This one has a pruned form too. */
bool smt_goes_in_passes(smt_grid grid);
smt_status smt_transform_in_passes(smt_context *context, smt_transform_key key,
                                   smt_transform **result);

/* The rows of a spectrum: a real grid needs only half of them. */
static inline smt_int smt_spectrum_rows(smt_transform_key key) {
  return smt_is_complex(key.type) ? key.grid.rows : key.grid.rows / 2 + 1;
}

smt_transform smt_ordered_base(smt_transform_key key, smt_trip_function *run);
/* Multiplies `points` by as many of `factors`, or by their conjugates. */
void smt_multiply_points(const void *factors, bool conjugate, smt_array points);
/* The same with the trip's filter, from position `first` on. */
void smt_apply_filter(const smt_trip *trip, smt_int first, smt_array points);
