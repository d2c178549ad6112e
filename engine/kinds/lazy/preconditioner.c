/* The preconditioner that a lazy expression suggests.
 *
 * A product of square factors takes the inverse of each. In a sum a diagonal matrix gives way to
 * its mean, and Toeplitz factors to circulants, until one structured matrix is left. A principal
 * submatrix takes the same rows and columns of the inverse of the whole, with its gaps bridged if
 * neighbouring rows are alike. */
#include "kinds/circulant/preconditioner.h"
#include "kinds/lazy/lazy.h"
#include "solve/solver_matrix.h"
#include "solve/square/square.h"

/* `whole` plus shift I, or its principal submatrix on the rows of `cut`. Either may be NULL. */
typedef struct likeness {
  smt_matrix *whole;
  smt_complex shift;
  const smt_expression *cut;
} likeness;

static void release_likeness(const likeness *self) { smt_release(self->whole); }
#define LIKENESS(name) __attribute__((cleanup(release_likeness))) likeness name = {NULL, 0, NULL}

static bool same_indices(smt_indices a, smt_indices b) {
  bool same = a.count == b.count;
  for (smt_int k = 0; same && k < a.count; k++) same = smt_index_at(a, k) == smt_index_at(b, k);
  return same;
}

static bool on_same_rows(const likeness *a, const likeness *b) {
  return a->whole->rows == b->whole->rows &&
         (a->cut && b->cut ? same_indices(a->cut->rows, b->cut->rows) : a->cut == b->cut);
}

static smt_status liken(smt_matrix *a, likeness *out);

static smt_status liken_term(smt_lazy_term term, likeness *out) {
  LIKENESS(bare);
  SMT_TRY(liken(term.matrix, &bare));
  out->shift = term.weight * (term.conjugated ? conj(bare.shift) : bare.shift), out->cut = bare.cut;
  term.matrix = bare.whole;
  return bare.whole ? smt_evaluate_term(term, &out->whole) : SMT_OK;
}

static smt_status add_likeness(const likeness *term, likeness *sum) {
  sum->shift += term->shift;
  if (!term->whole) return SMT_OK;
  SMT_MATRIX(both);
  if (sum->whole && on_same_rows(sum, term) &&
      smt_common_kind(sum->whole, term->whole) != &smt_dense_kind)
    SMT_TRY(smt_entrywise(SMT_ADD, sum->whole, term->whole, &both));
  if (!both && sum->whole && smt_entry_size(sum->whole) >= smt_entry_size(term->whole))
    return SMT_OK;
  smt_replace(&sum->whole, both ? both : term->whole);
  sum->cut = term->cut;
  return SMT_OK;
}

static smt_status nearest_periodic(const likeness *factor, smt_matrix **result) {
  SMT_MATRIX(periodic);
  if (!factor->whole->kind->persymmetric || !factor->whole->kind->slot) return SMT_OK;
  SMT_TRY(smt_preconditioner(SMT_OPTIMAL, factor->whole, &periodic));
  return smt_add_identity(1, periodic, factor->shift, result);
}

static smt_status multiply_likenesses(const likeness *a, const likeness *b, likeness *out) {
  if (!a->whole && b->whole) return multiply_likenesses(b, a, out);
  out->cut = a->cut;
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

static smt_status liken(smt_matrix *a, likeness *out) {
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
      LIKENESS(term);
      SMT_TRY(liken_term(self->terms[k], &term));
      SMT_TRY(add_likeness(&term, out));
    }
    return SMT_OK;
  }
  LIKENESS(first);
  LIKENESS(second);
  SMT_TRY(liken_term(self->terms[0], &first));
  if (self->form == SMT_PRODUCT_FORM) {
    SMT_TRY(liken_term(self->terms[1], &second));
    return multiply_likenesses(&first, &second, out);
  }
  if (!first.cut && same_indices(self->rows, self->cols))
    *out = (likeness){smt_retain(first.whole), first.shift, self};
  return SMT_OK;
}

/* The inverse of a two-level Toeplitz matrix costs far more than the iteration. */
static smt_status invert_roughly(smt_matrix *m, smt_matrix **result) {
  SMT_MATRIX(near);
  SMT_TRY(m->kind == &smt_toeplitz2_kind ? smt_optimal(m, &near) : smt_give(m, &near));
  SMT_QUIET(m->context);
  smt_status status = smt_solver_matrix(near, near->type, true, result);
  return smt_passes_turn(status) ? SMT_OK : status;
}

/* A Toeplitz matrix whose outer diagonals are negligible beside the shift is itself a principal
 * submatrix: of a slightly larger circulant, whose inverse takes a sixth of the time. */
static smt_status close_circle(likeness *self) {
  smt_matrix *t = self->whole;
  if (!self->cut || !smt_is_toeplitz(t) || t->slots) return SMT_OK;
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

static smt_status invert_likeness(smt_matrix *a, smt_matrix **result) {
  LIKENESS(near);
  SMT_MATRIX(shifted);
  SMT_MATRIX(inverse);
  SMT_TRY(liken(a, &near));
  if (!near.whole) return SMT_OK;
  SMT_TRY(close_circle(&near));
  SMT_TRY(near.shift == 0 ? smt_give(near.whole, &shifted)
                          : smt_add_identity(1, near.whole, near.shift, &shifted));
  if (!smt_expression_of(shifted)) SMT_TRY(invert_roughly(shifted, &inverse));
  if (!inverse) return SMT_OK;
  if (!near.cut) return smt_give(inverse, result);
  SMT_ARRAY(corner, a->context, SMT_COMPLEX, 2, 1);
  SMT_TRY(smt_read_block(near.whole, smt_all(smt_min(2, near.whole->rows)), smt_all(1), corner));
  bool smooth = near.whole->rows > 1 && creal(smt_get(corner, 1) / smt_get(corner, 0)) > 0.5;
  return smooth ? smt_bridge_gaps(inverse, near.cut->rows, result)
                : smt_lazy_submatrix(inverse, near.cut->rows, near.cut->rows, result);
}

static smt_status invert_term(smt_lazy_term term, smt_matrix **result) {
  SMT_MATRIX(inverse);
  SMT_MATRIX(lazy);
  SMT_TRY(smt_suggest_inverse(term.matrix, &inverse));
  if (!inverse || term.weight == 0) return SMT_OK;
  SMT_TRY(smt_lazy(inverse, &lazy));
  return smt_evaluate_term((smt_lazy_term){1 / term.weight, lazy, term.transposed, term.conjugated},
                           result);
}

smt_status smt_suggest_inverse(smt_matrix *a, smt_matrix **result) {
  const smt_expression *self = smt_expression_of(a);
  if (a->rows != a->cols) return SMT_OK;
  if (!self) return smt_holds_operator(a) ? SMT_OK : invert_roughly(a, result);
  if (self->form == SMT_SUM_FORM && self->count == 1) return invert_term(self->terms[0], result);
  if (self->form != SMT_PRODUCT_FORM) return invert_likeness(a, result);
  SMT_MATRIX(left);
  SMT_MATRIX(right);
  SMT_TRY(invert_term(self->terms[0], &left));
  SMT_TRY(invert_term(self->terms[1], &right));
  return left && right ? smt_lazy_product(right, left, result)
                       : smt_give(left ? left : right, result);
}

const smt_algorithms smt_lazy_algorithms = {.preconditioner = smt_suggest_inverse};
