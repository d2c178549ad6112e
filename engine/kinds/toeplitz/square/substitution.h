/* Forward substitution with a lower triangular Toeplitz matrix. */
#pragma once

#include "core/array.h"

typedef struct smt_substitution {
  smt_context *context;
  smt_complex diagonal;
  smt_array terms; /* the diagonals below it, farthest first */
  smt_int *lags;   /* how far below each lies; NULL if none is left out */
} smt_substitution;

/* From the first column, up to its last nonzero. */
smt_status smt_substitution_new(smt_context *context, smt_array column, smt_substitution **result);
/* The cost of one row, in multiply-adds. */
double smt_substitution_work(const smt_substitution *self);
/* Replaces the column x by the solution. */
smt_status smt_substitute(const smt_substitution *self, smt_array x);
