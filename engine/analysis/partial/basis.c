#include "analysis/partial/basis.h"

#include "core/threads.h"

enum { RUN = 4096, STRIP = 32, MOST_PASSES = 4 };

typedef struct pass {
  smt_array basis, w;
  smt_complex *overlaps; /* of each run with each column, and last the run's own square */
  const smt_complex *sums;
} pass;

static smt_array run_of(smt_array x, smt_int col, smt_int run) {
  return smt_slice(x, col * x.rows + run * RUN, smt_min(RUN, x.rows - run * RUN));
}

static void find_overlaps(const void *argument, smt_int run, int thread) {
  const pass *job = argument;
  smt_array w = run_of(job->w, 0, run);
  smt_complex *overlaps = job->overlaps + run * (job->basis.cols + 1);
  for (smt_int j = 0; j < job->basis.cols; j++)
    overlaps[j] = smt_dot(run_of(job->basis, j, run), w);
  overlaps[job->basis.cols] = smt_dot(smt_parts(w), smt_parts(w)), (void)thread;
}

/* The last of the sums is the scale of the result. */
static void remove_overlaps(const void *argument, smt_int run, int thread) {
  const pass *job = argument;
  smt_array w = run_of(job->w, 0, run);
  for (smt_int j = 0; j < job->basis.cols; j++)
    if (job->sums[j] != 0) smt_axpy(-job->sums[j], run_of(job->basis, j, run), w);
  smt_scale(job->sums[job->basis.cols], w), (void)thread;
}

/* Classical Gram-Schmidt, repeated while a pass removes most of w (Daniel, Gragg, Kaufman and
 * Stewart). Overlaps at the level of rounding stay, which spares reading their columns again. */
smt_status smt_orthonormalize(smt_context *context, smt_array basis, smt_array w,
                              smt_remainder *result) {
  smt_int runs = smt_divide_up(w.rows, RUN), count = basis.cols;
  SMT_SCRATCH(smt_complex, sums, context, (runs + 1) * (count + 1));
  pass job = {basis, w, sums + count + 1, sums};
  double work = (double)w.rows * (double)(count + 1);
  int threads = smt_threads_for(context, runs, work);
  *result = (smt_remainder){0, 1};
  for (int turn = 0; turn < MOST_PASSES; turn++) {
    smt_run_tasks(threads, runs, find_overlaps, &job);
    memset(sums, 0, (size_t)(count + 1) * sizeof *sums);
    for (smt_int run = 0; run < runs; run++)
      for (smt_int j = 0; j <= count; j++) sums[j] += job.overlaps[run * (count + 1) + j];
    double square = creal(sums[count]), inside = 0;
    if (!isfinite(square))
      return SMT_FAIL(context, SMT_NOT_FINITE, "a product is not finite: it holds NaN or infinity");
    if (square < DBL_MIN) break;
    for (smt_int j = 0; j < count; j++) {
      inside += smt_abs2(sums[j]);
      if (smt_abs2(sums[j]) <= 16 * DBL_EPSILON * DBL_EPSILON * square) sums[j] = 0;
    }
    bool done = inside <= square / 2;
    double length = sqrt(done ? square - inside : square);
    if (turn == 0) result->removed = sqrt(inside);
    result->length *= length, sums[count] = 1 / length;
    smt_run_tasks(threads, runs, remove_overlaps, &job);
    if (done) return smt_report_same(context, "lanczos", 4 * work);
  }
  result->length = 0;
  return SMT_OK;
}

typedef struct recombination {
  smt_array basis, weights, strips;
} recombination;

static SMT_SIMD void recombine_run(const void *argument, smt_int run, int thread) {
  const recombination *job = argument;
  smt_int rows = job->basis.rows, count = job->basis.cols;
  double *basis = job->basis.data, *strip = smt_column(job->strips, thread).data;
  const double *weights = job->weights.data;
  for (smt_int top = run * RUN; top < smt_min(rows, (run + 1) * RUN); top += STRIP) {
    size_t bytes = (size_t)smt_min(STRIP, rows - top) * sizeof *basis;
    for (smt_int j = 0; j < count; j++) memcpy(strip + j * STRIP, basis + top + j * rows, bytes);
    for (smt_int k = 0; k < job->weights.cols; k++) {
      double sum[STRIP] = {0};
      for (smt_int j = 0; j < count; j++) {
        SMT_UNROLL(32)
        for (int i = 0; i < STRIP; i++) sum[i] += weights[j + k * count] * strip[j * STRIP + i];
      }
      memcpy(basis + top + k * rows, sum, bytes);
    }
  }
}

smt_status smt_recombine(smt_context *context, smt_array basis, smt_array weights) {
  basis = smt_parts(basis);
  smt_int runs = smt_divide_up(basis.rows, RUN);
  double work = (double)smt_length(basis) * (double)weights.cols;
  int threads = smt_threads_for(context, runs, work);
  SMT_ARRAY(strips, context, SMT_DOUBLE, STRIP * basis.cols, threads);
  smt_zero(strips);
  smt_run_tasks(threads, runs, recombine_run, &(recombination){basis, weights, strips});
  return smt_report_same(context, "lanczos", work);
}
