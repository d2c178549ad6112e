/* Factorizations of C = T(seen, seen) + diag(noise), for a Hermitian Toeplitz T with all its slots.
 *
 * Columns have a row for each of T's, and an infinite noise marks a gap. They find a structure in
 * T's first column for themselves, and do not apply if it has none. */
#pragma once

#include "kinds/toeplitz/square/square.h"

typedef struct smt_gapped smt_gapped;

/* The first member of an algorithm's own struct. */
struct smt_gapped {
  /* x = C^-1 x, with zeros in the gaps. */
  smt_status (*solve)(const smt_gapped *self, smt_array x);
  /* For real data: the variance of the process at every point, given the readings. */
  smt_status (*variances)(const smt_gapped *self, double *out);
  /* Optional, likewise: adds `weight` times the sums of the diagonals of C^-1. */
  smt_status (*add_diagonal_sums)(const smt_gapped *self, double weight, smt_array lags);
  smt_big_number determinant;
  bool exact; /* its structure matches T to rounding */
};

/* SMT_NOT_DEFINITE only if the structure matches T to rounding. */
typedef smt_status smt_gapped_algorithm(smt_matrix *t, const double *noise, smt_gapped **result);
smt_gapped_algorithm smt_kalman_factor, smt_skeleton_factor;
/* For a few negative eigenvalues: raises their directions, and so factors C plus a matrix of that
 * rank. */
smt_gapped_algorithm smt_raised_skeleton_factor;

/* The time that the second is likely to take, with a few solves. */
double smt_skeleton_seconds(smt_int order, smt_int seen);

/* ---- realization.c and kalman.c, for real data ---- */

enum { SMT_MOST_STATES = 8 };

/* Lag k > 0 is the first entry of F^(k - 1) g. Entries beyond the rank are zeros. */
typedef struct smt_realization {
  int rank;
  double f[SMT_MOST_STATES][SMT_MOST_STATES], g[SMT_MOST_STATES], first;
  double misfit; /* bounds the norm of the difference from T */
} smt_realization;

smt_status smt_realize(const smt_matrix *t, smt_realization *result);
/* Adds x^T C^-1 x + log det C for each column, in which NaN marks a gap, if that is surely
 * accurate. `noise` has no entry, one for all rows, or one for each. */
smt_status smt_kalman_deviance(smt_matrix *t, smt_array noise, smt_array x, double *deviance);
