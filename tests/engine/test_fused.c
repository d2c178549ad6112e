/* The fused transform at every vector width, against sums in extended precision. */
#include "check.h"

#include "fft/fused/kernel.h"
#include "fft/ordered.h"

/* The widest kernel as generic vectors, which any processor runs. */
#define KERNELS generic_512
#define VECTOR_BYTES 64
#define TARGET
#pragma GCC diagnostic ignored "-Wpsabi"
#include "fft/fused/instances.h"

enum { SAMPLES = 150 };
typedef long double _Complex wide;

static smt_context *context;

static int runnable_kernels(const smt_fused_kernel *kernels[4]) {
  int count = 0;
  kernels[count++] = smt_kernels_128, kernels[count++] = generic_512;
#ifdef __x86_64__
  if (smt_best_kernel(SMT_DOUBLE)->lanes >= 4) kernels[count++] = smt_kernels_256;
  if (smt_best_kernel(SMT_DOUBLE)->lanes >= 8) kernels[count++] = smt_kernels_512;
#endif
  return count;
}

static void fill_randomly(smt_array x) {
  for (smt_int i = 0; i < smt_length(x); i++)
    smt_put(x, i, SMT_MAKE(drand48() - 0.5, drand48() - 0.5));
}

/* The relative error of `out` as a window on h * in modulo z^n - sign, from a sample of entries. */
static double convolution_error(smt_array h, int sign, bool adjoint, smt_window in,
                                smt_window out) {
  long double error = 0, size = 0;
  smt_int count = smt_min(SAMPLES, out.values.rows);
  for (smt_int k = 0; k < count; k++) {
    smt_int i = count > 1 ? k * (out.values.rows - 1) / (count - 1) : 0;
    wide sum = 0;
    for (smt_int j = 0; j < in.values.rows; j++) {
      smt_int lag = (adjoint ? -1 : 1) * (out.first + i - in.first - j);
      smt_complex entry = lag < 0 ? sign * smt_get(h, lag + h.rows) : smt_get(h, lag);
      sum += (wide)(adjoint ? conj(entry) : entry) * smt_get(in.values, j);
    }
    error += smt_abs2((smt_complex)(sum - smt_get(out.values, i)));
    size += smt_abs2((smt_complex)sum);
  }
  return (double)sqrtl(error / size);
}

/* The error of a whole product, after checking the adjoint and windows of odd shapes. */
static smt_status try_transform(const smt_transform *transform, double *error) {
  smt_int n = transform->length;
  smt_type type = transform->key.type;
  int sign = transform->key.algebra == SMT_SKEW ? -1 : 1;
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  SMT_TRY(smt_workspaces_new(context, transform, 1, &workspaces));
  SMT_SPECTRA(filter, context, transform, 1);
  SMT_ARRAY(data, context, type, n, 3);
  smt_array h = smt_column(data, 0), x = smt_column(data, 1), y = smt_column(data, 2);
  srand48(n);
  double squares = 0;
  smt_int draws = 1 + 1024 / n; /* one short product says little about either side's error */
  for (smt_int draw = 0; draw < draws; draw++) {
    fill_randomly(data);
    smt_embed(workspaces->each, h, 0, filter);
    smt_filter(workspaces->each, (smt_window){x, 0}, filter, false, (smt_window){y, 0});
    squares += pow(convolution_error(h, sign, false, (smt_window){x, 0}, (smt_window){y, 0}), 2);
  }
  *error = sqrt(squares / (double)draws);
  const smt_int windows[][2] = {{3, n / 2 + 2}, {n / 2 + 1, 5}, {n - 19, 19}, {0, n / 2}};
  for (int k = 0; k < SMT_COUNT(windows); k++) {
    const smt_int *from = windows[k], *to = windows[(k + 1) % SMT_COUNT(windows)];
    smt_window in = {smt_slice(x, 1, from[1]), from[0]}, out = {smt_slice(y, 1, to[1]), to[0]};
    smt_fill(y, 7);
    smt_filter(workspaces->each, in, filter, k % 2, out);
    CHECK(convolution_error(h, sign, k % 2, in, out) < 20 * smt_epsilon(type));
    CHECK(smt_get(y, 0) == 7 && smt_get(y, to[1] + 1) == 7);
  }
  return SMT_OK;
}

static smt_status compare_with_fftw(smt_type type, smt_int length) {
  const smt_fused_kernel *kernels[4];
  smt_transform_key key = {type, {length, 1}, SMT_ORDERED, false};
  double of_fftw, error;
  SMT_LOCAL smt_transform *ordered = NULL;
  SMT_TRY(smt_ordered_transform_new(context, key, &ordered));
  SMT_TRY(try_transform(ordered, &of_fftw));
  for (int k = runnable_kernels(kernels) - 1; k >= 0; k--) {
    for (key.algebra = SMT_CYCLIC; key.algebra <= SMT_SKEW; key.algebra++) {
      SMT_LOCAL smt_transform *transform = NULL;
      bool halves = key.algebra == SMT_CYCLIC && !smt_is_complex(type);
      SMT_TRY((halves ? smt_halving_transform_new : smt_fused_transform_new)(
          context, key, kernels[k] + smt_is_single(type), &transform));
      SMT_TRY(try_transform(transform, &error));
      CHECK(error <= 2 * of_fftw);
      if (error > 2 * of_fftw)
        printf("type %d, length " SMT_INT ", kernel %d: %g for %g\n", type, length, k, error,
               of_fftw);
    }
  }
  return SMT_OK;
}

static void is_within_twice_the_error_of_fftw(void) {
  static const smt_int lengths[] = {64, 128, 192, 320, 512, 960, 1728, 2048, 3200, 8192, 46080};
  for (int k = 0; k < SMT_COUNT(lengths); k++)
    for (int type = 0; type < 4; type++)
      CHECK(compare_with_fftw((smt_type)type, lengths[k]) == SMT_OK);
}

/* The product with a few shifted units is a sum of the shifted kernel. */
static smt_status shift_on_grid(smt_type type, smt_axes axes, const smt_fused_kernel *kernel) {
  smt_transform_key key = {type, smt_grid_of(axes), SMT_CYCLIC, false};
  smt_int n = smt_volume(axes), places[] = {0, n / 3 + 1, n - 2};
  SMT_LOCAL smt_transform *transform = NULL;
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  CHECK(smt_is_fused_grid(key.grid, type));
  SMT_TRY((smt_is_complex(type) ? smt_fused_transform_new
                                : smt_halving_transform_new)(context, key, kernel, &transform));
  SMT_TRY(smt_workspaces_new(context, transform, 1, &workspaces));
  SMT_SPECTRA(filter, context, transform, 1);
  SMT_ARRAY(data, context, type, n, 2);
  smt_array h = smt_column(data, 0), x = smt_column(data, 1);
  fill_randomly(h), smt_zero(x);
  for (int k = 0; k < 3; k++) smt_put(x, places[k], k + 1);
  smt_embed(workspaces->each, h, 0, filter);
  smt_filter(workspaces->each, (smt_window){x, 0}, filter, false, (smt_window){x, 0});
  for (smt_int i = 0; i < n; i++)
    for (int k = 0; k < 3; k++)
      smt_add_at(x, i, -(k + 1) * smt_get(h, smt_wrapped_difference(&axes, i, places[k])));
  CHECK(smt_norm2(x) < 20 * smt_epsilon(type) * smt_norm2(h));
  return SMT_OK;
}

static void convolves_on_grids(void) {
  static const smt_axes grids[] = {{2, {32, 4}},     {2, {96, 40}},     {2, {64, 12}},
                                   {2, {2560, 24}},  {2, {256, 128}},   {3, {32, 15, 8}},
                                   {3, {64, 1, 16}}, {4, {32, 2, 6, 4}}};
  const smt_fused_kernel *kernels[4];
  for (int k = runnable_kernels(kernels) - 1; k >= 0; k--)
    for (int type = 0; type < 4; type++)
      for (int g = 0; g < SMT_COUNT(grids); g++)
        CHECK(shift_on_grid((smt_type)type, grids[g], kernels[k] + smt_is_single((smt_type)type)) ==
              SMT_OK);
  CHECK(shift_on_grid(SMT_DOUBLE, (smt_axes){2, {48, 20}}, smt_best_kernel(SMT_DOUBLE)) == SMT_OK);
}

static void chooses_lengths_without_cliffs(void) {
  for (smt_int least = 2; least < 1 << 23; least += 1 + least / 37) {
    smt_int length = smt_fast_length(least);
    CHECK(smt_is_fused_length(length) && length >= least);
    CHECK(length <= least + smt_max(64, least / 3));
  }
}

int main(void) {
  context = smt_context_new(NULL);
  TEST(is_within_twice_the_error_of_fftw);
  TEST(convolves_on_grids);
  TEST(chooses_lengths_without_cliffs);
  smt_context_release(context);
  return finish_tests();
}
