/* The transform that diagonalizes convolution modulo z^N + 1.
 *
 * Weighting x(j) by w^j, w = exp(i pi / N), turns that convolution into a cyclic one. Real data is
 * first folded to x(j) + i x(j + N/2), its remainder modulo z^(N/2) - i, so it needs one complex
 * transform of half the length and no untangling afterwards (Crandall and Fagin's right-angle
 * convolution). A Toeplitz matrix embeds in a skew-circulant as well as in a circulant.
 *
 * Beyond the cache the points are a height x width matrix (Bailey's four steps, without the
 * transpose, as a convolution needs no order): columns are transformed in gathered batches; each
 * row is twiddled, transformed, filtered and brought back while in cache; then the columns again.
 */
#include "core/threads.h"
#include "fft/transform.h"

/* Twiddle c of a row is coarse[c / FINE] * fine[c % FINE], so the tables stay small. */
enum { FINE = 64 };

/* A run of points, and the weight of each: `weights[i]` if there are any, else `weight`. */
typedef struct run {
  smt_int count;
  void *points;
  const void *weights;
  smt_complex weight;
} run;

#define SMT_TEMPLATE "fft/skew.inc"
#define SMT_COMPLEX_ONLY
#include "core/each_type.h"

/* Measured with a 512 kB second-level cache. FFTW's estimated plans are at their best for rows of
 * about 2048 points, and for columns that are one of its unrolled powers of two, up to 128. Other
 * heights took up to twice as long, so odd factors go to the rows. Past the widest row the columns
 * grow after all, and their batch shrinks to stay in cache. */
enum {
  BLOCKED_FROM = 4096,
  BEST_WIDTH = 2560,
  LEAST_HEIGHT = 4,
  WIDEST_ROW = 1 << 16,
  BEST_HEIGHT = 128
};
enum { BATCH = 128, SMALLEST_BATCH = 8, PADDING = 40 };

/* The window's elements from `position` on, or NULL where it is zero. Shortens `count` so that the
 * answer holds throughout. */
static void *span(const smt_window *window, smt_int position, smt_int *count) {
  smt_int index = position - window->first, length = window->values.rows;
  if (index >= length) return NULL;
  *count = smt_min(*count, index < 0 ? -index : length - index);
  return index < 0 ? NULL : smt_address(window->values, index);
}

/* Moves `points`, which start at `position`, from the window or back to it, with their weights. */
static void exchange(const smt_transform *transform, const smt_window *window, bool load,
                     smt_int position, smt_array points) {
  bool real = !smt_is_complex(transform->type), blocked = transform->pieces > 1;
  run part = {.weight = blocked ? smt_get(transform->weights, position / transform->width) : 1};
  for (smt_int done = 0; done < points.rows; done += part.count) {
    part.count = points.rows - done;
    part.points = smt_address(points, done);
    part.weights = blocked ? NULL : smt_address(transform->weights, done);
    void *low = span(window, position + done, &part.count);
    void *high = real ? span(window, position + done + transform->length / 2, &part.count) : NULL;
    if (smt_is_single(transform->type))
      (load ? load_c : store_c)(&part, real, low, high);
    else
      (load ? load_z : store_z)(&part, real, low, high);
  }
}

static void run_in_cache(const smt_workspace *workspace, const smt_trip *trip) {
  const smt_transform *transform = workspace->transform;
  smt_int count = transform->width;
  smt_array weighted = smt_slice(workspace->buffers, 0, count);
  if (trip->in) {
    exchange(transform, trip->in, true, 0, weighted);
    smt_plan_forward(transform->plan, weighted.data, trip->spectrum.data);
    smt_zero(smt_slice(trip->spectrum, count, transform->points - count));
  }
  if (trip->filter) smt_apply_filter(trip, 0, smt_slice(trip->spectrum, 0, count));
  if (trip->out) {
    smt_plan_backward(transform->plan, trip->spectrum.data, weighted.data);
    exchange(transform, trip->out, false, 0, weighted);
  }
}

static void gather_columns(const void *argument, smt_int index, int thread) {
  const smt_pass *pass = argument;
  const smt_transform *transform = pass->workspace->transform;
  smt_int batch = transform->batch, left = index * batch;
  smt_array before = smt_pass_buffer(pass, thread, 0, 0);
  smt_array after = smt_pass_buffer(pass, thread, 1, 0);
  for (smt_int row = 0; row < transform->pieces; row++)
    exchange(transform, pass->trip->in, true, row * transform->width + left,
             smt_slice(before, row * batch, batch));
  smt_plan_forward(transform->column_plan, before.data, after.data);
  for (smt_int row = 0; row < transform->pieces; row++)
    smt_transfer(smt_slice(after, row * batch, batch),
                 smt_slice(pass->trip->spectrum, row * transform->stride + left, batch));
}

static void scatter_columns(const void *argument, smt_int index, int thread) {
  const smt_pass *pass = argument;
  const smt_transform *transform = pass->workspace->transform;
  smt_int batch = transform->batch, left = index * batch;
  smt_array before = smt_pass_buffer(pass, thread, 0, 0);
  smt_array after = smt_pass_buffer(pass, thread, 1, 0);
  for (smt_int row = 0; row < transform->pieces; row++)
    smt_transfer(smt_slice(pass->trip->spectrum, row * transform->stride + left, batch),
                 smt_slice(before, row * batch, batch));
  smt_plan_backward(transform->column_plan, before.data, after.data);
  for (smt_int row = 0; row < transform->pieces; row++)
    exchange(transform, pass->trip->out, false, row * transform->width + left,
             smt_slice(after, row * batch, batch));
}

static void transform_row(const void *argument, smt_int index, int thread) {
  const smt_pass *pass = argument;
  const smt_trip *trip = pass->trip;
  const smt_transform *transform = pass->workspace->transform;
  smt_int width = transform->width, first = index * transform->stride;
  smt_array row = smt_slice(trip->spectrum, first, width);
  smt_array scratch = smt_pass_buffer(pass, thread, 0, width);
  const void *twiddles = smt_column(transform->twiddles, index).data;
  void (*twiddle)(smt_array, const void *, bool, smt_array) =
      smt_is_single(row.type) ? twiddle_c : twiddle_z;
  if (trip->in) {
    twiddle(row, twiddles, false, scratch);
    smt_plan_forward(transform->plan, scratch.data, row.data);
    smt_zero(smt_slice(row, width, transform->stride - width));
  }
  if (trip->filter) smt_apply_filter(trip, first, row);
  if (trip->out) {
    smt_plan_backward(transform->plan, row.data, scratch.data);
    twiddle(scratch, twiddles, true, row);
  }
}

static void run_blocked(const smt_workspace *workspace, const smt_trip *trip) {
  const smt_transform *transform = workspace->transform;
  smt_pass pass = {workspace, trip};
  smt_int batches = transform->width / transform->batch;
  if (trip->in) smt_run_tasks(workspace->threads, batches, gather_columns, &pass);
  smt_run_tasks(workspace->threads, transform->pieces, transform_row, &pass);
  if (trip->out) smt_run_tasks(workspace->threads, batches, scatter_columns, &pass);
}

/* 1 if the points stay in cache, or do not divide. */
static smt_int column_height(smt_int points) {
  if (points < BLOCKED_FROM) return 1;
  smt_int height = 1;
  while (
      points % (2 * height * BATCH) == 0 &&
      (height < LEAST_HEIGHT || points / height > (height < BEST_HEIGHT ? BEST_WIDTH : WIDEST_ROW)))
    height *= 2;
  return height;
}

static smt_status make_twiddles(smt_context *context, smt_transform *transform) {
  smt_int width = transform->width, points = transform->pieces * width,
          turn = 2 * transform->length;
  SMT_TRY(smt_array_new(context, smt_as_complex(transform->type), FINE + width / FINE,
                        transform->pieces, &transform->twiddles));
  for (smt_int row = 0; row < transform->pieces; row++) {
    smt_array table = smt_column(transform->twiddles, row);
    smt_int step = 1 - row * (turn / points); /* the weight w^c rides along */
    for (smt_int c = 0; c < table.rows; c++)
      smt_put(table, c, smt_root_of_unity(step * (c < FINE ? c : (c - FINE) * FINE), turn));
  }
  return SMT_OK;
}

smt_status smt_skew_setup(smt_context *context, smt_transform *transform) {
  smt_type type = smt_as_complex(transform->type);
  smt_int points = smt_is_complex(transform->type) ? transform->length : transform->length / 2;
  smt_int height = column_height(points), width = points / height;
  bool blocked = height > 1;
  transform->width = width;
  transform->pieces = height;
  /* The padding keeps the rows of a batch out of each other's cache sets. */
  transform->stride = blocked ? width + PADDING : smt_divide_up(width, 8) * 8;
  transform->points = height * transform->stride;
  transform->batch = height <= BEST_HEIGHT ? BATCH : SMALLEST_BATCH;
  transform->buffer_points = blocked ? 2 * smt_max(width, height * transform->batch) : width;
  transform->gain = (double)points;
  transform->run = blocked ? run_blocked : run_in_cache;
  SMT_TRY(smt_array_new(context, type, blocked ? height : width, 1, &transform->weights));
  for (smt_int j = 0; j < transform->weights.rows; j++)
    smt_put(transform->weights, j,
            smt_root_of_unity(blocked ? j * width : j, 2 * transform->length));
  SMT_TRY(smt_plan_new(context, (smt_plan_shape){type, width, 1, 1}, &transform->plan));
  if (!blocked) return SMT_OK;
  SMT_TRY(make_twiddles(context, transform));
  return smt_plan_new(context, (smt_plan_shape){type, height, 1, transform->batch},
                      &transform->column_plan);
}
