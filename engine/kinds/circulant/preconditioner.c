/* Strang's and T. Chan's optimal preconditioners. Both wrap the diagonals of a Toeplitz matrix
 * around a circulant, each with a weight, and do so level by level for a multilevel one. */
#include "kinds/circulant/preconditioner.h"
#include "kinds/levels/levels.h"

#include "solve/algorithms.h"
#include "solve/solver_matrix.h"

enum { PANEL_ENTRIES = 1 << 18 };

typedef double weight_function(smt_int offset, smt_int order, bool hermitian);

/* Sharing the middle diagonal between its two candidates keeps a Hermitian matrix so. */
static double strang_weight(smt_int offset, smt_int order, bool hermitian) {
  if (2 * llabs(offset) != order) return 2 * llabs(offset) < order;
  return hermitian ? 0.5 : offset > 0;
}

static double optimal_weight(smt_int offset, smt_int order, bool hermitian) {
  return (void)hermitian, (double)(order - llabs(offset)) / (double)order;
}

typedef struct wrapping {
  weight_function *weight;
  bool hermitian;
  smt_axes axes;
} wrapping;

static double wrapped(const void *argument, int axis, smt_int k, smt_int *other) {
  const wrapping *self = argument;
  smt_int n = self->axes.sizes[axis], offset = k - (n - 1);
  *other = offset < 0 ? offset + n : offset;
  return self->weight(offset, n, self->hermitian);
}

static smt_status wrap_diagonals(smt_matrix *a, weight_function *weight, smt_matrix **result) {
  wrapping how = {weight, false, smt_axes_of(a->grid)};
  SMT_TRY(smt_seems_hermitian(a, &how.hermitian));
  smt_int count = a->values.rows;
  if (a->slots) {
    SMT_SCRATCH(smt_sparse_entry, entries, a->context, count);
    for (smt_int k = 0; k < count; k++)
      entries[k].value = wrapped(&how, 0, a->slots[k], &entries[k].slot) * smt_get(a->values, k);
    return smt_sparse_new(a->context, smt_periodic_shape(a), entries, count, result);
  }
  SMT_MATRIX(c);
  SMT_TRY(smt_matrix_new(a->context, smt_periodic_shape(a), &c));
  SMT_TRY(
      smt_scatter_box(a->context, wrapped, &how, smt_kernel_of(a), (smt_box){how.axes, c->values}));
  if (how.hermitian && (a->grid.cols > 1 || weight != strang_weight)) smt_make_hermitian(c);
  return smt_give(c, result);
}

static bool has_diagonals(const smt_matrix *a) { return a->kind->persymmetric && a->kind->slot; }

smt_status smt_add_diagonal_sums(smt_matrix *a, smt_complex weight, smt_array sums) {
  smt_int m = a->rows, n = a->cols, p = a->grid.rows;
  SMT_PREFER(SMT_OWN(a, diagonal_sums, a, weight, sums));
  if (smt_is_diagonal(a))
    return smt_add_at(sums, n - 1, weight * smt_fold(SMT_SUM, smt_main_diagonal(a))), SMT_OK;
  if (a->kind == &smt_block_toeplitz_kind && p == a->grid.cols && m == n) {
    for (smt_int k = 0, height = 2 * n - p; k < a->slot_count; k++)
      smt_add_at(sums, n - 1 + k % height - (n - p) - k / height,
                 weight * smt_get(a->values, k) * a->kind->multiplicity(a, k));
    return SMT_OK;
  }
  if (smt_result_kind(SMT_RANGES, a) == &smt_toeplitz_kind) {
    for (smt_int k = 1 - n; k < m; k++)
      smt_add_at(sums, n - 1 + k,
                 weight * (double)(smt_min(m, n + k) - smt_max(0, k)) *
                     smt_at(a, smt_max(0, k), smt_max(0, -k)));
    return SMT_OK;
  }
  SMT_TRY(smt_announce(a->context, "entries", 5e-9 * (double)m * (double)n));
  SMT_ARRAY(columns, a->context, sums.type, m, smt_min(n, 1 + PANEL_ENTRIES / m));
  for (smt_int first = 0; first < n; first += columns.cols) {
    smt_indices cols = {first, 1, smt_min(columns.cols, n - first), NULL};
    SMT_TRY(smt_read_block(a, smt_all(m), cols, columns));
    for (smt_int j = 0; j < cols.count; j++)
      smt_axpy(weight, smt_column(columns, j), smt_slice(sums, n - 1 - first - j, m));
  }
  return SMT_OK;
}

/* The sums along the wrapped diagonals, over the order. */
static smt_status average_diagonals(smt_matrix *a, smt_array mean) {
  smt_int n = a->rows;
  SMT_ARRAY(sums, a->context, mean.type, 2 * n - 1, 1);
  smt_zero(sums);
  SMT_TRY(smt_add_diagonal_sums(a, 1 / (double)n, sums));
  smt_transfer(smt_slice(sums, n - 1, n), mean);
  return smt_axpy(1, smt_slice(sums, 0, n - 1), smt_slice(mean, 1, n - 1)), SMT_OK;
}

smt_status smt_optimal(smt_matrix *a, smt_matrix **result) {
  if (has_diagonals(a)) return wrap_diagonals(a, optimal_weight, result);
  smt_int n = a->rows;
  bool hermitian;
  SMT_TRY(smt_seems_hermitian(a, &hermitian));
  SMT_ARRAY(mean, a->context, smt_as_double(a->type), n, 1);
  SMT_TRY(average_diagonals(a, mean));
  SMT_TRY(smt_matrix_new(a->context, smt_periodic_shape(a), result));
  smt_transfer(mean, (*result)->values);
  if (hermitian) smt_make_hermitian(*result);
  return SMT_OK;
}

smt_status smt_preconditioner(smt_preconditioner_type type, smt_matrix *matrix,
                              smt_matrix **result) {
  SMT_TRY(smt_require_square(matrix));
  if (matrix->kind->periodic) return smt_give(matrix, result);
  if (matrix->rows == 0) return smt_matrix_new(matrix->context, smt_periodic_shape(matrix), result);
  if (type == SMT_STRANG && !has_diagonals(matrix))
    return SMT_FAIL(matrix->context, SMT_BAD_ARGUMENT,
                    "Strang's preconditioner needs a Toeplitz matrix, not a " SMT_SIZE
                    " %s one; \"optimal\" takes any",
                    SMT_SIZE_OF(matrix), matrix->kind->name);
  SMT_MATRIX(a);
  SMT_TRY(
      (type == SMT_OPTIMAL && matrix->kind->composition ? smt_give : smt_with_slots)(matrix, &a));
  SMT_TRY(smt_require_finite(a, "matrix"));
  if (type == SMT_STRANG) return wrap_diagonals(a, strang_weight, result);
  return type == SMT_OPTIMAL ? smt_optimal(a, result) : smt_superoptimal(type, a, result);
}

smt_status smt_optimal_inverse(smt_matrix *a, smt_matrix **result) {
  SMT_MATRIX(optimal);
  SMT_TRY(smt_optimal(a, &optimal));
  return smt_solver_matrix(optimal, a->type, true, result);
}

smt_status smt_optimal_normal_inverse(smt_matrix *a, double least, smt_matrix **result) {
  if (a->rows != a->cols) return SMT_OK;
  SMT_MATRIX(optimal);
  SMT_MATRIX(eigenvalues);
  SMT_TRY(smt_optimal(a, &optimal));
  SMT_TRY(smt_periodic_eigenvalues(optimal, &eigenvalues));
  smt_array values = eigenvalues->values;
  for (smt_int k = 0; k < values.rows; k++)
    smt_put(values, k, 1 / (smt_abs2(smt_get(values, k)) + least * least));
  return smt_periodic_from_eigenvalues(optimal, optimal->type, values, result);
}
