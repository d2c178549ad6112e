/* Solves on arrays, for other parts of the engine. */
#pragma once

#include "solve/algorithms.h"

/* x = A \ b, checked. x is complex if A or b is, has either precision, and does not overlap b. */
smt_status smt_solve_array(smt_matrix *a, smt_request request, smt_array b, smt_array x,
                           smt_solve_info_ex *info);
/* The same without a warning, for a caller that judges the answer itself. */
smt_status smt_solve_quietly(smt_matrix *a, smt_request request, smt_array b, smt_array x,
                             smt_solve_info_ex *info);
/* Likewise without options, for a square part of another matrix. It may be an inverse. */
smt_status smt_solve_part(smt_matrix *a, smt_array b, smt_array x);
/* x = A^-1 b or A^-H b, for a square persymmetric matrix. */
smt_status smt_persymmetric_solve(smt_matrix *a, bool adjoint, smt_array b, smt_array x);

/* A \ B, for two matrices of one kind that has an eigenbasis. A NULL `b` is the identity. */
smt_status smt_solve_alike(smt_matrix *a, smt_matrix *b, smt_request request, smt_matrix **result,
                           smt_solve_info_ex *info);

/* ---- inverse.c ---- */

/* Refines solutions until their forward error is a rounding, if the condition allows that. */
smt_status smt_correct_to_rounding(const smt_problem *problem, smt_array b, smt_array x);
/* x is the full inverse of the Hermitian `matrix`, in its type. Makes it exactly Hermitian. */
smt_status smt_make_inverse_hermitian(smt_matrix *matrix, smt_array x);
