/* The records of a sum, a product and a submatrix. Each lists its terms, with their weights and
 * their turns. A matrix of blocks is never seen alone, so a record has it as the lazy matrix whose
 * one term it is. */
#include "kinds/records/record.h"

#include "kinds/lazy/lazy.h"
#include "kinds/partitioned/partitioned.h"

static const char *const index_names[][2] = {{"rows", "row_range"}, {"cols", "col_range"}};

static smt_matrix *sole_partition(const smt_matrix *a) {
  const smt_expression *self = smt_expression_of(a);
  if (!self || self->form != SMT_SUM_FORM || self->count != 1) return NULL;
  smt_lazy_term term = self->terms[0];
  return term.matrix->kind == &smt_partitioned_kind && term.weight == 1 && !term.transposed &&
                 !term.conjugated
             ? term.matrix
             : NULL;
}

static void rename_record(smt_record *record, const char *kind) {
  memcpy(record->kind, kind, strlen(kind) + 1);
}

/* Counted from 1. A range is its first index, its step and its length. */
static smt_status save_indices(smt_record *record, const char *const *names, smt_indices indices) {
  if (!indices.list)
    return smt_put_integers(
        record, names[1], 3,
        (smt_int[]){indices.first + 1, indices.count > 1 ? indices.step : 1, indices.count});
  SMT_TRY(smt_put_integers(record, names[0], indices.count, indices.list));
  return smt_add_constant(1, smt_find_part(record, names[0])->values), SMT_OK;
}

smt_status smt_save_lazy(smt_matrix *a, smt_record *record) {
  const smt_expression *self = a->state;
  if (sole_partition(a))
    return rename_record(record, "blocks"), smt_save_partition(sole_partition(a), record);
  SMT_ARRAY(weights, a->context, smt_as_double(a->type), self->count, 1);
  SMT_ARRAY(turns, a->context, SMT_DOUBLE, self->count, 2);
  for (int k = 0; k < self->count; k++) {
    smt_lazy_term term = self->terms[k];
    SMT_MATRIX(part);
    SMT_TRY((term.matrix->kind == &smt_partitioned_kind ? smt_lazy : smt_give)(term.matrix, &part));
    SMT_TRY(smt_put_numbered(record, k, part));
    smt_put(weights, k, term.weight), smt_put(turns, k, term.transposed),
        smt_put(turns, self->count + k, term.conjugated);
  }
  SMT_TRY(smt_put_array(record, "weights", weights));
  SMT_TRY(smt_put_array(record, "transposed", smt_column(turns, 0)));
  SMT_TRY(smt_put_array(record, "conjugated", smt_column(turns, 1)));
  if (self->form == SMT_PRODUCT_FORM) rename_record(record, "product");
  if (self->form != SMT_SUBMATRIX_FORM) return SMT_OK;
  rename_record(record, "submatrix");
  SMT_TRY(save_indices(record, index_names[0], self->rows));
  return save_indices(record, index_names[1], self->cols);
}

/* `list` becomes a block to release. */
static smt_status load_indices(const smt_record *record, const char *const *names, smt_int order,
                               smt_int **list, smt_indices *indices) {
  smt_int range[3];
  if (smt_find_part(record, names[1])) {
    SMT_TRY(smt_get_integers(record, names[1], 3, -SMT_MAX_DIMENSION, SMT_MAX_DIMENSION, range));
    *indices = (smt_indices){range[0] - 1, range[1], range[2], NULL};
    smt_int span = 0;
    bool fits = range[2] == 0 || (range[2] > 0 && range[0] >= 1 && range[0] <= order &&
                                  !__builtin_mul_overflow(range[1], range[2] - 1, &span) &&
                                  span > -range[0] && span <= order - range[0]);
    return fits ? SMT_OK : smt_fail_part(record, names[1], "has a number out of range");
  }
  smt_array given;
  SMT_TRY(smt_get_array(record, names[0], -1, &given));
  if (!(*list = smt_allocate(record->context, given.rows, sizeof **list))) return SMT_NO_MEMORY;
  SMT_TRY(smt_get_integers(record, names[0], given.rows, 1, order, *list));
  for (smt_int k = 0; k < given.rows; k++) (*list)[k]--;
  return *indices = (smt_indices){.count = given.rows, .list = *list}, SMT_OK;
}

/* The record goes on holding their matrices. */
static smt_status load_terms(const smt_record *record, smt_form form, smt_array weights,
                             smt_lazy_term *terms) {
  SMT_SCRATCH(smt_int, turns, record->context, 2 * weights.rows);
  SMT_TRY(smt_get_integers(record, "transposed", weights.rows, 0, 1, turns));
  SMT_TRY(smt_get_integers(record, "conjugated", weights.rows, 0, 1, turns + weights.rows));
  for (smt_int k = 0; k < weights.rows; k++) {
    smt_matrix *part = smt_find_numbered(record, k);
    if (!part)
      return smt_fail_part(record, "weights", "has more entries than there are terms"),
             SMT_BAD_ARGUMENT;
    smt_matrix *blocks = sole_partition(part);
    if (blocks) part = blocks;
    terms[k] = (smt_lazy_term){smt_get(weights, k), part, turns[k], turns[weights.rows + k]};
    bool nests = form == SMT_SUM_FORM && smt_expression_of(part) &&
                 smt_expression_of(part)->form == SMT_SUM_FORM;
    bool fits =
        k == 0 || (form == SMT_SUM_FORM ? smt_term_rows(terms[k]) == smt_term_rows(*terms) &&
                                              smt_term_cols(terms[k]) == smt_term_cols(*terms)
                                        : smt_term_rows(terms[k]) == smt_term_cols(*terms));
    if (nests || !fits ||
        smt_mixed(part->type, smt_as_double(record->type)) != smt_as_double(record->type))
      return SMT_FAIL(record->context, SMT_BAD_ARGUMENT,
                      "term " SMT_INT " of a %s has the wrong size, kind or type", k + 1,
                      record->kind);
  }
  return SMT_OK;
}

/* `count` is that of the terms, or -1 for any. */
static smt_status load(smt_form form, smt_int count, const smt_record *record,
                       smt_matrix **result) {
  smt_array weights;
  SMT_TRY(smt_get_array(record, "weights", count, &weights));
  if (weights.rows < 1 || weights.rows > SMT_MOST_LEAVES)
    return smt_fail_part(record, "weights", "has the wrong size");
  SMT_SCRATCH(smt_lazy_term, terms, record->context, weights.rows);
  SMT_TRY(load_terms(record, form, weights, terms));
  smt_shape shape = {.type = record->type,
                     .rows = smt_term_rows(*terms),
                     .cols = smt_term_cols(terms[weights.rows - 1])};
  if (form != SMT_SUBMATRIX_FORM)
    return smt_express(shape, form, (int)weights.rows, terms, NULL, result);
  SMT_LOCAL smt_int *rows = NULL;
  SMT_LOCAL smt_int *cols = NULL;
  smt_indices indices[2];
  SMT_TRY(load_indices(record, index_names[0], shape.rows, &rows, indices));
  SMT_TRY(load_indices(record, index_names[1], shape.cols, &cols, indices + 1));
  shape.rows = indices[0].count, shape.cols = indices[1].count;
  return smt_express(shape, form, 1, terms, indices, result);
}

smt_status smt_load_sum(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  return (void)kind, load(SMT_SUM_FORM, -1, record, result);
}
smt_status smt_load_product(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  return (void)kind, load(SMT_PRODUCT_FORM, 2, record, result);
}
smt_status smt_load_submatrix(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  return (void)kind, load(SMT_SUBMATRIX_FORM, 1, record, result);
}
