/* Dense matrices: one slot per entry, column by column. The only kind that can change. */
#include "core/lapack.h"
#include "matrix/matrix.h"

/* Saturates: such a matrix is refused when its values are allocated. */
static smt_int slot_count(const smt_matrix *a) {
  smt_int count;
  return __builtin_mul_overflow(a->rows, a->cols, &count) ? INT64_MAX : count;
}

static smt_int slot(const smt_matrix *a, smt_int row, smt_int col) { return row + col * a->rows; }

static smt_int transposed_slot(const smt_matrix *a, smt_int index) {
  return index / a->rows + index % a->rows * a->cols;
}

static double multiplicity(const smt_matrix *a, smt_int index) { return (void)a, (void)index, 1; }

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  (void)product;
  return smt_gemm(a->context, smt_entries(a), adjoint, x, y);
}

static smt_status fill(smt_matrix *a, smt_array out) {
  smt_transfer(a->values, out);
  return SMT_OK;
}

static smt_status reduce(smt_matrix *a, smt_reduction reduction, smt_array out) {
  for (smt_int j = 0; j < a->cols; j++)
    smt_put(out, j, smt_fold(reduction, smt_column(smt_entries(a), j)));
  return SMT_OK;
}

/* Tells only whether each side of the diagonal is empty, which most matrices answer at once. */
static smt_band find_band(const smt_matrix *a) {
  smt_band band = {0, 0};
  for (smt_int j = 0; a->rows > 0 && j < a->cols && (band.lower == 0 || band.upper == 0); j++) {
    smt_array column = smt_column(smt_entries(a), j);
    if (smt_largest(smt_slice(column, 0, smt_min(j, a->rows))) > 0) band.upper = a->cols - 1;
    if (j + 1 < a->rows && smt_largest(smt_slice(column, j + 1, a->rows - j - 1)) > 0)
      band.lower = a->rows - 1;
  }
  return band;
}

const smt_kind smt_dense_kind = {
    .name = "dense",
    .slot_count = slot_count,
    .slot = slot,
    .transposed_slot = transposed_slot,
    .multiplicity = multiplicity,
    .apply = apply,
    .fill = fill,
    .reduce = reduce,
    .band = find_band,
};

smt_status smt_dense_from(smt_context *context, smt_type type, smt_array x, smt_matrix **result) {
  SMT_TRY(smt_dense_new(context, type, x.rows, x.cols, result));
  smt_transfer(x, (*result)->values);
  return SMT_OK;
}

smt_status smt_scalar_matrix(smt_context *context, smt_type type, smt_complex value,
                             smt_matrix **result) {
  return smt_dense_from(context, type, (smt_array){SMT_COMPLEX, 1, 1, &value}, result);
}

smt_status smt_dense(smt_context *context, smt_type type, smt_int rows, smt_int cols,
                     const void *data, smt_matrix **result) {
  if (data)
    return smt_dense_from(context, type, (smt_array){type, rows, cols, (void *)data}, result);
  SMT_TRY(smt_dense_new(context, type, rows, cols, result));
  smt_zero((*result)->values);
  return SMT_OK;
}

smt_status smt_dense_unset(smt_context *context, smt_type type, smt_int rows, smt_int cols,
                           smt_matrix **result) {
  return smt_dense_new(context, type, rows, cols, result);
}

smt_status smt_borrow(smt_context *context, smt_type type, smt_int rows, smt_int cols, void *data,
                      smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_TRY(smt_matrix_header(context, smt_one_level(&smt_dense_kind, type, rows, cols), &a));
  if (!data || a->slot_count > INT64_MAX / 16)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "no buffer for a " SMT_SIZE " matrix", rows, cols);
  a->borrowed = true;
  a->values = (smt_array){type, a->slot_count, 1, data};
  return smt_give(a, result);
}

smt_status smt_random(smt_context *context, smt_int rows, smt_int cols, bool normal,
                      smt_matrix **result) {
  SMT_TRY(smt_dense_new(context, SMT_DOUBLE, rows, cols, result));
  double *values = (*result)->values.data;
  for (smt_int k = 0; k < rows * cols; k++)
    values[k] = normal ? smt_normal(&context->generator) : smt_uniform(&context->generator);
  return SMT_OK;
}

smt_status smt_as_vector(smt_matrix *a, const char *role, smt_matrix **result) {
  if (!smt_is_vector(a) && !smt_is_empty(a))
    return SMT_FAIL(a->context, SMT_SIZE_MISMATCH, "the %s must be a vector, not " SMT_SIZE, role,
                    SMT_SIZE_OF(a));
  return smt_widen_to(&smt_dense_kind, a, result);
}

bool smt_is_borrowed(const smt_matrix *matrix) { return matrix->borrowed; }
