/* What the likelihood and the sampler ask of a covariance. */
#pragma once

#include "analysis/decomposition.h"
#include "matrix/composite.h"

/* The matrix itself, or what a lazy one stands for, once it is known to be real, finite and
 * symmetric. */
smt_status smt_as_covariance(smt_matrix *matrix, smt_matrix **result);
smt_status smt_fail_covariance(const smt_matrix *a, const char *property);

static inline smt_status smt_fail_semidefinite(const smt_matrix *a) {
  return smt_fail_covariance(a, "indefinite: it is not positive semidefinite");
}

/* Eigenvalues this far below zero are rounding errors. `size` bounds the norm. */
static inline double smt_covariance_rounding(smt_type given, double size) {
  return 4 * smt_epsilon(given) * size;
}

/* ---- sample.c. Both are SMT_NOT_DEFINITE for an indefinite covariance. ---- */

/* These rows of draws, for a covariance with an eigenbasis. */
smt_status smt_draw_in_eigenbasis(smt_matrix *c, smt_type given, smt_indices rows, smt_array out);
/* Draws from eigenpairs that came from decompositions up to this order. Destroys the values. */
smt_status smt_draw_by_eigenpairs(const smt_decomposition *pairs, smt_int order, smt_type given,
                                  smt_array out);
