/* The cache of transforms, the choice of their lengths, and what all of them share. */
#include "fft/transform.h"

#include "core/threads.h"

#define SMT_TEMPLATE "fft/pointwise.inc"
#define SMT_COMPLEX_ONLY
#include "core/each_type.h"

/* Odd parts of the lengths worth using, with the time per point of FFTW's estimated plans relative
 * to a power of two. */
static const struct {
  int odd;
  double cost;
} odd_parts[] = {{1, 1.0}, {3, 1.15}, {5, 1.1}, {7, 1.2}, {9, 1.25}, {15, 1.25}, {25, 1.2}};

/* Past this length FFTW's estimated plans lose to a blocked transform of twice the length. */
static const smt_int longest_fast_cyclic = 1 << 17;

/* Up to this length threads do better with a transform each than sharing the passes of one. */
static const smt_int longest_per_thread = 1 << 16;

smt_int smt_fast_length(smt_int least) {
  smt_int best = 0;
  double best_cost = INFINITY;
  for (int k = 0; k < SMT_COUNT(odd_parts); k++) {
    smt_int length = 2 * (smt_int)odd_parts[k].odd;
    while (length < least) length *= 2;
    double cost = (double)length * odd_parts[k].cost;
    if (cost < best_cost) best = length, best_cost = cost;
  }
  return best;
}

smt_int smt_smooth_length(smt_int least) {
  while (!smt_is_smooth_length(least)) least++;
  return least;
}

bool smt_is_fast_length(smt_int length) {
  return length <= longest_fast_cyclic && smt_is_smooth_length(length);
}

bool smt_is_smooth_length(smt_int length) {
  if (length < 2 || length % 2 != 0) return false;
  for (smt_int prime = 2; prime <= 7; prime++)
    while (length % prime == 0) length /= prime;
  return length == 1;
}

double smt_transform_work(smt_int length) { return 200 + (double)length * log2((double)length); }

static void destroy_transform(void *object) {
  smt_transform *transform = object;
  smt_release(transform->inner);
  smt_release(transform->plan);
  smt_release(transform->column_plan);
  smt_release(transform->weights.data);
  smt_release(transform->twiddles.data);
}

static void move_to_front(smt_context *context, int slot, smt_transform *transform) {
  memmove(context->plans + 1, context->plans, (size_t)slot * sizeof(void *));
  context->plans[0] = transform;
}

static smt_status find_transform(smt_context *context, smt_type type, smt_grid grid, bool skew,
                                 smt_transform **result) {
  bool measured = context->settings.measure_plans;
  for (int slot = 0; slot < SMT_CACHED_PLANS && context->plans[slot]; slot++) {
    smt_transform *known = context->plans[slot];
    if (known->type == type && known->grid.rows == grid.rows && known->grid.cols == grid.cols &&
        known->skew == skew && known->measured == measured) {
      move_to_front(context, slot, known);
      *result = smt_retain(known);
      return SMT_OK;
    }
  }
  SMT_TRY(smt_require_memory(context, (double)grid.rows * (double)grid.cols *
                                          (double)smt_element_size(type)));
  SMT_OBJECT(smt_transform, transform, context, destroy_transform);
  *transform = (smt_transform){.type = type,
                               .grid = grid,
                               .skew = skew,
                               .measured = measured,
                               .length = grid.rows * grid.cols,
                               .pieces = 1};
  SMT_TRY(skew ? smt_skew_setup(context, transform) : smt_cyclic_setup(context, transform));
  if (!context->heap.abandoned) { /* or the cache would keep the context alive for ever */
    smt_release(context->plans[SMT_CACHED_PLANS - 1]);
    move_to_front(context, SMT_CACHED_PLANS - 1, smt_retain(transform));
  }
  *result = smt_retain(transform);
  return SMT_OK;
}

smt_status smt_skew_transform(smt_context *context, smt_type type, smt_int length,
                              smt_transform **result) {
  return find_transform(context, type, (smt_grid){length, 1}, true, result);
}

smt_status smt_cyclic_transform(smt_context *context, smt_type type, smt_grid grid,
                                smt_transform **result) {
  return find_transform(context, type, grid, false, result);
}

smt_status smt_spectra_new(smt_context *context, const smt_transform *transform, smt_int count,
                           smt_array *result) {
  return smt_array_new(context, smt_as_complex(transform->type), transform->points, count, result);
}

static void destroy_workspaces(void *object) {
  smt_workspaces *workspaces = object;
  for (int k = 0; k < workspaces->count; k++) {
    smt_release(workspaces->each[k].spectrum.data);
    smt_release(workspaces->each[k].buffers.data);
    smt_release(workspaces->each[k].scratch.data);
  }
}

smt_status smt_workspaces_new(smt_context *context, const smt_transform *transform, smt_int tasks,
                              smt_workspaces **result) {
  double work = 2 * smt_transform_work(transform->length);
  bool by_passes = transform->pieces > 1 && (tasks == 1 || transform->length > longest_per_thread);
  int count = by_passes ? 1 : smt_threads_for(context, tasks, work * (double)tasks);
  int threads = by_passes ? smt_threads_for(context, transform->pieces, work) : 1;
  SMT_LOCAL smt_workspaces *workspaces = smt_allocate_object(
      context, sizeof *workspaces + (size_t)count * sizeof(smt_workspace), destroy_workspaces);
  if (!workspaces) return SMT_NO_MEMORY;
  workspaces->count = count;
  for (int k = 0; k < count; k++) {
    smt_workspace *workspace = &workspaces->each[k];
    workspace->transform = transform;
    workspace->threads = threads;
    SMT_TRY(smt_spectra_new(context, transform, 1, &workspace->spectrum));
    SMT_TRY(smt_array_new(context, workspace->spectrum.type, transform->buffer_points, threads,
                          &workspace->buffers));
    if (transform->scratch_points > 0)
      SMT_TRY(smt_array_new(context, workspace->spectrum.type, transform->scratch_points, 1,
                            &workspace->scratch));
  }
  *result = smt_retain(workspaces);
  return SMT_OK;
}

void smt_forward(const smt_workspace *workspace, smt_window in, smt_array spectrum) {
  workspace->transform->run(workspace, &(smt_trip){.in = &in, .spectrum = spectrum});
}

void smt_backward(const smt_workspace *workspace, smt_array spectrum, smt_window out) {
  workspace->transform->run(workspace, &(smt_trip){.spectrum = spectrum, .out = &out});
}

void smt_filter(const smt_workspace *workspace, smt_window in, smt_array filter, bool conjugate,
                smt_window out) {
  smt_trip trip = {&in, workspace->spectrum, filter.data, conjugate, &out};
  workspace->transform->run(workspace, &trip);
}

void smt_spectrum_product(smt_term a, smt_array x, smt_array out) {
  (smt_is_single(x.type) ? product_c : product_z)(a, x, out);
}

void smt_apply_filter(const smt_trip *trip, smt_int first, smt_array points) {
  smt_array filter = {points.type, 0, 1, (void *)trip->filter};
  smt_spectrum_product((smt_term){smt_slice(filter, first, points.rows), trip->conjugate}, points,
                       points);
}

void smt_spectrum_sum(double scale, smt_term a, smt_array x, smt_term b, smt_array y,
                      smt_array out) {
  (smt_is_single(x.type) ? sum_c : sum_z)(scale, a, x, b, y, out);
}

void smt_embed(const smt_workspace *workspace, smt_array diagonals, smt_int lowest,
               smt_array spectrum) {
  const smt_transform *transform = workspace->transform;
  smt_int length = transform->length, above = -lowest, rest = smt_length(diagonals) - above;
  smt_array wrapped = {transform->type, length, 1, workspace->spectrum.data};
  double scale = 1 / transform->gain;
  smt_combine(scale, smt_slice(diagonals, above, rest), 0, smt_slice(wrapped, 0, rest));
  smt_zero(smt_slice(wrapped, rest, length - rest - above));
  smt_combine(transform->skew ? -scale : scale, smt_slice(diagonals, 0, above), 0,
              smt_slice(wrapped, length - above, above));
  smt_forward(workspace, (smt_window){wrapped, 0}, spectrum);
}
