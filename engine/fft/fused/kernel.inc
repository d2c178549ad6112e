/* One instance of the kernel: see instances.h. */
#define LOCAL static inline __attribute__((always_inline)) TARGET
#define VECTOR NAME(vector)
#define POINTS NAME(points)

/* Callers' arrays are aligned only like their elements. */
typedef REAL VECTOR __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(REAL)), may_alias));
typedef struct POINTS {
  VECTOR re, im;
} POINTS;

/* SHUFFLE(a, b, f, h) has in lane l entry f(l, h) of a followed by b. */
#define TWO_LANES(f, h, l) f((l), h), f((l) + 1, h)
#define FOUR_LANES(f, h, l) TWO_LANES(f, h, l), TWO_LANES(f, h, (l) + 2)
#define EIGHT_LANES(f, h, l) FOUR_LANES(f, h, l), FOUR_LANES(f, h, (l) + 4)
#if LANES == 2
#define EACH_LANE(f, h) TWO_LANES(f, h, 0)
#elif LANES == 4
#define EACH_LANE(f, h) FOUR_LANES(f, h, 0)
#elif LANES == 8
#define EACH_LANE(f, h) EIGHT_LANES(f, h, 0)
#else
#define EACH_LANE(f, h) EIGHT_LANES(f, h, 0), EIGHT_LANES(f, h, 8)
#endif
#if defined(__clang__) || __GNUC__ >= 12
#define SHUFFLE(a, b, f, h) __builtin_shufflevector(a, b, EACH_LANE(f, h))
#else
#define SHUFFLE(a, b, f, h) __builtin_shuffle(a, b, (__typeof__((a) < (b))){EACH_LANE(f, h)})
#endif
#define SAME(l, x) (x)
#define SPLAT(x) ((VECTOR){EACH_LANE(SAME, x)})

#include "fft/fused/butterflies.inc"

#include "fft/fused/block.inc"
#include "fft/fused/window.inc"

#undef EACH_LANE
#undef REAL
#undef LANES
#undef NAME
