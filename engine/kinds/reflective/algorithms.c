/* What happens to a mirrored convolution with an even kernel: its eigenbasis is the cosine or the
 * sine transform. */
#include "kinds/circulant/periodic.h"
#include "kinds/reflective/reflective.h"
#include "solve/square/square.h"

static smt_status eigenvalues(smt_matrix *a, smt_matrix **result) {
  SMT_MATRIX(spectrum);
  bool hermitian;
  SMT_TRY(smt_mirrored_spectrum(a, &spectrum));
  SMT_TRY(smt_is_hermitian(a, &hermitian));
  SMT_TRY(smt_dense_from(a->context, SMT_COMPLEX, spectrum->values, result));
  for (smt_int k = 0; hermitian && smt_is_complex(a->type) && k < a->rows; k++)
    smt_put((*result)->values, k, creal(smt_get(spectrum->values, k)));
  return SMT_OK;
}

/* A product of one wave for each axis, built from the first axis out. */
static void eigenvector(const smt_matrix *a, smt_int k, smt_complex phase, smt_array out) {
  smt_axes axes = smt_axes_of(a->grid);
  smt_int gap = smt_mirroring(a)->gap, known = 1;
  smt_put(out, 0, phase);
  for (const smt_int *n = axes.sizes; n < axes.sizes + axes.count; known *= *n, k /= *n++) {
    smt_int half = *n + gap, frequency = k % *n + gap;
    for (smt_int i = *n - 1; *n > 1 && i >= 0; i--) {
      smt_complex root = smt_root_of_unity((2 * i + 1 + gap) * frequency % (4 * half), 4 * half);
      smt_combine(sqrt((frequency > 0 ? 2 : 1) / (double)half) *
                      (gap > 0 ? cimag(root) : creal(root)),
                  smt_slice(out, 0, known), 0, smt_slice(out, i * known, known));
    }
  }
}

static smt_status transform(const smt_matrix *a, bool back, smt_array x, smt_array y) {
  return smt_trigonometric_transform(a->context,
                                     back ? smt_mirroring(a)->back : smt_mirroring(a)->forward,
                                     smt_axes_of(a->grid), x, y);
}

static double around_period(const void *self, int axis, smt_int k, smt_int *lag) {
  return *lag = smt_min(k, ((const smt_axes *)self)->sizes[axis] - k), 1;
}

/* Its eigenvalues are among those of the circulant of one whole period, and so are their algebraic
 * conjugates. The circulant's others must not count. */
static smt_status regularity(const smt_matrix *a, smt_array values, smt_regularity *result) {
  smt_box lags = smt_lags_of(a);
  smt_axes periods = smt_stretched(lags.axes, 2, -2);
  for (int k = 0; k < periods.count; k++) periods.sizes[k] = smt_max(1, periods.sizes[k]);
  if (!smt_memory_allows(a->context, 80 * (double)smt_volume(periods))) return (void)values, SMT_OK;
  SMT_MATRIX(circulant);
  SMT_MATRIX(all);
  SMT_TRY(smt_matrix_new(a->context, smt_levels_shape(&smt_circulantn_kind, a->type, periods),
                         &circulant));
  SMT_TRY(smt_gather_box(a->context, around_period, &periods, lags,
                         (smt_box){periods, circulant->values}));
  SMT_TRY(smt_periodic_eigenvalues(circulant, &all));
  for (smt_int k = 0; k < all->rows; k++)
    for (smt_int axis = 0, rest = k; axis < periods.count; rest /= periods.sizes[axis++]) {
      smt_int period = periods.sizes[axis], frequency = rest % period;
      if (period > 1 && (2 * frequency == period || frequency < smt_mirroring(a)->gap))
        smt_put(all->values, k, INFINITY);
    }
  return smt_periodic_regularity(circulant, all->values, result);
}

static smt_status extremes(smt_matrix *a, smt_extremes *result) {
  SMT_MATRIX(spectrum);
  SMT_TRY(smt_mirrored_spectrum(a, &spectrum));
  *result = (smt_extremes){INFINITY, 0};
  for (smt_int k = 0; k < a->rows; k++) {
    double size = smt_abs(smt_get(spectrum->values, k));
    if (size < result->smallest) result->smallest = size;
    if (size > result->largest) result->largest = size;
  }
  return SMT_OK;
}

/* The divider's values are the inverted eigenvalues, and its state a matrix with the same basis. */
static smt_status divide(smt_matrix *divider, const void *product, bool adjoint, smt_array x,
                         smt_array y) {
  return (void)product, smt_mirrored_filter(divider->state, divider->values, adjoint, x, y);
}

static smt_status invert(smt_matrix *a, smt_inversion how, bool rough, smt_matrix **result) {
  static const smt_kind kind = {.name = "divider", .slot_count = smt_rows, .apply = divide};
  SMT_MATRIX(spectrum);
  SMT_MATRIX(layout); /* not `a` itself, which will own the divider */
  SMT_TRY(smt_mirrored_spectrum(a, &spectrum));
  SMT_TRY(smt_matrix_header(a->context, smt_shape_of(a), &layout));
  SMT_TRY(
      smt_matrix_new(a->context, smt_one_level(&kind, spectrum->type, a->rows, a->rows), result));
  (*result)->state = smt_retain(layout);
  for (smt_int k = 0; k < a->rows; k++)
    smt_put((*result)->values, k, smt_invert_eigenvalue(how, smt_get(spectrum->values, k)));
  return (void)rough, SMT_OK;
}

static const smt_eigenbasis basis = {
    SMT_BY_SPECTRUM, 2 * DBL_EPSILON, eigenvalues, eigenvector, smt_mirrored_from_eigenvalues,
    transform,       regularity,      extremes,    invert};

/* A solve shows whether there is an inverse, and warns if it is doubtful. */
static smt_status inverse(smt_matrix *a, smt_matrix **result) {
  SMT_MATRIX(probe);
  SMT_MATRIX(solved);
  SMT_MATRIX(values);
  SMT_TRY(smt_dense_new(a->context, a->type, a->rows, 1, &probe));
  smt_fill_probe(probe->values);
  SMT_TRY(smt_solve_ex(a, probe, NULL, &solved, NULL));
  SMT_TRY(eigenvalues(a, &values));
  double least = DBL_EPSILON / 2 * smt_largest(values->values);
  for (smt_int k = 0; k < a->rows; k++) {
    smt_complex value = smt_get(values->values, k);
    smt_put(values->values, k, 1 / (smt_abs(value) < least ? least : value));
  }
  return smt_mirrored_from_eigenvalues(a, a->type, values->values, result);
}

static const smt_route spectrum = {SMT_BY_SPECTRUM, smt_eigenbasis_factor, .stable = true,
                                   .conclusive = true};
static const smt_route *const square[] = {&spectrum, NULL};

const smt_algorithms smt_mirrored_algorithms = {
    .eigenbasis = &basis, .inverse = inverse, .square = square, .shifts_quickly = smt_always};
