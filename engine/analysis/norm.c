/* Norms and condition numbers. */
#include "analysis/decomposition.h"
#include "analysis/lanczos.h"
#include "matrix/composite.h"
#include "solve/exact/exact.h"

/* Multiply-adds of a dense decomposition that takes about a tenth of a second. */
static const double cheap_svd = 3e8;

/* Beyond this the least singular value is mostly rounding error. */
static const double doubtful_condition = 1e14;

static bool is_cheap_to_decompose(const smt_matrix *a) {
  double work = (double)a->rows * (double)a->cols * (double)smt_min(a->rows, a->cols);
  return smt_eigenbasis_of(a) || smt_is_dense(a) || work <= cheap_svd;
}

static smt_status has_direct_route(smt_matrix *a, bool *direct) {
  *direct = is_cheap_to_decompose(a);
  return *direct ? SMT_OK : smt_decomposes(a, true, true, direct);
}

static smt_status singular_extremes(smt_matrix *a, smt_extremes *range) {
  if (smt_eigenbasis_of(a)) return smt_eigenvalue_extremes(a, range);
  smt_int count = smt_min(a->rows, a->cols);
  SMT_MATRIX(all);
  SMT_TRY(smt_singular(a, &all, NULL, NULL));
  const double *values = all->values.data;
  *range = (smt_extremes){values[count - 1], values[0]};
  return SMT_OK;
}

/* The norm of the inverse of a square matrix, by solving with it. */
static smt_status inverse_norm(smt_matrix *a, double *norm) {
  smt_status status = smt_largest_singular_value(a, true, norm);
  if (status == SMT_SINGULAR) *norm = INFINITY;
  return status == SMT_SINGULAR ? SMT_OK : status;
}

static smt_status spectral_norm(smt_matrix *matrix, double *norm) {
  SMT_PEELED(peeled, matrix);
  bool cheap = is_cheap_to_decompose(peeled.whole), by_solves = peeled.inverted && !cheap;
  smt_matrix *plain = cheap ? peeled.whole : peeled.core;
  SMT_MATRIX(a);
  SMT_TRY(plain->kind->composition && !smt_holds_operator(plain) ? smt_give(plain, &a)
                                                                 : smt_with_slots(plain, &a));
  *norm = smt_is_empty(a) ? 0 : smt_entry_size(a);
  if (*norm == 0 || !isfinite(*norm)) return SMT_OK;
  SMT_PROBLEM_OR_PARTS(problem, a, true);
  smt_extremes range;
  bool direct;
  SMT_TRY(has_direct_route(problem.a, &direct));
  SMT_TRY(by_solves ? inverse_norm(problem.a, &range.largest)
          : direct  ? singular_extremes(problem.a, &range)
                    : smt_largest_singular_value(problem.a, false, &range.largest));
  *norm = ldexp(range.largest, by_solves ? -problem.system->exponent : problem.system->exponent);
  return SMT_OK;
}

smt_status smt_norm(smt_matrix *matrix, smt_norm_type type, double *norm) {
  bool vector = smt_is_vector(matrix);
  if (type == SMT_NORM_FRO || (type == SMT_NORM_2 && vector))
    return smt_frobenius_norm(matrix, norm);
  if (type == SMT_NORM_2) return spectral_norm(matrix, norm);
  /* As in Matlab, a row has the norms of a column. */
  if ((type == SMT_NORM_1) != (matrix->rows == 1)) return smt_column_norm(matrix, norm);
  SMT_MATRIX(transposed);
  SMT_TRY(smt_transpose(matrix, false, &transposed));
  return smt_column_norm(transposed, norm);
}

static smt_status spectral_condition(smt_matrix *a, double *condition) {
  smt_extremes range;
  bool direct;
  SMT_TRY(has_direct_route(a, &direct));
  if (direct || a->rows != a->cols) {
    SMT_TRY(singular_extremes(a, &range));
  } else {
    SMT_TRY(smt_largest_singular_value(a, false, &range.largest));
    SMT_TRY(inverse_norm(a, &range.smallest));
    range.smallest = 1 / range.smallest;
  }
  *condition = range.smallest > 0 ? range.largest / range.smallest : INFINITY;
  return SMT_OK;
}

static smt_status condition_by_inverse(smt_matrix *a, smt_norm_type type, double *condition) {
  SMT_MATRIX(inverse);
  double norm = 0;
  if (type == SMT_NORM_INF && a->kind->persymmetric) type = SMT_NORM_1;
  smt_status status = smt_inverse(a, &inverse);
  if (status == SMT_OK) status = smt_norm(inverse, type, condition);
  if (status == SMT_SINGULAR) return *condition = INFINITY, SMT_OK;
  SMT_TRY(status);
  SMT_TRY(smt_norm(a, type, &norm));
  *condition *= norm;
  return SMT_OK;
}

smt_status smt_condition_in(smt_matrix *matrix, smt_norm_type type, double *condition) {
  *condition = 0;
  if (type != SMT_NORM_2) SMT_TRY(smt_require_square(matrix));
  if (smt_is_empty(matrix)) return SMT_OK;
  SMT_PEELED(peeled, matrix);
  smt_matrix *a = peeled.core;
  SMT_PROBLEM_OR_PARTS(problem, a, !smt_holds_operator(a));
  SMT_TRY(type == SMT_NORM_2 ? spectral_condition(problem.a, condition)
                             : condition_by_inverse(problem.a, type, condition));
  if (*condition < doubtful_condition || smt_entry_size(problem.a) == 0) return SMT_OK;
  if (a->rows == a->cols) SMT_TRY(smt_test_any_regularity(&problem));
  if (problem.system->regularity == SMT_PROVED_SINGULAR)
    *condition = INFINITY;
  else
    smt_warn(
        a->context,
        "the " SMT_SIZE
        " matrix is nearly singular; its condition number is above %.0e, but may be inaccurate",
        SMT_SIZE_OF(a), doubtful_condition / 10);
  return SMT_OK;
}

smt_status smt_condition(smt_matrix *matrix, double *condition) {
  return smt_condition_in(matrix, SMT_NORM_2, condition);
}
