/* Defines the array KERNELS for vectors of VECTOR_BYTES, with TARGET on each function. */
#include "fft/fused/kernel.h"

#define REAL double
#define LANES (VECTOR_BYTES / 8)
#define NAME(f) f##_double
#include "fft/fused/kernel.inc"

#define REAL float
#define LANES (VECTOR_BYTES / 4)
#define NAME(f) f##_single
#include "fft/fused/kernel.inc"

const smt_fused_kernel KERNELS[2] = {
    {VECTOR_BYTES / 8, load_double, store_double, step_double, outer_step_double, twiddles_double,
     block_double, add_product_double},
    {VECTOR_BYTES / 4, load_single, store_single, step_single, outer_step_single, twiddles_single,
     block_single, add_product_single}};
