/* The condition estimate, in three solves with a factor (Hager; Higham). */
#include "solve/square/square.h"

/* Two steps of inverse iteration. Where the factor has no adjoint and the matrix is far from
 * normal, they can miss a factor of the square root of the order. */
static smt_status by_inverse_iteration(const smt_problem *problem, const smt_factor *factor,
                                       double *rcond) {
  SMT_ARRAY(work, problem->context, problem->a->type, problem->a->rows, 2);
  smt_array b = smt_column(work, 0), x = smt_column(work, 1);
  SMT_TRY(smt_estimate_norm(problem));
  smt_fill_probe(x);
  double length = smt_norm2(x), inverse_norm = 0;
  for (int step = 0; step < 2 && isfinite(length); step++) {
    smt_combine(1 / length, x, 0, b);
    SMT_TRY(step > 0 && factor->solve_adjoint ? factor->solve_adjoint(factor, problem, b, x)
                                              : smt_rough_solve(problem, factor, b, x));
    length = smt_norm2(x), inverse_norm = fmax(inverse_norm, length);
  }
  *rcond = isfinite(length) ? fmin(1, 1 / (problem->system->norm * inverse_norm)) : 0;
  return SMT_OK;
}

/* One round of Hager's ascent on |A^-1 x|_1, from a spread-out start. These matrices are
 * persymmetric: A^-H b is A^-1 applied to b reversed and conjugated, turned back likewise. */
smt_status smt_estimate_rcond(const smt_problem *problem, const smt_factor *factor, double *rcond) {
  smt_matrix *a = problem->a;
  smt_int n = a->rows, peak = 0;
  if (factor->rcond > 0) return *rcond = factor->rcond, SMT_OK;
  if (!a->kind->persymmetric) return by_inverse_iteration(problem, factor, rcond);
  SMT_ARRAY(b, a->context, a->type, n, 1);
  SMT_ARRAY(x, a->context, a->type, n, 1);
  smt_fill_probe(b);
  SMT_TRY(smt_rough_solve(problem, factor, b, x));
  for (smt_int i = 0; i < n; i++) {
    smt_complex entry = smt_get(x, n - 1 - i);
    smt_put(b, i, cimag(entry) == 0 ? copysign(1, creal(entry)) : conj(smt_sign(entry)));
  }
  if (smt_is_finite(x)) SMT_TRY(smt_rough_solve(problem, factor, b, x));
  double inverse_norm = smt_largest(x), norm;
  if (isfinite(inverse_norm)) {
    smt_array parts = smt_parts(x);
    while (fabs(creal(smt_get(parts, peak))) != inverse_norm) peak++;
    smt_unit(b, n - 1 - peak / (parts.rows / n));
    SMT_TRY(smt_rough_solve(problem, factor, b, x));
    inverse_norm = smt_is_finite(x) ? fmax(inverse_norm, smt_norm1(x)) : INFINITY;
  }
  SMT_TRY(smt_column_norm(a, &norm));
  *rcond = isfinite(inverse_norm) ? fmin(1, 1 / (norm * inverse_norm)) : 0;
  return SMT_OK;
}
