/* Evenly spaced numbers, joins, flips and triangles. */
#include "entries/entries.h"
#include "matrix/composite.h"

typedef struct ramp {
  double low, high;
  smt_int count, stride;
  double *values;
} ramp;

/* Each half counts from its own end, so that both ends are exact. */
static SMT_SIMD void ramp_run(const void *argument, smt_int first, smt_int count) {
  ramp self = *(const ramp *)argument;
  double steps = (double)smt_max(1, self.count - 1), half = floor((double)self.count / 2),
         span = self.high - self.low,
         step = isfinite(span) ? span / steps : self.high / steps - self.low / steps;
  for (int k = 0; k < (int)count; k++) {
    double i = (double)first + k;
    self.values[(first + k) * self.stride] =
        i < half ? self.low + i * step : self.high - (steps - i) * step;
  }
  if (first == 0) self.values[0] = self.low;
  if (first + count == self.count) self.values[(self.count - 1) * self.stride] = self.high;
}

smt_status smt_linspace(smt_context *context, smt_scalar first, smt_scalar last, smt_int count,
                        smt_matrix **result) {
  int parts = first.im == 0 && last.im == 0 ? 1 : 2;
  SMT_MATRIX(a);
  SMT_TRY(smt_dense_new(context, parts == 1 ? SMT_DOUBLE : SMT_COMPLEX, count, 1, &a));
  double *values = a->values.data;
  SMT_TRY(
      smt_for_runs(context, count, 1, ramp_run, &(ramp){first.re, last.re, count, parts, values}));
  if (parts == 2)
    SMT_TRY(smt_for_runs(context, count, 1, ramp_run,
                         &(ramp){first.im, last.im, count, parts, values + 1}));
  return smt_give(a, result);
}

static smt_int size_along(const smt_matrix *a, int dimension) {
  return dimension == 1 ? a->rows : a->cols;
}

typedef struct held_parts {
  smt_int count;
  smt_matrix *each[];
} held_parts;

static void destroy_parts(void *object) {
  for (smt_int k = 0; k < ((held_parts *)object)->count; k++)
    smt_release(((held_parts *)object)->each[k]);
}

static smt_status measure_join(int dimension, const held_parts *parts, smt_shape *shape) {
  const smt_matrix *model = parts->each[0];
  for (smt_int k = 0; k < parts->count && smt_is_empty(model); k++)
    if (!smt_is_empty(parts->each[k])) model = parts->each[k];
  smt_int across = size_along(model, 3 - dimension), length = 0;
  smt_type type = model->type;
  for (smt_int k = 0; k < parts->count; k++) {
    const smt_matrix *part = parts->each[k];
    SMT_TRY(smt_require_same_context(model, part));
    if (size_along(part, 3 - dimension) == across)
      length = smt_min(length + size_along(part, dimension), 2 * SMT_MAX_DIMENSION),
      type = smt_mixed(type, part->type);
    else if (!smt_is_empty(part))
      return SMT_FAIL(model->context, SMT_SIZE_MISMATCH,
                      "sizes disagree: part " SMT_INT " is " SMT_SIZE ", but must have " SMT_INT
                      " %s",
                      k + 1, SMT_SIZE_OF(part), across, dimension == 1 ? "columns" : "rows");
  }
  *shape = smt_one_level(&smt_dense_kind, type, dimension == 1 ? length : across,
                         dimension == 1 ? across : length);
  return SMT_OK;
}

smt_status smt_concatenate(int dimension, smt_int count, smt_matrix *const *given,
                           smt_matrix **result) {
  if (count < 1) return SMT_BAD_ARGUMENT;
  smt_context *context = given[0]->context;
  if (dimension != 1 && dimension != 2)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "the dimension must be 1 or 2, not %d", dimension);
  SMT_LOCAL held_parts *parts =
      smt_allocate_object(context, sizeof *parts + (size_t)count * sizeof(void *), destroy_parts);
  if (!parts) return SMT_NO_MEMORY;
  for (; parts->count < count; parts->count++)
    parts->each[parts->count] = smt_retain(given[parts->count]);
  for (smt_int k = 0; k < count; k++) { /* a callback may run meanwhile */
    SMT_MATRIX(dense);
    SMT_TRY(smt_widen_to(&smt_dense_kind, parts->each[k], &dense));
    smt_release(parts->each[k]);
    parts->each[k] = smt_retain(dense);
  }
  smt_shape shape;
  SMT_TRY(measure_join(dimension, parts, &shape));
  SMT_TRY(smt_matrix_new(context, shape, result));
  for (smt_int k = 0, start = 0; k < count; k++) {
    smt_array part = smt_entries(parts->each[k]);
    if (smt_length(part) == 0) continue;
    if (dimension == 2) part = parts->each[k]->values;
    for (smt_int j = 0; j < part.cols; j++)
      smt_copy_rows(context, smt_column(part, j), smt_all(part.rows),
                    smt_slice((*result)->values, start + j * shape.rows, part.rows));
    start += part.rows;
  }
  return SMT_OK;
}

/* With its columns reversed, a Toeplitz matrix is the Hankel matrix with the same slots. */
static smt_status flip_slots(smt_matrix *matrix, int dimension, smt_matrix **result) {
  bool hankel = matrix->kind == smt_kinds.hankel;
  SMT_MATRIX(wider);
  SMT_MATRIX(a);
  SMT_TRY(smt_widen_to(hankel ? matrix->kind : smt_kinds.toeplitz, matrix, &wider));
  SMT_TRY(smt_expand(wider, &a));
  SMT_TRY(smt_matrix_new(
      a->context,
      smt_one_level(hankel ? smt_kinds.toeplitz : smt_kinds.hankel, a->type, a->rows, a->cols),
      result));
  smt_transfer(a->values, (*result)->values);
  if (dimension == 1) smt_reverse((*result)->values);
  return SMT_OK;
}

smt_status smt_flip(smt_matrix *matrix, int dimension, smt_matrix **result) {
  SMT_TRY(smt_choose_dimension(matrix, &dimension));
  if (smt_result_kind(SMT_RANGES, matrix) != &smt_dense_kind)
    return flip_slots(matrix, dimension, result);
  smt_int length = size_along(matrix, dimension);
  smt_indices back = {length - 1, -1, length, NULL};
  return (matrix->kind->composes ? smt_kinds.defer_submatrix : smt_submatrix)(
      matrix, dimension == 1 ? back : smt_all(matrix->rows),
      dimension == 2 ? back : smt_all(matrix->cols), result);
}

/* Whether column j is zero on the wrong side of the diagonal, in these rows. */
static smt_status check_column(smt_matrix *a, bool upper, smt_int j, smt_int first, smt_int end,
                               bool *clear) {
  first = upper ? smt_max(first, j + 1) : first, end = upper ? end : smt_min(end, j);
  if (first >= end) return SMT_OK;
  SMT_ARRAY(entries, a->context, smt_as_double(a->type), end - first, 1);
  SMT_TRY(smt_read_block(a, (smt_indices){first, 1, end - first, NULL},
                         (smt_indices){j, 1, 1, NULL}, entries));
  *clear = smt_largest(entries) == 0;
  return SMT_OK;
}

smt_status smt_is_triangular(smt_matrix *matrix, bool upper, bool *triangular) {
  *triangular = true;
  if (smt_is_empty(matrix) || smt_is_diagonal(matrix)) return SMT_OK;
  if (matrix->kind->invert) return smt_is_triangular(matrix->state, upper, triangular);
  SMT_MATRIX(a);
  SMT_TRY(matrix->kind->widen ? matrix->kind->widen(matrix, &a) : smt_with_known_type(matrix, &a));
  if (a->kind->persymmetric) { /* the slots ascend with row - column */
    for (smt_int k = 0, middle = a->kind->slot(a, 0, 0); *triangular && k < a->values.rows; k++)
      *triangular = (upper ? smt_stored_slot(a, k) <= middle : smt_stored_slot(a, k) >= middle) ||
                    smt_get(a->values, k) == 0;
    return SMT_OK;
  }
  /* The entry of each slot that lies farthest on one side is on the two edges that meet there. */
  smt_grid edge = a->kind->blocked  ? a->grid
                  : a->kind->mirror ? (smt_grid){1, 1}
                                    : (smt_grid){a->rows, a->cols};
  for (smt_int j = 0; *triangular && j < a->cols; j++) {
    bool whole = upper ? j < edge.cols : j >= a->cols - edge.cols;
    SMT_TRY(check_column(a, upper, j, whole || !upper ? 0 : a->rows - edge.rows,
                         whole || upper ? a->rows : edge.rows, triangular));
  }
  return SMT_OK;
}
