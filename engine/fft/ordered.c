/* The discrete Fourier transform of a grid of any size, as one FFTW plan. */
#include "fft/ordered.h"

#define SMT_TEMPLATE "fft/pointwise.inc"
#define SMT_COMPLEX_ONLY
#include "core/each_type.h"

/* With a prime factor above this, a chirp beats FFTW's estimated plans. */
enum { LARGE_PRIME = 1000 };

static bool has_large_prime_factor(smt_int length) {
  for (smt_int factor = 2; factor <= LARGE_PRIME && length > 1; factor++)
    while (length % factor == 0) length /= factor;
  return length > 1;
}

smt_transform smt_ordered_base(smt_transform_key key, smt_trip_function *run) {
  smt_transform base = smt_transform_base(key, run);
  base.used = smt_spectrum_rows(key) * key.grid.cols;
  base.points = smt_divide_up(base.used, 8) * 8;
  base.gain = (double)base.length;
  return base;
}

void smt_multiply_points(const void *factors, bool conjugate, smt_array points) {
  (smt_is_single(points.type) ? product_c : product_z)(factors, conjugate, points);
}

void smt_apply_filter(const smt_trip *trip, smt_int first, smt_array points) {
  smt_multiply_points((const char *)trip->filter + (size_t)first * smt_element_size(points.type),
                      trip->conjugate, points);
}

typedef struct whole {
  smt_transform base;
  smt_plan *plan;
} whole;
SMT_DESTRUCTOR(destroy_whole, whole, self->plan);

/* Whether a plan can work on the window in the place of the signal. */
static bool is_whole(const smt_window *window, smt_array signal) {
  return window->values.rows == signal.rows && window->values.type == signal.type &&
         smt_suits_plans(window->values.data);
}

static void run_whole(const smt_workspace *workspace, const smt_trip *trip) {
  const smt_transform *transform = workspace->transform;
  const smt_plan *plan = ((const whole *)transform)->plan;
  smt_array signal = {transform->key.type, transform->length, 1, workspace->buffers.data};
  smt_int used = transform->used;
  if (trip->in) {
    smt_int first = trip->in->first, end = first + trip->in->values.rows;
    bool direct = is_whole(trip->in, signal) && trip->in->values.data != trip->spectrum.data;
    if (!direct) {
      smt_zero(smt_slice(signal, 0, first));
      smt_transfer(trip->in->values, smt_slice(signal, first, 0));
      smt_zero(smt_slice(signal, end, transform->length - end));
    }
    smt_plan_forward(plan, direct ? trip->in->values.data : signal.data, trip->spectrum.data);
    smt_zero(smt_slice(trip->spectrum, used, transform->points - used));
  }
  if (trip->filter) smt_apply_filter(trip, 0, smt_slice(trip->spectrum, 0, used));
  if (!trip->out) return;
  bool direct = is_whole(trip->out, signal);
  smt_plan_backward(plan, trip->spectrum.data, direct ? trip->out->values.data : signal.data);
  if (!direct)
    smt_transfer(smt_slice(signal, trip->out->first, trip->out->values.rows), trip->out->values);
}

smt_status smt_ordered_transform_new(smt_context *context, smt_transform_key key,
                                     smt_transform **result) {
  smt_grid grid = key.grid;
  if (grid.cols == 1 && has_large_prime_factor(grid.rows))
    return smt_chirp_transform_new(context, key, result);
  if (smt_goes_in_passes(grid)) return smt_transform_in_passes(context, key, result);
  SMT_OBJECT(whole, self, context, destroy_whole);
  self->base = smt_ordered_base(key, run_whole);
  self->base.buffer_points = self->base.points;
  SMT_TRY(smt_plan_new(context, (smt_plan_shape){key.type, grid.rows, grid.cols, 1}, &self->plan));
  return smt_give_transform(&self->base, result);
}
