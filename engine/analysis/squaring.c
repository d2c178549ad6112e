/* Squaring X multiplies its relative error by at most 2 |X|^2 / |X^2|. For a normal matrix that is
 * 2, which only gives back what scaling took. Where the norms show more, the bound is often far too
 * high, so a second run with the last digits changed shows the error itself. */
#include "analysis/squaring.h"

#include "core/lapack.h"

/* Growth of the rounding errors that is always accepted, and beyond the doublings. */
static const double harmless_growth = 1e4, harmless_hump = 64;
/* A hundredth of the promise. */
static const double largest_error = 1e-8;

int smt_taylor_degree(double norm) {
  int degree = 1;
  double next = norm * norm / 2;
  while (next > DBL_EPSILON / 4) next *= norm / (++degree + 1);
  return degree;
}

static int clamped(double exponent) { return (int)fmax(-9999, fmin(9999, exponent)); }

void smt_scale_by_exponential(smt_complex shift, double exponent, smt_array x) {
  static const double log2_high = 0x1.62e42fefa39efp-1, log2_low = 0x1.abc9e3b39803fp-56;
  double twos = round(creal(shift) / log2_high),
         rest = fma(-twos, log2_high, creal(shift)) - twos * log2_low;
  if (shift != 0) smt_scale(cexp(SMT_MAKE(fabs(rest) < 1 ? rest : 0, cimag(shift))), x);
  smt_scale_exponent(clamped(exponent + twos), x);
}

/* One step of the power method, which goes on from the vector of the step before. */
static smt_status follow_norm(smt_context *context, smt_array x, smt_array work, double *norm) {
  smt_array v = smt_column(work, 0), image = smt_column(work, 1);
  SMT_TRY(smt_gemm(context, x, false, v, image));
  smt_scale(1 / fmax(DBL_MIN, smt_norm2(image)), image);
  SMT_TRY(smt_gemm(context, x, true, image, v));
  *norm = smt_norm2(v);
  return smt_scale(1 / fmax(DBL_MIN, *norm), v), SMT_OK;
}

/* Leaves exp(A - shift) / 2^exponent in x. */
static smt_status square_all(smt_context *context, smt_squaring *self, double *exponent,
                             double *growth) {
  SMT_ARRAY(work, context, self->x.type, self->x.rows, 2);
  double norm = 1, squared;
  smt_fill_probe(work);
  for (int k = 0; k < 2 && self->count > 0; k++)
    SMT_TRY(follow_norm(context, self->x, work, &norm));
  *exponent = 0, *growth = 1;
  for (int k = 0; k < self->count; k++, norm = squared) {
    if (!(norm > 0 && norm < INFINITY)) return SMT_NOT_APPLICABLE;
    int excess = smt_is_safe_size(norm, SMT_DOUBLE) ? 0 : ilogb(norm);
    SMT_TRY(self->square(self, ldexp(1, -excess)));
    SMT_TRY(follow_norm(context, self->x, work, &squared));
    norm = ldexp(norm, -excess), *exponent = 2 * (*exponent + excess);
    *growth = (2 * *growth + 1) * fmax(1, norm * norm / squared);
    SMT_TRY(
        smt_report(context, "expm", (k + 1.0) / self->count, 100 * (double)smt_length(self->x)));
  }
  return SMT_OK;
}

static smt_status measure_error(smt_squaring_start *start, smt_matrix *a, const smt_squaring *first,
                                double exponent, double *error) {
  SMT_MATRIX(changed);
  SMT_LOCAL smt_squaring *second = NULL;
  double own, growth;
  SMT_TRY(smt_matrix_like(a, a->type, &changed));
  smt_fill_probe(changed->values);
  smt_multiply_entries(a->values, changed->values, changed->values);
  smt_combine(1, a->values, DBL_EPSILON, changed->values);
  SMT_TRY(start(changed, &second));
  SMT_TRY(square_all(a->context, second, &own, &growth));
  smt_scale_by_exponential(second->shift - first->shift, own - exponent, second->x);
  smt_axpy(-1, first->x, second->x);
  return *error = 4 * smt_norm2(second->x) / smt_norm2(first->x), SMT_OK;
}

smt_status smt_exponential_by_squaring(smt_squaring_start *start, smt_matrix *a, smt_type type,
                                       smt_matrix **result) {
  SMT_LOCAL smt_squaring *self = NULL;
  double exponent, growth;
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, a->cols));
  SMT_TRY(start(a, &self));
  double allowed = fmin(largest_error,
                        self->rounding * fmax(harmless_growth, ldexp(harmless_hump, self->count)));
  if (ldexp(self->rounding, self->count) > 16 * allowed) return SMT_NOT_APPLICABLE;
  SMT_TRY(square_all(a->context, self, &exponent, &growth));
  double error = growth * self->rounding;
  if (!(error <= allowed)) SMT_TRY(measure_error(start, a, self, exponent, &error));
  if (!(error <= allowed)) return SMT_NOT_APPLICABLE;
  smt_scale_by_exponential(self->shift, exponent, self->x);
  if (type != self->x.type) return smt_dense_from(a->context, type, self->x, result);
  SMT_TRY(smt_matrix_header(a->context, smt_one_level(&smt_dense_kind, type, a->rows, a->cols),
                            result));
  (*result)->values = (smt_array){type, smt_length(self->x), 1, smt_retain(self->x.data)};
  return SMT_OK;
}
