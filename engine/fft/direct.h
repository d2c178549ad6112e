/* The Toeplitz product as a direct sum: exact on integers, and the fastest when there are few
 * nonzero diagonals, few rows or few columns. */
#pragma once

#include "fft/convolver.h"

/* The cost of a sum over the nonzero diagonals, in multiply-adds per output. Counting stops once it
 * passes `enough`. */
double smt_diagonal_sum_work(smt_array values, double enough);
/* The cost of a product by the cheaper of that sum and one over whole columns. */
double smt_direct_work(const smt_diagonals *t, smt_band band, double enough);
/* Fills `kernel`, and `offsets` if the sum goes by diagonals. */
smt_status smt_direct_setup(const smt_diagonals *t, smt_convolver *convolver);
/* Outputs first, first + 1, ... of the product with one column. */
void smt_direct_sum(const smt_convolver *convolver, bool adjoint, smt_array x, smt_int first,
                    smt_array y);

/* y(i) = the sum of kernel(k) x(i + kernel.rows - 1 - k), for an x that is long enough. */
void smt_direct_convolution(smt_array kernel, smt_array x, smt_array y);
