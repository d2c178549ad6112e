/* The preconditioner of a lazy matrix.
 *
 * That of a product is the product of its factors'. Any other expression is approximated by one
 * structured matrix, from the leaves up:
 *
 *     a diagonal matrix       its mean times the identity
 *     a sum                   the sum of its terms where that has a kind, or else the largest
 *     a product inside a sum  the product of its factors' optimal circulants
 *     a principal submatrix   the whole, with a note of the rows that are kept
 *
 * The preconditioner is that matrix's inverse, on the kept rows. */
#include "kinds/circulant/preconditioner.h"
#include "kinds/lazy/lazy.h"
#include "solve/algorithms.h"
#include "solve/solver_matrix.h"

/* Above this correlation of neighbouring rows, gaps are bridged by straight lines and not zeros. */
static const double smooth_correlation = 0.5;

/* The matrix `whole` + shift I, where a NULL `whole` is zero. With a `submatrix`, only its rows and
 * columns of that. */
typedef struct approximation {
  smt_matrix *whole;
  smt_complex shift;
  const smt_expression *submatrix;
} approximation;

static void release_approximation(const approximation *self) { smt_release(self->whole); }
#define APPROXIMATION(name)                                                                        \
  __attribute__((cleanup(release_approximation))) approximation name = {NULL, 0, NULL}

static bool on_same_rows(const approximation *a, const approximation *b) {
  return a->whole->rows == b->whole->rows &&
         (a->submatrix && b->submatrix ? smt_same_indices(a->submatrix->rows, b->submatrix->rows)
                                       : a->submatrix == b->submatrix);
}

static smt_status approximate(smt_matrix *a, approximation *out);

static smt_status approximate_term(smt_lazy_term term, approximation *out) {
  APPROXIMATION(bare);
  SMT_TRY(approximate(term.matrix, &bare));
  out->shift = term.weight * (term.conjugated ? conj(bare.shift) : bare.shift),
  out->submatrix = bare.submatrix;
  term.matrix = bare.whole;
  return bare.whole ? smt_evaluate_term(term, &out->whole) : SMT_OK;
}

static smt_status add_approximation(const approximation *term, approximation *sum) {
  sum->shift += term->shift;
  if (!term->whole) return SMT_OK;
  SMT_MATRIX(both);
  if (sum->whole && on_same_rows(sum, term) &&
      smt_common_kind(sum->whole, term->whole) != &smt_dense_kind)
    SMT_TRY(smt_entrywise(SMT_ADD, sum->whole, term->whole, &both));
  if (!both && sum->whole && smt_entry_size(sum->whole) >= smt_entry_size(term->whole))
    return SMT_OK;
  smt_replace(&sum->whole, both ? both : term->whole);
  sum->submatrix = term->submatrix;
  return SMT_OK;
}

/* Leaves `*result` NULL unless the factor has constant diagonals. */
static smt_status nearest_periodic(const approximation *factor, smt_matrix **result) {
  SMT_MATRIX(periodic);
  if (!factor->whole->kind->persymmetric || !factor->whole->kind->slot) return SMT_OK;
  SMT_TRY(smt_preconditioner(SMT_OPTIMAL, factor->whole, &periodic));
  return smt_add_identity(1, periodic, factor->shift, result);
}

static smt_status multiply_approximations(const approximation *a, const approximation *b,
                                          approximation *out) {
  if (!a->whole && b->whole) return multiply_approximations(b, a, out);
  out->submatrix = a->submatrix;
  if (!b->whole) {
    out->shift = a->shift * b->shift;
    return a->whole && b->shift != 0 ? smt_times_scalar(a->whole, b->shift, &out->whole) : SMT_OK;
  }
  SMT_MATRIX(left);
  SMT_MATRIX(right);
  if (!on_same_rows(a, b)) return SMT_OK;
  SMT_TRY(nearest_periodic(a, &left));
  SMT_TRY(nearest_periodic(b, &right));
  return left && right && smt_product_kind(left, right)->periodic
             ? smt_multiply(left, right, &out->whole)
             : SMT_OK;
}

static smt_status approximate(smt_matrix *a, approximation *out) {
  const smt_expression *self = smt_expression_of(a);
  if (a->rows != a->cols || a->rows == 0) return SMT_OK;
  if (smt_is_diagonal(a))
    return out->shift = smt_fold(SMT_SUM, smt_main_diagonal(a)) / (double)a->rows, SMT_OK;
  if (smt_is_multiple_of_identity(a)) return out->shift = smt_at(a, 0, 0), SMT_OK;
  if (!self)
    return smt_holds_operator(a) || a->kind->invert || a->kind->mirror ? SMT_OK
                                                                       : smt_give(a, &out->whole);
  if (self->form == SMT_SUM_FORM) {
    for (int k = 0; k < self->count; k++) {
      APPROXIMATION(term);
      SMT_TRY(approximate_term(self->terms[k], &term));
      SMT_TRY(add_approximation(&term, out));
    }
    return SMT_OK;
  }
  APPROXIMATION(first);
  APPROXIMATION(second);
  SMT_TRY(approximate_term(self->terms[0], &first));
  if (self->form == SMT_PRODUCT_FORM) {
    SMT_TRY(approximate_term(self->terms[1], &second));
    return multiply_approximations(&first, &second, out);
  }
  if (!first.submatrix && smt_same_indices(self->rows, self->cols))
    *out = (approximation){smt_retain(first.whole), first.shift, self};
  return SMT_OK;
}

smt_status smt_lazy_approximation(smt_matrix *a, smt_matrix **result) {
  APPROXIMATION(near);
  SMT_TRY(approximate(a, &near));
  if (near.whole && !near.submatrix) SMT_TRY(nearest_periodic(&near, result));
  return *result ? SMT_OK : SMT_NOT_APPLICABLE;
}

/* The inverse of a multilevel Toeplitz matrix costs far more than the iteration. */
static smt_status invert_roughly(smt_matrix *m, smt_matrix **result) {
  SMT_MATRIX(near);
  SMT_TRY(smt_is_multilevel_toeplitz(m) ? smt_optimal(m, &near) : smt_give(m, &near));
  SMT_QUIET(m->context);
  smt_status status = smt_solver_matrix(near, near->type, true, result);
  return smt_passes_turn(status) ? SMT_OK : status;
}

/* A Toeplitz matrix whose outer diagonals are negligible beside the shift is itself a principal
 * submatrix: of a slightly larger circulant, whose inverse takes a sixth of the time. */
static smt_status embed_in_circulant(approximation *self) {
  smt_matrix *t = self->whole;
  if (!self->submatrix || !smt_is_toeplitz(t) || t->slots) return SMT_OK;
  smt_int n = t->rows, band = n - 1;
  for (double tail = 0; band > 0; band--) {
    tail += smt_abs(smt_at(t, band, 0)) + smt_abs(smt_at(t, 0, band));
    if (tail > smt_abs(self->shift) / 10) break;
  }
  if (band > n / 8) return SMT_OK;
  smt_int order = smt_fast_length(n + band);
  SMT_MATRIX(circulant);
  SMT_TRY(smt_matrix_new(t->context, smt_one_level(&smt_circulant_kind, t->type, order, order),
                         &circulant));
  smt_zero(circulant->values);
  for (smt_int k = -band; k <= band; k++)
    smt_put(circulant->values, smt_wrap(k, order), smt_get(t->values, n - 1 + k));
  smt_replace(&self->whole, circulant);
  return SMT_OK;
}

static smt_status invert_approximation(smt_matrix *a, smt_matrix **result) {
  APPROXIMATION(near);
  SMT_MATRIX(shifted);
  SMT_MATRIX(inverse);
  SMT_TRY(approximate(a, &near));
  if (!near.whole) return SMT_OK;
  SMT_TRY(embed_in_circulant(&near));
  SMT_TRY(near.shift == 0 ? smt_give(near.whole, &shifted)
                          : smt_add_identity(1, near.whole, near.shift, &shifted));
  if (!smt_expression_of(shifted)) SMT_TRY(invert_roughly(shifted, &inverse));
  if (!inverse) return SMT_OK;
  if (!near.submatrix) return smt_give(inverse, result);
  SMT_ARRAY(corner, a->context, SMT_COMPLEX, 2, 1);
  SMT_TRY(smt_read_block(near.whole, smt_all(smt_min(2, near.whole->rows)), smt_all(1), corner));
  bool smooth =
      near.whole->rows > 1 && creal(smt_get(corner, 1) / smt_get(corner, 0)) > smooth_correlation;
  return smooth ? smt_bridge_gaps(inverse, near.submatrix->rows, result)
                : smt_lazy_submatrix(inverse, near.submatrix->rows, near.submatrix->rows, result);
}

static smt_status precondition_term(smt_lazy_term term, smt_matrix **result) {
  SMT_MATRIX(inverse);
  SMT_MATRIX(lazy);
  SMT_TRY(smt_lazy_preconditioner(term.matrix, &inverse));
  if (!inverse || term.weight == 0) return SMT_OK;
  SMT_TRY(smt_lazy(inverse, &lazy));
  return smt_evaluate_term((smt_lazy_term){1 / term.weight, lazy, term.transposed, term.conjugated},
                           result);
}

smt_status smt_lazy_preconditioner(smt_matrix *a, smt_matrix **result) {
  const smt_expression *self = smt_expression_of(a);
  if (a->rows != a->cols) return SMT_OK;
  if (!self) return smt_holds_operator(a) ? SMT_OK : invert_roughly(a, result);
  if (self->form == SMT_SUM_FORM && self->count == 1)
    return precondition_term(self->terms[0], result);
  if (self->form != SMT_PRODUCT_FORM) return invert_approximation(a, result);
  SMT_MATRIX(left);
  SMT_MATRIX(right);
  SMT_TRY(precondition_term(self->terms[0], &left));
  SMT_TRY(precondition_term(self->terms[1], &right));
  return left && right ? smt_lazy_product(right, left, result)
                       : smt_give(left ? left : right, result);
}
