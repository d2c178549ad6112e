/* Circulant matrices: periodic with one level, and a special case of Toeplitz. */
#include "kinds/circulant/periodic.h"

static smt_status widen_sparse(const smt_matrix *a, smt_shape shape, smt_matrix **result) {
  SMT_SCRATCH(smt_sparse_entry, entries, a->context, 2 * a->values.rows);
  smt_int count = 0;
  for (smt_int k = 0; k < a->values.rows; k++) {
    entries[count++] = (smt_sparse_entry){a->slots[k] + a->rows - 1, smt_get(a->values, k)};
    if (a->slots[k] > 0)
      entries[count++] = (smt_sparse_entry){a->slots[k] - 1, smt_get(a->values, k)};
  }
  return smt_sparse_new(a->context, shape, entries, count, result);
}

static smt_status widen(smt_matrix *a, smt_matrix **result) {
  smt_int n = a->rows;
  smt_shape shape = smt_one_level(&smt_toeplitz_kind, a->type, n, n);
  if (a->slots) return widen_sparse(a, shape, result);
  SMT_TRY(smt_matrix_new(a->context, shape, result));
  if (n == 0) return SMT_OK;
  smt_transfer(smt_slice(a->values, 1, n - 1), (*result)->values);
  smt_transfer(a->values, smt_slice((*result)->values, n - 1, n));
  return SMT_OK;
}

/* Every other order, and a short or sparse column, multiplies faster as a Toeplitz matrix. */
static smt_status prepare(smt_matrix *a, void **product) {
  if (!a->slots && smt_is_fused_length(a->rows) &&
      !smt_prefers_direct_sum(a->values, a->rows, a->rows))
    return smt_periodic_prepare(a, product);
  SMT_MATRIX(toeplitz);
  SMT_TRY(widen(a, &toeplitz));
  return smt_toeplitz_kind.prepare(toeplitz, product);
}

static smt_status fill(smt_matrix *a, smt_array out) {
  SMT_MATRIX(toeplitz);
  SMT_TRY(widen(a, &toeplitz));
  return smt_toeplitz_kind.fill(toeplitz, out);
}

static const smt_field_spec fields[] = {
    {"c", smt_slots_field, NULL},
    {"dim", NULL, smt_rows},
    {"ev", smt_eigenvalues_field, NULL},
    {NULL, NULL, NULL},
};

const smt_kind smt_circulant_kind = {
    .name = "circulant",
    .algorithms = &smt_circulant_algorithms,
    .fields = fields,
    .persymmetric = true,
    .periodic = true,
    .slot_count = smt_rows,
    .slot = smt_periodic_slot,
    .transposed_slot = smt_periodic_transposed_slot,
    .multiplicity = smt_periodic_multiplicity,
    .prepare = prepare,
    .apply = smt_apply_convolver,
    .multiply = smt_periodic_product,
    .widen = widen,
    .fill = fill,
    .reduce = smt_periodic_reduce,
    .norm1 = smt_periodic_norm1,
};

smt_status smt_circulant(smt_matrix *column, smt_matrix **result) {
  if (column->kind == &smt_circulant_kind) return smt_give(column, result);
  SMT_MATRIX(vector);
  SMT_TRY(smt_as_vector(column, "column", &vector));
  smt_int n = vector->slot_count;
  SMT_TRY(smt_matrix_new(column->context, smt_one_level(&smt_circulant_kind, vector->type, n, n),
                         result));
  smt_transfer(vector->values, (*result)->values);
  return SMT_OK;
}

smt_status smt_sparse_circulant(smt_int order, const smt_int *diagonals, smt_matrix *values,
                                smt_matrix **result) {
  return smt_from_sparse_diagonals(smt_one_level(&smt_circulant_kind, values->type, order, order),
                                   diagonals, values, result);
}
