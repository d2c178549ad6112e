#include "core/machine.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#ifdef __SSE2__
#include <xmmintrin.h>
enum { FLUSH_BITS = 0x8040 }; /* flush results to zero, and read subnormal operands as zero */

static smt_float_mode set_flush_bits(unsigned bits) {
  unsigned control = _mm_getcsr();
  _mm_setcsr((control & ~(unsigned)FLUSH_BITS) | bits);
  return control & FLUSH_BITS;
}
#else
enum { FLUSH_BITS = 0 };
static smt_float_mode set_flush_bits(unsigned bits) { return bits; }
#endif

smt_float_mode smt_flush_subnormals(void) { return set_flush_bits(FLUSH_BITS); }
smt_float_mode smt_keep_subnormals(void) { return set_flush_bits(0); }
void smt_restore_float_mode(const smt_float_mode *mode) { set_flush_bits(*mode); }

/* Reads up to two numbers from a control group's file; 0 stands for none, or for "max". */
static void read_limits(const char *path, unsigned long long limits[2]) {
  char line[64] = "", *rest = NULL;
  FILE *file = fopen(path, "r");
  if (file) {
    if (!fgets(line, sizeof line, file)) line[0] = '\0';
    fclose(file);
  }
  limits[0] = strtoull(line, &rest, 10);
  limits[1] = strtoull(rest, NULL, 10);
}

size_t smt_machine_memory(void) {
  static const char *const files[] = {"/sys/fs/cgroup/memory.max",
                                      "/sys/fs/cgroup/memory/memory.limit_in_bytes"};
  long pages = sysconf(_SC_PHYS_PAGES);
  size_t memory = pages > 0 ? (size_t)pages * (size_t)sysconf(_SC_PAGESIZE) : SIZE_MAX / 2;
  for (int k = 0; k < SMT_COUNT(files); k++) {
    unsigned long long limits[2];
    read_limits(files[k], limits);
    if (limits[0] > 0 && limits[0] < memory) memory = (size_t)limits[0];
  }
  return memory;
}

int smt_machine_cores(void) {
  smt_int cores = sysconf(_SC_NPROCESSORS_ONLN);
#ifdef CPU_COUNT
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) cores = CPU_COUNT(&allowed);
#endif
  unsigned long long quota[2];
  read_limits("/sys/fs/cgroup/cpu.max", quota);
  if (quota[0] > 0 && quota[1] > 0)
    cores = smt_min(cores, smt_divide_up((smt_int)quota[0], (smt_int)quota[1]));
  return (int)smt_max(cores, 1);
}

const char *smt_simd_level(void) {
#if SMT_HAS_CLONES
  if (__builtin_cpu_supports("x86-64-v4")) return "x86-64-v4 (AVX-512)";
  if (__builtin_cpu_supports("x86-64-v3")) return "x86-64-v3 (AVX2)";
#endif
  return "baseline";
}
