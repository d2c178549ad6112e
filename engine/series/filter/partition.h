/* Convolution with a fixed response, a few samples at a time and with no delay. Nothing after
 * smt_partition_new() allocates, locks or reports. */
#pragma once

#include "fft/transform.h"

/* A run of samples never crosses a multiple of this, counted from the start. */
enum { SMT_STREAM_RUN = 64 };

/* The recent past of a signal. It is kept twice over, so that any stretch of it is contiguous. */
static inline smt_int smt_ring_rows(smt_int past) {
  return 2 * (smt_divide_up(past, SMT_STREAM_RUN) + 1) * SMT_STREAM_RUN;
}
/* The place of so many samples from number `position` on, with their past before them. */
static inline smt_array smt_ring_place(smt_array ring, smt_int position, smt_int count) {
  return smt_slice(ring, ring.rows / 2 + position % (ring.rows / 2), count);
}
/* Makes samples that were written there part of the past. */
static inline void smt_ring_keep(smt_array ring, smt_array place) {
  smt_transfer(place, smt_slice(place, -ring.rows / 2, 0));
}

typedef struct smt_partition smt_partition;

/* For calls of about `block` samples. */
smt_status smt_partition_new(smt_context *context, smt_array taps, smt_int block,
                             smt_partition **result);
/* The elements that one signal needs for itself, which are zeros at rest. They are aligned like a
 * block. */
smt_int smt_partition_room(const smt_partition *self);
/* Multiply-adds for each sample. */
double smt_partition_work(const smt_partition *self);
/* Replaces a run of a signal, from sample `position` on. */
void smt_run_partition(const smt_partition *self, smt_array room, smt_int position, smt_array x);
