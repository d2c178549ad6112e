#include "core/random.h"

#include "core/context.h"

static uint64_t scramble(uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31);
}

void smt_seed(smt_context *context, uint64_t seed) { context->generator.state = scramble(seed); }

double smt_uniform(smt_generator *generator) {
  generator->state += 0x9e3779b97f4a7c15U;
  return ((double)(scramble(generator->state) >> 12) + 0.5) * 0x1p-52;
}

/* Marsaglia's polar method. */
double smt_normal(smt_generator *generator) {
  for (;;) {
    double u = 2 * smt_uniform(generator) - 1, v = 2 * smt_uniform(generator) - 1;
    double radius2 = u * u + v * v;
    if (radius2 < 1) return u * sqrt(-2 * log(radius2) / radius2);
  }
}
