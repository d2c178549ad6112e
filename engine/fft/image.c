/* The cyclic transform of a large image, in passes that threads share: one FFTW plan down each
 * column, then across the rows in gathered batches, each filtered and brought back
 * while it is in cache. The spectrum is in the order of FFTW's own two-dimensional plan. */
#include "core/threads.h"
#include "fft/ordered.h"

enum { BATCH = 16 }; /* rows; 8 and 32 each took a third longer on a 1024 x 1024 image */

typedef struct image_plan {
  smt_transform base;
  smt_plan *down, *across;
  smt_int rows; /* of the spectrum */
} image_plan;
SMT_DESTRUCTOR(destroy_image_plan, image_plan, self->down, self->across);

typedef struct image_pass {
  const image_plan *plan;
  const smt_workspace *workspace;
  const smt_trip *trip;
} image_pass;

/* One of the two aligned halves of a thread's buffer. */
static smt_array half_buffer(const image_pass *pass, int thread, int half, smt_int count) {
  smt_array buffers = pass->workspace->buffers;
  return smt_slice(smt_column(buffers, thread), half * (buffers.rows / 2), count);
}

/* A window holds the whole image as one long column. */
static smt_array image_of(const image_plan *self, const smt_window *window) {
  return smt_shaped(window->values, self->base.key.grid.rows, self->base.key.grid.cols);
}

static smt_array spectrum_column(const image_pass *pass, smt_int col) {
  const image_plan *self = pass->plan;
  return smt_slice(pass->trip->spectrum, col * self->rows, self->rows);
}

static smt_array signal_buffer(const image_pass *pass, int thread) {
  const image_plan *self = pass->plan;
  return (smt_array){self->base.key.type, self->base.key.grid.rows, 1,
                     half_buffer(pass, thread, 0, 0).data};
}

static void forward_column(const void *argument, smt_int col, int thread) {
  const image_pass *pass = argument;
  const image_plan *self = pass->plan;
  smt_array image = image_of(self, pass->trip->in), signal = signal_buffer(pass, thread);
  smt_array aligned = half_buffer(pass, thread, 1, self->rows);
  smt_transfer(smt_column(image, col), signal);
  smt_plan_forward(self->down, signal.data, aligned.data);
  smt_transfer(aligned, spectrum_column(pass, col));
}

static void backward_column(const void *argument, smt_int col, int thread) {
  const image_pass *pass = argument;
  const image_plan *self = pass->plan;
  smt_array image = image_of(self, pass->trip->out), signal = signal_buffer(pass, thread);
  smt_array aligned = half_buffer(pass, thread, 1, self->rows);
  smt_transfer(spectrum_column(pass, col), aligned);
  smt_plan_backward(self->down, aligned.data, signal.data);
  smt_transfer(smt_slice(signal, 0, image.rows), smt_column(image, col));
}

static void transform_rows(const void *argument, smt_int index, int thread) {
  const image_pass *pass = argument;
  const smt_trip *trip = pass->trip;
  const image_plan *self = pass->plan;
  smt_int top = index * BATCH, count = smt_min(BATCH, self->rows - top),
          cols = self->base.key.grid.cols;
  smt_array signals = half_buffer(pass, thread, 0, cols * BATCH);
  smt_array spectra = half_buffer(pass, thread, 1, cols * BATCH);
  smt_array gathered = trip->in ? signals : spectra, finished = trip->out ? signals : spectra;
  if (count < BATCH) smt_zero(gathered);
  for (smt_int j = 0; j < cols; j++)
    smt_transfer(smt_slice(spectrum_column(pass, j), top, count),
                 smt_slice(gathered, j * BATCH, count));
  if (trip->in) smt_plan_forward(self->across, signals.data, spectra.data);
  for (smt_int j = 0; trip->filter && j < cols; j++)
    smt_apply_filter(trip, j * self->rows + top, smt_slice(spectra, j * BATCH, count));
  if (trip->out) smt_plan_backward(self->across, spectra.data, signals.data);
  for (smt_int j = 0; j < cols; j++)
    smt_transfer(smt_slice(finished, j * BATCH, count),
                 smt_slice(spectrum_column(pass, j), top, count));
}

static void run_image(const smt_workspace *workspace, const smt_trip *trip) {
  const image_plan *self = (const image_plan *)workspace->transform;
  image_pass pass = {self, workspace, trip};
  if (trip->in) {
    smt_run_tasks(workspace->threads, self->base.key.grid.cols, forward_column, &pass);
    smt_zero(smt_slice(trip->spectrum, self->base.used, self->base.points - self->base.used));
  }
  smt_run_tasks(workspace->threads, smt_divide_up(self->rows, BATCH), transform_rows, &pass);
  if (trip->out)
    smt_run_tasks(workspace->threads, self->base.key.grid.cols, backward_column, &pass);
}

smt_status smt_image_transform_new(smt_context *context, smt_transform_key key,
                                   smt_transform **result) {
  smt_grid grid = key.grid;
  SMT_OBJECT(image_plan, self, context, destroy_image_plan);
  self->base = smt_ordered_base(key, run_image);
  self->rows = smt_spectrum_rows(key);
  self->base.pieces = grid.cols;
  self->base.buffer_points = 2 * smt_max(smt_divide_up(self->rows, 8) * 8, grid.cols * BATCH);
  SMT_TRY(smt_plan_new(context, (smt_plan_shape){key.type, grid.rows, 1, 1}, &self->down));
  SMT_TRY(smt_plan_new(context, (smt_plan_shape){smt_as_complex(key.type), grid.cols, 1, BATCH},
                       &self->across));
  return smt_give_transform(&self->base, result);
}
