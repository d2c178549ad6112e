/* Builds lazy matrices. Sums stay flat and gather their like terms, so that one grown in a loop
 * stays short. Scalings and transposes only mark the terms. */
#include "kinds/lazy/lazy.h"

/* An expression of many leaves is written out once a product with it costs this many dense ones,
 * if it has no more entries than this. */
enum { MANY_LEAVES = 32, DENSE_PRODUCTS = 8, MOST_WRITTEN_OUT = 1 << 22 };

static void destroy_expression(void *object) {
  smt_expression *self = object;
  for (int k = 0; k < self->count; k++) smt_release(self->terms[k].matrix);
  smt_release((void *)self->rows.list);
  smt_release((void *)self->cols.list);
}

#define EXPRESSION(name, context, its_form, room)                                                  \
  SMT_LOCAL smt_expression *name = smt_allocate_object(                                            \
      context, sizeof(smt_expression) + (size_t)(room) * sizeof(smt_lazy_term),                    \
      destroy_expression);                                                                         \
  if (!(name)) return SMT_NO_MEMORY;                                                               \
  (name)->form = its_form

static void append(smt_expression *self, smt_lazy_term term) {
  term.conjugated = term.conjugated && smt_is_complex(term.matrix->type);
  smt_retain(term.matrix);
  self->terms[self->count++] = term;
}

static smt_status wrap(smt_context *context, smt_expression *self, smt_type type, smt_int rows,
                       smt_int cols, smt_matrix **result) {
  SMT_TRY(smt_matrix_header(context, smt_one_level(&smt_lazy_kind, type, rows, cols), result));
  (*result)->state = smt_retain(self);
  return SMT_OK;
}

static smt_status convert(smt_matrix *a, smt_type type, smt_matrix **result) {
  return wrap(a->context, a->state, type, a->rows, a->cols, result);
}

static smt_status finish(smt_expression *self, smt_type type, smt_int rows, smt_int cols,
                         smt_matrix **result) {
  smt_context *context = self->terms[0].matrix->context;
  smt_composite *summary = &self->summary;
  int least_depth = summary->depth;
  *summary = (smt_composite){.size = self->form == SMT_PRODUCT_FORM,
                             .may_cancel = self->count > 1 || self->form == SMT_SUBMATRIX_FORM};
  for (int k = 0; k < self->count; k++) {
    double size = smt_abs(self->terms[k].weight) * smt_entry_size(self->terms[k].matrix);
    summary->size = self->form == SMT_PRODUCT_FORM ? summary->size * size : summary->size + size;
    smt_include(summary, self->terms[k].matrix);
  }
  summary->depth = (int)smt_max(least_depth, summary->depth - (self->form == SMT_SUM_FORM));
  SMT_TRY(smt_require_manageable(context, *summary));
  double entries = (double)rows * (double)cols;
  if (summary->leaves <= MANY_LEAVES || summary->holds_operator || entries > MOST_WRITTEN_OUT ||
      summary->work < DENSE_PRODUCTS * entries)
    return wrap(context, self, type, rows, cols, result);
  SMT_MATRIX(precise);
  SMT_MATRIX(full);
  SMT_TRY(wrap(context, self, smt_as_double(type), rows, cols, &precise));
  SMT_TRY(smt_full(precise, &full));
  EXPRESSION(written, context, SMT_SUM_FORM, 1);
  append(written, (smt_lazy_term){1, full, false, false});
  written->summary.depth = summary->depth;
  return finish(written, type, rows, cols, result);
}

/* `a` as a lazy sum. */
static smt_status as_sum(smt_matrix *a, smt_matrix **result) {
  if (smt_expression_of(a) && smt_expression_of(a)->form == SMT_SUM_FORM)
    return smt_give(a, result);
  if (a->kind->opaque) SMT_TRY(smt_probe(a, &(smt_probed){0}));
  SMT_MATRIX(leaf);
  SMT_TRY(smt_convert(a, smt_as_double(a->type), &leaf)); /* which copies a dense matrix */
  EXPRESSION(self, a->context, SMT_SUM_FORM, 1);
  append(self, (smt_lazy_term){1, leaf, false, false});
  return finish(self, a->type, a->rows, a->cols, result);
}

smt_status smt_lazy(smt_matrix *matrix, smt_matrix **result) {
  return smt_expression_of(matrix) ? smt_give(matrix, result) : as_sum(matrix, result);
}

/* factor A, turned as the flags say. */
static smt_status restate(smt_matrix *a, smt_lazy_term how, smt_type type, smt_matrix **result) {
  SMT_MATRIX(twin); /* not `a` itself, which may keep the result in a cache */
  SMT_MATRIX(sum);
  SMT_TRY(smt_expression_of(a) ? convert(a, a->type, &twin) : smt_give(a, &twin));
  SMT_TRY(as_sum(twin, &sum));
  const smt_expression *old = sum->state;
  EXPRESSION(self, a->context, SMT_SUM_FORM, old->count);
  for (int k = 0; k < old->count; k++) {
    smt_lazy_term term = old->terms[k];
    append(self,
           (smt_lazy_term){smt_mul(how.weight, how.conjugated ? conj(term.weight) : term.weight),
                           term.matrix, term.transposed != how.transposed,
                           term.conjugated != how.conjugated});
  }
  self->summary.depth = old->summary.depth;
  return finish(self, type, how.transposed ? a->cols : a->rows, how.transposed ? a->rows : a->cols,
                result);
}

static smt_status transpose(smt_matrix *a, bool conjugate, smt_matrix **result) {
  return restate(a, (smt_lazy_term){1, NULL, true, conjugate}, a->type, result);
}

static smt_status scale(smt_matrix *a, smt_complex factor, smt_type type, smt_matrix **result) {
  return restate(a, (smt_lazy_term){factor, NULL, false, false}, type, result);
}

smt_status smt_evaluate_term(smt_lazy_term term, smt_matrix **result) {
  SMT_MATRIX(turned);
  SMT_TRY(term.transposed   ? smt_transpose(term.matrix, term.conjugated, &turned)
          : term.conjugated ? smt_map(SMT_CONJ, term.matrix, &turned)
                            : smt_give(term.matrix, &turned));
  return smt_times_scalar(turned, term.weight, result);
}

smt_status smt_defer_term(smt_lazy_term term, smt_matrix **result) {
  return restate(term.matrix, term,
                 smt_mixed(smt_as_double(term.matrix->type), smt_type_holding(term.weight)),
                 result);
}

static bool is_same(smt_lazy_term a, smt_lazy_term b) {
  bool shared =
      a.matrix == b.matrix || (smt_expression_of(a.matrix) && a.matrix->state == b.matrix->state);
  return shared && a.transposed == b.transposed && a.conjugated == b.conjugated;
}

static bool takes_identity(const smt_matrix *a) {
  return a->kind->shift || (a->kind->persymmetric && a->kind->slot);
}

/* The sum of two leaves, if it is no larger than they are; else NULL. */
static smt_status merge(smt_lazy_term a, smt_lazy_term b, smt_matrix **result) {
  if (smt_is_multiple_of_identity(a.matrix) && !smt_is_multiple_of_identity(b.matrix))
    return merge(b, a, result);
  bool shifts = takes_identity(a.matrix) && smt_is_multiple_of_identity(b.matrix);
  bool alike = smt_common_kind(a.matrix, b.matrix) != &smt_dense_kind &&
               (!a.matrix->kind->blocked || a.transposed == b.transposed);
  if (!shifts && !alike && !(smt_is_dense(a.matrix) && smt_is_dense(b.matrix))) return SMT_OK;
  SMT_MATRIX(first);
  SMT_MATRIX(second);
  SMT_TRY(smt_evaluate_term(a, &first));
  SMT_TRY(smt_evaluate_term(b, &second));
  if (shifts && first->kind->shift)
    return first->kind->shift(first, smt_at(second, 0, 0), smt_mixed(first->type, second->type),
                              result);
  return smt_entrywise(SMT_ADD, first, second, result);
}

static smt_status gather(smt_expression *self, smt_lazy_term term) {
  for (smt_lazy_term *known = self->terms; known < self->terms + self->count; known++) {
    if (is_same(*known, term)) return known->weight += term.weight, SMT_OK;
    SMT_MATRIX(merged);
    SMT_TRY(merge(*known, term, &merged));
    if (!merged) continue;
    smt_release(known->matrix);
    *known = (smt_lazy_term){1, smt_retain(merged), false, false};
    return SMT_OK;
  }
  append(self, term);
  return SMT_OK;
}

smt_status smt_lazy_sum(smt_matrix *a, double sign, smt_matrix *b, smt_matrix **result) {
  SMT_MATRIX(left);
  SMT_MATRIX(right);
  SMT_TRY(as_sum(a, &left));
  SMT_TRY(as_sum(b, &right));
  const smt_expression *first = left->state, *second = right->state;
  EXPRESSION(self, a->context, SMT_SUM_FORM, first->count + second->count);
  for (int k = 0; k < first->count; k++) append(self, first->terms[k]);
  for (int k = 0; k < second->count; k++) {
    smt_lazy_term term = second->terms[k];
    term.weight *= sign;
    SMT_TRY(gather(self, term));
  }
  self->summary.depth = (int)smt_max(first->summary.depth, second->summary.depth);
  return finish(self, smt_mixed(left->type, right->type), a->rows, a->cols, result);
}

smt_status smt_add_lazily(smt_matrix *a, smt_matrix **sum) {
  smt_matrix *longer;
  SMT_TRY(*sum ? smt_lazy_sum(*sum, 1, a, &longer) : smt_give(a, &longer));
  smt_release(*sum);
  return *sum = longer, SMT_OK;
}

static smt_status append_operand(smt_expression *self, smt_matrix *a) {
  SMT_MATRIX(sum);
  SMT_MATRIX(precise);
  SMT_TRY(as_sum(a, &sum));
  SMT_TRY(smt_with_type(sum, smt_as_double(sum->type), &precise));
  const smt_expression *operand = sum->state;
  append(self, operand->count == 1 ? operand->terms[0] : (smt_lazy_term){1, precise, false, false});
  self->summary.depth = (int)smt_max(self->summary.depth, operand->summary.depth + 1);
  return SMT_OK;
}

/* Multiplies a term by `factor`, which goes with its weight right down into the leaves. */
static smt_status push_down(smt_complex factor, smt_lazy_term *term) {
  smt_matrix *a = term->matrix;
  const smt_expression *old = smt_expression_of(a);
  factor = smt_mul(factor, term->weight);
  if (smt_holds_operator(a)) return term->weight = factor, SMT_OK;
  if (term->conjugated) factor = conj(factor);
  SMT_MATRIX(scaled);
  EXPRESSION(self, a->context, old ? old->form : SMT_SUM_FORM, old ? old->count : 0);
  for (int k = 0; old && k < old->count; k++) {
    append(self, old->terms[k]);
    if (k == 0 || old->form == SMT_SUM_FORM) SMT_TRY(push_down(factor, self->terms + k));
  }
  if (old) self->rows = old->rows, self->cols = old->cols;
  smt_retain((void *)self->rows.list), smt_retain((void *)self->cols.list);
  SMT_TRY(
      old ? finish(self, smt_mixed(a->type, smt_type_holding(factor)), a->rows, a->cols, &scaled)
          : smt_times_scalar(a, factor, &scaled));
  smt_release(a);
  term->weight = 1, term->matrix = smt_retain(scaled);
  return SMT_OK;
}

smt_status smt_lazy_product(smt_matrix *a, smt_matrix *b, smt_matrix **result) {
  EXPRESSION(self, a->context, SMT_PRODUCT_FORM, 2);
  SMT_TRY(append_operand(self, a));
  SMT_TRY(append_operand(self, b));
  int imbalance = smt_imbalance(smt_entry_size(a), smt_entry_size(b), SMT_DOUBLE);
  for (int k = 0; imbalance != 0 && k < 2; k++)
    SMT_TRY(push_down(ldexp(1, k == 0 ? -imbalance : imbalance), self->terms + k));
  return finish(self, smt_mixed(a->type, b->type), a->rows, b->cols, result);
}

static smt_status copy_indices(smt_context *context, smt_indices given, smt_indices *own) {
  if (!given.list) return *own = given, SMT_OK;
  smt_int *list = smt_allocate(context, given.count, sizeof *list);
  if (!list) return SMT_NO_MEMORY;
  *own = (smt_indices){.count = given.count,
                       .list = memcpy(list, given.list, (size_t)given.count * sizeof *list)};
  return SMT_OK;
}

smt_status smt_lazy_submatrix(smt_matrix *a, smt_indices rows, smt_indices cols,
                              smt_matrix **result) {
  EXPRESSION(self, a->context, SMT_SUBMATRIX_FORM, 1);
  SMT_TRY(copy_indices(a->context, rows, &self->rows));
  SMT_TRY(copy_indices(a->context, cols, &self->cols));
  SMT_TRY(append_operand(self, a));
  return finish(self, a->type, rows.count, cols.count, result);
}

smt_status smt_express(smt_shape shape, smt_form form, int count, const smt_lazy_term *terms,
                       const smt_indices *indices, smt_matrix **result) {
  smt_context *context = terms->matrix->context;
  EXPRESSION(self, context, form, count);
  if (indices) SMT_TRY(copy_indices(context, indices[0], &self->rows));
  if (indices) SMT_TRY(copy_indices(context, indices[1], &self->cols));
  for (int k = 0; k < count; k++) append(self, terms[k]);
  return finish(self, shape.type, shape.rows, shape.cols, result);
}

static const smt_field_spec fields[] = {
    {"dim1", NULL, smt_rows}, {"dim2", NULL, smt_cols}, {NULL, NULL, NULL}};

const smt_kind smt_lazy_kind = {
    .name = "lazy",
    .algorithms = &smt_lazy_algorithms,
    .fields = fields,
    .mixes_types = true,
    .composes = true,
    .apply = smt_lazy_apply,
    .composition = &(const smt_composition){transpose, convert, scale, smt_lazy_block},
    .unwrap = smt_simplify,
};
