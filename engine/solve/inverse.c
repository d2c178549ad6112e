/* Inverses. That of a Hermitian matrix is averaged with its adjoint, which mixes the errors of its
 * columns and so spoils their residuals by the condition number. Those errors are first removed,
 * where they matter. */
#include "matrix/precise.h"
#include "solve/solve.h"
#include "solve/square/square.h"

enum { MOST_CORRECTIONS = 12, SAMPLED_COLUMNS = 32 };
/* A change to a column, relative to it, that cannot break the promise on its backward error. */
static const double harmless_change = 1e-15;

static double relative_change(smt_array change, smt_array x) {
  double worst = 0;
  for (smt_int j = 0; j < x.cols; j++)
    worst =
        fmax(worst, smt_error_ratio(smt_norm2(smt_column(change, j)), smt_norm2(smt_column(x, j))));
  return worst;
}

smt_status smt_correct_to_rounding(const smt_problem *problem, smt_array b, smt_array x) {
  double rcond = problem->system->rcond, last = 1;
  if (rcond < DBL_EPSILON) return SMT_OK;
  SMT_LOCAL smt_split_matrix *split = NULL;
  SMT_TRY(smt_split_digits(problem->a, 1 / rcond, &split));
  SMT_ARRAY(r, problem->context, x.type, x.rows, x.cols);
  SMT_ARRAY(correction, problem->context, x.type, x.rows, x.cols);
  for (int step = 0; step < MOST_CORRECTIONS; step++) {
    SMT_TRY(smt_precise_residual(split, b, x, r));
    SMT_TRY(smt_solve_square(problem, SMT_BY_AUTO, r, correction, &(smt_solve_info_ex){0}));
    double change = relative_change(correction, x);
    if (!(change < last)) break;
    smt_axpy(1, correction, x);
    if (change * (change / last) <= DBL_EPSILON / 4) break; /* the next change, at this rate */
    last = change;
  }
  return SMT_OK;
}

/* What averaging would do to some evenly spaced columns. */
static double sampled_asymmetry(smt_array x) {
  double worst = 0;
  for (smt_int n = x.rows, j = 0; j < n; j += smt_max(1, (n - 1) / SAMPLED_COLUMNS)) {
    double length = smt_norm2(smt_column(x, j)), squares = 0;
    for (smt_int i = 0; i < n; i++)
      squares += smt_abs2((smt_get(x, i + j * n) - conj(smt_get(x, j + i * n))) / length);
    worst = fmax(worst, sqrt(squares) / 2);
  }
  return worst;
}

static smt_status remove_errors(const smt_problem *problem, smt_array x) {
  SMT_ARRAY(scaled, problem->context, problem->a->type, x.rows, x.cols);
  SMT_ARRAY(identity, problem->context, scaled.type, x.rows, x.cols);
  smt_zero(identity);
  for (smt_int j = 0; j < x.cols; j++) smt_put(identity, j + j * x.rows, 1);
  smt_transfer(x, scaled);
  smt_scale_exponent(problem->system->exponent, scaled);
  if (problem->system->rcond < 0) /* a dense matrix remembers nothing */
    SMT_TRY(smt_solve_square(problem, SMT_BY_AUTO, smt_column(identity, 0), smt_column(scaled, 0),
                             &(smt_solve_info_ex){0}));
  SMT_TRY(smt_correct_to_rounding(problem, identity, scaled));
  smt_scale_exponent(-problem->system->exponent, scaled);
  smt_transfer(scaled, x);
  return SMT_OK;
}

smt_status smt_make_inverse_hermitian(smt_matrix *matrix, smt_array x) {
  if (x.rows == 0) return SMT_OK;
  SMT_PROBLEM(problem, matrix);
  if (!smt_is_single(x.type) && sampled_asymmetry(x) > harmless_change)
    SMT_TRY(remove_errors(&problem, x));
  smt_average_with_adjoint(x);
  return SMT_OK;
}

smt_status smt_inverse(smt_matrix *matrix, smt_matrix **result) {
  SMT_TRY(smt_require_square(matrix));
  SMT_PREFER(SMT_OWN(matrix, inverse, matrix, result));
  if (smt_eigenbasis_of(matrix))
    return smt_solve_alike(matrix, NULL, (smt_request){0}, result, &(smt_solve_info_ex){0});
  SMT_MATRIX(identity);
  SMT_MATRIX(x);
  SMT_TRY(smt_dense(matrix->context, matrix->type, matrix->rows, matrix->rows, NULL, &identity));
  for (smt_int j = 0; j < matrix->rows; j++) smt_put(identity->values, j + j * matrix->rows, 1);
  SMT_TRY(smt_solve_ex(matrix, identity, NULL, &x, NULL));
  bool hermitian;
  SMT_TRY(smt_is_hermitian(matrix, &hermitian));
  if (hermitian) SMT_TRY(smt_make_inverse_hermitian(matrix, smt_entries(x)));
  return smt_give(x, result);
}
