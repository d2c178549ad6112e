/* The Schur algorithm in O(n log^2 n) time and O(n) memory (Ammar and Gragg).
 *
 * From u = (t(1), t(2), ...) and v = (t(0), t(1), ...), and from p = (..., t(-1), t(0)) and
 * q = (..., t(-2), t(-1)), a step takes kappa = -first(u) / first(v) and lambda = -last(q) /
 * last(p). It turns both pairs by
 *
 *     (u, v) = (u + kappa v, z (v + lambda u)),
 *
 * and drops their first entries. The first of v runs through the pivots. Any h steps act as a
 * matrix [a, b; z c, z d] of polynomials of h terms, and depend on only h entries of each sequence.
 * So take half the steps, apply their matrix by FFT, take the rest, and multiply the two matrices.
 * At the end, (a + z b) / pivot is the first column of the inverse, and (c + z d) / pivot the last.
 *
 * For a Hermitian matrix lambda is conj(kappa), and c and d are b and a reversed and conjugated.
 * That saves p, q and half the work. */
#include "kinds/toeplitz/square/schur_tree.h"

#include "core/machine.h"
#include "fft/batch.h"

#define SMT_TEMPLATE "kinds/toeplitz/square/schur_tree.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

/* Plain steps beat transforms up to about this many. */
enum { LEAF = 160, LEAF_ROOM = 3 * LEAF + 24, MOST_LEVELS = 56 };
/* After a step that grows the numbers this much, no refinement recovers the inverse. */
static const double hopeless_growth = 1e11;

enum { U, V, P, Q };
enum { A, B, C, D };

typedef struct level {
  smt_transform *transform;
  smt_workspaces *workspaces;
  smt_array spectra;
} level;

typedef struct recursion {
  const smt_matrix *matrix;
  smt_schur_case which;
  int count; /* of sequences, and of polynomials: 2 or 4 */
  smt_array sequences, leaf;
  smt_int done, steps;
  smt_complex pivot;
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

static smt_status take_pivot(recursion *state, smt_complex pivot, smt_complex kappa,
                             smt_complex lambda) {
  if (state->which != SMT_GENERAL_SCHUR) pivot = creal(pivot);
  if (state->which == SMT_DEFINITE_SCHUR) {
    if (!(creal(pivot) > 0) || !isfinite(creal(pivot)))
      return smt_fail_indefinite(state->matrix, state->done + 1);
  } else if (pivot == 0 ||
             !(smt_abs2(smt_mul(kappa, lambda)) < hopeless_growth * hopeless_growth)) {
    return SMT_FAIL(state->matrix->context, SMT_INACCURATE,
                    "a leading minor of order about " SMT_INT " is nearly singular",
                    state->done + 1);
  }
  state->pivot = pivot;
  smt_big_multiply(&state->determinant, pivot);
  return SMT_OK;
}

static smt_complex minus_ratio(smt_complex a, smt_complex b) {
  return cimag(b) == 0 ? -a / creal(b) : -smt_mul(a, conj(b)) / smt_abs2(b);
}

static smt_array head(smt_array x, int column, smt_int count) {
  return smt_slice(smt_column(x, column), 0, count);
}

/* Polynomials and sequences undergo the same turn, and one grows as the other shrinks. So they
 * share the arrays (a, u) with (z c, v), and (p, b) with (q, z d). An array shifts by moving its
 * start. */
static smt_status plain_steps(recursion *state, smt_int steps, smt_array m) {
  static void (*const kernels[])(smt_int, smt_complex, smt_complex, void *, void *) =
      SMT_BY_DOUBLE_TYPE(turn);
  bool general = state->which == SMT_GENERAL_SCHUR;
  smt_int padded = smt_divide_up(steps + 1, 8) * 8;
  smt_array au = smt_slice(state->leaf, 0, padded),
            cv = smt_slice(state->leaf, padded + steps, padded);
  smt_array qd = smt_slice(state->leaf, LEAF_ROOM, padded), pb = smt_slice(qd, padded, padded);
  smt_zero(smt_columns(state->leaf, 0, 1 + general));
  smt_put(au, 0, 1);
  smt_transfer(head(state->sequences, U, steps), smt_slice(au, 1, steps));
  smt_transfer(head(state->sequences, V, steps), smt_slice(cv, 1, steps));
  if (general) {
    smt_transfer(head(state->sequences, P, steps), pb);
    smt_transfer(head(state->sequences, Q, steps), qd);
    smt_put(qd, steps, 1);
  }
  for (smt_int k = 1; k <= steps;
       k++, cv = smt_slice(cv, -1, padded), pb = smt_slice(pb, 1, padded)) {
    smt_complex kappa = minus_ratio(smt_get(au, k), state->pivot), lambda = conj(kappa);
    if (general) {
      lambda = minus_ratio(smt_get(qd, steps - k), state->pivot);
      kernels[smt_is_complex(au.type)](padded, kappa, lambda, pb.data, qd.data);
      smt_put(qd, steps - k, 0);
    }
    kernels[smt_is_complex(au.type)](padded, kappa, lambda, au.data, cv.data);
    smt_put(au, k, 0);
    state->done++;
    SMT_TRY(take_pivot(state, smt_get(cv, k), kappa, lambda));
  }
  smt_transfer(smt_slice(au, 0, steps), head(m, A, steps));
  smt_transfer(smt_slice(cv, 1, steps), head(m, general ? C : B, steps));
  if (general) {
    smt_transfer(smt_slice(pb, 0, steps), head(m, B, steps));
    smt_transfer(smt_slice(qd, 1, steps), head(m, D, steps));
  } else {
    smt_reverse(head(m, B, steps));
    smt_conjugate(head(m, B, steps));
  }
  return smt_report(
      state->matrix->context, state->which == SMT_DEFINITE_SCHUR ? "superfast" : "doubling",
      (double)state->done / (double)state->steps, 4.0 * state->count * LEAF * (double)steps);
}

/* The spectrum of column k starts at position `starts[k]`, and goes to the level's from `first` on.
 */
static void transform_columns(const recursion *state, const level *here, smt_array x, smt_int count,
                              const smt_int *starts, int first) {
  smt_window in[4];
  for (int k = 0; k < state->count; k++) in[k] = smt_head(smt_column(x, k), count, starts[k]);
  smt_forward_each(here->workspaces, state->count, in, smt_column(here->spectra, first));
}

/* Entries of the first half's matrix, by number or minus one more for the reflection, times two of
 * the other spectra. */
typedef struct rule {
  int left, x, right, y;
  bool late; /* the result starts after the first half's steps */
} rule;

#define REFLECTED(entry) (-1 - (entry))
static const rule sequence_rules[2][4] = {
    {{A, U, B, V, true}, {REFLECTED(B), U, REFLECTED(A), V, false}},
    {{A, U, B, V, true}, {C, U, D, V, true}, {A, P, B, Q, true}, {C, P, D, Q, true}}};
static const rule product_rules[2][4] = {
    {{A, A, REFLECTED(B), B, false}, {B, A, REFLECTED(A), B, false}},
    {{A, A, C, B, false}, {B, A, D, B, false}, {A, C, C, D, false}, {B, C, D, D, false}}};

static smt_term term(const recursion *state, const level *here, int entry, int other) {
  return (smt_term){
      smt_column(here->spectra, state->count + (entry < 0 ? REFLECTED(entry) : entry)).data,
      entry < 0, smt_column(here->spectra, other).data};
}

static void combine(const recursion *state, const level *here, const rule *rules, smt_array out,
                    smt_int count) {
  smt_combination sums[4];
  for (int k = 0; k < state->count; k++)
    sums[k] = (smt_combination){
        {term(state, here, rules[k].left, rules[k].x),
         term(state, here, rules[k].right, rules[k].y)},
        smt_head(smt_column(out, k), count, rules[k].late ? here->transform->length / 2 : 0)};
  smt_backward_each(here->workspaces, state->count, sums);
}

/* Leaves the matrix of the steps in the columns of m, and destroys the sequences. */
static smt_status take_steps(recursion *state, const level *here, smt_int steps, smt_array m) {
  if (!here->transform) return plain_steps(state, steps, m);
  smt_int first = here->transform->length / 2, rest = steps - first;
  if (rest <= 0) return take_steps(state, here + 1, steps, m);
  bool general = state->which == SMT_GENERAL_SCHUR;

  transform_columns(state, here, state->sequences, steps, (smt_int[]){0, 0, 0, 0}, 0);
  for (int k = P; k < state->count; k++) /* the first steps use the last entries */
    memmove(smt_column(state->sequences, k).data,
            smt_address(smt_column(state->sequences, k), rest), smt_bytes(head(m, A, first)));
  SMT_TRY(take_steps(state, here + 1, first, m));
  transform_columns(state, here, m, first, (smt_int[]){0, 0, 1, 1}, state->count);
  combine(state, here, sequence_rules[general], state->sequences, rest);

  SMT_TRY(take_steps(state, here + 1, rest, m));
  transform_columns(state, here, m, rest, (smt_int[]){0, general ? 0 : first, 0, 0}, 0);
  combine(state, here, product_rules[general], m, steps);
  return SMT_OK;
}

/* out = scale (x + z y), cut to its length. */
static void join(smt_complex scale, smt_array x, smt_array y, smt_array out) {
  smt_zero(out);
  smt_axpy(scale, x, out);
  smt_axpy(scale, smt_slice(y, 0, smt_max(0, out.rows - 1)), smt_slice(out, 1, 0));
}

smt_status smt_halving_schur(smt_matrix *matrix, smt_schur_case which, smt_array generators,
                             smt_big_number *determinant) {
  smt_context *context = matrix->context;
  smt_int steps = matrix->rows - 1;
  int count = which == SMT_GENERAL_SCHUR ? 4 : 2;
  SMT_MATRIX(t);
  SMT_TRY(smt_expand(matrix, &t));
  SMT_ARRAY(sequences, context, t->type, steps, count);
  SMT_ARRAY(m, context, t->type, steps, count);
  SMT_ARRAY(leaf, context, t->type, LEAF_ROOM, 2);
  SMT_OBJECT(recursion, state, context, destroy_recursion);
  *state = (recursion){.matrix = t,
                       .which = which,
                       .count = count,
                       .sequences = sequences,
                       .leaf = leaf,
                       .steps = steps,
                       .determinant = {1, 0}};
  SMT_TRY(take_pivot(state, smt_get(t->values, steps), 0, 0));
  const smt_int starts[] = {[U] = steps + 1, [V] = steps, [P] = 1, [Q] = 0};
  for (int k = 0; k < count; k++)
    smt_transfer(smt_slice(t->values, starts[k], steps), smt_column(sequences, k));
  level *each = state->levels;
  for (smt_int length = smt_halvable_length(steps); length > LEAF; length /= 2, each++) {
    SMT_TRY(smt_skew_transform(context, t->type, length, &each->transform));
    SMT_TRY(smt_workspaces_new(context, each->transform, count, &each->workspaces));
    SMT_TRY(smt_spectra_new(context, each->transform, 2 * (smt_int)count, &each->spectra));
  }
  SMT_FLUSH_SUBNORMALS;
  SMT_TRY(take_steps(state, state->levels, steps, m));
  smt_array x = smt_column(generators, 0), y = smt_column(generators, 1);
  join(1 / state->pivot, smt_column(m, A), smt_column(m, B), x);
  if (steps == 0) smt_put(x, 0, 1 / state->pivot);
  smt_put(y, 0, 0);
  if (which == SMT_GENERAL_SCHUR)
    join(-1, smt_column(m, C), smt_column(m, D), smt_slice(y, 1, steps));
  else
    smt_definite_generators(generators);
  *determinant = state->determinant;
  return SMT_OK;
}
