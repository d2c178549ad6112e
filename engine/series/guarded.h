/* Convolution in which a stray entry spoils only the sums that hold it. */
#pragma once

#include "fft/convolution.h"

/* Terms first, first + 1, ... of the convolution of two columns of one type, which may be empty. */
typedef smt_status smt_convolution_function(smt_context *context, smt_array a, smt_array b,
                                            smt_int first, smt_array out);
/* By the fastest route; and as the plain sum, which is accurate entry by entry. */
smt_convolution_function smt_guarded_convolution, smt_plain_convolution;
/* Whether `out`, which smt_convolution() made of these, may be spoiled where it should not be. */
bool smt_may_hold_strays(smt_array kernel, smt_array x, smt_array out);
