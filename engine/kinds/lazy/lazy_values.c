/* The products and the entries of a lazy matrix. All arrays here have one type, in double
 * precision. */
#include "kinds/lazy/lazy.h"

enum { PANEL_ENTRIES = 1 << 20 };

/* y = the term, or its adjoint, times x, without its weight. */
static smt_status apply_bare(smt_lazy_term term, bool adjoint, smt_array x, smt_array y) {
  smt_matrix *a = term.matrix;
  SMT_TRY(smt_report_same(a->context, "product",
                          (double)x.cols * smt_transform_work(x.rows + y.rows + 1)));
  if (term.transposed == term.conjugated || !smt_is_complex(a->type))
    return smt_apply(a, term.transposed != adjoint, x, y);
  SMT_ARRAY(conjugate, a->context, x.type, x.rows, x.cols);
  smt_transfer(x, conjugate);
  smt_conjugate(conjugate);
  SMT_TRY(smt_apply(a, term.transposed != adjoint, conjugate, y));
  smt_conjugate(y);
  return SMT_OK;
}

static smt_complex weight_of(smt_lazy_term term, bool adjoint) {
  return adjoint ? conj(term.weight) : term.weight;
}

static smt_status apply_term(smt_lazy_term term, bool adjoint, smt_array x, smt_array y) {
  SMT_TRY(apply_bare(term, adjoint, x, y));
  if (term.weight != 1) smt_scale(weight_of(term, adjoint), y);
  return SMT_OK;
}

static smt_status apply_submatrix(smt_context *context, const smt_expression *self, bool adjoint,
                                  smt_array x, smt_array y) {
  smt_lazy_term whole = self->terms[0];
  smt_indices in = adjoint ? self->rows : self->cols;
  SMT_ARRAY(spread, context, x.type, adjoint ? smt_term_rows(whole) : smt_term_cols(whole), x.cols);
  SMT_ARRAY(image, context, x.type, adjoint ? smt_term_cols(whole) : smt_term_rows(whole), x.cols);
  smt_zero(spread);
  smt_add_to_rows(x, in, spread);
  SMT_TRY(apply_term(whole, adjoint, spread, image));
  smt_pick_rows(image, adjoint ? self->cols : self->rows, y);
  return SMT_OK;
}

static smt_status apply_expression(smt_context *context, const smt_expression *self, bool adjoint,
                                   smt_array x, smt_array y) {
  if (self->form == SMT_SUBMATRIX_FORM) return apply_submatrix(context, self, adjoint, x, y);
  if (self->count == 1) return apply_term(self->terms[0], adjoint, x, y);
  bool product = self->form == SMT_PRODUCT_FORM;
  SMT_ARRAY(part, context, x.type, product ? smt_term_cols(self->terms[0]) : y.rows, x.cols);
  if (product) {
    SMT_TRY(apply_term(self->terms[!adjoint], adjoint, x, part));
    return apply_term(self->terms[adjoint], adjoint, part, y);
  }
  SMT_TRY(apply_term(self->terms[0], adjoint, x, y));
  for (int k = 1; k < self->count; k++) {
    SMT_TRY(apply_bare(self->terms[k], adjoint, x, part));
    smt_axpy(weight_of(self->terms[k], adjoint), part, y);
  }
  return SMT_OK;
}

smt_status smt_lazy_apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                          smt_array y) {
  smt_type type = smt_as_double(y.type);
  if (x.type == type && y.type == type)
    return apply_expression(a->context, a->state, adjoint, x, y);
  SMT_ARRAY(in, a->context, type, x.rows, x.cols);
  SMT_ARRAY(out, a->context, type, y.rows, y.cols);
  smt_transfer(x, in);
  SMT_TRY(apply_expression(a->context, a->state, adjoint, in, out));
  smt_transfer(out, y);
  return (void)product, SMT_OK;
}

static smt_status read_term(smt_lazy_term term, smt_indices rows, smt_indices cols, smt_array out) {
  SMT_ARRAY(turned, term.matrix->context, out.type, term.transposed ? cols.count : 0, rows.count);
  SMT_TRY(term.transposed ? smt_read_block(term.matrix, cols, rows, turned)
                          : smt_read_block(term.matrix, rows, cols, out));
  if (term.transposed) smt_transpose_array(turned, out);
  if (term.conjugated) smt_conjugate(out);
  if (term.weight != 1) smt_scale(term.weight, out);
  return SMT_OK;
}

/* A diagonal factor on this `side` only scales the other's rows or columns. */
static smt_status read_scaled(const smt_expression *self, int side, smt_indices rows,
                              smt_indices cols, smt_array out) {
  smt_lazy_term diagonal = self->terms[side];
  SMT_TRY(read_term(self->terms[1 - side], rows, cols, out));
  for (smt_int j = 0; j < cols.count; j++) {
    for (smt_int i = 0; i < rows.count; i++) {
      smt_complex entry = smt_get(diagonal.matrix->values,
                                  side == 0 ? smt_index_at(rows, i) : smt_index_at(cols, j));
      entry = smt_mul(diagonal.weight, diagonal.conjugated ? conj(entry) : entry);
      smt_put(out, i + j * rows.count, smt_mul(entry, smt_get(out, i + j * rows.count)));
    }
  }
  return SMT_OK;
}

static smt_status read_product(smt_context *context, const smt_expression *self, smt_indices rows,
                               smt_indices cols, smt_array out) {
  for (int side = 0; side < 2; side++)
    if (smt_is_diagonal(self->terms[side].matrix)) return read_scaled(self, side, rows, cols, out);
  smt_int height = smt_term_rows(self->terms[0]), inner = smt_term_cols(self->terms[0]);
  smt_int panel = smt_min(cols.count, 1 + PANEL_ENTRIES / (height + inner));
  SMT_ARRAY(columns, context, out.type, inner, panel);
  SMT_ARRAY(image, context, out.type, height, panel);
  for (smt_int first = 0; first < cols.count; first += panel) {
    columns.cols = image.cols = smt_min(panel, cols.count - first);
    SMT_TRY(
        read_term(self->terms[1], smt_all(inner), smt_some(cols, first, columns.cols), columns));
    SMT_TRY(apply_term(self->terms[0], false, columns, image));
    smt_pick_rows(image, rows, smt_columns(out, first, image.cols));
  }
  return SMT_OK;
}

static smt_status read_submatrix(smt_context *context, const smt_expression *self, smt_indices rows,
                                 smt_indices cols, smt_array out) {
  SMT_SCRATCH(smt_int, list, context, rows.count + cols.count);
  for (smt_int i = 0; i < rows.count; i++)
    list[i] = smt_index_at(self->rows, smt_index_at(rows, i));
  for (smt_int j = 0; j < cols.count; j++)
    list[rows.count + j] = smt_index_at(self->cols, smt_index_at(cols, j));
  return read_term(self->terms[0], (smt_indices){.count = rows.count, .list = list},
                   (smt_indices){.count = cols.count, .list = list + rows.count}, out);
}

smt_status smt_lazy_block(smt_matrix *a, smt_indices rows, smt_indices cols, smt_array out) {
  const smt_expression *self = a->state;
  if (self->form != SMT_SUM_FORM)
    return (self->form == SMT_PRODUCT_FORM ? read_product : read_submatrix)(a->context, self, rows,
                                                                            cols, out);
  SMT_ARRAY(part, a->context, out.type, self->count > 1 ? rows.count : 0, cols.count);
  for (int k = 0; k < self->count; k++) {
    SMT_TRY(read_term(self->terms[k], rows, cols, k == 0 ? out : part));
    if (k > 0) smt_axpy(1, part, out);
  }
  return SMT_OK;
}
