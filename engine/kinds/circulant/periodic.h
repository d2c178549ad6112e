/* What circulants of any number of levels share: the slots are the first column, laid out on the
 * grid, and the grid's DFT of that column gives the eigenvalues. */
#pragma once

#include "kinds/kinds.h"
#include "solve/problem.h"

smt_int smt_periodic_slot(const smt_matrix *a, smt_int row, smt_int col);
smt_int smt_periodic_transposed_slot(const smt_matrix *a, smt_int slot);
double smt_periodic_multiplicity(const smt_matrix *a, smt_int slot);
smt_status smt_periodic_prepare(smt_matrix *a, void **product);
smt_status smt_periodic_reduce(smt_matrix *a, smt_reduction reduction, smt_array out);
smt_status smt_periodic_norm1(smt_matrix *a, double *norm);
smt_status smt_eigenvalues_field(smt_matrix *a, smt_matrix **result);

/* The convolver that multiplies by the eigenvalues, whatever route products take. */
smt_status smt_periodic_spectrum(smt_matrix *a, smt_convolver **result);
/* A complex double column, in FFT order. */
smt_status smt_periodic_eigenvalues(smt_matrix *a, smt_matrix **result);
/* The matrix of a's kind and grid, and the given type, with these eigenvalues. */
smt_status smt_periodic_from_eigenvalues(const smt_matrix *a, smt_type type, smt_array eigenvalues,
                                         smt_matrix **result);
smt_status smt_periodic_product(smt_matrix *a, smt_matrix *b, smt_matrix **result);

/* periodic_rank.c */

/* The phase of a Fourier mode at an entry, in `parts` of a turn, which each size divides. */
smt_int smt_mode_turns(const smt_axes *axes, smt_int mode, smt_int entry, smt_int parts);
smt_status smt_periodic_regularity(const smt_matrix *a, smt_array eigenvalues,
                                   smt_regularity *result);
