/* Convolution by remainders, with no reordering and no weighting pass.
 *
 * A polynomial modulo z^m - w splits into its remainders modulo the factors z^(m/r) - v, v^r = w,
 * and so on down to its values at the roots, where a product is pointwise. The recursion is depth
 * first, so each block goes forward, meets the filter and comes back while it is in cache.
 *
 * Complex data is taken modulo z^m + 1 or z^m - 1. Real data of length 2 m is folded to
 * x(j) + i x(j + m), its remainder modulo z^m - i, which determines that modulo z^(2 m) + 1
 * (Crandall and Fagin's right-angle convolution).
 *
 * A grid is a polynomial with a variable for each axis. It splits in the last variable first, and
 * each remainder is then a grid of the other axes. Only the twiddles show the difference. */
#include "core/threads.h"
#include "fft/fused/fused.h"

typedef struct pass {
  const smt_fused *plan;
  const smt_trip *trip;
  smt_block_trip block;
  size_t vector_bytes;
} pass;

static void *vector_at(const pass *job, smt_int index) {
  return (char *)job->trip->spectrum.data + (size_t)index * job->vector_bytes;
}

static void step(const pass *job, int depth, smt_int node, bool backward, smt_int first,
                 smt_int stride, smt_int count) {
  const smt_fused_level *level = job->plan->levels + depth;
  job->plan->kernel->step(
      level->radix, backward, vector_at(job, first), stride, count,
      smt_address(job->plan->twiddles, level->first_twiddle + node * (level->radix - 1)));
}

static void run_block(const pass *job, smt_int node, smt_int first) {
  const smt_fused *plan = job->plan;
  _Alignas(64) char made[SMT_MOST_TWIDDLE_BYTES];
  if (node >= plan->period) node %= plan->period;
  if (!plan->stored.data)
    plan->kernel->twiddles(&plan->block, plan->cyclic.data, smt_column(plan->factors, node).data,
                           made);
  plan->kernel->block(&plan->block, &job->block,
                      plan->stored.data ? smt_column(plan->stored, node).data : made,
                      job->trip->spectrum.data, first);
}

static __attribute__((noinline)) void descend(const pass *job, int depth, smt_int node,
                                              smt_int first, smt_int size) {
  int radix = job->plan->levels[depth].radix;
  smt_int part = size / radix;
  if (job->block.forward) step(job, depth, node, false, first, part, part);
  for (int k = 0; k < radix; k++)
    if (depth + 1 == job->plan->depth)
      run_block(job, node * radix + k, first + k * part);
    else
      descend(job, depth + 1, node * radix + k, first + k * part, part);
  if (job->block.backward) step(job, depth, node, true, first, part, part);
}

static void run_row(const void *argument, smt_int row, int thread) {
  const pass *job = argument;
  const smt_fused *plan = job->plan;
  smt_int first = row * plan->pitch;
  (void)thread;
  if (plan->column_levels == plan->depth)
    run_block(job, row, first);
  else
    descend(job, plan->column_levels, row, first, plan->width);
  /* Copies in the padding leave a spectrum's extremes as they are. */
  if (!job->block.backward)
    memcpy(vector_at(job, first + plan->width), vector_at(job, first),
           (size_t)(plan->pitch - plan->width) * job->vector_bytes);
}

/* The steps at one depth, on the chunk of columns that starts at `left`. */
static void step_columns(const pass *job, int depth, bool backward, smt_int left) {
  const smt_fused *plan = job->plan;
  const smt_fused_level *level = plan->levels + depth;
  smt_int rows = plan->base.pieces / level->nodes / level->radix;
  for (smt_int node = 0; node < level->nodes; node++)
    for (smt_int row = 0; row < rows; row++)
      step(job, depth, node, backward, (node * level->radix * rows + row) * plan->pitch + left,
           rows * plan->pitch, plan->chunk);
}

/* Takes the outermost step on the rows `row + k spacing` straight from or to the window, if that is
 * real and has no end within these rows' chunks. */
static bool step_at_window(const pass *job, const smt_window *window, bool backward, smt_int row,
                           smt_int spacing, smt_int left) {
  static const char zeros[SMT_CHUNK_BYTES];
  char unwanted[SMT_CHUNK_BYTES];
  const smt_fused *plan = job->plan;
  smt_int lanes = plan->kernel->lanes, length = window->values.rows, count = plan->chunk * lanes;
  if (smt_is_complex(window->values.type)) return false;
  bool folded = plan->fold > 0 && window->first + length > plan->fold;
  void *runs[2 * 5];
  for (int k = 0; k < 2 * plan->levels->radix; k += folded ? 1 : 2) {
    smt_int index =
        ((row + k / 2 * spacing) * plan->width + left) * lanes + k % 2 * plan->fold - window->first;
    if (index >= 0 && index + count <= length)
      runs[k] = smt_address(window->values, index);
    else if (index + count <= 0 || index >= length)
      runs[k] = backward ? unwanted : (void *)zeros;
    else
      return false;
  }
  plan->kernel->outer_step(plan->levels->radix, backward, folded, runs,
                           vector_at(job, row * plan->pitch + left), spacing * plan->pitch,
                           plan->chunk, plan->twiddles.data);
  return true;
}

/* Between the window and the vectors after the outermost step. */
static void cross_window(const pass *job, const smt_window *window, bool backward, smt_int left) {
  const smt_fused *plan = job->plan;
  smt_int rows = plan->base.pieces, spacing = rows / plan->levels->radix;
  for (smt_int top = 0; top < spacing; top++) {
    smt_int first = top * plan->pitch + left;
    if (step_at_window(job, window, backward, top, spacing, left)) continue;
    if (backward) step(job, 0, 0, true, first, spacing * plan->pitch, plan->chunk);
    for (smt_int row = top; row < rows; row += spacing) {
      smt_int position = (row * plan->width + left) * plan->kernel->lanes;
      void *vectors = vector_at(job, row * plan->pitch + left);
      if (backward)
        plan->kernel->store(window, position, plan->fold, plan->chunk, vectors);
      else
        plan->kernel->load(window, position, plan->fold, plan->chunk, vectors);
    }
    if (!backward) step(job, 0, 0, false, first, spacing * plan->pitch, plan->chunk);
  }
}

static void forward_columns(const void *argument, smt_int index, int thread) {
  const pass *job = argument;
  smt_int left = index * job->plan->chunk;
  (void)thread;
  cross_window(job, job->trip->in, false, left);
  for (int depth = 1; depth < job->plan->column_levels; depth++)
    step_columns(job, depth, false, left);
}

static void backward_columns(const void *argument, smt_int index, int thread) {
  const pass *job = argument;
  smt_int left = index * job->plan->chunk;
  (void)thread;
  for (int depth = job->plan->column_levels - 1; depth >= 1; depth--)
    step_columns(job, depth, true, left);
  cross_window(job, job->trip->out, true, left);
}

void smt_run_fused(const smt_workspace *workspace, const smt_trip *trip) {
  const smt_fused *plan = (const smt_fused *)workspace->transform;
  pass job = {plan,
              trip,
              {trip->sum, trip->in != NULL, trip->filter, trip->conjugate, trip->out != NULL},
              (size_t)plan->kernel->lanes * smt_element_size(trip->spectrum.type)};
  if (plan->depth == 0) { /* one block, for which the passes would cost as much as the arithmetic */
    if (trip->in) plan->kernel->load(trip->in, 0, plan->fold, plan->width, trip->spectrum.data);
    run_block(&job, 0, 0);
    if (trip->out) plan->kernel->store(trip->out, 0, plan->fold, plan->width, trip->spectrum.data);
    return;
  }
  smt_int chunks = plan->width / plan->chunk;
  if (trip->in) smt_run_tasks(workspace->threads, chunks, forward_columns, &job);
  smt_run_tasks(workspace->threads, plan->base.pieces, run_row, &job);
  if (trip->out) smt_run_tasks(workspace->threads, chunks, backward_columns, &job);
}

void smt_add_product(const smt_transform *skew, const void *factor, const void *values,
                     smt_array sum) {
  ((const smt_fused *)skew)
      ->kernel->add_product(sum.rows >> __builtin_ctz((unsigned)skew->lanes), factor, values,
                            sum.data);
}
