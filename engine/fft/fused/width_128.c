/* The kernels that every processor runs, and the choice among all of them. */
#define KERNELS smt_kernels_128
#define VECTOR_BYTES 16
#define TARGET
#include "fft/fused/instances.h"

const smt_fused_kernel *smt_best_kernel(smt_type type) {
  const smt_fused_kernel *kernels = smt_kernels_128;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) kernels = smt_kernels_256;
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
    kernels = smt_kernels_512;
#endif
  return kernels + smt_is_single(type);
}

const char *smt_simd_level(void) {
  int lanes = smt_best_kernel(SMT_DOUBLE)->lanes;
  return lanes == 8 ? "x86-64-v4 (AVX-512)" : lanes == 4 ? "x86-64-v3 (AVX2)" : "baseline";
}
