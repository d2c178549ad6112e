/* The condition estimate, in three solves with a factor (Hager; Higham). */
#include "solve/square/square.h"

/* One round of Hager's ascent on |A^-1 x|_1, from a spread-out start. These matrices are
 * persymmetric: A^-H b is A^-1 applied to b reversed and conjugated, turned back likewise. */
smt_status smt_estimate_rcond(const smt_problem *problem, const smt_factor *factor, double *rcond) {
  smt_matrix *a = problem->a;
  smt_int n = a->rows, peak = 0;
  if (factor->rcond > 0 || !a->kind->persymmetric) {
    *rcond = factor->rcond;
    return SMT_OK;
  }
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
