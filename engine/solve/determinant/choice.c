/* How a determinant is found. A triangular matrix multiplies its diagonal, and a kind with an
 * eigenbasis its eigenvalues. Any other multiplies the pivots of the routes that solve with it, in
 * their order:
 *
 * 1. The first route that has pivots gives an estimate, and a residual gives its error.
 * 2. If those pivots are not stable, the stable routes that are affordable replace it.
 * 3. If the error is large, or every route met a zero pivot, an exact test looks for singularity.
 * 4. A regular matrix with only zero pivots is shifted by a rounding; its error is unbounded. */
#include "solve/determinant/determinant.h"

enum {
  ALWAYS_STABLE =
      1 << 15 /* beyond this order an unstable estimate stands if it keeps the promise */
};

static smt_status by_diagonal(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_matrix *a = problem->a;
  smt_big_number product = smt_big_power(smt_at(a, 0, 0), a->kind->persymmetric ? a->rows : 1);
  for (smt_int i = 1; !a->kind->persymmetric && i < a->rows; i++)
    smt_big_multiply(&product, smt_at(a, i, i));
  /* Powers of the diagonal have a relative error that their logarithm does not notice. */
  *result = (smt_determinant_estimate){product, DBL_EPSILON * fmin((double)a->rows, 1e6), true};
  if (product.mantissa == 0) problem->system->regularity = SMT_PROVED_SINGULAR;
  return SMT_OK;
}

smt_status smt_read_pivots(const smt_problem *problem, const smt_factor *factor,
                           smt_determinant_estimate *result) {
  *result = factor->determinant;
  if (factor->find_determinant) return factor->find_determinant(factor, problem, result);
  return result->error > 0 || result->value.mantissa == 0
             ? SMT_OK
             : smt_probe_pivots(problem, factor, result);
}

/* The matrix keeps the factor, so that a later solve does not repeat the work. */
static smt_status by_route(const smt_route *route, const smt_problem *problem,
                           smt_determinant_estimate *result) {
  SMT_LOCAL smt_factor *factor = NULL;
  SMT_TRY(smt_make_factor(route, problem, &factor));
  if (!factor->large && (!problem->system->factor || factor->find_determinant))
    smt_replace(&problem->system->factor, factor);
  return smt_read_pivots(problem, factor, result);
}

static bool is_final(smt_determinant_estimate found, smt_int n) {
  return found.value.mantissa != 0 &&
         (found.stable || (found.error <= SMT_PROMISED_LOG_ERROR && n > ALWAYS_STABLE));
}

typedef struct search {
  smt_attempt attempt;
  smt_determinant_estimate *best;
  const smt_route *last_resort; /* NULL once its algorithm has had a turn */
} search;

static smt_status try_route(smt_attempt *attempt, const smt_route *route) {
  search *self = (search *)attempt;
  const smt_problem *problem = attempt->problem;
  const smt_factor *kept = problem->system->factor;
  smt_determinant_estimate found = {0};
  bool known = self->best->value.mantissa != 0,
       has_new_pivots = route->has_pivots && !(kept && kept->route == route);
  if (route->stable && self->last_resort && route->factor == self->last_resort->factor)
    self->last_resort = NULL;
  if (!(route->determinant || has_new_pivots) ||
      (known && problem->a->rows > route->redoes_determinant_to))
    return SMT_NOT_APPLICABLE;
  smt_status status =
      route->determinant ? route->determinant(problem, &found) : by_route(route, problem, &found);
  if (status == SMT_SINGULAR) SMT_TRY(smt_test_any_regularity(problem));
  attempt->over = problem->system->regularity == SMT_PROVED_SINGULAR;
  SMT_TRY(status);
  if (found.value.mantissa != 0 && (!known || found.stable || found.error < self->best->error))
    *self->best = found;
  return is_final(*self->best, problem->a->rows) ? SMT_OK : SMT_INACCURATE;
}

smt_status smt_multiply_pivots(const smt_problem *problem, const smt_route *last_resort,
                               smt_determinant_estimate *result) {
  SMT_LOCAL smt_factor *kept = smt_retain(problem->system->factor);
  if (kept && (kept->determinant.value.mantissa != 0 || kept->find_determinant))
    SMT_TRY(smt_read_pivots(problem, kept, result));
  if (is_final(*result, problem->a->rows)) return SMT_OK;
  search self = {{.run = try_route, .problem = problem}, result, last_resort};
  smt_status status = smt_try_routes(smt_square_routes(problem->a), &self.attempt);
  if (self.attempt.over) return SMT_SINGULAR;
  if (!smt_passes_turn(status)) return status;
  if (result->value.mantissa != 0 || !self.last_resort) return SMT_OK;
  status = by_route(last_resort, problem, result);
  return status == SMT_SINGULAR ? SMT_OK : status;
}

smt_status smt_determinant_by(smt_determinant_algorithm *algorithm, smt_matrix *a,
                              smt_determinant_estimate *result) {
  SMT_PROBLEM_OR_PARTS(problem, a, true);
  *result = (smt_determinant_estimate){0};
  SMT_TRY(algorithm(&problem, result));
  result->value.exponent += (double)a->rows * problem.system->exponent;
  return SMT_OK;
}

static smt_status by_kind(const smt_problem *problem, smt_determinant_estimate *result) {
  if (smt_has_one_side(problem)) return by_diagonal(problem, result);
  SMT_PREFER(SMT_OWN(problem->a, determinant, problem, result));
  if (smt_eigenbasis_of(problem->a)) return smt_eigenbasis_determinant(problem, result);
  return smt_is_stored(problem) ? smt_multiply_pivots(problem, &smt_lu_route, result)
                                : SMT_NOT_APPLICABLE;
}

static smt_status of_shifted(smt_matrix *a, smt_determinant_estimate *result) {
  SMT_MATRIX(shifted);
  SMT_TRY(smt_add_identity(1, a, 4 * DBL_EPSILON * smt_entry_size(a), &shifted));
  smt_status status = smt_determinant_by(by_kind, shifted, result);
  result->error = INFINITY;
  if (status != SMT_SINGULAR && (status != SMT_OK || result->value.mantissa != 0)) return status;
  return SMT_FAIL(a->context, SMT_INACCURATE,
                  "the " SMT_SIZE " matrix is too nearly singular for a determinant",
                  SMT_SIZE_OF(a));
}

smt_status smt_find_determinant(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_system *system = problem->system;
  if (system->regularity == SMT_PROVED_SINGULAR) return SMT_SINGULAR;
  *result = system->determinant;
  if (result->value.mantissa != 0) return SMT_OK;
  SMT_TRY(by_kind(problem, result));
  if (result->value.mantissa == 0 || result->error > SMT_SUSPECT_LOG_ERROR)
    SMT_TRY(smt_test_any_regularity(problem));
  if (system->regularity == SMT_PROVED_SINGULAR) return SMT_SINGULAR;
  if (result->value.mantissa == 0) SMT_TRY(of_shifted(problem->a, result));
  result->value.exponent += (double)problem->a->rows * system->exponent;
  system->determinant = *result;
  return SMT_OK;
}
