/* The narrowest bands get loops with constant bounds, whose last entries stay in registers. */
#define BY_WIDTH(function, ...)                                                                    \
  (self->width == 1   ? NAME(function)(1, __VA_ARGS__)                                             \
   : self->width == 2 ? NAME(function)(2, __VA_ARGS__)                                             \
                      : NAME(function)(self->width, __VA_ARGS__))

SMT_INLINE T NAME(reciprocal)(T z) { return IM(z) == 0 ? 1 / RE(z) : CONJ(z) / smt_abs2(z); }

/* u(k, i), from column k of the head. */
SMT_INLINE T NAME(beside)(smt_int w, bool hermitian, const T *column, smt_int i) {
  return hermitian ? CONJ(column[i]) : column[w + i];
}

/* False for a pivot that is not definite, or that pivoting would have passed over. */
SMT_INLINE bool NAME(eliminate)(smt_int w, factors *self, const T *t, smt_int begin, smt_int end) {
  smt_int rows = self->head.rows;
  bool hermitian = self->hermitian;
  for (smt_int k = begin; k < end; k++) {
    T *restrict own = (T *)self->head.data + k * rows;
    for (smt_int i = 0; i < rows; i++) own[i] = t[i];
    for (smt_int m = smt_min(w, k); m > 0; m--) {
      const T *restrict old = own - m * rows;
      T share = MUL(old[0], NAME(beside)(w, hermitian, old, m)), other = MUL(old[0], old[m]);
      for (smt_int i = 0; i <= w - m; i++) own[i] -= MUL(share, old[m + i]);
      for (smt_int i = 1; !hermitian && i <= w - m; i++) own[w + i] -= MUL(other, old[w + m + i]);
    }
    if (hermitian) own[0] = RE(own[0]);
    if (!(hermitian ? RE(own[0]) * RE(t[0]) > 0 : smt_abs2(own[0]) > 0)) return false;
    T inverse = NAME(reciprocal)(own[0]);
    for (smt_int i = 1; i < rows; i++) own[i] = MUL(own[i], inverse);
    for (smt_int i = 1; !hermitian && i <= w; i++)
      if (!(smt_abs2(own[i]) <= 1)) return false;
    smt_big_multiply(&self->factor.determinant.value, own[0]);
  }
  return true;
}

/* The pivots of a Hermitian tridiagonal matrix are ratios of its leading minors, whose recurrence
 * waits for no division. A run of them is scaled by a power of two, to stay in range. */
SMT_INLINE bool NAME(divide_minors)(factors *self, const T *t, smt_int begin, smt_int end) {
  double unit = copysign(ldexp(1, ilogb(RE(t[0]))), RE(t[0])), a = RE(t[0]) / unit,
         square = smt_abs2(t[1] / unit), minors[MINORS + 1];
  const T below = t[1];
  smt_big_number *determinant = &self->factor.determinant.value;
  for (smt_int count; begin < end; begin += count) {
    T *own = (T *)self->head.data + 2 * begin;
    double before = unit / RE(own[-2]), last = minors[0] = 1, least = 1;
    count = smt_min(MINORS, end - begin);
    for (smt_int k = 1; k <= count; k++) {
      minors[k] = fma(a, last, -square * before); /* in this order only one step waits */
      before = last, last = minors[k], least = last < least ? last : least;
    }
    if (!(least > 0)) return false;
#pragma omp simd
    for (smt_int k = 0; k < count; k++) {
      double pivot = unit * minors[k + 1] / minors[k];
      own[2 * k] = pivot, own[2 * k + 1] = below / pivot;
    }
    smt_big_multiply(determinant, unit < 0 && count % 2 != 0 ? -last : last);
    determinant->exponent += (double)count * ilogb(unit);
  }
  return true;
}

static SMT_SIMD bool NAME(extend)(factors *self, const void *t, smt_int begin, smt_int end) {
  if (self->hermitian && self->width == 1 && begin >= SHORT_HEAD)
    return NAME(divide_minors)(self, t, begin, end);
  return BY_WIDTH(eliminate, self, t, begin, end);
}

/* In a wider band each entry goes at once to all the rows that wait for it. b may be x. */
SMT_INLINE void NAME(down)(smt_int w, const factors *self, smt_int count, const T *b, T *x) {
  const T *column = self->head.data;
  T next = 0, after = 0;
  if (w > 2) memmove(x, b, (size_t)count * sizeof *x);
  for (smt_int k = 0; k < count; k++, column += self->head.rows) {
    T value = w > 2 ? x[k]
                    : (w == 2 && k > 1 ? b[k] - MUL(column[2 - 2 * self->head.rows], after) : b[k]);
    if (w <= 2 && k > 0) value -= MUL(column[1 - self->head.rows], next);
    x[k] = value, after = next, next = value;
    for (smt_int i = 1, reach = smt_min(w, count - 1 - k); w > 2 && i <= reach; i++)
      x[k + i] -= MUL(column[i], value);
  }
}

static SMT_SIMD void NAME(sweep_down)(const factors *self, smt_int count, const void *b, void *x) {
  BY_WIDTH(down, self, count, b, x);
}

SMT_INLINE void NAME(up)(smt_int w, const factors *self, smt_int count, smt_int n, T *x) {
  T next = count < n ? x[count] : 0, after = count + 1 < n ? x[count + 1] : 0;
  bool hermitian = self->hermitian;
  for (smt_int k = count - 1; k >= 0; k--) {
    const T *column = (const T *)self->head.data + k * self->head.rows;
    double re = 0, im = 0;
    smt_int reach = smt_min(w, n - 1 - k);
    T value = IM(column[0]) == 0 ? x[k] / RE(column[0]) : MUL(x[k], NAME(reciprocal)(column[0]));
    if (w > 2) {
#pragma omp simd reduction(+ : re, im)
      for (smt_int i = 3; i <= reach; i++) {
        T term = MUL(NAME(beside)(w, hermitian, column, i), x[k + i]);
        re += RE(term), im += IM(term);
      }
      value -= MAKE(re, im);
    }
    if (w > 1) value -= MUL(NAME(beside)(w, hermitian, column, 2), after);
    value -= MUL(NAME(beside)(w, hermitian, column, 1), next);
    x[k] = value, after = next, next = value;
  }
}

static SMT_SIMD void NAME(sweep_up)(const factors *self, smt_int count, smt_int n, void *x) {
  BY_WIDTH(up, self, count, n, x);
}
#undef BY_WIDTH
