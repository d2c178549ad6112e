/* A principal block of the inverse of a real definite Toeplitz matrix, from the inverse's first
 * column g. For m rows it takes O(n m^2) time, in matrix products. The rows are an ascending list.
 */
#ifndef SMT_KINDS_TOEPLITZ_SERIES_INVERSE_BLOCK_H
#define SMT_KINDS_TOEPLITZ_SERIES_INVERSE_BLOCK_H

#include "core/array.h"

/* The multiply-adds of the block; its slope takes twice as many. */
double smt_inverse_block_work(smt_indices rows);
/* Sets the lower triangle. */
smt_status smt_inverse_block(smt_context *context, smt_array g, smt_indices rows, smt_array block);
/* Adds `weight` times the gradient by g of the block's log-determinant, given its inverse. */
smt_status smt_add_block_slope(smt_context *context, smt_array g, smt_indices rows,
                               smt_array inverse, double weight, smt_array slope);

#endif
