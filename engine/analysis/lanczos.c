/* Golub and Kahan's bidiagonalization, without reorthogonalization, which the largest singular
 * value does not need. That of the bidiagonal matrix rises to it from below.
 *
 * The extreme singular values of a Toeplitz matrix cluster, so a random start settles slowly. Their
 * vectors are close to a sine window times the wave at which the symbol is extreme (Grenander and
 * Szego), and that is the second start. */
#include "analysis/lanczos.h"

enum { FIRST_CHECK = 16, SHORT_RUN = 32, FEWEST_STEPS = 256 };
/* Relative growth over the second half of a run: to stop at, and to accept without a warning. */
static const double settled = 1e-14, acceptable = 1e-8;
/* Multiply-adds of a long run: a few seconds. */
static const double work_budget = 1e10;

typedef struct estimate {
  double value, growth;
} estimate;

/* The bidiagonal entries, in turn, lie beside the zero diagonal of a matrix with eigenvalues of
 * plus and minus the singular values. Bisection finds the last. */
static double largest_of_bidiagonal(const double *entries, smt_int count) {
  double low = smt_largest((smt_array){SMT_DOUBLE, count, 1, (void *)entries}), high = 2 * low;
  while (high - low > DBL_EPSILON * high) {
    double middle = (low + high) / 2, pivot = middle;
    for (smt_int k = 0; k < count && pivot > 0; k++)
      pivot = middle - entries[k] / pivot * entries[k];
    *(pivot > 0 ? &high : &low) = middle;
  }
  return low;
}

/* Destroys v. */
static smt_status run(smt_matrix *a, smt_array v, smt_int most_steps, estimate *result) {
  SMT_ARRAY(u, a->context, a->type, a->rows, 1);
  SMT_ARRAY(image, a->context, a->type, smt_max(a->rows, a->cols), 1);
  SMT_SCRATCH(double, entries, a->context, 2 * most_steps);
  smt_scale(1 / smt_norm2(v), v);
  *result = (estimate){0, INFINITY};
  for (smt_int k = 0, check = FIRST_CHECK; k < 2 * most_steps && result->growth > settled; k++) {
    smt_array from = k % 2 == 0 ? v : u, to = k % 2 == 0 ? u : v;
    SMT_TRY(smt_apply(a, k % 2 != 0, from, smt_slice(image, 0, to.rows)));
    smt_combine(1, smt_slice(image, 0, to.rows), k > 0 ? -entries[k - 1] : 0, to);
    entries[k] = smt_norm2(to);
    bool exhausted = !(entries[k] > DBL_EPSILON * entries[0]);
    if (exhausted || k + 1 == check) {
      double value = largest_of_bidiagonal(entries, k + 1);
      *result = (estimate){value, exhausted ? 0 : 1 - result->value / value};
      check *= 2;
    }
    if (!exhausted) smt_scale(1 / entries[k], to);
    SMT_TRY(smt_report(a->context, "norm", (double)k / (2 * (double)most_steps),
                       2 * smt_transform_work(a->rows + a->cols)));
  }
  return SMT_OK;
}

static smt_status windowed_wave(smt_matrix *t, bool at_smallest, smt_array v) {
  smt_int length = smt_smooth_length(2 * (t->rows + t->cols)), best = 0;
  SMT_ARRAY(symbol, t->context, SMT_COMPLEX, length, 1);
  smt_zero(symbol);
  for (smt_int k = 0; k < t->values.rows; k++)
    smt_put(symbol, smt_stored_slot(t, k), smt_get(t->values, k));
  SMT_TRY(smt_dft(t->context, (smt_grid){length, 1}, symbol, symbol));
  for (smt_int k = 1; k < length; k++)
    if ((smt_abs2(smt_get(symbol, k)) < smt_abs2(smt_get(symbol, best))) == at_smallest) best = k;
  for (smt_int j = 0, turn = 0; j < v.rows; j++, turn = (turn + best) % length)
    smt_put(v, j,
            cimag(smt_root_of_unity(j + 1, 2 * (v.rows + 1))) * smt_root_of_unity(turn, length));
  return SMT_OK;
}

smt_status smt_largest_singular_value(smt_matrix *a, double *value) {
  smt_matrix *toeplitz = a->kind->invert ? a->state : a;
  double step_work = (a->kind->invert ? 16 : 4) * smt_transform_work(a->rows + a->cols);
  smt_int steps = FEWEST_STEPS;
  while (steps < 2 * a->cols && 2 * (double)steps * step_work <= work_budget) steps *= 2;
  SMT_ARRAY(v, a->context, a->type, a->cols, 1);
  estimate random, best = {0, INFINITY};
  smt_fill_probe(v);
  SMT_TRY(run(a, v, SHORT_RUN, &random));
  if (random.growth > settled && toeplitz->kind == &smt_toeplitz_kind) {
    SMT_TRY(windowed_wave(toeplitz, toeplitz != a, v));
    SMT_TRY(run(a, v, steps, &best));
  }
  if (random.growth <= settled) {
    best = random;
  } else if (random.value > best.value) {
    smt_fill_probe(v);
    SMT_TRY(run(a, v, steps, &best));
  }
  if (best.growth > acceptable)
    smt_warn(a->context,
             "an extreme singular value of the " SMT_SIZE " matrix is accurate only to about %.0e",
             SMT_SIZE_OF(a), best.growth);
  *value = best.value;
  return SMT_OK;
}
