/* Reflective edges with any kernel. A product extends the array by its mirror images, convolves
 * that periodically and cuts out the middle. Solves iterate, with the even part as the
 * preconditioner. */
#include "kinds/reflective/reflective.h"
#include "kinds/records/record.h"

#include "solve/least_squares/least_squares.h"
#include "solve/solver_matrix.h"

/* Roundings of the kernel's entries, on average, within which it counts as even. */
enum { ALLOWED_ROUNDINGS = 2 };

typedef struct reflection {
  smt_composite summary;
  smt_axes axes, padded;
  smt_box kernel; /* in double precision; it reaches no farther than the array is long */
  bool adjoint;   /* the matrix is the adjoint of the convolution */
  smt_matrix *periodic;
} reflection;
SMT_DESTRUCTOR(destroy_reflection, reflection, self->kernel.values.data, self->periodic);

static smt_int reach(const reflection *self, int axis) { return self->kernel.axes.sizes[axis] / 2; }

static double mirrored(const void *argument, int axis, smt_int k, smt_int *source) {
  const reflection *self = argument;
  smt_int n = self->axes.sizes[axis], place = smt_wrap(k - reach(self, axis), 2 * n);
  return *source = smt_min(place, 2 * n - 1 - place), k < n + 2 * reach(self, axis);
}

static double middle(const void *self, int axis, smt_int k, smt_int *place) {
  return *place = k + reach(self, axis), 1;
}

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  const reflection *self = a->state;
  smt_context *context = a->context;
  adjoint = adjoint != self->adjoint;
  SMT_BOX(in, context, smt_as_double(a->type), self->padded);
  SMT_BOX(out, context, in.values.type, self->padded);
  for (smt_int j = 0; j < x.cols; j++) {
    smt_box given = {self->axes, smt_column(x, j)}, wanted = {self->axes, smt_column(y, j)};
    SMT_TRY(adjoint ? smt_scatter_box(context, middle, self, given, in)
                    : smt_gather_box(context, mirrored, self, given, in));
    SMT_TRY(smt_apply(self->periodic, adjoint, in.values, out.values));
    SMT_TRY(adjoint ? smt_scatter_box(context, mirrored, self, out, wanted)
                    : smt_gather_box(context, middle, self, out, wanted));
  }
  return (void)product, SMT_OK;
}

/* On each axis, sample j is met as itself and as its images beyond both edges. */
static smt_complex entry(const reflection *self, int axis, smt_int place, smt_int stride, smt_int i,
                         smt_int j) {
  if (axis == self->axes.count) return smt_get(self->kernel.values, place);
  smt_int n = self->axes.sizes[axis], far = reach(self, axis),
          lags[] = {i % n - j % n, i % n + j % n + 1, i % n + j % n + 1 - 2 * n};
  smt_complex sum = 0;
  for (int k = 0; k < SMT_COUNT(lags); k++)
    if (llabs(lags[k]) <= far)
      sum += entry(self, axis + 1, place + (lags[k] + far) * stride, stride * (2 * far + 1), i / n,
                   j / n);
  return sum;
}

static smt_status block(smt_matrix *a, smt_indices rows, smt_indices cols, smt_array out) {
  const reflection *self = a->state;
  for (smt_int j = 0; j < cols.count; j++) {
    for (smt_int i = 0, col = smt_index_at(cols, j); i < rows.count; i++)
      smt_put(out, i + j * rows.count,
              self->adjoint ? conj(entry(self, 0, 0, 1, col, smt_index_at(rows, i)))
                            : entry(self, 0, 0, 1, smt_index_at(rows, i), col));
    SMT_TRY(smt_report_same(a->context, "entries", 100 * (double)rows.count));
  }
  return SMT_OK;
}

/* Takes a share of the kernel's block. */
static smt_status wrap(smt_context *context, smt_type type, smt_box kernel, smt_axes axes,
                       bool adjoint, smt_matrix **result) {
  SMT_OBJECT(reflection, self, context, destroy_reflection);
  *self = (reflection){.axes = axes, .padded = axes, .kernel = kernel, .adjoint = adjoint};
  smt_retain(kernel.values.data);
  for (int k = 0; k < axes.count; k++)
    if (reach(self, k) > 0)
      self->padded.sizes[k] = smt_smooth_length(axes.sizes[k] + 2 * reach(self, k));
  SMT_TRY(
      smt_convolution_matrix(context, &smt_circulantn_kind, kernel, self->padded, &self->periodic));
  self->summary = smt_summary(self->periodic);
  self->summary.size = smt_largest(kernel.values);
  SMT_TRY(smt_matrix_header(context, smt_levels_shape(&smt_reflective_kind, type, axes), result));
  return (*result)->state = smt_retain(self), SMT_OK;
}

/* factor A + shift I, turned as the flags say. */
static smt_status restate(smt_matrix *a, smt_complex factor, smt_complex shift, bool transposed,
                          bool conjugated, smt_type type, smt_matrix **result) {
  const reflection *self = a->state;
  SMT_BOX(kernel, a->context, smt_as_double(type), self->kernel.axes);
  smt_transfer(self->kernel.values, kernel.values);
  smt_scale(self->adjoint ? conj(factor) : factor, kernel.values);
  smt_add_at(kernel.values, kernel.values.rows / 2, self->adjoint ? conj(shift) : shift);
  if (transposed != conjugated) smt_conjugate(kernel.values);
  return wrap(a->context, type, kernel, self->axes, self->adjoint != transposed, result);
}

static smt_status transpose(smt_matrix *a, bool conjugate, smt_matrix **result) {
  return restate(a, 1, 0, true, conjugate, a->type, result);
}
static smt_status scale(smt_matrix *a, smt_complex factor, smt_type type, smt_matrix **result) {
  return restate(a, factor, 0, false, false, type, result);
}
static smt_status convert(smt_matrix *a, smt_type type, smt_matrix **result) {
  return scale(a, 1, type, result);
}
static smt_status shift(smt_matrix *a, smt_complex value, smt_type type, smt_matrix **result) {
  return restate(a, 1, value, false, false, type, result);
}

static smt_status column_norms(smt_matrix *a, bool off, smt_array out) {
  const reflection *self = a->state;
  SMT_MATRIX(window);
  smt_axes axes = smt_window_axes(self->axes, smt_kernel_reach(self->kernel));
  for (int k = 0; k < axes.count; k++) axes.sizes[k] = smt_max(axes.sizes[k], reach(self, k));
  SMT_TRY(wrap(a->context, a->type, self->kernel, axes, self->adjoint, &window));
  return smt_norms_from_window(a, window, off, out);
}

static smt_status even_part(smt_matrix *a, smt_matrix **result) {
  const reflection *self = a->state;
  SMT_MATRIX(even);
  SMT_TRY(smt_mirrored_matrix(a->context, &smt_cosine_kind, self->kernel, self->axes, &even));
  return smt_transpose(even, self->adjoint, result);
}

static smt_status preconditioner(smt_matrix *a, smt_matrix **result) {
  SMT_MATRIX(even);
  SMT_TRY(even_part(a, &even));
  return smt_solver_matrix(even, a->type, true, result);
}

static double from_period(const void *self, int axis, smt_int k, smt_int *place) {
  const smt_axes *both = self;
  return *place = smt_wrap(k - both[0].sizes[axis] / 2, both[1].sizes[axis]), 1;
}

/* From the even part of the kernel's correlation with itself, whose symbol is small only where the
 * kernel's is. */
static smt_status normal_preconditioner(smt_matrix *a, double least, smt_matrix **result) {
  const reflection *self = a->state;
  smt_axes both[] = {smt_stretched(self->kernel.axes, 2, -1), self->axes};
  for (int k = 0; k < self->axes.count; k++)
    both[1].sizes[k] = reach(self, k) > 0 ? smt_smooth_length(both[0].sizes[k]) : 1;
  SMT_MATRIX(periodic);
  SMT_MATRIX(even);
  SMT_MATRIX(raised);
  SMT_TRY(
      smt_convolution_matrix(a->context, &smt_circulantn_kind, self->kernel, both[1], &periodic));
  SMT_BOX(wrapped, a->context, a->type, both[1]);
  SMT_BOX(correlation, a->context, a->type, both[0]);
  SMT_TRY(smt_apply(periodic, true, periodic->values, wrapped.values));
  SMT_TRY(smt_gather_box(a->context, from_period, both, wrapped, correlation));
  SMT_TRY(smt_mirrored_matrix(a->context, &smt_cosine_kind, correlation, self->axes, &even));
  smt_make_hermitian(even);
  SMT_TRY(smt_add_identity(
      1, even, least * least + 16 * DBL_EPSILON * smt_norm1(correlation.values), &raised));
  return smt_eigenvalue_divider(raised, (smt_inversion){0}, true, result);
}

static const smt_route *const square[] = {&smt_iteration_route, NULL};

const smt_kind smt_reflective_kind = {
    .name = "reflective",
    .fields = (const smt_field_spec[]){{"sizes", smt_sizes_field}, {"dim", NULL, smt_rows}, {0}},
    .composes = true,
    .apply = apply,
    .algorithms = &(const smt_algorithms){.square = square,
                                          .preconditioner = preconditioner,
                                          .normal_preconditioner = normal_preconditioner},
    .composition = &(const smt_composition){transpose, convert, scale, block},
    .shift = shift,
    .column_norms = column_norms,
};

/* The extended array has the period 2 n, so an offset beyond n comes back. */
static double within_period(const void *argument, int axis, smt_int k, smt_int *place) {
  const smt_axes *all = argument; /* of the kernel, the folded kernel and the array */
  smt_int n = all[2].sizes[axis], offset = k - all[0].sizes[axis] / 2;
  if (llabs(offset) > n) offset = (offset < 0 ? -1 : 1) * (smt_wrap(llabs(offset) + n, 2 * n) - n);
  return *place = n == 1 ? 0 : offset + all[1].sizes[axis] / 2, 1;
}

smt_status smt_reflective_matrix(smt_context *context, smt_box kernel, smt_axes axes,
                                 smt_matrix **result) {
  if (smt_volume(axes) == 0)
    return smt_mirrored_matrix(context, &smt_cosine_kind, kernel, axes, result);
  smt_axes all[] = {kernel.axes, axes, axes};
  for (int k = 0; k < axes.count; k++)
    all[1].sizes[k] =
        axes.sizes[k] == 1 ? 1 : 2 * smt_min(axes.sizes[k], kernel.axes.sizes[k] / 2) + 1;
  SMT_BOX(folded, context, smt_as_double(kernel.values.type), all[1]);
  SMT_TRY(smt_scatter_box(context, within_period, all, kernel, folded));
  bool even;
  SMT_TRY(smt_is_even_kernel(context, folded, ALLOWED_ROUNDINGS * smt_epsilon(kernel.values.type),
                             &even));
  return even ? smt_mirrored_matrix(context, &smt_cosine_kind, kernel, axes, result)
              : wrap(context, kernel.values.type, folded, axes, false, result);
}

smt_status smt_save_reflective(smt_matrix *a, smt_record *record) {
  const reflection *self = a->state;
  SMT_TRY(smt_put_integers(record, "sizes", self->axes.count, self->axes.sizes));
  SMT_TRY(smt_put_integers(record, "shape", self->axes.count, self->kernel.axes.sizes));
  SMT_TRY(smt_put_integers(record, "adjoint", 1, &(smt_int){self->adjoint}));
  return smt_put_array(record, "kernel", self->kernel.values);
}

smt_status smt_load_reflective(const smt_kind *kind, const smt_record *record,
                               smt_matrix **result) {
  smt_axes axes, shape;
  smt_int adjoint;
  smt_array values;
  SMT_TRY(smt_get_axes(record, "sizes", &axes));
  SMT_TRY(smt_get_axes(record, "shape", &shape));
  SMT_TRY(smt_get_integers(record, "adjoint", 1, 0, 1, &adjoint));
  SMT_TRY(smt_get_array(record, "kernel", smt_volume(shape), &values));
  SMT_TRY(smt_require_memory(record->context, 8 * (double)smt_volume(axes)));
  for (int k = 0; k < axes.count; k++)
    if (shape.count != axes.count || shape.sizes[k] % 2 == 0 || axes.sizes[k] == 0 ||
        shape.sizes[k] / 2 > axes.sizes[k])
      return smt_fail_part(record, "shape", "does not fit the sizes");
  SMT_BOX(kernel, record->context, smt_as_double(record->type), shape);
  smt_transfer(values, kernel.values);
  return (void)kind, wrap(record->context, record->type, kernel, axes, adjoint, result);
}
