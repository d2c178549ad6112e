/* Golub and Kahan's bidiagonalization, without reorthogonalization, which the largest singular
 * value does not need. That of the bidiagonal matrix rises to it from below.
 *
 * Where the extreme values cluster a random start settles slowly, so a kind may offer its own. */
#include "analysis/lanczos.h"

#include "solve/algorithms.h"
#include "solve/solver_matrix.h"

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

smt_status smt_largest_singular_value(smt_matrix *given, bool inverted, double *value) {
  SMT_MATRIX(a);
  SMT_TRY(inverted ? smt_solver_matrix(given, given->type, false, &a) : smt_give(given, &a));
  double step_work = (inverted ? 16 : 4) * smt_transform_work(a->rows + a->cols);
  smt_int steps = FEWEST_STEPS;
  while (steps < 2 * a->cols && 2 * (double)steps * step_work <= work_budget) steps *= 2;
  SMT_ARRAY(v, a->context, a->type, a->cols, 1);
  estimate random, best = {0, INFINITY};
  smt_fill_probe(v);
  SMT_TRY(run(a, v, SHORT_RUN, &random));
  if (random.growth > settled && smt_algorithms_of(given)->extreme_vector) {
    SMT_TRY(SMT_OWN(given, extreme_vector, given, inverted, v));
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
