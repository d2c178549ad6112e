/* The cache of transforms, and what all of them share. */
#include "fft/transform.h"
#include "fft/trigonometric.h"

#include "core/threads.h"
#include "fft/fused/kernel.h"
#include "fft/ordered.h"

/* From this length threads gain by sharing one transform. */
static const smt_int shortest_shared = 1 << 14;
/* Up to this length threads do better with a transform each than sharing the passes of one. */
static const smt_int longest_per_thread = 1 << 16;

bool smt_is_shared(const smt_transform *transform) {
  return transform->pieces > 1 && transform->length >= shortest_shared;
}

static void move_to_front(smt_context *context, int slot, smt_transform *transform) {
  memmove(context->plans + 1, context->plans, (size_t)slot * sizeof(void *));
  context->plans[0] = transform;
}

static smt_status new_transform(smt_context *context, smt_transform_key key,
                                smt_transform **result) {
  if (key.algebra == SMT_LINES) return smt_lines_new(context, key, result);
  if (key.algebra == SMT_ORDERED || key.algebra == SMT_PRUNED)
    return smt_ordered_transform_new(context, key, result);
  bool halves = key.algebra == SMT_CYCLIC && !smt_is_complex(key.type);
  return (halves ? smt_halving_transform_new
                 : smt_fused_transform_new)(context, key, smt_best_kernel(key.type), result);
}

smt_status smt_find_transform(smt_context *context, smt_algebra algebra, smt_type type,
                              smt_grid grid, smt_transform **result) {
  if (grid.cols == 1 && grid.splits[0] > 0) grid = (smt_grid){grid.rows, 1};
  if (algebra == SMT_CYCLIC && !smt_is_fused_grid(grid, type)) algebra = SMT_PRUNED;
  if (algebra == SMT_PRUNED && !smt_goes_in_passes(grid)) algebra = SMT_ORDERED;
  smt_transform_key key = {type, grid, algebra, context->settings.measure_plans};
  for (int slot = 0; slot < SMT_CACHED_PLANS && context->plans[slot]; slot++) {
    smt_transform *known = context->plans[slot];
    if (known->key.type == type && smt_same_grid(&known->key.grid, &grid) &&
        known->key.algebra == algebra && known->key.measured == key.measured) {
      move_to_front(context, slot, known);
      return smt_give_transform(known, result);
    }
  }
  SMT_TRY(smt_require_memory(context, (double)grid.rows * (double)grid.cols *
                                          (double)smt_element_size(type)));
  SMT_LOCAL smt_transform *transform = NULL;
  SMT_TRY(new_transform(context, key, &transform));
  context->measured_plans += key.measured;
  if (!context->heap.abandoned) { /* or the cache would keep the context alive for ever */
    smt_release(context->plans[SMT_CACHED_PLANS - 1]);
    move_to_front(context, SMT_CACHED_PLANS - 1, smt_retain(transform));
  }
  return smt_give_transform(transform, result);
}

smt_status smt_spectra_new(smt_context *context, const smt_transform *transform, smt_int count,
                           smt_array *result) {
  return smt_array_new(context, smt_as_complex(transform->key.type), transform->points, count,
                       result);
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
  bool by_passes =
      smt_is_shared(transform) && (tasks == 1 || transform->length > longest_per_thread);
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
    if (transform->buffer_points > 0)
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
  smt_trip trip = {&in, NULL, workspace->spectrum, filter.data, conjugate, &out};
  workspace->transform->run(workspace, &trip);
}

void smt_backward_sum(const smt_workspace *workspace, smt_sum sum, smt_window out) {
  workspace->transform->run(workspace,
                            &(smt_trip){.sum = &sum, .spectrum = workspace->spectrum, .out = &out});
}

void smt_embed(const smt_workspace *workspace, smt_array diagonals, smt_int lowest,
               smt_array spectrum) {
  const smt_transform *transform = workspace->transform;
  smt_int length = transform->length, above = -lowest, rest = smt_length(diagonals) - above;
  smt_array wrapped = {transform->key.type, length, 1, workspace->spectrum.data};
  double scale = 1 / transform->gain;
  smt_combine(scale, smt_slice(diagonals, above, rest), 0, smt_slice(wrapped, 0, rest));
  smt_zero(smt_slice(wrapped, rest, length - rest - above));
  smt_combine(transform->key.algebra == SMT_SKEW ? -scale : scale, smt_slice(diagonals, 0, above),
              0, smt_slice(wrapped, length - above, above));
  smt_forward(workspace, (smt_window){wrapped, 0}, spectrum);
}
