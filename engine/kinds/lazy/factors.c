/* A product, read as one chain of factors however it was bracketed. Where it can be cut into square
 * ones, each solves with its own algorithm, and their determinants multiply. */
#include "kinds/lazy/forms.h"

enum { MOST_FACTORS = 32 };

typedef struct chain {
  smt_factor factor;
  smt_complex weight;
  int count;
  smt_matrix *each[MOST_FACTORS];
} chain;

static void destroy_chain(void *object) {
  chain *self = object;
  for (int k = 0; k < self->count; k++) smt_release(self->each[k]);
}

#define CHAIN(name, context)                                                                       \
  SMT_OBJECT(chain, name, context, destroy_chain);                                                 \
  (name)->weight = 1

static smt_status read_chain(smt_lazy_term term, chain *out) {
  const smt_expression *self = smt_expression_of(term.matrix);
  if (smt_is_turned(term)) return SMT_NOT_APPLICABLE;
  out->weight = smt_mul(out->weight, term.weight);
  if (self &&
      (self->form == SMT_PRODUCT_FORM || (self->form == SMT_SUM_FORM && self->count == 1))) {
    for (int k = 0; k < self->count; k++) SMT_TRY(read_chain(self->terms[k], out));
    return SMT_OK;
  }
  if (out->count == MOST_FACTORS) return SMT_NOT_APPLICABLE;
  out->each[out->count++] = smt_retain(term.matrix);
  return SMT_OK;
}

/* The product of the factors from `first` to before `end`. */
static smt_status join(const chain *self, int first, int end, smt_matrix **result) {
  if (first + 1 == end) return smt_give(self->each[first], result);
  SMT_MATRIX(rest);
  SMT_TRY(join(self, first + 1, end, &rest));
  return smt_lazy_product(self->each[first], rest, result);
}

smt_status smt_find_thin_factors(smt_lazy_term term, smt_int most, smt_matrix **u, smt_matrix **v) {
  CHAIN(all, term.matrix->context);
  SMT_TRY(read_chain(term, all));
  int cut = 1;
  for (int k = 2; k < all->count; k++)
    if (all->each[k]->rows < all->each[cut]->rows) cut = k;
  if (all->count < 2 || all->each[cut]->rows > most) return SMT_NOT_APPLICABLE;
  SMT_MATRIX(left);
  SMT_TRY(join(all, 0, cut, &left));
  SMT_TRY(join(all, cut, all->count, v));
  return smt_defer_term((smt_lazy_term){all->weight, left, false, false}, u);
}

smt_status smt_find_congruence(smt_matrix *a, smt_matrix **outer, smt_matrix **middle,
                               smt_complex *scale) {
  CHAIN(all, a->context);
  SMT_TRY(read_chain(smt_sole_term(a), all));
  int pairs = 0;
  for (; 2 * pairs + 1 < all->count; pairs++) {
    smt_matrix *left = all->each[pairs], *right = all->each[all->count - 1 - pairs];
    smt_complex ratio = 0;
    if (left->cols == right->rows) SMT_TRY(smt_find_ratio(right, left, true, &ratio));
    if (ratio == 0) break;
    all->weight = smt_mul(all->weight, ratio);
  }
  if (pairs == 0) return SMT_NOT_APPLICABLE;
  if (2 * pairs < all->count) SMT_TRY(join(all, pairs, all->count - pairs, middle));
  *scale = all->weight;
  return join(all, 0, pairs, outer);
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const chain *self = (const chain *)factor;
  SMT_ARRAY(right, problem->context, b.type, b.rows, b.cols);
  for (int k = 0; k < self->count; k++) {
    smt_combine(k == 0 ? 1 / self->weight : 1, k == 0 ? b : x, 0, right);
    if (!smt_is_finite(right))
      return SMT_FAIL(problem->context, SMT_INACCURATE, "the solution overflows");
    SMT_TRY(smt_solve_part(self->each[k], right, x));
  }
  return SMT_OK;
}

static smt_status find_determinant(const smt_factor *factor, const smt_problem *problem,
                                   smt_determinant_estimate *result) {
  const chain *self = (const chain *)factor;
  smt_determinant_estimate found = {smt_big_power(self->weight, problem->a->rows), 0, true};
  for (int k = 0; k < self->count; k++) SMT_TRY(smt_include_part(self->each[k], &found));
  return *result = found, SMT_OK;
}

/* B M B^H with a regular B is as definite as M (Sylvester). */
static smt_status require_definite(const smt_factor *factor, const smt_problem *problem) {
  const chain *self = (const chain *)factor;
  SMT_MATRIX(outer);
  SMT_MATRIX(middle);
  SMT_MATRIX(scaled);
  smt_complex scale = self->weight;
  SMT_TRY(self->count > 1 ? smt_find_congruence(problem->a, &outer, &middle, &scale)
                          : smt_give(self->each[0], &middle));
  if (!middle) return creal(scale) > 0 ? SMT_OK : SMT_NOT_DEFINITE;
  if (middle->rows != problem->a->rows) return SMT_NOT_APPLICABLE;
  if (middle->kind->invert)
    return scale == smt_abs(scale) ? smt_require_definite(middle) : SMT_NOT_APPLICABLE;
  SMT_TRY(smt_times_scalar(middle, smt_sign(scale), &scaled));
  return smt_require_definite(scaled);
}

/* A dense factor would be factored anew in each solve. */
static smt_status find_square_factors(smt_matrix *a, chain *square) {
  CHAIN(all, a->context);
  SMT_TRY(read_chain(smt_sole_term(a), all));
  square->weight = all->weight;
  for (int first = 0, end = 1; first < all->count; first = end++) {
    while (all->each[end - 1]->cols > a->rows) end++;
    if (all->each[end - 1]->cols < a->rows || all->weight == 0) return SMT_SINGULAR;
    SMT_TRY(join(all, first, end, square->each + square->count));
    if (smt_is_dense(square->each[square->count++])) return SMT_NOT_APPLICABLE;
  }
  return square->count > 1 || square->each[0]->kind->invert ? SMT_OK : SMT_NOT_APPLICABLE;
}

smt_status smt_recognize_factors(smt_matrix *a) {
  CHAIN(square, a->context);
  smt_status status = find_square_factors(a, square);
  SMT_TRY(status == SMT_SINGULAR ? SMT_NOT_APPLICABLE : status);
  for (int k = 0; k < square->count; k++) SMT_TRY(smt_require_direct(square->each[k]));
  return SMT_OK;
}

static smt_status make_factor(const smt_problem *problem, smt_factor **result) {
  CHAIN(self, problem->context);
  smt_status status = find_square_factors(problem->a, self);
  if (status == SMT_SINGULAR) problem->system->regularity = SMT_PROVED_SINGULAR;
  SMT_TRY(status);
  self->factor = (smt_factor){.solve = solve,
                              .roughly_right = true,
                              .find_determinant = find_determinant,
                              .require_definite = require_definite};
  return smt_give_factor(&self->factor, result);
}

const smt_route smt_factors_route = SMT_FORM_ROUTE(SMT_BY_FACTORS, make_factor);
