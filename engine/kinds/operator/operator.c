/* Matrices known only through the caller's function for products. */
#include "kinds/kinds.h"

typedef struct callback {
  smt_operator_function function;
  void *user;
} callback;

static smt_status apply_to_column(smt_matrix *a, bool adjoint, smt_array x, smt_array y) {
  const callback *call = a->state;
  SMT_MATRIX(column);
  SMT_MATRIX(returned);
  SMT_MATRIX(image);
  SMT_TRY(smt_dense_from(a->context, x.type, x, &column));
  SMT_TRY(call->function(call->user, adjoint, column, &returned));
  if (!smt_is_vector(returned) || returned->rows * returned->cols != y.rows)
    return SMT_FAIL(a->context, SMT_SIZE_MISMATCH,
                    "the " SMT_SIZE " operator returned a " SMT_SIZE " matrix, not " SMT_INT
                    " entries",
                    SMT_SIZE_OF(a), SMT_SIZE_OF(returned), y.rows);
  SMT_TRY(smt_widen_to(&smt_dense_kind, returned, &image));
  if (smt_is_complex(image->type) && !smt_is_complex(y.type)) {
    a->type = SMT_COMPLEX; /* products and iterations see the change and start again */
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                    "the operator is complex, so a real result will not do");
  }
  smt_transfer(image->values, y);
  return SMT_OK;
}

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  (void)product;
  for (smt_int j = 0; j < x.cols; j++)
    SMT_TRY(apply_to_column(a, adjoint, smt_column(x, j), smt_column(y, j)));
  return SMT_OK;
}

const smt_kind smt_operator_kind = {
    .name = "operator", .mixes_types = true, .opaque = true, .apply = apply};

smt_status smt_operator(smt_context *context, smt_int rows, smt_int cols,
                        smt_operator_function function, void *user, smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_TRY(
      smt_matrix_header(context, smt_one_level(&smt_operator_kind, SMT_DOUBLE, rows, cols), &a));
  SMT_OBJECT(callback, call, context, NULL);
  *call = (callback){function, user};
  a->state = smt_retain(call);
  return smt_give(a, result);
}
