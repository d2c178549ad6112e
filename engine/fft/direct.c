#include "fft/direct.h"

enum { TILE = 512 }; /* outputs that stay in the first-level cache while diagonals pass over them */

#define SMT_TEMPLATE "fft/direct.inc"
#include "core/each_type.h"

/* A pass along a diagonal loads and stores y, where a column's sum stays in registers. */
static const double diagonal_cost = 2;
/* A product that underflows takes a microcode assist on many processors. */
static const double subnormal_cost = 60;

double smt_diagonal_sum_work(smt_array values, double enough) {
  double risky = smt_is_single(values.type) ? 1e3 * FLT_MIN : 1e3 * DBL_MIN, work = 0;
  for (smt_int s = 0; s < values.rows && work <= enough; s++) {
    smt_complex t = smt_get(values, s);
    if (t != 0) work += fabs(creal(t)) + fabs(cimag(t)) < risky ? subnormal_cost : diagonal_cost;
  }
  return work;
}

static double work_by_columns(const smt_diagonals *t) {
  return t->slots ? INFINITY : (double)t->rows * (double)t->cols;
}

/* Where the stored values of the band start, and those values. */
static smt_int band_start(const smt_diagonals *t, smt_band band) {
  return t->slots ? 0 : t->cols - 1 - band.upper;
}
static smt_array band_values(const smt_diagonals *t, smt_band band) {
  return t->slots ? t->values
                  : smt_slice(t->values, band_start(t, band), band.lower + band.upper + 1);
}

static double work_by_diagonals(const smt_diagonals *t, smt_band band, double enough) {
  double length = (double)(smt_min(t->rows, t->cols) + SMT_LANES);
  return smt_diagonal_sum_work(band_values(t, band), enough / length) * length;
}

double smt_direct_work(const smt_diagonals *t, smt_band band, double enough) {
  return fmin(work_by_columns(t), work_by_diagonals(t, band, enough));
}

smt_status smt_direct_setup(const smt_diagonals *t, smt_convolver *convolver) {
  smt_context *context = convolver->context;
  if (work_by_columns(t) <= work_by_diagonals(t, convolver->band, INFINITY)) {
    SMT_TRY(smt_array_new(context, t->values.type, t->values.rows, 1, &convolver->kernel));
    smt_transfer(t->values, convolver->kernel);
    if (t->rows < t->cols) { /* keep the adjoint, which is tall */
      smt_reverse(convolver->kernel);
      smt_conjugate(convolver->kernel);
    }
    return SMT_OK;
  }
  smt_int count = 0;
  smt_array values = band_values(t, convolver->band);
  for (smt_int s = 0; s < values.rows; s++) count += smt_get(values, s) != 0;
  SMT_TRY(smt_array_new(context, t->values.type, count, 1, &convolver->kernel));
  convolver->offsets = smt_allocate(context, count, sizeof(smt_int));
  if (!convolver->offsets) return SMT_NO_MEMORY;
  for (smt_int s = band_start(t, convolver->band), kept = 0; kept < count; s++) {
    if (smt_get(t->values, s) == 0) continue;
    smt_put(convolver->kernel, kept, smt_get(t->values, s));
    convolver->offsets[kept++] = smt_diagonal_offset(t, s);
  }
  return SMT_OK;
}

void smt_direct_convolution(smt_array kernel, smt_array x, smt_array y) {
  static void (*const kernels[])(smt_array, smt_array, smt_array) = SMT_BY_TYPE(sum_columns);
  kernels[x.type](x, kernel, y);
}

void smt_direct_sum(const smt_convolver *convolver, bool adjoint, smt_array x, smt_int first,
                    smt_array y) {
  static void (*const by_diagonals[])(const smt_convolver *, bool, smt_array, smt_int, smt_array) =
      SMT_BY_TYPE(sum_diagonals);
  smt_array kernel = convolver->kernel;
  if (convolver->offsets) {
    by_diagonals[x.type](convolver, adjoint, x, first, y);
  } else if (adjoint == (convolver->rows < convolver->cols)) {
    smt_direct_convolution(x, smt_slice(kernel, first, 0), y);
  } else {
    for (smt_int j = 0; j < y.rows; j++)
      smt_put(y, j, smt_dot(smt_slice(kernel, kernel.rows - x.rows - first - j, x.rows), x));
  }
}
