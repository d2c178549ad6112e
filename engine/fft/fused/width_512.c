/* The kernels for AVX-512. */
#ifdef __x86_64__
#define KERNELS smt_kernels_512
#define VECTOR_BYTES 64
#define TARGET __attribute__((target("avx512f,avx512dq,fma")))
#include "fft/fused/instances.h"
#endif
