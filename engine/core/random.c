#include "core/random.h"

#include "core/context.h"
#include "core/threads.h"

enum { NORMAL_RUN = 4096 };

typedef struct normal_job {
  uint64_t seed;
  smt_int count;
  double *values;
} normal_job;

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

/* Marsaglia's polar method gives two at a time. Each run has a stream of its own. */
static void fill_run(const void *argument, smt_int index, int thread) {
  const normal_job *job = argument;
  smt_generator generator = {scramble(job->seed + (uint64_t)index)};
  for (smt_int i = index * NORMAL_RUN, end = smt_min(job->count, i + NORMAL_RUN); i < end;) {
    double u = 2 * smt_uniform(&generator) - 1, v = 2 * smt_uniform(&generator) - 1,
           radius2 = u * u + v * v;
    if (radius2 >= 1) continue;
    double scale = sqrt(-2 * log(radius2) / radius2);
    job->values[i++] = u * scale;
    if (i < end) job->values[i++] = v * scale;
  }
  (void)thread;
}

void smt_fill_normal(smt_context *context, smt_int count, double *values) {
  smt_uniform(&context->generator);
  smt_int runs = smt_divide_up(count, NORMAL_RUN);
  smt_run_tasks(smt_threads_for(context, runs, 50 * (double)count), runs, fill_run,
                &(normal_job){scramble(context->generator.state), count, values});
}

/* The same method, one at a time. */
double smt_normal(smt_generator *generator) {
  for (;;) {
    double u = 2 * smt_uniform(generator) - 1, v = 2 * smt_uniform(generator) - 1;
    double radius2 = u * u + v * v;
    if (radius2 < 1) return u * sqrt(-2 * log(radius2) / radius2);
  }
}
