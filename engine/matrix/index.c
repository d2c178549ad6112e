/* Reading and writing entries and submatrices. */
#include "core/threads.h"
#include "matrix/composite.h"

static smt_indices one_index(smt_int index) { return (smt_indices){index, 1, 1, NULL}; }

/* Messages count from 1, as people do. */
static smt_status require_within(const smt_matrix *a, smt_indices indices, smt_int limit,
                                 const char *what) {
  if (indices.count < 0)
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT, "a negative count of indices");
  smt_int stride = indices.list ? 1 : smt_max(1, indices.count - 1); /* a range has two ends */
  for (smt_int k = 0; k < indices.count; k += stride) {
    long double index = indices.list ? (long double)indices.list[k]
                                     : indices.first + (long double)k * (long double)indices.step;
    if (index < 0 || index >= limit)
      return SMT_FAIL(a->context, SMT_OUT_OF_RANGE,
                      "%s %.0Lf is out of range for a " SMT_SIZE " matrix", what, index + 1,
                      SMT_SIZE_OF(a));
  }
  return SMT_OK;
}

static smt_status require_selection(const smt_matrix *a, smt_indices rows, smt_indices cols) {
  SMT_TRY(require_within(a, rows, a->rows, "row"));
  return require_within(a, cols, a->cols, "column");
}

static smt_status require_entry(const smt_matrix *a, smt_int row, smt_int col) {
  if (row >= 0 && row < a->rows && col >= 0 && col < a->cols) return SMT_OK;
  return require_selection(a, one_index(row), one_index(col));
}

static smt_status require_mutable(const smt_matrix *a) {
  if (smt_is_dense(a)) return SMT_OK;
  return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                  "a %s matrix is immutable; full() gives a dense copy that can change",
                  a->kind->name);
}

/* Without slots or parts, a column takes a product. */
static smt_status read_column(smt_matrix *a, smt_indices rows, smt_int col, smt_array out) {
  if (a->kind->slot) {
    for (smt_int i = 0; i < rows.count; i++) smt_put(out, i, smt_at(a, smt_index_at(rows, i), col));
    return SMT_OK;
  }
  SMT_ARRAY(unit, a->context, out.type, a->cols, 1);
  SMT_ARRAY(column, a->context, out.type, a->rows, 1);
  smt_unit(unit, col);
  SMT_TRY(smt_apply(a, false, unit, column));
  for (smt_int i = 0; i < rows.count; i++) smt_put(out, i, smt_get(column, smt_index_at(rows, i)));
  return SMT_OK;
}

static smt_status read_composite(smt_matrix *a, smt_indices rows, smt_indices cols, smt_array out) {
  out = smt_shaped(out, rows.count, cols.count);
  if (!smt_is_single(out.type)) return a->kind->composition->block(a, rows, cols, out);
  SMT_ARRAY(precise, a->context, smt_as_double(out.type), out.rows, out.cols);
  SMT_TRY(a->kind->composition->block(a, rows, cols, precise));
  smt_transfer(precise, out);
  return SMT_OK;
}

enum { COPY_PIECE = 1 << 15 };

typedef struct copy {
  smt_array x, out;
  smt_indices rows;
} copy;

static void copy_piece(const void *job, smt_int index, int thread) {
  const copy *self = job;
  smt_int first = index * COPY_PIECE;
  smt_indices rows = smt_some(self->rows, first, smt_min(COPY_PIECE, self->rows.count - first));
  smt_array out = smt_slice(self->out, first, rows.count);
  (void)thread;
  if (!rows.list && rows.step == 1)
    smt_transfer(smt_slice(self->x, rows.first, rows.count), out);
  else
    smt_pick_rows(self->x, rows, out);
}

void smt_copy_rows(const smt_context *context, smt_array x, smt_indices rows, smt_array out) {
  smt_int pieces = smt_divide_up(rows.count, COPY_PIECE);
  smt_run_tasks(smt_threads_for(context, pieces, (double)rows.count), pieces, copy_piece,
                &(copy){x, out, rows});
}

smt_status smt_read_block(smt_matrix *a, smt_indices rows, smt_indices cols, smt_array out) {
  if (rows.count == 0 || cols.count == 0) return SMT_OK;
  if (a->kind->composition) return read_composite(a, rows, cols, out);
  bool run = smt_is_dense(a) && !rows.list && rows.step == 1;
  for (smt_int j = 0; j < cols.count; j++) {
    smt_array column = smt_slice(out, j * rows.count, rows.count);
    if (run || (smt_is_dense(a) && a->type == out.type))
      smt_copy_rows(a->context, smt_column(smt_entries(a), smt_index_at(cols, j)), rows, column);
    else
      SMT_TRY(read_column(a, rows, smt_index_at(cols, j), column));
    SMT_TRY(smt_report_same(a->context, "entries", (run ? 1 : 20) * (double)rows.count));
  }
  return SMT_OK;
}

smt_status smt_entry(smt_matrix *matrix, smt_int row, smt_int col, smt_scalar *value) {
  SMT_TRY(require_entry(matrix, row, col));
  if (matrix->kind->slot) {
    *value = smt_to_scalar(smt_at(matrix, row, col));
    return SMT_OK;
  }
  SMT_MATRIX(a);
  SMT_TRY(smt_with_known_type(matrix, &a));
  SMT_ARRAY(entry, a->context, a->type, 1, 1);
  SMT_TRY(smt_read_block(a, one_index(row), one_index(col), entry));
  *value = smt_to_scalar(smt_get(entry, 0));
  return SMT_OK;
}

static smt_status sparse_submatrix(smt_matrix *a, smt_shape shape, smt_indices rows,
                                   smt_indices cols, smt_matrix **result) {
  SMT_MATRIX(t);
  SMT_TRY(smt_widen_to(smt_kinds.toeplitz, a, &t));
  SMT_SCRATCH(smt_sparse_entry, entries, a->context, t->values.rows);
  smt_int count = 0;
  for (smt_int k = 0; rows.count > 0 && cols.count > 0 && k < t->values.rows; k++) {
    smt_int distance = t->slots[k] - t->kind->slot(t, rows.first, cols.first);
    smt_int offset = distance / rows.step;
    if (distance % rows.step == 0 && offset < rows.count && -offset < cols.count)
      entries[count++] = (smt_sparse_entry){offset + cols.count - 1, smt_get(t->values, k)};
  }
  return smt_sparse_new(a->context, shape, entries, count, result);
}

/* The first column and the first and last rows reach every diagonal and every antidiagonal. */
static smt_status structured_submatrix(smt_matrix *a, smt_shape shape, smt_indices rows,
                                       smt_indices cols, smt_matrix **result) {
  SMT_MATRIX(part);
  SMT_TRY(smt_matrix_new(a->context, shape, &part));
  for (smt_int j = 0; rows.count > 0 && j < cols.count; j++)
    for (smt_int i = 0; i < rows.count; i += j == 0 ? 1 : smt_max(1, rows.count - 1))
      smt_put(part->values, part->kind->slot(part, i, j),
              smt_at(a, smt_index_at(rows, i), smt_index_at(cols, j)));
  return smt_give(part, result);
}

smt_status smt_submatrix(smt_matrix *matrix, smt_indices rows, smt_indices cols,
                         smt_matrix **result) {
  SMT_TRY(require_selection(matrix, rows, cols));
  if (matrix->kind == smt_kinds.lazy && rows.count > 1 && cols.count > 1)
    return smt_kinds.defer_submatrix(matrix, rows, cols, result);
  SMT_MATRIX(a);
  SMT_TRY(smt_with_known_type(matrix, &a));
  bool ranges = !rows.list && !cols.list && rows.step == cols.step && rows.step != 0;
  const smt_kind *kind = ranges ? smt_result_kind(SMT_RANGES, a) : &smt_dense_kind;
  smt_shape shape = smt_one_level(kind, a->type, rows.count, cols.count);
  if (kind != &smt_dense_kind)
    return (a->slots ? sparse_submatrix : structured_submatrix)(a, shape, rows, cols, result);
  SMT_MATRIX(part);
  SMT_TRY(smt_matrix_new(a->context, shape, &part));
  SMT_TRY(smt_read_block(a, rows, cols, part->values));
  return smt_give(part, result);
}

smt_status smt_gather(smt_matrix *matrix, smt_indices positions, smt_matrix **result) {
  smt_int total;
  if (__builtin_mul_overflow(matrix->rows, matrix->cols, &total)) total = INT64_MAX;
  SMT_TRY(require_within(matrix, positions, total, "index"));
  SMT_MATRIX(a);
  SMT_MATRIX(gathered);
  SMT_TRY(positions.count > matrix->cols ? smt_with_slots(matrix, &a)
                                         : smt_with_known_type(matrix, &a));
  SMT_TRY(smt_dense_new(a->context, a->type, positions.count, 1, &gathered));
  if (smt_is_dense(a)) smt_copy_rows(a->context, a->values, positions, gathered->values);
  for (smt_int k = 0; !smt_is_dense(a) && k < positions.count; k++) {
    smt_int position = smt_index_at(positions, k);
    SMT_TRY(smt_read_block(a, one_index(position % a->rows), one_index(position / a->rows),
                           smt_slice(gathered->values, k, 1)));
  }
  return smt_give(gathered, result);
}

static smt_status refuse_complex(const smt_matrix *a) {
  return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                  "this real " SMT_SIZE " matrix cannot hold a complex value", SMT_SIZE_OF(a));
}

smt_status smt_set_entry(smt_matrix *matrix, smt_int row, smt_int col, smt_scalar value) {
  SMT_TRY(require_mutable(matrix));
  SMT_TRY(require_entry(matrix, row, col));
  if (value.im != 0 && !smt_is_complex(matrix->type)) return refuse_complex(matrix);
  smt_put(matrix->values, row + col * matrix->rows, smt_from_scalar(value));
  return SMT_OK;
}

smt_status smt_assign(smt_matrix *matrix, smt_indices rows, smt_indices cols, smt_matrix *values) {
  SMT_TRY(require_mutable(matrix));
  SMT_TRY(require_selection(matrix, rows, cols));
  bool scalar = smt_is_scalar(values);
  bool turned = smt_is_vector(values) && values->rows == cols.count && values->cols == rows.count;
  if (!scalar && !turned && (values->rows != rows.count || values->cols != cols.count))
    return SMT_FAIL(matrix->context, SMT_SIZE_MISMATCH,
                    "sizes disagree: cannot assign " SMT_SIZE " to " SMT_SIZE, SMT_SIZE_OF(values),
                    rows.count, cols.count);
  SMT_MATRIX(copy); /* the values may be the matrix itself */
  SMT_TRY(smt_full(values, &copy));
  if (smt_is_complex(copy->type) && !smt_is_complex(matrix->type)) return refuse_complex(matrix);
  bool runs = !scalar && !rows.list && rows.step == 1;
  for (smt_int j = 0; runs && rows.count > 0 && j < cols.count; j++)
    smt_transfer(
        smt_slice(copy->values, j * rows.count, rows.count),
        smt_slice(matrix->values, rows.first + smt_index_at(cols, j) * matrix->rows, rows.count));
  for (smt_int j = 0; !runs && rows.count > 0 && j < cols.count; j++)
    for (smt_int i = 0; i < rows.count; i++)
      smt_put(matrix->values, smt_index_at(rows, i) + smt_index_at(cols, j) * matrix->rows,
              smt_get(copy->values, scalar ? 0 : i + j * rows.count));
  return SMT_OK;
}

smt_status smt_make_complex(smt_matrix *matrix) {
  SMT_TRY(require_mutable(matrix));
  if (smt_is_complex(matrix->type)) return SMT_OK;
  if (matrix->borrowed) return refuse_complex(matrix);
  SMT_MATRIX(converted);
  SMT_TRY(smt_convert(matrix, smt_as_complex(matrix->type), &converted));
  smt_array real = matrix->values;
  matrix->values = converted->values;
  matrix->type = converted->type;
  converted->values = real;
  return SMT_OK;
}
