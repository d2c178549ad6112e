/* Several independent transforms of one length, shared among threads. */
#pragma once

#include "fft/transform.h"

/* The first `count` values of x, from position `first` on. */
static inline smt_window smt_head(smt_array x, smt_int count, smt_int first) {
  return (smt_window){smt_slice(x, 0, count), first};
}

/* The spectra follow one another in memory, from `first` on. */
void smt_forward_each(const smt_workspaces *workspaces, int count, const smt_window *in,
                      smt_array first);

/* A window on the sum of two convolutions, whose spectra are given. */
typedef struct smt_combination {
  smt_term terms[2];
  smt_window out;
} smt_combination;

/* For a fused transform. */
void smt_backward_each(const smt_workspaces *workspaces, int count, const smt_combination *sums);
