/* What happens to a circulant of any number of levels: the Fourier transform diagonalizes it. */
#include "kinds/block/block.h"
#include "kinds/circulant/periodic.h"
#include "kinds/toeplitz/series/series.h"
#include "solve/solve.h"

/* A real `out` takes the sum of the mode's real and imaginary parts. Those sums are orthonormal
 * too, and serve a real symmetric matrix. */
static void fourier_mode(const smt_matrix *a, smt_int k, smt_complex phase, smt_array out) {
  smt_axes axes = smt_axes_of(a->grid);
  smt_int n = a->rows, height = a->grid.rows, down = k % height * a->grid.cols;
  phase /= sqrt((double)n);
  for (smt_int first = 0; first < n; first += height) {
    smt_int start = smt_mode_turns(&axes, k, first, n);
    for (smt_int i = first, turns = start; i < first + height; i++, turns = (turns + down) % n) {
      smt_complex mode = smt_mul(phase, smt_root_of_unity(turns, n));
      smt_put(out, i, smt_is_complex(out.type) ? mode : creal(mode) + cimag(mode));
    }
  }
}

static smt_status transform(const smt_matrix *a, bool back, smt_array x, smt_array y) {
  SMT_TRY((back ? smt_inverse_dft : smt_dft)(a->context, a->grid, x, y));
  smt_scale(pow((double)a->rows, back ? 0.5 : -0.5), y);
  return SMT_OK;
}

static smt_status extremes(smt_matrix *a, smt_extremes *result) {
  SMT_LOCAL smt_convolver *spectrum = NULL;
  SMT_TRY(smt_periodic_spectrum(a, &spectrum));
  return *result = smt_periodic_extremes(spectrum), SMT_OK;
}

/* At an order with a large prime factor, transforms take many times as long as those of an
 * embedding. So a rough inverse is formed once, as a circulant. */
static smt_status invert(smt_matrix *a, smt_inversion how, bool rough, smt_matrix **result) {
  static const smt_kind kind = {.name = "convolution", .apply = smt_apply_convolver};
  SMT_LOCAL smt_convolver *spectrum = NULL;
  SMT_LOCAL smt_convolver *inverse = NULL;
  SMT_TRY(smt_periodic_spectrum(a, &spectrum));
  SMT_TRY(smt_periodic_inverse(spectrum, how, &inverse));
  if (!rough || a->grid.cols > 1 || smt_is_smooth_length(a->rows)) {
    SMT_TRY(smt_matrix_header(a->context, smt_one_level(&kind, a->type, a->rows, a->rows), result));
    return (*result)->product = smt_retain(inverse), SMT_OK;
  }
  SMT_ARRAY(unit, a->context, a->type, a->rows, 1);
  SMT_TRY(smt_matrix_new(a->context, smt_shape_of(a), result));
  smt_unit(unit, 0);
  return smt_convolve(inverse, false, unit, (*result)->values);
}

static const smt_eigenbasis fourier_basis = {SMT_BY_SPECTRUM,
                                             DBL_EPSILON,
                                             smt_periodic_eigenvalues,
                                             fourier_mode,
                                             smt_periodic_from_eigenvalues,
                                             transform,
                                             smt_periodic_regularity,
                                             extremes,
                                             invert};

/* The routes of a Toeplitz matrix report the condition in the 1-norm, and here that is one solve
 * away. */
static smt_status divide_by_spectrum(const smt_problem *problem, smt_factor **result) {
  SMT_ARRAY(work, problem->context, problem->a->type, problem->a->rows, 2);
  SMT_TRY(smt_eigenbasis_factor(problem, result));
  smt_unit(smt_column(work, 0), 0);
  SMT_TRY((*result)->solve(*result, problem, smt_column(work, 0), smt_column(work, 1)));
  (*result)->rcond = fmin(1, 1 / (smt_norm1(problem->a->values) * smt_norm1(smt_column(work, 1))));
  return SMT_OK;
}

static smt_status solve(smt_matrix *a, smt_matrix *b, smt_request request, smt_matrix **result,
                        smt_solve_info_ex *info) {
  return smt_product_kind(a, b) == a->kind && a->rows == b->rows
             ? smt_solve_alike(a, b, request, result, info)
             : SMT_NOT_APPLICABLE;
}

/* Two circulants commute. */
static smt_status divide(smt_matrix *b, smt_matrix *a, smt_matrix **result) {
  return solve(a, b, (smt_request){0}, result, &(smt_solve_info_ex){0});
}

static const smt_route spectrum = {SMT_BY_SPECTRUM, divide_by_spectrum, .stable = true,
                                   .conclusive = true};
static const smt_route *const square[] = {&spectrum, &smt_lu_route, &smt_svd_route, NULL};

#define PERIODIC .eigenbasis = &fourier_basis, .solve = solve, .divide = divide, .square = square

const smt_algorithms smt_periodic_algorithms = {PERIODIC};

/* With one level it is a Toeplitz matrix too. */
const smt_algorithms smt_circulant_algorithms = {
    PERIODIC,
    .cholesky = smt_schur_cholesky,
    .conditioner = smt_toeplitz_conditioner,
    .antidiagonal_means = smt_toeplitz_antidiagonal_means,
};
