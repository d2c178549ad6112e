/* The weighting loops of skew.c in one precision. For real data `low` and `high` are the two halves
 * of the fold; complex data is all in `low`. NULL stands for zeros, or for unwanted results. */

/* Runs `statement` for each point i with its weight w. */
#define EACH_POINT(statement)                                                                      \
  if (weights) {                                                                                   \
    _Pragma("omp simd") for (smt_int i = 0; i < count; i++) {                                      \
      T w = weights[i];                                                                            \
      statement;                                                                                   \
    }                                                                                              \
  } else {                                                                                         \
    _Pragma("omp simd") for (smt_int i = 0; i < count; i++) {                                      \
      T w = weight;                                                                                \
      statement;                                                                                   \
    }                                                                                              \
  }

static SMT_SIMD void NAME(load)(const run *part, bool real, void *low, void *high) {
  const T *weights = part->weights, weight = (T)part->weight, *whole = low;
  const REAL *re = low, *im = high;
  T *points = part->points;
  smt_int count = part->count;
  if (!low && !high) {
    memset(points, 0, (size_t)count * sizeof(T));
  } else if (!real) {
    EACH_POINT(points[i] = MUL(w, whole[i]))
  } else if (!high) {
    EACH_POINT(points[i] = MAKE(RE(w) * re[i], IM(w) * re[i]))
  } else if (!low) {
    EACH_POINT(points[i] = MAKE(-IM(w) * im[i], RE(w) * im[i]))
  } else {
    EACH_POINT(points[i] = MUL(w, MAKE(re[i], im[i])))
  }
}

static SMT_SIMD void NAME(store)(const run *part, bool real, void *low, void *high) {
  const T *weights = part->weights, weight = (T)part->weight, *points = part->points;
  T *whole = low;
  REAL *re = low, *im = high;
  smt_int count = part->count;
  if (low && !real) {
    EACH_POINT(whole[i] = MUL(CONJ(w), points[i]))
  } else if (low) {
    EACH_POINT(re[i] = RE(w) * RE(points[i]) + IM(w) * IM(points[i]))
  }
  if (high) {
    EACH_POINT(im[i] = RE(w) * IM(points[i]) - IM(w) * RE(points[i]))
  }
}
#undef EACH_POINT

static SMT_SIMD void NAME(twiddle)(smt_array from, const void *table, bool conjugate,
                                   smt_array to) {
  const T *fine = table, *coarse = fine + FINE, *in = from.data;
  T *out = to.data;
  REAL sign = conjugate ? -1 : 1;
  for (smt_int start = 0; start < from.rows; start += FINE) {
    T base = coarse[start / FINE];
#pragma omp simd
    for (int c = 0; c < FINE; c++) {
      T w = MUL(base, fine[c]);
      out[start + c] = MUL(MAKE(RE(w), sign * IM(w)), in[start + c]);
    }
  }
}
