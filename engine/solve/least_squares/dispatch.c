/* The dispatcher for least squares, minimum-norm and damped problems, and for pseudoinverses. */
#include "kinds/block/block.h"
#include "kinds/kronecker/algorithms.h"

/* Multiply-adds of a QR factorization: faster than anything up to the first, about a minute at the
 * second. */
static const double cheap_qr = 1e4, longest_qr = 1e12;

static double qr_work(const smt_problem *p) {
  return (double)p->a->rows * (double)p->a->cols * (double)smt_tall_cols(p->a);
}

static bool small(const smt_problem *p) { return qr_work(p) <= cheap_qr || smt_is_dense(p->a); }
static bool qr_in_reach(const smt_problem *p) { return !small(p) && qr_work(p) <= longest_qr; }

/* A tree takes as long, for each row and column, as the seminormal equations for this many entries
 * of the normal matrix. From TREE_FROM rows and columns it beats elimination. */
enum { ENTRIES_PER_TREE_ROW = 16000, TREE_FROM = 1500 };

static double total_size(const smt_problem *p) { return (double)(p->a->rows + p->a->cols); }

static bool loose_tree(const smt_problem *p) {
  return pow((double)smt_tall_cols(p->a), 2) >= ENTRIES_PER_TREE_ROW * total_size(p) &&
         smt_augmented_tree_fits(p, SMT_LOOSE_TREE(false));
}
static bool no_loose_tree(const smt_problem *p) { return !loose_tree(p); }

/* A very thin matrix is cheaper by QR. */
static bool tight_tree(const smt_problem *p) {
  return total_size(p) >= TREE_FROM && 1e6 * total_size(p) <= qr_work(p) &&
         smt_augmented_tree_fits(p, SMT_TIGHT_TREE(false));
}
static bool squat(const smt_problem *p) {
  return 60 * pow(total_size(p), 2) <= fmax(qr_work(p), 1e9) && !tight_tree(p);
}

static bool huge(const smt_problem *p) {
  return smt_tall_cols(p->a) >= 4 * (smt_int)SMT_ITERATIVE_FROM;
}
static bool brief_iteration(const smt_problem *p) { return huge(p) && loose_tree(p); }
static bool long_iteration(const smt_problem *p) {
  return smt_two_level_problem(p) || (huge(p) && !loose_tree(p));
}

/* Band QR takes about n w^2 steps, against 12 n^2 for the seminormal equations and, where those
 * fail, 60 (m + n)^2 for elimination. */
static bool band_within(const smt_problem *p, double steps_per_row) {
  double w = (double)(p->system->band.lower + p->system->band.upper + 1),
         n = (double)smt_tall_cols(p->a);
  return w * w <= steps_per_row && 4 * w <= n &&
         smt_memory_allows(p->context,
                           (5 * w + 24) * (n + w) * (double)smt_element_size(p->a->type));
}

static bool narrow(const smt_problem *p) {
  return band_within(p, fmin((double)smt_tall_cols(p->a), 1024));
}
static bool wide_band(const smt_problem *p) {
  return !narrow(p) && band_within(p, fmin((double)smt_tall_cols(p->a), ENTRIES_PER_TREE_ROW));
}
static bool widest_band(const smt_problem *p) {
  return !narrow(p) && !wide_band(p) && band_within(p, 64 * (double)smt_tall_cols(p->a));
}

static bool blocked(const smt_problem *p) { return p->a->kind->blocked; }
/* A block tree costs as a plain one does, times the cube of the sizes of a block. */
static bool block_tree(const smt_problem *p) {
  double work = 1.25e5 * pow((double)(p->a->grid.rows + p->a->grid.cols), 3) * total_size(p);
  return (work <= qr_work(p) || qr_work(p) > longest_qr) &&
         smt_augmented_tree_fits(p, SMT_TIGHT_TREE(false));
}
static bool quick_qr(const smt_problem *p) { return !small(p) && qr_work(p) <= 1e8; }
static bool short_levels(const smt_problem *p) {
  return smt_largest_level(p->a) <= SMT_QUICKLY_DECOMPOSED;
}
static bool long_levels(const smt_problem *p) {
  return !short_levels(p) && smt_largest_level(p->a) <= 4 * (smt_int)SMT_QUICKLY_DECOMPOSED;
}
static bool damped_blocks(const smt_problem *p) {
  return p->damp > 0 && smt_has_square_blocking(p);
}
/* The blocks of the augmented matrix have twice the order. */
static bool block_recurs(const smt_problem *p) {
  return 8 * smt_block_levinson_work(p) <= 1e13 && smt_block_levinson_fits(p, 4);
}

static const struct tall_route {
  smt_tall_algorithm *corrector;
  bool (*applies)(const smt_problem *problem), (*is_worthwhile)(const smt_problem *problem);
  smt_method method;
  bool auto_only; /* another row has the same algorithm, and serves a call by name */
} routes[] = {
    {smt_qr_corrector, smt_stored_problem, small, SMT_BY_DENSE, false},
    {smt_kronecker_corrector, smt_kronecker_problem, short_levels, SMT_BY_KRONECKER, false},
    {smt_qr_corrector, blocked, quick_qr, SMT_BY_DENSE, true},
    {smt_brief_iterative_corrector, blocked, NULL, SMT_BY_ITERATIVE, false},
    {smt_iterative_corrector, smt_composite_problem, NULL, SMT_BY_ITERATIVE, false},
    {smt_band_corrector, smt_toeplitz_problem, narrow, SMT_BY_BANDED, false},
    {smt_brief_iterative_corrector, smt_toeplitz_problem, brief_iteration, SMT_BY_ITERATIVE, true},
    {smt_iterative_corrector, smt_convolution_problem, long_iteration, SMT_BY_ITERATIVE, false},
    {smt_kronecker_corrector, smt_kronecker_problem, long_levels, SMT_BY_KRONECKER, true},
    {smt_block_levinson_corrector, damped_blocks, block_recurs, SMT_BY_LEVINSON, false},
    {smt_tight_tree_corrector, blocked, block_tree, SMT_BY_HIERARCHICAL, false},
    {smt_band_corrector, smt_toeplitz_problem, wide_band, SMT_BY_BANDED, true},
    {smt_seminormal_corrector, smt_toeplitz_problem, no_loose_tree, SMT_BY_SEMINORMAL, false},
    {smt_loose_tree_corrector, smt_toeplitz_problem, loose_tree, SMT_BY_HIERARCHICAL, false},
    {smt_band_corrector, smt_toeplitz_problem, widest_band, SMT_BY_BANDED, true},
    {smt_tight_tree_corrector, smt_toeplitz_problem, tight_tree, SMT_BY_HIERARCHICAL, false},
    {smt_pivoted_corrector, smt_toeplitz_problem, squat, SMT_BY_PIVOTED, false},
    {smt_qr_corrector, smt_stored_problem, qr_in_reach, SMT_BY_DENSE, true},
};

static smt_status solve_with(const smt_problem *problem, const smt_corrector *corrector,
                             smt_array b, smt_array x, smt_solve_info_ex *info) {
  double ratio = corrector->smallest / hypot(problem->system->norm, problem->damp);
  double tolerance = corrector->rank_tolerance > 0 ? corrector->rank_tolerance
                                                   : smt_rounding_tolerance(problem->a);

  if (!(ratio > fmax(corrector->least_trusted, tolerance)))
    return corrector->least_trusted > 0
               ? SMT_FAIL(problem->context, SMT_INACCURATE,
                          "it is rank deficient, or its condition number is beyond %.0e",
                          1 / corrector->least_trusted)
               : SMT_RANK_DEFICIENT;
  *info =
      (smt_solve_info_ex){.method = smt_method_name(corrector->method), .rcond = fmin(1, ratio)};
  return smt_checked_tall_solve(problem, corrector, b, x, info);
}

static smt_status try_route(const struct tall_route *route, const smt_problem *problem, smt_array b,
                            smt_array x, smt_solve_info_ex *info) {
  SMT_LOCAL smt_corrector *corrector = NULL;
  SMT_TRY(route->corrector(problem, &corrector));
  corrector->method = route->method;
  corrector->damp = problem->damp;
  SMT_TRY(smt_estimate_smallest(problem, corrector));
  SMT_TRY(solve_with(problem, corrector, b, x, info));
  if (!corrector->large) smt_replace(&problem->system->corrector, corrector);
  return SMT_OK;
}

static smt_status explain_failure(const smt_problem *problem, smt_method method,
                                  smt_status status) {
  const smt_matrix *a = problem->a;
  const char *remedy = problem->damp > 0 ? "a larger damp" : "damp (Tikhonov regularization)";
  if (status == SMT_OK)
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                    "method \"%s\" does not apply to %s with this " SMT_SIZE " %s matrix",
                    smt_method_name(method), problem->damp > 0 ? "damping" : "least squares",
                    SMT_SIZE_OF(a), a->kind->name);
  if (status == SMT_RANK_DEFICIENT || status == SMT_SINGULAR)
    return SMT_FAIL(a->context, SMT_RANK_DEFICIENT,
                    "the " SMT_SIZE " matrix is rank deficient; use %s or method \"svd\"",
                    SMT_SIZE_OF(a), remedy);
  return SMT_FAIL(a->context, SMT_INACCURATE,
                  "method \"%s\" failed on the " SMT_SIZE
                  " matrix: %.200s; use %s or method \"svd\"",
                  smt_method_name(method), SMT_SIZE_OF(a), a->context->message, remedy);
}

static smt_status solve_by_pseudoinverse(const smt_problem *problem, smt_method method, smt_array b,
                                         smt_array x, smt_solve_info_ex *info) {
  smt_matrix *a = problem->a;
  SMT_LOCAL smt_factor *factor = NULL;
  SMT_TRY((a->kind->periodic    ? smt_spectrum_pseudoinverse
           : smt_is_diagonal(a) ? smt_diagonal_pseudoinverse
                                : smt_svd_pseudoinverse)(problem, &factor));
  *info = (smt_solve_info_ex){.method = smt_method_name(method), .rcond = factor->rcond};
  if (smt_is_plain_square(problem) && !((smt_pseudoinverse *)factor)->truncated)
    return smt_checked_solve(problem, factor, b, x, info);
  SMT_TRY(factor->solve(factor, problem, b, x));
  SMT_TRY(smt_measure_tall_answer(problem, b, x, info));
  if (info->backward_error <= smt_rank_tolerance(problem) + 32 * DBL_EPSILON) return SMT_OK;
  return SMT_FAIL(a->context, SMT_INACCURATE,
                  "the pseudoinverse of the " SMT_SIZE " matrix leaves a backward error of %.1e",
                  SMT_SIZE_OF(a), info->backward_error);
}

smt_status smt_solve_tall(const smt_problem *problem, smt_method method, smt_array b, smt_array x,
                          smt_solve_info_ex *info) {
  if (method == SMT_BY_SVD) return solve_by_pseudoinverse(problem, SMT_BY_SVD, b, x, info);
  if (problem->a->kind->periodic && (!method || method == SMT_BY_SPECTRUM))
    return solve_by_pseudoinverse(problem, SMT_BY_SPECTRUM, b, x, info);
  if (smt_diagonal_problem(problem) && (!method || method == SMT_BY_DIAGONAL))
    return solve_by_pseudoinverse(problem, SMT_BY_DIAGONAL, b, x, info);
  SMT_TRY(smt_estimate_norm(problem));
  if (problem->system->norm == 0 && problem->damp == 0)
    return explain_failure(problem, method, SMT_RANK_DEFICIENT);
  SMT_LOCAL smt_corrector *kept = smt_retain(problem->system->corrector);
  smt_status status = SMT_OK;
  if (kept && kept->damp == problem->damp && (!method || kept->method == method)) {
    status = solve_with(problem, kept, b, x, info);
    if (!smt_passes_turn(status)) return status;
  }
  for (const struct tall_route *route = routes; route < routes + SMT_COUNT(routes); route++) {
    if (!route->applies(problem)) continue;
    if (method ? route->method != method || route->auto_only
               : route->is_worthwhile && !route->is_worthwhile(problem))
      continue;
    status = try_route(route, problem, b, x, info);
    if (!smt_passes_turn(status)) return status;
    if (status == SMT_RANK_DEFICIENT) break;
  }
  return explain_failure(problem, method, status);
}
