#include "core/machine.h"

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
