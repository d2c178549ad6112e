/* The singular value decomposition, and the rank and pseudoinverse that rest on it. */
#include "analysis/decomposition.h"
#include "core/lapack.h"
#include "solve/solve.h"
#include "solve/square/square.h"

/* From this order a solve costs nothing beside the decomposition. */
enum { SOLVES_FROM = 200 };
/* The condition estimate is rarely off by a factor of ten. */
static const double estimate_margin = 1000;

static const smt_ranking descending = {.singular = true};

smt_status smt_singular(smt_matrix *matrix, smt_matrix **values, smt_matrix **left,
                        smt_matrix **right) {
  SMT_SPECTRAL_PROBLEM(problem, matrix, true);
  SMT_DECOMPOSITION(parts);
  SMT_TRY(smt_decompose(problem.a, descending, smt_min(matrix->rows, matrix->cols), left || right,
                        &parts));
  smt_scale_exponent(problem.system->exponent, parts.values->values);
  return smt_give_decomposition(&parts, matrix->type, values, left, right);
}

/* Matlab's default is the larger size times the spacing of the numbers at the norm. */
static double cutoff_for(const smt_problem *problem, double tolerance, double norm) {
  if (tolerance >= 0) return ldexp(tolerance, -problem->system->exponent);
  if (norm == 0) return 0;
  return (double)smt_max(problem->a->rows, problem->a->cols) *
         ldexp(problem->system->single ? FLT_EPSILON : DBL_EPSILON, ilogb(norm));
}

/* Whether a fast solve shows that every singular value is far above the cutoff. The 1-norms of a
 * persymmetric matrix and of its inverse bound their 2-norms. */
static smt_status is_clearly_regular(const smt_problem *problem, double tolerance, bool *regular) {
  smt_matrix *a = problem->a;
  *regular = false;
  SMT_PEELED(peeled, a);
  if (a->rows != a->cols || a->rows < SOLVES_FROM || !peeled.core->kind->persymmetric ||
      smt_eigenbasis_of(a))
    return SMT_OK;
  double norm;
  smt_solve_info_ex info;
  SMT_TRY(smt_column_norm(a, &norm));
  SMT_ARRAY(work, a->context, a->type, a->rows, 2);
  smt_fill_probe(smt_column(work, 0));
  smt_status status =
      smt_solve_quietly(a, (smt_request){0}, smt_column(work, 0), smt_column(work, 1), &info);
  *regular = status == SMT_OK &&
             info.rcond * norm >
                 estimate_margin * fmax(cutoff_for(problem, tolerance, norm), DBL_EPSILON * norm);
  return smt_passes_turn(status) ? SMT_OK : status;
}

static smt_status require_tolerance(const smt_matrix *a, double tolerance) {
  return isnan(tolerance) ? SMT_FAIL(a->context, SMT_BAD_ARGUMENT, "the tolerance is NaN") : SMT_OK;
}

static smt_int count_above(const smt_problem *problem, double tolerance, smt_array values) {
  double cutoff = cutoff_for(problem, tolerance, smt_largest(values));
  smt_int count = 0;
  while (count < values.rows && creal(smt_get(values, count)) > cutoff) count++;
  return count;
}

smt_status smt_rank(smt_matrix *matrix, double tolerance, smt_int *rank) {
  SMT_TRY(require_tolerance(matrix, tolerance));
  SMT_PEELED(peeled, matrix);
  if (peeled.inverted && tolerance < 0) return smt_rank(peeled.core, tolerance, rank);
  SMT_SPECTRAL_PROBLEM(problem, matrix, true);
  bool regular;
  SMT_TRY(is_clearly_regular(&problem, tolerance, &regular));
  if (regular) return *rank = matrix->rows, SMT_OK;
  SMT_DECOMPOSITION(parts);
  SMT_TRY(smt_decompose(problem.a, descending, smt_min(matrix->rows, matrix->cols), false, &parts));
  *rank = count_above(&problem, tolerance, parts.values->values);
  return SMT_OK;
}

static smt_status invert_eigenvalues(const smt_problem *problem, double tolerance,
                                     smt_matrix **result) {
  SMT_MATRIX(eigenvalues);
  SMT_TRY(smt_eigenbasis_of(problem->a)->values(problem->a, &eigenvalues));
  smt_complex *values = eigenvalues->values.data;
  double norm = 0;
  for (smt_int k = 0; k < eigenvalues->rows; k++) norm = fmax(norm, smt_abs(values[k]));
  double cutoff = cutoff_for(problem, tolerance, norm);
  for (smt_int k = 0; k < eigenvalues->rows; k++)
    values[k] = smt_abs(values[k]) > cutoff ? 1 / values[k] : 0;
  return smt_eigenbasis_of(problem->a)
      ->compose(problem->a, problem->a->type, eigenvalues->values, result);
}

static smt_status dense_pseudoinverse(const smt_problem *problem, double tolerance,
                                      smt_matrix **result) {
  smt_matrix *a = problem->a;
  bool regular;
  SMT_TRY(is_clearly_regular(problem, tolerance, &regular));
  if (regular) {
    SMT_MATRIX(inverse);
    SMT_TRY(smt_inverse(a, &inverse));
    return smt_widen_to(&smt_dense_kind, inverse, result);
  }
  SMT_DECOMPOSITION(parts);
  SMT_TRY(smt_decompose(a, descending, smt_min(a->rows, a->cols), true, &parts));
  smt_int rank = count_above(problem, tolerance, parts.values->values);
  SMT_TRY(smt_dense(a->context, a->type, a->cols, a->rows, NULL, result));
  if (rank == 0) return SMT_OK;
  smt_array u = smt_columns(smt_entries(parts.left), 0, rank),
            v = smt_columns(smt_entries(parts.right), 0, rank);
  for (smt_int k = 0; k < rank; k++)
    smt_scale(1 / creal(smt_get(parts.values->values, k)), smt_column(v, k));
  SMT_ARRAY(adjoint, a->context, a->type, rank, a->rows);
  smt_transpose_array(u, adjoint);
  smt_conjugate(adjoint);
  return smt_gemm(a->context, v, false, adjoint, smt_entries(*result));
}

smt_status smt_pinv(smt_matrix *matrix, double tolerance, smt_matrix **result) {
  SMT_TRY(require_tolerance(matrix, tolerance));
  SMT_PROBLEM_OR_PARTS(problem, matrix, smt_eigenbasis_of(matrix));
  SMT_MATRIX(inverse);
  SMT_MATRIX(rounded);
  bool hermitian;
  SMT_TRY(smt_is_hermitian(problem.a, &hermitian));
  SMT_TRY((smt_eigenbasis_of(problem.a) ? invert_eigenvalues
                                        : dense_pseudoinverse)(&problem, tolerance, &inverse));
  if (hermitian) smt_make_hermitian(inverse);
  SMT_MATRIX(scaled);
  SMT_TRY(smt_scaled_double(inverse, -problem.system->exponent, &scaled));
  SMT_TRY(smt_with_type(scaled, smt_mixed(inverse->type, matrix->type), &rounded));
  if (smt_is_finite(rounded->values)) return smt_give(rounded, result);
  return SMT_FAIL(matrix->context, SMT_INACCURATE,
                  "the pseudoinverse of the " SMT_SIZE " matrix overflows", SMT_SIZE_OF(matrix));
}
