/* A matrix is a kind, a size and an array of slots that the kind maps entries to. Operations that
 * treat every entry alike work on the slots and never ask which kind they have. */
#pragma once

#include "fft/convolver.h"

typedef struct smt_kind smt_kind;

/* For a unit column of random direction: the length of its image, the rounding error of that, and
 * the length of its image under A - A^H. */
typedef struct smt_probed {
  double size, noise, asymmetry;
} smt_probed;

struct smt_matrix {
  const smt_kind *kind;
  smt_context *context;
  smt_type type;
  smt_int rows, cols;
  smt_grid grid; /* the array that a column stands for, or the size of a block; else rows x 1 */
  smt_int slot_count;
  smt_array values; /* one per slot, or one per entry of `slots` */
  smt_int *slots;   /* sparse storage: the ascending slots that are not zero */
  bool borrowed;    /* the values belong to the caller */
  void *state;      /* a block of the kind's own */
  /* Caches, filled on first use with smt_keep(). Dense matrices can change and have none. */
  void *product, *system;
  smt_matrix *simplified; /* of an expression, unless it `is_simplified` itself */
  bool is_simplified;
  smt_probed probed;
};

typedef struct smt_field_spec {
  const char *name;
  smt_status (*array)(smt_matrix *a, smt_matrix **result); /* one of these two */
  smt_int (*size)(const smt_matrix *a);
} smt_field_spec;

/* For a kind that is made of other matrices, and has no slots. Its `state` starts with the
 * smt_composite of composite.h. Each of the first three gives the same kind. */
typedef struct smt_composition {
  smt_status (*transpose)(smt_matrix *a, bool conjugate, smt_matrix **result);
  smt_status (*convert)(smt_matrix *a, smt_type type, smt_matrix **result);
  smt_status (*scale)(smt_matrix *a, smt_complex factor, smt_type type, smt_matrix **result);
  /* Writes out some entries in double precision, as exactly as the parts have them. */
  smt_status (*block)(smt_matrix *a, smt_indices rows, smt_indices cols, smt_array out);
} smt_composition;

struct smt_kind {
  const char *name;
  const smt_field_spec *fields; /* ends with a NULL name */
  bool persymmetric;            /* square ones equal their transpose turned by 180 degrees */
  bool periodic;    /* the slots are the first column, and the grid's DFT diagonalizes */
  bool mixes_types; /* `apply` takes complex columns for a real matrix */

  bool composes;   /* with another structured kind it gives a lazy matrix, and not a dense one */
  bool blocked;    /* the grid is the size of a block */
  bool multilevel; /* the grid is the array that it convolves */
  bool opaque;     /* its products call the user, and only they show its element type */
  bool zero_slot; /* slot `rows`, if there is one, must be zero; otherwise the matrix turns dense */

  /* The layout. A kind without one is known only by its products. One with a `transposed_slot` and
   * no `slot` has values that its entries are linear in. */
  smt_int (*slot_count)(const smt_matrix *a);
  smt_int (*slot)(const smt_matrix *a, smt_int row, smt_int col);
  smt_int (*transposed_slot)(const smt_matrix *a, smt_int slot);
  double (*multiplicity)(const smt_matrix *a, smt_int slot); /* entries that share the slot */

  /* y = A x or A^H x, in the matrix's type and never empty. `product` is what `prepare` made. */
  smt_status (*prepare)(smt_matrix *a, void **product);
  smt_status (*apply)(smt_matrix *a, const void *product, bool adjoint, smt_array x, smt_array y);

  /* Everything below is optional. */

  const struct smt_algorithms *algorithms; /* see solve/algorithms.h */

  const smt_composition *composition;
  /* A + value I in the given type, and A + sign B and A B for a B of the same kind. Each leaves
   * `*result` NULL unless that has this kind too. */
  smt_status (*shift)(smt_matrix *a, smt_complex value, smt_type type, smt_matrix **result);
  smt_status (*add)(smt_matrix *a, double sign, smt_matrix *b, smt_matrix **result);
  smt_status (*multiply)(smt_matrix *a, smt_matrix *b, smt_matrix **result);

  /* Writes out A B, or does not apply. */
  smt_status (*write_product)(smt_matrix *a, smt_matrix *b, smt_array out);
  /* The same matrix in the next less structured kind, unless that is dense. */
  smt_status (*widen)(smt_matrix *a, smt_matrix **result);
  /* Writes out all entries. */
  smt_status (*fill)(smt_matrix *a, smt_array out);
  /* Writes out diagonal k. */
  smt_status (*diagonal)(smt_matrix *a, smt_int k, smt_array out);
  /* Reduces each column of a matrix that is neither empty nor sparse. Only the dense kind is asked
   * for a mean or a deviation. One that does not apply goes column by column. */
  smt_status (*reduce)(smt_matrix *a, smt_reduction reduction, smt_array out);
  smt_status (*norm1)(smt_matrix *a, double *norm);
  /* How far from the diagonal the nonzeros may lie. */
  smt_band (*band)(const smt_matrix *a);
  /* For a kind without slots: the 1-norm, then the 2-norm, of each column, as two columns; perhaps
   * `off` the diagonal alone. It need not apply. */
  smt_status (*column_norms)(smt_matrix *a, bool off, smt_array out);
  /* The matrix of another kind that this one only wraps, or else itself. */
  smt_status (*unwrap)(smt_matrix *a, smt_matrix **result);
  /* A matrix with the columns in reverse order, to solve with in this one's place. */
  smt_status (*mirror)(smt_matrix *a, smt_matrix **result);
  /* For a kind that stands for the inverse of its `state`: makes one from such a matrix. */
  smt_status (*invert)(smt_matrix *inverted, smt_matrix **result);
};

extern const smt_kind smt_dense_kind;

/* ---- kinds/registry.c, which is all that lower floors know of the top one ---- */

extern const struct smt_registry {
  /* The kinds that operations on any matrix can give. */
  const smt_kind *circulant, *toeplitz, *hankel, *diagonal, *lazy;
  /* These leave a matrix, a + sign b, a b or a submatrix unevaluated. Operands are of any kind. */
  smt_status (*defer)(smt_matrix *a, smt_matrix **result);
  smt_status (*defer_sum)(smt_matrix *a, double sign, smt_matrix *b, smt_matrix **result);
  smt_status (*defer_product)(smt_matrix *a, smt_matrix *b, smt_matrix **result);
  smt_status (*defer_submatrix)(smt_matrix *a, smt_indices rows, smt_indices cols,
                                smt_matrix **result);
} smt_kinds;

typedef enum smt_result_rule {
  SMT_WIDER,     /* the next less structured kind */
  SMT_PRODUCTS,  /* products and quotients of two of a kind */
  SMT_RANGES,    /* a submatrix by two ranges of equal step */
  SMT_TRIANGLES, /* tril and triu */

  SMT_RULE_COUNT
} smt_result_rule;

const smt_kind *smt_result_kind(smt_result_rule rule, const smt_matrix *a);
const smt_kind *smt_product_kind(const smt_matrix *a, const smt_matrix *b);
/* The most structured kind with slots that holds both. */
const smt_kind *smt_common_kind(const smt_matrix *a, const smt_matrix *b);
/* `a` itself if it has that kind, which must be one that it widens to. */
smt_status smt_widen_to(const smt_kind *kind, smt_matrix *a, smt_matrix **result);

/* ---- Storage: matrix.c and sparse.c. New values are uninitialized. ---- */

#define SMT_MATRIX(name) SMT_LOCAL smt_matrix *name = NULL

/* Hands a local matrix to the caller. */
static inline smt_status smt_give(smt_matrix *a, smt_matrix **result) {
  *result = smt_retain(a);
  return SMT_OK;
}

/* What a matrix is, apart from its values. */
typedef struct smt_shape {
  const smt_kind *kind;
  smt_type type;
  smt_int rows, cols;
  smt_grid grid;
} smt_shape;

static inline smt_shape smt_shape_of(const smt_matrix *a) {
  return (smt_shape){a->kind, a->type, a->rows, a->cols, a->grid};
}

static inline smt_shape smt_one_level(const smt_kind *kind, smt_type type, smt_int rows,
                                      smt_int cols) {
  return (smt_shape){kind, type, rows, cols, {rows, 1}};
}

/* Checks the sizes, and leaves the matrix without values. */
smt_status smt_matrix_header(smt_context *context, smt_shape shape, smt_matrix **result);
smt_status smt_matrix_new(smt_context *context, smt_shape shape, smt_matrix **result);
smt_status smt_dense_new(smt_context *context, smt_type type, smt_int rows, smt_int cols,
                         smt_matrix **result);
/* A dense copy of x in the given type. */
smt_status smt_dense_from(smt_context *context, smt_type type, smt_array x, smt_matrix **result);
smt_status smt_scalar_matrix(smt_context *context, smt_type type, smt_complex value,
                             smt_matrix **result);
/* The same kind, size and stored slots. */
smt_status smt_matrix_like(const smt_matrix *a, smt_type type, smt_matrix **result);
/* `a` itself, or a conversion if it has another type. */
smt_status smt_with_type(smt_matrix *a, smt_type type, smt_matrix **result);
/* A matrix with slots or parts, in double precision and times 2^exponent: itself if that changes
 * nothing. */
smt_status smt_scaled_double(smt_matrix *a, int exponent, smt_matrix **result);
/* Any matrix in double precision, and over 2^exponent if its entries are known and far from 1. */
smt_status smt_near_one(smt_matrix *a, int *exponent, smt_matrix **result);
/* `a` itself if its kind has slots, else its full matrix. */
smt_status smt_with_slots(smt_matrix *a, smt_matrix **result);
/* `a` itself if its kind has slots or parts, else the same as a lazy matrix. */
smt_status smt_with_parts(smt_matrix *a, smt_matrix **result);
/* `a` itself, or the full matrix of an operator, whose element type shows only in its products. */
smt_status smt_with_known_type(smt_matrix *a, smt_matrix **result);
/* The identity of a's order, as structured as its powers are. */
smt_status smt_identity_like(const smt_matrix *a, smt_matrix **result);
/* scale A + shift I, for a square matrix, as structured as any sum with the identity. */
smt_status smt_add_identity(smt_complex scale, smt_matrix *a, smt_complex shift,
                            smt_matrix **result);
smt_status smt_times_scalar(smt_matrix *a, smt_complex factor, smt_matrix **result);
/* value I, as a sparse circulant in double precision. */
smt_status smt_scaled_identity(smt_context *context, smt_int order, smt_complex value,
                               smt_matrix **result);
smt_status smt_diagonal_from(smt_context *context, smt_type type, smt_array entries,
                             smt_matrix **result);
bool smt_is_multiple_of_identity(const smt_matrix *a);
/* Stores a block in a cache, unless a callback got there first. */
void smt_keep(void **cache, void *block);

typedef struct smt_sparse_entry {
  smt_int slot;
  smt_complex value;
} smt_sparse_entry;

/* Sorts the entries, adds those that share a slot and drops zeros. */
smt_status smt_sparse_new(smt_context *context, smt_shape shape, smt_sparse_entry *entries,
                          smt_int count, smt_matrix **result);
/* `a` with every slot stored. */
smt_status smt_expand(smt_matrix *a, smt_matrix **result);
/* Two matrices of one size in a common kind, storing the same slots. */
smt_status smt_align(smt_matrix *a, smt_matrix *b, bool allow_sparse, smt_matrix **aligned_a,
                     smt_matrix **aligned_b);
/* Where sparse storage holds a slot, or -1. */
smt_int smt_find_slot(const smt_matrix *a, smt_int slot);
smt_complex smt_slot_value(const smt_matrix *a, smt_int slot);

static inline smt_int smt_stored_slot(const smt_matrix *a, smt_int index) {
  return a->slots ? a->slots[index] : index;
}

/* An entry of a kind with slots. */
static inline smt_complex smt_at(const smt_matrix *a, smt_int row, smt_int col) {
  return smt_slot_value(a, a->kind->slot(a, row, col));
}

static inline bool smt_is_dense(const smt_matrix *a) { return a->kind == &smt_dense_kind; }
static inline bool smt_is_empty(const smt_matrix *a) { return a->rows == 0 || a->cols == 0; }
static inline bool smt_is_scalar(const smt_matrix *a) { return a->rows == 1 && a->cols == 1; }
static inline bool smt_is_vector(const smt_matrix *a) { return a->rows == 1 || a->cols == 1; }

static inline bool smt_is_diagonal(const smt_matrix *a) { return a->kind == smt_kinds.diagonal; }
static inline smt_type smt_type_holding(smt_complex value) {
  return cimag(value) == 0 ? SMT_DOUBLE : SMT_COMPLEX;
}

/* The entries of a dense matrix. */
static inline smt_array smt_entries(const smt_matrix *a) {
  return smt_shaped(a->values, a->rows, a->cols);
}

/* A dense matrix with the entries of a vector or of an empty matrix; `role` names it in errors. */
smt_status smt_as_vector(smt_matrix *a, const char *role, smt_matrix **result);
/* A local copy of all entries, in the given type. */
smt_status smt_full_array(smt_matrix *a, smt_type type, smt_array *result);
#define SMT_FULL_ARRAY(name, a, type)                                                              \
  SMT_LOCAL_ARRAY smt_array name = {SMT_DOUBLE, 0, 0, NULL};                                       \
  SMT_TRY(smt_full_array(a, type, &(name)))
/* The largest entry, or without slots a guess at it. NaN or infinity if the matrix holds one. */
double smt_entry_size(const smt_matrix *a);
/* 0 if that size is safe, else the power of two to divide the matrix by. */
int smt_matrix_exponent(const smt_matrix *a);

/* A dense copy of the slots, as a field. */
smt_status smt_slots_field(smt_matrix *a, smt_matrix **result);

/* A matrix without its wrappers. `whole` equals it, in its plainest kind; and that is `core`, its
 * inverse, or `core` with the columns reversed. */
typedef struct smt_peeled {
  smt_matrix *whole, *core;
  bool inverted, reversed;
} smt_peeled;

smt_status smt_peel(smt_matrix *a, smt_peeled *result);
static inline void smt_release_peeled(const smt_peeled *self) {
  smt_release(self->whole), smt_release(self->core);
}
#define SMT_PEELED(name, a)                                                                        \
  __attribute__((cleanup(smt_release_peeled))) smt_peeled name = {0};                              \
  SMT_TRY(smt_peel(a, &(name)))

smt_status smt_require_square(const smt_matrix *a);
/* `role` names the matrix in the error. */
smt_status smt_require_finite(const smt_matrix *a, const char *role);
smt_status smt_require_same_context(const smt_matrix *a, const smt_matrix *b);

/* ---- Entries: index.c ---- */

static inline smt_indices smt_all(smt_int count) { return (smt_indices){0, 1, count, NULL}; }
static inline smt_int smt_index_at(smt_indices indices, smt_int k) {
  return indices.list ? indices.list[k] : indices.first + k * indices.step;
}
/* So many of the indices, from number `first` on. */
static inline smt_indices smt_some(smt_indices indices, smt_int first, smt_int count) {
  return (smt_indices){indices.first + first * indices.step, indices.step, count,
                       indices.list ? indices.list + first : NULL};
}
/* The chosen rows of one column, on threads when they are many. A run of them may change type. */
void smt_copy_rows(const smt_context *context, smt_array x, smt_indices rows, smt_array out);
/* The chosen entries of any kind, in a type that holds them. */
smt_status smt_read_block(smt_matrix *a, smt_indices rows, smt_indices cols, smt_array out);

/* ---- probe.c ---- */

/* It also settles the type of an operator. */
smt_status smt_probe(smt_matrix *a, smt_probed *result);
/* The c for which A = c B, or c B^H, to rounding; 0 if there is none. The sizes agree. */
smt_status smt_find_ratio(smt_matrix *a, smt_matrix *b, bool adjoint, smt_complex *ratio);
/* The noise of a composite matrix's products as a share of their size; 0 for any other kind. */
smt_status smt_product_noise(smt_matrix *a, double *share);
void smt_warn_of_noise(const smt_matrix *a, double share);

/* ---- symmetry.c ---- */

/* Hermitian to the rounding of its entries or its expression. Whatever needs symmetry asks this. */
smt_status smt_seems_hermitian(smt_matrix *a, bool *hermitian);

/* The full matrix of a kind without slots, in double precision and exactly Hermitian if the matrix
 * is; else `a` itself. */
smt_status smt_with_symmetry(smt_matrix *a, smt_matrix **result);

/* Averages a new matrix with its adjoint, to remove the rounding errors of a result that is
 * Hermitian by construction.  Its kind has slots. */
void smt_make_hermitian(smt_matrix *a);
/* Whether the product of these two is Hermitian by construction. */
smt_status smt_has_hermitian_product(smt_matrix *left, smt_matrix *right, bool *hermitian);

/* ---- Products: product.c ---- */

/* y = A x or A^H x. y has the mixed type of A and x, and does not overlap x. */
smt_status smt_apply(smt_matrix *a, bool adjoint, smt_array x, smt_array y);
/* The `apply` of kinds whose `prepare` makes a convolver. */
smt_status smt_apply_convolver(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                               smt_array y);

/* Writes out all entries by multiplying the identity. */
smt_status smt_fill_by_products(smt_matrix *a, smt_array out);

/* ---- Reductions: the folder entries, and norms.c ---- */

/* Checks a dimension, and replaces 0 by the first whose size is not 1. */
smt_status smt_choose_dimension(const smt_matrix *a, int *dimension);
smt_complex smt_fold(smt_reduction reduction, smt_array x);
smt_status smt_reduce_columns(smt_reduction reduction, smt_matrix *matrix, smt_array out);
/* Reduces every run of `width` neighbours down each column of x, in O(1) per result. */
smt_status smt_fold_windows(smt_context *context, smt_reduction reduction, smt_array x,
                            smt_int width, smt_array out);
/* What a kind's `column_norms` gives, for any kind. */
smt_status smt_column_norms(smt_matrix *a, bool off, smt_array out);
/* The 1-norm and the Frobenius norm. */
smt_status smt_column_norm(smt_matrix *a, double *norm);
smt_status smt_frobenius_norm(smt_matrix *a, double *norm);
