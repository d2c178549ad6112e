/* Tyrtyshnikov's superoptimal preconditioner: the circulant C that minimizes |I - C^-1 A| in the
 * Frobenius norm. With c() the optimal preconditioner, its eigenvalues are those of c(A A^H) over
 * the conjugates of those of c(A). Each route below finds the numerators, which are real. */
#include "kinds/circulant/preconditioner.h"
#include "kinds/levels/levels.h"

static smt_status fft(smt_context *context, smt_array x) {
  return smt_dft(context, (smt_grid){x.rows, 1}, x, x);
}

/* Numerator k is the mean square of entry k in the transforms of the columns. */
static smt_status by_columns(smt_matrix *a, smt_array numerators) {
  SMT_ARRAY(column, a->context, SMT_COMPLEX, a->rows, 1);
  smt_zero(numerators);
  for (smt_int j = 0; j < a->cols; j++) {
    for (smt_int i = 0; i < a->rows; i++) smt_put(column, i, smt_at(a, i, j));
    SMT_TRY(smt_dft(a->context, smt_periodic_shape(a).grid, column, column));
    for (smt_int k = 0; k < a->rows; k++)
      smt_add_at(numerators, k, smt_abs2(smt_get(column, k)) / (double)a->rows);
  }
  return SMT_OK;
}

/* Chan, Jin and Yeung: T = U + S, a circulant and a skew-circulant. Then
 * c(T T^H) = U U^H + U c(S)^H + c(S) U^H + c(S S^H), and c() scales entry k of a skew-circulant's
 * column by 1 - 2 k / n. */
static smt_status by_circulant_and_skew(smt_matrix *t, smt_array numerators) {
  smt_int n = t->rows;
  SMT_ARRAY(work, t->context, SMT_COMPLEX, n, 3);
  smt_complex *u = work.data, *optimal_s = u + n, *square_s = u + 2 * n;
  for (smt_int k = 0; k < n; k++) {
    smt_complex below = smt_at(t, k, 0), above = k > 0 ? smt_at(t, 0, n - k) : 0;
    u[k] = (below + above) / 2;
    optimal_s[k] = (below - above) / 2 * (1 - 2 * (double)k / (double)n);
    square_s[k] = smt_mul((below - above) / 2, smt_root_of_unity(-k, 2 * n));
  }
  SMT_TRY(fft(t->context, work));
  for (smt_int k = 0; k < n; k++) square_s[k] = smt_abs2(square_s[k]);
  SMT_TRY(smt_inverse_dft(t->context, t->grid, smt_column(work, 2), smt_column(work, 2)));
  for (smt_int k = 0; k < n; k++)
    square_s[k] =
        smt_mul(square_s[k], smt_root_of_unity(k, 2 * n)) * (1 - 2 * (double)k / (double)n);
  SMT_TRY(fft(t->context, smt_column(work, 2)));
  for (smt_int k = 0; k < n; k++)
    smt_put(numerators, k,
            smt_abs2(u[k]) + 2 * creal(smt_mul(u[k], conj(optimal_s[k]))) + creal(square_s[k]));
  return SMT_OK;
}

/* Tyrtyshnikov: T = L + V^H, two lower triangles. The sums along the diagonals of L L^H and V^H V
 * are correlations with a ramp, and those of L V come from a convolution. */
static smt_status by_triangles(smt_matrix *t, smt_array numerators) {
  smt_int n = t->rows, length = smt_smooth_length(2 * n);
  SMT_ARRAY(work, t->context, SMT_COMPLEX, length, 4);
  smt_complex *l = work.data, *v = l + length, *ramp_l = v + length, *ramp_v = ramp_l + length;
  smt_zero(work);
  for (smt_int k = 0; k < n; k++) {
    l[k] = smt_at(t, k, 0) / (k == 0 ? 2 : 1);
    v[k] = conj(smt_at(t, 0, k)) / (k == 0 ? 2 : 1);
    ramp_l[k] = (double)(n - k) * l[k];
    ramp_v[k] = (double)(n - k) * v[k];
  }
  SMT_TRY(fft(t->context, work));
  smt_complex *sums = l, *product = v;
  for (smt_int k = 0; k < length; k++) {
    smt_complex correlations = smt_mul(ramp_l[k], conj(l[k])) + smt_mul(ramp_v[k], conj(v[k]));
    product[k] = smt_mul(l[k], v[k]);
    sums[k] = correlations;
  }
  smt_array both = smt_columns(work, 0, 2);
  SMT_TRY(smt_inverse_dft(t->context, (smt_grid){length, 1}, both, both));
  for (smt_int k = 0; k < n; k++) sums[k] = (sums[k] + (double)(n - k) * product[k]) / (double)n;
  for (smt_int k = 0; k < n; k++)
    smt_put(numerators, k, sums[k] + conj(k == 0 ? product[0] : sums[n - k]));
  return fft(t->context, numerators);
}

/* On an axis of size n, diagonals p and q = p - d of a Toeplitz matrix share n - (|p| + |q| + |d|)
 * / 2 columns. Each of these three parts weighs one member of a correlation of the kernel with
 * itself, so the product over the axes makes three correlations for each. */
typedef enum member { LEFT, RIGHT, LAG } member;

typedef struct weighting {
  smt_axes axes, kernel, lengths;
  member members[SMT_MOST_AXES], now;
} weighting;

static double weigh_kernel(const void *argument, int axis, smt_int k, smt_int *other) {
  const weighting *self = argument;
  smt_int offset = k - self->kernel.sizes[axis] / 2;
  *other = smt_wrap(offset, self->lengths.sizes[axis]);
  return self->members[axis] == self->now ? -(double)llabs(offset) / 2 : 1;
}

static double weigh_lag(const void *argument, int axis, smt_int k, smt_int *other) {
  const weighting *self = argument;
  smt_int n = self->axes.sizes[axis], length = self->lengths.sizes[axis],
          lag = 2 * k < length ? k : k - length;
  *other = smt_wrap(lag, n);
  if (llabs(lag) >= smt_min(n, self->kernel.sizes[axis])) return 0;
  return (self->members[axis] == LAG ? (double)n - (double)llabs(lag) / 2 : 1) / (double)n;
}

static smt_status by_correlations(smt_matrix *t, smt_array numerators) {
  smt_context *context = t->context;
  SMT_TIGHT_KERNEL(kernel, context, t->type, smt_kernel_of(t));
  weighting how = {smt_axes_of(t->grid), kernel.axes, kernel.axes};
  int terms = 1;
  for (int k = 0; k < how.axes.count; k++, terms *= 3)
    how.lengths.sizes[k] =
        smt_smooth_length(kernel.axes.sizes[k] + smt_min(kernel.axes.sizes[k], how.axes.sizes[k]));
  SMT_BOX(signal, context, t->type, how.lengths);
  SMT_BOX(sums, context, t->type, how.axes);
  SMT_ARRAY(spectra, context, SMT_COMPLEX, signal.values.rows, 2);
  smt_array left = smt_column(spectra, LEFT), right = smt_column(spectra, RIGHT);
  smt_zero(numerators);
  for (int term = 0; term < terms; term++) {
    for (int k = 0, rest = term; k < how.axes.count; k++, rest /= 3)
      how.members[k] = (member)(rest % 3);
    for (how.now = LEFT; how.now < LAG; how.now++) {
      SMT_TRY(smt_scatter_box(context, weigh_kernel, &how, kernel, signal));
      SMT_TRY(
          smt_dft(context, smt_grid_of(how.lengths), signal.values, smt_column(spectra, how.now)));
    }
    smt_conjugate(right), smt_multiply_entries(left, right, left);
    SMT_TRY(smt_inverse_dft(context, smt_grid_of(how.lengths), left, signal.values));
    SMT_TRY(smt_scatter_box(context, weigh_lag, &how, signal, sums));
    for (smt_int k = 0; k < t->rows; k++) smt_add_at(numerators, k, smt_get(sums.values, k));
  }
  return smt_dft(context, t->grid, numerators, numerators);
}

smt_status smt_superoptimal(smt_preconditioner_type type, smt_matrix *a, smt_matrix **result) {
  bool hermitian;
  int exponent = smt_unsafe_exponent(a->values);
  SMT_MATRIX(scaled);
  SMT_MATRIX(optimal);
  SMT_MATRIX(eigenvalues);
  SMT_TRY(smt_seems_hermitian(a, &hermitian));
  SMT_TRY(smt_scaled_double(a, -exponent, &scaled));
  SMT_TRY(smt_optimal(scaled, &optimal));
  SMT_TRY(smt_periodic_eigenvalues(optimal, &eigenvalues));
  SMT_ARRAY(numerators, a->context, SMT_COMPLEX, a->rows, 1);
  SMT_TRY((a->kind->multilevel && (double)a->rows > pow(9, smt_axes_of(a->grid).count)
               ? by_correlations
           : a->kind != &smt_toeplitz_kind         ? by_columns
           : type == SMT_SUPEROPTIMAL_TYRTYSHNIKOV ? by_triangles
                                                   : by_circulant_and_skew)(scaled, numerators));
  double least = smt_largest(scaled->values) * DBL_EPSILON;
  for (smt_int k = 0; k < a->rows; k++) {
    smt_complex value = smt_get(eigenvalues->values, k);
    if (smt_abs(value) <= least)
      return SMT_FAIL(a->context, SMT_SINGULAR,
                      "the " SMT_SIZE " matrix has no superoptimal preconditioner, because its "
                      "optimal one is singular",
                      SMT_SIZE_OF(a));
    double ratio = creal(smt_get(numerators, k)) / smt_abs2(value);
    smt_put(numerators, k, smt_ldexp(ratio * (hermitian ? creal(value) : value), exponent));
  }
  return smt_periodic_from_eigenvalues(optimal, a->type, numerators, result);
}
