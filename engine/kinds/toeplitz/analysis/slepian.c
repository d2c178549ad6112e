/* The prolate matrix, t(k) = sin(2 pi w k) / (pi k), has many eigenvalues that equal 1 or 0 to
 * rounding, so its products cannot tell their vectors apart. But it commutes with the tridiagonal
 * matrix that has ((n - 1) / 2 - i)^2 cos(2 pi w) on the diagonal and i (n - i) / 2 beside it,
 * whose eigenvalues are well apart and in the same order (Slepian). */
#include "core/lapack.h"
#include "kinds/toeplitz/analysis/analysis.h"

/* The rounding of an argument 2 pi w k leaves each entry a few roundings of w from its value. */
static bool is_prolate(const smt_matrix *a) {
  if (smt_is_complex(a->type) || a->rows != a->cols || a->rows < 2) return false;
  double width = creal(smt_at(a, 0, 0));
  bool matches = width > 0 && width < 1;
  for (smt_int k = 1; matches && k < a->rows; k++) {
    double entry = creal(smt_at(a, k, 0)), angle = SMT_PI * (double)k;
    matches = entry == smt_at(a, 0, k) &&
              fabs(entry - sin(angle * width) / angle) <= 8 * DBL_EPSILON * width;
  }
  return matches;
}

/* Bisection and inverse iteration, for the eigenvalue with `index` others below it. */
static smt_status find_sequence(smt_context *context, double width, smt_int index, smt_array v) {
  smt_int n = v.rows;
  SMT_SCRATCH(double, diagonal, context, 8 * n);
  SMT_SCRATCH(lapack_int, integers, context, 6 * n);
  double *beside = diagonal + n, *values = beside + n, *work = values + n,
         cosine = cos(SMT_PI * width);
  for (smt_int i = 0; i < n; i++) {
    double offset = (double)(n - 1) / 2 - (double)i;
    diagonal[i] = offset * offset * cosine, beside[i] = (double)(i + 1) * (double)(n - 1 - i) / 2;
  }
  lapack_int count;
  if (LAPACKE_dstevx_work(LAPACK_COL_MAJOR, 'V', 'I', (int)n, diagonal, beside, 0, 0,
                          (int)index + 1, (int)index + 1, 0, &count, values, v.data, (int)n, work,
                          integers, integers + 5 * n) != 0)
    return SMT_FAIL(context, SMT_INACCURATE, "no convergence in LAPACK's inverse iteration");
  double visible = 1e-6 * smt_largest(v);
  smt_int first = 0;
  while (fabs(creal(smt_get(v, first))) < visible) first++;
  if (creal(smt_get(v, first)) < 0) smt_scale(-1, v);
  return SMT_OK;
}

smt_status smt_slepian_pairs(const smt_search *s, smt_decomposition *parts) {
  smt_matrix *a = s->a;
  smt_ranking ranking = s->ranking;
  smt_int count = s->wanted;
  if (ranking.which == SMT_NEAREST || !is_prolate(a)) return SMT_NOT_APPLICABLE;
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, 8));
  SMT_TRY(smt_decomposition_new(a, count, 1, parts));
  SMT_ARRAY(image, a->context, a->type, a->rows, 1);
  smt_array vectors = smt_entries(parts->right);
  double last = ranking.which == SMT_LARGEST ? 1 : 0;
  for (smt_int j = 0; j < count; j++) {
    smt_array v = smt_column(vectors, j);
    SMT_TRY(find_sequence(a->context, creal(smt_at(a, 0, 0)),
                          ranking.which == SMT_LARGEST ? a->rows - 1 - j : j, v));
    SMT_TRY(smt_orthonormalize(a->context, smt_columns(vectors, 0, j), v, &(smt_remainder){0, 0}));
    SMT_TRY(smt_apply(a, false, v, image));
    double value =
        fmax(0, fmin(1, creal(smt_dot(v, image)))); /* rounding must not upset the order */
    last = ranking.which == SMT_LARGEST ? fmin(last, value) : fmax(last, value);
    smt_put(parts->values->values, j, last);
    SMT_TRY(smt_report(a->context, "eigs", (double)j / (double)count, 1000 * (double)a->rows));
  }
  return ranking.singular ? smt_copy(parts->right, &parts->left) : SMT_OK;
}
