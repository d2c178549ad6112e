/* The superfast Schur algorithm for Hermitian positive definite matrices (Ammar and Gragg), in
 * O(n log^2 n) time and O(n) memory.
 *
 * From u = (t(1), t(2), ...) and v = (t(0), t(1), ...), a Schur step is
 *
 *     kappa = -u(0) / v(0),   u = (u + kappa v) / z,   v = v + conj(kappa) u,
 *
 * and v(0) runs through the pivots. Any h steps act as a matrix [a, b; z^h b*, z^h a*] of
 * polynomials, with a*(z) = conj(a)(1 / z), and depend on only h coefficients of u and v. So take
 * half the steps, apply their matrix to u and v by FFT, take the rest, and multiply the two
 * matrices. At the end, (a + z b) / pivot is the first column of the inverse. */
#include "core/machine.h"
#include "fft/batch.h"
#include "solve/square/square.h"

#define SMT_TEMPLATE "solve/toeplitz/superfast.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

/* Plain steps beat ten transforms up to about this many. */
enum { LEAF = 160, MOST_LEVELS = 56 };

typedef struct level {
  smt_transform *transform;
  smt_workspaces *workspaces;
  smt_array spectra;
} level;

typedef struct recursion {
  const smt_matrix *matrix;
  smt_array u, v, leaf;
  smt_int done, steps;
  double pivot;
  smt_big_number determinant;
  level levels[MOST_LEVELS];
} recursion;

static void destroy_recursion(void *object) {
  recursion *state = object;
  for (level *each = state->levels; each->transform; each++) {
    smt_release(each->transform);
    smt_release(each->workspaces);
    smt_release(each->spectra.data);
  }
}

static smt_status take_pivot(recursion *state, double pivot) {
  if (!(pivot > 0) || !isfinite(pivot)) return smt_fail_indefinite(state->matrix, state->done + 1);
  state->pivot = pivot;
  smt_big_multiply(&state->determinant, pivot);
  return SMT_OK;
}

/* The pairs (a, z^k b*) and (u, v) undergo the same rotation, and one grows as the other shrinks.
 * So they share the arrays x = (a, u) and w = (z^k b*, v), and w shifts by moving its start. */
static smt_status plain_steps(recursion *state, smt_array a, smt_array b) {
  static void (*const kernels[])(smt_int, smt_complex, void *, void *) = SMT_BY_DOUBLE_TYPE(rotate);
  smt_int steps = a.rows, padded = smt_divide_up(steps + 1, 8) * 8;
  smt_array x = smt_slice(state->leaf, 0, padded),
            w = smt_slice(state->leaf, padded + steps, padded);
  smt_zero(smt_slice(state->leaf, 0, 2 * padded + steps));
  smt_put(x, 0, 1);
  smt_transfer(smt_slice(state->u, 0, steps), smt_slice(x, 1, steps));
  smt_transfer(smt_slice(state->v, 0, steps), smt_slice(w, 1, steps));
  for (smt_int k = 1; k <= steps; k++, w = smt_slice(w, -1, padded)) {
    kernels[smt_is_complex(x.type)](padded, -smt_get(x, k) / creal(smt_get(w, k)), x.data, w.data);
    smt_put(x, k, 0);
    state->done++;
    SMT_TRY(take_pivot(state, creal(smt_get(w, k))));
  }
  smt_transfer(smt_slice(x, 0, steps), a);
  smt_transfer(smt_slice(w, 1, steps), b);
  smt_reverse(b);
  smt_conjugate(b);
  return smt_report(state->matrix->context, "superfast", (double)state->done / (double)state->steps,
                    8.0 * LEAF * (double)steps);
}

/* Takes as many steps as a and b have room for, and leaves their matrix there. Destroys u and v. */
static smt_status take_steps(recursion *state, const level *here, smt_array a, smt_array b) {
  smt_int steps = a.rows;
  if (!here->transform) return plain_steps(state, a, b);
  smt_int first = here->transform->length / 2, rest = steps - first;
  if (rest <= 0) return take_steps(state, here + 1, a, b);
  smt_array x = smt_column(here->spectra, 0), y = smt_column(here->spectra, 1);
  smt_array a1 = smt_column(here->spectra, 2), b1 = smt_column(here->spectra, 3);

  smt_forward_each(here->workspaces, 2,
                   (smt_window[]){smt_head(state->u, steps, 0), smt_head(state->v, steps, 0)}, x);
  SMT_TRY(take_steps(state, here + 1, smt_slice(a, 0, first), smt_slice(b, 0, first)));
  smt_forward_each(here->workspaces, 2,
                   (smt_window[]){smt_head(a, first, 0), smt_head(b, first, 0)}, a1);
  smt_backward_each(
      here->workspaces, 2,
      (smt_combination[]){
          {{{a1.data, false, x.data}, {b1.data, false, y.data}}, smt_head(state->u, rest, first)},
          {{{b1.data, true, x.data}, {a1.data, true, y.data}}, smt_head(state->v, rest, 0)}});

  SMT_TRY(take_steps(state, here + 1, smt_slice(a, 0, rest), smt_slice(b, 0, rest)));
  smt_forward_each(here->workspaces, 2,
                   (smt_window[]){smt_head(a, rest, 0), smt_head(b, rest, first)}, x);
  smt_backward_each(
      here->workspaces, 2,
      (smt_combination[]){{{{a1.data, false, x.data}, {b1.data, true, y.data}}, {a, 0}},
                          {{{b1.data, false, x.data}, {a1.data, true, y.data}}, {b, 0}}});
  return SMT_OK;
}

static smt_status first_column_of_inverse(smt_matrix *t, smt_array x, smt_big_number *determinant) {
  smt_context *context = t->context;
  smt_int n = t->rows, steps = n - 1;
  SMT_ARRAY(vectors, context, t->type, steps, 3);
  SMT_ARRAY(leaf, context, t->type, 3 * LEAF + 16, 1);
  SMT_OBJECT(recursion, state, context, destroy_recursion);
  *state = (recursion){.matrix = t,
                       .u = smt_column(vectors, 0),
                       .v = smt_column(vectors, 1),
                       .leaf = leaf,
                       .steps = steps,
                       .determinant = {1, 0}};
  SMT_TRY(take_pivot(state, creal(smt_get(t->values, steps))));
  smt_transfer(smt_slice(t->values, n, steps), state->u);
  smt_transfer(smt_slice(t->values, steps, steps), state->v);
  level *each = state->levels;
  for (smt_int length = smt_halvable_length(steps); length > LEAF; length /= 2, each++) {
    SMT_TRY(smt_skew_transform(context, t->type, length, &each->transform));
    SMT_TRY(smt_workspaces_new(context, each->transform, 2, &each->workspaces));
    SMT_TRY(smt_spectra_new(context, each->transform, 4, &each->spectra));
  }
  SMT_FLUSH_SUBNORMALS;
  smt_array b = smt_column(vectors, 2);
  SMT_TRY(take_steps(state, state->levels, smt_slice(x, 0, steps), b));
  smt_put(x, steps, steps == 0);
  smt_axpy(1, b, smt_slice(x, 1, steps));
  smt_scale(1 / state->pivot, x);
  *determinant = state->determinant;
  return SMT_OK;
}

smt_status smt_superfast_factor(const smt_problem *problem, smt_factor **result) {
  SMT_MATRIX(t);
  SMT_TRY(smt_expand(problem->a, &t));
  SMT_ARRAY(generators, t->context, t->type, t->rows, 2);
  smt_big_number determinant;
  SMT_TRY(first_column_of_inverse(t, smt_column(generators, 0), &determinant));
  smt_definite_generators(generators);
  return smt_definite_factor(problem, generators, determinant, result);
}
