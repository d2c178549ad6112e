/* Look-ahead Levinson recursion (Chan and Hansen), in 2 n^2 multiply-adds and O(n) memory.
 *
 * It finds the generators of the inverse, so its cost does not grow with the right-hand sides. In
 * the names of levinson.h, a regular step from order k to k + 1 is
 *
 *     P = p - rho f,   pivot = gamma - rho phi,   f -= (phi / pivot) P,   p = z P.
 *
 * For a Hermitian matrix f is P reversed, conjugated and divided by the pivot, so the first halves
 * of the two suffice (Durbin). A small pivot goes to levinson_look_ahead.c. */
#include "kinds/toeplitz/square/levinson.h"

#include "core/machine.h"

typedef struct products {
  smt_complex with_p, with_f;
} products;

#define SMT_TEMPLATE "kinds/toeplitz/square/levinson.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

/* Hermitian only: entry j of f from the other end of p, and the reverse. */
static void complete_f(const smt_levinson *state, smt_int j) {
  smt_put(state->forward, j,
          conj(smt_get(smt_levinson_p(state), state->k - j)) / creal(state->gamma));
}

static void complete_halves(const smt_levinson *state) {
  smt_int k = state->k, half = (k + 1) / 2;
  for (smt_int j = half; j < k; j++) {
    complete_f(state, j);
    smt_put(smt_levinson_p(state), j + 1,
            conj(smt_get(state->forward, k - 1 - j)) * creal(state->gamma));
  }
}

static void regular_step(smt_levinson *state, smt_complex pivot, bool halves) {
  static products (*const kernels[])(smt_int, smt_complex, smt_complex, void *, void *,
                                     const void *, const void *) = SMT_BY_DOUBLE_TYPE(step);
  smt_int k = state->k, count = halves ? k / 2 + 1 : k + 1;
  smt_array below = smt_levinson_row(state, k + 1, count);
  smt_complex alpha = cimag(pivot) == 0 ? state->phi / creal(pivot) : state->phi / pivot;
  products next =
      kernels[below.type](count, state->rho, alpha, state->forward.data, smt_levinson_p(state).data,
                          smt_levinson_row(state, -1, count).data, below.data);
  state->rho = next.with_p;
  state->phi = next.with_f;
  if (halves) {
    state->phi += conj(next.with_p) / creal(pivot);
    if (k % 2 == 0) /* the middle entry belongs to both halves */
      state->phi -= smt_mul(smt_get(below, count - 1), smt_get(state->forward, count - 1));
    state->rho = conj(state->phi) * creal(pivot);
  }
  state->gamma = pivot;
  state->k++;
  smt_big_multiply(&state->determinant, pivot);
}

/* Clears `definite` unless every pivot has the sign of the first. */
static smt_status recur(smt_levinson *state, bool hermitian, bool *definite) {
  SMT_FLUSH_SUBNORMALS;
  bool halved = false; /* the second halves of f and p are out of date */
  double first_pivot = creal(state->gamma), last_size = state->typical_pivot;
  while (state->k < state->n) {
    smt_int k = state->k;
    smt_complex pivot = state->gamma - smt_mul(state->rho, state->phi);
    if (hermitian) pivot = creal(pivot);
    double size = smt_abs(pivot);
    if (!isfinite(size)) return SMT_FAIL(state->context, SMT_INACCURATE, "the recursion overflows");
    *definite = *definite && creal(pivot) * first_pivot > 0;
    if (size > SMT_SMALL_PIVOT * state->typical_pivot) {
      if (halved && k % 2 == 0) complete_f(state, k / 2);
      regular_step(state, pivot, hermitian);
      halved = hermitian;
      state->typical_pivot = fmin(size, last_size); /* a small pivot makes the next one large */
      last_size = size;
    } else {
      if (halved) complete_halves(state);
      halved = false;
      smt_axpy(-state->rho, smt_slice(state->forward, 0, k), smt_levinson_p(state));
      state->rho = 0;
      SMT_TRY(smt_look_ahead(state));
      *definite = *definite && state->k == k + 1;
      last_size = state->typical_pivot;
    }
    SMT_TRY(smt_report(state->context, "levinson", pow((double)k / (double)state->n, 2),
                       4 * (double)k));
  }
  if (halved) complete_halves(state);
  return SMT_OK;
}

static smt_status levinson_factor(const smt_problem *problem, smt_factor **result) {
  smt_context *context = problem->context;
  SMT_MATRIX(t);
  SMT_TRY(smt_expand(problem->a, &t));
  smt_int n = t->rows;
  SMT_TRY(smt_announce(context, "levinson",
                       (smt_is_complex(t->type) ? 1.5e-9 : 0.4e-9) * (double)n * (double)n));
  SMT_ARRAY(reversed, context, t->type, 2 * n + 1, 1);
  SMT_ARRAY(vectors, context, t->type, 2 * n + 1, 1); /* f, then p */
  smt_zero(reversed);
  smt_transfer(t->values, smt_slice(reversed, 1, 2 * n - 1));
  smt_reverse(reversed);
  smt_unit(vectors, 2 * n);
  smt_levinson state = {.context = context,
                        .n = n,
                        .reversed = reversed,
                        .forward = smt_slice(vectors, 0, n),
                        .backward = smt_slice(vectors, n, n + 1),
                        .gamma = smt_get(reversed, n),
                        .phi = -1,
                        .typical_pivot = smt_largest(t->values),
                        .determinant = {1, 0}};
  bool definite = problem->system->hermitian;
  SMT_TRY(recur(&state, problem->system->hermitian, &definite));
  smt_scale(-1, state.backward); /* p is z^n - y */
  smt_array generators = smt_shaped(vectors, n, 2);
  return definite ? smt_definite_factor(problem, generators, state.determinant, result)
                  : smt_formula_factor(problem, generators, result);
}

/* Up to this order a failed try costs at most a third of the hierarchical solver. */
enum { WORTHWHILE_TO = 8192 };

static bool is_worthwhile(const smt_problem *p) {
  return smt_weighted_order(p) <= WORTHWHILE_TO ||
         (smt_allows_quadratic_work(p) && !smt_takes_loose_tree(p));
}

const smt_route smt_levinson_route = {SMT_BY_LEVINSON,
                                      levinson_factor,
                                      NULL,
                                      is_worthwhile,
                                      .determinant = smt_schur_determinant,
                                      .redoes_determinant_to = SMT_AFFORDABLE_SCHUR};
