/* The series whose Hankel matrix is nearest to a given matrix: the means of its antidiagonals.
 * Those of u v^H are the convolution of u with conj(v), over their lengths. */
#include "fft/convolution.h"
#include "solve/algorithms.h"

static smt_status divide_by_lengths(smt_context *context, smt_int shorter, smt_type type,
                                    smt_array sums, smt_matrix **result) {
  for (smt_int k = 0; k < sums.rows; k++)
    smt_put(sums, k, smt_get(sums, k) / (double)smt_min(shorter, smt_min(k + 1, sums.rows - k)));
  return smt_dense_from(context, type, sums, result);
}

static smt_status of_factors(smt_matrix *left, smt_matrix *right, smt_matrix **result) {
  smt_context *context = left->context;
  smt_type type = smt_mixed(left->type, right->type);
  SMT_FULL_ARRAY(u, left, smt_as_double(type));
  SMT_FULL_ARRAY(v, right, u.type);
  SMT_ARRAY(work, context, u.type, u.rows + v.rows - 1, 2);
  smt_array sums = smt_column(work, 0), term = smt_column(work, 1);
  smt_conjugate(v);
  smt_zero(sums);
  for (smt_int j = 0; j < u.cols; j++) {
    SMT_TRY(smt_convolution(context, smt_column(u.rows < v.rows ? u : v, j),
                            smt_column(u.rows < v.rows ? v : u, j), 0, term));
    smt_axpy(1, term, sums);
    SMT_TRY(smt_report(context, "hankelize", (double)j / (double)u.cols,
                       3 * smt_transform_work(sums.rows)));
  }
  return divide_by_lengths(context, smt_min(u.rows, v.rows), type, sums, result);
}

static smt_status of_matrix(smt_matrix *matrix, smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_TRY(smt_with_slots(matrix, &a));
  SMT_ARRAY(sums, a->context, smt_as_double(a->type), a->rows + a->cols - 1, 1);
  smt_status status = SMT_OWN(a, antidiagonal_means, a, sums);
  if (status != SMT_NOT_APPLICABLE)
    return status == SMT_OK ? smt_dense_from(a->context, a->type, sums, result) : status;
  SMT_ARRAY(column, a->context, sums.type, a->rows, 1);
  smt_zero(sums);
  for (smt_int j = 0; j < a->cols; j++) {
    SMT_TRY(smt_read_block(a, smt_all(a->rows), (smt_indices){j, 1, 1, NULL}, column));
    smt_axpy(1, column, smt_slice(sums, j, a->rows));
  }
  return divide_by_lengths(a->context, smt_min(a->rows, a->cols), a->type, sums, result);
}

smt_status smt_hankelize(smt_matrix *left, smt_matrix *right, smt_matrix **result) {
  if (right) SMT_TRY(smt_require_same_context(left, right));
  if (right && left->cols != right->cols)
    return SMT_FAIL(left->context, SMT_SIZE_MISMATCH,
                    "sizes disagree: the factors are " SMT_SIZE " and " SMT_SIZE
                    ", and need as many columns",
                    SMT_SIZE_OF(left), SMT_SIZE_OF(right));
  if (right ? left->rows == 0 || right->rows == 0 : smt_is_empty(left))
    return smt_dense_new(left->context, left->type, 0, 1, result);
  if (!right) return of_matrix(left, result);
  SMT_MATRIX(u);
  SMT_MATRIX(v);
  SMT_TRY(smt_with_known_type(left, &u));
  SMT_TRY(smt_with_known_type(right, &v));
  return of_factors(u, v, result);
}
