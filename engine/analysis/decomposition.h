/* Some or all of a matrix's eigenpairs or singular triplets. */
#ifndef SMT_ANALYSIS_DECOMPOSITION_H
#define SMT_ANALYSIS_DECOMPOSITION_H

#include "solve/eigenbasis.h"

/* A right = left diag(values), in double precision. Vectors that are not wanted are NULL, and
 * eigenpairs have only `right`. */
typedef struct smt_decomposition {
  smt_matrix *values, *left, *right;
} smt_decomposition;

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

static inline double smt_merit(smt_ranking ranking, double value) {
  return ranking.which == SMT_NEAREST    ? -fabs(value - ranking.target)
         : ranking.which == SMT_SMALLEST ? -value
                                         : value;
}

/* The first `count`, from the whole spectrum of a finite matrix in double precision. It has slots,
 * or decomposes by levels. */
smt_status smt_decompose(smt_matrix *a, smt_ranking ranking, smt_int count, bool vectors,
                         smt_decomposition *parts);

/* ---- kronecker.c ---- */

typedef enum smt_need { SMT_ANY_PAIRS, SMT_HERMITIAN_PAIRS, SMT_TRIPLETS } smt_need;

/* Whether this is a Kronecker product whose factors give what is needed. */
smt_status smt_decomposes_by_levels(smt_matrix *a, smt_need need, bool *result);
smt_status smt_decompose_by_levels(smt_matrix *a, smt_ranking ranking, smt_int count, bool vectors,
                                   smt_decomposition *parts);

/* A problem that keeps such a product as it is. */
#define SMT_SPECTRAL_PROBLEM(name, matrix, need)                                                   \
  bool name##_by_levels;                                                                           \
  SMT_TRY(smt_decomposes_by_levels(matrix, need, &name##_by_levels));                              \
  SMT_PROBLEM_OR_PARTS(name, matrix, name##_by_levels)

#endif
