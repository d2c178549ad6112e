/* Matrices whose products are solves, for preconditioners and estimates. */
#pragma once

#include "solve/problem.h"

/* The inverse of a square matrix in double precision, for columns of the given type. A `rough` one
 * skips the check once a solve has passed it. SMT_SINGULAR if there is none. */
smt_status smt_solver_matrix(smt_matrix *m, smt_type type, bool rough, smt_matrix **result);
/* The same for a caller's preconditioner of any scale. An operator is the inverse already. */
smt_status smt_preconditioner_solver(smt_matrix *m, smt_type type, smt_matrix **result);
/* The unchecked solves of a factor of m, which is in double precision, up to their scale. */
smt_status smt_matrix_of_factor(smt_matrix *m, smt_factor *factor, smt_matrix **result);
smt_status smt_require_preconditioner(const smt_matrix *a, const smt_matrix *m);
