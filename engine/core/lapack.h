/* BLAS and LAPACK on arrays. Workspace comes from the context. Callers pass finite data in double
 * precision, and check sizes with smt_require_lapack_size(): LAPACK would stop the process. */
#pragma once

#include <lapacke.h>

#include "core/array.h"
#include "core/big_number.h"

/* Calls the real or the complex version of a routine whose arguments differ only in type. */
#define SMT_LAPACK(type, routine, ...)                                                             \
  (smt_is_complex(type) ? LAPACKE_z##routine##_work(__VA_ARGS__)                                   \
                        : LAPACKE_d##routine##_work(__VA_ARGS__))

smt_status smt_require_lapack_size(smt_context *context, smt_int rows, smt_int cols);

/* y = a x, or a^H x, in any one element type. */
smt_status smt_gemm(smt_context *context, smt_array a, bool adjoint, smt_array x, smt_array y);
/* LU with partial pivoting, in place. An exactly zero pivot is left for the caller to find. */
smt_status smt_lu(smt_context *context, smt_array a, lapack_int *pivots);
/* Replaces b by the solution, from those factors. A small system wakes no thread of the BLAS. */
void smt_lu_solve(smt_array factors, const lapack_int *pivots, smt_array b);
smt_big_number smt_lu_determinant(smt_array factors, const lapack_int *pivots);
/* The reciprocal 1-norm condition number, from the LU factors and the norm of the matrix. */
smt_status smt_lu_rcond(smt_context *context, smt_array factors, double norm, double *rcond);
/* Householder QR of a tall matrix in place, and the product of Q or Q^H with b. */
smt_status smt_qr(smt_context *context, smt_array a, smt_array tau);
smt_status smt_qr_apply(smt_context *context, smt_array factors, smt_array tau, bool adjoint,
                        smt_array b);
/* Descending singular values, and the thin factors unless u.data is NULL. Destroys a. */
smt_status smt_svd(smt_context *context, smt_array a, double *values, smt_array u, smt_array vh);
/* Ascending eigenvalues; a is replaced by the eigenvectors, or destroyed. */
smt_status smt_hermitian_eigen(smt_context *context, smt_array a, bool vectors, double *values);
/* The same, with vectors and on the calling thread alone, for a real symmetric matrix. Column j of
 * `band` is its own from the diagonal down, and is destroyed. */
smt_status smt_band_eigen(smt_context *context, smt_array band, double *values, double *vectors);
/* The same for a real tridiagonal matrix, whose diagonal `values` holds. Destroys `beside`. */
smt_status smt_tridiagonal_eigen(smt_context *context, double *values, double *beside,
                                 smt_array vectors);
/* Complex eigenvalues, and complex eigenvectors unless vectors.data is NULL. `error` bounds that of
 * the worst eigenvalue, relative to the norm. Destroys a. */
smt_status smt_general_eigen(smt_context *context, smt_array a, smt_array values, smt_array vectors,
                             double *error);
/* Replaces a complex matrix by the upper triangular T of A = Q T Q^H. */
smt_status smt_schur_form(smt_context *context, smt_array a, smt_array q);
/* Likewise two at once, by the triangles S and T of A = Q S Z^H and B = Q T Z^H. */
smt_status smt_generalized_schur_form(smt_context *context, smt_array a, smt_array b, smt_array q,
                                      smt_array z);
/* x = scale t x, for complex arrays and an upper triangular t. */
smt_status smt_triangular_product(smt_context *context, smt_complex scale, smt_array t,
                                  smt_array x);

/* small.c: the inverse in place, by Gauss and Jordan's elimination and without the cost of a call
 * to LAPACK. False for a zero pivot. It multiplies `determinant`, if there is one. */
bool smt_small_inverse(smt_array a, lapack_int *swaps, smt_big_number *determinant);

/* The lower Cholesky factor, in place; false unless `a` is definite. */
bool smt_small_cholesky(smt_array a);
