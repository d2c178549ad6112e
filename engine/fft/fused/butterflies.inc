/* A step of radix r takes a polynomial modulo z^(r n) - w^r, cut into r parts x(j) of n terms, to
 * its remainders modulo z^n - w u^k, where u = exp(2 pi i / r):
 *
 *     x(k) = sum over j of (w u^k)^j x(j).
 *
 * A backward step undoes that, times r. */

LOCAL POINTS NAME(plus)(POINTS a, POINTS b) { return (POINTS){a.re + b.re, a.im + b.im}; }
LOCAL POINTS NAME(minus)(POINTS a, POINTS b) { return (POINTS){a.re - b.re, a.im - b.im}; }

/* a + i b and a - i b */
LOCAL POINTS NAME(plus_i)(POINTS a, POINTS b) { return (POINTS){a.re - b.im, a.im + b.re}; }
LOCAL POINTS NAME(minus_i)(POINTS a, POINTS b) { return (POINTS){a.re + b.im, a.im - b.re}; }

LOCAL POINTS NAME(times)(POINTS w, POINTS x) {
  return (POINTS){w.re * x.re - w.im * x.im, w.re * x.im + w.im * x.re};
}
LOCAL POINTS NAME(conj_times)(POINTS w, POINTS x) {
  return (POINTS){w.re * x.re + w.im * x.im, w.re * x.im - w.im * x.re};
}

LOCAL POINTS NAME(scaled)(double factor, POINTS x) {
  return (POINTS){(REAL)factor * x.re, (REAL)factor * x.im};
}

/* (a, b) = (a + w b, a - w b), in six fused multiply-adds. */
LOCAL void NAME(forward2)(POINTS *a, POINTS *b, POINTS w) {
  POINTS sum = {a->re + w.re * b->re - w.im * b->im, a->im + w.re * b->im + w.im * b->re};
  *b = (POINTS){2 * a->re - sum.re, 2 * a->im - sum.im};
  *a = sum;
}

LOCAL void NAME(backward2)(POINTS *a, POINTS *b, POINTS w) {
  POINTS difference = NAME(minus)(*a, *b);
  *a = NAME(plus)(*a, *b);
  *b = NAME(conj_times)(w, difference);
}

/* w holds the twiddle's powers from the first on. */
LOCAL void NAME(forward4)(POINTS *x, smt_int stride, const POINTS *w) {
  POINTS a = x[0], b = NAME(times)(w[0], x[stride]), c = x[2 * stride], d = x[3 * stride];
  NAME(forward2)(&a, &c, w[1]);
  NAME(forward2)(&b, &d, w[2]);
  x[0] = NAME(plus)(a, b), x[2 * stride] = NAME(minus)(a, b);
  x[stride] = NAME(plus_i)(c, d), x[3 * stride] = NAME(minus_i)(c, d);
}

LOCAL void NAME(backward4)(POINTS *x, smt_int stride, const POINTS *w) {
  POINTS a = NAME(plus)(x[0], x[2 * stride]), c = NAME(minus)(x[0], x[2 * stride]);
  POINTS b = NAME(plus)(x[stride], x[3 * stride]), d = NAME(minus)(x[stride], x[3 * stride]);
  x[0] = NAME(plus)(a, b);
  x[2 * stride] = NAME(conj_times)(w[1], NAME(minus)(a, b));
  x[stride] = NAME(conj_times)(w[0], NAME(minus_i)(c, d));
  x[3 * stride] = NAME(conj_times)(w[2], NAME(plus_i)(c, d));
}

/* The sums for w = 1, with the conjugate of u if `sign` is -1. */
LOCAL void NAME(cyclic3)(POINTS *x, double sign) {
  POINTS sum = NAME(plus)(x[1], x[2]),
         odd = NAME(scaled)(sign * 0.86602540378443864676, NAME(minus)(x[1], x[2]));
  POINTS even = NAME(minus)(x[0], NAME(scaled)(0.5, sum));
  x[0] = NAME(plus)(x[0], sum);
  x[1] = NAME(plus_i)(even, odd), x[2] = NAME(minus_i)(even, odd);
}

LOCAL void NAME(cyclic5)(POINTS *x, double sign) {
  const double cos1 = 0.30901699437494742410, cos2 = -0.80901699437494742410;
  const double sin1 = sign * 0.95105651629515357212, sin2 = sign * 0.58778525229247312917;
  POINTS sum1 = NAME(plus)(x[1], x[4]), gap1 = NAME(minus)(x[1], x[4]);
  POINTS sum2 = NAME(plus)(x[2], x[3]), gap2 = NAME(minus)(x[2], x[3]);
  POINTS even1 = NAME(plus)(NAME(plus)(x[0], NAME(scaled)(cos1, sum1)), NAME(scaled)(cos2, sum2));
  POINTS even2 = NAME(plus)(NAME(plus)(x[0], NAME(scaled)(cos2, sum1)), NAME(scaled)(cos1, sum2));
  POINTS odd1 = NAME(plus)(NAME(scaled)(sin1, gap1), NAME(scaled)(sin2, gap2));
  POINTS odd2 = NAME(minus)(NAME(scaled)(sin2, gap1), NAME(scaled)(sin1, gap2));
  x[0] = NAME(plus)(x[0], NAME(plus)(sum1, sum2));
  x[1] = NAME(plus_i)(even1, odd1), x[4] = NAME(minus_i)(even1, odd1);
  x[2] = NAME(plus_i)(even2, odd2), x[3] = NAME(minus_i)(even2, odd2);
}

LOCAL void NAME(odd_butterfly)(int radix, bool backward, POINTS *column, smt_int stride,
                               const POINTS *w) {
  POINTS x[5] = {column[0]};
  SMT_UNROLL(4)
  for (int k = 1; k < radix; k++)
    x[k] = backward ? column[k * stride] : NAME(times)(w[k - 1], column[k * stride]);
  if (radix == 3)
    NAME(cyclic3)(x, backward ? -1 : 1);
  else
    NAME(cyclic5)(x, backward ? -1 : 1);
  column[0] = x[0];
  SMT_UNROLL(4)
  for (int k = 1; k < radix; k++)
    column[k * stride] = backward ? NAME(conj_times)(w[k - 1], x[k]) : x[k];
}

LOCAL void NAME(butterfly)(int radix, bool backward, POINTS *x, smt_int stride, const POINTS *w) {
  if (radix == 4 && backward) NAME(backward4)(x, stride, w);
  if (radix == 4 && !backward) NAME(forward4)(x, stride, w);
  if (radix == 2 && backward) NAME(backward2)(x, x + stride, *w);
  if (radix == 2 && !backward) NAME(forward2)(x, x + stride, *w);
  if (radix % 2 != 0) NAME(odd_butterfly)(radix, backward, x, stride, w);
}

/* With constant `radix`, `backward` and `parts`, this is one tight loop. */
LOCAL void NAME(columns)(int radix, bool backward, int parts, void *const *runs, POINTS *x,
                         smt_int stride, smt_int count, const REAL *twiddles) {
  POINTS w[4], column[5];
  VECTOR *re[5], *im[5];
  SMT_UNROLL(5)
  for (smt_int k = 0; k < radix; k++) {
    if (k > 0) w[k - 1] = (POINTS){SPLAT(twiddles[2 * k - 2]), SPLAT(twiddles[2 * k - 1])};
    re[k] = parts > 0 ? runs[2 * k] : NULL, im[k] = parts > 1 ? runs[2 * k + 1] : NULL;
  }
  for (smt_int j = 0; j < count; j++) {
    SMT_UNROLL(5)
    for (int k = 0; k < radix; k++)
      column[k] = backward || parts == 0 ? x[j + k * stride]
                                         : (POINTS){re[k][j], parts > 1 ? im[k][j] : (VECTOR){0}};
    NAME(butterfly)(radix, backward, column, 1, w);
    SMT_UNROLL(5)
    for (int k = 0; k < radix; k++)
      if (backward && parts == 1)
        re[k][j] = column[k].re;
      else if (backward && parts == 2)
        re[k][j] = column[k].re, im[k][j] = column[k].im;
      else
        x[j + k * stride].re = column[k].re, x[j + k * stride].im = column[k].im;
  }
}

LOCAL void NAME(any_step)(int radix, bool backward, int parts, void *const *runs, POINTS *x,
                          smt_int stride, smt_int count, const REAL *twiddles) {
  switch (backward ? -radix : radix) {
  case 2: NAME(columns)(2, false, parts, runs, x, stride, count, twiddles); break;
  case 3: NAME(columns)(3, false, parts, runs, x, stride, count, twiddles); break;
  case 4: NAME(columns)(4, false, parts, runs, x, stride, count, twiddles); break;
  case 5: NAME(columns)(5, false, parts, runs, x, stride, count, twiddles); break;
  case -2: NAME(columns)(2, true, parts, runs, x, stride, count, twiddles); break;
  case -3: NAME(columns)(3, true, parts, runs, x, stride, count, twiddles); break;
  case -4: NAME(columns)(4, true, parts, runs, x, stride, count, twiddles); break;
  default: NAME(columns)(5, true, parts, runs, x, stride, count, twiddles);
  }
}

static TARGET void NAME(step)(int radix, bool backward, void *vectors, smt_int stride,
                              smt_int count, const void *twiddles) {
  NAME(any_step)(radix, backward, 0, NULL, vectors, stride, count, twiddles);
}

static TARGET void NAME(outer_step)(int radix, bool backward, bool folded, void *const *runs,
                                    void *vectors, smt_int stride, smt_int count,
                                    const void *twiddles) {
  if (folded)
    NAME(any_step)(radix, backward, 2, runs, vectors, stride, count, twiddles);
  else
    NAME(any_step)(radix, backward, 1, runs, vectors, stride, count, twiddles);
}
