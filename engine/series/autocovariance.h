/* What the autocovariance and its fit share: their arguments. */
#pragma once

#include "matrix/matrix.h"

/* A dense matrix that is not empty. `role` names it in errors. */
smt_status smt_finite_vector(smt_matrix *a, const char *role, smt_matrix **result);
smt_status smt_finite_columns(smt_matrix *a, const char *role, smt_matrix **result);

/* A row is one column. */
static inline smt_array smt_series_columns(const smt_matrix *a) {
  return smt_is_vector(a) ? a->values : smt_entries(a);
}
