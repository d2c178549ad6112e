/* Includes the template named by SMT_TEMPLATE once per element type. Define SMT_DOUBLE_ONLY,
 * SMT_REAL_ONLY or SMT_COMPLEX_ONLY first to get two of the four.
 *
 * A template sees the element type T, its real type REAL, IS_COMPLEX, NAME(f) for its own function
 * names, and MUL, CONJ, RE, IM and MAKE. SMT_BY_TYPE(f) lists the instances in smt_type order. */
#ifndef SMT_BY_TYPE
#define SMT_BY_TYPE(f)                                                                             \
  { f##_d, f##_z, f##_s, f##_c }
#define SMT_BY_DOUBLE_TYPE(f)                                                                      \
  { f##_d, f##_z }
#endif

#define REAL double
#ifndef SMT_COMPLEX_ONLY
#define NAME(f) f##_d
#define IS_COMPLEX 0
#include "core/one_type.h"
#endif
#ifndef SMT_REAL_ONLY
#define NAME(f) f##_z
#define IS_COMPLEX 1
#include "core/one_type.h"
#endif
#undef REAL

#ifndef SMT_DOUBLE_ONLY
#define REAL float
#define IS_SINGLE
#ifndef SMT_COMPLEX_ONLY
#define NAME(f) f##_s
#define IS_COMPLEX 0
#include "core/one_type.h"
#endif
#ifndef SMT_REAL_ONLY
#define NAME(f) f##_c
#define IS_COMPLEX 1
#include "core/one_type.h"
#endif
#undef IS_SINGLE
#undef REAL
#endif

#undef SMT_TEMPLATE
#undef SMT_DOUBLE_ONLY
#undef SMT_REAL_ONLY
#undef SMT_COMPLEX_ONLY
