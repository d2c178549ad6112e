/* Real cyclic convolution. z^n - 1 is (z^(n/2) + 1)(z^(n/2) - 1), so the difference of the two
 * halves takes a skew transform and their sum a cyclic one, which halves again. The last sum is
 * short, and is taken as complex. */
#include "core/threads.h"
#include "fft/fused/kernel.h"

/* Each further halving saves half as much as the one before. */
enum { MOST_HALVINGS = 3, SHORTEST_HALF = 256, RUN = 1024 };

typedef struct halving {
  smt_transform base;
  int count;
  smt_transform *parts[MOST_HALVINGS + 1]; /* the skew ones, longest first, then the cyclic one */
} halving;

static void destroy_halving(void *object) {
  for (int k = 0; k <= MOST_HALVINGS; k++) smt_release(((halving *)object)->parts[k]);
}

#define SUM_AND_DIFFERENCE(name, real)                                                             \
  static SMT_SIMD void name(smt_int count, real *restrict low, real *restrict high) {              \
    for (smt_int i = 0; i < count; i++) {                                                          \
      real first = low[i];                                                                         \
      low[i] = first + high[i], high[i] = first - high[i];                                         \
    }                                                                                              \
  }
SUM_AND_DIFFERENCE(fold_double, double)
SUM_AND_DIFFERENCE(fold_single, float)

/* The signal as 2^count rows, of which a task takes a run of columns. */
typedef struct folding {
  const halving *plan;
  const smt_window *window;
  smt_array signal;
  bool backward;
} folding;

static void copy_run(const folding *job, smt_int first, smt_int count) {
  smt_int begin = smt_max(first, job->window->first);
  smt_int end = smt_min(first + count, job->window->first + job->window->values.rows);
  if (!job->backward && end - begin < count) smt_zero(smt_slice(job->signal, first, count));
  if (begin >= end) return;
  smt_array outer = smt_slice(job->window->values, begin - job->window->first, end - begin);
  smt_array inner = smt_slice(job->signal, begin, end - begin);
  smt_transfer(job->backward ? inner : outer, job->backward ? outer : inner);
}

static void fold_columns(const void *argument, smt_int index, int thread) {
  const folding *job = argument;
  smt_int n = job->signal.rows, width = n >> job->plan->count, left = index * RUN,
          count = smt_min(RUN, width - left);
  (void)thread;
  for (smt_int first = left; !job->backward && first < n; first += width)
    copy_run(job, first, count);
  for (int step = 0; step < job->plan->count; step++) {
    smt_int half = job->backward ? width << step : n >> (step + 1);
    for (smt_int first = left; first < half; first += width) {
      void *low = smt_address(job->signal, first), *high = smt_address(job->signal, first + half);
      if (smt_is_single(job->signal.type))
        fold_single(count, low, high);
      else
        fold_double(count, low, high);
    }
  }
  for (smt_int first = left; job->backward && first < n; first += width)
    copy_run(job, first, count);
}

static const void *offset_by(const void *spectrum, smt_int points, smt_type type) {
  return spectrum ? (const char *)spectrum + (size_t)points * smt_element_size(type) : NULL;
}

/* The trip of one part, whose spectrum starts at point `first`. */
static void run_part(const smt_workspace *workspace, const smt_transform *part,
                     const smt_trip *trip, smt_int first, smt_array signal) {
  smt_type type = trip->spectrum.type;
  smt_window window = {signal, 0};
  smt_sum sum = trip->sum ? *trip->sum : (smt_sum){0};
  for (smt_term *term = sum.terms; term < sum.terms + sum.count; term++)
    term->factor = offset_by(term->factor, first, type),
    term->values = offset_by(term->values, first, type);
  smt_trip own = {trip->in ? &window : NULL,
                  trip->sum ? &sum : NULL,
                  smt_slice(trip->spectrum, first, part->points),
                  offset_by(trip->filter, first, type),
                  trip->conjugate,
                  trip->out ? &window : NULL};
  part->run(
      &(smt_workspace){.transform = part, .threads = smt_is_shared(part) ? workspace->threads : 1},
      &own);
}

static void run_halving(const smt_workspace *workspace, const smt_trip *trip) {
  const halving *plan = (const halving *)workspace->transform;
  smt_int n = plan->base.length, last = n >> plan->count, first = 0;
  smt_array signal = {plan->base.key.type, n, 1, workspace->scratch.data};
  if (trip->in)
    smt_run_tasks(workspace->threads, smt_divide_up(last, RUN), fold_columns,
                  &(folding){plan, trip->in, signal, false});
  for (int k = 0; k <= plan->count; first += plan->parts[k++]->points) {
    smt_int length = plan->parts[k]->length;
    run_part(workspace, plan->parts[k], trip, first,
             smt_slice(signal, k < plan->count ? length : 0, length));
  }
  if (!trip->out) return;
  smt_scale(0.5, smt_slice(signal, 0, last)); /* a complex transform has twice the gain */
  smt_run_tasks(workspace->threads, smt_divide_up(last, RUN), fold_columns,
                &(folding){plan, trip->out, signal, true});
}

smt_status smt_halving_transform_new(smt_context *context, smt_transform_key key,
                                     const smt_fused_kernel *kernel, smt_transform **result) {
  SMT_OBJECT(halving, self, context, destroy_halving);
  self->base = smt_transform_base(key, run_halving);
  smt_int n = key.grid.rows;
  for (; self->count < MOST_HALVINGS && n / 2 >= SHORTEST_HALF && smt_is_fused_length(n / 2);
       n /= 2)
    SMT_TRY(smt_fused_transform_new(context,
                                    (smt_transform_key){key.type, {n / 2, 1}, SMT_SKEW, false},
                                    kernel, self->parts + self->count++));
  SMT_TRY(smt_fused_transform_new(
      context, (smt_transform_key){smt_as_complex(key.type), {n, 1}, SMT_CYCLIC, false}, kernel,
      self->parts + self->count));
  for (int k = 0; k <= self->count; k++) self->base.points += self->parts[k]->points;
  self->base.used = self->base.points, self->base.lanes = kernel->lanes;
  self->base.gain = (double)key.grid.rows / 2, self->base.pieces = self->parts[0]->pieces;
  self->base.scratch_points = key.grid.rows / 2;
  return smt_give_transform(&self->base, result);
}
