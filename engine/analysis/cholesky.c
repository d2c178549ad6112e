/* Cholesky factors: the checks and the scaling, and LAPACK for a kind that has no better way. */
#include "analysis/decomposition.h"
#include "core/lapack.h"
#include "solve/square/square.h"

static smt_status lapack_factor(smt_matrix *a, smt_array factor) {
  smt_int n = a->rows;
  SMT_TRY(smt_require_lapack_size(a->context, n, n));
  for (smt_int j = 0; j < n; j++)
    for (smt_int i = 0; i < n; i++) smt_put(factor, i + j * n, i >= j ? smt_at(a, i, j) : 0);
  int info = SMT_LAPACK(a->type, potrf, LAPACK_COL_MAJOR, 'L', (int)n, factor.data, (int)n);
  return info == 0 ? SMT_OK : smt_fail_indefinite(a, info);
}

smt_status smt_written_cholesky(smt_matrix *matrix,
                                smt_status (*algorithm)(smt_matrix *a, smt_array factor),
                                smt_matrix **result) {
  SMT_PROBLEM(problem, matrix);
  smt_matrix *a = problem.a;
  SMT_MATRIX(factor);
  SMT_TRY(smt_dense_new(a->context, a->type, a->rows, a->cols, &factor));
  bool hermitian;
  SMT_TRY(smt_seems_hermitian(matrix, &hermitian));
  if (!hermitian)
    return SMT_FAIL(a->context, SMT_NOT_DEFINITE,
                    "the " SMT_SIZE " matrix is not Hermitian, so it is not positive definite",
                    SMT_SIZE_OF(a));
  SMT_MATRIX(mean);
  SMT_TRY(smt_is_hermitian(a, &hermitian));
  SMT_TRY(hermitian ? smt_give(a, &mean) : smt_matrix_like(a, a->type, &mean));
  if (!hermitian) smt_transfer(a->values, mean->values), smt_make_hermitian(mean);
  if (a->rows > 0) SMT_TRY(algorithm(mean, smt_entries(factor)));
  if (problem.system->exponent != 0)
    smt_scale(exp2(problem.system->exponent / 2.0), factor->values);
  return smt_with_type(factor, smt_mixed(a->type, matrix->type), result);
}

smt_status smt_cholesky(smt_matrix *matrix, smt_matrix **result) {
  SMT_TRY(smt_require_square(matrix));
  SMT_PREFER(SMT_OWN(matrix, cholesky, matrix, result));
  return smt_written_cholesky(matrix, lapack_factor, result);
}
