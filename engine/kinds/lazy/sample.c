/* Draws for an expression, from those of its parts.
 *
 *     a definite band             its Cholesky factor, times white noise
 *     a sum of semidefinite terms the sum of independent draws
 *     a principal submatrix       those rows of a draw
 *     B M B^H                     B times a draw for M
 *
 * A part that is not semidefinite says nothing of the whole, which then goes the generic way. */
#include "kinds/lazy/forms.h"
#include "series/covariance.h"

/* Up to this order the dense way costs nothing. */
enum { WRITTEN_OUT = 64 };

static smt_status draw_part(smt_matrix *a, smt_type given, smt_array out) {
  if (smt_is_complex(a->type)) return SMT_NOT_APPLICABLE;
  smt_status status = smt_draw(a, given, out);
  return smt_passes_turn(status) ? SMT_NOT_APPLICABLE : status;
}

static smt_status draw_term(smt_lazy_term term, smt_type given, smt_array out) {
  SMT_MATRIX(part);
  SMT_TRY(smt_defer_term(term, &part));
  return draw_part(part, given, out);
}

static smt_status draw_sum(smt_terms terms, smt_type given, smt_array out) {
  SMT_ARRAY(own, terms.each->matrix->context, SMT_DOUBLE, out.rows, out.cols);
  for (int k = 0; k < terms.count; k++) {
    SMT_TRY(draw_term(terms.each[k], given, k == 0 ? out : own));
    if (k > 0) smt_axpy(1, own, out);
  }
  return SMT_OK;
}

static smt_status draw_submatrix(smt_lazy_term term, const smt_expression *self, smt_type given,
                                 smt_array out) {
  smt_lazy_term whole = self->terms[0];
  smt_int order = whole.matrix->rows;
  if (order != whole.matrix->cols || order / out.rows > out.rows / 16 ||
      !smt_same_indices(self->rows, self->cols))
    return SMT_NOT_APPLICABLE;
  SMT_ARRAY(all, term.matrix->context, SMT_DOUBLE, order, out.cols);
  whole.weight = smt_mul(whole.weight, term.weight);
  SMT_TRY(draw_term(whole, given, all));
  return smt_pick_rows(all, self->rows, out), SMT_OK;
}

static smt_status draw_congruence(smt_matrix *a, smt_type given, smt_array out) {
  SMT_MATRIX(outer);
  SMT_MATRIX(middle);
  smt_complex scale;
  SMT_TRY(smt_find_congruence(a, &outer, &middle, &scale));
  if (smt_is_complex(outer->type)) return SMT_NOT_APPLICABLE;
  if (!middle) SMT_TRY(smt_scaled_identity(a->context, outer->cols, 1, &middle));
  SMT_ARRAY(inner, a->context, SMT_DOUBLE, outer->cols, out.cols);
  SMT_TRY(draw_term((smt_lazy_term){scale, middle, false, false}, given, inner));
  return smt_apply(outer, false, inner, out);
}

static smt_status draw_by_parts(smt_matrix *a, smt_type given, smt_array out) {
  smt_terms terms = smt_terms_of(a, &(smt_lazy_term){0});
  if (terms.count > 1) return draw_sum(terms, given, out);
  smt_lazy_term sole = terms.each[0];
  const smt_expression *self = smt_expression_of(sole.matrix);
  if (self)
    return self->form == SMT_SUBMATRIX_FORM ? draw_submatrix(sole, self, given, out)
                                            : draw_congruence(a, given, out);
  if (!sole.matrix->kind->invert || !(creal(sole.weight) > 0)) return SMT_NOT_APPLICABLE;
  SMT_TRY(draw_part(sole.matrix, given, out));
  return smt_scale(sqrt(creal(sole.weight)), out), SMT_OK;
}

smt_status smt_lazy_sample(const smt_problem *problem, smt_type given, smt_array out) {
  if (out.rows <= WRITTEN_OUT || !smt_has_known_parts(problem)) return SMT_NOT_APPLICABLE;
  SMT_PREFER(smt_draw_from_band(problem, out));
  smt_warning_mark mark;
  smt_mark_warnings(problem->context, &mark);
  SMT_PREFER(draw_by_parts(problem->a, given, out));
  return smt_rewind_warnings(&mark), SMT_NOT_APPLICABLE;
}
