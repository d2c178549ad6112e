SMT_INLINE void NAME(run_group)(int count, const T *given, T *state, smt_int length, T *x) {
  T c[GROUP][COEFFICIENTS], first[GROUP], second[GROUP];
  SMT_UNROLL(4)
  for (smt_int s = 0; s < count; s++) {
    memcpy(c[s], given + COEFFICIENTS * s, sizeof c[s]);
    first[s] = state[2 * s], second[s] = state[2 * s + 1];
  }
  for (smt_int i = 0; i < length; i++) {
    T in = x[i];
    SMT_UNROLL(4)
    for (int s = 0; s < count; s++) {
      T out = first[s] + MUL(c[s][0], in);
      first[s] = second[s] + MUL(c[s][1], in) - MUL(c[s][3], out);
      second[s] = MUL(c[s][2], in) - MUL(c[s][4], out);
      in = out;
    }
    x[i] = in;
  }
  SMT_UNROLL(4)
  for (smt_int s = 0; s < count; s++) state[2 * s] = first[s], state[2 * s + 1] = second[s];
}

static SMT_SIMD void NAME(run_biquads)(smt_int count, const void *biquads, void *states,
                                       smt_int length, void *x) {
  const T *c = biquads;
  for (T *state = states; count > 0;
       count -= GROUP, c += (smt_int)GROUP * COEFFICIENTS, state += 2 * (smt_int)GROUP) {
    SMT_UNROLL(4)
    for (int size = 1; size <= GROUP; size++)
      if (size == smt_min(count, GROUP)) NAME(run_group)(size, c, state, length, x);
  }
}
