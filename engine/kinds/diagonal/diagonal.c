/* Diagonal matrices: one slot for each entry of the diagonal, and one for all the zeros. */
#include "kinds/kinds.h"

static smt_int slot_count(const smt_matrix *a) { return a->rows + (a->rows > 1); }
static smt_int slot(const smt_matrix *a, smt_int row, smt_int col) {
  return row == col ? row : a->rows;
}
static smt_int transposed_slot(const smt_matrix *a, smt_int index) { return (void)a, index; }
static double multiplicity(const smt_matrix *a, smt_int index) {
  return index < a->rows ? 1 : (double)a->rows * (double)(a->rows - 1);
}

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  bool conjugates = adjoint && smt_is_complex(a->type);
  SMT_ARRAY(conjugate, a->context, a->type, conjugates ? a->rows : 0, 1);
  if (conjugates) smt_transfer(smt_main_diagonal(a), conjugate), smt_conjugate(conjugate);
  for (smt_int j = 0; j < x.cols; j++)
    smt_multiply_entries(conjugates ? conjugate : smt_main_diagonal(a), smt_column(x, j),
                         smt_column(y, j));
  return (void)product, SMT_OK;
}

static smt_status fill(smt_matrix *a, smt_array out) {
  smt_zero(out);
  for (smt_int i = 0; i < a->rows; i++) smt_put(out, i + i * a->rows, smt_get(a->values, i));
  return SMT_OK;
}

static smt_status reduce(smt_matrix *a, smt_reduction reduction, smt_array out) {
  SMT_ARRAY(column, a->context, a->type, smt_min(a->rows, 2), 1);
  smt_zero(column);
  for (smt_int j = 0; j < a->cols; j++) {
    smt_put(column, 0, smt_get(a->values, j));
    smt_put(out, j,
            reduction == SMT_VARIANCE ? 2 * smt_fold(reduction, column) / (double)a->rows
                                      : smt_fold(reduction, column));
  }
  return SMT_OK;
}

static smt_status shift(smt_matrix *a, smt_complex value, smt_type type, smt_matrix **result) {
  SMT_TRY(smt_diagonal_from(a->context, type, smt_main_diagonal(a), result));
  for (smt_int i = 0; i < a->rows; i++) smt_add_at((*result)->values, i, value);
  return SMT_OK;
}

static smt_status multiply(smt_matrix *a, smt_matrix *b, smt_matrix **result) {
  return smt_entrywise(SMT_TIMES, a, b, result);
}

static smt_status diagonal_field(smt_matrix *a, smt_matrix **result) {
  return smt_dense_from(a->context, a->type, smt_main_diagonal(a), result);
}

static const smt_field_spec fields[] = {
    {"d", diagonal_field, NULL}, {"dim", NULL, smt_rows}, {NULL, NULL, NULL}};

const smt_kind smt_diagonal_kind = {
    .name = "diagonal",
    .algorithms = &smt_diagonal_algorithms,
    .fields = fields,
    .composes = true,
    .zero_slot = true,
    .slot_count = slot_count,
    .slot = slot,
    .transposed_slot = transposed_slot,
    .multiplicity = multiplicity,
    .apply = apply,

    .shift = shift,
    .multiply = multiply,
    .fill = fill,
    .reduce = reduce,
};

smt_status smt_diagonal_matrix(smt_matrix *entries, smt_matrix **result) {
  if (smt_is_diagonal(entries)) return smt_give(entries, result);
  SMT_MATRIX(vector);
  SMT_TRY(smt_as_vector(entries, "diagonal", &vector));
  return smt_diagonal_from(vector->context, vector->type, vector->values, result);
}
