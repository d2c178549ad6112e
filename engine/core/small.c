#include "core/lapack.h"

#define SMT_TEMPLATE "core/small.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

bool smt_small_inverse(smt_array a, lapack_int *swaps, smt_big_number *determinant) {
  return smt_is_complex(a.type) ? invert_z(a.rows, a.data, swaps, determinant)
                                : invert_d(a.rows, a.data, swaps, determinant);
}
