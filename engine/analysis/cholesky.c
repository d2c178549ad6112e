/* Cholesky factors: by the Schur algorithm for a Toeplitz matrix, and else from LAPACK. */
#include "core/lapack.h"
#include "kinds/block/block.h"
#include "kinds/kronecker/kronecker.h"
#include "kinds/toeplitz/square/square.h"

/* With fewer blocks in a row, LAPACK is faster than the block Schur algorithm. */
enum { SCHUR_BLOCKS = 64 };

static smt_status lapack_factor(const smt_matrix *a, smt_array factor) {
  smt_int n = a->rows;
  SMT_TRY(smt_require_lapack_size(a->context, n, n));
  for (smt_int j = 0; j < n; j++)
    for (smt_int i = 0; i < n; i++) smt_put(factor, i + j * n, i >= j ? smt_at(a, i, j) : 0);
  int info = SMT_LAPACK(a->type, potrf, LAPACK_COL_MAJOR, 'L', (int)n, factor.data, (int)n);
  return info == 0 ? SMT_OK : smt_fail_indefinite(a, info);
}

/* A computed dense matrix such as B^H B is often Hermitian only to rounding. */
static bool is_nearly_hermitian(const smt_matrix *a, double epsilon) {
  double allowed = 8 * (double)a->rows * epsilon * smt_largest(a->values);
  for (smt_int j = 0; j < a->cols; j++)
    for (smt_int i = j; i < a->rows; i++)
      if (smt_abs(smt_at(a, i, j) - conj(smt_at(a, j, i))) > allowed) return false;
  return true;
}

static smt_status of_diagonal(smt_matrix *a, smt_matrix **result) {
  SMT_MATRIX(factor);
  SMT_TRY(smt_require_finite(a, "matrix"));
  SMT_TRY(smt_diagonal_from(a->context, a->type, smt_main_diagonal(a), &factor));
  for (smt_int i = 0; i < a->rows; i++) {
    smt_complex entry = smt_get(a->values, i);
    if (!(creal(entry) > 0) || cimag(entry) != 0) return smt_fail_indefinite(a, i + 1);
    smt_put(factor->values, i, sqrt(creal(entry)));
  }
  return smt_give(factor, result);
}

/* Two negative definite factors have a positive definite product too. */
static smt_status of_kronecker(smt_matrix *a, smt_matrix **result) {
  const smt_kronecker_parts *parts = smt_parts_of(a);
  smt_scalar corner;
  SMT_TRY(smt_entry(parts->outer, 0, 0, &corner));
  SMT_MATRIX(outer);
  SMT_MATRIX(inner);
  for (int k = 0; k < 2; k++) {
    SMT_MATRIX(signed_part);
    SMT_TRY(smt_times_scalar(k == 0 ? parts->outer : parts->inner, copysign(1, corner.re),
                             &signed_part));
    SMT_TRY(smt_cholesky(signed_part, k == 0 ? &outer : &inner));
  }
  return smt_kronecker(outer, inner, result);
}

smt_status smt_cholesky(smt_matrix *matrix, smt_matrix **result) {
  SMT_TRY(smt_require_square(matrix));
  if (smt_is_diagonal(matrix)) return of_diagonal(matrix, result);
  const smt_kronecker_parts *parts = smt_parts_of(matrix);
  if (parts && parts->shift == 0 && parts->outer->rows == parts->outer->cols && matrix->rows > 0)
    return of_kronecker(matrix, result);
  SMT_PROBLEM(problem, matrix);
  smt_matrix *a = problem.a;
  SMT_MATRIX(factor);
  SMT_TRY(smt_dense_new(a->context, a->type, a->rows, a->cols, &factor));
  if (!problem.system->hermitian && !is_nearly_hermitian(a, smt_epsilon(matrix->type)))
    return SMT_FAIL(a->context, SMT_NOT_DEFINITE,
                    "the " SMT_SIZE " matrix is not Hermitian, so it is not positive definite",
                    SMT_SIZE_OF(a));
  bool toeplitz = smt_result_kind(SMT_RANGES, a) == &smt_toeplitz_kind;
  bool blocks = a->kind->blocked && smt_has_square_blocking(&problem) &&
                a->rows >= SCHUR_BLOCKS * a->grid.rows;
  if (a->rows > 0)
    SMT_TRY((toeplitz ? smt_schur_cholesky
             : blocks ? smt_block_cholesky
                      : lapack_factor)(a, smt_entries(factor)));
  if (problem.system->exponent != 0)
    smt_scale(exp2(problem.system->exponent / 2.0), factor->values);
  return smt_with_type(factor, smt_mixed(a->type, matrix->type), result);
}
