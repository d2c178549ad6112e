/* What every engine file needs: error propagation, complex scalars and the SIMD attribute. */
#pragma once

#include <complex.h>
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "smt.h"

/* Rounding to whole numbers, exact sums and the flushing of subnormal numbers all need this. */
#if FLT_EVAL_METHOD == 2
#error                                                                                             \
    "smt needs arithmetic in double precision itself: on 32-bit x86, compile with -msse2 -mfpmath=sse"
#endif

typedef double _Complex smt_complex;

#define SMT_PI 3.14159265358979323846
#define SMT_COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

/* For messages: "a " SMT_SIZE " matrix", SMT_SIZE_OF(a). */
#define SMT_INT "%" PRId64
#define SMT_SIZE SMT_INT " x " SMT_INT
#define SMT_SIZE_OF(matrix) (matrix)->rows, (matrix)->cols

/* An algorithm's word that it does not serve this input, so that another should. No public function
 * returns it. */
#define SMT_NOT_APPLICABLE ((smt_status)(SMT_FILE_ERROR + 1))

/* Returns the status of a call, unless that does not apply. */
#define SMT_PREFER(call)                                                                           \
  do {                                                                                             \
    smt_status preferred_ = (call);                                                                \
    if (preferred_ != SMT_NOT_APPLICABLE) return preferred_;                                       \
  } while (0)

/* Returns early on failure. Locals marked SMT_LOCAL are released on the way out. */
#define SMT_TRY(call)                                                                              \
  do {                                                                                             \
    smt_status tried_ = (call);                                                                    \
    if (tried_ != SMT_OK) return tried_;                                                           \
  } while (0)

/* Compiles a function once per instruction set; the loader picks. clang names a set by one feature,
 * and makes each chooser global, so no two such functions may share a name. */
#if !defined(__x86_64__) || !defined(__GLIBC__) || defined(SMT_NO_CLONES)
#define SMT_HAS_CLONES 0
#define SMT_SIMD
#elif defined(__clang__) && __clang_major__ >= 14
#define SMT_HAS_CLONES 1
#define SMT_SIMD __attribute__((target_clones("avx512f", "fma", "default")))
#elif !defined(__clang__) && __GNUC__ >= 12
#define SMT_HAS_CLONES 1
#define SMT_SIMD __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define SMT_HAS_CLONES 0
#define SMT_SIMD
#endif

/* For helpers of SMT_SIMD functions, which are vectorized only once inlined. */
#define SMT_INLINE static inline __attribute__((always_inline))

/* Before a loop whose count is a constant of at most n once it is inlined. Given a count, clang
 * would unroll too early and keep the loop. */
#define SMT_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define SMT_UNROLL(n) SMT_PRAGMA(clang loop unroll(full))
#else
#define SMT_UNROLL(n) SMT_PRAGMA(GCC unroll n)
#endif

/* Independent partial sums in a reduction: enough to hide the latency of the widest adder. */
enum { SMT_LANES = 16 };

SMT_INLINE double smt_lane_sum(const double *lanes) {
  double half[SMT_LANES / 2];
  for (int k = 0; k < SMT_LANES / 2; k++) half[k] = lanes[k] + lanes[k + SMT_LANES / 2];
  return ((half[0] + half[4]) + (half[2] + half[6])) + ((half[1] + half[5]) + (half[3] + half[7]));
}

/* Arithmetic that also serves real types. Products are spelled out because C's complex `*` calls a
 * library routine, which stops vectorization. */
#define SMT_MAKE(re, im) __builtin_complex((double)(re), (double)(im))
#define SMT_MAKE_SINGLE(re, im) __builtin_complex((float)(re), (float)(im))

SMT_INLINE smt_complex smt_mul(smt_complex a, smt_complex b) {
  return SMT_MAKE(creal(a) * creal(b) - cimag(a) * cimag(b),
                  creal(a) * cimag(b) + cimag(a) * creal(b));
}

SMT_INLINE float _Complex smt_mul_single(float _Complex a, float _Complex b) {
  return SMT_MAKE_SINGLE(crealf(a) * crealf(b) - cimagf(a) * cimagf(b),
                         crealf(a) * cimagf(b) + cimagf(a) * crealf(b));
}

SMT_INLINE double smt_abs2(smt_complex z) { return creal(z) * creal(z) + cimag(z) * cimag(z); }
SMT_INLINE smt_int smt_min(smt_int a, smt_int b) { return a < b ? a : b; }
SMT_INLINE smt_int smt_max(smt_int a, smt_int b) { return a > b ? a : b; }

static inline double smt_abs(smt_complex z) { return cimag(z) == 0 ? fabs(creal(z)) : cabs(z); }
static inline smt_complex smt_sign(smt_complex z) { return z == 0 ? 0 : z / smt_abs(z); }
static inline smt_complex smt_from_scalar(smt_scalar s) { return SMT_MAKE(s.re, s.im); }
static inline smt_scalar smt_to_scalar(smt_complex z) { return (smt_scalar){creal(z), cimag(z)}; }

SMT_INLINE uint64_t smt_bits_of(double x) {
  uint64_t bits;
  memcpy(&bits, &x, sizeof bits);
  return bits;
}

SMT_INLINE double smt_from_bits(uint64_t bits) {
  double x;
  memcpy(&x, &bits, sizeof x);
  return x;
}

static inline smt_complex smt_ldexp(smt_complex z, int exponent) {
  return SMT_MAKE(ldexp(creal(z), exponent), ldexp(cimag(z), exponent));
}

/* The remainder in [0, n), also for negative k. */
static inline smt_int smt_wrap(smt_int k, smt_int n) { return (k % n + n) % n; }
static inline smt_int smt_divide_up(smt_int a, smt_int b) { return (a + b - 1) / b; }

static inline bool smt_is_complex(smt_type type) { return (type & SMT_COMPLEX) != 0; }
static inline bool smt_is_single(smt_type type) { return (type & SMT_SINGLE) != 0; }
static inline smt_type smt_mixed(smt_type a, smt_type b) { return (smt_type)(a | b); }
static inline smt_type smt_as_complex(smt_type type) { return smt_mixed(type, SMT_COMPLEX); }
static inline smt_type smt_as_real(smt_type type) { return (smt_type)(type & SMT_SINGLE); }
static inline smt_type smt_as_double(smt_type type) { return (smt_type)(type & SMT_COMPLEX); }

static inline double smt_epsilon(smt_type type) {
  return smt_is_single(type) ? FLT_EPSILON : DBL_EPSILON;
}

/* exp(2 pi i k / n), accurate to rounding for any k. */
smt_complex smt_root_of_unity(smt_int k, smt_int n);
