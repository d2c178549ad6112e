/* Convolution of an image, as a matrix that acts on the image's column-major vector.
 *
 * "circulant2" has periodic boundaries. "toeplitz2" has zero boundaries, and one slot for every
 * shift between two pixels: a centred (2 rows - 1) x (2 cols - 1) kernel.  */
#include "kinds/circulant/periodic.h"

static smt_grid shifts(smt_grid image) {
  return (smt_grid){2 * image.rows - 1, 2 * image.cols - 1};
}

static smt_int shift_slot(smt_grid image, smt_int down, smt_int right) {
  return down + image.rows - 1 + shifts(image).rows * (right + image.cols - 1);
}

static smt_int slot_count(const smt_matrix *a) {
  return shifts(a->grid).rows * shifts(a->grid).cols;
}

static smt_int slot(const smt_matrix *a, smt_int row, smt_int col) {
  smt_int height = a->grid.rows;
  return shift_slot(a->grid, row % height - col % height, row / height - col / height);
}

static smt_int transposed_slot(const smt_matrix *a, smt_int index) {
  return a->slot_count - 1 - index;
}

static double multiplicity(const smt_matrix *a, smt_int index) {
  smt_grid image = a->grid;
  smt_int down = index % shifts(image).rows - (image.rows - 1);
  smt_int right = index / shifts(image).rows - (image.cols - 1);
  return (double)(image.rows - llabs(down)) * (double)(image.cols - llabs(right));
}

static smt_array kernel_of(const smt_matrix *a) {
  if (smt_is_empty(a)) return smt_shaped(a->values, 0, 0);
  return smt_shaped(a->values, shifts(a->grid).rows, shifts(a->grid).cols);
}

/* How far the nonzeros of a centred kernel lie from its centre. */
static smt_grid reach(smt_array kernel) {
  smt_grid far = {0, 0};
  for (smt_int j = 0; j < kernel.cols; j++) {
    smt_array column = smt_column(kernel, j);
    if (smt_largest(column) == 0) continue;
    smt_band band = smt_find_band(&(smt_diagonals){0, kernel.rows / 2 + 1, column, NULL});
    far.rows = smt_max(far.rows, smt_max(band.lower, band.upper));
    far.cols = smt_max(far.cols, llabs(j - kernel.cols / 2));
  }
  return far;
}

/* Adds the middle of a centred kernel to an image, around pixel (0, 0) and wrapping. */
static void wrap_kernel(smt_array kernel, smt_grid far, smt_array image) {
  smt_zero(image);
  for (smt_int right = -far.cols; right <= far.cols; right++)
    for (smt_int down = -far.rows; down <= far.rows; down++)
      smt_add_at(smt_column(image, smt_wrap(right, image.cols)), smt_wrap(down, image.rows),
                 smt_get(smt_column(kernel, right + kernel.cols / 2), down + kernel.rows / 2));
}

/* With a gap as long as the kernel's reach after each column of pixels, the image is one long
 * signal and the matrix a band Toeplitz one (Kronecker's substitution). */
static smt_status prepare(smt_matrix *a, void **product) {
  smt_grid far = reach(kernel_of(a));
  smt_int pitch = a->grid.rows + far.rows, length = pitch * a->grid.cols, count = 0;
  smt_int most = (2 * far.rows + 1) * (2 * far.cols + 1);
  SMT_ARRAY(values, a->context, a->type, most, 1);
  SMT_SCRATCH(smt_int, slots, a->context, most);
  for (smt_int right = -far.cols; right <= far.cols; right++) {
    for (smt_int down = -far.rows; down <= far.rows; down++) {
      smt_put(values, count, smt_get(a->values, shift_slot(a->grid, down, right)));
      slots[count] = length - 1 + down + right * pitch;
      count += smt_get(values, count) != 0;
    }
  }
  smt_convolver *convolver = NULL;
  SMT_TRY(smt_toeplitz_convolver(
      a->context, &(smt_diagonals){length, length, smt_slice(values, 0, count), slots},
      &convolver));
  *product = convolver;
  return SMT_OK;
}

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  enum { PANEL_ENTRIES = 1 << 18 };
  const smt_convolver *convolver = product;
  smt_int rows = a->grid.rows, pitch = convolver->rows / a->grid.cols;
  smt_int panel = smt_min(x.cols, smt_max(1, PANEL_ENTRIES / convolver->rows));
  SMT_ARRAY(in, a->context, x.type, convolver->rows, panel);
  SMT_ARRAY(out, a->context, x.type, convolver->rows, panel);
  for (smt_int first = 0; first < x.cols; first += panel) {
    smt_int count = smt_min(panel, x.cols - first), lines = count * a->grid.cols;
    for (smt_int j = 0; j < lines; j++) {
      smt_transfer(smt_slice(x, first * x.rows + j * rows, rows), smt_slice(in, j * pitch, rows));
      smt_zero(smt_slice(in, j * pitch + rows, pitch - rows));
    }
    SMT_TRY(
        smt_convolve(convolver, adjoint, smt_columns(in, 0, count), smt_columns(out, 0, count)));
    for (smt_int j = 0; j < lines; j++)
      smt_transfer(smt_slice(out, j * pitch, rows), smt_slice(y, first * y.rows + j * rows, rows));
    SMT_TRY(
        smt_report_same(a->context, "product", 2 * (double)count * smt_transform_work(in.rows)));
  }
  return SMT_OK;
}

static smt_status reduce(smt_matrix *a, smt_reduction reduction, smt_array out) {
  if (reduction == SMT_VARIANCE) return SMT_NOT_APPLICABLE;
  smt_grid image = a->grid;
  smt_type type = smt_as_double(a->type);
  SMT_ARRAY(partial, a->context, type, image.rows, shifts(image).cols);
  SMT_ARRAY(turned, a->context, type, partial.cols, partial.rows);
  SMT_TRY(smt_fold_windows(a->context, reduction, kernel_of(a), image.rows, partial));
  smt_transpose_array(partial, turned);
  smt_array whole = smt_shaped(partial, image.cols, image.rows);
  SMT_TRY(smt_fold_windows(a->context, reduction, turned, image.cols, whole));
  smt_transpose_array(whole, turned);
  smt_transfer(smt_slice(turned, 0, a->cols), out);
  smt_reverse(out);
  return SMT_OK;
}

/* The smallest centred kernel that holds every nonzero. */
static smt_status kernel_field(smt_matrix *a, smt_matrix **result) {
  smt_array kernel = kernel_of(a);
  if (smt_is_empty(a)) return smt_dense_new(a->context, a->type, 0, 0, result);
  smt_grid far = reach(kernel);
  SMT_TRY(smt_dense_new(a->context, a->type, 2 * far.rows + 1, 2 * far.cols + 1, result));
  for (smt_int right = -far.cols; right <= far.cols; right++)
    smt_transfer(smt_slice(kernel, shift_slot(a->grid, -far.rows, right), 2 * far.rows + 1),
                 smt_column(smt_entries(*result), right + far.cols));
  return SMT_OK;
}

static smt_int image_rows(const smt_matrix *a) { return a->grid.rows; }
static smt_int image_cols(const smt_matrix *a) { return a->grid.cols; }

static const smt_field_spec toeplitz2_fields[] = {
    {"kernel", kernel_field, NULL}, {"dim", NULL, smt_rows}, {"rows", NULL, image_rows},
    {"cols", NULL, image_cols},     {NULL, NULL, NULL},
};

const smt_kind smt_toeplitz2_kind = {
    .name = "toeplitz2",
    .algorithms = &smt_toeplitz2_algorithms,
    .fields = toeplitz2_fields,
    .two_level = true,
    .persymmetric = true,
    .slot_count = slot_count,
    .slot = slot,
    .transposed_slot = transposed_slot,
    .multiplicity = multiplicity,
    .prepare = prepare,
    .apply = apply,
    .reduce = reduce,
};

static smt_status widen(smt_matrix *a, smt_matrix **result) {
  smt_shape shape = smt_shape_of(a);
  shape.kind = &smt_toeplitz2_kind;
  SMT_TRY(smt_matrix_new(a->context, shape, result));
  smt_grid image = a->grid;
  for (smt_int right = 1 - image.cols; !smt_is_empty(a) && right < image.cols; right++)
    for (smt_int down = 1 - image.rows; down < image.rows; down++)
      smt_put((*result)->values, shift_slot(image, down, right),
              smt_get(a->values,
                      smt_wrap(down, image.rows) + image.rows * smt_wrap(right, image.cols)));
  return SMT_OK;
}

static const smt_field_spec circulant2_fields[] = {
    {"c", smt_slots_field, NULL}, {"dim", NULL, smt_rows},    {"ev", smt_eigenvalues_field, NULL},
    {"rows", NULL, image_rows},   {"cols", NULL, image_cols}, {NULL, NULL, NULL},
};

const smt_kind smt_circulant2_kind = {
    .name = "circulant2",
    .algorithms = &smt_circulant2_algorithms,
    .fields = circulant2_fields,
    .two_level = true,
    .persymmetric = true,
    .periodic = true,
    .slot_count = smt_rows,
    .slot = smt_periodic_slot,
    .transposed_slot = smt_periodic_transposed_slot,
    .multiplicity = smt_periodic_multiplicity,
    .prepare = smt_periodic_prepare,
    .apply = smt_apply_convolver,
    .multiply = smt_periodic_product,
    .widen = widen,
    .reduce = smt_periodic_reduce,
    .norm1 = smt_periodic_norm1,
};

static smt_status convolution(const smt_kind *kind, smt_matrix *kernel, smt_grid image,
                              smt_matrix **result) {
  smt_context *context = kernel->context;
  if (kernel->rows % 2 == 0 || kernel->cols % 2 == 0)
    return SMT_FAIL(context, SMT_SIZE_MISMATCH, "a centred kernel has odd sizes, not " SMT_SIZE,
                    SMT_SIZE_OF(kernel));
  smt_int order;
  if (image.rows < 0 || image.cols < 0 || __builtin_mul_overflow(image.rows, image.cols, &order) ||
      smt_max(image.rows, image.cols) > SMT_MAX_DIMENSION)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT,
                    "the image size " SMT_SIZE " is negative or too large", image.rows, image.cols);
  SMT_MATRIX(dense);
  SMT_MATRIX(a);
  SMT_TRY(smt_widen_to(&smt_dense_kind, kernel, &dense));
  SMT_TRY(smt_matrix_new(context, (smt_shape){kind, kernel->type, order, order, image}, &a));
  if (order == 0) return smt_give(a, result);
  smt_array weights = smt_entries(dense);
  smt_grid far = {weights.rows / 2, weights.cols / 2};
  if (kind->periodic) {
    wrap_kernel(weights, far, smt_shaped(a->values, image.rows, image.cols));
    return smt_give(a, result);
  }
  smt_zero(a->values);
  smt_int down = smt_min(far.rows, image.rows - 1), across = smt_min(far.cols, image.cols - 1);
  for (smt_int right = -across; right <= across; right++)
    smt_transfer(smt_slice(smt_column(weights, right + far.cols), far.rows - down, 2 * down + 1),
                 smt_slice(a->values, shift_slot(image, -down, right), 2 * down + 1));
  return smt_give(a, result);
}

smt_status smt_toeplitz2(smt_matrix *kernel, smt_int rows, smt_int cols, smt_matrix **result) {
  return convolution(&smt_toeplitz2_kind, kernel, (smt_grid){rows, cols}, result);
}

smt_status smt_circulant2(smt_matrix *kernel, smt_int rows, smt_int cols, smt_matrix **result) {
  return convolution(&smt_circulant2_kind, kernel, (smt_grid){rows, cols}, result);
}
