/* The eigenpairs of a Kronecker product, and its singular triplets if it has no shift, are products
 * of those of its factors. So its matrices of vectors are Kronecker products too. */
#include "kinds/kronecker/algorithms.h"

smt_status smt_has_hermitian_levels(const smt_matrix *kronecker, bool *result) {
  smt_levels levels = smt_levels_of(kronecker);
  *result = cimag(smt_parts_of(kronecker)->shift) == 0;
  for (int k = 0; *result && k < levels.count; k++)
    SMT_TRY(smt_is_hermitian(levels.each[k], result));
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

/* inner = kron(outer, inner), where NULL stands for no factor yet. */
static smt_status extend(smt_matrix *outer, smt_matrix **inner) {
  SMT_MATRIX(product);
  SMT_TRY(outer && *inner ? smt_kronecker(outer, *inner, &product) : smt_give(outer, &product));
  smt_replace(inner, product);
  return SMT_OK;
}

smt_status smt_kronecker_decompose(smt_matrix *a, bool singular, smt_int count, bool vectors,
                                   smt_decomposition *all) {
  smt_levels levels = smt_levels_of(a);
  smt_complex shift = smt_parts_of(a)->shift;
  SMT_MATRIX(values);
  for (int k = 0; k < levels.count; k++) {
    SMT_DECOMPOSITION(own);
    SMT_TRY(decompose_level(levels.each[k], singular && shift == 0, count, vectors, &own));
    SMT_TRY(extend(own.values, &values));
    SMT_TRY(extend(own.left, &all->left));
    SMT_TRY(extend(own.right, &all->right));
  }
  if (!values) return SMT_NOT_APPLICABLE;
  SMT_ARRAY(products, a->context, values->type, values->rows, 1);
  SMT_TRY(smt_apply(values, false, (smt_array){SMT_DOUBLE, 1, 1, &(double){1}}, products));
  SMT_TRY(smt_dense_from(a->context, smt_mixed(products.type, smt_type_holding(shift)), products,
                         &all->values));
  for (smt_int i = 0; shift != 0 && i < products.rows; i++)
    smt_add_at(all->values->values, i, shift);
  return SMT_OK;
}

smt_status smt_decompose_form(const smt_problem *problem, bool singular, smt_decomposition *all) {
  smt_matrix *form;
  SMT_TRY(smt_find_kronecker_form(problem, &form));
  bool possible = singular && smt_parts_of(form)->shift == 0;
  if (!possible) SMT_TRY(smt_has_hermitian_levels(form, &possible));
  if (!possible)
    return SMT_FAIL(problem->context, SMT_NOT_APPLICABLE,
                    "a shifted Kronecker product needs Hermitian factors for this");
  SMT_TRY(smt_kronecker_decompose(form, singular, SMT_MAX_DIMENSION, true, all));
  return all->left ? SMT_OK : smt_give(all->right, &all->left);
}

smt_status smt_kronecker_left_singular(const smt_problem *problem, smt_matrix **values,
                                       smt_matrix **u) {
  SMT_DECOMPOSITION(all);
  SMT_TRY(smt_decompose_form(problem, true, &all));
  return smt_give(all.values, values), smt_give(all.left, u);
}
