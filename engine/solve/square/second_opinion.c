/* A backward error passes any answer that is long enough. With a numerically singular matrix an
 * unstable route can return one of norm 1e35 where a short one exists. So the columns that leave a
 * large residual go on to the conclusive routes, and each keeps its best answer. */
#include "solve/square/square.h"

/* Conclusive routes differ among themselves by a few digits at most. */
static const double hopeless_residual = 1e-5;

/* Orders up to which dense LU takes no time, and pivoted elimination about a second. */
enum { FREE_LU = 512, AFFORDABLE_ELIMINATION = 1 << 13 };

typedef struct review {
  const smt_problem *problem;
  smt_array b, x;
  double *residuals; /* relative, by column */
  bool concluded;    /* a conclusive route has answered */
} review;

static smt_status find_residuals(const smt_problem *problem, smt_array b, smt_array x,
                                 double *residuals) {
  SMT_ARRAY(r, problem->context, b.type, b.rows, 1);
  for (smt_int j = 0; j < b.cols; j++) {
    SMT_TRY(smt_residual(problem->a, false, smt_column(b, j), smt_column(x, j), r));
    residuals[j] = smt_error_ratio(smt_norm2(r), smt_norm2(smt_column(b, j)));
  }
  return SMT_OK;
}

static bool is_open(const review *state, smt_int col) {
  double residual = state->residuals[col];
  return residual > SMT_PROMISED_RESIDUAL &&
         (!state->concluded || residual < hopeless_residual || state->b.rows <= FREE_LU);
}

static bool is_affordable(const smt_route *route, const smt_problem *problem) {
  smt_int n = problem->a->rows;
  if (route->method == SMT_BY_DENSE)
    return n <= SMT_AFFORDABLE_LU &&
           smt_memory_allows(problem->context, 20 * (double)n * (double)n);
  return route->method != SMT_BY_SVD &&
         (!route->slow ||
          n <= (smt_int)AFFORDABLE_ELIMINATION * (smt_tight_tree_fits(problem) ? 1 : 4));
}

static smt_status ask(const smt_route *route, review *state, smt_solve_info_ex *info) {
  const smt_problem *problem = state->problem;
  SMT_SCRATCH(smt_int, open, problem->context, state->b.cols);
  smt_int count = 0;
  for (smt_int j = 0; j < state->b.cols; j++)
    if (is_open(state, j)) open[count++] = j;
  if (count == 0) return SMT_OK;
  SMT_ARRAY(b, problem->context, state->b.type, state->b.rows, count);
  SMT_ARRAY(x, problem->context, b.type, b.rows, count);
  SMT_SCRATCH(double, residuals, problem->context, count);
  for (smt_int k = 0; k < count; k++) smt_transfer(smt_column(state->b, open[k]), smt_column(b, k));
  SMT_LOCAL smt_factor *factor = NULL;
  smt_solve_info_ex found = {0};
  SMT_TRY(smt_make_factor(route, problem, &factor));
  SMT_TRY(smt_checked_solve(problem, factor, b, x, &found));
  SMT_TRY(find_residuals(problem, b, x, residuals));
  state->concluded = true;
  for (smt_int k = 0; k < count; k++) {
    if (!(residuals[k] < state->residuals[open[k]])) continue;
    state->residuals[open[k]] = residuals[k];
    smt_transfer(smt_column(x, k), smt_column(state->x, open[k]));
    info->method = smt_method_name(route->method);
    info->backward_error = fmax(info->backward_error, found.backward_error);
    info->refinements = found.refinements;
  }
  return SMT_OK;
}

smt_status smt_seek_second_opinion(const smt_problem *problem, const smt_route *first, smt_array b,
                                   smt_array x, smt_solve_info_ex *info) {
  if (info->residual <= SMT_PROMISED_RESIDUAL || info->rcond >= SMT_AMBIGUOUS_RCOND ||
      first->entrywise)
    return SMT_OK;
  SMT_SCRATCH(double, residuals, problem->context, b.cols);
  SMT_TRY(find_residuals(problem, b, x, residuals));
  review state = {problem, b, x, residuals, first->conclusive};
  for (const smt_route *route = first + 1; route->factor; route++) {
    if (!route->conclusive || !smt_is_chosen(route, problem, SMT_BY_AUTO) ||
        !is_affordable(route, problem))
      continue;
    smt_status status = ask(route, &state, info);
    if (!smt_passes_turn(status)) SMT_TRY(status);
  }
  info->residual = smt_largest((smt_array){SMT_DOUBLE, b.cols, 1, residuals});
  if (state.concluded || !smt_two_level_problem(problem) || info->residual < hopeless_residual)
    return SMT_OK;
  return SMT_FAIL(problem->context, SMT_RANK_DEFICIENT, "a relative residual of %.0e is left",
                  info->residual);
}
