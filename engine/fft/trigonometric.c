/* FFTW's own cosine and sine transforms are not vectorized. So a batch of real lines is gathered
 * side by side, and each two of them go through a complex FFT as one line. The cosine transforms
 * take one of the same length (Makhoul), and the others one of the extended sequence. */
#include "fft/trigonometric.h"

#include "core/threads.h"
#include "fft/plan.h"

enum { BATCH = 8, LONGEST_BATCHED = 1 << 14 };

typedef struct lines {
  smt_transform base;
  smt_plan *plan;
  smt_complex *turns; /* exp(-i pi k / 2 n) / sqrt(2 n) */
} lines;
SMT_DESTRUCTOR(destroy_lines, lines, self->plan, self->turns);

smt_status smt_lines_new(smt_context *context, smt_transform_key key, smt_transform **result) {
  smt_int n = key.grid.rows;
  SMT_OBJECT(lines, self, context, destroy_lines);
  self->base = smt_transform_base(key, NULL);
  SMT_TRY(smt_plan_new(context, (smt_plan_shape){SMT_COMPLEX, n, 1, key.grid.cols}, &self->plan));
  if (!(self->turns = smt_allocate(context, n, sizeof *self->turns))) return SMT_NO_MEMORY;
  for (smt_int k = 0; k < n; k++)
    self->turns[k] = smt_root_of_unity(-k, 4 * n) / sqrt(2 * (double)n);
  return smt_give_transform(&self->base, result);
}

/* The array is `inner` x n x anything, as real numbers. */
typedef struct pass {
  const lines *plan;
  smt_trigonometric which;
  smt_int inner, n, count; /* of lines */
  const double *x;
  double *y;
  smt_array buffers;
} pass;

/* Where entry k of a line stands in the sequence that is transformed, or comes back. */
static smt_int place_of(const pass *job, bool reordered, smt_int k) {
  return !reordered ? k : k % 2 == 0 ? k / 2 : job->n - 1 - k / 2;
}

/* out = a x + b y, on `width` real numbers that pair up as complex ones. */
SMT_INLINE void mix(smt_int width, smt_complex a, const double *x, smt_complex b, const double *y,
                    double *out) {
#pragma omp simd
  for (smt_int i = 0; i < width; i += 2) {
    out[i] = creal(a) * x[i] - cimag(a) * x[i + 1] + creal(b) * y[i] - cimag(b) * y[i + 1];
    out[i + 1] = creal(a) * x[i + 1] + cimag(a) * x[i] + creal(b) * y[i + 1] + cimag(b) * y[i];
  }
}

/* Transforms the rows of `width` numbers in a, and returns where the result starts: in a or in b.
 */
SMT_INLINE const double *transform_rows(const pass *job, smt_int width, double *a, double *b) {
  const lines *self = job->plan;
  smt_int n = job->n, length = self->base.key.grid.rows;
  if (job->which == SMT_COSINE_BACK) {
    mix(width, 1 / sqrt((double)n), a, 0, a, b);
    for (smt_int k = 1; k < n; k++)
      mix(width, conj(self->turns[k]), a + k * width, smt_mul(-I, conj(self->turns[k])),
          a + (n - k) * width, b + k * width);
    return smt_plan_backward(self->plan, b, a), a;
  }
  if (job->which == SMT_SINE)
    memset(a, 0, (size_t)width * sizeof *a),
        memset(a + (n + 1) * width, 0, (size_t)width * sizeof *a);
  for (smt_int k = 1; job->which != SMT_COSINE && 2 * k < length; k++)
    for (smt_int i = 0; i < width; i++)
      a[(length - k) * width + i] = (job->which == SMT_SINE ? -1 : 1) * a[k * width + i];
  smt_plan_forward(self->plan, a, b);
  if (job->which == SMT_EVEN) return b;
  smt_complex sine_scale = I / sqrt((double)length);
  for (smt_int k = 0; k < n; k++) {
    if (job->which == SMT_SINE)
      mix(width, sine_scale, b + (k + 1) * width, 0, b, a + k * width);
    else if (k == 0)
      mix(width, 1 / sqrt((double)n), b, 0, b, a);
    else
      mix(width, self->turns[k], b + k * width, conj(self->turns[k]), b + (n - k) * width,
          a + k * width);
  }
  return a;
}

SMT_INLINE void run_batch(const pass *job, smt_int width, smt_int first, double *a, double *b) {
  smt_int count = smt_min(width, job->count - first), n = job->n, step = job->inner,
          starts[2 * BATCH];
  for (smt_int i = 0; i < width; i++) { /* spare lanes repeat the last line */
    smt_int line = first + smt_min(i, count - 1);
    starts[i] = line % step + line / step * step * n;
  }
  bool together = starts[width - 1] - starts[0] == width - 1 && count == width;
  for (smt_int k = 0; k < n; k++) {
    double *row =
        a + (place_of(job, job->which == SMT_COSINE, k) + (job->which == SMT_SINE)) * width;
    if (together) memcpy(row, job->x + starts[0] + k * step, (size_t)width * sizeof *row);
    for (smt_int i = 0; !together && i < width; i++) row[i] = job->x[starts[i] + k * step];
  }
  const double *done = transform_rows(job, width, a, b);
  for (smt_int k = 0; k < n; k++) {
    const double *row = done + place_of(job, job->which == SMT_COSINE_BACK, k) * width;
    if (together) memcpy(job->y + starts[0] + k * step, row, (size_t)width * sizeof *row);
    for (smt_int i = 0; !together && i < count; i++) job->y[starts[i] + k * step] = row[i];
  }
}

static SMT_SIMD void run_task(const void *argument, smt_int index, int thread) {
  const pass *job = argument;
  double *a = smt_column(job->buffers, 2 * (smt_int)thread).data, *b = a + 2 * job->buffers.rows;
  if (job->plan->base.key.grid.cols == BATCH)
    run_batch(job, 2 * (smt_int)BATCH, 2 * index * BATCH, a, b);
  else
    run_batch(job, 2, 2 * index, a, b);
}

static smt_status run_pass(smt_context *context, pass job) {
  smt_int length = job.which == SMT_SINE   ? 2 * job.n + 2
                   : job.which == SMT_EVEN ? 2 * job.n - 2
                                           : job.n,
          batch = job.count >= BATCH && length <= LONGEST_BATCHED ? BATCH : 1,
          tasks = smt_divide_up(job.count, 2 * batch);
  double work = (double)job.count * smt_transform_work(length);
  int threads = smt_threads_for(context, tasks, work);
  SMT_LOCAL smt_transform *plan = NULL;
  SMT_TRY(smt_find_transform(context, SMT_LINES, SMT_COMPLEX, (smt_grid){length, batch}, &plan));
  SMT_ARRAY(buffers, context, SMT_COMPLEX, smt_divide_up(length * batch, 8) * 8,
            2 * (smt_int)threads);
  job.plan = (const lines *)plan, job.buffers = buffers;
  smt_run_tasks(threads, tasks, run_task, &job);
  return smt_report_same(context, "fft", work);
}

smt_status smt_trigonometric_transform(smt_context *context, smt_trigonometric which, smt_axes axes,
                                       smt_array x, smt_array y) {
  for (smt_int j = 0, panel; j < x.cols; j += panel) {
    panel = smt_min(x.cols - j, 1 + (1 << 20) / x.rows);
    smt_array from = smt_columns(x, j, panel), to = smt_columns(y, j, panel);
    if (from.type != to.type || x.rows == 1) smt_transfer(from, to), from = to;
    smt_int inner = smt_is_complex(y.type) ? 2 : 1, total = inner * smt_length(to);
    for (const smt_int *n = axes.sizes; n < axes.sizes + axes.count; inner *= *n++) {
      if (*n == 1) continue;
      SMT_TRY(run_pass(context, (pass){NULL, which, inner, *n, total / *n, from.data, to.data}));
      from = to;
    }
  }
  return SMT_OK;
}
