/* The discrete Fourier transform of a grid of any size, as one FFTW plan. */
#include "fft/transform.h"

/* Pixels from which an image goes in passes: FFTW's own plan has left the cache by then. */
enum { LARGE_IMAGE = 1 << 14 };

/* With a prime factor above this, a chirp beats FFTW's estimated plans. */
enum { LARGE_PRIME = 1000 };

static bool has_large_prime_factor(smt_int length) {
  for (smt_int factor = 2; factor <= LARGE_PRIME && length > 1; factor++)
    while (length % factor == 0) length /= factor;
  return length > 1;
}

static void run_cyclic(const smt_workspace *workspace, const smt_trip *trip) {
  const smt_transform *transform = workspace->transform;
  smt_array signal = {transform->type, transform->length, 1, workspace->buffers.data};
  smt_int used = transform->width;
  if (trip->in) {
    smt_int end = 0;
    for (smt_int j = 0; j < trip->in->values.cols; j++) {
      smt_int first = trip->in->first + j * transform->grid.rows;
      smt_zero(smt_slice(signal, end, first - end));
      smt_transfer(smt_column(trip->in->values, j), smt_slice(signal, first, 0));
      end = first + trip->in->values.rows;
    }
    smt_zero(smt_slice(signal, end, transform->length - end));
    smt_plan_forward(transform->plan, signal.data, trip->spectrum.data);
    smt_zero(smt_slice(trip->spectrum, used, transform->points - used));
  }
  if (trip->filter) smt_apply_filter(trip, 0, smt_slice(trip->spectrum, 0, used));
  if (trip->out) {
    smt_plan_backward(transform->plan, trip->spectrum.data, signal.data);
    smt_array out = trip->out->values;
    for (smt_int j = 0; j < out.cols; j++)
      smt_transfer(smt_slice(signal, trip->out->first + j * transform->grid.rows, out.rows),
                   smt_column(out, j));
  }
}

smt_status smt_cyclic_setup(smt_context *context, smt_transform *transform) {
  smt_grid grid = transform->grid;
  transform->stride = smt_is_complex(transform->type) ? grid.rows : grid.rows / 2 + 1;
  transform->width = transform->stride * grid.cols;
  transform->points = smt_divide_up(transform->width, 8) * 8;
  transform->buffer_points = transform->points;
  transform->gain = (double)transform->length;
  transform->run = run_cyclic;
  if (grid.cols == 1 && has_large_prime_factor(grid.rows))
    return smt_chirp_setup(context, transform);
  if (transform->length >= LARGE_IMAGE && smt_min(grid.rows, grid.cols) >= 16)
    return smt_image_setup(context, transform);
  return smt_plan_new(context, (smt_plan_shape){transform->type, grid.rows, grid.cols, 1},
                      &transform->plan);
}

/* The missing half of a real sequence's spectrum mirrors the other, conjugated. Mirroring within
 * the stored rows too makes the symmetry exact. */
static void mirror_spectrum(smt_grid grid, smt_array spectrum) {
  for (smt_int j = 0; j < grid.cols; j++) {
    smt_int opposite = (grid.cols - j) % grid.cols;
    for (smt_int i = 0; i < grid.rows; i++) {
      smt_int across = i > 0 ? grid.rows - i : 0;
      if (across < i || (across == i && opposite < j))
        smt_put(spectrum, i + j * grid.rows,
                conj(smt_get(spectrum, across + opposite * grid.rows)));
    }
  }
}

static smt_status run_dft(smt_context *context, smt_grid grid, bool inverse, smt_array signals,
                          smt_array spectra) {
  if (smt_length(signals) == 0) return SMT_OK;
  SMT_LOCAL smt_transform *transform = NULL;
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  SMT_TRY(smt_cyclic_transform(context, signals.type, grid, &transform));
  SMT_TRY(smt_workspaces_new(context, transform, 1, &workspaces));
  smt_int rows = transform->stride;
  smt_array stored = workspaces->each->spectrum;
  for (smt_int k = 0; k < signals.cols; k++) {
    smt_window signal = {smt_column(signals, k), 0};
    smt_array whole = smt_column(spectra, k);
    if (inverse) {
      for (smt_int j = 0; j < grid.cols; j++)
        smt_transfer(smt_slice(whole, j * grid.rows, rows), smt_slice(stored, j * rows, rows));
      smt_scale(1 / transform->gain, smt_slice(stored, 0, rows * grid.cols));
      smt_backward(workspaces->each, stored, signal);
    } else {
      smt_forward(workspaces->each, signal, stored);
      for (smt_int j = 0; j < grid.cols; j++)
        smt_transfer(smt_slice(stored, j * rows, rows), smt_slice(whole, j * grid.rows, rows));
      if (!smt_is_complex(signals.type)) mirror_spectrum(grid, whole);
    }
    SMT_TRY(smt_report(context, "fft", (double)(k + 1) / (double)signals.cols,
                       smt_transform_work(transform->length)));
  }
  return SMT_OK;
}

smt_status smt_dft(smt_context *context, smt_grid grid, smt_array x, smt_array y) {
  return run_dft(context, grid, false, x, y);
}

smt_status smt_inverse_dft(smt_context *context, smt_grid grid, smt_array x, smt_array y) {
  return run_dft(context, grid, true, y, x);
}
