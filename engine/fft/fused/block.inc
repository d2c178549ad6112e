/* The last steps, on a block in cache. Radix 4 runs across vectors, with one twiddle for all lanes.
 * Within vectors, a pair exchanges runs of lanes so that one holds the low halves of all its
 * polynomials and the other the high halves; then radix 2 has one twiddle for each lane. */

static TARGET void NAME(twiddles)(const smt_block_shape *shape, const void *cyclic,
                                  const void *factors, void *result) {
  const REAL *factor = factors;
  const VECTOR *from = cyclic;
  VECTOR *to = result;
  for (int section = 0; section < shape->sections; section++, factor += 2) {
    POINTS w = {SPLAT(factor[0]), SPLAT(factor[1])};
    smt_int size = shape->sizes[section];
    for (smt_int k = 0; k < size; k++) {
      POINTS product = NAME(times)(w, (POINTS){from[k], from[size + k]});
      to[k] = product.re, to[size + k] = product.im;
    }
    from += 2 * size, to += 2 * size;
  }
}

/* A step on each of `nodes` polynomials of 4 `stride` vectors. Each section has `size` numbers. */
LOCAL void NAME(level)(bool backward, POINTS *x, smt_int nodes, smt_int stride,
                       const REAL *twiddles, smt_int size) {
  for (smt_int node = 0; node < nodes; node++, x += 4 * stride) {
    POINTS w[3];
    SMT_UNROLL(3)
    for (smt_int k = 0; k < 3; k++)
      w[k] = (POINTS){SPLAT(twiddles[2 * k * size + node]),
                      SPLAT(twiddles[(2 * k + 1) * size + node])};
    for (smt_int j = 0; j < stride; j++)
      if (backward)
        NAME(backward4)(x + j, stride, w);
      else
        NAME(forward4)(x + j, stride, w);
  }
}

#define LOW_RUNS(l, h) ((l) / (h) % 2 ? LANES + (l) - (h) : (l))
#define HIGH_RUNS(l, h) ((l) / (h) % 2 ? LANES + (l) : (l) + (h))
#define EXCHANGE(h)                                                                                \
  do {                                                                                             \
    POINTS low = {SHUFFLE(a.re, b.re, LOW_RUNS, h), SHUFFLE(a.im, b.im, LOW_RUNS, h)};             \
    b = (POINTS){SHUFFLE(a.re, b.re, HIGH_RUNS, h), SHUFFLE(a.im, b.im, HIGH_RUNS, h)};            \
    a = low;                                                                                       \
  } while (0)
/* A width that has no runs of h lanes compiles those of one, and skips them. */
#define RUN_OF(h) ((h) < LANES ? (h) : 1)
#define FORWARD_WITHIN(h)                                                                          \
  do {                                                                                             \
    if ((h) < LANES) {                                                                             \
      EXCHANGE(RUN_OF(h));                                                                         \
      NAME(forward2)(&a, &b, (POINTS){w[0], w[pairs]});                                            \
      w += 2 * pairs;                                                                              \
    }                                                                                              \
  } while (0)
#define BACKWARD_WITHIN(h)                                                                         \
  do {                                                                                             \
    if ((h) < LANES) {                                                                             \
      w -= 2 * pairs;                                                                              \
      NAME(backward2)(&a, &b, (POINTS){w[0], w[pairs]});                                           \
      EXCHANGE(RUN_OF(h));                                                                         \
    }                                                                                              \
  } while (0)

/* `sign` multiplies the imaginary parts of the filter. */
LOCAL void NAME(forward_pairs)(bool paired, POINTS *x, smt_int pairs, const VECTOR *twiddles,
                               const POINTS *filter, int sign) {
  for (smt_int k = 0; k < pairs; k++) {
    POINTS a = x[2 * k], b = x[2 * k + 1];
    const VECTOR *w = twiddles + k;
    if (paired) NAME(forward2)(&a, &b, (POINTS){w[0], w[pairs]}), w += 2 * pairs;
    FORWARD_WITHIN(8);
    FORWARD_WITHIN(4);
    FORWARD_WITHIN(2);
    FORWARD_WITHIN(1);
    if (sign > 0) a = NAME(times)(filter[2 * k], a), b = NAME(times)(filter[2 * k + 1], b);
    if (sign < 0)
      a = NAME(conj_times)(filter[2 * k], a), b = NAME(conj_times)(filter[2 * k + 1], b);
    x[2 * k] = a, x[2 * k + 1] = b;
  }
}

/* `end` is that of the twiddles. */
LOCAL void NAME(backward_pairs)(bool paired, POINTS *x, smt_int pairs, const VECTOR *end) {
  for (smt_int k = 0; k < pairs; k++) {
    POINTS a = x[2 * k], b = x[2 * k + 1];
    const VECTOR *w = end + k;
    BACKWARD_WITHIN(1);
    BACKWARD_WITHIN(2);
    BACKWARD_WITHIN(4);
    BACKWARD_WITHIN(8);
    if (paired) NAME(backward2)(&a, &b, (POINTS){w[-2 * pairs], w[-pairs]});
    x[2 * k] = a, x[2 * k + 1] = b;
  }
}

LOCAL void NAME(sum_terms)(const smt_sum *sum, smt_int first, smt_int count, POINTS *out) {
  POINTS scales[SMT_MOST_TERMS];
  const POINTS *factors[SMT_MOST_TERMS], *values[SMT_MOST_TERMS];
  for (int term = 0; term < SMT_MOST_TERMS; term++) {
    const smt_term *each = sum->terms + (term < sum->count ? term : 0);
    scales[term] = (POINTS){SPLAT((REAL)sum->scale),
                            SPLAT((REAL)(each->conjugate ? -sum->scale : sum->scale))};
    factors[term] = (const POINTS *)each->factor + first,
    values[term] = (const POINTS *)each->values + first;
  }
#define TERM(t)                                                                                    \
  NAME(times)                                                                                      \
  ((POINTS){scales[t].re * factors[t][k].re, scales[t].im * factors[t][k].im}, values[t][k])
  for (smt_int k = 0; sum->count == 1 && k < count; k++) out[k] = TERM(0);
  for (smt_int k = 0; sum->count == 2 && k < count; k++) out[k] = NAME(plus)(TERM(0), TERM(1));
#undef TERM
}

/* With a constant number of `vectors`, the strides are constants too. */
LOCAL void NAME(sized_block)(smt_int vectors, const smt_block_trip *trip, const REAL *twiddles,
                             POINTS *x, const POINTS *filter) {
  bool paired = __builtin_ctzll((unsigned long long)vectors) % 2 != 0;
  smt_int nodes = 1, stages = paired + __builtin_ctz(LANES);
  SMT_UNROLL(4)
  for (; 4 * nodes <= vectors; nodes *= 4) {
    if (trip->forward)
      NAME(level)(false, x, nodes, vectors / nodes / 4, twiddles, smt_max(nodes, LANES));
    twiddles += 6 * smt_max(nodes, LANES);
  }
  const VECTOR *within = (const VECTOR *)twiddles;
  if (trip->forward && !filter)
    NAME(forward_pairs)(paired, x, vectors / 2, within, NULL, 0);
  else if (trip->forward && trip->conjugate)
    NAME(forward_pairs)(paired, x, vectors / 2, within, filter, -1);
  else if (trip->forward)
    NAME(forward_pairs)(paired, x, vectors / 2, within, filter, 1);
  if (!trip->backward) return;
  NAME(backward_pairs)(paired, x, vectors / 2, within + stages * vectors);
  SMT_UNROLL(4)
  for (nodes /= 4; nodes >= 1; nodes /= 4) {
    twiddles -= 6 * smt_max(nodes, LANES);
    NAME(level)(true, x, nodes, vectors / nodes / 4, twiddles, smt_max(nodes, LANES));
  }
}

static TARGET void NAME(block)(const smt_block_shape *shape, const smt_block_trip *trip,
                               const void *twiddles, void *spectrum, smt_int first) {
  POINTS *x = (POINTS *)spectrum + first;
  const POINTS *filter = trip->filter ? (const POINTS *)trip->filter + first : NULL;
  if (trip->sum) NAME(sum_terms)(trip->sum, first, shape->vectors, x);
  if (shape->vectors == SMT_BLOCK_VECTORS)
    NAME(sized_block)(SMT_BLOCK_VECTORS, trip, twiddles, x, filter);
  else if (shape->vectors == SMT_BLOCK_VECTORS / 2)
    NAME(sized_block)(SMT_BLOCK_VECTORS / 2, trip, twiddles, x, filter);
  else
    NAME(sized_block)(shape->vectors, trip, twiddles, x, filter);
}

static TARGET void NAME(add_product)(smt_int count, const void *factor, const void *values,
                                     void *sum) {
  const POINTS *w = factor, *x = values;
  POINTS *y = sum;
  for (smt_int k = 0; k < count; k++)
    y[k] = (POINTS){y[k].re + w[k].re * x[k].re - w[k].im * x[k].im,
                    y[k].im + w[k].re * x[k].im + w[k].im * x[k].re};
}
