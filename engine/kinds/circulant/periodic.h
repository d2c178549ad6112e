/* What circulants of one and of two levels share: the slots are the first column, laid out on the
 * grid, and the grid's DFT of that column gives the eigenvalues. */
#ifndef SMT_KINDS_CIRCULANT_PERIODIC_H
#define SMT_KINDS_CIRCULANT_PERIODIC_H

#include "kinds/kinds.h"

smt_int smt_periodic_slot(const smt_matrix *a, smt_int row, smt_int col);
smt_int smt_periodic_transposed_slot(const smt_matrix *a, smt_int slot);
double smt_periodic_multiplicity(const smt_matrix *a, smt_int slot);
smt_status smt_periodic_prepare(smt_matrix *a, void **product);
smt_status smt_periodic_reduce(smt_matrix *a, smt_reduction reduction, smt_array out);
smt_status smt_periodic_norm1(smt_matrix *a, double *norm);
smt_status smt_eigenvalues_field(smt_matrix *a, smt_matrix **result);

/* The convolver that multiplies by the eigenvalues, whatever route products take. */
smt_status smt_periodic_spectrum(smt_matrix *a, smt_convolver **result);
/* Transforms of such an order take many times as long as those of an embedding. */
static inline bool smt_has_awkward_order(const smt_matrix *a) {
  return a->grid.cols == 1 && !smt_is_smooth_length(a->rows);
}

/* The same product as `spectrum`, a periodic convolver of a's shape, by the fastest route. */
smt_status smt_embed_periodic(const smt_matrix *a, const smt_convolver *spectrum,
                              smt_convolver **result);
/* A complex double column, in FFT order. */
smt_status smt_periodic_eigenvalues(smt_matrix *a, smt_matrix **result);
/* The unit Fourier mode of eigenvalue k, times `phase`. A real `out` takes the sum of its real and
 * imaginary parts: those sums are orthonormal too, and serve a real matrix. */
void smt_periodic_mode(const smt_matrix *a, smt_int k, smt_complex phase, smt_array out);
/* The matrix of a's kind and grid, and the given type, with these eigenvalues or first column. */
smt_status smt_periodic_from_eigenvalues(const smt_matrix *a, smt_type type, smt_array eigenvalues,
                                         smt_matrix **result);
smt_status smt_periodic_from_column(const smt_matrix *a, smt_array column, smt_matrix **result);
extern const smt_eigenbasis smt_fourier_basis;
smt_status smt_periodic_product(smt_matrix *a, smt_matrix *b, smt_matrix **result);

#endif
