/* Cholesky factors. For a Toeplitz matrix the Schur algorithm gives each column from the last in
 * O(n): shift u down, then with rho = v(k) / u(k) and s = sqrt(1 - |rho|^2),
 *
 *     u = (u - conj(rho) v) / s,   v = s v - rho u.
 *
 * In this mixed form it is backward stable (Bojanczyk, Brent, de Hoog and Sweet). */
#include "core/lapack.h"
#include "core/machine.h"
#include "solve/system.h"

static smt_status fail_indefinite(const smt_matrix *a, smt_int order) {
  return SMT_FAIL(a->context, SMT_NOT_DEFINITE,
                  "the " SMT_SIZE
                  " matrix is not positive definite: see its leading minor of order " SMT_INT,
                  SMT_SIZE_OF(a), order);
}

static smt_status schur_factor(const smt_matrix *t, smt_array factor) {
  smt_int n = t->rows;
  SMT_ARRAY(v, t->context, factor.type, n, 1);
  double corner = creal(smt_at(t, 0, 0));
  if (!(corner > 0)) return fail_indefinite(t, 1);
  for (smt_int i = 0; i < n; i++) smt_put(v, i, smt_at(t, i, 0) / sqrt(corner));
  smt_zero(factor);
  smt_transfer(v, factor);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int k = 1; k < n; k++) {
    smt_array u = smt_slice(factor, k + k * n, n - k), rest = smt_slice(v, k, n - k);
    smt_transfer(smt_slice(factor, (k - 1) * (n + 1), n - k), u);
    double pivot = creal(smt_get(u, 0));
    smt_complex rho = smt_get(rest, 0) / pivot;
    if (!(smt_abs(rho) < 1)) return fail_indefinite(t, k + 1);
    double s = sqrt((1 - smt_abs(rho)) * (1 + smt_abs(rho)));
    smt_axpy(-conj(rho), rest, u);
    smt_scale(1 / s, u);
    smt_put(u, 0, pivot * s);
    smt_combine(-rho, u, s, rest);
    SMT_TRY(smt_report(t->context, "chol", (double)k / (double)n, 8 * (double)(n - k)));
  }
  return SMT_OK;
}

static smt_status lapack_factor(const smt_matrix *a, smt_array factor) {
  smt_int n = a->rows;
  SMT_TRY(smt_require_lapack_size(a->context, n, n));
  for (smt_int j = 0; j < n; j++)
    for (smt_int i = 0; i < n; i++) smt_put(factor, i + j * n, i >= j ? smt_at(a, i, j) : 0);
  int info = SMT_LAPACK(a->type, potrf, LAPACK_COL_MAJOR, 'L', (int)n, factor.data, (int)n);
  return info == 0 ? SMT_OK : fail_indefinite(a, info);
}

/* A computed dense matrix such as B^H B is often Hermitian only to rounding. */
static bool is_nearly_hermitian(const smt_matrix *a, double epsilon) {
  double allowed = 8 * (double)a->rows * epsilon * smt_largest(a->values);
  for (smt_int j = 0; j < a->cols; j++)
    for (smt_int i = j; i < a->rows; i++)
      if (smt_abs(smt_at(a, i, j) - conj(smt_at(a, j, i))) > allowed) return false;
  return true;
}

smt_status smt_cholesky(smt_matrix *matrix, smt_matrix **result) {
  SMT_TRY(smt_require_square(matrix));
  SMT_PROBLEM(problem, matrix);
  smt_matrix *a = problem.a;
  SMT_MATRIX(factor);
  SMT_TRY(smt_dense_new(a->context, a->type, a->rows, a->cols, &factor));
  if (!problem.system->hermitian && !is_nearly_hermitian(a, smt_epsilon(matrix->type)))
    return SMT_FAIL(a->context, SMT_NOT_DEFINITE,
                    "the " SMT_SIZE " matrix is not Hermitian, so it is not positive definite",
                    SMT_SIZE_OF(a));
  bool toeplitz = smt_result_kind(SMT_RANGES, a) == &smt_toeplitz_kind;
  if (a->rows > 0) SMT_TRY((toeplitz ? schur_factor : lapack_factor)(a, smt_entries(factor)));
  if (problem.system->exponent != 0)
    smt_scale(exp2(problem.system->exponent / 2.0), factor->values);
  return smt_with_type(factor, smt_mixed(a->type, matrix->type), result);
}
