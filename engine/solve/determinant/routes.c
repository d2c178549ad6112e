/* Every choice about a determinant: the algorithms in order, and what follows a doubtful result. */
#include "kinds/block/block.h"
#include "kinds/kronecker/algorithms.h"
#include "kinds/toeplitz/cauchy/cauchy.h"
#include "solve/determinant/determinant.h"

enum {
  PROBES = 4,
  MANY_PROBES_UP_TO = 1 << 12, /* a longer probe leaves a wide margin by itself */
  ALWAYS_STABLE = 1 << 15,     /* up to here a stable algorithm replaces any unstable result */
  BALANCED_FROM = 256          /* below this a second elimination costs less than the balancing */
};

static smt_status by_diagonal(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_matrix *a = problem->a;
  smt_big_number product = {1, 0};
  if (smt_is_toeplitz(a)) product = smt_big_power(smt_at(a, 0, 0), a->rows);
  for (smt_int i = 0; !smt_is_toeplitz(a) && i < a->rows; i++)
    smt_big_multiply(&product, smt_at(a, i, i));
  /* Powers of the diagonal have a relative error that their logarithm does not notice. */
  *result = (smt_determinant_estimate){product, DBL_EPSILON * fmin((double)a->rows, 1e6), true};
  if (product.mantissa == 0) problem->system->regularity = SMT_PROVED_SINGULAR;
  return product.mantissa == 0 ? SMT_SINGULAR : SMT_OK;
}

static smt_status read_pivots(const smt_problem *problem, const smt_factor *factor,
                              smt_determinant_estimate *result) {
  *result = factor->determinant;
  if (result->error > 0 || result->value.mantissa == 0) return SMT_OK;
  SMT_ARRAY(z, problem->context, problem->a->type, problem->a->rows,
            problem->a->rows <= MANY_PROBES_UP_TO ? PROBES : PROBES / 2);
  SMT_ARRAY(x, problem->context, z.type, z.rows, z.cols);
  smt_fill_probe(z);
  SMT_TRY(factor->solve(factor, problem, z, x));
  return smt_probed_error(problem, z, x, INFINITY, &result->error);
}

/* The matrix keeps the factor, so that a later solve does not repeat the work. */
static smt_status by_route(const smt_route *route, const smt_problem *problem,
                           smt_determinant_estimate *result) {
  SMT_LOCAL smt_factor *factor = NULL;
  SMT_TRY(smt_make_factor(route, problem, &factor));
  if (!factor->large && !problem->system->factor) smt_replace(&problem->system->factor, factor);
  return read_pivots(problem, factor, result);
}

static bool is_good(smt_determinant_estimate found, smt_int n) {
  if (found.value.mantissa == 0) return false;
  return found.stable || (found.error <= SMT_PROMISED_LOG_ERROR && n > ALWAYS_STABLE);
}

typedef struct search {
  smt_attempt attempt;
  smt_determinant_estimate *best;
  bool tried_dense;
} search;

static smt_status try_route(smt_attempt *attempt, const smt_route *route) {
  const smt_problem *problem = attempt->problem;
  smt_determinant_estimate *best = ((search *)attempt)->best, found = {{0, 0}, 0, false};
  const smt_factor *kept = problem->system->factor;
  bool known = best->value.mantissa != 0;
  ((search *)attempt)->tried_dense |= route->method == SMT_BY_DENSE;
  if (known && problem->a->rows > route->redoes_determinant_to) return SMT_NOT_APPLICABLE;
  if (!route->determinant && (!route->has_pivots || (kept && kept->route == route)))
    return SMT_NOT_APPLICABLE;
  smt_status status =
      route->determinant ? route->determinant(problem, &found) : by_route(route, problem, &found);
  if (status == SMT_SINGULAR) SMT_TRY(smt_test_any_regularity(problem));
  attempt->over = problem->system->regularity == SMT_PROVED_SINGULAR;
  SMT_TRY(status);
  if (found.value.mantissa != 0 && (!known || found.error < best->error || found.stable))
    *best = found;
  return is_good(*best, problem->a->rows) ? SMT_OK : SMT_INACCURATE;
}

static smt_status by_elimination(const smt_problem *problem, smt_determinant_estimate *best) {
  SMT_LOCAL smt_factor *kept = smt_retain(problem->system->factor);
  if (kept && kept->determinant.value.mantissa != 0) SMT_TRY(read_pivots(problem, kept, best));
  if (is_good(*best, problem->a->rows)) return SMT_OK;
  search self = {{.run = try_route, .problem = problem}, best, false};
  smt_status status = smt_try_routes(smt_square_routes(problem->a), &self.attempt);
  if (self.attempt.over) return SMT_SINGULAR;
  if (!smt_passes_turn(status)) return status;
  if (best->value.mantissa != 0) return SMT_OK;
  if (problem->a->kind == &smt_toeplitz2_kind && problem->a->rows > SMT_LARGEST_LU) {
    static const smt_route recursion = {.method = SMT_BY_LEVINSON,
                                        .factor = smt_block_levinson_factor};
    return by_route(&recursion, problem, best);
  }
  return self.tried_dense || smt_is_toeplitz(problem->a) ? SMT_SINGULAR
                                                         : by_route(&smt_lu_route, problem, best);
}

static smt_status unscaled(smt_determinant_algorithm *algorithm, const smt_problem *problem,
                           smt_determinant_estimate *result) {
  *result = (smt_determinant_estimate){{0, 0}, 0, false};
  SMT_TRY(algorithm(problem, result));
  result->value.exponent += (double)problem->a->rows * problem->system->exponent;
  return SMT_OK;
}

static smt_status of_matrix(smt_matrix *a, smt_determinant_estimate *result) {
  SMT_PROBLEM(problem, a);
  return unscaled(by_elimination, &problem, result);
}

/* Leaves `best` alone unless balancing helps. */
static smt_status try_balanced(const smt_problem *problem, smt_determinant_estimate *best) {
  SMT_MATRIX(balanced);
  SMT_TRY(smt_balance(problem, &balanced));
  if (!balanced) return SMT_OK;
  smt_determinant_estimate found;
  smt_status status = of_matrix(balanced, &found);
  if (status == SMT_OK && (best->value.mantissa == 0 || found.error < best->error)) *best = found;
  return smt_passes_turn(status) ? SMT_OK : status;
}

static smt_status of_negated(const smt_problem *problem, smt_determinant_estimate *result) {
  SMT_MATRIX(negated);
  SMT_TRY(smt_map(SMT_NEGATE, problem->a, &negated));
  SMT_TRY(of_matrix(negated, result));
  if (negated->rows % 2 != 0) result->value.mantissa = 0 - result->value.mantissa;
  return SMT_OK;
}

/* A pivot of a regular matrix rounded to zero. All that is known is the size of a rounding. */
static smt_status of_perturbed(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_matrix *a = problem->a;
  SMT_MATRIX(expanded);
  SMT_MATRIX(shifted);
  SMT_TRY(smt_expand(a, &expanded));
  SMT_TRY(smt_matrix_like(expanded, a->type, &shifted));
  smt_transfer(expanded->values, shifted->values);
  for (smt_int i = 0; i < (smt_is_dense(a) ? a->rows : smt_block_size(a).rows); i++)
    smt_add_at(shifted->values, a->kind->slot(a, i, i), 4 * DBL_EPSILON * smt_largest(a->values));
  smt_status status = of_matrix(shifted, result);
  if (status == SMT_SINGULAR)
    return SMT_FAIL(a->context, SMT_INACCURATE,
                    "the " SMT_SIZE " matrix is too nearly singular for a determinant",
                    SMT_SIZE_OF(a));
  result->error = INFINITY;
  return status;
}

static smt_status by_pivots(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_matrix *a = problem->a;
  smt_system *system = problem->system;
  bool balances = smt_is_toeplitz(a) && !system->hermitian;
  bool at_once = balances && a->rows >= BALANCED_FROM &&
                 8 * (system->band.lower + system->band.upper) <= a->rows;
  bool negative =
      smt_is_toeplitz(a) && system->hermitian && !system->factor && creal(smt_at(a, 0, 0)) < 0;
  if (at_once) SMT_TRY(try_balanced(problem, result));
  if (result->value.mantissa != 0) return SMT_OK;
  smt_status status = (negative ? of_negated : by_elimination)(problem, result);
  if (status != SMT_SINGULAR) SMT_TRY(status);
  if (status == SMT_SINGULAR) result->value.mantissa = 0;
  if (status == SMT_OK && result->error <= SMT_SUSPECT_LOG_ERROR) return SMT_OK;
  SMT_TRY(smt_test_any_regularity(problem));
  if (system->regularity == SMT_PROVED_SINGULAR) return SMT_SINGULAR;
  if (balances && !at_once) SMT_TRY(try_balanced(problem, result));
  return result->value.mantissa != 0 ? SMT_OK : of_perturbed(problem, result);
}

smt_status smt_find_determinant(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_system *system = problem->system;
  if (smt_entry_size(problem->a) == 0 || system->regularity == SMT_PROVED_SINGULAR)
    return SMT_SINGULAR;
  *result = system->determinant;
  if (result->value.mantissa != 0) return SMT_OK;
  bool triangular = smt_has_one_side(problem);
  SMT_TRY(unscaled(triangular                      ? by_diagonal
                   : smt_is_composite(problem)     ? smt_kronecker_determinant
                   : smt_eigenbasis_of(problem->a) ? smt_eigenbasis_determinant
                                                   : by_pivots,
                   problem, result));
  if (result->error > SMT_SUSPECT_LOG_ERROR) SMT_TRY(smt_test_any_regularity(problem));
  if (system->regularity == SMT_PROVED_SINGULAR) return SMT_SINGULAR;
  system->determinant = *result;
  return SMT_OK;
}
