/* Moving points between a window and vectors. Only a vector that straddles an end of the window
 * goes lane by lane. */

#define EVERY_OTHER(l, part) (2 * (l) + (part))
#define IN_TURN(l, half) ((half)*LANES / 2 + (l) / 2 + (l) % 2 * LANES)

/* Of `count` vectors that start at `index` of the window's `length` values, the first that lies
 * wholly inside, and the first after those. */
#define INSIDE(begin, end)                                                                         \
  smt_int begin = smt_min(count, index >= 0 ? 0 : smt_divide_up(-index, LANES));                   \
  smt_int end = smt_max(begin, smt_min(count, (length - index) / LANES))

/* `width` is 2 for complex values, which fill both parts of the vectors, and 1 for real ones, which
 * fill the part at `to`. */
LOCAL void NAME(load_edge)(const REAL *values, smt_int length, int width, smt_int index,
                           VECTOR *to) {
  for (int part = 0; part < width; part++) {
    to[part] = SPLAT(0);
    for (smt_int l = smt_max(0, -index); l < smt_min(LANES, length - index); l++)
      ((REAL *)(to + part))[l] = values[width * (index + l) + part];
  }
}

LOCAL void NAME(load_run)(const REAL *values, smt_int length, int width, smt_int index,
                          smt_int count, VECTOR *to) {
  INSIDE(begin, end);
  for (smt_int k = 0; k < count; k++)
    if (k == begin && begin < end)
      k = end - 1;
    else if (k + 1 == begin || k == end)
      NAME(load_edge)(values, length, width, index + k * LANES, to + 2 * k);
    else
      to[2 * k] = to[2 * k + width - 1] = SPLAT(0);
  for (smt_int k = begin; k < end; k++) {
    const VECTOR *from = (const VECTOR *)(values + width * (index + k * LANES));
    if (width == 1) {
      to[2 * k] = from[0];
    } else {
      VECTOR low = from[0], high = from[1];
      to[2 * k] = SHUFFLE(low, high, EVERY_OTHER, 0),
             to[2 * k + 1] = SHUFFLE(low, high, EVERY_OTHER, 1);
    }
  }
}

static TARGET void NAME(load)(const smt_window *window, smt_int position, smt_int fold,
                              smt_int count, void *vectors) {
  const REAL *values = window->values.data;
  smt_int length = window->values.rows, index = position - window->first;
  if (smt_is_complex(window->values.type)) {
    NAME(load_run)(values, length, 2, index, count, vectors);
    return;
  }
  NAME(load_run)(values, length, 1, index, count, vectors);
  if (fold > 0 && index + fold < length)
    NAME(load_run)(values, length, 1, index + fold, count, (VECTOR *)vectors + 1);
  else
    for (smt_int k = 0; k < count; k++) ((POINTS *)vectors)[k].im = SPLAT(0);
}

LOCAL void NAME(store_edge)(REAL *values, smt_int length, int width, smt_int index,
                            const VECTOR *from) {
  for (int part = 0; part < width; part++)
    for (smt_int l = smt_max(0, -index); l < smt_min(LANES, length - index); l++)
      values[width * (index + l) + part] = ((const REAL *)(from + part))[l];
}

LOCAL void NAME(store_run)(REAL *values, smt_int length, int width, smt_int index, smt_int count,
                           const VECTOR *from) {
  INSIDE(begin, end);
  if (begin > 0)
    NAME(store_edge)(values, length, width, index + (begin - 1) * LANES, from + 2 * (begin - 1));
  for (smt_int k = begin; k < end; k++) {
    VECTOR *to = (VECTOR *)(values + width * (index + k * LANES));
    if (width == 1) {
      to[0] = from[2 * k];
    } else {
      VECTOR re = from[2 * k], im = from[2 * k + 1];
      to[0] = SHUFFLE(re, im, IN_TURN, 0), to[1] = SHUFFLE(re, im, IN_TURN, 1);
    }
  }
  if (end < count) NAME(store_edge)(values, length, width, index + end * LANES, from + 2 * end);
}

static TARGET void NAME(store)(const smt_window *window, smt_int position, smt_int fold,
                               smt_int count, const void *vectors) {
  REAL *values = window->values.data;
  smt_int length = window->values.rows, index = position - window->first;
  if (smt_is_complex(window->values.type)) {
    NAME(store_run)(values, length, 2, index, count, vectors);
    return;
  }
  NAME(store_run)(values, length, 1, index, count, vectors);
  if (fold > 0)
    NAME(store_run)(values, length, 1, index + fold, count, (const VECTOR *)vectors + 1);
}
