#include "kinds/records/record.h"
#include "kinds/reflective/reflective.h"

static smt_axes lag_axes(const smt_matrix *a) {
  smt_axes axes = smt_axes_of(a->grid);
  for (int k = 0; k < axes.count; k++)
    axes.sizes[k] += axes.sizes[k] > 1 ? smt_mirroring(a)->gap + 1 : 0;
  return axes;
}

smt_box smt_lags_of(const smt_matrix *a) { return (smt_box){lag_axes(a), a->values}; }
static smt_int slot_count(const smt_matrix *a) { return smt_volume(lag_axes(a)); }
static smt_int transposed_slot(const smt_matrix *a, smt_int index) { return (void)a, index; }

/* For a matrix whose values are written. */
static smt_status finish(smt_matrix *a, smt_matrix **result) {
  SMT_OBJECT(smt_composite, summary, a->context, NULL);
  *summary = (smt_composite){
      .leaves = 1, .work = 2 * smt_transform_work(2 * a->rows + 1), .size = smt_largest(a->values)};
  a->state = smt_retain(summary);
  return smt_give(a, result);
}

/* ---- Eigenvalues: the DFT of the lags, at the frequencies from `gap` on ---- */

static double own_frequency(const void *self, int axis, smt_int k, smt_int *other) {
  const smt_matrix *a = self;
  return *other = k + (smt_axes_of(a->grid).sizes[axis] > 1 ? smt_mirroring(a)->gap : 0), 1;
}

smt_status smt_mirrored_spectrum(smt_matrix *a, smt_matrix **result) {
  if (a->product) return smt_give(a->product, result);
  SMT_MATRIX(spectrum);
  SMT_BOX(all, a->context, smt_as_double(a->type), lag_axes(a));
  SMT_TRY(smt_dense_new(a->context, all.values.type, a->rows, 1, &spectrum));
  if (a->rows > 0) {
    SMT_TRY(smt_trigonometric_transform(a->context, SMT_EVEN, all.axes, a->values, all.values));
    SMT_TRY(smt_gather_box(a->context, own_frequency, a, all,
                           (smt_box){smt_axes_of(a->grid), spectrum->values}));
  }
  smt_keep(&a->product, spectrum);
  return smt_give(spectrum, result);
}

smt_status smt_mirrored_from_eigenvalues(const smt_matrix *a, smt_type type, smt_array values,
                                         smt_matrix **result) {
  SMT_MATRIX(made);
  SMT_TRY(smt_matrix_like(a, type, &made));
  if (a->rows == 0) return finish(made, result);
  SMT_BOX(all, a->context, smt_as_double(type), lag_axes(a));
  SMT_TRY(
      smt_scatter_box(a->context, own_frequency, a, (smt_box){smt_axes_of(a->grid), values}, all));
  for (int k = 0; k < all.axes.count; k++)
    smt_scale(1 / fmax(1, 2 * (double)all.axes.sizes[k] - 2), all.values);
  SMT_TRY(smt_trigonometric_transform(a->context, SMT_EVEN, all.axes, all.values, all.values));
  smt_transfer(all.values, made->values);
  /* Lines share their complex transforms, so a part that is zero does not stay so by itself. */
  bool real = true;
  for (smt_int k = 0; real && k < a->rows; k++) real = cimag(smt_get(values, k)) == 0;
  if (real) smt_make_hermitian(made);
  return finish(made, result);
}

smt_status smt_mirrored_filter(const smt_matrix *a, smt_array values, bool adjoint, smt_array x,
                               smt_array y) {
  const smt_mirrored_kind *kind = smt_mirroring(a);
  smt_axes axes = smt_axes_of(a->grid);
  SMT_ARRAY(precise, a->context, values.type, y.rows, y.type == values.type ? 0 : y.cols);
  SMT_SCRATCH(int, exponents, a->context, y.cols);
  smt_array work = y.type == values.type ? y : precise;
  bool safe = true; /* or a large column would spoil the one that shares its transform */
  for (smt_int j = 0; j < x.cols; j++) {
    double size = smt_largest(smt_column(x, j));
    exponents[j] = size > 0 && isfinite(size) ? ilogb(size) : 0;
    safe = safe && x.cols == 1 && smt_is_safe_size(size, x.type);
  }
  if (!safe) smt_transfer(x, work);
  for (smt_int j = 0; !safe && j < x.cols; j++)
    smt_scale_exponent(-exponents[j], smt_column(work, j));
  for (smt_int j = 0, panel = smt_is_finite(safe ? smt_slice(x, 0, 0) : work) ? x.cols : 1;
       j < x.cols; j += panel) {
    smt_array part = smt_columns(work, j, panel);
    SMT_TRY(smt_trigonometric_transform(a->context, kind->forward, axes, safe ? x : part, part));
    if (adjoint) smt_conjugate(part);
    for (smt_int k = 0; k < panel; k++)
      smt_multiply_entries(values, smt_column(part, k), smt_column(part, k));
    if (adjoint) smt_conjugate(part);
    SMT_TRY(smt_trigonometric_transform(a->context, kind->back, axes, part, part));
  }
  for (smt_int j = 0; !safe && j < x.cols; j++)
    smt_scale_exponent(exponents[j], smt_column(work, j));
  if (work.data != y.data) smt_transfer(work, y);
  return SMT_OK;
}

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  SMT_MATRIX(spectrum);
  SMT_TRY(smt_mirrored_spectrum(a, &spectrum));
  return (void)product, smt_mirrored_filter(a, spectrum->values, adjoint, x, y);
}

/* ---- Entries ---- */

/* Sums over the two terms of this axis and of each later one. */
static smt_complex entry(const smt_axes *axes, int gap, int axis, smt_array lags, smt_int stride,
                         smt_int i, smt_int j) {
  while (axis < axes->count && axes->sizes[axis] == 1) axis++;
  if (axis == axes->count) return smt_get(lags, 0);
  smt_int n = axes->sizes[axis], half = n + gap, across = i % n + j % n + 1 + gap;
  smt_int both[] = {llabs(i % n - j % n), smt_min(across, 2 * half - across)};
  smt_complex terms[2];
  for (int k = 0; k < 2; k++)
    terms[k] = entry(axes, gap, axis + 1, smt_slice(lags, both[k] * stride, 0), stride * (half + 1),
                     i / n, j / n);
  return gap > 0 ? terms[0] - terms[1] : terms[0] + terms[1];
}

static smt_status block(smt_matrix *a, smt_indices rows, smt_indices cols, smt_array out) {
  smt_axes axes = smt_axes_of(a->grid);
  for (smt_int j = 0; j < cols.count; j++) {
    for (smt_int i = 0; i < rows.count; i++)
      smt_put(out, i + j * rows.count,
              entry(&axes, smt_mirroring(a)->gap, 0, a->values, 1, smt_index_at(rows, i),
                    smt_index_at(cols, j)));
    SMT_TRY(smt_report_same(a->context, "entries", (double)(40 * rows.count << axes.count)));
  }
  return SMT_OK;
}

static double same_lag(const void *self, int axis, smt_int k, smt_int *other) {
  return (void)self, (void)axis, *other = k, 1;
}

static smt_status column_norms(smt_matrix *a, bool off, smt_array out) {
  smt_box lags = smt_lags_of(a);
  smt_axes reach = {lags.axes.count};
  for (smt_int k = 0; k < a->slot_count; k++)
    for (smt_int axis = 0, rest = k; smt_get(a->values, k) != 0 && axis < reach.count;
         rest /= lags.axes.sizes[axis++])
      reach.sizes[axis] = smt_max(reach.sizes[axis], rest % lags.axes.sizes[axis]);
  SMT_MATRIX(made);
  SMT_MATRIX(window);
  SMT_TRY(smt_matrix_new(
      a->context, smt_levels_shape(a->kind, a->type, smt_window_axes(smt_axes_of(a->grid), reach)),
      &made));
  SMT_TRY(smt_gather_box(a->context, same_lag, NULL, lags, smt_lags_of(made)));
  SMT_TRY(finish(made, &window));
  return smt_norms_from_window(a, window, off, out);
}

/* ---- Arithmetic, which is linear in the lags ---- */

/* factor A + weight B + shift I, or that with A conjugated. */
static smt_status combine(smt_complex factor, const smt_matrix *a, bool conjugate, double weight,
                          const smt_matrix *b, smt_complex shift, smt_type type,
                          smt_matrix **result) {
  SMT_MATRIX(sum);
  SMT_TRY(smt_matrix_like(a, type, &sum));
  for (smt_int k = 0; k < a->slot_count; k++) {
    smt_complex value = conjugate ? conj(smt_get(a->values, k)) : smt_get(a->values, k);
    value = cimag(factor) == 0 ? creal(factor) * value : smt_mul(factor, value);
    smt_put(sum->values, k,
            value + (b ? weight * smt_get(b->values, k) : 0) + (k == 0 ? shift : 0));
  }
  return finish(sum, result);
}

static smt_status transpose(smt_matrix *a, bool conjugate, smt_matrix **result) {
  return conjugate && smt_is_complex(a->type) ? combine(1, a, true, 0, NULL, 0, a->type, result)
                                              : smt_give(a, result);
}
static smt_status scale(smt_matrix *a, smt_complex factor, smt_type type, smt_matrix **result) {
  return combine(factor, a, false, 0, NULL, 0, type, result);
}
static smt_status convert(smt_matrix *a, smt_type type, smt_matrix **result) {
  return scale(a, 1, type, result);
}
static smt_status shift(smt_matrix *a, smt_complex value, smt_type type, smt_matrix **result) {
  return combine(1, a, false, 0, NULL, value, type, result);
}

static smt_status add(smt_matrix *a, double sign, smt_matrix *b, smt_matrix **result) {
  if (!smt_same_grid(&a->grid, &b->grid)) return SMT_OK;
  return combine(1, a, false, sign, b, 0, smt_mixed(a->type, b->type), result);
}

static smt_status multiply(smt_matrix *a, smt_matrix *b, smt_matrix **result) {
  if (!smt_same_grid(&a->grid, &b->grid)) return SMT_OK;
  SMT_MATRIX(left);
  SMT_MATRIX(right);
  SMT_MATRIX(both);
  SMT_TRY(smt_mirrored_spectrum(a, &left));
  SMT_TRY(smt_mirrored_spectrum(b, &right));
  SMT_TRY(smt_entrywise(SMT_TIMES, left, right, &both));
  return smt_mirrored_from_eigenvalues(a, smt_mixed(a->type, b->type), both->values, result);
}

/* ---- The kinds ---- */

typedef struct folding {
  smt_axes kernel, axes;
  int gap;
} folding;

/* Offsets d and -d share a lag, unless they are the same modulo the period. */
static double fold(const void *argument, int axis, smt_int k, smt_int *lag) {
  const folding *self = argument;
  smt_int n = self->axes.sizes[axis], half = n + self->gap,
          offset = smt_wrap(k - self->kernel.sizes[axis] / 2, 2 * half);
  *lag = n == 1 ? 0 : smt_min(offset, 2 * half - offset);
  return *lag == 0 || *lag == half ? 1 : 0.5;
}

smt_status smt_mirrored_matrix(smt_context *context, const smt_mirrored_kind *kind, smt_box kernel,
                               smt_axes axes, smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_TRY(smt_matrix_new(context, smt_levels_shape(&kind->kind, kernel.values.type, axes), &a));
  smt_box lags = smt_lags_of(a);
  while (lags.axes.count < axes.count) lags.axes.sizes[lags.axes.count++] = 1;
  if (a->rows > 0)
    SMT_TRY(smt_scatter_box(context, fold, &(folding){kernel.axes, axes, kind->gap}, kernel, lags));
  return finish(a, result);
}

static const smt_field_spec fields[] = {{"sizes", smt_sizes_field}, {"dim", NULL, smt_rows}, {0}};
static const smt_composition composition = {transpose, convert, scale, block};

#define MIRRORED(name)                                                                             \
  {                                                                                                \
    name, fields, .composes = true, .slot_count = slot_count, .transposed_slot = transposed_slot,  \
                  .apply = apply, .algorithms = &smt_mirrored_algorithms,                          \
                  .composition = &composition, .shift = shift, .add = add,                         \
                  .column_norms = column_norms, .multiply = multiply                               \
  }

const smt_mirrored_kind smt_cosine_kind = {MIRRORED("reflective"), 0, SMT_COSINE, SMT_COSINE_BACK};
const smt_mirrored_kind smt_tau_kind = {MIRRORED("tau"), 1, SMT_SINE, SMT_SINE};

smt_status smt_load_mirrored(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_TRY(smt_load_grid(kind, record, &a));
  return finish(a, result);
}
