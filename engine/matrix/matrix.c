/* The life of a matrix, and what can be read off its header. */
#include "matrix/matrix.h"

static void destroy_matrix(void *object) {
  smt_matrix *a = object;
  if (!a->borrowed) smt_release(a->values.data);
  smt_release(a->slots);
  smt_release(a->state);
  smt_release(a->product);
  smt_release(a->system);
  smt_release(a->simplified);
}

/* Inlined, so that a dense matrix's shape never takes a trip through memory. */
SMT_INLINE smt_status new_header(smt_context *context, smt_shape shape, smt_matrix **result) {
  if (shape.rows < 0 || shape.cols < 0 || smt_max(shape.rows, shape.cols) > SMT_MAX_DIMENSION)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "the size " SMT_SIZE " is %s", shape.rows,
                    shape.cols, shape.rows < 0 || shape.cols < 0 ? "negative" : "too large");
  if ((unsigned)shape.type > SMT_COMPLEX_SINGLE)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "unknown element type %d", (int)shape.type);
  smt_matrix *a = smt_allocate_object(context, sizeof *a, destroy_matrix);
  if (!a) return SMT_NO_MEMORY;
  a->kind = shape.kind, a->context = context, a->type = a->values.type = shape.type;
  a->rows = shape.rows, a->cols = shape.cols, a->grid = shape.grid, a->values.cols = 1;
  if (a->kind->slot_count && !smt_is_empty(a)) a->slot_count = a->kind->slot_count(a);
  return *result = a, SMT_OK;
}

smt_status smt_matrix_header(smt_context *context, smt_shape shape, smt_matrix **result) {
  return new_header(context, shape, result);
}

static smt_status blame_size(smt_context *context, smt_shape shape) {
  return SMT_FAIL(context, SMT_NO_MEMORY, "a " SMT_SIZE " %s matrix: %s", shape.rows, shape.cols,
                  shape.kind->name, context->message);
}

SMT_INLINE smt_status new_matrix(smt_context *context, smt_shape shape, smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_TRY(new_header(context, shape, &a));
  bool dense = smt_is_dense(a);
  if (smt_array_new(context, a->type, dense ? a->rows : a->slot_count, dense ? a->cols : 1,
                    &a->values) != SMT_OK)
    return blame_size(context, shape);
  a->values.rows = a->slot_count, a->values.cols = 1;
  return smt_give(a, result);
}

smt_status smt_matrix_new(smt_context *context, smt_shape shape, smt_matrix **result) {
  return new_matrix(context, shape, result);
}

smt_status smt_dense_new(smt_context *context, smt_type type, smt_int rows, smt_int cols,
                         smt_matrix **result) {
  return new_matrix(context, smt_one_level(&smt_dense_kind, type, rows, cols), result);
}

smt_status smt_matrix_like(const smt_matrix *a, smt_type type, smt_matrix **result) {
  smt_shape shape = smt_shape_of(a);
  shape.type = type;
  SMT_MATRIX(like);
  SMT_TRY(smt_matrix_header(a->context, shape, &like));
  like->slots = smt_retain(a->slots);
  if (smt_array_new(a->context, type, a->values.rows, 1, &like->values) != SMT_OK)
    return blame_size(a->context, shape);
  return smt_give(like, result);
}

void smt_keep(void **cache, void *block) {
  if (!*cache) *cache = smt_retain(block);
}

smt_matrix *smt_matrix_retain(smt_matrix *matrix) { return smt_retain(matrix); }
void smt_matrix_release(smt_matrix *matrix) { smt_release(matrix); }

smt_context *smt_context_of(const smt_matrix *matrix) { return matrix->context; }
smt_int smt_rows(const smt_matrix *matrix) { return matrix->rows; }
smt_int smt_cols(const smt_matrix *matrix) { return matrix->cols; }
smt_type smt_type_of(const smt_matrix *matrix) { return matrix->type; }
bool smt_is_sparse(const smt_matrix *matrix) { return matrix->slots != NULL; }
const char *smt_kind_name(const smt_matrix *matrix) { return matrix->kind->name; }
void *smt_data(smt_matrix *matrix) { return smt_is_dense(matrix) ? matrix->values.data : NULL; }

const char *smt_field_at(const smt_matrix *matrix, int index) {
  const smt_field_spec *field = matrix->kind->fields;
  for (; field && field->name; field++)
    if (index-- == 0) return field->name;
  return NULL;
}

smt_status smt_field(smt_matrix *matrix, int index, smt_matrix **result, smt_int *size) {
  if (!smt_field_at(matrix, index))
    return SMT_FAIL(matrix->context, SMT_OUT_OF_RANGE, "a %s matrix has no field %d",
                    matrix->kind->name, index);
  const smt_field_spec *field = &matrix->kind->fields[index];
  *size = field->size ? field->size(matrix) : -1;
  *result = NULL;
  return field->array ? field->array(matrix, result) : SMT_OK;
}

smt_status smt_slots_field(smt_matrix *a, smt_matrix **result) {
  SMT_MATRIX(expanded);
  SMT_TRY(smt_expand(a, &expanded));
  return smt_dense_from(a->context, a->type, expanded->values, result);
}

smt_status smt_require_square(const smt_matrix *a) {
  if (a->rows == a->cols) return SMT_OK;
  return SMT_FAIL(a->context, SMT_SIZE_MISMATCH, "the matrix must be square, not " SMT_SIZE,
                  SMT_SIZE_OF(a));
}

smt_status smt_require_finite(const smt_matrix *a, const char *role) {
  if (isfinite(smt_entry_size(a))) return SMT_OK;
  return SMT_FAIL(a->context, SMT_NOT_FINITE,
                  "the " SMT_SIZE " %s is not finite: it holds NaN or infinity", SMT_SIZE_OF(a),
                  role);
}

smt_status smt_require_same_context(const smt_matrix *a, const smt_matrix *b) {
  if (a->context == b->context) return SMT_OK;
  return SMT_FAIL(a->context, SMT_BAD_ARGUMENT, "the operands belong to different contexts");
}
