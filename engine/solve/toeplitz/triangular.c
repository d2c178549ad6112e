/* A triangular Toeplitz matrix is a power series t(z), and its inverse is 1 / t(z).
 *
 * If s holds the first k terms of that, the next k are -s times terms k to 2 k of t s (Newton's
 * iteration). Doubling k costs O(n log n) in all. */
#include "solve/square/square.h"

/* Substitution is exact on integers, and up to here as fast. */
enum { BY_SUBSTITUTION = 64 };

typedef struct series {
  smt_factor factor;
  smt_matrix *inverse;
} series;

static void destroy_series(void *object) { smt_release(((series *)object)->inverse); }

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  return (void)problem, smt_apply(((const series *)factor)->inverse, false, b, x);
}

static smt_status multiply(smt_context *context, smt_array diagonals, smt_array x, smt_array y) {
  SMT_LOCAL smt_convolver *convolver = NULL;
  SMT_TRY(smt_toeplitz_convolver(context, &(smt_diagonals){y.rows, x.rows, diagonals, NULL},
                                 &convolver));
  return smt_convolve(convolver, false, x, y);
}

/* `padded` is n - 1 zeros, then room for the n terms. */
static smt_status invert_series(smt_context *context, smt_array t, smt_array padded) {
  smt_int n = t.rows, known = smt_min(n, BY_SUBSTITUTION);
  smt_array s = smt_slice(padded, n - 1, n);
  for (smt_int k = 0; k < known; k++) {
    smt_complex rest = k == 0;
    for (smt_int j = 0; j < k; j++) rest -= smt_mul(smt_get(t, k - j), smt_get(s, j));
    smt_put(s, k, rest / smt_get(t, 0));
  }
  SMT_ARRAY(excess, context, t.type, n / 2, 1);
  for (smt_int more; known < n && smt_is_finite(smt_slice(s, 0, known)); known += more) {
    more = smt_min(known, n - known);
    smt_array terms = smt_slice(excess, 0, more);
    SMT_TRY(multiply(context, smt_slice(t, 1, known + more - 1), smt_slice(s, 0, known), terms));
    smt_scale(-1, terms);
    SMT_TRY(
        multiply(context, smt_slice(s, 1 - more, 2 * more - 1), terms, smt_slice(s, known, more)));
  }
  return smt_is_finite(s) ? SMT_OK : SMT_FAIL(context, SMT_INACCURATE, "the inverse overflows");
}

smt_status smt_triangular_factor(const smt_problem *problem, smt_factor **result) {
  smt_context *context = problem->context;
  smt_int n = problem->a->rows;
  bool upper = problem->system->band.upper > 0;
  if (smt_at(problem->a, 0, 0) == 0) return SMT_FAIL(context, SMT_SINGULAR, "the diagonal is zero");
  SMT_MATRIX(t);
  SMT_TRY(smt_expand(problem->a, &t));
  SMT_ARRAY(terms, context, t->type, n, 1);
  smt_transfer(smt_slice(t->values, upper ? 0 : n - 1, n), terms);
  if (upper) smt_reverse(terms);
  SMT_OBJECT(series, self, context, destroy_series);
  self->factor.solve = solve;
  SMT_TRY(smt_matrix_like(t, t->type, &self->inverse));
  smt_zero(self->inverse->values);
  SMT_TRY(invert_series(context, terms, self->inverse->values));
  if (upper) smt_reverse(self->inverse->values);
  return smt_give_factor(&self->factor, result);
}
