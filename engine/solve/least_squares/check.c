/* The check of every least-squares solve: refinement on the augmented system (Bjorck).
 *
 * A small residual in the normal equations allows an error of cond^2 roundings. Small residuals in
 * both halves of the augmented system mean backward stability, as from a QR factorization. */
#include "solve/least_squares/least_squares.h"

static const double good_error = 4e-16, acceptable_error = 2e-15;
/* Inverse iteration stops when a step raises its estimate by less than this factor. */
static const double settled_growth = 1.15;

enum { MOST_REFINEMENTS = 30, INVERSE_ITERATIONS = 2, MOST_INVERSE_ITERATIONS = 5, PANEL = 32 };

#define PAIR(name, problem, count)                                                                 \
  SMT_ARRAY(name##_top, (problem)->context, (problem)->a->type, smt_tall_rows((problem)->a),       \
            count);                                                                                \
  SMT_ARRAY(name##_bottom, (problem)->context, (problem)->a->type, smt_tall_cols((problem)->a),    \
            count);                                                                                \
  smt_pair name = {name##_top, name##_bottom}

static double column_norm(smt_array x, smt_int j) { return smt_norm2(smt_column(x, j)); }

smt_status smt_estimate_smallest(const smt_problem *problem, smt_corrector *corrector) {
  PAIR(in, problem, 1);
  PAIR(out, problem, 1);
  smt_zero(in.top);
  smt_fill_probe(out.bottom);
  double length = smt_norm2(out.bottom), before = 0;
  for (int step = 0;
       step < (corrector->invert_normal ? MOST_INVERSE_ITERATIONS : INVERSE_ITERATIONS) &&
       length > 0 && isfinite(length);
       step++) {
    if (step >= INVERSE_ITERATIONS && length < settled_growth * before) break;
    smt_combine(1 / length, out.bottom, 0, in.bottom);
    SMT_TRY(corrector->invert_normal
                ? corrector->invert_normal(corrector, problem, in.bottom, out.bottom)
                : corrector->solve(corrector, problem, in, out));
    before = length, length = smt_norm2(out.bottom);
  }
  corrector->smallest = 0;
  if (!(length > 0 && isfinite(length))) return SMT_OK;
  /* With a null vector, rounding stops the growth of z early. The length of K z still shows it. */
  SMT_TRY(smt_tall_apply(problem->a, false, out.bottom, out.top));
  corrector->smallest = fmin(1 / sqrt(length), hypot(smt_norm2(out.top) / length, problem->damp));
  return SMT_OK;
}

static smt_status measure(const smt_problem *problem, double smallest, smt_array b, smt_pair now,
                          smt_pair residual, double *error) {
  bool wide = smt_is_wide(problem->a);
  double norm = hypot(problem->system->norm, problem->damp), square = problem->damp * problem->damp;
  SMT_TRY(smt_tall_apply(problem->a, false, now.bottom, residual.top));
  SMT_TRY(smt_tall_apply(problem->a, true, now.top, residual.bottom));
  smt_combine(-1, now.top, -1, residual.top);
  smt_combine(square, now.bottom, -1, residual.bottom);
  smt_axpy(1, b, wide ? residual.bottom : residual.top);
  *error = 0;
  for (smt_int j = 0; j < b.cols; j++) {
    double f = wide ? 0 : column_norm(b, j), g = wide ? column_norm(b, j) : 0;
    double r = column_norm(now.top, j), z = column_norm(now.bottom, j);
    /* The last term is for consistent systems, where r is only rounding noise. */
    double bottom_scale = g + norm * r + square * z + (wide ? 0 : smallest * (norm * z + f));
    *error = fmax(*error, smt_error_ratio(column_norm(residual.top, j), f + r + norm * z));
    *error = fmax(*error, smt_error_ratio(column_norm(residual.bottom, j), bottom_scale));
  }
  return SMT_OK;
}

static smt_status refine(const smt_problem *problem, const smt_corrector *corrector, smt_array b,
                         smt_array x, smt_solve_info_ex *info) {
  bool wide = smt_is_wide(problem->a);
  PAIR(now, problem, b.cols);
  PAIR(residual, problem, b.cols);
  PAIR(correction, problem, b.cols);
  smt_zero(wide ? residual.top : residual.bottom);
  smt_transfer(b, wide ? residual.bottom : residual.top);
  SMT_TRY(corrector->solve(corrector, problem, residual, now));
  /* The two halves can take turns to improve, so progress is judged over two steps. */
  double error, last = INFINITY, before_last = INFINITY;
  for (int steps = 0;; steps++, before_last = last, last = error) {
    SMT_TRY(measure(problem, corrector->smallest, b, now, residual, &error));
    if (error <= good_error || (error <= acceptable_error && error > last / 2)) {
      info->refinements = smt_max(info->refinements, steps);
      smt_transfer(wide ? now.top : now.bottom, x);
      return SMT_OK;
    }
    if (!(error < before_last / 2) || steps == MOST_REFINEMENTS)
      return SMT_FAIL(problem->context, SMT_INACCURATE, "the backward error stays at %.1e", error);
    SMT_TRY(corrector->solve(corrector, problem, residual, correction));
    smt_axpy(1, correction.top, now.top);
    smt_axpy(1, correction.bottom, now.bottom);
  }
}

smt_status smt_checked_tall_solve(const smt_problem *problem, const smt_corrector *corrector,
                                  smt_array b, smt_array x, smt_solve_info_ex *info) {
  for (smt_int first = 0; first < b.cols; first += PANEL) {
    smt_int count = smt_min(PANEL, b.cols - first);
    SMT_TRY(refine(problem, corrector, smt_columns(b, first, count), smt_columns(x, first, count),
                   info));
    SMT_TRY(smt_report(problem->context, "least squares", (double)(first + count) / (double)b.cols,
                       40 * (double)count * smt_transform_work(b.rows + x.rows)));
  }
  return smt_measure_tall_answer(problem, b, x, info);
}

smt_status smt_measure_tall_answer(const smt_problem *problem, smt_array b, smt_array x,
                                   smt_solve_info_ex *info) {
  SMT_ARRAY(r, problem->context, b.type, b.rows, b.cols);
  SMT_ARRAY(gradient, problem->context, b.type, x.rows, x.cols);
  SMT_TRY(smt_estimate_norm(problem));
  SMT_TRY(smt_residual(problem->a, false, b, x, r));
  SMT_TRY(smt_apply(problem->a, true, r, gradient));
  smt_axpy(-problem->damp * problem->damp, x, gradient);
  double norm = hypot(problem->system->norm, problem->damp);
  info->backward_error = info->residual = 0;
  for (smt_int j = 0; j < b.cols; j++) {
    double right = column_norm(b, j), scale = norm * (norm * column_norm(x, j) + right);
    info->backward_error =
        fmax(info->backward_error, smt_error_ratio(column_norm(gradient, j), scale));
    info->residual = fmax(info->residual, smt_error_ratio(column_norm(r, j), right));
  }
  return SMT_OK;
}
