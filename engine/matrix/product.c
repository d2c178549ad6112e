/* Matrix products of any two kinds and element types. */

#include "matrix/composite.h"

smt_status smt_apply_convolver(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                               smt_array y) {
  return (void)a, smt_convolve(product, adjoint, x, y);
}

static smt_status find_product(smt_matrix *a, bool keep, void **product) {
  if (a->product || !a->kind->prepare) {
    *product = smt_retain(a->product);
    return SMT_OK;
  }
  SMT_TRY(a->kind->prepare(a, product));
  if (keep) smt_keep(&a->product, *product);
  return SMT_OK;
}

smt_status smt_prepare_product(smt_matrix *matrix) {
  if (smt_is_empty(matrix)) return SMT_OK;
  SMT_MATRIX(mirrored);
  if (matrix->kind->mirror) SMT_TRY(matrix->kind->mirror(matrix, &mirrored));
  SMT_LOCAL void *product = NULL;
  return find_product(mirrored ? mirrored : matrix, true, &product);
}

/* A real matrix takes the real and imaginary parts as separate columns, at half the cost of a
 * complex copy of itself, and keeps its caches. */
static smt_status apply_to_parts(smt_matrix *a, bool adjoint, smt_array x, smt_array y) {
  SMT_ARRAY(x_parts, a->context, a->type, x.rows, 2 * x.cols);
  SMT_ARRAY(y_parts, a->context, a->type, y.rows, 2 * y.cols);
  smt_split_parts(x, x_parts);
  SMT_TRY(smt_apply(a, adjoint, x_parts, y_parts));
  smt_join_parts(y_parts, y);
  return SMT_OK;
}

static smt_status apply_converted(smt_matrix *a, bool adjoint, smt_array x, smt_array y) {
  SMT_ARRAY(x_converted, a->context, a->type, x.rows, x.cols);
  smt_transfer(x, x_converted);
  if (y.type == a->type) return smt_apply(a, adjoint, x_converted, y);
  SMT_ARRAY(y_converted, a->context, a->type, y.rows, y.cols);
  SMT_TRY(smt_apply(a, adjoint, x_converted, y_converted));
  smt_transfer(y_converted, y);
  return SMT_OK;
}

smt_status smt_apply(smt_matrix *a, bool adjoint, smt_array x, smt_array y) {
  if (smt_length(y) == 0 || x.rows == 0) {
    smt_zero(y);
    return SMT_OK;
  }
  if (!a->kind->mixes_types && (x.type != a->type || y.type != a->type)) {
    bool parts = smt_is_complex(x.type) && !smt_is_complex(a->type);
    return (parts ? apply_to_parts : apply_converted)(a, adjoint, x, y);
  }
  SMT_LOCAL void *product = NULL;
  SMT_TRY(find_product(a, a->context->settings.keep_spectrum || a->kind->periodic, &product));
  return a->kind->apply(a, product, adjoint, x, y);
}

/* X B is the adjoint of B^H X^H. */
static smt_status dense_times_structured(smt_matrix *x, smt_matrix *b, smt_array out) {
  SMT_MATRIX(x_adjoint);
  SMT_TRY(smt_transpose(x, true, &x_adjoint));
  SMT_ARRAY(turned, x->context, out.type, out.cols, out.rows);
  SMT_TRY(smt_apply(b, true, smt_entries(x_adjoint), turned));
  smt_conjugate(turned);
  smt_transpose_array(turned, out);
  return SMT_OK;
}

static smt_status write_product(smt_matrix *left, smt_matrix *right, smt_array out) {
  if (smt_is_dense(left) && !smt_is_dense(right)) return dense_times_structured(left, right, out);
  if (left->kind->write_product) SMT_PREFER(left->kind->write_product(left, right, out));
  if (smt_is_dense(right)) return smt_apply(left, false, smt_entries(right), out);
  SMT_MATRIX(columns);
  SMT_TRY(smt_widen_to(&smt_dense_kind, right, &columns));
  return smt_apply(left, false, smt_entries(columns), out);
}

static smt_status require_conformable(const smt_matrix *left, const smt_matrix *right) {
  SMT_TRY(smt_require_same_context(left, right));
  if (left->cols == right->rows) return SMT_OK;
  return SMT_FAIL(left->context, SMT_SIZE_MISMATCH,
                  "sizes disagree: cannot multiply " SMT_SIZE " by " SMT_SIZE, SMT_SIZE_OF(left),
                  SMT_SIZE_OF(right));
}

static smt_status dense_product(smt_matrix *left, smt_matrix *right, smt_matrix **result) {
  SMT_MATRIX(product);
  smt_type type = smt_mixed(left->type, right->type);
  SMT_TRY(smt_dense_new(left->context, type, left->rows, right->cols, &product));
  smt_status status = write_product(left, right, smt_entries(product));
  if (status != SMT_OK && type != smt_mixed(left->type, right->type)) /* an operator changed type */
    return dense_product(left, right, result);
  return status == SMT_OK ? smt_give(product, result) : status;
}

smt_status smt_multiply(smt_matrix *left, smt_matrix *right, smt_matrix **result) {
  if (smt_is_scalar(left) || smt_is_scalar(right))
    return smt_entrywise(SMT_TIMES, left, right, result);
  SMT_TRY(require_conformable(left, right));
  if (smt_is_dense(right) && left->rows != right->cols) return dense_product(left, right, result);
  SMT_MATRIX(composed);
  SMT_TRY(smt_composed_product(left, right, &composed));
  if (composed) return smt_give(composed, result);
  bool hermitian;
  SMT_TRY(smt_has_hermitian_product(left, right, &hermitian));
  SMT_TRY((smt_product_kind(left, right)->periodic ? left->kind->multiply
                                                   : dense_product)(left, right, result));
  if (hermitian) smt_make_hermitian(*result);
  return SMT_OK;
}

static bool overlap(smt_array a, smt_array b) {
  uintptr_t first = (uintptr_t)a.data, second = (uintptr_t)b.data;
  return first < second + smt_bytes(b) && second < first + smt_bytes(a);
}

smt_status smt_multiply_into(smt_matrix *left, smt_matrix *right, smt_matrix *out) {
  static const char *const types[] = {"real double", "complex double", "real single",
                                      "complex single"};
  SMT_TRY(require_conformable(left, right));
  smt_type type = smt_mixed(left->type, right->type);
  if (!smt_is_dense(out) || out->rows != left->rows || out->cols != right->cols ||
      out->type != type)
    return SMT_FAIL(
        left->context, SMT_SIZE_MISMATCH,
        "the output must be a " SMT_SIZE " dense %s matrix, not a " SMT_SIZE " %s %s one",
        left->rows, right->cols, types[type], SMT_SIZE_OF(out), out->kind->name, types[out->type]);
  if (overlap(out->values, left->values) || overlap(out->values, right->values))
    return SMT_FAIL(left->context, SMT_BAD_ARGUMENT, "the output must not be one of the operands");
  bool hermitian;
  SMT_TRY(smt_has_hermitian_product(left, right, &hermitian));
  SMT_TRY(write_product(left, right, smt_entries(out)));
  if (hermitian) smt_make_hermitian(out);
  return SMT_OK;
}

smt_status smt_dot_product(smt_matrix *left, smt_matrix *right, smt_scalar *product) {
  bool vectors = smt_is_vector(left) && smt_is_vector(right);
  if (vectors ? left->rows * left->cols != right->rows * right->cols
              : left->rows != right->rows || left->cols != right->cols)
    return SMT_FAIL(left->context, SMT_SIZE_MISMATCH, "sizes disagree: " SMT_SIZE " and " SMT_SIZE,
                    SMT_SIZE_OF(left), SMT_SIZE_OF(right));
  SMT_MATRIX(dense_left);
  SMT_MATRIX(dense_right);
  SMT_MATRIX(x);
  SMT_MATRIX(y);
  SMT_TRY(smt_widen_to(&smt_dense_kind, left, &dense_left));
  SMT_TRY(smt_widen_to(&smt_dense_kind, right, &dense_right));
  SMT_TRY(smt_with_type(dense_left, smt_mixed(left->type, right->type), &x));
  SMT_TRY(smt_with_type(dense_right, x->type, &y));
  *product = smt_to_scalar(smt_dot(x->values, y->values));
  return SMT_OK;
}
