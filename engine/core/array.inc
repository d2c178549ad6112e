/* The vector kernels of array.h for one element type. */

static SMT_SIMD void NAME(transfer)(smt_array x, smt_array y) {
  const T *from = x.data;
  smt_int n = smt_length(x);
  switch (y.type) {
  case SMT_DOUBLE:
    for (smt_int i = 0; i < n; i++) ((double *)y.data)[i] = RE(from[i]);
    break;
  case SMT_COMPLEX:
    for (smt_int i = 0; i < n; i++) ((smt_complex *)y.data)[i] = from[i];
    break;
  case SMT_SINGLE:
    for (smt_int i = 0; i < n; i++) ((float *)y.data)[i] = (float)RE(from[i]);
    break;
  default:
    for (smt_int i = 0; i < n; i++) ((float _Complex *)y.data)[i] = (float _Complex)from[i];
  }
}

static SMT_SIMD void NAME(fill)(smt_int n, smt_complex value, void *to) {
  T *x = to;
  for (smt_int i = 0; i < n; i++) x[i] = (T)value;
}

static SMT_SIMD void NAME(add_constant)(smt_int n, smt_complex value, void *to) {
  T *x = to;
#pragma omp simd
  for (smt_int i = 0; i < n; i++) x[i] += (T)value;
}

static SMT_SIMD void NAME(combine)(smt_int n, smt_complex scale_x, const void *from,
                                   smt_complex scale_y, void *to) {
  const T *x = from, a = (T)scale_x, b = (T)scale_y;
  T *y = to;
  if (scale_y == 0) {
#pragma omp simd
    for (smt_int i = 0; i < n; i++) y[i] = MUL(a, x[i]);
  } else if (scale_y == 1) {
#pragma omp simd
    for (smt_int i = 0; i < n; i++) y[i] += MUL(a, x[i]);
  } else {
#pragma omp simd
    for (smt_int i = 0; i < n; i++) y[i] = MUL(a, x[i]) + MUL(b, y[i]);
  }
}

static SMT_SIMD void NAME(multiply)(smt_int n, const void *left, const void *right, void *to) {
  const T *x = left, *y = right;
  T *out = to;
#pragma omp simd
  for (smt_int i = 0; i < n; i++) out[i] = MUL(x[i], y[i]);
}

/* A `sign` of -1 conjugates x. */
static SMT_SIMD smt_complex NAME(dot)(smt_int n, double sign, const void *left, const void *right) {
  const T *x = left, *y = right;
  double re[SMT_LANES] = {0}, im[SMT_LANES] = {0};
#define ADD_TERM(i, lane)                                                                          \
  do {                                                                                             \
    double xr = RE(x[i]), xi = sign * IM(x[i]), yr = RE(y[i]), yi = IM(y[i]);                      \
    re[lane] += IS_COMPLEX ? xr * yr - xi * yi : xr * yr;                                          \
    if (IS_COMPLEX) im[lane] += xr * yi + xi * yr;                                                 \
  } while (0)
  smt_int first = 0;
  for (; first + SMT_LANES <= n; first += SMT_LANES) {
#pragma omp simd
    for (int lane = 0; lane < SMT_LANES; lane++) ADD_TERM(first + lane, lane);
  }
#undef ADD_TERM
  smt_complex sum = first > 0 ? SMT_MAKE(smt_lane_sum(re), IS_COMPLEX ? smt_lane_sum(im) : 0) : 0;
  for (smt_int i = first; i < n; i++)
    sum += IS_COMPLEX ? smt_mul(SMT_MAKE(RE(x[i]), sign * IM(x[i])), y[i])
                      : (double)RE(x[i]) * RE(y[i]);
  return sum;
}

static SMT_SIMD void NAME(reverse)(smt_int n, void *data) {
  T *x = data;
#pragma omp simd
  for (smt_int i = 0; i < n / 2; i++) {
    T first = x[i];
    x[i] = x[n - 1 - i];
    x[n - 1 - i] = first;
  }
}

static SMT_SIMD void NAME(pick)(const void *from, smt_indices rows, void *to) {
  const T *x = from;
  T *out = to;
  bool run = !rows.list && rows.step == 1 && rows.count > 0;
  if (run)
    memcpy(out, x + rows.first, (size_t)rows.count * sizeof *out);
  else if (rows.list)
    for (smt_int i = 0; i < rows.count; i++) out[i] = x[rows.list[i]];
  else if (rows.step == -1)
    for (smt_int i = 0; i < rows.count; i++) out[i] = x[rows.first - i];
  else
    for (smt_int i = 0; i < rows.count; i++) out[i] = x[rows.first + i * rows.step];
}

static void NAME(add_to_rows)(const void *from, smt_indices rows, void *to) {
  const T *x = from;
  T *y = to;
  for (smt_int i = 0; i < rows.count; i++)
    y[rows.list ? rows.list[i] : rows.first + i * rows.step] += x[i];
}

static void NAME(transpose)(smt_array x, smt_array y) {
  enum { TILE = 32 };
  const T *from = x.data;
  T *to = y.data;
  for (smt_int left = 0; left < x.cols; left += TILE)
    for (smt_int i = 0; i < x.rows; i++)
      for (smt_int j = left; j < smt_min(left + TILE, x.cols); j++)
        to[j + i * x.cols] = from[i + j * x.rows];
}

static void NAME(average)(smt_array x) {
  enum { TILE = 8 };
  T *a = x.data;
  for (smt_int left = 0, n = x.rows; left < n; left += TILE)
    for (smt_int i = left; i < n; i++)
      for (smt_int j = left; j < smt_min(left + TILE, i + 1); j++) {
        T value = a[i + j * n], mirrored = CONJ(a[j + i * n]);
        T mean = value == mirrored ? value : value / 2 + mirrored / 2;
        a[j + i * n] = CONJ(mean), a[i + j * n] = mean;
      }
}

#if IS_COMPLEX
static SMT_SIMD void NAME(conjugate)(smt_int n, void *data) {
  T *x = data;
#pragma omp simd
  for (smt_int i = 0; i < n; i++) x[i] = CONJ(x[i]);
}
#else
/* Adding a number whose last digit is worth one drops the fraction, and this vectorizes. */
SMT_INLINE T NAME(nearest)(T x) {
  const T unit = _Generic(x, float : 0x1p23F, default : 0x1p52), signed_unit = x < 0 ? -unit : unit;
  T shift = x < unit && x > -unit ? signed_unit : 0;
  return (x + shift) - shift;
}

static SMT_SIMD double NAME(magnitudes)(smt_int n, const void *data) {
  const T *x = data;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (smt_int i = 0; i < n; i++) sum += fabs((double)x[i]);
  return sum;
}

static SMT_SIMD void NAME(round)(smt_int n, void *data) {
  T *x = data;
#pragma omp simd
  for (smt_int i = 0; i < n; i++) x[i] = NAME(nearest)(x[i]);
}

static SMT_SIMD bool NAME(is_whole)(smt_int n, const void *data) {
  const T *x = data;
  int fractions = 0;
  for (smt_int first = 0, run = 4; first < n && !fractions; first += run, run = 256)
    for (smt_int i = first, end = smt_min(first + run, n); i < end; i++)
      fractions |= NAME(nearest)(x[i]) != x[i];
  return !fractions;
}

/* Magnitudes order like their bit patterns, with NaN last, and integer maxima vectorize. Two halves
 * go side by side, to hide the latency. */
static SMT_SIMD double NAME(largest)(smt_int n, const void *data) {
#ifdef IS_SINGLE
  typedef int32_t bits;
  const bits magnitude = INT32_MAX;
#else
  typedef int64_t bits;
  const bits magnitude = INT64_MAX;
#endif
  typedef bits __attribute__((may_alias)) stored;
  const stored *x = data, *rest = x + n / 2;
  bits largest = 0, other = 0;
#pragma omp simd reduction(max : largest, other)
  for (smt_int i = 0; i < (n + 1) / 2; i++) {
    bits first = x[i] & magnitude, second = rest[i] & magnitude;
    largest = first > largest ? first : largest, other = second > other ? second : other;
  }
  T value;
  largest = other > largest ? other : largest;
  memcpy(&value, &largest, sizeof value);
  return value;
}
#endif
