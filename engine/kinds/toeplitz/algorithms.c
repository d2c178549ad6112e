/* What happens to a Toeplitz matrix. */
#include "kinds/block/block.h"
#include "kinds/circulant/preconditioner.h"
#include "kinds/toeplitz/analysis/analysis.h"
#include "kinds/toeplitz/least_squares/least_squares.h"
#include "kinds/toeplitz/series/series.h"
#include "solve/solve.h"

/* From this many columns an iteration on the normal equations is worth a try. */
enum { NORMAL_ITERATION_FROM = 32768 };

static bool is_large(const smt_problem *p) { return smt_tall_cols(p->a) >= NORMAL_ITERATION_FROM; }
static bool precedes_tree(const smt_problem *p) {
  return is_large(p) && smt_takes_loose_augmented_tree(p);
}
static bool replaces_tree(const smt_problem *p) {
  return is_large(p) && !smt_takes_loose_augmented_tree(p);
}

static const smt_route brief_iteration = {SMT_BY_ITERATIVE, smt_brief_iterative_corrector, NULL,
                                          precedes_tree, .brief = true},
                       long_iteration = {SMT_BY_ITERATIVE, smt_iterative_corrector,
                                         .is_worthwhile = replaces_tree};

// clang-format off
static const smt_route *const square[] = {
  &smt_triangular_route, &smt_small_inverse_route, &smt_small_lu_route, &smt_settling_route,
  &smt_narrow_band_route,
  /* Fast, but a nearly singular leading minor can stop them. */
  &smt_short_memory_route, &smt_superfast_route, &smt_brief_generator_route, &smt_thin_band_route,
  &smt_doubling_route, &smt_generator_route, &smt_levinson_route, &smt_late_doubling_route,
  /* These pivot. */
  &smt_wide_band_route, &smt_loose_tree_route, &smt_tight_tree_route, &smt_widest_band_route,
  &smt_pivoted_route, &smt_pivoted_each_time_route, &smt_lu_route, &smt_svd_route, NULL};

static const smt_route *const tall[] = {
  &smt_small_qr_route, &smt_narrow_band_qr_route,
  /* Apart from the band's, these reach a condition number of 1e7. */
  &brief_iteration, &long_iteration, &smt_wide_band_qr_route, &smt_seminormal_route,
  &smt_loose_augmented_route,
  /* These go further. */
  &smt_widest_band_qr_route, &smt_tight_augmented_route, &smt_pivoted_augmented_route,
  &smt_qr_route, NULL};
// clang-format on

/* One column shows whether there is an inverse. */
static smt_status inverse(smt_matrix *a, smt_matrix **result) {
  SMT_ARRAY(work, a->context, a->type, a->rows, 2);
  if (a->rows > 0) smt_unit(work, 0);
  SMT_TRY(smt_persymmetric_solve(a, false, smt_column(work, 0), smt_column(work, 1)));
  return smt_toeplitz_inverse_kind.invert(a, result);
}

static smt_status exponential(smt_matrix *a, smt_matrix **result) {
  SMT_PREFER(smt_series_exponential(a, result));
  return smt_displaced_exponential(a, result);
}

static smt_status sample(const smt_problem *problem, smt_type given, smt_array out) {
  SMT_PREFER(smt_draw_by_embedding(problem, given, out));
  return smt_draw_by_recursion(problem, given, out);
}

/* An antidiagonal meets every other diagonal in a run, so running sums of the even and of the odd
 * ones give it. */
smt_status smt_toeplitz_antidiagonal_means(smt_matrix *a, smt_array out) {
  if (!smt_is_finite(a->values)) return SMT_NOT_APPLICABLE;
  SMT_MATRIX(t);
  SMT_TRY(smt_widen_to(&smt_toeplitz_kind, a, &t));
  SMT_SCRATCH(long double _Complex, before, t->context, out.rows + 2);
  before[0] = before[1] = 0;
  for (smt_int s = 0; s < out.rows; s++) before[s + 2] = before[s] + smt_slot_value(t, s);
  for (smt_int k = 0; k < out.rows; k++) {
    smt_int top = smt_max(0, k - (t->cols - 1)), bottom = smt_min(k, t->rows - 1);
    smt_complex sum = (smt_complex)(before[t->kind->slot(t, bottom, k - bottom) + 2] -
                                    before[t->kind->slot(t, top, k - top)]);
    smt_put(out, k, sum / (double)(bottom - top + 1));
  }
  return SMT_OK;
}

static smt_status copy_slots(smt_matrix *a, smt_array out) {
  return smt_transfer(a->values, out), SMT_OK;
}

const smt_algorithms smt_toeplitz_algorithms = {
    .inverse = inverse,
    .square = square,
    .tall = tall,
    .shifts_quickly = smt_always,
    .preconditioner = smt_optimal_inverse,
    .normal_preconditioner = smt_optimal_normal_inverse,
    .determinant = smt_toeplitz_determinant,
    .require_definite = smt_require_definite_toeplitz,
    .approximation = smt_optimal,
    .regularity = smt_toeplitz_regularity,
    .cholesky = smt_schur_cholesky,
    .exponential = exponential,
    .eigen = smt_toeplitz_eigen,
    .extreme_vector = smt_windowed_wave,
    .leading = smt_slepian_pairs,
    .spectrum_bound = smt_symbol_bound,
    .shifter = smt_toeplitz_shifter,
    .sample = sample,
    .conditioner = smt_toeplitz_conditioner,
    .antidiagonal_means = smt_toeplitz_antidiagonal_means,
};

/* For the rest, smt_peel() hands over the Toeplitz matrix with the columns reversed. */
const smt_algorithms smt_hankel_algorithms = {
    .antidiagonal_means = copy_slots,
    .spectrum_bound = smt_symbol_bound,
    .shifter = smt_toeplitz_shifter,
};
