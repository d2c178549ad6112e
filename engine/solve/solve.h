/* Solves on arrays, for other parts of the engine. */
#ifndef SMT_SOLVE_SOLVE_H
#define SMT_SOLVE_SOLVE_H

#include "solve/problem.h"

/* The options of a solve, once they are checked. */
typedef struct smt_request {
  smt_method method;
  double damp;
  bool cross_validates;
  smt_matrix *preconditioner;
} smt_request;

/* x = A \ b, checked. x is complex if A or b is, has either precision, and does not overlap b. */
smt_status smt_solve_array(smt_matrix *a, smt_request request, smt_array b, smt_array x,
                           smt_solve_info_ex *info);
/* The same without a warning, for a caller that judges the answer itself. */
smt_status smt_solve_quietly(smt_matrix *a, smt_request request, smt_array b, smt_array x,
                             smt_solve_info_ex *info);
/* x = A^-1 b or A^-H b, for a square persymmetric matrix. */
smt_status smt_persymmetric_solve(smt_matrix *a, bool adjoint, smt_array b, smt_array x);

/* For a matrix that stands for an inverse, the solve is a product. This measures it like any other.
 */
smt_status smt_solve_with_inverse(smt_matrix *inverse, smt_matrix *right, smt_matrix **result,
                                  smt_solve_info_ex *info);

#endif
