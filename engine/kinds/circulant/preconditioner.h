/* Circulant preconditioners. */
#pragma once

#include "kinds/circulant/periodic.h"

/* The periodic matrix of a's size and grid. */
static inline smt_shape smt_periodic_shape(const smt_matrix *a) {
  if (!a->kind->multilevel) return smt_one_level(&smt_circulant_kind, a->type, a->rows, a->cols);
  return (smt_shape){a->kind->composes ? &smt_circulantn_kind : &smt_circulant2_kind, a->type,
                     a->rows, a->cols, a->grid};
}

/* Adds the sum of each diagonal, from the top right one down, times `weight`. The matrix is not
 * empty. */
smt_status smt_add_diagonal_sums(smt_matrix *a, smt_complex weight, smt_array sums);

/* `a` is square and not empty. For the second it has slots. */
smt_status smt_optimal(smt_matrix *a, smt_matrix **result);
smt_status smt_superoptimal(smt_preconditioner_type type, smt_matrix *a, smt_matrix **result);

/* With C the optimal one, C^-1 and (C^H C + least^2 I)^-1, for a kind's algorithms. */
smt_status smt_optimal_inverse(smt_matrix *a, smt_matrix **result);
smt_status smt_optimal_normal_inverse(smt_matrix *a, double least, smt_matrix **result);
