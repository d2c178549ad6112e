/* Real cyclic convolution. z^n - 1 is (z^(n/2) + 1)(z^(n/2) - 1), so the difference of the two
 * halves takes a skew transform and their sum a cyclic one, which halves again. The last sum is
 * short, and is taken as complex. A grid halves along its last axis. */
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

#define SMT_TEMPLATE "fft/fused/halving.inc"
#define SMT_REAL_ONLY
#include "core/each_type.h"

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
  bool whole = job->window->values.rows == n;
  void *inner = smt_address(job->signal, left),
       *outer = whole ? smt_address(job->window->values, left) : inner;
  void *from = job->backward ? inner : outer, *to = job->backward ? outer : inner;
  (void)thread;
  for (smt_int first = left; !whole && !job->backward && first < n; first += width)
    copy_run(job, first, count);
  if (smt_is_single(job->signal.type))
    fold_run_s(job->plan->count, job->backward, width, count, from, to);
  else
    fold_run_d(job->plan->count, job->backward, width, count, from, to);
  for (smt_int first = left; !whole && job->backward && first < n; first += width)
    copy_run(job, first, count);
}

static const void *offset_by(const void *spectrum, smt_int points, smt_type type) {
  return spectrum ? (const char *)spectrum + (size_t)points * smt_element_size(type) : NULL;
}

/* The trip of one part, whose spectrum starts at point `first`. Where that is only scratch, all
 * parts use the same, which then stays in cache. */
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
                  smt_slice(trip->spectrum, trip->in && trip->out ? 0 : first, part->points),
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
  if (trip->out && trip->out->values.rows == n && (!trip->in || trip->in->values.rows == n))
    signal = trip->out->values; /* one array less to keep in cache */
  if (trip->in)
    smt_run_tasks(workspace->threads, smt_divide_up(last, RUN), fold_columns,
                  &(folding){plan, trip->in, signal, false});
  for (int k = 0; k <= plan->count; first += plan->parts[k++]->points) {
    smt_int length = plan->parts[k]->length;
    run_part(workspace, plan->parts[k], trip, first,
             smt_slice(signal, k < plan->count ? length : 0, length));
  }
  if (!trip->out) return;
  smt_run_tasks(workspace->threads, smt_divide_up(last, RUN), fold_columns,
                &(folding){plan, trip->out, signal, true});
}

/* Halves the last axis, if a skew transform can then fold it. */
static bool halve(smt_grid *grid) {
  smt_axes axes = smt_axes_of(*grid);
  smt_int *last = axes.sizes + axes.count - 1;
  if (smt_volume(axes) / 2 < SHORTEST_HALF ||
      (axes.count > 1 ? *last % 4 != 0 : !smt_is_fused_length(*last / 2)))
    return false;
  *last /= 2;
  return *grid = smt_grid_of(axes), true;
}

smt_status smt_halving_transform_new(smt_context *context, smt_transform_key key,
                                     const smt_fused_kernel *kernel, smt_transform **result) {
  SMT_OBJECT(halving, self, context, destroy_halving);
  self->base = smt_transform_base(key, run_halving);
  smt_grid grid = key.grid;
  while (self->count < MOST_HALVINGS && halve(&grid))
    SMT_TRY(smt_fused_transform_new(context, (smt_transform_key){key.type, grid, SMT_SKEW, false},
                                    kernel, self->parts + self->count++));
  SMT_TRY(smt_fused_transform_new(
      context, (smt_transform_key){smt_as_complex(key.type), grid, SMT_CYCLIC, false}, kernel,
      self->parts + self->count));
  for (int k = 0; k <= self->count; k++) self->base.points += self->parts[k]->points;
  self->base.used = self->base.points, self->base.lanes = kernel->lanes;
  self->base.gain = (double)self->base.length / 2, self->base.pieces = self->parts[0]->pieces;
  self->base.scratch_points = self->base.length / 2;
  return smt_give_transform(&self->base, result);
}
