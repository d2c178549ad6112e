/* The one check that every square solve passes, with iterative refinement, and the condition
 * estimate that runs on it. */
#include "solve/square/square.h"

/* The promise is 2e-15, less a margin for the rounding error of the residual itself. A first answer
 * must be good and a refined one acceptable. In a long residual that error averages out, so there
 * an answer that refinement cannot improve need only be tolerable. */
static const double good_error = 4e-16, acceptable_error = 1.2e-15, tolerable_error = 1.8e-15;
/* From here it suffices that the error falls like 1 / steps, as for a nearly singular matrix. */
static const double nearly_acceptable = 1.2e-14;
/* An estimate needs only the size of a solution. */
static const double rough_residual = 1e-2;

enum { MOST_REFINEMENTS = 12, LONG_RESIDUAL = 4096, PANEL_ENTRIES = 1 << 17 };

typedef struct errors {
  double backward, relative;
} errors;

static smt_status measure(const smt_problem *problem, smt_array b, smt_array x, smt_array r,
                          errors *worst) {
  SMT_TRY(smt_estimate_norm(problem));
  SMT_TRY(smt_residual(problem->a, false, b, x, r));
  *worst = (errors){0, 0};
  for (smt_int j = 0; j < b.cols; j++) {
    double residual = smt_norm2(smt_column(r, j)), right = smt_norm2(smt_column(b, j));
    double scale = problem->system->norm * smt_norm2(smt_column(x, j)) + right;
    worst->backward = fmax(worst->backward, smt_error_ratio(residual, scale));
    worst->relative = fmax(worst->relative, smt_error_ratio(residual, right));
  }
  return SMT_OK;
}

smt_status smt_backward_error(const smt_problem *problem, smt_array b, smt_array x, smt_array r,
                              double *error) {
  errors worst;
  SMT_TRY(measure(problem, b, x, r, &worst));
  *error = worst.backward;
  return SMT_OK;
}

/* These passes take O(n) steps, which at large orders is still long enough to want a report. */
static smt_status apply_factor(const smt_problem *problem, const smt_factor *factor, smt_array b,
                               smt_array x) {
  double work = (double)b.cols * smt_transform_work(b.rows);
  SMT_TRY(smt_report_same(problem->context, "solve", work));
  SMT_TRY(factor->solve(factor, problem, b, x));
  return smt_report_same(problem->context, "solve", work);
}

/* Refines while the error falls, and keeps the best answer. A `relative` residual that small also
 * ends it. */
static smt_status refine(const smt_problem *problem, const smt_factor *factor, double relative,
                         smt_array b, smt_array x, smt_solve_info *info) {
  SMT_ARRAY(residual, problem->context, b.type, b.rows, b.cols);
  SMT_TRY(apply_factor(problem, factor, b, x));
  errors best, next;
  SMT_TRY(measure(problem, b, x, residual, &best));
  if (!isfinite(best.backward))
    return SMT_FAIL(problem->context, SMT_INACCURATE, "the solution overflows");
  int steps = 0;
  for (bool improving = true; improving && steps < MOST_REFINEMENTS && best.relative > relative &&
                              best.backward > (steps ? acceptable_error : good_error);
       steps++) {
    SMT_ARRAY(refined, problem->context, b.type, b.rows, b.cols);
    SMT_TRY(apply_factor(problem, factor, residual, refined));
    smt_axpy(1, x, refined);
    SMT_TRY(measure(problem, b, refined, residual, &next));
    improving = next.backward <= best.backward * (next.backward <= nearly_acceptable ? 0.95 : 0.5);
    if (next.backward < best.backward || next.relative <= relative)
      best = next, smt_transfer(refined, x);
  }
  double limit = b.rows > LONG_RESIDUAL ? tolerable_error : acceptable_error;
  if (best.relative > relative && best.backward > limit)
    return SMT_FAIL(problem->context, SMT_INACCURATE, "the backward error stays at %.1e",
                    best.backward);
  info->backward_error = fmax(info->backward_error, best.backward);
  info->refinements = (int)smt_max(info->refinements, steps);
  return SMT_OK;
}

smt_status smt_checked_solve(const smt_problem *problem, const smt_factor *factor, smt_array b,
                             smt_array x, smt_solve_info *info) {
  /* Panels that stay in cache, unless each call costs O(n^2) whatever its width. */
  bool wide = factor->large || factor->solve == smt_eliminate_anew;
  smt_int panel = smt_max(wide ? 256 : 2, PANEL_ENTRIES / b.rows);
  for (smt_int first = 0; first < b.cols; first += panel) {
    smt_int count = smt_min(panel, b.cols - first);
    SMT_TRY(refine(problem, factor, 0, smt_columns(b, first, count), smt_columns(x, first, count),
                   info));
    SMT_TRY(smt_report(problem->context, "solve", (double)(first + count) / (double)b.cols,
                       10 * (double)count * smt_transform_work(b.rows)));
  }
  return SMT_OK;
}

static smt_status rough_solve(const smt_problem *problem, const smt_factor *factor, smt_array b,
                              smt_array x) {
  if (factor->stable) return apply_factor(problem, factor, b, x);
  return refine(problem, factor, rough_residual, b, x, &(smt_solve_info){0});
}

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
  SMT_TRY(rough_solve(problem, factor, b, x));
  for (smt_int i = 0; i < n; i++) {
    smt_complex entry = smt_get(x, n - 1 - i);
    smt_put(b, i, cimag(entry) == 0 ? copysign(1, creal(entry)) : conj(smt_sign(entry)));
  }
  if (smt_is_finite(x)) SMT_TRY(rough_solve(problem, factor, b, x));
  double inverse_norm = smt_largest(x), norm;
  if (isfinite(inverse_norm)) {
    smt_array parts = smt_parts(x);
    while (fabs(creal(smt_get(parts, peak))) != inverse_norm) peak++;
    smt_unit(b, n - 1 - peak / (parts.rows / n));
    SMT_TRY(rough_solve(problem, factor, b, x));
    inverse_norm = smt_is_finite(x) ? fmax(inverse_norm, smt_norm1(x)) : INFINITY;
  }
  SMT_TRY(smt_column_norm(a, &norm));
  *rcond = isfinite(inverse_norm) ? fmin(1, 1 / (norm * inverse_norm)) : 0;
  return SMT_OK;
}
