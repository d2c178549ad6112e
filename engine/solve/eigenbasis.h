/* Kinds whose matrices are all Q diag(values) Q^H for one unitary Q with a fast transform. Such a
 * kind describes Q, and gets its solves, damping, determinant, inverse, powers, spectra and draws
 * from that. Unless it has its own `inverse`, its first n slots must be its product with one fixed
 * vector, as a first column is. */
#pragma once

#include "solve/algorithms.h"

struct smt_eigenbasis {
  smt_method method;
  double rounding; /* of a computed eigenvalue, relative to the norm */
  /* A new complex double column. */
  smt_status (*values)(smt_matrix *a, smt_matrix **result);
  /* Eigenvector k times `phase`; or for a real `out`, a real vector that serves in its place. */
  void (*vector)(const smt_matrix *a, smt_int k, smt_complex phase, smt_array out);
  /* The matrix like `a`, of the given type, with these eigenvalues. */
  smt_status (*compose)(const smt_matrix *a, smt_type type, smt_array values, smt_matrix **result);
  /* y = Q^H x, or Q x. They may be the same array, and y is complex if Q is. */
  smt_status (*transform)(const smt_matrix *a, bool back, smt_array x, smt_array y);
  /* Whether one of these computed eigenvalues is zero in exact arithmetic. It may give up. */
  smt_status (*regularity)(const smt_matrix *a, smt_array values, smt_regularity *result);
  /* Faster forms of the first two functions below. A complex Q needs them. */
  smt_status (*extremes)(smt_matrix *a, smt_extremes *result);
  smt_status (*invert)(smt_matrix *a, smt_inversion how, bool rough, smt_matrix **result);
};

static inline const smt_eigenbasis *smt_eigenbasis_of(const smt_matrix *a) {
  return smt_algorithms_of(a)->eigenbasis;
}

/* The extreme magnitudes of the eigenvalues. */
smt_status smt_eigenvalue_extremes(smt_matrix *a, smt_extremes *result);
/* A matrix whose products divide by them. A `rough` one may be faster, at an error that grows with
 * the condition number. */
smt_status smt_eigenvalue_divider(smt_matrix *a, smt_inversion how, bool rough,
                                  smt_matrix **result);

smt_algorithm smt_eigenbasis_factor, smt_eigenbasis_pseudoinverse;
smt_determinant_algorithm smt_eigenbasis_determinant;
