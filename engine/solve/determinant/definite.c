/* Whether a matrix is positive definite. The pivots of its determinant show that as a rule; the
 * last resort is LAPACK's Cholesky factorization. */
#include "core/lapack.h"
#include "solve/determinant/determinant.h"

static smt_status by_eigenvalues(smt_matrix *a) {
  SMT_MATRIX(values);
  SMT_TRY(smt_eigenbasis_of(a)->values(a, &values));
  for (smt_int k = 0; k < a->rows; k++)
    if (!(creal(smt_get(values->values, k)) > 0)) return SMT_NOT_DEFINITE;
  return SMT_OK;
}

static smt_status by_pivots(const smt_problem *problem) {
  smt_system *system = problem->system;
  smt_determinant_estimate found;
  smt_status status = smt_find_determinant(problem, &found);
  if (status == SMT_SINGULAR) return SMT_NOT_DEFINITE;
  SMT_TRY(status);
  if (system->definiteness != SMT_UNKNOWN)
    return system->definiteness == SMT_DEFINITE ? SMT_OK : SMT_NOT_DEFINITE;
  if (creal(found.value.mantissa) < 0) return SMT_NOT_DEFINITE;
  SMT_LOCAL smt_factor *factor = smt_retain(system->factor);
  return factor && factor->require_definite ? factor->require_definite(factor, problem)
                                            : SMT_NOT_APPLICABLE;
}

static smt_status by_cholesky(smt_matrix *a) {
  int n = (int)a->rows;
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, a->rows));
  SMT_FULL_ARRAY(full, a, a->type);
  SMT_TRY(smt_announce_dense(a->context, "cholesky", pow(n, 3) / 6));
  return SMT_LAPACK(a->type, potrf, LAPACK_COL_MAJOR, 'L', n, full.data, n) == 0 ? SMT_OK
                                                                                 : SMT_NOT_DEFINITE;
}

static smt_status decide(const smt_problem *problem) {
  smt_matrix *a = problem->a;
  if (smt_eigenbasis_of(a)) return by_eigenvalues(a);
  SMT_PREFER(SMT_OWN(a, require_definite, problem));
  if (!smt_is_dense(a)) SMT_PREFER(by_pivots(problem));
  return by_cholesky(a);
}

smt_status smt_require_definite(smt_matrix *matrix) {
  if (matrix->rows == 0) return SMT_OK;
  SMT_PEELED(peeled, matrix);
  SMT_MATRIX(inverse);
  if (SMT_OWN(peeled.whole, known_inverse, peeled.whole, &inverse) == SMT_OK)
    return smt_require_definite(inverse);
  bool hermitian;
  SMT_TRY(smt_seems_hermitian(peeled.whole, &hermitian));
  SMT_PROBLEM_OR_PARTS(problem, peeled.whole, true);
  smt_definiteness *known = &problem.system->definiteness;
  smt_status status = !hermitian || *known == SMT_INDEFINITE ? SMT_NOT_DEFINITE
                      : *known == SMT_DEFINITE               ? SMT_OK
                                                             : decide(&problem);
  if (status == SMT_OK) *known = SMT_DEFINITE;
  if (status != SMT_NOT_DEFINITE) return status;
  return SMT_FAIL(matrix->context, status, "the " SMT_SIZE " matrix is not positive definite",
                  SMT_SIZE_OF(matrix));
}
