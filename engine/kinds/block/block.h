/* Solvers for block Toeplitz matrices, and for multilevel Toeplitz matrices as such. */
#pragma once

#include "kinds/block/block_toeplitz.h"
#include "solve/least_squares/least_squares.h"

/* ---- form.c ---- */

/* Whether there are as many block rows as block columns. */
bool smt_has_square_blocking(const smt_problem *problem);
/* The order of a block, and their number in a row. An image is cut along its longer side. */
smt_grid smt_blocking(const smt_matrix *a);
/* The block Toeplitz matrix that a Toeplitz matrix of any sort is, on columns that smt_to_blocks()
 * has reordered. */
smt_status smt_block_form(smt_matrix *a, smt_matrix **result);
void smt_to_blocks(const smt_matrix *a, smt_array x, smt_array y);
void smt_from_blocks(const smt_matrix *a, smt_array x, smt_array y);

/* ---- levinson.c ---- */

/* Its multiply-adds, and whether the memory cap has room for it. */
double smt_block_levinson_work(const smt_problem *problem);
bool smt_block_levinson_fits(const smt_problem *problem, double times);
smt_algorithm smt_block_levinson_factor, smt_block_superfast_factor;

/* The multiply-adds of a recursion that takes a few minutes. */
#define SMT_LONGEST_RECURSION 1e13

/* ---- superfast.c ---- */

double smt_block_superfast_work(const smt_problem *problem);
/* Whether it applies; and whether it also fits, and beats the plain recursion. */
smt_condition_on smt_has_hermitian_blocks, smt_block_superfast_wins;
#define SMT_BLOCK_SUPERFAST_ROUTE(condition)                                                       \
  {                                                                                                \
    SMT_BY_SUPERFAST, smt_block_superfast_factor, smt_has_hermitian_blocks, condition,             \
        .has_pivots = true                                                                         \
  }
extern const smt_route smt_block_superfast_route;

/* ---- preconditioner.c: entries of the kind's table ---- */

smt_status smt_block_preconditioner(smt_matrix *a, smt_matrix **result);
smt_status smt_block_normal_preconditioner(smt_matrix *a, double least, smt_matrix **result);

/* ---- damped.c ---- */

extern const smt_route smt_damped_blocks_route;

/* ---- schur.c ---- */

/* Takes column k of the Cholesky factor from its diagonal down, and the step's last rotation. */
typedef void smt_column_sink(void *user, smt_int k, smt_array column, smt_complex rho);
/* These take a Hermitian matrix of one level: Toeplitz, circulant or block Toeplitz. */
smt_status smt_schur_recursion(smt_matrix *t, smt_column_sink *sink, void *user);
smt_status smt_schur_cholesky(smt_matrix *t, smt_matrix **result);

/* For a Toeplitz covariance of any sort, in O(n p) memory. */
smt_status smt_draw_by_recursion(const smt_problem *problem, smt_type given, smt_array out);
