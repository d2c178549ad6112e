/* A view of contiguous column-major elements of any type, and the vector kernels on it. Algorithms
 * written on arrays, with complex scalars, serve every element type without a template. */
#pragma once

#include "core/context.h"

typedef struct smt_array {
  smt_type type;
  smt_int rows, cols;
  void *data;
} smt_array;

static inline size_t smt_element_size(smt_type type) {
  return (size_t)(smt_is_single(type) ? 4 : 8) << (type & SMT_COMPLEX);
}

static inline smt_int smt_length(smt_array a) { return a.rows * a.cols; }
static inline size_t smt_bytes(smt_array a) {
  return (size_t)smt_length(a) * smt_element_size(a.type);
}

static inline void *smt_address(smt_array a, smt_int index) {
  return (char *)a.data + index * (smt_int)smt_element_size(a.type);
}

static inline smt_array smt_slice(smt_array a, smt_int first, smt_int count) {
  return (smt_array){a.type, count, 1, smt_address(a, first)};
}

static inline smt_array smt_columns(smt_array a, smt_int first, smt_int count) {
  return (smt_array){a.type, a.rows, count, smt_address(a, first * a.rows)};
}

static inline smt_array smt_column(smt_array a, smt_int col) { return smt_columns(a, col, 1); }

static inline smt_array smt_shaped(smt_array a, smt_int rows, smt_int cols) {
  return (smt_array){a.type, rows, cols, a.data};
}

/* The same memory as real numbers: twice as many for a complex array. */
static inline smt_array smt_parts(smt_array a) {
  return (smt_array){smt_as_real(a.type), a.rows << (a.type & SMT_COMPLEX), a.cols, a.data};
}

static inline smt_complex smt_get(smt_array a, smt_int index) {
  switch (a.type) {
  case SMT_DOUBLE: return ((const double *)a.data)[index];
  case SMT_COMPLEX: return ((const smt_complex *)a.data)[index];
  case SMT_SINGLE: return ((const float *)a.data)[index];
  default: return ((const float _Complex *)a.data)[index];
  }
}

/* A real array takes the real part. */
static inline void smt_put(smt_array a, smt_int index, smt_complex value) {
  switch (a.type) {
  case SMT_DOUBLE: ((double *)a.data)[index] = creal(value); break;
  case SMT_COMPLEX: ((smt_complex *)a.data)[index] = value; break;
  case SMT_SINGLE: ((float *)a.data)[index] = (float)creal(value); break;
  default: ((float _Complex *)a.data)[index] = (float _Complex)value; break;
  }
}

static inline void smt_add_at(smt_array a, smt_int index, smt_complex value) {
  smt_put(a, index, smt_get(a, index) + value);
}

static inline void smt_zero(smt_array a) { memset(a.data, 0, smt_bytes(a)); }

/* Zeros, and a one at `index`. */
static inline void smt_unit(smt_array a, smt_int index) {
  smt_zero(a);
  smt_put(a, index, 1);
}

/* Uninitialized; `data` is a block to release. */
smt_status smt_array_new(smt_context *context, smt_type type, smt_int rows, smt_int cols,
                         smt_array *result);

static inline void smt_release_array(const smt_array *a) { smt_release(a->data); }
#define SMT_LOCAL_ARRAY __attribute__((cleanup(smt_release_array)))

/* Declares a local array, or returns SMT_NO_MEMORY. */
#define SMT_ARRAY(name, context, type, rows, cols)                                                 \
  SMT_LOCAL_ARRAY smt_array name = {SMT_DOUBLE, 0, 0, NULL};                                       \
  SMT_TRY(smt_array_new(context, type, rows, cols, &(name)))

/* Kernels run over all elements of x. Only smt_transfer() mixes types. */

/* y = x, converted; a real y takes the real parts. */
void smt_transfer(smt_array x, smt_array y);
void smt_fill(smt_array x, smt_complex value);
/* The same well-spread values in (-1, 1) on every call: a start for estimates. */
void smt_fill_probe(smt_array x);
void smt_add_constant(smt_complex value, smt_array x);
/* y += a x */
void smt_axpy(smt_complex a, smt_array x, smt_array y);
/* y = a x + b y; y is not read when b is 0, and may then be x. */
void smt_combine(smt_complex a, smt_array x, smt_complex b, smt_array y);
static inline void smt_scale(smt_complex a, smt_array x) { smt_combine(a, x, 0, x); }
/* out = x y, entry by entry. */
void smt_multiply_entries(smt_array x, smt_array y, smt_array out);
/* x *= 2^exponent, even if that power itself is out of range. */
void smt_scale_exponent(int exponent, smt_array x);
void smt_conjugate(smt_array x);
/* Each real and imaginary part to the nearest whole number, and never to minus zero. */
void smt_round_whole(smt_array x);
/* Turns each column upside down. */
void smt_reverse(smt_array x);
/* y = the transpose of x. */
void smt_transpose_array(smt_array x, smt_array y);
/* x = (x + x^H) / 2 */
void smt_average_with_adjoint(smt_array x);
/* out(i) = x(i of the indices), and y(i of the indices) += x(i), down each column. */
void smt_pick_rows(smt_array x, smt_indices rows, smt_array out);
void smt_add_to_rows(smt_array x, smt_indices rows, smt_array y);
/* Complex columns to real ones, real and imaginary parts in turn, and back. */
void smt_split_parts(smt_array x, smt_array parts);
void smt_join_parts(smt_array parts, smt_array x);

/* The sum of conj(x) y. */
smt_complex smt_dot(smt_array x, smt_array y);
/* The sum of x y. */
smt_complex smt_plain_dot(smt_array x, smt_array y);
/* The 2-norm, without overflow or underflow. */
double smt_norm2(smt_array x);
double smt_norm1(smt_array x);
/* The largest real or imaginary part in magnitude; NaN if there is one. */
double smt_largest(smt_array x);
static inline bool smt_is_finite(smt_array x) { return isfinite(smt_largest(x)); }
/* Whether every real and imaginary part is a whole number. Stops early if not. */
bool smt_is_whole(smt_array x);
/* Whether a number is far enough from overflow and underflow for sums of products. */
static inline bool smt_is_safe_size(double size, smt_type type) {
  double limit = smt_is_single(type) ? 0x1p30 : 0x1p60;
  return size == 0 || (size <= limit && size * limit >= 1);
}
/* 0 if the largest entry of x is safe, else the power of two to divide x by. */
int smt_unsafe_exponent(smt_array x);
