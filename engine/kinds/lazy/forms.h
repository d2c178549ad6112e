/* The forms of expression that have direct algorithms. Each file recognizes one, in a square matrix
 * that simplify.c has rewritten, and is SMT_NOT_APPLICABLE for any other. */
#pragma once

#include "kinds/lazy/lazy.h"
#include "solve/determinant/determinant.h"
#include "solve/solve.h"

/* A form has an early route, where it is cheap and its parts have direct algorithms too; and a late
 * one, for determinants and for when an iteration has failed. */
#define SMT_FORM_ROUTE(method, factor)                                                             \
  {                                                                                                \
    method, factor, smt_has_known_parts, .has_pivots = true,                                       \
                                         .redoes_determinant_to = SMT_MAX_DIMENSION                \
  }

static inline bool smt_has_known_parts(const smt_problem *p) { return !smt_holds_operator(p->a); }

/* The terms of a sum, or any other matrix as one. */
typedef struct smt_terms {
  int count;
  const smt_lazy_term *each;
} smt_terms;

static inline smt_terms smt_terms_of(smt_matrix *a, smt_lazy_term *room) {
  const smt_expression *self = smt_expression_of(a);
  *room = (smt_lazy_term){1, a, false, false};
  return self && self->form == SMT_SUM_FORM ? (smt_terms){self->count, self->terms}
                                            : (smt_terms){1, room};
}

static inline bool smt_is_turned(smt_lazy_term term) { return term.transposed || term.conjugated; }

/* ---- algorithms.c ---- */

/* SMT_NOT_APPLICABLE unless a matrix of any kind has a direct solver that is fast and is kept. */
smt_status smt_require_direct(smt_matrix *a);
/* Multiplies by the determinant of a part, as smt_include_determinant() does, but never writes it
 * out. */
smt_status smt_include_part(smt_matrix *a, smt_determinant_estimate *product);
/* Whether a part is definite, as a sign that the whole is: where it is not, this does not apply. */
smt_status smt_has_definite_part(smt_matrix *a);

/* ---- reach.c ---- */

/* Bounds the band of a square matrix of any kind, unless that has more than `most` diagonals beside
 * the main one. */
smt_status smt_find_reach(smt_matrix *a, smt_int most, smt_band *result);

/* ---- band.c ---- */

extern const smt_route smt_early_band_route, smt_late_band_route;
smt_status smt_recognize_band(smt_matrix *a);
/* Draws for a definite band. */
smt_status smt_draw_from_band(const smt_problem *problem, smt_array out);

/* ---- factors.c ---- */

extern const smt_route smt_factors_route;
smt_status smt_recognize_factors(smt_matrix *a);

/* Finds A = B M B^H. A NULL `middle` is the identity, and `scale` goes with it. */
smt_status smt_find_congruence(smt_matrix *a, smt_matrix **outer, smt_matrix **middle,
                               smt_complex *scale);
/* Finds A = U V for a product whose least inner size is at most `most`. */
smt_status smt_find_thin_factors(smt_lazy_term term, smt_int most, smt_matrix **u, smt_matrix **v);

/* ---- gapped.c ---- */

extern const smt_route smt_kalman_route, smt_brief_gapped_route, smt_skeleton_route,
    smt_raised_skeleton_route;
smt_status smt_recognize_gapped(smt_matrix *a);

/* Finds A = T(rows, rows) + diag(diagonal). The term and the rows belong to A, and `diagonal` may
 * have no data. */
smt_status smt_split_toeplitz_sum(smt_matrix *a, smt_lazy_term *toeplitz, smt_indices *rows,
                                  smt_array diagonal);
/* What a factor of those routes holds; NULL for any other. */
const struct smt_gapped *smt_gapped_of(const smt_factor *factor);

/* ---- update.c ---- */

extern const smt_route smt_early_update_route, smt_late_update_route;
smt_status smt_recognize_update(smt_matrix *a);

/* ---- submatrix.c ---- */

extern const smt_route smt_early_submatrix_route, smt_late_submatrix_route;
smt_status smt_recognize_submatrix(smt_matrix *a);

/* A as some distinct rows and columns of a square matrix. The indices belong to A. */
smt_status smt_find_whole(smt_matrix *a, smt_matrix **whole, smt_indices *rows, smt_indices *cols);

/* ---- bound.c, likelihood.c and sample.c: entries of the kind's table ---- */

/* The second is the diagonal kind's, as the case T = 0. */
smt_status smt_lazy_conditioner(smt_matrix *a, bool gradient, smt_conditioner **result);
smt_status smt_diagonal_conditioner(smt_matrix *a, bool gradient, smt_conditioner **result);

smt_status smt_lazy_bound(const smt_search *s, double *bound);

smt_status smt_lazy_sample(const smt_problem *problem, smt_type given, smt_array out);
