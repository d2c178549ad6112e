/* Whole discrete Fourier transforms of arrays. */
#include "fft/ordered.h"

/* The missing half of a real sequence's spectrum mirrors the other, conjugated. Mirroring within
 * the stored rows too makes the symmetry exact. */
static void mirror_spectrum(smt_grid grid, smt_array spectrum) {
  smt_axes lines = smt_later_axes(smt_axes_of(grid));
  for (smt_int j = 0; j < grid.cols; j++) {
    smt_int opposite = smt_wrapped_difference(&lines, 0, j);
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
  SMT_TRY(smt_find_transform(context, SMT_ORDERED, signals.type, grid, &transform));
  SMT_TRY(smt_workspaces_new(context, transform, 1, &workspaces));
  smt_int rows = smt_spectrum_rows(transform->key);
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
