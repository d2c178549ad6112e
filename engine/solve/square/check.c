/* The one check that every square solve passes. An answer with too large a backward error is
 * refined: x += A^-1 (b - A x), with the factor in the place of A^-1 (Wilkinson 1963). */
#include "krylov/krylov.h"
#include "matrix/precise.h"
#include "solve/square/square.h"

/* The promise is 2e-15, less a margin for the rounding error of the residual itself. A first answer
 * must be good and a refined one acceptable. In a long residual that error averages out, so there
 * an answer that refinement cannot improve need only be tolerable. */
static const double good_error = 4e-16, acceptable_error = 1.2e-15, tolerable_error = 1.8e-15;
/* A step of refinement is worth repeating if it leaves at most this share of the error. With a
 * nearly singular matrix it gains only a few percent, which is worth waiting for once the error is
 * nearly acceptable. */
static const double usual_gain = 0.5, slow_gain = 0.95, nearly_acceptable = 1.2e-14;
/* An estimate needs only the size of a solution. */
static const double rough_residual = 1e-2;

enum {
  MOST_REFINEMENTS = 12,
  MOST_LAST_REFINEMENTS = 50, /* halvings that take any error down to rounding */
  MOST_POLISHES = 4,
  SMOOTHING_STEPS = 20,
  LONG_RESIDUAL = 4096,
  PANEL_ENTRIES = 1 << 17
};

/* Rounding x itself leaves a backward error of at least this, whatever the algorithm. */
static const double least_error = 1e-18;

typedef struct errors {
  double backward, relative;
  bool borderline; /* a column's residual may miss the promise for want of its last digits */
} errors;

static errors judge(double norm, smt_array b, smt_array x, smt_array r) {
  errors worst = {0, 0, false};
  for (smt_int j = 0; j < b.cols; j++) {
    double residual = smt_norm2(smt_column(r, j)), right = smt_norm2(smt_column(b, j));
    double scale = norm * smt_norm2(smt_column(x, j)) + right;
    double promised = SMT_PROMISED_RESIDUAL * right;
    worst.backward = fmax(worst.backward, smt_error_ratio(residual, scale));
    worst.relative = fmax(worst.relative, smt_error_ratio(residual, right));
    /* A short residual can round to nothing. A long one shows its own noise. */
    double unseen = b.rows > LONG_RESIDUAL ? residual : good_error * scale;
    if (residual + unseen > promised && least_error * scale <= promised) worst.borderline = true;
  }
  return worst;
}

static smt_status measure(const smt_problem *problem, const smt_factor *factor, smt_array b,
                          smt_array x, smt_array r, errors *worst) {
  if (factor && factor->residual) {
    factor->residual(factor, b, x, r);
    return *worst = judge(factor->norm, b, x, r), SMT_OK;
  }
  SMT_TRY(smt_estimate_norm(problem));
  SMT_TRY(smt_residual(problem->a, false, b, x, r));
  return *worst = judge(problem->system->norm, b, x, r), SMT_OK;
}

smt_status smt_measure_answer(const smt_problem *problem, smt_array b, smt_array x, smt_array r,
                              smt_solve_info_ex *info) {
  errors worst;
  SMT_TRY(measure(problem, NULL, b, x, r, &worst));
  info->backward_error = worst.backward, info->residual = worst.relative;
  return SMT_OK;
}

/* A fast factor reports no progress itself, but at a large order it is still slow enough to. */
static smt_status apply_factor(const smt_problem *problem, const smt_factor *factor, smt_array b,
                               smt_array x) {
  double work = (double)b.cols * smt_transform_work(b.rows);
  SMT_TRY(smt_report_same(problem->context, "solve", work));
  SMT_TRY(factor->solve(factor, problem, b, x));
  return smt_report_same(problem->context, "solve", work);
}

/* An ordinary residual is mostly its own rounding error once the backward error is good. Steps on a
 * precise one go on down to the rounding of x, which dense LU comes close to. */
static smt_status polish(const smt_problem *problem, const smt_factor *factor, smt_array b,
                         smt_array x, errors *best) {
  SMT_LOCAL smt_split_matrix *split = NULL;
  SMT_TRY(smt_estimate_norm(problem));
  SMT_TRY(smt_split_digits(problem->a, good_error / least_error, &split));
  SMT_ARRAY(r, problem->context, b.type, b.rows, b.cols);
  SMT_ARRAY(refined, problem->context, b.type, b.rows, b.cols);
  SMT_TRY(smt_precise_residual(split, b, x, r));
  *best = judge(problem->system->norm, b, x, r);
  for (int step = 0; step < MOST_POLISHES && best->relative > SMT_PROMISED_RESIDUAL / 2; step++) {
    smt_status status = apply_factor(problem, factor, r, refined);
    if (status != SMT_OK) return smt_passes_turn(status) ? SMT_OK : status;
    smt_axpy(1, x, refined);
    SMT_TRY(smt_precise_residual(split, b, refined, r));
    errors next = judge(problem->system->norm, b, refined, r);
    if (!(next.backward <= best->backward && next.relative <= best->relative)) break;
    bool stalled = next.backward > best->backward / 2;
    *best = next, smt_transfer(refined, x);
    if (stalled) break;
  }
  return SMT_OK;
}

/* Where rows differ greatly in scale, a residual in the small ones is lost in the backward error.
 * Products are still accurate row by row, so refinement goes on while the residual itself falls. */
static smt_status descend(const smt_problem *problem, const smt_factor *factor, smt_array b,
                          smt_array x, errors *best, int *steps) {
  SMT_ARRAY(r, problem->context, b.type, b.rows, b.cols);
  SMT_ARRAY(refined, problem->context, b.type, b.rows, b.cols);
  SMT_TRY(smt_residual(problem->a, false, b, x, r));
  for (; *steps < MOST_LAST_REFINEMENTS && best->relative > SMT_PROMISED_RESIDUAL / 100; ++*steps) {
    smt_status status = apply_factor(problem, factor, r, refined);
    if (status != SMT_OK) return smt_passes_turn(status) ? SMT_OK : status;
    smt_axpy(1, x, refined);
    errors next;
    SMT_TRY(measure(problem, factor, b, refined, r, &next));
    if (!(next.relative <= usual_gain * best->relative &&
          next.backward <= fmax(best->backward, acceptable_error)))
      break;
    *best = next, smt_transfer(refined, x);
  }
  return SMT_OK;
}

/* A longer x always has a smaller backward error, so the residual ranks answers that pass. */
static bool is_better(errors next, errors best) {
  return fmax(next.backward, best.backward) <= acceptable_error ? next.relative < best.relative
                                                                : next.backward < best.backward;
}

/* With a numerically singular matrix a correction is as long as x, and so is no more accurate. What
 * a stable factor leaves then is noise, most of which a few steps of LSQR remove without
 * lengthening x. */
static smt_status smooth(const smt_problem *problem, smt_array b, smt_array x, errors *best) {
  SMT_ARRAY(r, problem->context, b.type, b.rows, b.cols);
  SMT_ARRAY(refined, problem->context, b.type, b.rows, b.cols);
  SMT_TRY(smt_residual(problem->a, false, b, x, r));
  for (smt_int j = 0; j < b.cols; j++) {
    smt_krylov run = {.context = problem->context,
                      .method = SMT_LSQR,
                      .a = smt_matrix_map(problem->a),
                      .tolerance = good_error / nearly_acceptable,
                      .max_iterations = SMOOTHING_STEPS};
    SMT_TRY(smt_krylov_solve(&run, smt_column(r, j), smt_column(refined, j), true));
  }
  smt_axpy(1, x, refined);
  errors next;
  SMT_TRY(measure(problem, NULL, b, refined, r, &next));
  if (next.backward < best->backward) *best = next, smt_transfer(refined, x);
  return SMT_OK;
}

static bool is_last_resort(const smt_factor *factor) {
  return factor->route && (factor->route->stable || factor->route->conclusive);
}

/* Refines x, whose residual is r and whose errors are `best`, while that helps. A relative residual
 * of `enough` also ends it. */
static smt_status refine(const smt_problem *problem, const smt_factor *factor, double enough,
                         smt_array b, smt_array x, smt_array r, errors *best, int *steps) {
  SMT_ARRAY(refined, problem->context, b.type, b.rows, b.cols);
  bool patient = is_last_resort(factor), gaining = true;
  do {
    errors next;
    SMT_TRY(apply_factor(problem, factor, r, refined));
    smt_axpy(1, x, refined);
    SMT_TRY(measure(problem, factor, b, refined, r, &next));
    bool close = next.backward <= nearly_acceptable;
    /* If x is far too long, it and its residual shrink together and the backward error stands. */
    bool shrinking = patient && !close && next.relative <= usual_gain * best->relative;
    gaining = shrinking || next.backward <= (close ? slow_gain : usual_gain) * best->backward;
    if (shrinking || is_better(next, *best) || next.relative <= enough)
      *best = next, smt_transfer(refined, x);
  } while (++*steps < (patient ? MOST_LAST_REFINEMENTS : MOST_REFINEMENTS) && gaining &&
           best->relative > enough && best->backward > acceptable_error);
  return SMT_OK;
}

/* Solves; refines an answer that is not good; smooths one that then just misses; refuses one that
 * still misses; and works further on one whose residual may miss its promise. */
static smt_status solve_panel(const smt_problem *problem, const smt_factor *factor, double enough,
                              smt_array b, smt_array x, smt_solve_info_ex *info) {
  SMT_ARRAY(r, problem->context, b.type, b.rows, b.cols);
  SMT_TRY(apply_factor(problem, factor, b, x));
  errors best;
  SMT_TRY(measure(problem, factor, b, x, r, &best));
  if (!isfinite(best.backward))
    return SMT_FAIL(problem->context, SMT_INACCURATE, "the solution overflows");
  /* A normwise correction would swamp the small entries of an answer that is right in each. */
  bool entrywise = factor->route && factor->route->entrywise;
  int steps = 0;
  if (best.relative > enough && best.backward > (entrywise ? acceptable_error : good_error))
    SMT_TRY(refine(problem, factor, enough, b, x, r, &best, &steps));
  double limit = b.rows > LONG_RESIDUAL ? tolerable_error : acceptable_error;
  /* No residual is below the noise of its product. A small matrix is written out instead. */
  if (b.rows > SMT_AFFORDABLE_LU) limit = fmax(limit, 4 * problem->system->noise);
  if (best.backward > limit && best.backward <= 4 * nearly_acceptable && is_last_resort(factor))
    SMT_TRY(smooth(problem, b, x, &best));
  if (best.relative > enough && best.backward > limit)
    return SMT_FAIL(problem->context, SMT_INACCURATE, "the backward error stays at %.1e",
                    best.backward);
  bool uneven = !problem->a->kind->persymmetric;
  if (uneven && enough == 0 && !entrywise && best.relative > SMT_PROMISED_RESIDUAL / 2)
    SMT_TRY(descend(problem, factor, b, x, &best, &steps));
  if (best.borderline && enough == 0 && !entrywise && smt_is_stored(problem))
    SMT_TRY(polish(problem, factor, b, x, &best));
  info->backward_error = fmax(info->backward_error, best.backward);
  info->residual = fmax(info->residual, best.relative);
  info->refinements = smt_max(info->refinements, steps);
  return SMT_OK;
}

smt_status smt_checked_solve(const smt_problem *problem, const smt_factor *factor, smt_array b,
                             smt_array x, smt_solve_info_ex *info) {
  /* Panels that stay in cache, unless each call costs O(n^2) whatever its width. */
  bool wide = factor->large || factor->batched;
  smt_int panel = smt_max(wide ? 256 : 2, PANEL_ENTRIES / b.rows);
  for (smt_int first = 0; first < b.cols; first += panel) {
    smt_int count = smt_min(panel, b.cols - first);
    SMT_TRY(solve_panel(problem, factor, 0, smt_columns(b, first, count),
                        smt_columns(x, first, count), info));
    SMT_TRY(smt_report(problem->context, "solve", (double)(first + count) / (double)b.cols,
                       10 * (double)count * smt_transform_work(b.rows)));
  }
  return SMT_OK;
}

smt_status smt_rough_solve(const smt_problem *problem, const smt_factor *factor, smt_array b,
                           smt_array x) {
  if (factor->roughly_right || (factor->route && factor->route->stable))
    return apply_factor(problem, factor, b, x);
  return solve_panel(problem, factor, rough_residual, b, x, &(smt_solve_info_ex){0});
}
