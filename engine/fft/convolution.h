/* The convolution of two sequences. */
#pragma once

#include "fft/convolver.h"

/* Terms first, first + 1, ... of the convolution of `kernel` with each column of x, all of one
 * type. None is empty, and `out` overlaps neither. */
smt_status smt_convolution(smt_context *context, smt_array kernel, smt_array x, smt_int first,
                           smt_array out);
