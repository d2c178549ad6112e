/* Inverses that are exactly Hermitian, and still as good as a solve in every column. */
#ifndef SMT_SOLVE_HERMITIAN_INVERSE_H
#define SMT_SOLVE_HERMITIAN_INVERSE_H

#include "solve/problem.h"

/* Refines solutions until their forward error is a rounding, if the condition allows that. */
smt_status smt_correct_to_rounding(const smt_problem *problem, smt_array b, smt_array x);
/* x is the full inverse of the Hermitian `matrix`, in its type. */
smt_status smt_make_inverse_hermitian(smt_matrix *matrix, smt_array x);

#endif
