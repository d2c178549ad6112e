/* Reduces one or two matrices together.
 *
 *     one Hermitian matrix       its eigenvectors make it diagonal
 *     one other                  its Schur vectors make it triangular
 *     two Hermitian, C definite  with C = L L^H, the eigenvectors Q of L^-1 A L^-H; then L^-H Q
 *                                makes A diagonal and C the identity
 *     two others                 the generalized Schur form (Moler and Stewart) */
#include "core/lapack.h"
#include "kinds/kronecker/algorithms.h"

static smt_status share_basis(smt_pencil *self) {
  self->left = self->right;
  return smt_retain(self->left.data), SMT_OK;
}

static smt_status diagonalize(smt_matrix *a, smt_pencil *self) {
  SMT_MATRIX(values);
  SMT_MATRIX(vectors);
  SMT_TRY(smt_eigen(a, &values, &vectors));
  SMT_TRY(smt_full_array(values, SMT_DOUBLE, self->triangles));
  SMT_TRY(smt_full_array(vectors, smt_as_double(vectors->type), &self->right));
  self->diagonal = true;
  return share_basis(self);
}

static smt_status reduce_one(smt_matrix *a, smt_pencil *self) {
  bool hermitian;
  SMT_TRY(smt_is_hermitian(a, &hermitian));
  self->unitary = true;
  if (hermitian) return diagonalize(a, self);
  SMT_TRY(smt_full_array(a, SMT_COMPLEX, self->triangles));
  SMT_TRY(smt_array_new(a->context, SMT_COMPLEX, a->rows, a->rows, &self->right));
  SMT_TRY(smt_schur_form(a->context, self->triangles[0], self->right));
  return share_basis(self);
}

/* The ratio of the least pivot to the largest, or 0 unless the matrix is definite. */
static double factor_definite(smt_array a) {
  if (!smt_small_cholesky(a)) return 0;
  double least = INFINITY, largest = 0;
  for (smt_int i = 0; i < a.rows; i++)
    least = fmin(least, creal(smt_get(a, i + i * a.rows))),
    largest = fmax(largest, creal(smt_get(a, i + i * a.rows)));
  return least / largest;
}

static void solve_triangle(smt_array l, char operation, smt_array b) {
  SMT_LAPACK(b.type, trtrs, LAPACK_COL_MAJOR, 'L', operation, 'N', (int)b.rows, (int)b.cols, l.data,
             (int)b.rows, b.data, (int)b.rows);
}

/* The better conditioned one becomes the identity. */
static smt_status reduce_definite(smt_matrix *const pair[2], smt_pencil *self) {
  static const double least_ratio =
      1e-4; /* of the pivots' roots, beyond which too many digits go */
  smt_context *context = pair[0]->context;
  smt_type type = smt_as_double(smt_mixed(pair[0]->type, pair[1]->type));
  SMT_FULL_ARRAY(first, pair[0], type);
  SMT_FULL_ARRAY(second, pair[1], type);
  double ratios[] = {factor_definite(first), factor_definite(second)};
  int definite = ratios[1] >= ratios[0];
  if (ratios[definite] < least_ratio) return SMT_NOT_APPLICABLE;
  smt_array l = definite ? second : first, work = definite ? first : second;
  SMT_FULL_ARRAY(other, pair[!definite], type);
  solve_triangle(l, 'N', other);
  smt_transpose_array(other, work);
  smt_conjugate(work);
  solve_triangle(l, 'N', work);
  SMT_TRY(smt_array_new(context, SMT_DOUBLE, l.rows, 1, self->triangles + !definite));
  SMT_TRY(smt_hermitian_eigen(context, work, true, self->triangles[!definite].data));
  solve_triangle(l, 'C', work);
  self->right = work, self->diagonal = true;
  smt_retain(work.data);
  return share_basis(self);
}

smt_status smt_reduce_pencil(smt_matrix *first, smt_matrix *second, smt_pencil *result) {
  smt_context *context = first->context;
  smt_int n = first->rows;
  SMT_TRY(smt_require_lapack_size(context, n, n));
  if (!second) return reduce_one(first, result);
  bool hermitian;
  SMT_TRY(smt_is_hermitian(first, &hermitian));
  if (hermitian) SMT_TRY(smt_is_hermitian(second, &hermitian));
  if (hermitian) SMT_PREFER(reduce_definite((smt_matrix *[]){first, second}, result));
  SMT_TRY(smt_full_array(first, SMT_COMPLEX, result->triangles));
  SMT_TRY(smt_full_array(second, SMT_COMPLEX, result->triangles + 1));
  SMT_TRY(smt_array_new(context, SMT_COMPLEX, n, n, &result->left));
  SMT_TRY(smt_array_new(context, SMT_COMPLEX, n, n, &result->right));
  return smt_generalized_schur_form(context, result->triangles[0], result->triangles[1],
                                    result->left, result->right);
}
