/* The two uses of the Schur algorithm by halving. On a definite matrix it is nearly stable. On any
 * other its errors grow with the worst leading minor, so there it is a cheap first try whose result
 * is refined. */
#include "kinds/toeplitz/square/schur_tree.h"
#include "solve/determinant/determinant.h"

smt_status smt_superfast_factor(const smt_problem *problem, smt_factor **result) {
  SMT_ARRAY(generators, problem->context, problem->a->type, problem->a->rows, 2);
  smt_big_number determinant;
  SMT_TRY(smt_halving_schur(problem->a, SMT_DEFINITE_SCHUR, generators, &determinant));
  return smt_definite_factor(problem, generators, determinant, result);
}

smt_status smt_doubling_factor(const smt_problem *problem, smt_factor **result) {
  SMT_ARRAY(generators, problem->context, problem->a->type, problem->a->rows, 2);
  smt_big_number determinant;
  SMT_TRY(smt_halving_schur(problem->a,
                            problem->system->hermitian ? SMT_HERMITIAN_SCHUR : SMT_GENERAL_SCHUR,
                            generators, &determinant));
  return smt_refined_formula(problem, generators, &determinant, result);
}
