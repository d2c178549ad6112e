#include "kinds/circulant/periodic.h"

smt_int smt_periodic_slot(const smt_matrix *a, smt_int row, smt_int col) {
  if (a->grid.cols == 1) return row >= col ? row - col : row - col + a->rows;
  smt_axes axes = smt_axes_of(a->grid);
  return smt_wrapped_difference(&axes, row, col);
}

smt_int smt_periodic_transposed_slot(const smt_matrix *a, smt_int slot) {
  return smt_periodic_slot(a, 0, slot);
}

double smt_periodic_multiplicity(const smt_matrix *a, smt_int slot) {
  return (void)slot, (double)a->rows;
}

smt_status smt_periodic_spectrum(smt_matrix *a, smt_convolver **result) {
  SMT_MATRIX(expanded);
  if (!a->state) {
    SMT_TRY(smt_expand(a, &expanded));
    SMT_LOCAL smt_convolver *spectrum = NULL;
    SMT_TRY(smt_periodic_convolver(a->context, a->grid, expanded->values, &spectrum));
    smt_keep(&a->state, spectrum);
  }
  *result = smt_retain(a->state);
  return SMT_OK;
}

smt_status smt_periodic_prepare(smt_matrix *a, void **product) {
  smt_convolver *spectrum = NULL;
  SMT_TRY(smt_periodic_spectrum(a, &spectrum));
  *product = spectrum;
  return SMT_OK;
}

smt_status smt_periodic_reduce(smt_matrix *a, smt_reduction reduction, smt_array out) {
  smt_fill(out, smt_fold(reduction, a->values));
  return SMT_OK;
}

smt_status smt_periodic_norm1(smt_matrix *a, double *norm) {
  *norm = smt_norm1(a->values);
  return SMT_OK;
}

smt_status smt_periodic_eigenvalues(smt_matrix *a, smt_matrix **result) {
  SMT_MATRIX(expanded);
  SMT_MATRIX(precise);
  SMT_MATRIX(eigenvalues);
  SMT_TRY(smt_expand(a, &expanded));
  SMT_TRY(smt_with_type(expanded, smt_as_double(a->type), &precise));
  SMT_TRY(smt_dense_new(a->context, SMT_COMPLEX, a->rows, 1, &eigenvalues));
  SMT_TRY(smt_dft(a->context, a->grid, precise->values, eigenvalues->values));
  return smt_give(eigenvalues, result);
}

smt_status smt_eigenvalues_field(smt_matrix *a, smt_matrix **result) {
  SMT_MATRIX(eigenvalues);
  SMT_TRY(smt_periodic_eigenvalues(a, &eigenvalues));
  return smt_with_type(eigenvalues, smt_as_complex(a->type), result);
}

smt_status smt_periodic_from_eigenvalues(const smt_matrix *a, smt_type type, smt_array eigenvalues,
                                         smt_matrix **result) {
  SMT_ARRAY(column, a->context, smt_as_double(type), a->rows, 1);
  SMT_TRY(smt_inverse_dft(a->context, a->grid, eigenvalues, column));
  bool hermitian = true;
  for (smt_int k = 0; hermitian && k < a->rows; k++)
    hermitian = cimag(smt_get(eigenvalues, k)) == 0;

  SMT_MATRIX(precise);
  smt_shape shape = smt_shape_of(a);
  shape.type = column.type;
  SMT_TRY(smt_matrix_new(a->context, shape, &precise));
  smt_transfer(column, precise->values);
  if (hermitian) smt_make_hermitian(precise);
  return smt_with_type(precise, type, result);
}

static smt_status sparse_product(const smt_matrix *a, const smt_matrix *b, smt_matrix **result) {
  smt_int in_a = a->values.rows, in_b = b->values.rows;
  SMT_SCRATCH(smt_sparse_entry, entries, a->context, in_a * in_b);
  for (smt_int i = 0; i < in_a; i++)
    for (smt_int j = 0; j < in_b; j++)
      entries[i * in_b + j] = (smt_sparse_entry){(a->slots[i] + b->slots[j]) % a->rows,
                                                 smt_get(a->values, i) * smt_get(b->values, j)};
  smt_shape shape = smt_shape_of(a);
  shape.type = smt_mixed(a->type, b->type);
  return smt_sparse_new(a->context, shape, entries, in_a * in_b, result);
}

smt_status smt_periodic_product(smt_matrix *a, smt_matrix *b, smt_matrix **result) {
  bool sparse = a->slots && b->slots;
  double pairs = (double)a->values.rows * (double)b->values.rows;
  if (sparse && pairs <= fmax(1e5, (double)a->rows)) {
    SMT_TRY(smt_require_memory(a->context, pairs * sizeof(smt_sparse_entry)));
    SMT_TRY(smt_report(a->context, "product", 0, 100 * pairs));
    return sparse_product(a, b, result);
  }
  SMT_MATRIX(column);
  SMT_MATRIX(product);
  SMT_TRY(smt_expand(b, &column));
  SMT_TRY(smt_matrix_like(column, smt_mixed(a->type, b->type), &product));
  SMT_TRY(smt_apply(a, false, column->values, product->values));
  return sparse ? smt_sparse(product, result) : smt_give(product, result);
}
