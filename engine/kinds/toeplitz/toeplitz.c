/* Toeplitz matrices: one slot per diagonal, from the top right corner to the bottom left. */
#include "kinds/kinds.h"

smt_int smt_diagonal_count(const smt_matrix *a) { return a->rows + a->cols - 1; }

double smt_diagonal_length(const smt_matrix *a, smt_int slot) {
  return (double)smt_min(smt_min(a->rows, a->cols), smt_min(slot + 1, a->slot_count - slot));
}

static smt_int slot(const smt_matrix *a, smt_int row, smt_int col) {
  return row - col + a->cols - 1;
}

static smt_int transposed_slot(const smt_matrix *a, smt_int index) {
  return a->slot_count - 1 - index;
}

static smt_status prepare(smt_matrix *a, void **product) {
  smt_diagonals diagonals = smt_diagonals_of(a);
  smt_convolver *convolver = NULL;
  SMT_TRY(smt_toeplitz_convolver(a->context, &diagonals, &convolver));
  *product = convolver;
  return SMT_OK;
}

static smt_status fill(smt_matrix *a, smt_array out) {
  SMT_MATRIX(expanded);
  SMT_TRY(smt_expand(a, &expanded));
  for (smt_int j = 0; j < a->cols; j++)
    smt_transfer(smt_slice(expanded->values, slot(a, 0, j), a->rows), smt_column(out, j));
  return SMT_OK;
}

static smt_status reduce(smt_matrix *a, smt_reduction reduction, smt_array out) {
  SMT_TRY(smt_fold_windows(a->context, reduction, a->values, a->rows, out));
  smt_reverse(out);
  return SMT_OK;
}

/* A column is a run of slots. The best run can be slid until it starts at a stored slot or ends at
 * the last one, so sparse storage needs only its own entries. */
static double sliding_norm1(smt_array t, smt_int rows) {
  long double sum = smt_norm1(smt_slice(t, 0, rows)), best = sum;
  for (smt_int k = rows; k < t.rows; k++) {
    sum += smt_abs(smt_get(t, k)) - smt_abs(smt_get(t, k - rows));
    best = sum > best ? sum : best;
  }
  return (double)best;
}

static smt_status norm1(smt_matrix *a, double *norm) {
  if (!a->slots) return *norm = sliding_norm1(a->values, a->rows), SMT_OK;
  long double sum = 0, best = 0;
  smt_int begin = 0, end = 0, count = a->values.rows;
  for (smt_int k = 0; k < count; k++) {
    smt_int first = smt_min(smt_stored_slot(a, k), a->cols - 1);
    for (; smt_stored_slot(a, begin) < first; begin++) sum -= smt_abs(smt_get(a->values, begin));
    for (; end < count && smt_stored_slot(a, end) < first + a->rows; end++)
      sum += smt_abs(smt_get(a->values, end));
    best = sum > best ? sum : best;
    if (first == a->cols - 1) break;
  }
  *norm = (double)best;
  return SMT_OK;
}

static smt_band band(const smt_matrix *a) {
  smt_diagonals diagonals = smt_diagonals_of(a);
  return smt_find_band(&diagonals);
}

static bool has_embedding(const smt_matrix *a) {
  return a->kind == &smt_toeplitz_kind && (a->context->settings.keep_spectrum || a->product);
}

smt_int smt_embedding_size(const smt_matrix *matrix) {
  if (!has_embedding(matrix) || smt_is_empty(matrix)) return 0;
  return smt_embedding_length(matrix->context, matrix->rows, matrix->cols);
}

smt_status smt_sample_symbol(const smt_matrix *t, smt_array values) {
  SMT_ARRAY(column, t->context, smt_mixed(smt_as_double(t->type), smt_as_real(values.type)),
            values.rows, 1);
  smt_zero(column);
  for (smt_int k = 0; k < t->values.rows; k++)
    smt_put(column, smt_wrap(smt_stored_slot(t, k) - (t->cols - 1), values.rows),
            smt_get(t->values, k));
  return smt_dft(t->context, (smt_grid){values.rows, 1}, column, values);
}

/* The eigenvalues of the circulant embedding, which products no longer need in this order. */
static smt_status embedding_eigenvalues(smt_matrix *a, smt_matrix **result) {
  smt_context *context = a->context;
  if (!has_embedding(a)) return SMT_OK;
  smt_int length = smt_embedding_size(a);
  if (length == 0) return smt_dense_new(context, smt_as_complex(a->type), 0, 1, result);
  SMT_MATRIX(eigenvalues);
  SMT_TRY(smt_dense_new(context, smt_as_complex(a->type), length, 1, &eigenvalues));
  SMT_TRY(smt_sample_symbol(a, eigenvalues->values));
  return smt_give(eigenvalues, result);
}

static const smt_field_spec fields[] = {
    {"t", smt_slots_field, NULL},         {"dim1", NULL, smt_rows}, {"dim2", NULL, smt_cols},
    {"cev", embedding_eigenvalues, NULL}, {NULL, NULL, NULL},
};

const smt_kind smt_toeplitz_kind = {
    .name = "toeplitz",
    .algorithms = &smt_toeplitz_algorithms,
    .fields = fields,
    .persymmetric = true,
    .slot_count = smt_diagonal_count,
    .slot = slot,
    .transposed_slot = transposed_slot,
    .multiplicity = smt_diagonal_length,
    .prepare = prepare,
    .apply = smt_apply_convolver,
    .write_product = smt_gram_product,
    .fill = fill,
    .reduce = reduce,
    .norm1 = norm1,
    .band = band,
};

smt_status smt_stored_toeplitz(smt_matrix *a, smt_type type, smt_matrix **result) {
  SMT_MATRIX(widened);
  SMT_MATRIX(expanded);
  SMT_TRY(smt_widen_to(&smt_toeplitz_kind, a, &widened));
  SMT_TRY(smt_expand(widened, &expanded));
  return smt_with_type(expanded, type, result);
}

smt_status smt_from_edges(const smt_kind *kind, smt_matrix *column, smt_matrix *row,
                          smt_matrix **result) {
  SMT_TRY(smt_require_same_context(column, row));
  SMT_MATRIX(left);
  SMT_MATRIX(across);
  SMT_MATRIX(a);
  SMT_TRY(smt_as_vector(column, "column", &left));
  SMT_TRY(smt_as_vector(row, "row", &across));
  smt_int m = left->slot_count, n = across->slot_count;
  smt_shape shape = smt_one_level(kind, smt_mixed(left->type, across->type), m, n);
  SMT_TRY(smt_matrix_new(column->context, shape, &a));
  if (smt_is_empty(a)) return smt_give(a, result);
  bool top_row = kind->slot(a, 0, n - 1) < kind->slot(a, 0, 0) || (n == 1 && kind->persymmetric);
  smt_int corner = kind->slot(a, top_row ? 0 : m - 1, 0);
  smt_array row_slots = smt_slice(a->values, top_row ? 0 : corner, n);
  smt_transfer(across->values, row_slots);
  if (top_row) smt_reverse(row_slots);
  smt_complex from_row = smt_get(a->values, corner);
  smt_transfer(left->values, smt_slice(a->values, kind->slot(a, 0, 0), m));
  smt_complex from_column = smt_get(a->values, corner);
  if (from_row != from_column && !(isnan(smt_abs(from_row)) && isnan(smt_abs(from_column))))
    smt_warn(a->context,
             "the column and the row disagree on the entry they share; the column wins");
  return smt_give(a, result);
}

static smt_status hermitian_toeplitz(smt_matrix *column, smt_matrix **result) {
  SMT_MATRIX(vector);
  SMT_MATRIX(row);
  SMT_TRY(smt_as_vector(column, "column", &vector));
  SMT_TRY(smt_is_complex(vector->type) ? smt_map(SMT_CONJ, vector, &row) : smt_give(vector, &row));
  if (!smt_is_empty(row) && cimag(smt_get(row->values, 0)) != 0) {
    smt_warn(row->context, "the first entry is not real, so the matrix is not Hermitian");
    smt_put(row->values, 0, smt_get(vector->values, 0));
  }
  return smt_from_edges(&smt_toeplitz_kind, vector, row, result);
}

smt_status smt_toeplitz(smt_matrix *column, smt_matrix *row, smt_matrix **result) {
  if (row) return smt_from_edges(&smt_toeplitz_kind, column, row, result);
  if (smt_result_kind(SMT_RANGES, column) == &smt_toeplitz_kind)
    return smt_widen_to(&smt_toeplitz_kind, column, result);
  return hermitian_toeplitz(column, result);
}

smt_status smt_from_sparse_diagonals(smt_shape shape, const smt_int *diagonals, smt_matrix *values,
                                     smt_matrix **result) {
  smt_context *context = values->context;
  SMT_MATRIX(layout);
  SMT_MATRIX(vector);
  SMT_TRY(smt_matrix_header(context, shape, &layout));
  SMT_TRY(smt_as_vector(values, "values", &vector));
  SMT_SCRATCH(smt_sparse_entry, entries, context, vector->slot_count);
  for (smt_int index = 0; index < vector->slot_count; index++) {
    smt_int k = diagonals[index];
    if (k <= -shape.rows || k >= shape.cols || smt_is_empty(layout))
      return SMT_FAIL(context, SMT_OUT_OF_RANGE, "a " SMT_SIZE " matrix has no diagonal " SMT_INT,
                      shape.rows, shape.cols, k);
    entries[index] = (smt_sparse_entry){shape.kind->slot(layout, smt_max(0, -k), smt_max(0, k)),
                                        smt_get(vector->values, index)};
  }
  return smt_sparse_new(context, shape, entries, vector->slot_count, result);
}

smt_status smt_sparse_toeplitz(smt_int rows, smt_int cols, const smt_int *diagonals,
                               smt_matrix *values, smt_matrix **result) {
  return smt_from_sparse_diagonals(smt_one_level(&smt_toeplitz_kind, values->type, rows, cols),
                                   diagonals, values, result);
}
