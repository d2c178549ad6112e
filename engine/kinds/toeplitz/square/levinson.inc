/* One step on `count` coefficients: p -= rho f, then f -= alpha p. In the same pass, the next
 * step's products: of `above` with p, and of `below` with f. */
static SMT_SIMD products NAME(step)(smt_int count, smt_complex rho, smt_complex alpha,
                                    void *forward, void *backward, const void *above,
                                    const void *below) {
  T *restrict f = forward, *restrict p = backward;
  const T *up = above, *down = below, r = (T)rho, a = (T)alpha;
  double p_re[SMT_LANES] = {0}, p_im[SMT_LANES] = {0}, f_re[SMT_LANES] = {0}, f_im[SMT_LANES] = {0};
#define UPDATE(j, lane)                                                                            \
  do {                                                                                             \
    T new_p = p[j] - MUL(r, f[j]), new_f = f[j] - MUL(a, new_p);                                   \
    T with_p = MUL(up[j], new_p), with_f = MUL(down[j], new_f);                                    \
    p[j] = new_p, f[j] = new_f;                                                                    \
    p_re[lane] += RE(with_p), f_re[lane] += RE(with_f);                                            \
    if (IS_COMPLEX) p_im[lane] += IM(with_p), f_im[lane] += IM(with_f);                            \
  } while (0)
  smt_int first = 0;
  for (; first + SMT_LANES <= count; first += SMT_LANES) {
#pragma omp simd
    for (int lane = 0; lane < SMT_LANES; lane++) UPDATE(first + lane, lane);
  }
  for (int lane = 0; first + lane < count; lane++) UPDATE(first + lane, lane);
#undef UPDATE
  return (products){SMT_MAKE(smt_lane_sum(p_re), IS_COMPLEX ? smt_lane_sum(p_im) : 0),
                    SMT_MAKE(smt_lane_sum(f_re), IS_COMPLEX ? smt_lane_sum(f_im) : 0)};
}
