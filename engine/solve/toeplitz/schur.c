/* The Schur algorithm gives each column u of a Toeplitz matrix's Cholesky factor from the last, in
 * O(n): shift u down, then with rho = v(k) / u(k) and s = sqrt(1 - |rho|^2),
 *
 *     u = (u - conj(rho) v) / s,   v = s v - rho u.
 *
 * In this mixed form it is backward stable (Bojanczyk, Brent, de Hoog and Sweet), which Levinson's
 * recursion and the superfast algorithm are not. */
#include "core/machine.h"
#include "solve/square/square.h"

smt_status smt_fail_indefinite(const smt_matrix *a, smt_int order) {
  return SMT_FAIL(a->context, SMT_NOT_DEFINITE,
                  "the " SMT_SIZE " matrix is not positive definite to working precision: see its "
                  "leading minor of order " SMT_INT,
                  SMT_SIZE_OF(a), order);
}

smt_status smt_schur(const smt_matrix *t, smt_array factor, smt_big_number *determinant) {
  smt_int n = t->rows;
  SMT_ARRAY(generators, t->context, t->type, n, 2);
  double pivot = sqrt(creal(smt_at(t, 0, 0)));
  if (!(pivot > 0)) return smt_fail_indefinite(t, 1);
  for (smt_int i = 0; i < n; i++) smt_put(generators, i, smt_at(t, i, 0) / pivot);
  smt_transfer(smt_column(generators, 0), smt_slice(smt_column(generators, 1), 0, n));
  *determinant = (smt_big_number){1, 0};
  SMT_FLUSH_SUBNORMALS;
  for (smt_int k = 0; k < n; k++) {
    smt_array u = smt_slice(generators, 0, n - k), v = smt_slice(generators, n + k, n - k);
    smt_complex rho = k > 0 ? smt_get(v, 0) / pivot : 0;
    if (!(smt_abs(rho) < 1)) return smt_fail_indefinite(t, k + 1);
    double s = sqrt((1 - smt_abs(rho)) * (1 + smt_abs(rho)));
    smt_axpy(-conj(rho), v, u);
    smt_scale(1 / s, u);
    smt_put(u, 0, pivot *= s);
    smt_combine(-rho, u, s, v);
    smt_big_multiply(determinant, pivot * pivot);
    if (factor.data) smt_transfer(u, smt_slice(factor, k + k * n, n - k));
    SMT_TRY(smt_report(t->context, "schur", (double)k / (double)n, 8 * (double)(n - k)));
  }
  return SMT_OK;
}
