/* Eigenvalues and eigenvectors: by the kind's own way where it has one, else from LAPACK. */
#include "analysis/decomposition.h"
#include "core/lapack.h"

static const double doubtful_error = 1e-6;

smt_status smt_eigenpairs_new(const smt_matrix *a, bool real_values, bool real_vectors,
                              bool vectors, smt_decomposition *out) {
  smt_int n = a->rows;
  SMT_TRY(smt_dense_new(a->context, real_values ? SMT_DOUBLE : SMT_COMPLEX, n, 1, &out->values));
  if (!vectors) return SMT_OK;
  return smt_dense_new(a->context, real_vectors ? SMT_DOUBLE : SMT_COMPLEX, n, n, &out->right);
}

/* In the order of the basis. */
static smt_status by_eigenbasis(smt_matrix *a, bool hermitian, bool vectors,
                                smt_decomposition *out) {
  bool real = hermitian && !smt_is_complex(a->type);
  SMT_MATRIX(values);
  SMT_TRY(smt_eigenpairs_new(a, hermitian, real, vectors, out));
  SMT_TRY(smt_eigenbasis_of(a)->values(a, &values));
  smt_transfer(values->values, out->values->values);
  smt_int n = a->rows;
  for (smt_int k = 0; vectors && k < n; k++) {
    smt_eigenbasis_of(a)->vector(a, k, 1, smt_column(smt_entries(out->right), k));
    SMT_TRY(smt_report(a->context, "eig", (double)k / (double)n, 100 * (double)n));
  }
  return SMT_OK;
}

static smt_status drop_imaginary_parts(smt_matrix **a) {
  SMT_MATRIX(real);
  if (!*a) return SMT_OK;
  SMT_TRY(smt_map(SMT_REAL, *a, &real));
  smt_replace(a, real);
  return SMT_OK;
}

static smt_status dense_eigen(smt_matrix *a, bool hermitian, bool vectors, smt_decomposition *out) {
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, a->cols));
  SMT_FULL_ARRAY(full, a, a->type);
  SMT_TRY(smt_eigenpairs_new(a, hermitian, hermitian && !smt_is_complex(a->type), vectors, out));
  smt_array values = out->values->values;
  if (hermitian) {
    SMT_TRY(smt_hermitian_eigen(a->context, full, vectors, values.data));
    if (vectors) smt_transfer(full, out->right->values);
    return SMT_OK;
  }
  double error;
  SMT_TRY(smt_general_eigen(a->context, full, values,
                            vectors ? smt_entries(out->right) : (smt_array){0}, &error));
  if (error > doubtful_error)
    smt_warn(a->context,
             "the " SMT_SIZE
             " matrix is far from normal; its eigenvalues may be off by %.0e of its norm",
             SMT_SIZE_OF(a), fmin(1, error));
  bool real = !smt_is_complex(a->type);
  for (smt_int k = 0; real && k < values.rows; k++) real = cimag(smt_get(values, k)) == 0;
  if (real) SMT_TRY(drop_imaginary_parts(&out->values));
  return real ? drop_imaginary_parts(&out->right) : SMT_OK;
}

static smt_status find_eigen(const smt_problem *problem, bool hermitian, bool vectors,
                             smt_decomposition *out) {
  smt_matrix *a = problem->a;
  if (a->rows == 0) return smt_eigenpairs_new(a, true, true, vectors, out);
  SMT_PREFER(SMT_OWN(a, eigen, problem, hermitian, vectors, out));
  if (!a->kind->slot && !smt_eigenbasis_of(a))
    return smt_decompose(a, (smt_ranking){.which = SMT_SMALLEST}, a->rows, vectors, out);
  return (smt_eigenbasis_of(a) ? by_eigenbasis : dense_eigen)(a, hermitian, vectors, out);
}

smt_status smt_eigen(smt_matrix *matrix, smt_matrix **values, smt_matrix **vectors) {
  SMT_TRY(smt_require_square(matrix));
  SMT_SPECTRAL_PROBLEM(problem, matrix, false);
  bool hermitian;
  SMT_TRY(smt_is_hermitian(problem.a, &hermitian));
  SMT_DECOMPOSITION(out);
  SMT_TRY(find_eigen(&problem, hermitian, vectors != NULL, &out));
  smt_scale_exponent(problem.system->exponent, out.values->values);
  smt_type precision = smt_as_real(matrix->type);
  SMT_MATRIX(rounded);
  SMT_TRY(smt_with_type(out.values, smt_mixed(out.values->type, precision), &rounded));
  if (vectors) SMT_TRY(smt_with_type(out.right, smt_mixed(out.right->type, precision), vectors));
  return smt_give(rounded, values);
}
