/* The kernels for AVX2. */
#ifdef __x86_64__
#define KERNELS smt_kernels_256
#define VECTOR_BYTES 32
#define TARGET __attribute__((target("avx2,fma")))
#include "fft/fused/instances.h"
#endif
