/* Whole discrete Fourier transforms of arrays. */
#include "fft/fused/kernel.h"
#include "fft/ordered.h"

/* Lengths from which the fused transform, put in order, beats FFTW's estimated plans on complex
 * data and on real data, where it does twice their work. */
enum { FUSED_FROM = 1 << 13, REAL_FUSED_FROM = 1 << 19 };

/* to(-i) = conj(from(i)), for so many entries. */
static void mirror_run(smt_int count, smt_array from, smt_array to) {
  to = smt_slice(to, 1 - count, count);
  smt_transfer(smt_slice(from, 0, count), to);
  smt_reverse(to), smt_conjugate(to);
}

/* The missing half of a real sequence's spectrum mirrors the other, conjugated. Mirroring within
 * the stored rows too makes the symmetry exact. */
static void mirror_spectrum(smt_grid grid, smt_array spectrum) {
  smt_axes lines = smt_later_axes(smt_axes_of(grid));
  for (smt_int j = 0, n = grid.rows; j < grid.cols; j++) {
    smt_int opposite = smt_wrapped_difference(&lines, 0, j);
    smt_array from = smt_slice(spectrum, opposite * n, n), to = smt_slice(spectrum, j * n, n);
    mirror_run((n - 1) / 2, smt_slice(from, 1, 0), smt_slice(to, n - 1, 0));
    for (smt_int i = 0; opposite <= j && 2 * i <= n; i += n % 2 == 0 ? n / 2 : n)
      smt_put(to, i, opposite == j ? creal(smt_get(from, i)) : conj(smt_get(from, i)));
  }
}

static void by_fused(const smt_workspace *workspace, bool inverse, smt_array signal,
                     smt_array whole) {
  smt_forward(workspace, (smt_window){inverse ? whole : signal, 0}, workspace->spectrum);
  smt_order_spectrum(workspace, workspace->spectrum, inverse, inverse ? signal : whole);
}

static void by_ordered(const smt_workspace *workspace, bool inverse, smt_array signal,
                       smt_array whole) {
  const smt_transform *transform = workspace->transform;
  smt_grid grid = transform->key.grid;
  smt_int rows = smt_spectrum_rows(transform->key);
  smt_array stored = workspace->spectrum;
  if (inverse) {
    for (smt_int j = 0; j < grid.cols; j++) {
      smt_array from = smt_slice(whole, j * grid.rows, rows),
                to = smt_slice(stored, j * rows, rows);
      if (from.type != to.type) smt_transfer(from, to), from = to;
      smt_combine(1 / transform->gain, from, 0, to);
    }
    smt_backward(workspace, stored, (smt_window){signal, 0});
    return;
  }
  bool in_place = (rows == grid.rows || grid.cols == 1) && transform->points <= whole.rows &&
                  smt_suits_plans(whole.data);
  smt_forward(workspace, (smt_window){signal, 0}, in_place ? whole : stored);
  for (smt_int j = 0; !in_place && j < grid.cols; j++)
    smt_transfer(smt_slice(stored, j * rows, rows), smt_slice(whole, j * grid.rows, rows));
}

static smt_status run_dft(smt_context *context, smt_grid grid, bool inverse, smt_array signals,
                          smt_array spectra) {
  if (smt_length(signals) == 0) return SMT_OK;
  SMT_LOCAL smt_transform *transform = NULL;
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  bool real = !smt_is_complex(signals.type),
       fused = grid.cols == 1 && grid.rows >= (real ? REAL_FUSED_FROM : FUSED_FROM) &&
               smt_is_fused_length(grid.rows);
  SMT_TRY(smt_find_transform(context, fused ? SMT_CYCLIC : SMT_ORDERED,
                             fused ? smt_as_complex(signals.type) : signals.type, grid,
                             &transform));
  SMT_TRY(smt_workspaces_new(context, transform, 1, &workspaces));
  for (smt_int k = 0; k < signals.cols; k++) {
    (fused ? by_fused : by_ordered)(workspaces->each, inverse, smt_column(signals, k),
                                    smt_column(spectra, k));
    if (real && !inverse) mirror_spectrum(grid, smt_column(spectra, k));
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
