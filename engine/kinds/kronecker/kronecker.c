/* Kronecker products, perhaps plus a multiple of the identity. */
#include "kinds/kronecker/kronecker.h"
#include "kinds/records/record.h"

#include "kinds/lazy/lazy.h"

/* Up to this size a factor multiplies faster when it is written out. */
enum { WRITTEN_OUT = 160 };

SMT_DESTRUCTOR(destroy_parts, smt_kronecker_parts, self->outer, self->inner, self->given[0],
               self->given[1]);

static smt_status in_precision(smt_matrix *a, smt_type type, smt_matrix **result) {
  return smt_with_type(a, smt_mixed(smt_as_double(a->type), smt_as_real(type)), result);
}

/* The factors are immutable already. */
static smt_status assemble(smt_matrix *outer, smt_matrix *inner, smt_complex shift, smt_type type,
                           smt_matrix **result) {
  smt_context *context = outer->context;
  smt_int rows, cols;
  if (__builtin_mul_overflow(outer->rows, inner->rows, &rows) ||
      __builtin_mul_overflow(outer->cols, inner->cols, &cols))
    return SMT_FAIL(context, SMT_BAD_ARGUMENT,
                    "the Kronecker product of " SMT_SIZE " and " SMT_SIZE " is too large",
                    SMT_SIZE_OF(outer), SMT_SIZE_OF(inner));
  SMT_OBJECT(smt_kronecker_parts, self, context, destroy_parts);
  SMT_TRY(in_precision(outer, type, self->given));
  SMT_TRY(in_precision(inner, type, self->given + 1));
  int imbalance = smt_imbalance(smt_entry_size(outer), smt_entry_size(inner), type);
  SMT_TRY(smt_times_scalar(self->given[0], ldexp(1, -imbalance), &self->outer));
  SMT_TRY(smt_times_scalar(self->given[1], ldexp(1, imbalance), &self->inner));
  self->shift = smt_is_single(type) ? (float _Complex)shift : shift;
  self->summary.may_cancel = shift != 0;
  smt_include(&self->summary, outer);
  smt_include(&self->summary, inner);
  self->summary.size =
      smt_entry_size(self->outer) * smt_entry_size(self->inner) + smt_abs(self->shift);
  self->summary.work =
      smt_summary(outer).work * (double)inner->rows + smt_summary(inner).work * (double)outer->cols;
  SMT_TRY(smt_require_manageable(context, self->summary));
  SMT_TRY(smt_matrix_header(context, smt_one_level(&smt_kronecker_kind, type, rows, cols), result));
  (*result)->state = smt_retain(self);
  return SMT_OK;
}

static void add_levels(smt_matrix *a, int room, smt_levels *levels) {
  const smt_kronecker_parts *parts = smt_parts_of(a);
  if (!parts || parts->shift != 0 || room < 2) {
    levels->each[levels->count++] = a;
    return;
  }
  int before = levels->count;
  add_levels(parts->inner, room - 1, levels);
  add_levels(parts->outer, room - (levels->count - before), levels);
}

smt_levels smt_levels_of(const smt_matrix *a) {
  smt_levels levels = {0};
  add_levels(smt_parts_of(a)->inner, SMT_MOST_LEVELS - 1, &levels);
  add_levels(smt_parts_of(a)->outer, SMT_MOST_LEVELS - levels.count, &levels);
  return levels;
}

/* The entries of each factor that is small, or dense already. */
static void destroy_entries(void *object) {
  for (int k = 0; k < SMT_MOST_LEVELS; k++) smt_release(((smt_array *)object)[k].data);
}

static smt_status prepare(smt_matrix *a, void **product) {
  SMT_LOCAL smt_array *entries =
      smt_allocate_object(a->context, SMT_MOST_LEVELS * sizeof *entries, destroy_entries);
  if (!entries) return SMT_NO_MEMORY;
  smt_levels levels = smt_levels_of(a);
  for (int k = 0; k < levels.count; k++) {
    smt_matrix *level = levels.each[k];
    if (smt_is_dense(level) && level->type == a->type)
      entries[k] = smt_entries(level), smt_retain(entries[k].data);
    else if (smt_max(level->rows, level->cols) <= WRITTEN_OUT && !smt_holds_operator(level))
      SMT_TRY(smt_full_array(level, a->type, entries + k));
  }
  *product = smt_retain(entries);
  return SMT_OK;
}

static smt_status apply_level(void *level, bool adjoint, smt_array x, smt_array y) {
  return smt_apply(level, adjoint, x, y);
}

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  smt_levels levels = smt_levels_of(a);
  SMT_SCRATCH(smt_axis_map, maps, a->context, levels.count);
  for (int k = 0; k < levels.count; k++) {
    smt_matrix *level = levels.each[k];
    smt_array dense = ((const smt_array *)product)[k];
    maps[k] = (smt_axis_map){adjoint ? level->cols : level->rows,
                             adjoint ? level->rows : level->cols,
                             dense,
                             dense.data ? NULL : apply_level,
                             level,
                             adjoint};
  }
  SMT_TRY(smt_apply_along_axes(a->context, levels.count, maps, x, y));
  smt_complex shift = smt_parts_of(a)->shift;
  if (shift != 0) smt_axpy(adjoint ? conj(shift) : shift, x, y);
  return SMT_OK;
}

/* A factor's entries are read once each if the block has more, and else as the block has them. */
static smt_status read_factor(smt_matrix *factor, smt_int *lists, smt_int rows, smt_int cols,
                              smt_type type, smt_array *result) {
  bool all_rows = factor->rows <= rows, all_cols = factor->cols <= cols;
  smt_indices down = all_rows ? smt_all(factor->rows) : (smt_indices){.count = rows, .list = lists};
  smt_indices across =
      all_cols ? smt_all(factor->cols) : (smt_indices){.count = cols, .list = lists + rows};
  SMT_TRY(smt_array_new(factor->context, type, down.count, across.count, result));
  SMT_TRY(smt_read_block(factor, down, across, *result));
  for (smt_int i = 0; !all_rows && i < rows; i++) lists[i] = i;
  for (smt_int j = 0; !all_cols && j < cols; j++) lists[rows + j] = j;
  return SMT_OK;
}

static smt_status block(smt_matrix *a, smt_indices rows, smt_indices cols, smt_array out) {
  const smt_kronecker_parts *self = a->state;
  smt_int m = rows.count, n = cols.count;
  SMT_SCRATCH(smt_int, in_outer, a->context, 2 * (m + n));
  smt_int *in_inner = in_outer + m + n;
  for (smt_int k = 0; k < m + n; k++) {
    smt_int index = k < m ? smt_index_at(rows, k) : smt_index_at(cols, k - m),
            size = k < m ? self->inner->rows : self->inner->cols;
    in_outer[k] = index / size, in_inner[k] = index % size;
  }
  SMT_LOCAL_ARRAY smt_array outer = {0};
  SMT_LOCAL_ARRAY smt_array inner = {0};
  SMT_TRY(read_factor(self->outer, in_outer, m, n, out.type, &outer));
  SMT_TRY(read_factor(self->inner, in_inner, m, n, out.type, &inner));
  for (smt_int j = 0; j < n; j++) {
    for (smt_int i = 0; i < m; i++) {
      smt_complex entry = smt_mul(smt_get(outer, in_outer[i] + in_outer[m + j] * outer.rows),
                                  smt_get(inner, in_inner[i] + in_inner[m + j] * inner.rows));
      smt_put(out, i + j * m,
              smt_index_at(rows, i) == smt_index_at(cols, j) ? entry + self->shift : entry);
    }
    SMT_TRY(smt_report(a->context, "entries", (double)j / (double)n, 20 * (double)m));
  }
  return SMT_OK;
}

/* Each factor's norms, whole and off its diagonal, and that diagonal. */
static smt_status split_norms(smt_matrix *factor, smt_array norms, smt_matrix **diagonal) {
  SMT_TRY(smt_column_norms(factor, false, smt_columns(norms, 0, 2)));
  SMT_TRY(smt_column_norms(factor, true, smt_columns(norms, 2, 2)));
  return factor->rows == 1 ? smt_full(factor, diagonal) : smt_diagonal(factor, 0, diagonal);
}

/* The diagonal goes apart, since a shift may cancel it. The rest of a column lies off the outer
 * diagonal, or on that and off the inner one. */
static smt_status shifted_norms(smt_matrix *a, bool off, smt_array out) {
  const smt_kronecker_parts *self = a->state;
  smt_int m = self->outer->cols, n = self->inner->cols;
  if (self->outer->rows != m || self->inner->rows != n) return SMT_NOT_APPLICABLE;
  SMT_ARRAY(outer, a->context, SMT_DOUBLE, m, 4);
  SMT_ARRAY(inner, a->context, SMT_DOUBLE, n, 4);
  SMT_MATRIX(first);
  SMT_MATRIX(second);
  SMT_TRY(split_norms(self->outer, outer, &first));
  SMT_TRY(split_norms(self->inner, inner, &second));
  const double *o = outer.data, *i = inner.data;
  for (smt_int col = 0; col < m * n; col++) {
    smt_int j = col / n, k = col % n;
    smt_complex middle = smt_get(first->values, j);
    double on = off ? 0 : smt_abs(smt_mul(middle, smt_get(second->values, k)) + self->shift);
    smt_put(out, col, o[j + 2 * m] * i[k] + smt_abs(middle) * i[k + 2 * n] + on);
    smt_put(out, col + m * n,
            hypot(hypot(o[j + 3 * m] * i[k + n], smt_abs(middle) * i[k + 3 * n]), on));
  }
  return SMT_OK;
}

static smt_status column_norms(smt_matrix *a, bool off, smt_array out) {
  const smt_kronecker_parts *self = a->state;
  if (off || self->shift != 0) return shifted_norms(a, off, out);
  SMT_ARRAY(outer, a->context, SMT_DOUBLE, self->outer->cols, 2);
  SMT_ARRAY(inner, a->context, SMT_DOUBLE, self->inner->cols, 2);
  SMT_TRY(smt_column_norms(self->outer, false, outer));
  SMT_TRY(smt_column_norms(self->inner, false, inner));
  for (smt_int k = 0; k < 2 * outer.rows; k++)
    smt_combine(smt_get(outer, k), smt_column(inner, k / outer.rows), 0,
                smt_slice(out, k * inner.rows, inner.rows));
  return SMT_OK;
}

static smt_status transpose(smt_matrix *a, bool conjugate, smt_matrix **result) {
  const smt_kronecker_parts *self = a->state;
  SMT_MATRIX(outer);
  SMT_MATRIX(inner);
  SMT_TRY(smt_transpose(self->given[0], conjugate, &outer));
  SMT_TRY(smt_transpose(self->given[1], conjugate, &inner));
  return assemble(outer, inner, conjugate ? conj(self->shift) : self->shift, a->type, result);
}

static smt_status shift(smt_matrix *a, smt_complex value, smt_type type, smt_matrix **result) {
  const smt_kronecker_parts *self = a->state;
  return assemble(self->given[0], self->given[1], self->shift + value, type, result);
}

static smt_status convert(smt_matrix *a, smt_type type, smt_matrix **result) {
  return shift(a, 0, type, result);
}

static smt_status scale(smt_matrix *a, smt_complex factor, smt_type type, smt_matrix **result) {
  const smt_kronecker_parts *self = a->state;
  /* The factor that this takes least far from 1 stays in range longest. */
  bool outer =
      (smt_entry_size(self->outer) >= smt_entry_size(self->inner)) == (smt_abs(factor) <= 1);
  SMT_MATRIX(scaled);
  SMT_TRY(smt_times_scalar(outer ? self->outer : self->inner, factor, &scaled));
  return assemble(outer ? scaled : self->outer, outer ? self->inner : scaled,
                  self->shift == 0 ? 0 : factor * self->shift, type, result);
}

static smt_status multiply(smt_matrix *a, smt_matrix *b, smt_matrix **result) {
  const smt_kronecker_parts *left = a->state, *right = b->state;
  if (left->shift != 0 || right->shift != 0 || left->outer->cols != right->outer->rows ||
      left->inner->cols != right->inner->rows)
    return SMT_OK;
  smt_matrix *pairs[2][2] = {{left->outer, right->outer}, {left->inner, right->inner}};
  SMT_MATRIX(outer);
  SMT_MATRIX(inner);
  for (int k = 0; k < 2; k++) {
    bool written_out = smt_max(pairs[k][0]->rows, pairs[k][1]->cols) <= WRITTEN_OUT ||
                       smt_product_kind(pairs[k][0], pairs[k][1]) != &smt_dense_kind;
    SMT_TRY((written_out || smt_is_dense(pairs[k][0]) ? smt_multiply : smt_lazy_product)(
        pairs[k][0], pairs[k][1], k == 0 ? &outer : &inner));
  }
  return assemble(outer, inner, 0, smt_mixed(a->type, b->type), result);
}

static smt_status outer_field(smt_matrix *a, smt_matrix **result) {
  return smt_copy(smt_parts_of(a)->given[0], result);
}
static smt_status inner_field(smt_matrix *a, smt_matrix **result) {
  return smt_copy(smt_parts_of(a)->given[1], result);
}
static smt_status shift_field(smt_matrix *a, smt_matrix **result) {
  return smt_scalar_matrix(a->context, a->type, smt_parts_of(a)->shift, result);
}

static const smt_field_spec fields[] = {
    {"outer", outer_field, NULL}, {"inner", inner_field, NULL}, {"shift", shift_field, NULL},
    {"dim1", NULL, smt_rows},     {"dim2", NULL, smt_cols},     {NULL, NULL, NULL},
};

const smt_kind smt_kronecker_kind = {
    .name = "kronecker",
    .algorithms = &smt_kronecker_algorithms,
    .fields = fields,
    .composes = true,
    .prepare = prepare,
    .apply = apply,
    .composition = &(const smt_composition){transpose, convert, scale, block},
    .shift = shift,
    .multiply = multiply,

    .column_norms = column_norms,
};

/* An operator's type is not settled until a lazy matrix has tried it. */
static smt_status frozen(smt_matrix *a, smt_matrix **result) {
  return (a->kind->opaque ? smt_lazy : smt_copy)(a, result);
}

smt_status smt_kronecker(smt_matrix *outer, smt_matrix *inner, smt_matrix **result) {
  SMT_TRY(smt_require_same_context(outer, inner));
  SMT_MATRIX(first);
  SMT_MATRIX(second);
  SMT_TRY(frozen(outer, &first));
  SMT_TRY(frozen(inner, &second));
  return assemble(first, second, 0, smt_mixed(first->type, second->type), result);
}

smt_status smt_save_kronecker(smt_matrix *a, smt_record *record) {
  smt_kronecker_parts *parts = a->state;
  SMT_TRY(smt_record_add(record, "outer", parts->given[0]));
  SMT_TRY(smt_record_add(record, "inner", parts->given[1]));
  return smt_put_array(record, "shift", (smt_array){smt_as_double(a->type), 1, 1, &parts->shift});
}

smt_status smt_load_kronecker(const smt_kind *kind, const smt_record *record, smt_matrix **result) {
  smt_matrix *outer, *inner;
  smt_array shift;
  SMT_MATRIX(a);
  SMT_TRY(smt_get_part(record, "outer", &outer));
  SMT_TRY(smt_get_part(record, "inner", &inner));
  SMT_TRY(smt_get_array(record, "shift", 1, &shift));
  SMT_TRY(assemble(outer, inner, smt_get(shift, 0),
                   smt_mixed(record->type, smt_as_double(smt_mixed(outer->type, inner->type))),
                   &a));
  if (smt_get(shift, 0) != 0 && a->rows != a->cols)
    return smt_fail_part(record, "shift", "needs a square one");
  return (void)kind, smt_give(a, result);
}
