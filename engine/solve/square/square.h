/* Square systems: the algorithms, the dispatcher that tries them and the check that judges them. */
#pragma once

#include "krylov/krylov.h"
#include "solve/eigenbasis.h"
#include "solve/exact/exact.h"

/* A matrix keeps factors of up to this many entries per row. */
enum { SMT_KEPT_WIDTH = 64 };

/* Orders up to which dense LU takes about a second, and about a minute. */
enum { SMT_AFFORDABLE_LU = 1 << 12, SMT_LARGEST_LU = 1 << 14 };
/* Above this `rcond`, every answer that passes the check has about the same length. */
#define SMT_AMBIGUOUS_RCOND 1e-14
/* The relative residual of a consistent system, wherever dense LU reaches it. */
#define SMT_PROMISED_RESIDUAL 1e-10

/* ---- The folder factor: the routes that serve any kind ---- */

/* Dense LU comes first where it is the fastest, and with the SVD last where it is in reach. */
extern const smt_route smt_dense_triangular_route, smt_small_lu_route, smt_lu_route, smt_svd_route;
smt_algorithm smt_lu_factor;
#define SMT_LU_ROUTE(condition)                                                                    \
  {                                                                                                \
    SMT_BY_DENSE, smt_lu_factor, smt_is_stored, condition,                                         \
        .stable = true, .conclusive = true, .is_cheap_retry = smt_is_cheap_lu, .has_pivots = true, \
        .redoes_determinant_to = SMT_AFFORDABLE_LU                                                 \
  }
smt_condition_on smt_is_small_lu, smt_is_cheap_lu, smt_lu_fits;

/* Iterations with the caller's preconditioner, with the kind's, and on the equilibrated matrix. */
extern const smt_route smt_given_iteration_route, smt_iteration_route, smt_equilibrated_route;

enum { SMT_LONG_ITERATION = 2000 };

typedef struct smt_iteration {
  smt_matrix *inverse; /* of the preconditioner; NULL for none */
  smt_int budget;      /* of steps */
  smt_status (*observe)(smt_krylov *run, double residual); /* may give up early */
  double tolerance; /* 0 for whichever gives a good backward error */
  bool best_effort; /* rounding may stop it at half the digits of the tolerance */
} smt_iteration;

/* The kind's preconditioner, or NULL. */
smt_status smt_own_preconditioner(smt_matrix *a, smt_matrix **result);
/* x is near A^-1 b, or it is SMT_INACCURATE. */
smt_status smt_iterate_columns(const smt_problem *problem, smt_iteration how, smt_array b,
                               smt_array x);
/* A factor that iterates for each column, and chooses its tolerances itself. */
smt_status smt_iterating_factor(const smt_problem *problem, smt_iteration how, smt_factor **result);
/* The same with a long budget. */
smt_status smt_patient_factor(const smt_problem *problem, smt_matrix *inverse, smt_factor **result);

/* ---- dispatch.c ---- */

smt_status smt_solve_square(const smt_problem *problem, smt_method method, smt_array b, smt_array x,
                            smt_solve_info_ex *info);
const smt_route *const *smt_square_routes(const smt_matrix *a);
smt_status smt_fail_singular(const smt_problem *problem);
/* `order` is that of the leading minor that is not positive. */
smt_status smt_fail_indefinite(const smt_matrix *a, smt_int order);
/* smt_fail_singular(), if an exact test shows that. */
smt_status smt_refuse_singular(const smt_problem *problem);

/* ---- stable_retry.c ---- */

/* With a numerically singular matrix, improves an answer that passed the check with a large
 * residual. `first` is the route that gave it. */
smt_status smt_stable_retry(const smt_problem *problem, const smt_route *first, smt_array b,
                            smt_array x, smt_solve_info_ex *info);

/* ---- check.c ---- */

/* Solves, checks the backward error and refines; SMT_INACCURATE if that does not get there. */
smt_status smt_checked_solve(const smt_problem *problem, const smt_factor *factor, smt_array b,
                             smt_array x, smt_solve_info_ex *info);
/* Sets the worst column's backward error and residual; `r` receives the residuals. */
smt_status smt_measure_answer(const smt_problem *problem, smt_array b, smt_array x, smt_array r,
                              smt_solve_info_ex *info);
/* Good to a digit or two, for estimates. */
smt_status smt_rough_solve(const smt_problem *problem, const smt_factor *factor, smt_array b,
                           smt_array x);

/* ---- condition.c ---- */

/* The reciprocal condition number: in the 1-norm, or for the kinds that compose in the 2-norm. */
smt_status smt_estimate_rcond(const smt_problem *problem, const smt_factor *factor, double *rcond);

/* ---- accelerated.c ---- */

typedef struct smt_factor_map {
  const smt_problem *problem;
  const smt_factor *factor;
} smt_factor_map;

smt_linear_map smt_map_of_factor(smt_factor_map *pair);
/* A factor that runs GMRES with the given one as its preconditioner. */
smt_status smt_accelerate(const smt_problem *problem, smt_factor *rough, smt_factor **result);

/* ---- svd.c ---- */

/* A pseudoinverse of any shape, damped by `problem->damp`. */
typedef struct smt_pseudoinverse {
  smt_factor factor;
  bool truncated; /* some singular values counted as zero */
} smt_pseudoinverse;

smt_algorithm smt_svd_pseudoinverse;

/* Singular values up to these fractions of the largest count as zero: for the rounding errors of a
 * factorization, as in Matlab's pinv, and for those of data in single precision, which are
 * independent. */
static inline double smt_rounding_tolerance(const smt_matrix *a) {
  return (double)smt_max(a->rows, a->cols) * DBL_EPSILON;
}
static inline double smt_data_tolerance(const smt_problem *p) {
  return p->system->single ? sqrt((double)smt_max(p->a->rows, p->a->cols)) * FLT_EPSILON : 0;
}
static inline double smt_rank_tolerance(const smt_problem *p) {
  return fmax(smt_rounding_tolerance(p->a), smt_data_tolerance(p));
}
