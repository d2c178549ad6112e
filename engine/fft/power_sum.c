#include "fft/power_sum.h"

#include "fft/batch.h"

enum { BATCH = 8 };

struct smt_power_sum {
  smt_context *context;
  smt_transform *transform;
  smt_array sum;
};

SMT_DESTRUCTOR(destroy_sum, smt_power_sum, self->transform, self->sum.data);

smt_status smt_power_sum_new(smt_context *context, smt_int length, smt_power_sum **result) {
  SMT_OBJECT(smt_power_sum, self, context, destroy_sum);
  self->context = context;
  SMT_TRY(
      smt_skew_transform(context, SMT_DOUBLE, smt_fast_length(2 * length - 1), &self->transform));
  SMT_TRY(smt_spectra_new(context, self->transform, 1, &self->sum));
  smt_zero(self->sum);
  *result = smt_retain(self);
  return SMT_OK;
}

/* Real and imaginary parts keep their own squares until the end. */
static SMT_SIMD void add_squares(smt_int count, double weight, const double *parts, double *sum) {
#pragma omp simd
  for (smt_int k = 0; k < count; k++) sum[k] += weight * parts[k] * parts[k];
}

smt_status smt_add_powers(smt_power_sum *self, double weight, smt_array x) {
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  SMT_TRY(smt_workspaces_new(self->context, self->transform, x.cols, &workspaces));
  int batch = (int)smt_min(BATCH, workspaces->count);
  SMT_SPECTRA(spectra, self->context, self->transform, batch);
  for (smt_int first = 0; first < x.cols; first += batch) {
    int count = (int)smt_min(batch, x.cols - first);
    smt_window windows[BATCH];
    for (int k = 0; k < count; k++) windows[k] = (smt_window){smt_column(x, first + k), 0};
    smt_forward_each(workspaces, count, windows, spectra);
    for (int k = 0; k < count; k++)
      add_squares(2 * spectra.rows, weight / self->transform->gain, smt_column(spectra, k).data,
                  self->sum.data);
    SMT_TRY(smt_report_same(self->context, "gradient",
                            count * smt_transform_work(self->transform->length)));
  }
  return SMT_OK;
}

smt_status smt_power_sum_lags(smt_power_sum *self, smt_array lags) {
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  SMT_TRY(smt_workspaces_new(self->context, self->transform, 1, &workspaces));
  double *sum = self->sum.data;
  for (smt_int first = 0, lanes = self->transform->lanes; first < 2 * self->sum.rows;
       first += 2 * lanes)
    for (smt_int k = first; k < first + lanes; k++) sum[k] += sum[k + lanes], sum[k + lanes] = 0;
  smt_backward(workspaces->each, self->sum, (smt_window){lags, 0});
  return SMT_OK;
}
