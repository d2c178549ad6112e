/* The exponential of a triangular Toeplitz matrix, which is a power series t(z). Then f = exp(t)
 * follows from f' = t' f:
 *
 *     k f(k) = sum over j of j t(j) f(k - j),
 *
 * in O(n w) for w diagonals. Where that is slow or cancels, Taylor's series on t / 2^s and s
 * squarings take O(n log n) each. Either runs twice, the second time with the last digits changed,
 * which shows its error. */
#include "analysis/squaring.h"
#include "fft/convolution.h"
#include "kinds/toeplitz/analysis/analysis.h"

static const double good_error = 1e-13, doubtful_error = 1e-6;
/* Multiply-adds of the recurrence: per term, to match the squarings; and in all, for a second. */
static const double cheap_term = 4096, longest_recurrence = 4e9;
/* Terms of Taylor's series that reach rounding where the norm is at most 1. */
enum { TERMS = 18 };

/* `terms` times 2^exponent, since exp(t - t(0)) can overflow where exp(t) does not. */
typedef struct series {
  smt_array terms;
  double exponent;
} series;

/* These take t without its constant term: t(1), t(2), ... */
typedef smt_status series_algorithm(smt_context *context, smt_array t, series *f);

static void rescale(double largest, smt_int count, series *f) {
  if (largest == 0 || !isfinite(largest)) return;
  smt_scale_exponent(-ilogb(largest), smt_slice(f->terms, 0, count));
  f->exponent += ilogb(largest);
}

static smt_status by_recurrence(smt_context *context, smt_array t, series *f) {
  SMT_ARRAY(slopes, context, t.type, t.rows, 1);
  for (smt_int j = 1; j <= t.rows; j++) smt_put(slopes, t.rows - j, (double)j * smt_get(t, j - 1));
  smt_unit(f->terms, 0);
  for (smt_int k = 1; k < f->terms.rows; k++) {
    smt_int count = smt_min(k, t.rows);
    smt_complex term = smt_plain_dot(smt_slice(slopes, t.rows - count, count),
                                     smt_slice(f->terms, k - count, count)) /
                       (double)k;
    bool large = smt_abs(term) > 0x1p400;
    smt_put(f->terms, k, term);
    if (large) rescale(smt_abs(term), k + 1, f);
    SMT_TRY(smt_report(context, "expm", (double)k / (double)f->terms.rows,
                       50 + (double)(large ? k : count)));
  }
  return SMT_OK;
}

static smt_status by_squaring(smt_context *context, smt_array t, series *f) {
  smt_array sum = f->terms;
  double norm = smt_norm1(t);
  int halvings = norm > 1 ? ilogb(fmin(norm, DBL_MAX)) + 1 : 0;
  SMT_ARRAY(product, context, t.type, sum.rows, 1);
  smt_unit(sum, 0);
  for (int k = TERMS; k > 0; k--) {
    SMT_TRY(smt_convolution(context, t, sum, 0, product));
    smt_combine(ldexp(1.0 / k, -halvings), smt_slice(product, 0, sum.rows - 1), 0,
                smt_slice(sum, 1, sum.rows - 1));
    SMT_TRY(smt_report(context, "expm", 0, 3 * smt_transform_work(2 * sum.rows)));
  }
  for (int k = 0; k < halvings; k++) {
    SMT_TRY(smt_convolution(context, sum, sum, 0, product));
    smt_transfer(product, sum);
    f->exponent *= 2;
    rescale(smt_largest(sum), sum.rows, f);
    SMT_TRY(
        smt_report(context, "expm", (double)k / halvings, 3 * smt_transform_work(2 * sum.rows)));
  }
  return SMT_OK;
}

/* Replaces `best` if this algorithm has a smaller error than it. */
static smt_status try_algorithm(smt_context *context, series_algorithm *algorithm, smt_array t,
                                series *best, double *least_error) {
  SMT_ARRAY(runs, context, t.type, best->terms.rows, 2);
  SMT_ARRAY(changed, context, t.type, t.rows, 1);
  series first = {smt_column(runs, 0), 0}, second = {smt_column(runs, 1), 0};
  smt_fill_probe(changed);
  for (smt_int j = 0; j < t.rows; j++)
    smt_put(changed, j, smt_get(t, j) * (1 + copysign(DBL_EPSILON, creal(smt_get(changed, j)))));
  SMT_TRY(algorithm(context, t, &first));
  SMT_TRY(algorithm(context, changed, &second));
  smt_scale_by_exponential(0, second.exponent - first.exponent, second.terms);
  smt_axpy(-1, first.terms, second.terms);
  double error = 4 * smt_error_ratio(smt_norm1(second.terms), smt_norm1(first.terms));
  if (error > *least_error) return SMT_OK;
  smt_transfer(first.terms, best->terms);
  best->exponent = first.exponent, *least_error = error;
  return SMT_OK;
}

/* f = exp(t), for a t that ends at its last nonzero. */
static smt_status of_series(const smt_matrix *a, smt_array t, smt_array f) {
  smt_array rest = smt_slice(t, 1, t.rows - 1);
  series best = {f, 0};
  double error = INFINITY, width = (double)rest.rows;
  bool cheap = width <= cheap_term;
  if (cheap) SMT_TRY(try_algorithm(a->context, by_recurrence, rest, &best, &error));
  if (rest.rows > 0 && error > good_error * fmax(1, smt_norm1(rest) / 100))
    SMT_TRY(try_algorithm(a->context, by_squaring, rest, &best, &error));
  if (!cheap && error > doubtful_error && width * (double)f.rows <= longest_recurrence)
    SMT_TRY(try_algorithm(a->context, by_recurrence, rest, &best, &error));
  if (error > doubtful_error)
    smt_warn(a->context,
             "the " SMT_SIZE
             " matrix is far from normal; the exponential is accurate only to about %.0e",
             SMT_SIZE_OF(a), fmin(1, error));
  smt_scale_by_exponential(smt_get(t, 0), best.exponent, f);
  return SMT_OK;
}

smt_status smt_series_exponential(smt_matrix *a, smt_matrix **result) {
  smt_band band = a->kind->band(a);
  if (band.lower > 0 && band.upper > 0) return SMT_NOT_APPLICABLE;
  smt_int n = a->rows;
  SMT_MATRIX(precise);
  SMT_TRY(
      smt_matrix_new(a->context, smt_one_level(a->kind, smt_as_double(a->type), n, n), &precise));
  SMT_ARRAY(t, a->context, precise->type, band.lower + band.upper + 1, 1);
  smt_diagonals diagonals = smt_diagonals_of(a);
  smt_copy_band(&diagonals, band, t);
  if (band.upper > 0) smt_reverse(t);
  smt_zero(precise->values);
  SMT_TRY(of_series(a, t, smt_slice(precise->values, n - 1, n)));
  if (band.upper > 0) smt_reverse(precise->values);
  return smt_with_type(precise, a->type, result);
}
