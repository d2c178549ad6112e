/* A normal matrix has its singular triplets in its eigenpairs: the
 * magnitudes, the vectors, and the vectors times the signs. A real persymmetric matrix is symmetric
 * once its rows are reversed. Any other goes to LAPACK. */
#include "analysis/decomposition.h"

#include "core/lapack.h"
#include "core/sort.h"

void smt_release_decomposition(const smt_decomposition *parts) {
  smt_release(parts->values);
  smt_release(parts->left);
  smt_release(parts->right);
}

smt_status smt_decomposition_new(const smt_matrix *a, smt_int count, int sides,
                                 smt_decomposition *parts) {
  SMT_TRY(smt_dense_new(a->context, SMT_DOUBLE, count, 1, &parts->values));
  if (sides > 0) SMT_TRY(smt_dense_new(a->context, a->type, a->cols, count, &parts->right));
  return sides > 1 ? smt_dense_new(a->context, a->type, a->rows, count, &parts->left) : SMT_OK;
}

static smt_status rounded(smt_matrix *a, smt_type type, smt_matrix **result) {
  return a ? smt_with_type(a, smt_mixed(a->type, smt_as_real(type)), result) : SMT_OK;
}

smt_status smt_give_decomposition(const smt_decomposition *parts, smt_type type,
                                  smt_matrix **values, smt_matrix **left, smt_matrix **right) {
  SMT_DECOMPOSITION(given);
  SMT_TRY(rounded(parts->values, type, &given.values));
  SMT_TRY(rounded(left ? parts->left : NULL, type, &given.left));
  SMT_TRY(rounded(right ? parts->right : NULL, type, &given.right));
  if (!smt_is_finite(given.values->values))
    return SMT_FAIL(given.values->context, SMT_INACCURATE, "the norm of the matrix overflows");
  if (left) smt_give(given.left, left);
  if (right) smt_give(given.right, right);
  return smt_give(given.values, values);
}

static smt_status write_vector(const smt_matrix *a, smt_matrix *vectors, smt_int k,
                               smt_complex phase, smt_array out) {
  if (!vectors) return smt_eigenbasis_of(a)->vector(a, k, phase, out), SMT_OK;
  SMT_TRY(smt_read_block(vectors, smt_all(out.rows), (smt_indices){k, 1, 1, NULL}, out));
  smt_scale(phase, out);
  return SMT_OK;
}

/* The first `count` of `all`, which has no vectors if they are those of the eigenbasis. */
static smt_status select_first(smt_matrix *a, const smt_decomposition *all, smt_ranking ranking,
                               smt_int count, bool vectors, smt_decomposition *parts) {
  smt_array values = all->values->values;
  SMT_SCRATCH(double, keys, a->context, values.rows);
  SMT_SCRATCH(smt_int, order, a->context, values.rows);
  for (smt_int k = 0; k < values.rows; k++)
    keys[k] = smt_sort_key(ranking, ranking.singular ? smt_abs(smt_get(values, k))
                                                     : creal(smt_get(values, k)));
  SMT_TRY(smt_sorted_order(a->context, values.rows, keys, true, order));
  smt_type type = all->right ? smt_mixed(a->type, all->right->type) : a->type;
  SMT_TRY(smt_dense_new(a->context,
                        ranking.singular || smt_eigenbasis_of(a) ? SMT_DOUBLE : values.type, count,
                        1, &parts->values));
  if (vectors) SMT_TRY(smt_dense_new(a->context, type, a->cols, count, &parts->right));
  if (vectors && ranking.singular)
    SMT_TRY(smt_dense_new(a->context, type, a->rows, count, &parts->left));
  for (smt_int j = 0; j < count; j++) {
    smt_complex value = smt_get(values, order[j]);
    smt_put(parts->values->values, j, ranking.singular ? smt_abs(value) : value);
    if (!vectors) continue;
    SMT_TRY(write_vector(a, all->right, order[j], 1, smt_column(smt_entries(parts->right), j)));
    if (parts->left)
      SMT_TRY(write_vector(a, all->left ? all->left : all->right, order[j],
                           value == 0 ? 1 : smt_sign(value),
                           smt_column(smt_entries(parts->left), j)));
    SMT_TRY(smt_report(a->context, "vectors", (double)j / (double)count, 100 * (double)a->rows));
  }
  return SMT_OK;
}

static smt_status by_lapack(smt_matrix *a, bool least, const smt_decomposition *parts) {
  smt_int all = smt_min(a->rows, a->cols), count = parts->values->rows;
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, a->cols));
  SMT_FULL_ARRAY(full, a, a->type);
  SMT_ARRAY(values, a->context, SMT_DOUBLE, all, 1);
  SMT_ARRAY(u, a->context, a->type, a->rows, parts->right ? all : 0);
  SMT_ARRAY(vh, a->context, a->type, u.cols, a->cols);
  SMT_TRY(smt_svd(a->context, full, values.data, parts->right ? u : (smt_array){0}, vh));
  if (parts->right) smt_transpose_array(vh, full), smt_conjugate(full);
  for (smt_int j = 0; j < count; j++) {
    smt_int k = least ? all - 1 - j : j;
    smt_put(parts->values->values, j, smt_get(values, k));
    if (!parts->right) continue;
    smt_transfer(smt_column(u, k), smt_column(smt_entries(parts->left), j));
    smt_transfer(smt_slice(full, k * a->cols, a->cols), smt_column(smt_entries(parts->right), j));
  }
  return SMT_OK;
}

static smt_status by_reversal(smt_matrix *a, smt_ranking ranking, smt_int count, bool vectors,
                              smt_decomposition *parts) {
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, a->cols));
  SMT_DECOMPOSITION(all);
  SMT_TRY(smt_decomposition_new(a, a->rows, 1, &all));
  smt_array reversed = smt_entries(all.right);
  SMT_TRY(smt_read_block(a, smt_all(a->rows), smt_all(a->cols), reversed));
  smt_reverse(reversed);
  SMT_TRY(smt_hermitian_eigen(a->context, reversed, vectors, all.values->values.data));
  SMT_TRY(select_first(a, &all, ranking, count, vectors, parts));
  if (vectors) smt_reverse(smt_entries(parts->left));
  return SMT_OK;
}

smt_status smt_decompose(smt_matrix *a, smt_ranking ranking, smt_int count, bool vectors,
                         smt_decomposition *parts) {
  bool normal = !a->kind->slot || smt_eigenbasis_of(a) || !ranking.singular;
  if (!normal) SMT_TRY(smt_is_hermitian(a, &normal));
  if (!normal && count > 0 && a->kind->persymmetric && a->rows == a->cols &&
      !smt_is_complex(a->type))
    return by_reversal(a, ranking, count, vectors, parts);
  if (count == 0 || !normal) {
    SMT_TRY(smt_decomposition_new(a, count, vectors ? 1 + ranking.singular : 0, parts));
    return count == 0 ? SMT_OK : by_lapack(a, ranking.which == SMT_SMALLEST, parts);
  }
  SMT_DECOMPOSITION(all);
  SMT_TRY(smt_eigenbasis_of(a) ? smt_eigenbasis_of(a)->values(a, &all.values)
          : !a->kind->slot
              ? SMT_OWN(a, decompose, a, ranking.singular,
                        ranking.which == SMT_SMALLEST ? SMT_MAX_DIMENSION : count, vectors, &all)
              : smt_eigen(a, &all.values, vectors ? &all.right : NULL));
  return select_first(a, &all, ranking, count, vectors, parts);
}

smt_status smt_decomposes(smt_matrix *a, bool singular, bool quickly, bool *result) {
  *result = false;
  return smt_algorithms_of(a)->decomposes && !smt_is_empty(a)
             ? SMT_OWN(a, decomposes, a, singular, quickly, result)
             : SMT_OK;
}
