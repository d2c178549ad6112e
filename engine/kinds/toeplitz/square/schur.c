/* The Schur algorithm gives each column u of a Toeplitz matrix's Cholesky factor from the last, in
 * O(n): shift u down, then with rho = v(k) / u(k) and s = sqrt(1 - |rho|^2),
 *
 *     u = (u - conj(rho) v) / s,   v = s v - rho u.
 *
 * In this mixed form it is backward stable (Bojanczyk, Brent, de Hoog and Sweet), which Levinson's
 * recursion and the superfast algorithm are not. */
#include "analysis/decomposition.h"
#include "core/machine.h"
#include "kinds/toeplitz/square/square.h"

/* Leaves each step's rho in `reflections`. */
static smt_status recur(const smt_matrix *t, smt_array factor, smt_array reflections,
                        smt_big_number *determinant, double *last_pivot) {
  smt_int n = t->rows;
  SMT_ARRAY(generators, t->context, t->type, n, 2);
  SMT_TRY(smt_announce(t->context, "schur", 0.4e-9 * (double)n * (double)n));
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
    smt_put(reflections, k, rho);
    smt_big_multiply(determinant, pivot * pivot);
    if (factor.data) smt_transfer(u, smt_slice(factor, k + k * n, n - k));
    SMT_TRY(smt_report(t->context, "schur", (double)k / (double)n, 8 * (double)(n - k)));
  }
  *last_pivot = pivot * pivot;
  return SMT_OK;
}

static smt_status write_factor(const smt_matrix *t, smt_array factor) {
  SMT_ARRAY(reflections, t->context, t->type, t->rows, 1);
  smt_zero(factor);
  return recur(t, factor, reflections, &(smt_big_number){0, 0}, &(double){0});
}

smt_status smt_schur_cholesky(smt_matrix *t, smt_matrix **result) {
  return smt_written_cholesky(t, write_factor, result);
}

/* The prediction filter a of these reflections. `back` is a reversed and conjugated, and ends at a
 * fixed place, so that it shifts as it grows. */
static smt_status prediction_filter(smt_context *context, smt_array reflections, smt_array a) {
  smt_int n = a.rows;
  SMT_ARRAY(work, context, a.type, n, 1);
  smt_unit(a, 0);
  smt_unit(work, n - 1);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int k = 1; k < n; k++) {
    smt_array known = smt_slice(a, 0, k + 1), back = smt_slice(work, n - 1 - k, k + 1);
    smt_complex rho = smt_get(reflections, k);
    smt_axpy(-rho, back, known);
    smt_combine(-conj(rho), known, (1 - smt_abs(rho)) * (1 + smt_abs(rho)), back);
    SMT_TRY(smt_report(context, "error estimate", (double)k / (double)n, 4 * (double)k));
  }
  return SMT_OK;
}

smt_status smt_schur_determinant(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_matrix *t = problem->a;
  if (!problem->system->hermitian) return smt_fail_indefinite(t, t->rows);
  SMT_ARRAY(work, t->context, t->type, t->rows, 3);
  smt_array reflections = smt_column(work, 0), x = smt_column(work, 1), r = smt_column(work, 2);
  double pivot = 1;
  SMT_TRY(recur(t, (smt_array){0}, reflections, &result->value, &pivot));
  SMT_TRY(prediction_filter(t->context, reflections, x));
  smt_scale(1 / pivot, x);
  smt_unit(reflections, 0);
  SMT_TRY(smt_residual(t, false, reflections, x, r));
  result->error = smt_recursion_error(x, r), result->stable = true;
  return SMT_OK;
}
