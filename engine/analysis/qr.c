/* The thin QR factorization, by LAPACK's reflections. */
#include "core/lapack.h"
#include "solve/problem.h"

/* Replaces `a` by R, and q by Q. The reflections of a wide matrix come from its square part. */
static smt_status factor(smt_context *context, smt_array a, smt_array q) {
  enum { PANEL = 256 };
  smt_array reflections = smt_columns(a, 0, q.cols);
  SMT_ARRAY(tau, context, a.type, q.cols, 1);
  SMT_TRY(smt_qr(context, reflections, tau));
  if (a.cols > q.cols)
    SMT_TRY(smt_qr_apply(context, reflections, tau, true, smt_columns(a, q.cols, a.cols - q.cols)));
  for (smt_int j = 0; j < q.cols; j++) smt_unit(smt_column(q, j), j);
  for (smt_int first = 0; first < q.cols; first += PANEL) {
    smt_int end = smt_min(first + PANEL, q.cols); /* later reflections leave these columns alone */
    SMT_TRY(smt_qr_apply(context, smt_columns(a, 0, end), tau, false,
                         smt_columns(q, first, end - first)));
    SMT_TRY(smt_report(context, "qr", (double)end / (double)q.cols,
                       (double)PANEL * (double)(q.rows * end)));
  }
  return SMT_OK;
}

smt_status smt_qr_factors(smt_matrix *matrix, smt_matrix **q, smt_matrix **r) {
  smt_context *context = matrix->context;
  SMT_PROBLEM(problem, matrix);
  smt_int m = matrix->rows, n = matrix->cols, thin = smt_min(m, n);
  SMT_TRY(smt_require_lapack_size(context, thin > 0 ? m : 0, thin > 0 ? n : 0));
  SMT_FULL_ARRAY(full, problem.a, problem.a->type);
  SMT_MATRIX(orthogonal);
  SMT_MATRIX(triangle);
  SMT_TRY(smt_dense_new(context, full.type, m, thin, &orthogonal));
  SMT_TRY(smt_dense(context, smt_mixed(full.type, matrix->type), thin, n, NULL, &triangle));
  if (thin > 0) SMT_TRY(factor(context, full, smt_entries(orthogonal)));
  for (smt_int j = 0; thin > 0 && j < n; j++) {
    smt_array top = smt_slice(full, j * m, smt_min(j + 1, thin));
    smt_scale_exponent(problem.system->exponent, top);
    smt_transfer(top, smt_column(smt_entries(triangle), j));
  }
  if (!smt_is_finite(triangle->values))
    return SMT_FAIL(context, SMT_INACCURATE, "the norm of a column overflows");
  SMT_TRY(smt_with_type(orthogonal, triangle->type, q));
  return smt_give(triangle, r);
}
