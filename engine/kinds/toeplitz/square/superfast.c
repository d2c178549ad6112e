/* The two uses of the Schur algorithm by halving. On a definite matrix it is nearly stable. On any
 * other its errors grow with the worst leading minor, so there it is a cheap first try whose result
 * is refined. */
#include "kinds/toeplitz/square/schur_tree.h"
#include "kinds/toeplitz/square/square.h"

static smt_status superfast_factor(const smt_problem *problem, smt_factor **result) {
  SMT_ARRAY(generators, problem->context, problem->a->type, problem->a->rows, 2);
  smt_big_number determinant;
  SMT_TRY(smt_halving_schur(problem->a, SMT_DEFINITE_SCHUR, generators, &determinant));
  return smt_definite_factor(problem, generators, determinant, result);
}

static smt_status doubling_factor(const smt_problem *problem, smt_factor **result) {
  SMT_ARRAY(generators, problem->context, problem->a->type, problem->a->rows, 2);
  smt_big_number determinant;
  SMT_TRY(smt_halving_schur(problem->a,
                            problem->system->hermitian ? SMT_HERMITIAN_SCHUR : SMT_GENERAL_SCHUR,
                            generators, &determinant));
  return smt_refined_formula(problem, generators, &determinant, result);
}

/* Orders from which they beat Levinson's recursion. From the last, a failed try of doubling costs
 * less than pivoted elimination, so it follows where Levinson's recursion has failed. */
enum { SUPERFAST_FROM = 512, DOUBLING_FROM = 1536, LATE_DOUBLING_FROM = 256 };

static bool is_hermitian(const smt_problem *p) { return p->system->hermitian; }
static bool beats_durbin(const smt_problem *p) { return p->a->rows >= SUPERFAST_FROM; }
static bool beats_levinson(const smt_problem *p) { return smt_weighted_order(p) >= DOUBLING_FROM; }
static bool beats_elimination(const smt_problem *p) { return p->a->rows >= LATE_DOUBLING_FROM; }

const smt_route smt_superfast_route = {SMT_BY_SUPERFAST, superfast_factor, is_hermitian,
                                       beats_durbin, .has_pivots = true},
                smt_doubling_route = {SMT_BY_DOUBLING, doubling_factor, NULL, beats_levinson,
                                      .has_pivots = true},
                smt_late_doubling_route = {SMT_BY_DOUBLING, doubling_factor,
                                           .is_worthwhile = beats_elimination};
