/* Convolutions that mirror the array about its edges. With an even kernel, a cosine or a sine
 * transform diagonalizes one (Ng, Chan and Tang; Bini and Capovani). */
#pragma once

#include "fft/trigonometric.h"
#include "kinds/levels/levels.h"
#include "matrix/composite.h"
#include "solve/eigenbasis.h"

/* ---- mirrored.c: the kinds with an even kernel.
 *
 * On an axis of size n the kernel has the period 2 h, with h = n + gap, and the matrix's values are
 * its lags 0 to h. Entry (i, j) is c(i - j) + c(i + j + 1) without a gap, and c(i - j) - c(i + j +
 * 2) with one. An axis of size 1 has one lag. ---- */

typedef struct smt_mirrored_kind {
  smt_kind kind;
  int gap;
  smt_trigonometric forward, back;
} smt_mirrored_kind;

/* From the even part of a kernel with as many axes. */
smt_status smt_mirrored_matrix(smt_context *context, const smt_mirrored_kind *kind, smt_box kernel,
                               smt_axes axes, smt_matrix **result);

extern const smt_mirrored_kind smt_cosine_kind, smt_tau_kind;

/* The eigenvalues in double precision, which the matrix keeps. */
smt_status smt_mirrored_spectrum(smt_matrix *a, smt_matrix **result);
smt_status smt_mirrored_from_eigenvalues(const smt_matrix *a, smt_type type, smt_array values,
                                         smt_matrix **result);
/* y = Q diag(values) Q^T x, or its adjoint, with the Q of `a`. */
smt_status smt_mirrored_filter(const smt_matrix *a, smt_array values, bool adjoint, smt_array x,
                               smt_array y);

static inline const smt_mirrored_kind *smt_mirroring(const smt_matrix *a) {
  return (const smt_mirrored_kind *)a->kind;
}
smt_box smt_lags_of(const smt_matrix *a);

/* ---- algorithms.c ---- */

extern const smt_algorithms smt_mirrored_algorithms;

/* ---- reflective.c ---- */

extern const smt_kind smt_reflective_kind;

/* Of the cosine kind if the kernel is even. */
smt_status smt_reflective_matrix(smt_context *context, smt_box kernel, smt_axes axes,
                                 smt_matrix **result);

/* ---- window.c ---- */

/* The array cut down to one sample between those within `reach` of an edge. */
smt_axes smt_window_axes(smt_axes axes, smt_axes reach);
/* The kind's `column_norms`, from those of the same convolution on that window. */
smt_status smt_norms_from_window(smt_matrix *a, smt_matrix *window, bool off, smt_array out);
