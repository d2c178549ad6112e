/* Lanczos's three-term recurrence for a Hermitian map, in O(n) memory:
 *
 *     beta(j) v(j + 1) = A v(j) - alpha(j) v(j) - beta(j - 1) v(j - 1).
 *
 * The vectors lose their orthogonality, which delays functions of A but does not spoil them
 * (Druskin, Greenbaum and Knizhnerman). */
#pragma once

#include "krylov/krylov.h"

enum { SMT_MOST_LANCZOS_STEPS = 3000 };

typedef struct smt_three_terms {
  smt_context *context;
  smt_linear_map a;
  const char *task;
  smt_array vectors; /* the last three, in turn */
  smt_int size;      /* of the tridiagonal matrix T so far */
  double norm;       /* its largest entry */
  double alpha[SMT_MOST_LANCZOS_STEPS], beta[SMT_MOST_LANCZOS_STEPS];
} smt_three_terms;

/* `start` is a unit vector. */
smt_status smt_three_terms_new(smt_context *context, smt_linear_map a, const char *task,
                               smt_array start, smt_three_terms **result);
/* The size at which T is next looked at; its own if it can grow no further within `most`. */
smt_int smt_next_checkpoint(const smt_three_terms *self, smt_int most);
/* Stops early at an invariant subspace. */
smt_status smt_advance_recurrence(smt_three_terms *self, smt_int size);
/* The ascending eigenvalues of T, and its eigenvectors. */
smt_status smt_ritz_pairs(const smt_three_terms *self, smt_array values, smt_array vectors);
/* Runs the recurrence once more, for out = the sum of weights(j) v(j). */
smt_status smt_sum_lanczos_vectors(smt_three_terms *self, smt_array start, smt_array weights,
                                   smt_array out);
