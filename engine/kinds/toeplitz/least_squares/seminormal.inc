/* One step on the four generators: plane rotations within the positive pair and within the negative
 * pair, then a hyperbolic one between their leaders, in the stable mixed form. */
static SMT_SIMD void NAME(rotate)(smt_int count, const rotations *step, void *const *generators) {
  T *restrict g1 = generators[0], *restrict g2 = generators[1];
  T *restrict g3 = generators[2], *restrict g4 = generators[3];
  const T c1 = (T)step->plus.c, s1 = (T)step->plus.s, c2 = (T)step->minus.c, s2 = (T)step->minus.s;
  const T rho = (T)step->rho;
  const double shrink = step->shrink, grow = 1 / shrink;
#pragma omp simd
  for (smt_int i = 0; i < count; i++) {
    T plus = MUL(CONJ(c1), g1[i]) + MUL(CONJ(s1), g2[i]);
    T minus = MUL(CONJ(c2), g3[i]) + MUL(CONJ(s2), g4[i]);
    g2[i] = MUL(c1, g2[i]) - MUL(s1, g1[i]);
    g4[i] = MUL(c2, g4[i]) - MUL(s2, g3[i]);
    plus = grow * (plus - MUL(CONJ(rho), minus));
    g1[i] = plus;
    g3[i] = shrink * minus - MUL(rho, plus);
  }
}
