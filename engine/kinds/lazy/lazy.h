/* The expression behind a lazy matrix. Its leaves are in double precision, whatever its type. */
#pragma once

#include "kinds/kinds.h"
#include "matrix/composite.h"

/* `weight` times the matrix, its transpose, its conjugate or its adjoint. */
typedef struct smt_lazy_term {
  smt_complex weight;
  smt_matrix *matrix;
  bool transposed, conjugated;
} smt_lazy_term;

typedef enum smt_form { SMT_SUM_FORM, SMT_PRODUCT_FORM, SMT_SUBMATRIX_FORM } smt_form;

/* A sum of any number of terms, none of them a sum; a product of two; or a submatrix of one. */
typedef struct smt_expression {
  smt_composite summary;
  smt_form form;
  smt_indices rows, cols; /* of a submatrix; it owns their lists */
  int count;
  smt_lazy_term terms[];
} smt_expression;

static inline const smt_expression *smt_expression_of(const smt_matrix *a) {
  return a->kind == &smt_lazy_kind ? a->state : NULL;
}
static inline smt_int smt_term_rows(smt_lazy_term term) {
  return term.transposed ? term.matrix->cols : term.matrix->rows;
}
static inline smt_int smt_term_cols(smt_lazy_term term) {
  return term.transposed ? term.matrix->rows : term.matrix->cols;
}

/* ---- lazy.c. Operands are of any kind. ---- */

/* a + sign b */
smt_status smt_lazy_sum(smt_matrix *a, double sign, smt_matrix *b, smt_matrix **result);
smt_status smt_lazy_product(smt_matrix *a, smt_matrix *b, smt_matrix **result);
smt_status smt_lazy_submatrix(smt_matrix *a, smt_indices rows, smt_indices cols,
                              smt_matrix **result);
/* The term as a matrix of its own kind. */
smt_status smt_evaluate_term(smt_lazy_term term, smt_matrix **result);
/* The same as a lazy matrix. */
smt_status smt_defer_term(smt_lazy_term term, smt_matrix **result);
/* sum += a, where a NULL sum is zero. */
smt_status smt_add_lazily(smt_matrix *a, smt_matrix **sum);
/* An expression of the given terms, just as they are. Only a submatrix has indices. */
smt_status smt_express(smt_shape shape, smt_form form, int count, const smt_lazy_term *terms,
                       const smt_indices *indices, smt_matrix **result);

/* ---- simplify.c ---- */

/* The kind's `unwrap`. */
smt_status smt_simplify(smt_matrix *a, smt_matrix **result);
/* The term that a sum of one term stands for; any other matrix with the weight 1. */
smt_lazy_term smt_sole_term(smt_matrix *a);
bool smt_same_indices(smt_indices a, smt_indices b);
/* Whether no index comes twice. It may say no for a few among very many. */
smt_status smt_are_distinct(smt_context *context, smt_indices indices, smt_int order,
                            bool *distinct);

/* ---- lazy_values.c ---- */

smt_status smt_lazy_apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                          smt_array y);
smt_status smt_lazy_block(smt_matrix *a, smt_indices rows, smt_indices cols, smt_array out);

/* gaps.c: from the inverse of a smooth covariance, a rough one of its principal submatrix. */
smt_status smt_bridge_gaps(smt_matrix *inverse, smt_indices kept, smt_matrix **result);

/* preconditioner.c: the kind's `approximation` and `preconditioner`. */
smt_status smt_lazy_approximation(smt_matrix *a, smt_matrix **result);
smt_status smt_lazy_preconditioner(smt_matrix *a, smt_matrix **result);
