/* The stable retry. A long enough x has a small backward error whatever its residual, so with a
 * numerically singular matrix an unstable route can pass the check with an x of norm 1e35 where a
 * short one exists. Columns with a large residual are therefore solved again by the conclusive
 * routes that remain, and each column keeps the answer with the least residual. */
#include "solve/square/square.h"

/* Two conclusive routes differ by a few digits at most. So once one has left a residual above this,
 * no other will reach the promise; up to the order FREE_LU they are tried all the same. */
static const double hopeless_residual = 1e-5;
enum { FREE_LU = 512 };

typedef struct retry {
  smt_attempt attempt;
  smt_array b, x;
  smt_solve_info_ex *info;
  double *residuals; /* relative, by column */
  bool concluded;    /* a conclusive route has answered */
} retry;

static smt_status find_residuals(const smt_problem *problem, smt_array b, smt_array x,
                                 double *residuals) {
  SMT_ARRAY(r, problem->context, b.type, b.rows, 1);
  for (smt_int j = 0; j < b.cols; j++) {
    SMT_TRY(smt_residual(problem->a, false, smt_column(b, j), smt_column(x, j), r));
    residuals[j] = smt_error_ratio(smt_norm2(r), smt_norm2(smt_column(b, j)));
  }
  return SMT_OK;
}

static bool can_improve(const retry *self, smt_int col) {
  double residual = self->residuals[col];
  return residual > SMT_PROMISED_RESIDUAL &&
         (!self->concluded || residual < hopeless_residual || self->b.rows <= FREE_LU);
}

/* Never succeeds, so that every conclusive route has its turn. */
static smt_status solve_again(smt_attempt *attempt, const smt_route *route) {
  retry *self = (retry *)attempt;
  const smt_problem *problem = attempt->problem;
  smt_solve_info_ex *info = self->info;
  if (!route->conclusive || (route->is_cheap_retry && !route->is_cheap_retry(problem)))
    return SMT_NOT_APPLICABLE;
  SMT_SCRATCH(smt_int, open, problem->context, self->b.cols);
  smt_int count = 0;
  for (smt_int j = 0; j < self->b.cols; j++)
    if (can_improve(self, j)) open[count++] = j;
  if (count == 0) return SMT_NOT_APPLICABLE;
  SMT_ARRAY(b, problem->context, self->b.type, self->b.rows, count);
  SMT_ARRAY(x, problem->context, b.type, b.rows, count);
  SMT_SCRATCH(double, residuals, problem->context, count);
  for (smt_int k = 0; k < count; k++) smt_transfer(smt_column(self->b, open[k]), smt_column(b, k));
  SMT_LOCAL smt_factor *factor = NULL;
  smt_solve_info_ex found = {0};
  SMT_TRY(smt_make_factor(route, problem, &factor));
  SMT_TRY(smt_checked_solve(problem, factor, b, x, &found));
  SMT_TRY(find_residuals(problem, b, x, residuals));
  self->concluded = true;
  for (smt_int k = 0; k < count; k++) {
    if (!(residuals[k] < self->residuals[open[k]])) continue;
    self->residuals[open[k]] = residuals[k];
    smt_transfer(smt_column(x, k), smt_column(self->x, open[k]));
    info->method = smt_method_name(route->method);
    info->backward_error = fmax(info->backward_error, found.backward_error);
    info->refinements = found.refinements;
  }
  return SMT_NOT_APPLICABLE;
}

smt_status smt_stable_retry(const smt_problem *problem, const smt_route *first, smt_array b,
                            smt_array x, smt_solve_info_ex *info) {
  if (info->residual <= SMT_PROMISED_RESIDUAL || info->rcond >= SMT_AMBIGUOUS_RCOND ||
      first->entrywise)
    return SMT_OK;
  SMT_SCRATCH(double, residuals, problem->context, b.cols);
  SMT_TRY(find_residuals(problem, b, x, residuals));
  retry self = {{.run = solve_again, .problem = problem, .after = first},
                b,
                x,
                info,
                residuals,
                first->conclusive};
  smt_status status = smt_try_routes(smt_square_routes(problem->a), &self.attempt);
  if (!smt_passes_turn(status)) return status;
  info->residual = smt_largest((smt_array){SMT_DOUBLE, b.cols, 1, residuals});
  /* An image is far beyond every conclusive route, and an answer with so large a residual is
   * useless. */
  if (self.concluded || !problem->a->kind->multilevel || info->residual < hopeless_residual)
    return SMT_OK;
  return SMT_FAIL(problem->context, SMT_RANK_DEFICIENT, "a relative residual of %.0e is left",
                  info->residual);
}
