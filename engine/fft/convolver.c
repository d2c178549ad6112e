/* Three routes: a direct sum, overlap-save for a narrow band, and one embedding of the whole. */
#include "fft/convolver.h"

#include "core/threads.h"
#include "fft/direct.h"

/* Sums this short stay direct whatever they cost, so that they are exact on integers. */
enum { ALWAYS_DIRECT = 16, ALWAYS_DIRECT_SPARSE = 64 };
/* Overlap-save blocks are this many bandwidths long, and at least the shortest: less wastes the
 * overlap and the calls, more leaves the cache. */
enum { BANDWIDTHS_PER_BLOCK = 6, SHORTEST_BLOCK = 1024 };
enum { DIRECT_STEP = 4096 };
/* Up to this many points, finding workspaces and sharing tasks would show in the time. */
enum { STACK_POINTS = 512 };

/* Multiply-adds between two reports. */
static const double work_per_round = 2e8;

smt_band smt_find_band(const smt_diagonals *t) {
  enum { RUN = 256 };
  smt_int first = 0, last = t->values.rows - 1;
  while (first + RUN <= last && smt_largest(smt_slice(t->values, first, RUN)) == 0) first += RUN;
  while (first + RUN <= last && smt_largest(smt_slice(t->values, last + 1 - RUN, RUN)) == 0)
    last -= RUN;
  while (first <= last && smt_get(t->values, first) == 0) first++;
  while (first <= last && smt_get(t->values, last) == 0) last--;
  if (first > last) return (smt_band){0, 0};
  return (smt_band){smt_max(0, smt_diagonal_offset(t, last)),
                    smt_max(0, -smt_diagonal_offset(t, first))};
}

void smt_copy_band(const smt_diagonals *t, smt_band band, smt_array out) {
  if (!t->slots) {
    smt_transfer(smt_slice(t->values, t->cols - 1 - band.upper, out.rows), out);
    return;
  }
  smt_zero(out);
  for (smt_int s = 0; s < t->values.rows; s++) {
    smt_int index = smt_diagonal_offset(t, s) + band.upper;
    if (index >= 0 && index < out.rows) smt_put(out, index, smt_get(t->values, s));
  }
}

static smt_int power_of_two(smt_int least) {
  smt_int length = 2;
  while (length < least) length *= 2;
  return length;
}

/* The length that `cev` has by default: a cheap one for FFTW, with its time per point. */
static smt_int listed_length(smt_int least) {
  static const struct {
    int odd;
    double cost;
  } odd_parts[] = {{1, 1.0}, {3, 1.15}, {5, 1.1}, {7, 1.2}, {9, 1.25}, {15, 1.25}, {25, 1.2}};
  smt_int best = 0;
  double best_cost = INFINITY;
  for (int k = 0; k < SMT_COUNT(odd_parts); k++) {
    smt_int length = odd_parts[k].odd * power_of_two(smt_divide_up(least, odd_parts[k].odd));
    if ((double)length * odd_parts[k].cost < best_cost)
      best = length, best_cost = (double)length * odd_parts[k].cost;
  }
  return best;
}

smt_int smt_embedding_length(const smt_context *context, smt_int rows, smt_int cols) {
  smt_int tight = rows + cols - 1;
  switch (context->settings.embedding) {
  case SMT_EMBED_TIGHT: return tight;
  case SMT_EMBED_POW2: return power_of_two(tight);
  default: return listed_length(tight);
  }
}

bool smt_prefers_direct_sum(smt_array values, smt_int outputs, smt_int length) {
  double most = fmax(2 * ALWAYS_DIRECT, 2 * smt_transform_work(length) / (double)outputs);
  return smt_diagonal_sum_work(values, most) <= most;
}

SMT_DESTRUCTOR(destroy_convolver, smt_convolver, self->kernel.data, self->offsets, self->transform,
               self->spectrum.data);

/* Computes the spectrum of the convolver's band, given as `diagonals`. */
static smt_status embed(smt_convolver *convolver, smt_array diagonals) {
  smt_context *context = convolver->context;
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  SMT_TRY(smt_workspaces_new(context, convolver->transform, 1, &workspaces));
  SMT_TRY(smt_spectra_new(context, convolver->transform, 1, &convolver->spectrum));
  convolver->exponent = smt_unsafe_exponent(diagonals);
  if (smt_is_whole(diagonals)) convolver->whole_norm = smt_norm2(diagonals);
  SMT_ARRAY(scaled, context, diagonals.type, convolver->exponent ? diagonals.rows : 0, 1);
  if (convolver->exponent) {
    smt_transfer(diagonals, scaled);
    smt_scale_exponent(-convolver->exponent, scaled);
    diagonals = scaled;
  }
  smt_embed(workspaces->each, diagonals, -convolver->band.upper, convolver->spectrum);
  return SMT_OK;
}

static smt_status setup_transform(const smt_diagonals *t, smt_int length,
                                  smt_convolver *convolver) {
  smt_context *context = convolver->context;
  smt_type type = t->values.type;
  smt_band band = convolver->band;
  SMT_TRY(smt_find_transform(context, smt_is_fused_length(length) ? SMT_SKEW : SMT_ORDERED, type,
                             (smt_grid){length, 1}, &convolver->transform));
  smt_int width = band.lower + band.upper + 1;
  if (!t->slots) return embed(convolver, smt_slice(t->values, t->cols - 1 - band.upper, width));
  SMT_ARRAY(diagonals, context, type, width, 1);
  smt_copy_band(t, band, diagonals);
  return embed(convolver, diagonals);
}

smt_status smt_toeplitz_convolver(smt_context *context, const smt_diagonals *t,
                                  smt_convolver **result) {
  SMT_OBJECT(smt_convolver, convolver, context, destroy_convolver);
  smt_band band = smt_find_band(t);
  *convolver = (smt_convolver){.context = context, .rows = t->rows, .cols = t->cols, .band = band};
  smt_int overlap = band.lower + band.upper;
  smt_int length = context->settings.embedding == SMT_EMBED_AUTO
                       ? smt_fast_length(smt_max(t->rows + band.upper, t->cols + band.lower))
                       : smt_embedding_length(context, t->rows, t->cols);
  double work = 2 * smt_transform_work(length);
  smt_int block = power_of_two(smt_max(SHORTEST_BLOCK, BANDWIDTHS_PER_BLOCK * overlap));
  smt_int blocks = smt_divide_up(smt_max(t->rows, t->cols), block - overlap);
  if (2 * smt_transform_work(block) * (double)blocks < work) {
    work = 2 * smt_transform_work(block) * (double)blocks;
    length = block;
    convolver->step = block - overlap;
  }
  bool short_sums = smt_min(overlap + 1, smt_min(t->rows, t->cols)) <= ALWAYS_DIRECT ||
                    (t->slots && t->values.rows <= ALWAYS_DIRECT_SPARSE);
  if (short_sums || smt_direct_work(t, band, work) <= work) {
    convolver->step = DIRECT_STEP;
    SMT_TRY(smt_direct_setup(t, convolver));
  } else {
    SMT_TRY(setup_transform(t, length, convolver));
  }
  *result = smt_retain(convolver);
  return SMT_OK;
}

static smt_status cyclic_convolver(smt_context *context, smt_algebra algebra, smt_grid grid,
                                   smt_array column, smt_convolver **result) {
  SMT_OBJECT(smt_convolver, convolver, context, destroy_convolver);
  *convolver = (smt_convolver){.context = context, .rows = column.rows, .cols = column.rows};
  SMT_TRY(smt_find_transform(context, algebra, column.type, grid, &convolver->transform));
  SMT_TRY(embed(convolver, column));
  *result = smt_retain(convolver);
  return SMT_OK;
}

smt_status smt_periodic_convolver(smt_context *context, smt_grid grid, smt_array column,
                                  smt_convolver **result) {
  return cyclic_convolver(context, SMT_CYCLIC, grid, column, result);
}

smt_status smt_volume_convolver(smt_context *context, smt_axes axes, smt_box kernel,
                                smt_convolver **result) {
  smt_axes lengths = axes;
  for (int k = 0; k < axes.count; k++)
    if (kernel.axes.sizes[k] > 1)
      lengths.sizes[k] = smt_smooth_length(axes.sizes[k] + kernel.axes.sizes[k] / 2);
  SMT_BOX(wrapped, context, kernel.values.type, lengths);
  SMT_TRY(smt_wrap_kernel(context, kernel, wrapped));
  SMT_TRY(cyclic_convolver(context, SMT_PRUNED, smt_grid_of(lengths), wrapped.values, result));
  (*result)->rows = (*result)->cols = smt_volume(axes), (*result)->box = axes;
  return SMT_OK;
}

/* Where a spectrum, seen as real numbers, has the real part of point k. */
static smt_int real_index(const smt_transform *transform, smt_int k) {
  return k + (k & -(smt_int)transform->lanes);
}

static smt_complex point_at(const smt_convolver *convolver, smt_int k) {
  smt_array parts = smt_parts(convolver->spectrum);
  smt_int index = real_index(convolver->transform, k);
  return SMT_MAKE(creal(smt_get(parts, index)),
                  creal(smt_get(parts, index + convolver->transform->lanes)));
}

static void set_point(smt_convolver *convolver, smt_int k, smt_complex value) {
  smt_array parts = smt_parts(convolver->spectrum);
  smt_put(parts, real_index(convolver->transform, k), creal(value));
  smt_put(parts, real_index(convolver->transform, k) + convolver->transform->lanes, cimag(value));
}

smt_extremes smt_periodic_extremes(const smt_convolver *convolver) {
  const smt_transform *transform = convolver->transform;
  double smallest = INFINITY, largest = 0;
  for (smt_int k = 0; k < transform->used; k++) {
    double square = smt_abs2(point_at(convolver, k));
    smallest = square < smallest ? square : smallest;
    largest = square > largest ? square : largest;
  }
  return (smt_extremes){ldexp(sqrt(smallest) * transform->gain, convolver->exponent),
                        ldexp(sqrt(largest) * transform->gain, convolver->exponent)};
}

smt_status smt_periodic_inverse(const smt_convolver *convolver, smt_inversion how,
                                smt_convolver **result) {
  SMT_OBJECT(smt_convolver, inverse, convolver->context, destroy_convolver);
  *inverse = (smt_convolver){.context = convolver->context,
                             .rows = convolver->rows,
                             .cols = convolver->cols,
                             .transform = smt_retain(convolver->transform),
                             .exponent = -convolver->exponent};
  SMT_TRY(smt_spectra_new(inverse->context, inverse->transform, 1, &inverse->spectrum));
  double gain = inverse->transform->gain;
  how = (smt_inversion){ldexp(how.damp, inverse->exponent), ldexp(how.cutoff, inverse->exponent),
                        ldexp(how.least, inverse->exponent)};
  for (smt_int k = 0; k < inverse->spectrum.rows; k++)
    set_point(inverse, k, smt_invert_eigenvalue(how, gain * point_at(convolver, k)) / gain);
  *result = smt_retain(inverse);
  return SMT_OK;
}

/* A product in tasks: one block of outputs of one column each. */
typedef struct product {
  const smt_convolver *convolver;
  const smt_workspaces *workspaces;
  bool adjoint;
  smt_array x, y;
  smt_int step, blocks, first_task;
} product;

static void convolve_block(const void *argument, smt_int index, int thread) {
  const product *job = argument;
  const smt_convolver *convolver = job->convolver;
  smt_int task = job->first_task + index, first = task % job->blocks * job->step;
  smt_array x = smt_column(job->x, task / job->blocks), y = smt_column(job->y, task / job->blocks);
  y = smt_slice(y, first, smt_min(job->step, y.rows - first));
  if (!convolver->transform) {
    smt_direct_sum(convolver, job->adjoint, x, first, y);
    return;
  }
  smt_int reach_back = job->adjoint ? convolver->band.upper : convolver->band.lower;
  smt_int origin = convolver->step ? first - reach_back : 0; /* the index at position 0 */
  smt_int begin = smt_max(origin, 0), end = smt_min(origin + convolver->transform->length, x.rows);
  if (begin >= end) {
    smt_zero(y);
    return;
  }
  const smt_workspace *workspace = job->workspaces->each + thread;
  smt_window in = {smt_slice(x, begin, end - begin), begin - origin}, out = {y, first - origin};
  convolver->transform->run(
      workspace, &(smt_trip){&in, NULL, workspace->spectrum, convolver->spectrum.data, job->adjoint,
                             &out, convolver->box.count > 0 ? &convolver->box : NULL});
}

static bool fits_stack(const smt_convolver *convolver) {
  const smt_transform *transform = convolver->transform;
  return transform && !convolver->step && transform->points <= STACK_POINTS &&
         transform->buffer_points + transform->scratch_points == 0;
}

static void run_on_stack(const smt_convolver *convolver, bool adjoint, smt_array x, smt_array y) {
  _Alignas(64) smt_complex points[STACK_POINTS];
  smt_workspace workspace = {
      convolver->transform, 1, {convolver->spectrum.type, convolver->transform->points, 1, points}};
  smt_filter(&workspace, (smt_window){x, 0}, convolver->spectrum, adjoint, (smt_window){y, 0});
}

static smt_status run_product(const smt_convolver *convolver, bool adjoint, smt_array x,
                              smt_array y) {
  if (x.cols == 1 && fits_stack(convolver)) return run_on_stack(convolver, adjoint, x, y), SMT_OK;
  smt_context *context = convolver->context;
  smt_int step = convolver->step ? smt_min(convolver->step, y.rows) : y.rows;
  product job = {convolver, NULL, adjoint, x, y, step, smt_divide_up(y.rows, step), 0};
  smt_int tasks = job.blocks * x.cols;
  double work = convolver->transform ? 2 * smt_transform_work(convolver->transform->length)
                : convolver->offsets ? 2 * (double)step * (double)(convolver->kernel.rows + 1)
                                     : (double)step * (double)x.rows;
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  if (convolver->transform)
    SMT_TRY(smt_workspaces_new(context, convolver->transform, tasks, &workspaces));
  job.workspaces = workspaces;
  int threads =
      workspaces ? workspaces->count : smt_threads_for(context, tasks, work * (double)tasks);
  smt_int round = smt_max(threads, (smt_int)(work_per_round / work));
  for (; job.first_task < tasks; job.first_task += round) {
    smt_int count = smt_min(round, tasks - job.first_task);
    smt_run_tasks(threads, count, convolve_block, &job);
    if (count < tasks)
      SMT_TRY(smt_report(context, "product", (double)(job.first_task + count) / (double)tasks,
                         work * (double)count));
  }
  return SMT_OK;
}

/* Whole numbers have a whole product, which rounding recovers while Percival's bound on the error
 * of a fast convolution is below a half. Other data fails the test at its first entries. */
static void round_whole_products(const smt_convolver *convolver, smt_array x, smt_array y) {
  if (convolver->whole_norm == 0) return;
  double error = 4 * smt_epsilon(x.type) * log2(2 * (double)convolver->transform->length) *
                 convolver->whole_norm;
  for (smt_int j = 0; j < x.cols; j++)
    if (smt_is_whole(smt_column(x, j)) && error * smt_norm2(smt_column(x, j)) < 0.5)
      smt_round_whole(smt_column(y, j));
}

/* Transforms sum and scale their input, so columns near overflow or underflow go in rescaled. */
smt_status smt_convolve(const smt_convolver *convolver, bool adjoint, smt_array x, smt_array y) {
  if (!convolver->transform) return run_product(convolver, adjoint, x, y);
  bool safe = true;
  for (smt_int j = 0; safe && j < x.cols; j++) safe = smt_unsafe_exponent(smt_column(x, j)) == 0;
  if (safe) {
    SMT_TRY(run_product(convolver, adjoint, x, y));
    smt_scale_exponent(convolver->exponent, y);
    round_whole_products(convolver, x, y);
    return SMT_OK;
  }
  SMT_ARRAY(scaled, convolver->context, x.type, x.rows, x.cols);
  SMT_SCRATCH(int, exponents, convolver->context, x.cols);
  smt_transfer(x, scaled);
  for (smt_int j = 0; j < x.cols; j++) {
    exponents[j] = smt_unsafe_exponent(smt_column(x, j));
    smt_scale_exponent(-exponents[j], smt_column(scaled, j));
  }
  SMT_TRY(run_product(convolver, adjoint, scaled, y));
  for (smt_int j = 0; j < x.cols; j++)
    smt_scale_exponent(exponents[j] + convolver->exponent, smt_column(y, j));
  return SMT_OK;
}
