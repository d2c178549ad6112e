/* Functions of a triangular matrix by scaling and squaring, which never divides by a difference of
 * eigenvalues and so serves defective matrices (Higham and Lin; Al-Mohy and Higham).
 *
 * For a power, square roots bring T near I, a binomial series takes the power there, and squarings
 * undo the roots. For the exponential, halvings and Taylor's series do. */
#include "analysis/matrix_function.h"
#include "core/lapack.h"

/* At this distance from the series' centre, so many terms reach rounding. */
static const double series_radius = 0.125;
enum { TERMS = 18, MOST_ROOTS = 1100 };

static double column_norm(smt_array t, smt_complex shift) {
  double norm = 0;
  for (smt_int j = 0; j < t.cols; j++)
    norm = fmax(norm, smt_norm1(smt_slice(t, j * t.rows, j)) +
                          smt_abs(smt_get(t, j + j * t.rows) - shift));
  return smt_is_finite(t) ? norm : INFINITY;
}

static void add_to_diagonal(smt_array t, smt_complex value) {
  for (smt_int i = 0; i < t.rows; i++) smt_add_at(t, i + i * t.rows, value);
}

/* Bjorck and Hammarling's recurrence, a column at a time. */
static smt_status square_root(smt_context *context, smt_array t) {
  smt_int n = t.rows;
  smt_complex *r = t.data;
  for (smt_int j = 0; j < n; j++) {
    r[j + j * n] = csqrt(r[j + j * n]);
    for (smt_int i = j - 1; i >= 0; i--) {
      r[i + j * n] /= r[i + i * n] + r[j + j * n];
      smt_axpy(-r[i + j * n], smt_slice(t, i * n, i), smt_slice(t, j * n, i));
    }
    SMT_TRY(smt_report_same(context, "power", 2 * (double)j * (double)j));
  }
  return SMT_OK;
}

/* x = I + c(1) x (I + c(2) x (...)) */
static smt_status sum_series(smt_context *context, const smt_complex *ratios, smt_array x) {
  SMT_ARRAY(sum, context, x.type, x.rows, x.cols);
  smt_zero(sum);
  add_to_diagonal(sum, 1);
  for (int k = TERMS - 1; k >= 0; k--) {
    SMT_TRY(smt_triangular_product(context, ratios[k], x, sum));
    add_to_diagonal(sum, 1);
  }
  smt_transfer(sum, x);
  return SMT_OK;
}

/* Squares t so many times. Its diagonal ends as exp(logarithms), and is set exactly each time. */
static smt_status square_back(smt_context *context, int count, const smt_complex *logarithms,
                              smt_array t) {
  SMT_ARRAY(copy, context, t.type, t.rows, t.cols);
  for (int left = count; left >= 0; left--) {
    for (smt_int i = 0; i < t.rows; i++)
      smt_put(t, i + i * t.rows, cexp(smt_ldexp(logarithms[i], -left)));
    if (left == 0 || !smt_is_finite(t)) break;
    smt_transfer(t, copy);
    SMT_TRY(smt_triangular_product(context, 1, copy, t));
  }
  return SMT_OK;
}

smt_status smt_triangular_power(smt_context *context, smt_array t, smt_complex p) {
  SMT_SCRATCH(smt_complex, logarithms, context, t.rows);
  for (smt_int i = 0; i < t.rows; i++) logarithms[i] = p * clog(smt_get(t, i + i * t.rows));
  int roots = 0;
  for (; column_norm(t, 1) * fmax(1, smt_abs(p)) > series_radius; roots++) {
    if (roots == MOST_ROOTS || !smt_is_finite(t))
      return SMT_FAIL(context, SMT_INACCURATE, "the power overflows");
    SMT_TRY(square_root(context, t));
  }
  smt_complex ratios[TERMS];
  for (int k = 0; k < TERMS; k++) ratios[k] = (p - k) / (k + 1);
  add_to_diagonal(t, -1);
  SMT_TRY(sum_series(context, ratios, t));
  return square_back(context, roots, logarithms, t);
}

smt_status smt_triangular_exponential(smt_context *context, smt_array t) {
  SMT_SCRATCH(smt_complex, logarithms, context, t.rows);
  for (smt_int i = 0; i < t.rows; i++) logarithms[i] = smt_get(t, i + i * t.rows);
  double norm = column_norm(t, 0);
  if (!isfinite(norm)) return SMT_FAIL(context, SMT_INACCURATE, "the power overflows");
  int halvings = norm > 1 ? ilogb(norm) + 1 : 0;
  smt_complex ratios[TERMS];
  for (int k = 0; k < TERMS; k++) ratios[k] = 1.0 / (k + 1);
  smt_scale_exponent(-halvings, t);
  SMT_TRY(sum_series(context, ratios, t));
  return square_back(context, halvings, logarithms, t);
}
