/* The eigenpairs of a Kronecker product, and its singular triplets if it has no shift, are products
 * of those of its factors. */
#include "kinds/kronecker/kronecker.h"

#include "analysis/decomposition.h"
#include "core/sort.h"

typedef struct of_levels {
  int count;
  smt_decomposition each[SMT_MOST_LEVELS];
} of_levels;

static void destroy_levels(void *object) {
  for (int k = 0; k < SMT_MOST_LEVELS; k++)
    smt_release_decomposition(((of_levels *)object)->each + k);
}

smt_status smt_decomposes_by_levels(smt_matrix *a, smt_need need, bool *result) {
  *result = smt_parts_of(a) && !smt_is_empty(a);
  if (!*result) return SMT_OK;
  smt_levels levels = smt_levels_of(a);
  smt_complex shift = smt_parts_of(a)->shift;
  bool square = true, hermitian = cimag(shift) == 0;
  smt_int values = 1;
  for (int k = 0; k < levels.count; k++) {
    square = square && levels.each[k]->rows == levels.each[k]->cols;
    values *= smt_min(levels.each[k]->rows, levels.each[k]->cols);
    if (hermitian) SMT_TRY(smt_is_hermitian(levels.each[k], &hermitian));
  }
  *result = need == SMT_ANY_PAIRS ? square
                                  : hermitian || (need == SMT_TRIPLETS && shift == 0 &&
                                                  values == smt_min(a->rows, a->cols));
  return SMT_OK;
}

/* No factor gives more than `count` of its triplets to the leading ones. */
static smt_status decompose_level(smt_matrix *level, bool singular, smt_int count, bool vectors,
                                  smt_decomposition *own) {
  smt_matrix **left = vectors ? &own->left : NULL, **right = vectors ? &own->right : NULL;
  if (!singular) return smt_eigen(level, &own->values, right);
  if (count < smt_min(level->rows, level->cols) / 8)
    return smt_leading_singular(level, count, NULL, &own->values, left, right);
  return smt_singular(level, &own->values, left, right);
}

static smt_status multiply_values(const of_levels *levels, smt_complex shift, smt_matrix **result) {
  smt_int count = 1;
  for (int k = 0; k < levels->count; k++) count *= levels->each[k].values->rows;
  SMT_TRY(smt_dense_new(levels->each->values->context, SMT_COMPLEX, count, 1, result));
  smt_array all = (*result)->values;
  smt_put(all, 0, 1);
  for (smt_int k = 0, known = 1; k < levels->count; known *= levels->each[k++].values->rows)
    for (smt_int i = levels->each[k].values->rows - 1; i >= 0; i--)
      smt_combine(smt_get(levels->each[k].values->values, i), smt_slice(all, 0, known), 0,
                  smt_slice(all, i * known, known));
  for (smt_int i = 0; i < count; i++) smt_add_at(all, i, shift);
  return SMT_OK;
}

static void write_vector(const of_levels *levels, bool left, smt_int index, smt_complex phase,
                         smt_array out) {
  smt_put(out, 0, phase);
  for (smt_int k = 0, known = 1; k < levels->count; k++) {
    const smt_decomposition *own = levels->each + k;
    smt_array vector = smt_column(smt_entries(left && own->left ? own->left : own->right),
                                  index % own->values->rows);
    for (smt_int i = vector.rows - 1; i >= 0; i--)
      smt_combine(smt_get(vector, i), smt_slice(out, 0, known), 0,
                  smt_slice(out, i * known, known));
    known *= vector.rows, index /= own->values->rows;
  }
}

smt_status smt_decompose_by_levels(smt_matrix *a, smt_ranking ranking, smt_int count, bool vectors,
                                   smt_decomposition *parts) {
  smt_levels levels = smt_levels_of(a);
  smt_complex shift = smt_parts_of(a)->shift;
  SMT_OBJECT(of_levels, found, a->context, destroy_levels);
  found->count = levels.count;
  smt_type value_type = smt_type_holding(shift), vector_type = a->type;
  for (int k = 0; k < levels.count; k++) {
    SMT_TRY(decompose_level(levels.each[k], ranking.singular && shift == 0, count, vectors,
                            found->each + k));
    value_type = smt_mixed(value_type, found->each[k].values->type);
    if (vectors) vector_type = smt_mixed(vector_type, found->each[k].right->type);
  }
  SMT_MATRIX(all);
  SMT_TRY(multiply_values(found, shift, &all));
  SMT_SCRATCH(double, merits, a->context, all->rows);
  SMT_SCRATCH(smt_int, order, a->context, all->rows);
  for (smt_int k = 0; k < all->rows; k++)
    merits[k] = ranking.singular ? smt_abs(smt_get(all->values, k))
                                 : smt_merit(ranking, creal(smt_get(all->values, k)));
  SMT_TRY(smt_sorted_order(a->context, all->rows, merits, true, order));
  SMT_TRY(smt_dense_new(a->context, value_type, count, 1, &parts->values));
  if (vectors) SMT_TRY(smt_dense_new(a->context, vector_type, a->cols, count, &parts->right));
  if (vectors && ranking.singular)
    SMT_TRY(smt_dense_new(a->context, vector_type, a->rows, count, &parts->left));
  for (smt_int j = 0; j < count; j++) {
    smt_complex value = smt_get(all->values, order[j]);
    smt_put(parts->values->values, j, ranking.singular ? smt_abs(value) : value);
    if (!vectors) continue;
    write_vector(found, false, order[j], 1, smt_column(smt_entries(parts->right), j));
    if (parts->left)
      write_vector(found, true, order[j], creal(value) < 0 ? -1 : 1,
                   smt_column(smt_entries(parts->left), j));
    SMT_TRY(smt_report(a->context, "vectors", (double)j / (double)count, 4 * (double)a->rows));
  }
  return SMT_OK;
}
