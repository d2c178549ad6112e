/* What a few products with random columns show of a matrix. For u and v with entries of variance
 * s^2, u^H A v - (A u)^H v is about s^2 times the Frobenius norm of A - A^H. And A (u + v) differs
 * from A u + A v by the rounding error of a product, whatever cancels inside it. */
#include "matrix/composite.h"

/* Products with less noise than this share of the norm keep every promise that is not about the
 * last digits. */
static const double harmless_noise = 1e-10;

static smt_status run_probes(smt_matrix *a, smt_probed *result) {
  smt_type type = smt_as_double(a->type);
  SMT_ARRAY(x, a->context, type, a->cols, 3);
  SMT_ARRAY(y, a->context, type, a->rows, 3);
  smt_array u = smt_column(x, 0), v = smt_column(x, 1), defect = smt_column(y, 2);
  smt_fill_probe(smt_parts(smt_columns(x, 0, 2)));
  smt_transfer(u, smt_column(x, 2));
  smt_axpy(1, v, smt_column(x, 2));
  smt_status status = smt_apply(a, false, x, y);
  if (status != SMT_OK) return type != smt_as_double(a->type) ? run_probes(a, result) : status;
  int exponent = smt_unsafe_exponent(y);
  smt_scale_exponent(-exponent, y);
  smt_axpy(-1, smt_column(y, 0), defect);
  smt_axpy(-1, smt_column(y, 1), defect);
  double length = fmax(DBL_MIN, smt_norm2(smt_columns(x, 0, 2))), gap = INFINITY;
  if (a->rows == a->cols)
    gap = smt_abs(smt_dot(u, smt_column(y, 1)) - smt_dot(smt_column(y, 0), v));
  *result =
      (smt_probed){ldexp(smt_norm2(smt_columns(y, 0, 2)) / length, exponent),
                   ldexp(smt_norm2(defect) / length, exponent), ldexp(gap / length, exponent)};
  return SMT_OK;
}

smt_status smt_probe(smt_matrix *matrix, smt_probed *result) {
  if (matrix->probed.size > 0) return *result = matrix->probed, SMT_OK;
  SMT_MATRIX(a);
  SMT_TRY(smt_with_type(matrix, smt_as_double(matrix->type), &a));
  SMT_TRY(run_probes(a, result));
  if (!smt_is_dense(matrix) && !smt_holds_operator(matrix)) matrix->probed = *result;
  return SMT_OK;
}

smt_status smt_find_ratio(smt_matrix *a, smt_matrix *b, bool adjoint, smt_complex *ratio) {
  if (a == b && !adjoint) return *ratio = 1, SMT_OK;
  smt_type type = smt_as_double(smt_mixed(a->type, b->type));
  SMT_ARRAY(x, a->context, type, a->cols, 2);
  SMT_ARRAY(first, a->context, type, a->rows, 2);
  SMT_ARRAY(second, a->context, type, a->rows, 2);
  smt_fill_probe(smt_parts(x));
  SMT_TRY(smt_apply(a, false, x, first));
  SMT_TRY(smt_apply(b, adjoint, x, second));
  double lengths[] = {smt_norm2(first), smt_norm2(second)};
  *ratio = 0;
  if (!(lengths[0] > DBL_MIN && lengths[1] > DBL_MIN)) return SMT_OK;
  smt_scale(1 / lengths[0], first);
  smt_scale(1 / lengths[1], second);
  smt_complex phase = smt_sign(smt_dot(second, first));
  if (fabs(cimag(phase)) <= 16 * DBL_EPSILON) phase = creal(phase);
  smt_axpy(-phase, second, first);
  /* Entry by entry, or a small row would go unnoticed. */
  for (smt_int i = 0; i < smt_length(first); i++)
    if (smt_abs(smt_get(first, i)) > 1e-6 * smt_abs(smt_get(second, i)) &&
        (smt_is_dense(a) || smt_is_diagonal(a)))
      return SMT_OK;
  if (smt_norm2(first) <= 16 * DBL_EPSILON) *ratio = phase * (lengths[0] / lengths[1]);
  return SMT_OK;
}

smt_status smt_product_noise(smt_matrix *a, double *share) {
  smt_probed found = {0};
  if (a->kind->composition && !smt_holds_operator(a) && smt_summary(a).may_cancel)
    SMT_TRY(smt_probe(a, &found));
  *share = found.noise > 0 ? fmin(1, found.noise / found.size) : 0;
  return SMT_OK;
}

void smt_warn_of_noise(const smt_matrix *a, double share) {
  if (share > harmless_noise)
    smt_warn(a->context,
             "the terms of the " SMT_SIZE
             " matrix cancel: it is known only to about %.0e of its norm",
             SMT_SIZE_OF(a), share);
}
