/* Scalar helpers that are too long to inline. */
#include "core/array.h"

size_t smt_type_size(smt_type type) { return smt_element_size(type); }

smt_complex smt_root_of_unity(smt_int k, smt_int n) {
  /* Reducing to the nearest quarter turn in integers keeps the angle's rounding error small. */
  smt_int quarters = 4 * smt_wrap(k, n), turn = (quarters + n / 2) / n;
  double angle = (SMT_PI / 2) * ((double)(quarters - turn * n) / (double)n);
  double c = cos(angle), s = sin(angle);
  switch (turn % 4) {
  case 0: return SMT_MAKE(c, s);
  case 1: return SMT_MAKE(-s, c);
  case 2: return SMT_MAKE(-c, -s);
  default: return SMT_MAKE(s, -c);
  }
}
