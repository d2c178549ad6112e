#include "kinds/partitioned/partitioned.h"

enum { MOST_BLOCKS = 1 << 20 };

static void destroy_partition(void *object) {
  smt_partition *self = object;
  for (int k = 0; k < self->rows * self->cols; k++) smt_release(self->blocks[k]);
  smt_release(self->tops);
}

static smt_status partition_new(smt_context *context, int rows, int cols, smt_partition **result) {
  smt_partition *self = *result = smt_allocate_object(
      context, sizeof *self + (size_t)(rows * cols) * sizeof(void *), destroy_partition);
  if (!self || !(self->tops = smt_allocate(context, rows + cols + 2, sizeof(smt_int))))
    return SMT_NO_MEMORY;
  self->rows = rows, self->cols = cols, self->lefts = self->tops + rows + 1;
  return SMT_OK;
}

static smt_status finish(smt_context *context, smt_partition *self, smt_type type,
                         smt_matrix **result) {
  for (int k = 0; k < self->rows * self->cols; k++) {
    if (!self->blocks[k]) continue;
    double size = smt_entry_size(self->blocks[k]);
    smt_include(&self->summary, self->blocks[k]);
    if (size > self->summary.size || isnan(size)) self->summary.size = size;
  }
  SMT_TRY(smt_require_manageable(context, self->summary));
  SMT_TRY(smt_matrix_header(
      context,
      smt_one_level(&smt_partitioned_kind, type, self->tops[self->rows], self->lefts[self->cols]),
      result));
  return (*result)->state = smt_retain(self), SMT_OK;
}

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  const smt_partition *self = a->state;
  const smt_int *ins = adjoint ? self->tops : self->lefts,
                *outs = adjoint ? self->lefts : self->tops;
  SMT_ARRAY(term, a->context, y.type, y.rows, 1);
  smt_zero(y);
  for (smt_int column = 0; column < x.cols; column++) {
    for (int k = 0; k < self->rows * self->cols; k++) {
      int in = adjoint ? k / self->cols : k % self->cols,
          out = adjoint ? k % self->cols : k / self->cols;
      if (!self->blocks[k]) continue;
      SMT_TRY(smt_apply(self->blocks[k], adjoint, smt_part_of(smt_column(x, column), ins, in),
                        smt_part_of(term, outs, out)));
      smt_axpy(1, smt_part_of(term, outs, out), smt_part_of(smt_column(y, column), outs, out));
    }
  }
  return (void)product, SMT_OK;
}

/* The indices that fall in block k, counted from its start, and then where each of them stood. */
static smt_indices select_part(smt_indices all, const smt_int *starts, int k, smt_int *room) {
  smt_int count = 0;
  for (smt_int i = 0; i < all.count; i++) {
    smt_int index = smt_index_at(all, i);
    if (index >= starts[k] && index < starts[k + 1])
      room[count] = index - starts[k], room[all.count + count++] = i;
  }
  return (smt_indices){.count = count, .list = room};
}

static smt_status block(smt_matrix *a, smt_indices rows, smt_indices cols, smt_array out) {
  const smt_partition *self = a->state;
  SMT_SCRATCH(smt_int, down, a->context, 2 * rows.count);
  SMT_SCRATCH(smt_int, across, a->context, 2 * cols.count);
  smt_zero(out);
  for (int k = 0; k < self->rows * self->cols; k++) {
    if (!self->blocks[k]) continue;
    smt_indices own_rows = select_part(rows, self->tops, k / self->cols, down),
                own_cols = select_part(cols, self->lefts, k % self->cols, across);
    SMT_ARRAY(part, a->context, out.type, own_rows.count, own_cols.count);
    SMT_TRY(smt_read_block(self->blocks[k], own_rows, own_cols, part));
    for (smt_int j = 0; j < part.cols; j++)
      for (smt_int i = 0; i < part.rows; i++)
        smt_put(out, down[rows.count + i] + across[cols.count + j] * rows.count,
                smt_get(part, i + j * part.rows));
  }
  return SMT_OK;
}

/* factor A, turned as the flags say. */
static smt_status restate(smt_matrix *a, smt_complex factor, bool transposed, bool conjugate,
                          smt_type type, smt_matrix **result) {
  const smt_partition *old = a->state;
  SMT_LOCAL smt_partition *self = NULL;
  SMT_TRY(partition_new(a->context, transposed ? old->cols : old->rows,
                        transposed ? old->rows : old->cols, &self));
  memcpy(self->tops, transposed ? old->lefts : old->tops,
         (size_t)(self->rows + 1) * sizeof(smt_int));
  memcpy(self->lefts, transposed ? old->tops : old->lefts,
         (size_t)(self->cols + 1) * sizeof(smt_int));
  for (int k = 0; k < self->rows * self->cols; k++) {
    smt_matrix *part =
        transposed ? smt_block_at(old, k % self->cols, k / self->cols) : old->blocks[k];
    SMT_MATRIX(turned);
    if (!part) continue;
    SMT_TRY(transposed ? smt_transpose(part, conjugate, &turned) : smt_give(part, &turned));
    SMT_TRY(smt_times_scalar(turned, factor, self->blocks + k));
  }
  return finish(a->context, self, type, result);
}

static smt_status transpose(smt_matrix *a, bool conjugate, smt_matrix **result) {
  return restate(a, 1, true, conjugate, a->type, result);
}
static smt_status scale(smt_matrix *a, smt_complex factor, smt_type type, smt_matrix **result) {
  return restate(a, factor, false, false, type, result);
}
static smt_status convert(smt_matrix *a, smt_type type, smt_matrix **result) {
  return scale(a, 1, type, result);
}

static smt_status shift(smt_matrix *a, smt_complex value, smt_type type, smt_matrix **result) {
  if (!smt_has_square_diagonal(a->state)) return SMT_OK;
  SMT_MATRIX(copy);
  SMT_TRY(convert(a, type, &copy));
  smt_partition *self = copy->state;
  for (smt_matrix **part = self->blocks; part < self->blocks + (smt_int)self->rows * self->cols;
       part += self->cols + 1) {
    SMT_MATRIX(shifted);
    SMT_TRY(smt_add_identity(1, *part, value, &shifted));
    smt_release(*part), *part = smt_retain(shifted);
  }
  self->summary = (smt_composite){0};
  return finish(a->context, self, type, result);
}

static smt_status column_norms(smt_matrix *a, bool off, smt_array out) {
  const smt_partition *self = a->state;
  if (off && !smt_has_square_diagonal(self)) return SMT_NOT_APPLICABLE;
  smt_zero(out);
  for (int k = 0; k < self->rows * self->cols; k++) {
    if (!self->blocks[k] || smt_is_empty(self->blocks[k])) continue;
    SMT_ARRAY(own, a->context, SMT_DOUBLE, self->blocks[k]->cols, 2);
    SMT_TRY(smt_column_norms(self->blocks[k], off && k / self->cols == k % self->cols, own));
    double *sums = (double *)out.data + self->lefts[k % self->cols], *parts = own.data;
    for (smt_int j = 0; j < own.rows; j++)
      sums[j] += parts[j], sums[j + out.rows] = hypot(sums[j + out.rows], parts[j + own.rows]);
  }
  return SMT_OK;
}

const smt_kind smt_partitioned_kind = {
    .name = "lazy",
    .composes = true,
    .apply = apply,
    .algorithms = &smt_partitioned_algorithms,
    .composition = &(const smt_composition){transpose, convert, scale, block},
    .shift = shift,
    .column_norms = column_norms,
};

/* The starts of the rows of blocks, or of their columns. */
static smt_status measure(smt_context *context, const smt_partition *self,
                          smt_matrix *const *blocks, bool down) {
  smt_int *starts = down ? self->tops : self->lefts;
  const char *line = down ? "row" : "column";
  starts[0] = 0;
  for (int k = 0; k < (down ? self->rows : self->cols); k++) {
    smt_int size = -1;
    for (int other = 0; other < (down ? self->cols : self->rows); other++) {
      const smt_matrix *a = blocks[down ? k * self->cols + other : other * self->cols + k];
      if (a && size >= 0 && size != (down ? a->rows : a->cols))
        return SMT_FAIL(context, SMT_SIZE_MISMATCH,
                        "sizes disagree: block (%d, %d) is " SMT_SIZE
                        ", but an earlier one in its %s has " SMT_INT " %ss",
                        1 + (down ? k : other), 1 + (down ? other : k), SMT_SIZE_OF(a), line, size,
                        line);
      if (a) size = down ? a->rows : a->cols;
    }
    if (size < 0)
      return SMT_FAIL(context, SMT_BAD_ARGUMENT,
                      "block %s %d has only zeros, so its size is unknown", line, k + 1);
    starts[k + 1] = smt_min(starts[k] + size, SMT_MAX_DIMENSION + 1);
  }
  return SMT_OK;
}

smt_status smt_blocks(smt_context *context, int rows, int cols, smt_matrix *const *blocks,
                      smt_matrix **result) {
  if (rows < 1 || cols < 1 || (smt_int)rows * cols > MOST_BLOCKS)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "there cannot be %d x %d blocks", rows, cols);
  SMT_LOCAL smt_partition *self = NULL;
  SMT_TRY(partition_new(context, rows, cols, &self));
  SMT_TRY(measure(context, self, blocks, true));
  SMT_TRY(measure(context, self, blocks, false));
  smt_type type = SMT_DOUBLE;
  for (int k = 0; k < rows * cols; k++) {
    if (!blocks[k]) continue;
    if (blocks[k]->context != context)
      return SMT_FAIL(context, SMT_BAD_ARGUMENT, "the operands belong to different contexts");
    SMT_MATRIX(known);
    SMT_TRY(smt_with_parts(blocks[k], &known));
    SMT_TRY(smt_convert(known, smt_as_double(known->type),
                        self->blocks + k)); /* which copies a dense one */
    type = smt_mixed(type, known->type);
  }
  SMT_MATRIX(leaf);
  SMT_TRY(finish(context, self, type, &leaf));
  return smt_lazy(leaf, result);
}
