/* Reductions of the columns or rows of any kind, by its own fast route if it has one. */
#include "matrix/matrix.h"

static smt_status by_columns(smt_reduction reduction, smt_matrix *a, smt_array out) {
  SMT_ARRAY(column, a->context, smt_as_double(a->type), a->rows, 1);
  for (smt_int j = 0; j < a->cols; j++) {
    SMT_TRY(smt_read_block(a, smt_all(a->rows), (smt_indices){j, 1, 1, NULL}, column));
    smt_put(out, j, smt_fold(reduction, column));
  }
  return SMT_OK;
}

/* A structured kind knows sums and variances, from which these follow. */
static smt_status derive(smt_reduction reduction, smt_matrix *a, smt_array out) {
  SMT_MATRIX(scaled);
  int exponent = smt_matrix_exponent(a);
  SMT_ARRAY(found, a->context, smt_as_double(out.type), out.rows, 1);
  SMT_TRY(smt_scaled_double(a, -exponent, &scaled));
  SMT_TRY(smt_reduce_columns(reduction == SMT_MEAN ? SMT_SUM : SMT_VARIANCE, scaled, found));
  for (smt_int j = 0; j < out.rows; j++)
    smt_put(out, j,
            smt_ldexp(reduction == SMT_MEAN ? smt_get(found, j) / (double)a->rows
                                            : sqrt(creal(smt_get(found, j))),
                      exponent));
  return SMT_OK;
}

smt_status smt_reduce_columns(smt_reduction reduction, smt_matrix *matrix, smt_array out) {
  if (smt_is_empty(matrix)) {
    smt_fill(out, reduction >= SMT_MEAN ? NAN : reduction == SMT_PRODUCT ? 1.0 : 0.0);
    return SMT_OK;
  }
  if (matrix->kind->composition) return by_columns(reduction, matrix, out);
  SMT_MATRIX(stored);
  SMT_MATRIX(a);
  SMT_TRY(smt_with_slots(matrix, &stored));
  SMT_TRY(smt_expand(stored, &a));
  if (!smt_is_dense(a) && (reduction == SMT_MEAN || reduction == SMT_DEVIATION))
    return derive(reduction, a, out);
  if (a->kind->reduce) SMT_PREFER(a->kind->reduce(a, reduction, out));
  return by_columns(reduction, a, out);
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
  if ((unsigned)reduction > SMT_DEVIATION)
    return SMT_FAIL(matrix->context, SMT_BAD_ARGUMENT, "unknown reduction %d", (int)reduction);
  bool has_identity = reduction != SMT_MAX && reduction != SMT_MIN; /* a value for no entries */
  if (dimension == 0 && matrix->rows == 0 && matrix->cols == 0 && has_identity)
    return smt_scalar_matrix(matrix->context, matrix->type,
                             reduction >= SMT_MEAN      ? NAN
                             : reduction == SMT_PRODUCT ? 1.0
                                                        : 0.0,
                             result);
  SMT_TRY(smt_choose_dimension(matrix, &dimension));
  smt_int rows = matrix->rows, cols = matrix->cols, *reduced = dimension == 1 ? &rows : &cols;
  *reduced = *reduced > 0 || has_identity;
  SMT_MATRIX(a);
  SMT_MATRIX(out);
  SMT_TRY(smt_with_known_type(matrix, &a));
  SMT_TRY(smt_dense_new(a->context, reduction >= SMT_VARIANCE ? smt_as_real(a->type) : a->type,
                        rows, cols, &out));
  if ((reduction == SMT_SUM || reduction == SMT_MEAN) && !a->kind->slot && !smt_is_empty(a)) {
    SMT_TRY(sum_by_product(a, dimension == 1, out->values));
    if (reduction == SMT_MEAN)
      smt_scale(1 / (double)(dimension == 1 ? a->rows : a->cols), out->values);
  } else {
    SMT_MATRIX(turned);
    if (dimension == 2) SMT_TRY(smt_transpose(a, false, &turned));
    SMT_TRY(smt_reduce_columns(reduction, turned ? turned : a, out->values));
  }
  return smt_give(out, result);
}
