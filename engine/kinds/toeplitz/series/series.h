/* Toeplitz covariances. G is the inverse of the covariance T, and g its first column. */
#pragma once

#include "fft/power_sum.h"
#include "kinds/toeplitz/square/square.h"
#include "series/readings.h"
#include "solve/solve.h"

/* Entries of smt_algorithms. The first also serves two levels, and the others a circulant. */
smt_status smt_draw_by_embedding(const smt_problem *problem, smt_type given, smt_array out);
smt_status smt_toeplitz_conditioner(smt_matrix *t, bool gradient, smt_conditioner **result);
smt_status smt_toeplitz_antidiagonal_means(smt_matrix *a, smt_array out);

/* ---- likelihood.c and missing.c ---- */

typedef struct smt_stationary {
  smt_conditioner base;
  smt_context *context;
  smt_matrix *given, *t; /* the covariance; and once it is needed, that plus an even noise */
  smt_array g;           /* empty until needed, like the next two */
  smt_factor *formula;   /* for products with G */
  smt_array by_g;        /* the gradient of the gaps' log-determinants by g */
  smt_determinant_estimate determinant;
  smt_int columns_of_inverse; /* of x that were solved with T; each takes the diagonal sums of G */
  smt_power_sum *powers;      /* NULL without gradients */
  smt_array lags;             /* what the other routes add to them */
} smt_stationary;

static inline smt_status smt_solve_covariance(const smt_stationary *self, smt_array b,
                                              smt_array x) {
  return smt_solve_array(self->t, (smt_request){0}, b, x, &(smt_solve_info_ex){0});
}

smt_status smt_require_inverse_column(smt_stationary *self);
/* a is G x with zeros in the gaps of x, and becomes that with the conditional means. */
smt_status smt_correct_for_gaps(smt_stationary *self, smt_readings *r, smt_array x, smt_array a);

/* The time of that, for these rows of a matrix of order n. */
double smt_gap_correction_seconds(smt_indices missing, smt_int n);

/* ---- inverse_block.c: a principal block of G from g. For an ascending list of m rows it takes O(n
 * m^2) time, in matrix products. ---- */

/* The multiply-adds of the block; its slope takes twice as many. */
double smt_inverse_block_work(smt_indices rows);
/* Sets the lower triangle. */
smt_status smt_inverse_block(smt_context *context, smt_array g, smt_indices rows, smt_array block);
/* Adds `weight` times the gradient by g of the block's log-determinant, given its inverse. */
smt_status smt_add_block_slope(smt_context *context, smt_array g, smt_indices rows,
                               smt_array inverse, double weight, smt_array slope);
