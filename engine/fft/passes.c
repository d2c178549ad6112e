/* The transform of a grid of several axes, in passes that threads share: one FFTW plan down each
 * column, and then, for a slab of a few frequencies at a time, along each later axis. The last of
 * those filters a line and brings it back while it is in cache. Where only a corner of the grid
 * goes in and comes out, the lines that miss it are skipped.
 *
 * An ordered spectrum is in FFTW's order. A pruned one has each slab in one piece. */
#include "core/threads.h"
#include "fft/ordered.h"

/* Pixels from which an image goes in passes: FFTW's own plan has left the cache by then. */
enum { LARGE_IMAGE = 1 << 14, NARROWEST_IMAGE = 16 };
/* Frequencies in a slab: two cache lines, or four where it is scattered over an ordered spectrum.
 */
enum { CYCLIC_WIDTH = 8, ORDERED_WIDTH = 16 };

typedef struct passes {
  smt_transform base;
  smt_plan *down, *along[SMT_MOST_AXES - 1];
  smt_axes lines; /* the axes after the first */
  smt_int rows, width, half_buffer;
} passes;

static void destroy_passes(void *object) {
  passes *self = object;
  smt_release(self->down);
  for (int k = 0; k < SMT_COUNT(self->along); k++) smt_release(self->along[k]);
}

typedef struct job {
  const passes *plan;
  const smt_workspace *workspace;
  const smt_trip *trip;
  smt_int height; /* of the corner, whose later axes are `lines` */
  smt_axes lines;
  smt_int columns;
} job;

/* A few frequencies of each column, `pitch` apart. */
typedef struct slab {
  smt_array first;
  smt_int pitch;
  const smt_axes *lines;
} slab;

static slab slab_of(const passes *self, smt_array spectrum, const smt_axes *lines, smt_int columns,
                    smt_int top) {
  smt_int count = smt_min(self->width, self->rows - top);
  return self->base.key.algebra == SMT_ORDERED
             ? (slab){smt_slice(spectrum, top, count), self->rows, lines}
             : (slab){smt_slice(spectrum, top * columns, count), count, lines};
}

static smt_array piece(slab s, smt_int column) {
  return smt_slice(s.first, column * s.pitch, s.first.rows);
}

/* A thread's buffer has a signal, its spectrum and a slab. */
static smt_array buffer(const job *work, int thread, int part, smt_int count) {
  return smt_slice(smt_column(work->workspace->buffers, thread), part * work->plan->half_buffer,
                   count);
}

/* Copies runs of `bytes` that lie so many bytes apart. A slab's usual widths take no call. */
static SMT_SIMD void copy_pieces(smt_int count, size_t bytes, const char *from, size_t from_step,
                                 char *to, size_t to_step) {
  for (smt_int k = 0; k < count; k++, from += from_step, to += to_step) {
    if (bytes == 64)
      memcpy(to, from, 64);
    else if (bytes == 128)
      memcpy(to, from, 128);
    else if (bytes == 256)
      memcpy(to, from, 256);
    else
      memcpy(to, from, bytes);
  }
}

static void trade_pieces(smt_int count, size_t bytes, void *kept, size_t kept_step, void *own,
                         size_t own_step, bool out) {
  if (out)
    copy_pieces(count, bytes, own, own_step, kept, kept_step);
  else
    copy_pieces(count, bytes, kept, kept_step, own, own_step);
}

static void pass_column(const job *work, smt_int column, int thread, bool back) {
  const passes *self = work->plan;
  const smt_trip *trip = work->trip;
  smt_array given = smt_slice((back ? trip->out : trip->in)->values, column * work->height,
                              work->height),
            signal = {self->base.key.type, self->base.key.grid.rows, 1,
                      buffer(work, thread, 0, 0).data},
            spectrum = buffer(work, thread, 1, self->rows);
  if (!back) {
    smt_transfer(given, signal);
    smt_zero(smt_slice(signal, given.rows, signal.rows - given.rows));
    smt_plan_forward(self->down, signal.data, spectrum.data);
  }
  smt_int full = self->rows / self->width, top = full * self->width;
  smt_array first = piece(slab_of(self, trip->spectrum, NULL, work->columns, 0), column),
            last = piece(slab_of(self, trip->spectrum, NULL, work->columns, top), column);
  size_t bytes = smt_bytes(first),
         apart = self->base.key.algebra == SMT_ORDERED ? bytes : bytes * (size_t)work->columns;
  trade_pieces(full, bytes, first.data, apart, spectrum.data, bytes, !back);
  trade_pieces(1, smt_bytes(last), last.data, 0, smt_address(spectrum, top), 0, !back);
  if (!back) return;
  smt_plan_backward(self->down, spectrum.data, signal.data);
  smt_transfer(smt_slice(signal, 0, given.rows), given);
}

static void forward_column(const void *work, smt_int column, int thread) {
  pass_column(work, column, thread, false);
}
static void backward_column(const void *work, smt_int column, int thread) {
  pass_column(work, column, thread, true);
}

static smt_int stride_of(const smt_axes *lines, int axis) {
  smt_int stride = 1;
  for (int k = 0; k < axis; k++) stride *= lines->sizes[k];
  return stride;
}

/* Copies so many pieces of a slab, from column `start` on along an axis, to or from a batch. */
static void exchange(slab s, smt_int start, int axis, smt_int count, smt_array batch, bool out) {
  size_t bytes = smt_bytes(s.first), width = (size_t)batch.rows * smt_element_size(batch.type),
         step = (size_t)(stride_of(s.lines, axis) * s.pitch) * smt_element_size(batch.type);
  if (!out && bytes < width) smt_zero(batch);
  trade_pieces(count, bytes, piece(s, start).data, step, batch.data, width, out);
  if (!out) smt_zero(smt_columns(batch, count, batch.cols - count));
}

/* Along one axis, for the lines that are whole in the earlier axes and within the corner in the
 * later ones. It goes forward, back, or both with a filter between. */
static void pass_along(const job *work, int thread, int axis, bool forward, bool back, slab from,
                       slab to, const slab *filter) {
  const passes *self = work->plan;
  smt_int length = self->lines.sizes[axis], used = work->lines.sizes[axis];
  smt_array signals = smt_shaped(buffer(work, thread, 0, 0), self->width, length),
            spectra = smt_shaped(buffer(work, thread, 1, 0), self->width, length);
  smt_axes starts = work->lines;
  memcpy(starts.sizes, self->lines.sizes, (size_t)axis * sizeof *starts.sizes);
  starts.sizes[axis] = 1;
  for (smt_int k = 0, count = smt_volume(starts), step = stride_of(&self->lines, axis); k < count;
       k++) {
    exchange(from, smt_relocate(k, &starts, from.lines), axis, forward ? used : length,
             forward ? signals : spectra, false);
    if (forward) smt_plan_forward(self->along[axis], signals.data, spectra.data);
    smt_int run =
        filter && step == 1 && filter->pitch == self->width && filter->first.rows == self->width
            ? length
            : 1;
    for (smt_int j = 0; filter && j < length; j += run)
      smt_multiply_points(piece(*filter, k + j * step).data, work->trip->conjugate,
                          smt_slice(spectra, j * self->width, run * filter->first.rows));
    if (back) smt_plan_backward(self->along[axis], spectra.data, signals.data);
    exchange(to, smt_relocate(k, &starts, to.lines), axis, back ? used : length,
             back ? signals : spectra, true);
  }
}

static void pass_slab(const void *argument, smt_int index, int thread) {
  const job *work = argument;
  const passes *self = work->plan;
  const smt_trip *trip = work->trip;
  int last = self->lines.count - 1;
  smt_array factors = {trip->spectrum.type, 0, 1,
                       trip->filter ? (void *)trip->filter : trip->spectrum.data};
  slab kept = slab_of(self, trip->spectrum, &work->lines, work->columns, index * self->width),
       filter = slab_of(self, factors, NULL, self->base.key.grid.cols, index * self->width),
       own = {buffer(work, thread, 2, kept.first.rows), kept.first.rows, &self->lines};
  for (int axis = 0; trip->in && axis < last; axis++)
    pass_along(work, thread, axis, true, false, axis > 0 ? own : kept, own, NULL);
  pass_along(work, thread, last, trip->in, trip->out, trip->in && last > 0 ? own : kept,
             trip->out && last > 0 ? own : kept, trip->filter ? &filter : NULL);
  for (int axis = last - 1; trip->out && axis >= 0; axis--)
    pass_along(work, thread, axis, false, true, own, axis > 0 ? own : kept, NULL);
}

static void run_passes(const smt_workspace *workspace, const smt_trip *trip) {
  const passes *self = (const passes *)workspace->transform;
  job work = {self, workspace, trip, trip->box ? trip->box->sizes[0] : self->base.key.grid.rows,
              trip->box ? smt_later_axes(*trip->box) : self->lines};
  work.columns = smt_volume(work.lines);
  if (trip->in) {
    smt_run_tasks(workspace->threads, work.columns, forward_column, &work);
    smt_zero(smt_slice(trip->spectrum, self->base.used, self->base.points - self->base.used));
  }
  smt_run_tasks(workspace->threads, smt_divide_up(self->rows, self->width), pass_slab, &work);
  if (trip->out) smt_run_tasks(workspace->threads, work.columns, backward_column, &work);
}

bool smt_goes_in_passes(smt_grid grid) {
  return grid.splits[0] > 0 ||
         (grid.rows * grid.cols >= LARGE_IMAGE && smt_min(grid.rows, grid.cols) >= NARROWEST_IMAGE);
}

smt_status smt_transform_in_passes(smt_context *context, smt_transform_key key,
                                   smt_transform **result) {
  SMT_OBJECT(passes, self, context, destroy_passes);
  self->base = smt_ordered_base(key, run_passes);
  self->base.pieces = key.grid.cols;
  self->lines = smt_later_axes(smt_axes_of(key.grid));
  self->half_buffer = self->rows = smt_spectrum_rows(key);
  self->width = smt_min(self->rows, key.algebra == SMT_ORDERED ? ORDERED_WIDTH : CYCLIC_WIDTH);
  SMT_TRY(smt_plan_new(context, (smt_plan_shape){key.type, key.grid.rows, 1, 1}, &self->down));
  for (int k = 0; k < self->lines.count; k++) {
    self->half_buffer = smt_max(self->half_buffer, self->width * self->lines.sizes[k]);
    SMT_TRY(smt_plan_new(
        context, (smt_plan_shape){smt_as_complex(key.type), self->lines.sizes[k], 1, self->width},
        self->along + k));
  }
  self->half_buffer = smt_divide_up(self->half_buffer, 8) * 8;
  smt_int slab_points = self->lines.count > 1 ? self->width * key.grid.cols : 0;
  self->base.buffer_points = 2 * self->half_buffer + smt_divide_up(slab_points, 8) * 8;
  return smt_give_transform(&self->base, result);
}
