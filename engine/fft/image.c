/* The cyclic transform of a large image, in passes that threads share: one FFTW plan down each
 * column that holds data, then across the rows in gathered batches, each filtered and brought back
 * while it is in cache. The spectrum is in the order of FFTW's own two-dimensional plan. */
#include "core/threads.h"
#include "fft/transform.h"

enum { BATCH = 16 }; /* rows; 8 and 32 each took a third longer on a 1024 x 1024 image */

static smt_array spectrum_column(const smt_pass *pass, smt_int col) {
  const smt_transform *transform = pass->workspace->transform;
  return smt_slice(pass->trip->spectrum, col * transform->stride, transform->stride);
}

static smt_array signal_buffer(const smt_pass *pass, int thread) {
  const smt_transform *transform = pass->workspace->transform;
  return (smt_array){transform->type, transform->grid.rows, 1,
                     smt_pass_buffer(pass, thread, 0, 0).data};
}

/* A window may also be the whole image as one long column. */
static smt_array image_of(const smt_window *window, smt_grid grid) {
  return window->values.rows > grid.rows ? smt_shaped(window->values, grid.rows, grid.cols)
                                         : window->values;
}

static void forward_column(const void *argument, smt_int col, int thread) {
  const smt_pass *pass = argument;
  const smt_transform *transform = pass->workspace->transform;
  smt_array image = image_of(pass->trip->in, transform->grid), signal = signal_buffer(pass, thread);
  smt_array aligned = smt_pass_buffer(pass, thread, 1, transform->stride);
  if (col >= image.cols) {
    smt_zero(spectrum_column(pass, col));
    return;
  }
  smt_transfer(smt_column(image, col), signal);
  smt_zero(smt_slice(signal, image.rows, signal.rows - image.rows));
  smt_plan_forward(transform->plan, signal.data, aligned.data);
  smt_transfer(aligned, spectrum_column(pass, col));
}

static void backward_column(const void *argument, smt_int col, int thread) {
  const smt_pass *pass = argument;
  const smt_transform *transform = pass->workspace->transform;
  smt_array image = image_of(pass->trip->out, transform->grid),
            signal = signal_buffer(pass, thread);
  smt_array aligned = smt_pass_buffer(pass, thread, 1, transform->stride);
  smt_transfer(spectrum_column(pass, col), aligned);
  smt_plan_backward(transform->plan, aligned.data, signal.data);
  smt_transfer(smt_slice(signal, 0, image.rows), smt_column(image, col));
}

static void transform_rows(const void *argument, smt_int index, int thread) {
  const smt_pass *pass = argument;
  const smt_trip *trip = pass->trip;
  const smt_transform *transform = pass->workspace->transform;
  smt_int top = index * BATCH, count = smt_min(BATCH, transform->stride - top),
          cols = transform->grid.cols;
  smt_array signals = smt_pass_buffer(pass, thread, 0, cols * BATCH);
  smt_array spectra = smt_pass_buffer(pass, thread, 1, cols * BATCH);
  smt_array gathered = trip->in ? signals : spectra, finished = trip->out ? signals : spectra;
  if (count < BATCH) smt_zero(gathered);
  for (smt_int j = 0; j < cols; j++)
    smt_transfer(smt_slice(spectrum_column(pass, j), top, count),
                 smt_slice(gathered, j * BATCH, count));
  if (trip->in) smt_plan_forward(transform->column_plan, signals.data, spectra.data);
  for (smt_int j = 0; trip->filter && j < cols; j++)
    smt_apply_filter(trip, j * transform->stride + top, smt_slice(spectra, j * BATCH, count));
  if (trip->out) smt_plan_backward(transform->column_plan, spectra.data, signals.data);
  for (smt_int j = 0; j < cols; j++)
    smt_transfer(smt_slice(finished, j * BATCH, count),
                 smt_slice(spectrum_column(pass, j), top, count));
}

static void run_image(const smt_workspace *workspace, const smt_trip *trip) {
  const smt_transform *transform = workspace->transform;
  smt_pass pass = {workspace, trip};
  if (trip->in) {
    smt_run_tasks(workspace->threads, transform->grid.cols, forward_column, &pass);
    smt_zero(smt_slice(trip->spectrum, transform->width, transform->points - transform->width));
  }
  smt_run_tasks(workspace->threads, smt_divide_up(transform->stride, BATCH), transform_rows, &pass);
  if (trip->out)
    smt_run_tasks(workspace->threads, image_of(trip->out, transform->grid).cols, backward_column,
                  &pass);
}

smt_status smt_image_setup(smt_context *context, smt_transform *transform) {
  smt_grid grid = transform->grid;
  transform->pieces = grid.cols;
  transform->buffer_points =
      2 * smt_max(smt_divide_up(transform->stride, 8) * 8, grid.cols * BATCH);
  transform->run = run_image;
  SMT_TRY(
      smt_plan_new(context, (smt_plan_shape){transform->type, grid.rows, 1, 1}, &transform->plan));
  return smt_plan_new(context,
                      (smt_plan_shape){smt_as_complex(transform->type), grid.cols, 1, BATCH},
                      &transform->column_plan);
}
