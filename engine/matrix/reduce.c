/* Sums, products and extremes of columns, and the norms and counts that follow from slots. */
#include "matrix/matrix.h"

/* As in Matlab: NaN loses, and complex values compare by magnitude, then by angle. */
static smt_complex extreme(bool largest, bool complex_order, smt_complex a, smt_complex b) {
  double x = complex_order ? cabs(a) : creal(a), y = complex_order ? cabs(b) : creal(b);
  if (isnan(x) || isnan(y)) return isnan(x) ? b : a;
  if (x == y && complex_order) x = carg(a), y = carg(b);
  return (y > x) == largest ? b : a;
}

static smt_complex join(smt_reduction reduction, smt_type type, smt_complex a, smt_complex b) {
  switch (reduction) {
  case SMT_SUM: return a + b;
  case SMT_PRODUCT: return smt_is_complex(type) ? a * b : creal(a) * creal(b);
  default: return extreme(reduction == SMT_MAX, smt_is_complex(type), a, b);
  }
}

smt_complex smt_fold(smt_reduction reduction, smt_array x) {
  smt_int n = smt_length(x);
  if (n == 0) return reduction == SMT_PRODUCT;
  if (n > 64 && reduction == SMT_SUM) /* pairwise, for accuracy */
    return smt_fold(reduction, smt_slice(x, 0, n / 2)) +
           smt_fold(reduction, smt_slice(x, n / 2, n - n / 2));
  smt_complex result = smt_get(x, 0);
  for (smt_int i = 1; i < n; i++) result = join(reduction, x.type, result, smt_get(x, i));
  return result;
}

/* A running fold. Sums carry their rounding error, so that long windows stay accurate. */
typedef struct running {
  smt_complex value, lost;
} running;

static void extend(smt_reduction reduction, smt_type type, bool restart, smt_complex next,
                   running *fold) {
  if (restart) {
    *fold = (running){next, 0};
  } else if (reduction == SMT_SUM && isfinite(smt_abs2(fold->value + next))) {
    smt_complex corrected = next + fold->lost, sum = fold->value + corrected;
    *fold = (running){sum, corrected - (sum - fold->value)};
  } else {
    fold->value = join(reduction, type, fold->value, next);
  }
}

/* Cut into blocks of `width`, a window is the end of one block joined to the start of the next
 * (van Herk). Nothing is ever subtracted or divided out. */
smt_status smt_fold_windows(smt_context *context, smt_reduction reduction, smt_array x,
                            smt_int width, smt_array out) {
  smt_int count = x.rows - width + 1;
  SMT_SCRATCH(smt_complex, ends, context, count);
  for (smt_int j = 0; j < x.cols; j++) {
    smt_array column = smt_column(x, j);
    running fold = {0, 0};
    for (smt_int i = smt_divide_up(count, width) * width - 1; i >= 0; i--) {
      extend(reduction, x.type, (i + 1) % width == 0, smt_get(column, i), &fold);
      if (i < count) ends[i] = fold.value;
    }
    for (smt_int i = 0; i < count; i++) {
      smt_int into_block = i % width;
      if (into_block > 0)
        extend(reduction, x.type, into_block == 1, smt_get(column, i + width - 1), &fold);
      smt_put(out, i + j * count,
              into_block > 0 ? join(reduction, x.type, ends[i], fold.value) : ends[i]);
    }
  }
  return SMT_OK;
}

static smt_status reduce_columns(smt_reduction reduction, smt_matrix *matrix, smt_array out) {
  if (smt_is_empty(matrix)) {
    smt_fill(out, reduction == SMT_PRODUCT);
    return SMT_OK;
  }
  SMT_MATRIX(stored);
  SMT_MATRIX(a);
  SMT_TRY(smt_with_slots(matrix, &stored));
  SMT_TRY(smt_expand(stored, &a));
  if (a->kind->reduce) return a->kind->reduce(a, reduction, out);
  SMT_MATRIX(wider);
  SMT_TRY(smt_widen_to(smt_result_kind(SMT_WIDER, a), a, &wider));
  return reduce_columns(reduction, wider, out);
}

static smt_status sum_by_product(smt_matrix *a, bool columns, smt_array out) {
  SMT_ARRAY(ones, a->context, a->type, columns ? a->rows : a->cols, 1);
  smt_fill(ones, 1);
  SMT_TRY(smt_apply(a, columns, ones, out));
  if (columns) smt_conjugate(out);
  return SMT_OK;
}

smt_status smt_reduce(smt_reduction reduction, smt_matrix *matrix, int dimension,
                      smt_matrix **result) {
  bool has_identity = reduction == SMT_SUM || reduction == SMT_PRODUCT;
  if (dimension == 0 && matrix->rows == 0 && matrix->cols == 0 && has_identity)
    return smt_scalar_matrix(matrix->context, matrix->type, reduction == SMT_PRODUCT, result);
  SMT_TRY(smt_choose_dimension(matrix, &dimension));
  smt_int rows = matrix->rows, cols = matrix->cols, *reduced = dimension == 1 ? &rows : &cols;
  *reduced = *reduced > 0 || has_identity;
  SMT_MATRIX(a);
  SMT_MATRIX(out);
  SMT_TRY(smt_with_known_type(matrix, &a));
  SMT_TRY(smt_dense_new(a->context, a->type, rows, cols, &out));
  if (reduction == SMT_SUM && !a->kind->slot) {
    SMT_TRY(sum_by_product(a, dimension == 1, out->values));
  } else {
    SMT_MATRIX(turned);
    if (dimension == 2) SMT_TRY(smt_transpose(a, false, &turned));
    SMT_TRY(reduce_columns(reduction, turned ? turned : a, out->values));
  }
  return smt_give(out, result);
}

smt_status smt_column_norms(smt_matrix *a, smt_array out) {
  if (a->kind->column_norms) return a->kind->column_norms(a, out);
  SMT_ARRAY(column, a->context, smt_as_double(a->type), a->rows, 1);
  for (smt_int j = 0; j < a->cols; j++) {
    SMT_TRY(smt_read_block(a, smt_all(a->rows), (smt_indices){j, 1, 1, NULL}, column));
    smt_put(out, j, smt_norm1(column));
    smt_put(out, j + a->cols, smt_norm2(column));
  }
  return SMT_OK;
}

static bool goes_by_columns(const smt_matrix *a) {
  return (a->kind->column_norms || a->kind->composition) && !smt_is_empty(a);
}

static smt_status norm_by_columns(smt_matrix *a, bool frobenius, double *norm) {
  SMT_ARRAY(norms, a->context, SMT_DOUBLE, a->cols, 2);
  SMT_TRY(smt_column_norms(a, norms));
  *norm = frobenius ? smt_norm2(smt_column(norms, 1)) : smt_largest(smt_column(norms, 0));
  return SMT_OK;
}

smt_status smt_column_norm(smt_matrix *a, double *norm) {
  if (goes_by_columns(a)) return norm_by_columns(a, false, norm);
  SMT_MATRIX(stored);
  SMT_TRY(smt_with_slots(a, &stored));
  *norm = smt_largest(stored->values);
  if (*norm == 0 || !isfinite(*norm)) return SMT_OK;
  if (stored->kind->norm1) return stored->kind->norm1(stored, norm);
  SMT_MATRIX(magnitudes);
  SMT_TRY(smt_map(SMT_ABS, stored, &magnitudes));
  SMT_ARRAY(sums, a->context, SMT_DOUBLE, a->cols, 1);
  SMT_TRY(reduce_columns(SMT_SUM, magnitudes, sums));
  *norm = smt_largest(sums);
  return SMT_OK;
}

smt_status smt_frobenius_norm(smt_matrix *a, double *norm) {
  if (goes_by_columns(a)) return norm_by_columns(a, true, norm);
  SMT_MATRIX(stored);
  SMT_TRY(smt_with_slots(a, &stored));
  if (smt_is_dense(stored)) {
    *norm = smt_norm2(stored->values);
    return SMT_OK;
  }
  SMT_ARRAY(weighted, a->context, SMT_DOUBLE, a->values.rows, 1);
  for (smt_int k = 0; k < weighted.rows; k++)
    smt_put(weighted, k,
            smt_abs(smt_get(a->values, k)) * sqrt(a->kind->multiplicity(a, smt_stored_slot(a, k))));
  *norm = smt_norm2(weighted);
  return SMT_OK;
}

smt_status smt_count_nonzeros(smt_matrix *matrix, double *count) {
  SMT_MATRIX(a);
  SMT_TRY(smt_with_slots(matrix, &a));
  *count = 0;
  for (smt_int k = 0; k < a->values.rows; k++)
    if (smt_get(a->values, k) != 0) *count += a->kind->multiplicity(a, smt_stored_slot(a, k));
  return SMT_OK;
}
