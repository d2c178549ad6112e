/* Diagonal matrices: divide by the entries. */
#include "solve/square/square.h"

typedef struct divider {
  smt_pseudoinverse base;
  double cutoff;
} divider;

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  for (smt_int j = 0; j < b.cols; j++) {
    for (smt_int i = 0, k = j * b.rows; i < b.rows; i++, k++) {
      smt_complex entry = smt_get(problem->a->values, i), value = smt_get(b, k);
      if (problem->damp > 0)
        value *= conj(entry) / (smt_abs2(entry) + problem->damp * problem->damp);
      else
        value = smt_abs(entry) <= ((const divider *)factor)->cutoff ? 0
                : cimag(entry) == 0                                 ? value / creal(entry)
                                                                    : value / entry;
      smt_put(x, k, value);
    }
  }
  return SMT_OK;
}

static smt_status new_divider(const smt_problem *problem, double tolerance, smt_factor **result) {
  double smallest = INFINITY, largest = 0;
  for (smt_int i = 0; i < problem->a->rows; i++) {
    double size = smt_abs(smt_get(problem->a->values, i));
    smallest = fmin(smallest, size), largest = fmax(largest, size);
  }
  problem->system->norm = largest;
  SMT_OBJECT(divider, self, problem->context, NULL);
  double rcond =
      fmax(DBL_MIN, hypot(smallest, problem->damp) / fmax(DBL_MIN, hypot(largest, problem->damp)));
  *self = (divider){{{.solve = solve, .rcond = rcond}, smallest <= tolerance * largest},
                    tolerance * largest};
  return smt_give_factor(&self->base.factor, result);
}

smt_status smt_diagonal_pseudoinverse(const smt_problem *problem, smt_factor **result) {
  return new_divider(problem, smt_rank_tolerance(problem), result);
}

smt_status smt_diagonal_factor(const smt_problem *problem, smt_factor **result) {
  for (smt_int i = 0; i < problem->a->rows; i++) {
    if (smt_get(problem->a->values, i) != 0) continue;
    problem->system->regularity = SMT_PROVED_SINGULAR;
    return smt_fail_singular(problem);
  }
  return new_divider(problem, 0, result);
}

static const smt_route route = {SMT_BY_DIAGONAL, smt_diagonal_factor, .entrywise = true};
const smt_algorithms smt_diagonal_algorithms = {
    .square = (const smt_route *const[]){&route, &smt_lu_route, &smt_svd_route, NULL}};
