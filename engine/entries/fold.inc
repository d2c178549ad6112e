/* The sums of x - centre, and of its squared magnitudes, in double precision. */
SMT_INLINE moments NAME(moments_in_lanes)(smt_array in, smt_complex centre, bool with_squares) {
  const T *x = in.data;
  double re[SMT_LANES] = {0}, im[SMT_LANES] = {0}, squares[SMT_LANES] = {0};
#define ADD_TERM(i, lane)                                                                          \
  do {                                                                                             \
    double real = RE(x[i]) - creal(centre), imaginary = IM(x[i]) - cimag(centre);                  \
    re[lane] += real;                                                                              \
    if (IS_COMPLEX) im[lane] += imaginary;                                                         \
    if (with_squares)                                                                              \
      squares[lane] += IS_COMPLEX ? real * real + imaginary * imaginary : real * real;             \
  } while (0)
  smt_int first = 0;
  for (; first + SMT_LANES <= in.rows; first += SMT_LANES) {
#pragma omp simd
    for (int lane = 0; lane < SMT_LANES; lane++) ADD_TERM(first + lane, lane);
  }
  for (int lane = 0; first + lane < in.rows; lane++) ADD_TERM(first + lane, lane);
#undef ADD_TERM
  return (moments){SMT_MAKE(smt_lane_sum(re), smt_lane_sum(im)), smt_lane_sum(squares)};
}

static SMT_SIMD moments NAME(moments)(smt_array in, const smt_complex *centre) {
  return centre ? NAME(moments_in_lanes)(in, *centre, true) : NAME(moments_in_lanes)(in, 0, false);
}

#if !IS_COMPLEX
/* The largest of sign times x; minus infinity if all are NaN. */
static SMT_SIMD double NAME(highest)(smt_array in, T sign) {
  const T *x = in.data;
  T lanes[2 * SMT_LANES], highest = -INFINITY;
  for (int lane = 0; lane < SMT_COUNT(lanes); lane++) lanes[lane] = highest;
  smt_int first = 0;
  for (; first + SMT_COUNT(lanes) <= in.rows; first += SMT_COUNT(lanes)) {
#pragma omp simd
    for (int lane = 0; lane < SMT_COUNT(lanes); lane++) {
      T value = sign * x[first + lane];
      lanes[lane] = value > lanes[lane] ? value : lanes[lane];
    }
  }
  for (int lane = 0; first > 0 && lane < SMT_COUNT(lanes); lane++)
    highest = lanes[lane] > highest ? lanes[lane] : highest;
  for (; first < in.rows; first++) highest = sign * x[first] > highest ? sign * x[first] : highest;
  return highest;
}

/* In order, since another could overflow. `out` may be NULL. */
static double NAME(running_product)(smt_array in, T *out) {
  double product = 1;
  for (smt_int i = 0; i < in.rows; i++) {
    product *= ((const T *)in.data)[i];
    if (out) out[i] = (T)product;
  }
  return product;
}

/* Every `step`th entry. The rounding errors are summed apart (Knuth's two-sum). */
static void NAME(running_sum)(smt_int count, smt_int step, const T *x, T *out) {
  double sum = 0, lost = 0;
  for (smt_int i = 0; i < count * step; i += step) {
    double total = sum + x[i], part = total - sum;
    lost += (sum - (total - part)) + (x[i] - part);
    sum = total;
    out[i] = (T)(lost == lost ? sum + lost : sum);
  }
}
#endif
