/* The layout and the fields of the multilevel kinds. */
#include "kinds/levels/levels.h"

#include "kinds/circulant/periodic.h"

static smt_int slot_count(const smt_matrix *a) { return smt_volume(smt_kernel_of(a).axes); }

static smt_int slot(const smt_matrix *a, smt_int row, smt_int col) {
  smt_axes axes = smt_axes_of(a->grid);
  smt_int shift = 0, stride = 1;
  for (const smt_int *n = axes.sizes; n + 1 < axes.sizes + axes.count; row /= *n, col /= *n++)
    shift += (row % *n - col % *n) * stride, stride *= 2 * *n - 1;
  return a->slot_count / 2 + shift + (row - col) * stride;
}

static smt_int transposed_slot(const smt_matrix *a, smt_int index) {
  return a->slot_count - 1 - index;
}

static double multiplicity(const smt_matrix *a, smt_int index) {
  smt_axes axes = smt_axes_of(a->grid);
  double count = 1;
  for (const smt_int *n = axes.sizes; n < axes.sizes + axes.count; index /= 2 * *n++ - 1)
    count *= (double)(*n - llabs(index % (2 * *n - 1) - (*n - 1)));
  return count;
}

/* Each axis is folded as the first, and then becomes the last. */
static smt_status reduce(smt_matrix *a, smt_reduction reduction, smt_array out) {
  if (reduction == SMT_VARIANCE) return SMT_NOT_APPLICABLE;
  smt_axes axes = smt_axes_of(a->grid);
  SMT_ARRAY(work, a->context, smt_as_double(a->type),
            a->slot_count / (2 * a->grid.rows - 1) * a->grid.rows, 2);
  smt_array rest = a->values;
  for (const smt_int *n = axes.sizes; n < axes.sizes + axes.count; n++) {
    rest = smt_shaped(rest, 2 * *n - 1, smt_length(rest) / (2 * *n - 1));
    smt_array folded = smt_shaped(work, *n, rest.cols);
    SMT_TRY(smt_fold_windows(a->context, reduction, rest, *n, folded));
    rest = smt_shaped(smt_column(work, 1), folded.cols, *n);
    smt_transpose_array(folded, rest);
  }
  smt_transfer(smt_slice(rest, 0, a->cols), out);
  return smt_reverse(out), SMT_OK;
}

static smt_status shift(smt_matrix *a, smt_complex value, smt_type type, smt_matrix **result) {
  SMT_TRY(smt_matrix_like(a, type, result));
  smt_transfer(a->values, (*result)->values);
  return smt_add_at((*result)->values, a->kind->slot(a, 0, 0), value), SMT_OK;
}

static double unwrapped(const void *self, int axis, smt_int k, smt_int *other) {
  smt_int n = ((const smt_axes *)self)->sizes[axis];
  return *other = (k + 1) % n, 1;
}

static smt_status widen(smt_matrix *a, smt_matrix **result) {
  smt_shape shape = smt_shape_of(a);
  shape.kind = smt_result_kind(SMT_WIDER, a);
  SMT_MATRIX(t);
  SMT_TRY(smt_matrix_new(a->context, shape, &t));
  smt_box column = {smt_axes_of(a->grid), a->values};
  if (!smt_is_empty(a))
    SMT_TRY(smt_gather_box(a->context, unwrapped, &column.axes, column, smt_kernel_of(t)));
  return smt_give(t, result);
}

static smt_status multiply(smt_matrix *a, smt_matrix *b, smt_matrix **result) {
  if (!smt_same_grid(&a->grid, &b->grid)) return SMT_OK;
  bool hermitian;
  SMT_TRY(smt_has_hermitian_product(a, b, &hermitian));
  SMT_TRY(smt_periodic_product(a, b, result));
  if (hermitian) smt_make_hermitian(*result);
  return SMT_OK;
}

static smt_status list_sizes(smt_context *context, smt_axes axes, smt_matrix **result) {
  SMT_TRY(smt_dense_new(context, SMT_DOUBLE, axes.count, 1, result));
  for (int k = 0; k < axes.count; k++) smt_put((*result)->values, k, (double)axes.sizes[k]);
  return SMT_OK;
}

smt_status smt_sizes_field(smt_matrix *a, smt_matrix **result) {
  return list_sizes(a->context, smt_axes_of(a->grid), result);
}

static smt_status shape_field(smt_matrix *a, smt_matrix **result) {
  smt_axes far = smt_kernel_reach(smt_kernel_of(a));
  return list_sizes(a->context, smt_stretched(far, 2, !smt_is_empty(a)), result);
}

static smt_status kernel_field(smt_matrix *a, smt_matrix **result) {
  if (smt_is_empty(a)) return smt_dense_new(a->context, a->type, 0, 0, result);
  SMT_TIGHT_KERNEL(kernel, a->context, a->type, smt_kernel_of(a));
  smt_int rows = kernel.axes.sizes[0];
  return smt_dense_from(a->context, a->type,
                        smt_shaped(kernel.values, rows, kernel.values.rows / rows), result);
}

static smt_int image_rows(const smt_matrix *a) { return a->grid.rows; }
static smt_int image_cols(const smt_matrix *a) { return a->grid.cols; }

// clang-format off
static const smt_field_spec
  toeplitz2_fields[] = {{"kernel", kernel_field}, {"dim", NULL, smt_rows},
                        {"rows", NULL, image_rows}, {"cols", NULL, image_cols}, {0}},
  toeplitzn_fields[] = {{"kernel", kernel_field}, {"shape", shape_field},
                        {"sizes", smt_sizes_field}, {"dim", NULL, smt_rows}, {0}},
  circulant2_fields[] = {{"c", smt_slots_field}, {"dim", NULL, smt_rows},
                         {"ev", smt_eigenvalues_field}, {"rows", NULL, image_rows},
                         {"cols", NULL, image_cols}, {0}},
  circulantn_fields[] = {{"c", smt_slots_field}, {"ev", smt_eigenvalues_field},
                         {"sizes", smt_sizes_field}, {"dim", NULL, smt_rows}, {0}};
// clang-format on

#define TOEPLITZ                                                                                   \
  .algorithms = &smt_levels_algorithms, .multilevel = true, .persymmetric = true,                  \
  .slot_count = slot_count, .slot = slot, .transposed_slot = transposed_slot,                      \
  .multiplicity = multiplicity, .prepare = smt_levels_prepare, .apply = smt_levels_apply,          \
  .reduce = reduce

#define CIRCULANT                                                                                  \
  .algorithms = &smt_periodic_algorithms, .multilevel = true, .persymmetric = true,                \
  .periodic = true, .slot_count = smt_rows, .slot = smt_periodic_slot,                             \
  .transposed_slot = smt_periodic_transposed_slot, .multiplicity = smt_periodic_multiplicity,      \
  .prepare = smt_periodic_prepare, .apply = smt_apply_convolver, .widen = widen,                   \
  .reduce = smt_periodic_reduce, .norm1 = smt_periodic_norm1

const smt_kind smt_toeplitz2_kind = {"toeplitz2", toeplitz2_fields, TOEPLITZ};
const smt_kind smt_toeplitzn_kind = {"toeplitzn", toeplitzn_fields, TOEPLITZ, .composes = true,
                                     .shift = shift};
const smt_kind smt_circulant2_kind = {"circulant2", circulant2_fields, CIRCULANT,
                                      .multiply = smt_periodic_product};
const smt_kind smt_circulantn_kind = {"circulantn",     circulantn_fields, CIRCULANT,
                                      .composes = true, .shift = shift,    .multiply = multiply};

smt_status smt_convolution_matrix(smt_context *context, const smt_kind *kind, smt_box kernel,
                                  smt_axes axes, smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_TRY(smt_matrix_new(context, smt_levels_shape(kind, kernel.values.type, axes), &a));
  if (!smt_is_empty(a))
    SMT_TRY(kind->periodic
                ? smt_wrap_kernel(context, kernel, (smt_box){axes, a->values})
                : smt_recentre(context, kernel, (smt_box){smt_stretched(axes, 2, -1), a->values}));
  return smt_give(a, result);
}
