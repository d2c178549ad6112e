/* Determinants, each with an estimate of its own error. */
#pragma once

#include "solve/square/square.h"

/* The error of the logarithm beyond which a warning is due. */
#define SMT_PROMISED_LOG_ERROR 0.01
/* From here the exact test runs. A singular matrix gives an error near 1, unless every probe nearly
 * misses its null space. */
#define SMT_SUSPECT_LOG_ERROR 1e-3

/* ---- choice.c ---- */

/* The determinant of the matrix before it was scaled, or SMT_SINGULAR if that is proved. It does
 * not apply to a composite matrix whose kind has no way. */
smt_determinant_algorithm smt_find_determinant;
/* Steps 1 and 2 of choice.c. `last_resort`, if any, runs at whatever cost when no route gave a
 * value. */
smt_status smt_multiply_pivots(const smt_problem *problem, const smt_route *last_resort,
                               smt_determinant_estimate *result);
/* The determinant that a factor knows or can find, with its error; or 0. */
smt_status smt_read_pivots(const smt_problem *problem, const smt_factor *factor,
                           smt_determinant_estimate *result);
/* Runs an algorithm on a matrix of any scale. */
smt_status smt_determinant_by(smt_determinant_algorithm *algorithm, smt_matrix *a,
                              smt_determinant_estimate *result);

/* determinant.c: multiplies `product` by a power of the determinant of any square matrix, or fails
 * with SMT_SINGULAR. */
smt_status smt_include_determinant(smt_matrix *a, smt_int power, smt_determinant_estimate *product);

/* The same for one determinant, but a composite matrix with no way of its own does not apply. */
smt_status smt_structured_determinant(smt_matrix *a, smt_determinant_estimate *result);

/* definite.c: SMT_NOT_DEFINITE unless a matrix of any kind is Hermitian positive definite. */
smt_status smt_require_definite(smt_matrix *a);

/* ---- error.c ---- */

/* Each of n pivots, and each product of them, is rounded. */
static inline double smt_product_error(smt_int n) { return 4 * DBL_EPSILON * (double)n; }
/* The error of an elimination's pivots, from its unrefined solutions x of some probes z. Residuals
 * beyond `most_backward_error` are put down to the solution, and not to the pivots. */
smt_status smt_probed_error(const smt_problem *problem, smt_array z, smt_array x,
                            double most_backward_error, double *error);
/* Adds that error, for the pivots of a factor. */
smt_status smt_probe_pivots(const smt_problem *problem, const smt_factor *factor,
                            smt_determinant_estimate *result);
/* The error of a definite recursion's pivots, from the first column x of the inverse that came with
 * them and its residual r. */
double smt_recursion_error(smt_array x, smt_array r);
