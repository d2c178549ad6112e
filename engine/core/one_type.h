/* One instance of a template: see each_type.h. */
#if IS_COMPLEX
#define T REAL _Complex
#define RE(z) __real__(z)
#define IM(z) __imag__(z)
#define MAKE(re, im) __builtin_complex((REAL)(re), (REAL)(im))
#define CONJ(z) MAKE(RE(z), -IM(z))
#ifdef IS_SINGLE
#define MUL(a, b) smt_mul_single(a, b)
#else
#define MUL(a, b) smt_mul(a, b)
#endif
#else
#define T REAL
#define RE(z) (z)
#define IM(z) ((REAL)0)
#define MAKE(re, im) ((REAL)(re))
#define CONJ(z) (z)
#define MUL(a, b) ((a) * (b))
#endif

#include SMT_TEMPLATE

#undef T
#undef RE
#undef IM
#undef MAKE
#undef CONJ
#undef MUL
#undef NAME
#undef IS_COMPLEX
