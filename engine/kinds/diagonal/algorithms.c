/* What happens to a diagonal matrix: its eigenbasis is the identity, with exact eigenvalues. */
#include "analysis/decomposition.h"
#include "kinds/lazy/forms.h"
#include "solve/solve.h"
#include "solve/square/square.h"

static smt_status eigenvalues(smt_matrix *a, smt_matrix **result) {
  return smt_dense_from(a->context, SMT_COMPLEX, smt_main_diagonal(a), result);
}

static void eigenvector(const smt_matrix *a, smt_int k, smt_complex phase, smt_array out) {
  smt_zero(out);
  smt_put(out, k, phase), (void)a;
}

static smt_status from_eigenvalues(const smt_matrix *a, smt_type type, smt_array values,
                                   smt_matrix **result) {
  return smt_diagonal_from(a->context, type, values, result);
}

static smt_status transform(const smt_matrix *a, bool back, smt_array x, smt_array y) {
  if (x.data != y.data) smt_transfer(x, y);
  return (void)a, (void)back, SMT_OK;
}

static smt_status regularity(const smt_matrix *a, smt_array values, smt_regularity *result) {
  *result = SMT_PROVED_REGULAR;
  for (smt_int k = 0; k < a->rows; k++)
    if (smt_get(values, k) == 0) *result = SMT_PROVED_SINGULAR;
  return SMT_OK;
}

static const smt_eigenbasis standard_basis = {
    SMT_BY_DIAGONAL,         0, eigenvalues, eigenvector, from_eigenvalues, transform,
    .regularity = regularity};

/* These only scale the rows or the columns of a structured matrix, which so keeps its structure. */
static smt_status solve(smt_matrix *a, smt_matrix *b, smt_request request, smt_matrix **result,
                        smt_solve_info_ex *info) {
  if (!smt_is_plain_request(request) || smt_is_dense(b) || a->rows <= 1) return SMT_NOT_APPLICABLE;
  SMT_MATRIX(inverse);
  SMT_TRY(smt_solve_alike(a, NULL, (smt_request){0}, &inverse, info));
  return smt_multiply(inverse, b, result);
}

static smt_status divide(smt_matrix *b, smt_matrix *a, smt_matrix **result) {
  if (smt_is_dense(b)) return SMT_NOT_APPLICABLE;
  SMT_MATRIX(inverse);
  SMT_TRY(smt_inverse(a, &inverse));
  return smt_multiply(b, inverse, result);
}

static smt_status cholesky(smt_matrix *a, smt_matrix **result) {
  SMT_MATRIX(factor);
  SMT_TRY(smt_require_finite(a, "matrix"));
  SMT_TRY(smt_diagonal_from(a->context, a->type, smt_main_diagonal(a), &factor));
  for (smt_int i = 0; i < a->rows; i++) {
    smt_complex entry = smt_get(a->values, i);
    if (!(creal(entry) > 0) || cimag(entry) != 0) return smt_fail_indefinite(a, i + 1);
    smt_put(factor->values, i, sqrt(creal(entry)));
  }
  return smt_give(factor, result);
}

/* Real eigenvalues come in ascending order. */
static smt_status eigen(const smt_problem *problem, bool hermitian, bool vectors,
                        smt_decomposition *out) {
  if (!hermitian) return SMT_NOT_APPLICABLE;
  return smt_decompose(problem->a, (smt_ranking){.which = SMT_SMALLEST}, problem->a->rows, vectors,
                       out);
}

static const smt_route division = {SMT_BY_DIAGONAL, smt_eigenbasis_factor, .entrywise = true};
static const smt_route *const square[] = {&division, &smt_lu_route, &smt_svd_route, NULL};

const smt_algorithms smt_diagonal_algorithms = {
    .eigenbasis = &standard_basis,
    .solve = solve,
    .divide = divide,
    .square = square,
    .cholesky = cholesky,
    .eigen = eigen,
    .conditioner = smt_diagonal_conditioner,
};
