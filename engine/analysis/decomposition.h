/* Some or all of a matrix's eigenpairs or singular triplets. */
#pragma once

#include "solve/eigenbasis.h"

/* A right = left diag(values), in double precision. Vectors that are not wanted are NULL, and
 * eigenpairs have only `right`. */
struct smt_decomposition {
  smt_matrix *values, *left, *right;
};

void smt_release_decomposition(const smt_decomposition *parts);
#define SMT_DECOMPOSITION(name)                                                                    \
  __attribute__((cleanup(smt_release_decomposition))) smt_decomposition name = {NULL, NULL, NULL}

/* Makes room for `count` values of `a`, and for vectors on 0, 1 or 2 sides. */
smt_status smt_decomposition_new(const smt_matrix *a, smt_int count, int sides,
                                 smt_decomposition *parts);
/* Hands over the parts that have a place, in the precision of `type`. */
smt_status smt_give_decomposition(const smt_decomposition *parts, smt_type type,
                                  smt_matrix **values, smt_matrix **left, smt_matrix **right);

/* Which values come first. */
typedef struct smt_ranking {
  bool singular;
  smt_which which;
  double target;
} smt_ranking;

/* The most wanted value has the largest key. */
static inline double smt_sort_key(smt_ranking ranking, double value) {
  return ranking.which == SMT_NEAREST    ? -fabs(value - ranking.target)
         : ranking.which == SMT_SMALLEST ? -value
                                         : value;
}

/* The first `count`, from the whole spectrum of a finite matrix in double precision. It has slots,
 * or its kind `decomposes` it. */
smt_status smt_decompose(smt_matrix *a, smt_ranking ranking, smt_int count, bool vectors,
                         smt_decomposition *parts);

/* The kind's `decomposes`, or false. */
smt_status smt_decomposes(smt_matrix *a, bool singular, bool quickly, bool *result);

/* A problem that keeps such a matrix as it is. */
#define SMT_SPECTRAL_PROBLEM(name, matrix, singular)                                               \
  bool name##_in_parts;                                                                            \
  SMT_TRY(smt_decomposes(matrix, singular, false, &name##_in_parts));                              \
  SMT_PROBLEM_OR_PARTS(name, matrix, name##_in_parts || smt_eigenbasis_of(matrix))

/* eigen.c: room for all eigenvalues, and perhaps their vectors. */
smt_status smt_eigenpairs_new(const smt_matrix *a, bool real_values, bool real_vectors,
                              bool vectors, smt_decomposition *out);

/* cholesky.c: the front of an algorithm that writes out the factor of a Hermitian matrix with
 * slots. */
smt_status smt_written_cholesky(smt_matrix *matrix,
                                smt_status (*algorithm)(smt_matrix *a, smt_array factor),
                                smt_matrix **result);
