/* The series whose Hankel matrix is nearest to a given matrix: the means of its antidiagonals.
 * Those of u v^H are the convolution of u with conj(v), over their lengths. */
#include "fft/convolution.h"
#include "kinds/kinds.h"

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

/* An antidiagonal of a Toeplitz matrix meets every other diagonal in a run, so running sums of the
 * even and of the odd ones give it. */
static smt_status sum_toeplitz(smt_matrix *t, smt_array sums) {
  SMT_SCRATCH(long double _Complex, before, t->context, sums.rows + 2);
  before[0] = before[1] = 0;
  for (smt_int s = 0; s < sums.rows; s++) before[s + 2] = before[s] + smt_slot_value(t, s);
  for (smt_int k = 0; k < sums.rows; k++) {
    smt_int top = smt_max(0, k - (t->cols - 1)), bottom = smt_min(k, t->rows - 1);
    smt_put(sums, k,
            (smt_complex)(before[t->kind->slot(t, bottom, k - bottom) + 2] -
                          before[t->kind->slot(t, top, k - top)]));
  }
  return SMT_OK;
}

static smt_status of_matrix(smt_matrix *matrix, smt_matrix **result) {
  if (matrix->kind == &smt_hankel_kind) return smt_slots_field(matrix, result);
  bool toeplitz =
      smt_result_kind(SMT_RANGES, matrix) == &smt_toeplitz_kind && smt_is_finite(matrix->values);
  SMT_MATRIX(a);
  SMT_TRY(smt_widen_to(toeplitz ? &smt_toeplitz_kind : &smt_dense_kind, matrix, &a));
  SMT_ARRAY(sums, a->context, smt_as_double(a->type), a->rows + a->cols - 1, 1);
  SMT_ARRAY(column, a->context, sums.type, a->rows, 1);
  smt_zero(sums);
  if (toeplitz) SMT_TRY(sum_toeplitz(a, sums));
  for (smt_int j = 0; !toeplitz && j < a->cols; j++) {
    smt_transfer(smt_column(smt_entries(a), j), column);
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
