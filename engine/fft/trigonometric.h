/* Cosine and sine transforms along every axis of an array. */
#pragma once

#include "fft/transform.h"

typedef enum smt_trigonometric {
  SMT_COSINE,      /* DCT-II, orthonormal */
  SMT_COSINE_BACK, /* DCT-III, its inverse */
  SMT_SINE,        /* DST-I, orthonormal and its own inverse */
  SMT_EVEN         /* DCT-I: the DFT of a sequence that is even about both of its ends */
} smt_trigonometric;

/* Of each column of x, in double precision. y may be x. An axis of size 1 is left alone. */
smt_status smt_trigonometric_transform(smt_context *context, smt_trigonometric which, smt_axes axes,
                                       smt_array x, smt_array y);

/* The plan for SMT_LINES. */
smt_status smt_lines_new(smt_context *context, smt_transform_key key, smt_transform **result);
