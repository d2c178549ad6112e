/* exp(A) by scaling and squaring, in any representation, with a watch on its error. */
#pragma once

#include "matrix/matrix.h"

/* The first member of a representation's struct. `x` has the entries. */
typedef struct smt_squaring smt_squaring;
struct smt_squaring {
  smt_status (*square)(smt_squaring *self, double scale); /* x = (scale x)^2, if that applies */
  smt_array x;
  smt_complex shift; /* exp(A) is exp(shift) times x squared `count` times */
  int count;
  double rounding; /* the relative error that a step commits */
};

/* Makes the first x, from a finite matrix with slots in double precision. It need not apply. */
typedef smt_status smt_squaring_start(smt_matrix *a, smt_squaring **result);
smt_squaring_start smt_start_dense_squaring;

/* A dense result of the given type. It does not apply unless the squarings keep their digits. */
smt_status smt_exponential_by_squaring(smt_squaring_start *start, smt_matrix *a, smt_type type,
                                       smt_matrix **result);

/* The degree from which Taylor's series has reached rounding, for a matrix of this norm. */
int smt_taylor_degree(double norm);
/* x *= exp(shift) 2^exponent, even if either factor is out of range. */
void smt_scale_by_exponential(smt_complex shift, double exponent, smt_array x);
