/* What the symbol f, the Fourier transform of the kernel, tells of a multilevel Toeplitz matrix. */
#include "kinds/block/block.h"
#include "kinds/circulant/preconditioner.h"
#include "kinds/reflective/reflective.h"
#include "solve/determinant/determinant.h"

/* ---- A stencil that is even and reaches one step has no Hankel correction ---- */

bool smt_is_own_tau(const smt_matrix *t) {
  smt_box kernel = smt_kernel_of(t);
  smt_axes far = smt_kernel_reach(kernel), stencil = smt_stretched(far, 2, 1);
  for (int k = 0; k < far.count; k++)
    if (far.sizes[k] > 1) return false;
  smt_int count = smt_volume(stencil),
          corner = t->slot_count / 2 - smt_relocate(count / 2, &stencil, &kernel.axes);
  for (smt_int k = 0; k < count; k++) {
    smt_int place = corner + smt_relocate(k, &stencil, &kernel.axes), folded = place;
    for (smt_int axis = 0, rest = k, stride = 1; axis < far.count;
         rest /= stencil.sizes[axis], stride *= kernel.axes.sizes[axis++])
      folded -= rest % stencil.sizes[axis] == 2 ? 2 * stride : 0;
    if (smt_get(t->values, place) != smt_get(t->values, folded)) return false;
  }
  return true;
}

typedef struct by_tau {
  smt_factor factor;
  smt_matrix *tau;
  smt_factor *division;
} by_tau;
SMT_DESTRUCTOR(destroy_by_tau, by_tau, self->tau, self->division);

static smt_status solve_by_tau(const smt_factor *factor, const smt_problem *problem, smt_array b,
                               smt_array x) {
  const smt_factor *division = ((const by_tau *)factor)->division;
  return division->solve(division, problem, b, x);
}

static smt_status determinant_by_tau(const smt_factor *factor, const smt_problem *problem,
                                     smt_determinant_estimate *result) {
  return (void)problem, smt_structured_determinant(((const by_tau *)factor)->tau, result);
}

static smt_status require_definite_tau(const smt_factor *factor, const smt_problem *problem) {
  return (void)problem, smt_require_definite(((const by_tau *)factor)->tau);
}

static smt_status tau_factor(const smt_problem *problem, smt_factor **result) {
  smt_matrix *a = problem->a;
  if (!smt_is_own_tau(a))
    return SMT_FAIL(a->context, SMT_NOT_APPLICABLE,
                    "the kernel is no even stencil of three points a side");
  SMT_OBJECT(by_tau, self, a->context, destroy_by_tau);
  SMT_TRY(smt_mirrored_matrix(a->context, &smt_tau_kind, smt_kernel_of(a), smt_axes_of(a->grid),
                              &self->tau));
  SMT_PROBLEM_OR_PARTS(own, self->tau, true);
  if (own.system->exponent != 0) return SMT_NOT_APPLICABLE;
  smt_status status = smt_eigenbasis_factor(&own, &self->division);
  if (status == SMT_OK && self->division->rcond < SMT_AMBIGUOUS_RCOND)
    status = smt_refuse_singular(&own);
  if (own.system->regularity != SMT_UNTESTED) problem->system->regularity = own.system->regularity;
  SMT_TRY(status);
  problem->system->norm = own.system->norm;
  self->factor = (smt_factor){.solve = solve_by_tau,
                              .roughly_right = true,
                              .find_determinant = determinant_by_tau,
                              .require_definite = require_definite_tau};
  return smt_give_factor(&self->factor, result);
}

const smt_route smt_tau_route = {SMT_BY_SPECTRUM, tau_factor, .stable = true, .has_pivots = true,
                                 .redoes_determinant_to = SMT_MAX_DIMENSION};

/* ---- The matrix is a principal submatrix of a circulant, whose eigenvalues are samples of f ----
 */

/* The circulant has at least `times` the array's size on each axis. */
static smt_status sample_symbol(const smt_matrix *t, smt_int times, smt_matrix **circulant,
                                smt_matrix **symbol) {
  SMT_TIGHT_KERNEL(kernel, t->context, t->type, smt_kernel_of(t));
  smt_axes lengths = smt_axes_of(t->grid);
  for (int k = 0; k < lengths.count; k++)
    if (lengths.sizes[k] > 1)
      lengths.sizes[k] = smt_smooth_length(
          smt_max(times * lengths.sizes[k], lengths.sizes[k] + kernel.axes.sizes[k] / 2));
  SMT_TRY(smt_convolution_matrix(t->context, &smt_circulantn_kind, kernel, lengths, circulant));
  return smt_periodic_eigenvalues(*circulant, symbol);
}

static smt_extremes real_range(smt_array values) {
  smt_extremes range = {INFINITY, -INFINITY};
  for (const smt_complex *z = values.data, *end = z + values.rows; z < end; z++) {
    if (creal(*z) < range.smallest) range.smallest = creal(*z);
    if (creal(*z) > range.largest) range.largest = creal(*z);
  }
  return range;
}

/* The least sample is clear of rounding above this share of the largest. The bounds on the least
 * eigenvalue may differ by the second. */
static const double clearly_positive = 1e-10, widest_bracket = 4;

/* The least eigenvalue lies between the least sample and that of the optimal circulant. Where those
 * are close, that circulant's inverse stands for the matrix's own, and saves three solves. */
smt_status smt_learn_from_symbol(const smt_problem *problem) {
  smt_matrix *a = problem->a;
  smt_system *system = problem->system;
  if (!system->hermitian || system->rcond >= 0 ||
      !smt_memory_allows(a->context, 64 * (double)a->slot_count))
    return SMT_OK;
  SMT_MATRIX(circulant);
  SMT_MATRIX(symbol);
  SMT_MATRIX(optimal);
  SMT_MATRIX(values);
  SMT_MATRIX(inverse);
  SMT_TRY(sample_symbol(a, 1, &circulant, &symbol));
  smt_extremes outer = real_range(symbol->values);
  if (!(outer.smallest > clearly_positive * outer.largest)) return SMT_OK;
  system->definiteness = SMT_DEFINITE;
  SMT_TRY(smt_optimal(a, &optimal));
  SMT_TRY(smt_periodic_eigenvalues(optimal, &values));
  smt_extremes inner = real_range(values->values);
  system->norm = fmax(system->norm, inner.largest);
  if (inner.smallest > widest_bracket * outer.smallest) return SMT_OK;
  for (smt_int k = 0; k < a->rows; k++)
    smt_put(values->values, k, 1 / creal(smt_get(values->values, k)));
  SMT_TRY(smt_periodic_from_eigenvalues(optimal, a->type, values->values, &inverse));
  system->rcond = fmin(1, 1 / (smt_norm1(optimal->values) * smt_norm1(inverse->values)));
  return SMT_OK;
}

/* ---- Szego's expansion. With c the Fourier coefficients of log f, the logarithm of the
 * determinant of an m x n field is
 *
 *     m n c(0) + sum over k of (n |k1| + m |k2|) |c(k)|^2 / 2 + a constant for the corners,
 *
 * up to terms that decay with the sides. Small windows of the field give the constant exactly. ----
 */

static const smt_int window_sides[] = {16, 24, 32, 48, 64, 96, 128, 192};
/* The error that ends the search; and the one that does once windows are dear. */
static const double aimed_error = 1e-7, accepted_error = SMT_PROMISED_LOG_ERROR / 100;
enum { LARGEST_CHEAP_WINDOW = 64 };

typedef struct expansion {
  double area, edges[2];                  /* the factors of m n, of m and of n */
  double unseen[SMT_COUNT(window_sides)]; /* what the coefficients outside each window may add */
} expansion;

static void sum_coefficients(const smt_matrix *c, smt_grid field, expansion *sums) {
  *sums = (expansion){creal(smt_get(c->values, 0))};
  for (smt_int j = 0; j < c->grid.cols; j++) {
    for (smt_int i = 0; i < c->grid.rows; i++) {
      smt_int down = smt_min(i, c->grid.rows - i), across = smt_min(j, c->grid.cols - j);
      double square = smt_abs2(smt_get(c->values, i + j * c->grid.rows));
      sums->edges[0] += (double)across * square / 2, sums->edges[1] += (double)down * square / 2;
      double beyond = (double)(smt_max(0, down - field.rows) * field.cols +
                               smt_max(0, across - field.cols) * field.rows);
      for (int k = 0; k < SMT_COUNT(window_sides) && window_sides[k] <= smt_max(down, across); k++)
        sums->unseen[k] +=
            ((double)((down + window_sides[k]) * (across + window_sides[k])) + beyond) * square;
    }
  }
}

static double without_corners(const expansion *sums, smt_int m, smt_int n) {
  return (double)m * (double)n * sums->area + (double)m * sums->edges[0] +
         (double)n * sums->edges[1];
}

static smt_status find_corners(const smt_matrix *t, const expansion *sums, smt_int side,
                               double *corners, double *error) {
  SMT_MATRIX(window);
  SMT_LOCAL smt_factor *factor = NULL;
  SMT_TRY(smt_convolution_matrix(t->context, t->kind, smt_kernel_of(t), (smt_axes){2, {side, side}},
                                 &window));
  SMT_PROBLEM(problem, window);
  SMT_TRY(smt_block_levinson_factor(&problem, &factor));
  smt_big_number value = factor->determinant.value;
  if (problem.system->exponent != 0 || !(creal(value.mantissa) > 0)) return SMT_NOT_APPLICABLE;
  *corners =
      log(creal(value.mantissa)) + value.exponent * M_LN2 - without_corners(sums, side, side);
  return *error = factor->determinant.error, SMT_OK;
}

smt_status smt_szego_determinant(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_matrix *a = problem->a;
  if (!problem->system->hermitian || smt_axes_of(a->grid).count != 2 ||
      !smt_memory_allows(a->context, 64 * (double)a->slot_count))
    return SMT_NOT_APPLICABLE;
  SMT_MATRIX(circulant);
  SMT_MATRIX(symbol);
  SMT_MATRIX(coefficients);
  SMT_TRY(sample_symbol(a, 2, &circulant, &symbol));
  smt_extremes range = real_range(symbol->values);
  if (!(range.smallest > clearly_positive * range.largest)) return SMT_NOT_APPLICABLE;
  problem->system->definiteness = SMT_DEFINITE;
  double rounding = 0;
  for (smt_int k = 0; k < symbol->rows; k++) {
    double f = creal(smt_get(symbol->values, k));
    rounding += 1 / f, smt_put(symbol->values, k, log(f));
  }
  rounding *= DBL_EPSILON * smt_norm2(a->values) * (double)a->rows / (double)symbol->rows;
  SMT_TRY(smt_periodic_from_eigenvalues(circulant, a->type, symbol->values, &coefficients));
  expansion sums;
  sum_coefficients(coefficients, a->grid, &sums);
  double last = NAN;
  for (int k = 0; k < SMT_COUNT(window_sides) &&
                  3 * window_sides[k] <= 2 * smt_min(a->grid.rows, a->grid.cols);
       k++) {
    double corners = 0, error = 0,
           next_unseen = sums.unseen[smt_min(k + 1, SMT_COUNT(window_sides) - 1)];
    if (!(next_unseen <= accepted_error)) continue;
    smt_status status = find_corners(a, &sums, window_sides[k], &corners, &error);
    SMT_TRY(smt_passes_turn(status) ? SMT_NOT_APPLICABLE : status);
    error += fabs(corners - last) + sums.unseen[k], last = corners;
    bool final = window_sides[k] >= LARGEST_CHEAP_WINDOW;
    if (!(error <= (final ? accepted_error : aimed_error) && rounding <= accepted_error)) continue;
    double logarithm = (without_corners(&sums, a->grid.rows, a->grid.cols) + corners) / M_LN2;
    *result =
        (smt_determinant_estimate){{exp2(logarithm - floor(logarithm) - 1), floor(logarithm) + 1},
                                   error + rounding + smt_product_error(a->rows),
                                   true};
    return SMT_OK;
  }
  return SMT_NOT_APPLICABLE;
}
