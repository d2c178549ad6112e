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

/* How far below zero the rounding of a semidefinite matrix puts an eigenvalue. */
typedef struct smt_rounding {
  double arithmetic; /* the work's own, in double precision */
  double likely;     /* with that of the data, whose errors are independent as a rule */
  double most;       /* if those all lean one way */
} smt_rounding;

/* From bounds on the norm and on the length of a column. */
static inline smt_rounding smt_covariance_rounding(smt_type given, double norm, double column) {
  double arithmetic = 4 * DBL_EPSILON * norm,
         likely = 16 * arithmetic + 4 * smt_epsilon(given) * column;
  return (smt_rounding){arithmetic, likely, fmax(4 * likely, smt_epsilon(given) / 2 * norm)};
}

/* The verdict on a covariance that is semidefinite only when raised by `deficit`. */
smt_status smt_judge_deficit(const smt_matrix *a, smt_rounding rounding, double deficit);

/* ---- sample.c. All are SMT_NOT_DEFINITE for an indefinite covariance. ---- */

/* Draws for a matrix of any kind and scale, whose data had the type `given`. */
smt_status smt_draw(smt_matrix *covariance, smt_type given, smt_array out);
/* By products with the covariance's square root. It gives way, sooner or later, to a rival that
 * takes so many seconds. */
smt_status smt_draw_by_root(const smt_problem *problem, smt_type given, double rival,
                            smt_array out);

/* These rows of draws, for a covariance with an eigenbasis. A `trial` gives up rather than warn. */
smt_status smt_draw_in_eigenbasis(smt_matrix *c, smt_type given, bool trial, smt_indices rows,
                                  smt_array out);
/* Draws from eigenpairs. Destroys the values. */
smt_status smt_draw_by_eigenpairs(const smt_decomposition *pairs, smt_rounding rounding,
                                  smt_array out);
