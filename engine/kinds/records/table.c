/* Which record each kind has. */
#include "kinds/records/record.h"

#include "kinds/reflective/reflective.h"

static smt_status save_dense(smt_matrix *a, smt_record *record) {
  return smt_record_add(record, "values", a);
}

static smt_status load_dense(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  SMT_TRY(smt_get_array(record, "values", -1, &(smt_array){0}));
  return (void)kind, smt_convert(smt_find_part(record, "values"), record->type, result);
}

// clang-format off
static const struct row {
  const char *name;
  const smt_kind *kind;
  smt_saver *save;
  smt_loader *load;
} table[] = {
  {"dense",            &smt_dense_kind,            save_dense,          load_dense},
  {"circulant",        &smt_circulant_kind,        smt_save_edges,      smt_load_edges},
  {"toeplitz",         &smt_toeplitz_kind,         smt_save_edges,      smt_load_edges},
  {"hankel",           &smt_hankel_kind,           smt_save_edges,      smt_load_edges},
  {"diagonal",         &smt_diagonal_kind,         smt_save_diagonal,   smt_load_diagonal},
  {"toeplitz_inverse", &smt_toeplitz_inverse_kind, smt_save_inverse,    smt_load_inverse},
  {"circulant2",       &smt_circulant2_kind,       smt_save_grid,       smt_load_grid},
  {"circulantn",       &smt_circulantn_kind,       smt_save_grid,       smt_load_grid},
  {"toeplitz2",        &smt_toeplitz2_kind,        smt_save_grid,       smt_load_grid},
  {"toeplitzn",        &smt_toeplitzn_kind,        smt_save_grid,       smt_load_grid},
  {"even_reflective",  &smt_cosine_kind.kind,      smt_save_grid,       smt_load_mirrored},
  {"tau",              &smt_tau_kind.kind,         smt_save_grid,       smt_load_mirrored},
  {"reflective",       &smt_reflective_kind,       smt_save_reflective, smt_load_reflective},
  {"block_toeplitz",   &smt_block_toeplitz_kind,   smt_save_blocks,     smt_load_blocks},
  {"block_hankel",     &smt_block_hankel_kind,     smt_save_blocks,     smt_load_blocks},
  {"kronecker",        &smt_kronecker_kind,        smt_save_kronecker,  smt_load_kronecker},
  {"sum",              &smt_lazy_kind,             smt_save_lazy,       smt_load_sum},
  {"product",          NULL,                       NULL,                smt_load_product},
  {"submatrix",        NULL,                       NULL,                smt_load_submatrix},
  {"blocks",           NULL,                       NULL,                smt_load_partition},
};
// clang-format on

smt_status smt_to_record(smt_matrix *a, smt_record **result) {
  for (const struct row *row = table; row < table + SMT_COUNT(table) && !smt_holds_operator(a);
       row++) {
    if (row->kind != a->kind) continue;
    SMT_LOCAL smt_record *record = NULL;
    SMT_TRY(smt_record_new(a->context, row->name, a->type, &record));
    SMT_TRY(row->save(a, record));
    return *result = smt_retain(record), SMT_OK;
  }
  return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                  "the " SMT_SIZE
                  " matrix holds an operator, which has no defining numbers; full() writes it out",
                  SMT_SIZE_OF(a));
}

smt_status smt_from_record(const smt_record *record, smt_matrix **result) {
  for (const struct row *row = table; row < table + SMT_COUNT(table); row++) {
    if (strcmp(row->name, record->kind) != 0) continue;
    SMT_MATRIX(a);
    SMT_TRY(row->load(row->kind, record, &a));
    return smt_with_type(a, smt_mixed(smt_as_double(a->type), record->type), result);
  }
  return SMT_FAIL(record->context, SMT_BAD_ARGUMENT, "smt %s has no kind called %s", SMT_VERSION,
                  record->kind);
}
