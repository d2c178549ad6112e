/* Norms and condition numbers. */
#include "analysis/lanczos.h"
#include "core/lapack.h"
#include "matrix/periodic.h"
#include "solve/problem.h"

/* Multiply-adds of a dense decomposition that takes about a tenth of a second. */
static const double cheap_svd = 3e8;

static bool has_direct_route(const smt_matrix *a) {
  double work = (double)a->rows * (double)a->cols * (double)smt_min(a->rows, a->cols);
  return a->kind->periodic || smt_is_dense(a) || work <= cheap_svd;
}

static smt_status singular_extremes(smt_matrix *a, smt_extremes *range) {
  if (a->kind->periodic) {
    SMT_LOCAL smt_convolver *spectrum = NULL;
    SMT_TRY(smt_periodic_spectrum(a, &spectrum));
    *range = smt_periodic_extremes(spectrum);
    return SMT_OK;
  }
  smt_int count = smt_min(a->rows, a->cols);
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, a->cols));
  SMT_FULL_ARRAY(full, a, a->type);
  SMT_SCRATCH(double, values, a->context, count);
  SMT_TRY(smt_svd(a->context, full, values, (smt_array){0}, (smt_array){0}));
  *range = (smt_extremes){values[count - 1], values[0]};
  return SMT_OK;
}

/* The norm of the inverse of a persymmetric matrix, by solving with it. */
static smt_status inverse_norm(smt_matrix *a, double *norm) {
  SMT_MATRIX(inverse);
  SMT_TRY(smt_toeplitz_inverse_kind.invert(a, &inverse));
  smt_status status = smt_largest_singular_value(inverse, norm);
  if (status == SMT_SINGULAR) *norm = INFINITY;
  return status == SMT_SINGULAR ? SMT_OK : status;
}

/* A matrix with the same singular values that is cheaper to work with. */
static smt_status unmirrored(smt_matrix *a, smt_matrix **result) {
  return a->kind->mirror ? a->kind->mirror(a, result) : smt_give(a, result);
}

static smt_status spectral_norm(smt_matrix *matrix, double *norm) {
  bool by_solves = matrix->kind->invert && !has_direct_route(matrix);
  SMT_MATRIX(plain);
  SMT_MATRIX(a);
  SMT_TRY(unmirrored(by_solves ? matrix->state : matrix, &plain));
  SMT_TRY(smt_with_slots(plain, &a));
  *norm = smt_largest(a->values);
  if (*norm == 0 || !isfinite(*norm)) return SMT_OK;
  SMT_PROBLEM(problem, a);
  smt_extremes range;
  SMT_TRY(by_solves             ? inverse_norm(problem.a, &range.largest)
          : has_direct_route(a) ? singular_extremes(problem.a, &range)
                                : smt_largest_singular_value(problem.a, &range.largest));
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

smt_status smt_condition(smt_matrix *matrix, double *condition) {
  *condition = 0;
  if (smt_is_empty(matrix)) return SMT_OK;
  SMT_MATRIX(a);
  SMT_TRY(unmirrored(matrix->kind->invert ? matrix->state : matrix, &a));
  SMT_PROBLEM(problem, a);
  smt_extremes range;
  if (has_direct_route(problem.a) || a->rows != a->cols) {
    SMT_TRY(singular_extremes(problem.a, &range));
  } else {
    SMT_TRY(smt_largest_singular_value(problem.a, &range.largest));
    SMT_TRY(inverse_norm(problem.a, &range.smallest));
    range.smallest = 1 / range.smallest;
  }
  *condition = range.smallest > 0 ? range.largest / range.smallest : INFINITY;
  return SMT_OK;
}
