/* A bound on one end of a Hermitian expression's spectrum. The largest eigenvalue of a sum is at
 * most the sum of its terms' (Weyl), and that of a principal submatrix at most the whole's
 * (Cauchy). */
#include "analysis/partial/search.h"
#include "kinds/lazy/forms.h"

static smt_status bound_term(smt_lazy_term term, double *bound);

static smt_status bound_leaf(smt_matrix *a, double sign, double *bound) {
  bool hermitian;
  SMT_TRY(smt_is_hermitian(a, &hermitian));
  if (hermitian && smt_eigenbasis_of(a)) {
    SMT_MATRIX(values);
    SMT_TRY(smt_eigenbasis_of(a)->values(a, &values));
    *bound = -INFINITY;
    for (smt_int k = 0; k < a->rows; k++)
      *bound = fmax(*bound, sign * creal(smt_get(values->values, k)));
  }
  if (!hermitian || !smt_algorithms_of(a)->spectrum_bound) return SMT_OK;
  smt_search own = {
      .context = a->context, .a = a, .ranking.which = sign > 0 ? SMT_LARGEST : SMT_SMALLEST};
  return SMT_OWN(a, spectrum_bound, &own, bound);
}

/* -B B^H has no positive eigenvalue. */
static smt_status bound_product(smt_matrix *a, double weight, double *bound) {
  SMT_MATRIX(outer);
  SMT_MATRIX(middle);
  smt_complex scale;
  smt_status status = smt_find_congruence(a, &outer, &middle, &scale);
  if (status != SMT_OK) return status == SMT_NOT_APPLICABLE ? SMT_OK : status;
  double inner = weight * creal(scale);
  if (middle) SMT_TRY(bound_term((smt_lazy_term){weight * scale, middle, false, false}, &inner));
  if (inner <= 0) *bound = 0;
  return SMT_OK;
}

static smt_status bound_term(smt_lazy_term term, double *bound) {
  const smt_expression *self = smt_expression_of(term.matrix);
  double weight = creal(term.weight);
  *bound = INFINITY;
  if (cimag(term.weight) != 0 || weight == 0 || term.matrix->rows != term.matrix->cols)
    return SMT_OK;
  if (!self) {
    SMT_TRY(bound_leaf(term.matrix, copysign(1, weight), bound));
    return *bound *= fabs(weight), SMT_OK;
  }
  if (self->form == SMT_PRODUCT_FORM) return bound_product(term.matrix, weight, bound);
  bool valid = self->form == SMT_SUM_FORM;
  if (!valid && smt_same_indices(self->rows, self->cols))
    SMT_TRY(smt_are_distinct(term.matrix->context, self->rows, self->terms->matrix->rows, &valid));
  if (valid) *bound = 0;
  for (int k = 0; valid && k < self->count; k++) {
    double own;
    SMT_TRY(bound_term(
        (smt_lazy_term){weight * self->terms[k].weight, self->terms[k].matrix, false, false},
        &own));
    *bound += own;
  }
  return SMT_OK;
}

smt_status smt_lazy_bound(const smt_search *s, double *bound) {
  if (s->ranking.singular || smt_holds_operator(s->a)) return SMT_OK;
  SMT_TRY(bound_term((smt_lazy_term){smt_search_sign(s), s->a, false, false}, bound));
  return *bound = ldexp(*bound, -s->exponent), SMT_OK;
}
