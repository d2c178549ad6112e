/* smt: circulant, Toeplitz and related matrices.
 *
 * - A function that can fail returns a status, and smt_message() then says why. The engine never
 *   prints, exits or jumps. On failure `*result` is left as it was.
 * - A `result` belongs to the caller, who passes it to smt_matrix_release().
 * - Indices start at 0 and dense data is column-major. Complex entries are (re, im) pairs.
 * - Pointers must not be NULL unless a comment allows it.
 * - A context and its matrices are used by one thread at a time, and the operands of one call
 *   share a context. Separate contexts are independent.
 * - Structured matrices are immutable, but they fill caches, so operands are not `const`.
 * - A struct whose name ends in _ex can gain fields at its end. Set its `size` to its sizeof, and
 *   leave the fields that you do not use zero. smt reads and writes only that many bytes, so a
 *   program works with later libraries; an earlier one refuses options it does not know. */
#ifndef SMT_H
#define SMT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SMT_VERSION "0.3.0"
#define SMT_API __attribute__((visibility("default")))

typedef int64_t smt_int;
typedef struct smt_context smt_context;
typedef struct smt_matrix smt_matrix;
typedef struct smt_scalar {
  double re, im;
} smt_scalar;

/** The largest number of rows or columns. Only sparse storage gets near it. */
#define SMT_MAX_DIMENSION ((smt_int)1 << 53)

typedef enum smt_status {
  SMT_OK,
  SMT_BAD_ARGUMENT,
  SMT_SIZE_MISMATCH,
  SMT_OUT_OF_RANGE,
  SMT_NO_MEMORY, /**< the allocator failed, or the work would pass max_memory */
  SMT_NOT_FINITE,
  SMT_SINGULAR,
  SMT_RANK_DEFICIENT,
  SMT_NOT_DEFINITE,
  SMT_INACCURATE, /**< no answer passed the accuracy check */
  SMT_CANCELLED,  /**< a callback asked to stop */
  SMT_FILE_ERROR
} smt_status;

/** Element types. The type of a mixed operation is the bitwise or of its operands' types. */
typedef enum smt_type {
  SMT_DOUBLE = 0,
  SMT_COMPLEX = 1,
  SMT_SINGLE = 2,
  SMT_COMPLEX_SINGLE = 3
} smt_type;

/** Bytes in one element. */
SMT_API size_t smt_type_size(smt_type type);

/* ---- Contexts ---- */

/** A source of memory. `allocate` returns NULL on failure; no alignment is assumed. */
typedef struct smt_allocator {
  void *(*allocate)(void *user, size_t bytes);
  void (*release)(void *user, void *block, size_t bytes);
  void *user;
} smt_allocator;

/** The length of the circulant that holds a Toeplitz matrix during a product. */
typedef enum smt_embedding { SMT_EMBED_AUTO, SMT_EMBED_POW2, SMT_EMBED_TIGHT } smt_embedding;

/** Called every few milliseconds of long work, on the caller's thread. False cancels. */
typedef bool (*smt_progress_function)(void *user, const char *task, double fraction);

typedef struct smt_settings {
  size_t max_memory;  /**< bytes the context may hold */
  int threads;        /**< at most this many; 0 for the cores available */
  bool keep_spectrum; /**< keep what a Toeplitz product prepares for the next one */
  bool measure_plans; /**< let FFTW time its plans instead of estimating */
  smt_embedding embedding;
  smt_progress_function progress; /**< may be NULL */
  void *progress_user;
} smt_settings;

/** A new context, or NULL without memory. A NULL `allocator` means malloc. */
SMT_API smt_context *smt_context_new(const smt_allocator *allocator);
/** Gives up the context. It lives on until its last matrix is released. NULL is ignored. */
SMT_API void smt_context_release(smt_context *context);
/** The context's settings, to read or to change between calls. */
SMT_API smt_settings *smt_context_settings(smt_context *context);
/** Why the last failed call failed. Valid until the next call. */
SMT_API const char *smt_message(const smt_context *context);
/** The latest warning not yet taken, or NULL. Valid until the next call. */
SMT_API const char *smt_take_warning(smt_context *context);
/** For the progress callback: word that work of a minute or more is about to start, or NULL. */
SMT_API const char *smt_take_notice(smt_context *context);
/** Bytes held by matrices, plans and work in progress. */
SMT_API size_t smt_memory_used(const smt_context *context);
/** Threads that large work will use. */
SMT_API int smt_thread_count(const smt_context *context);
/** The bytes left on this thread's stack, of which a call needs 100 kB; 0 on a stack of unknown
 * size, such as a fiber's. */
SMT_API size_t smt_stack_room(void);
/** Restarts the generator behind smt_random(). */
SMT_API void smt_seed(smt_context *context, uint64_t seed);
/** Adds the FFTW plans in a wisdom file to those of the process. A missing file is no error. */
SMT_API smt_status smt_load_wisdom(smt_context *context, const char *path);
/** Writes the plans of the process to a wisdom file. */
SMT_API smt_status smt_save_wisdom(smt_context *context, const char *path);
/** How many plans this context has measured; when it grows there is new wisdom to save. */
SMT_API size_t smt_measured_plans(const smt_context *context);

/** The SMT_VERSION of the library in use, which may be later than that of the header. */
SMT_API const char *smt_version(void);
SMT_API const char *smt_simd_level(void);
SMT_API const char *smt_fftw_version(void);
/** Major, minor and patch numbers of the LAPACK in use. */
SMT_API void smt_lapack_version(int version[3]);

/* ---- Making matrices. Constructors copy, and a "vector" is a matrix of one row or column. ---- */

/** A dense matrix holding a copy of `data`, or zeros if that is NULL. */
SMT_API smt_status smt_dense(smt_context *context, smt_type type, smt_int rows, smt_int cols,
                             const void *data, smt_matrix **result);
/** A dense matrix whose entries the caller must all write, through smt_data(), before any use. */
SMT_API smt_status smt_dense_unset(smt_context *context, smt_type type, smt_int rows, smt_int cols,
                                   smt_matrix **result);
/** A dense matrix over the caller's `data`, which must outlive it. No result shares that data. */
SMT_API smt_status smt_borrow(smt_context *context, smt_type type, smt_int rows, smt_int cols,
                              void *data, smt_matrix **result);
/** A real dense matrix, uniform on (0, 1) or standard normal. */
SMT_API smt_status smt_random(smt_context *context, smt_int rows, smt_int cols, bool normal,
                              smt_matrix **result);
SMT_API smt_status smt_circulant(smt_matrix *column, smt_matrix **result);
/** With a NULL `row` the matrix is Hermitian, or the conversion of a circulant `column`. */
SMT_API smt_status smt_toeplitz(smt_matrix *column, smt_matrix *row, smt_matrix **result);
/** Stores entry k of the vector `values` on `diagonals[k]`; positive is above the main one. */
SMT_API smt_status smt_sparse_toeplitz(smt_int rows, smt_int cols, const smt_int *diagonals,
                                       smt_matrix *values, smt_matrix **result);
/** Likewise; diagonals wrap around, and two that meet are added. */
SMT_API smt_status smt_sparse_circulant(smt_int order, const smt_int *diagonals, smt_matrix *values,
                                        smt_matrix **result);
/** From the first column and the last row. A NULL `row` gives zeros below the antidiagonal. */
SMT_API smt_status smt_hankel(smt_matrix *column, smt_matrix *row, smt_matrix **result);
/** Convolution of a rows x cols image with a centred `kernel`, zero outside. The centre of
 *  k entries has index k / 2. */
SMT_API smt_status smt_toeplitz2(smt_matrix *kernel, smt_int rows, smt_int cols,
                                 smt_matrix **result);
/** Likewise for a periodic image. */
SMT_API smt_status smt_circulant2(smt_matrix *kernel, smt_int rows, smt_int cols,
                                  smt_matrix **result);

typedef enum smt_boundary { SMT_ZERO_EDGES, SMT_PERIODIC_EDGES, SMT_REFLECTIVE_EDGES } smt_boundary;

/** Likewise for an array of 1 to 8 `levels`, stored with the first index fastest. `kernel` holds an
 *  array of the sizes in `shape`; if that is NULL, 2 n - 1 for each size n. Reflective edges mirror
 *  the array, with the edge sample repeated. */
SMT_API smt_status smt_multilevel(smt_matrix *kernel, int levels, const smt_int *sizes,
                                  const smt_int *shape, smt_boundary boundary, smt_matrix **result);

/** The square matrix with a vector on its diagonal. */
SMT_API smt_status smt_diagonal_matrix(smt_matrix *entries, smt_matrix **result);
/** From the first block column, which is as wide as a block, and the first block row. With a NULL
 *  `row` it is Hermitian. */
SMT_API smt_status smt_block_toeplitz(smt_matrix *column, smt_matrix *row, smt_matrix **result);
/** From the first block column and the last block row. */
SMT_API smt_status smt_block_hankel(smt_matrix *column, smt_matrix *row, smt_matrix **result);
/** The lazy matrix of `rows` x `cols` matrices of any kind, listed row by row. NULL is a zero
 * block. */
SMT_API smt_status smt_blocks(smt_context *context, int rows, int cols, smt_matrix *const *blocks,
                              smt_matrix **result);
/** The matrix of the blocks outer(i, j) inner. */
SMT_API smt_status smt_kronecker(smt_matrix *outer, smt_matrix *inner, smt_matrix **result);
/** The same matrix, but its sums, products with other structured matrices, scalings, transposes and
 *  submatrices stay unevaluated. */
SMT_API smt_status smt_lazy(smt_matrix *matrix, smt_matrix **result);

/** Sets `*y` to a new matrix: the operator, or its adjoint, times the dense column `x`. */
typedef smt_status (*smt_operator_function)(void *user, bool adjoint, smt_matrix *x,
                                            smt_matrix **y);
/** A matrix known only by its products. It becomes complex if a real column maps to one. */
SMT_API smt_status smt_operator(smt_context *context, smt_int rows, smt_int cols,
                                smt_operator_function function, void *user, smt_matrix **result);

/** Adds an owner, and returns the matrix. */
SMT_API smt_matrix *smt_matrix_retain(smt_matrix *matrix);
/** Removes an owner; the last one frees the matrix. NULL is ignored. */
SMT_API void smt_matrix_release(smt_matrix *matrix);

/* ---- Looking at matrices ---- */

SMT_API smt_context *smt_context_of(const smt_matrix *matrix);
SMT_API smt_int smt_rows(const smt_matrix *matrix);
SMT_API smt_int smt_cols(const smt_matrix *matrix);
SMT_API smt_type smt_type_of(const smt_matrix *matrix);
SMT_API bool smt_is_sparse(const smt_matrix *matrix);
/** Whether smt_borrow() made it. */
SMT_API bool smt_is_borrowed(const smt_matrix *matrix);
/** Whether it is an operator, or is made of one and so calls its function. */
SMT_API bool smt_holds_operator(const smt_matrix *matrix);
/** "dense", "circulant", "toeplitz" and so on. */
SMT_API const char *smt_kind_name(const smt_matrix *matrix);
/** The name of each kind in turn, then NULL. */
SMT_API const char *smt_kind_at(int index);
/** The entries of a dense matrix, to read or write. NULL for any other kind. */
SMT_API void *smt_data(smt_matrix *matrix);
/** The name of each of the kind's fields in turn, then NULL. */
SMT_API const char *smt_field_at(const smt_matrix *matrix, int index);
/** A field, as a dense matrix or else a size. With neither, `*result` is NULL and `*size` -1. */
SMT_API smt_status smt_field(smt_matrix *matrix, int index, smt_matrix **result, smt_int *size);
/** The length of a Toeplitz matrix's field "cev", without computing it; 0 while it has none. */
SMT_API smt_int smt_embedding_size(const smt_matrix *matrix);
SMT_API smt_status smt_is_equal(smt_matrix *left, smt_matrix *right, bool *equal);
SMT_API smt_status smt_is_hermitian(smt_matrix *matrix, bool *hermitian);
SMT_API smt_status smt_count_nonzeros(smt_matrix *matrix, double *count);

/* ---- Records: a matrix by its defining numbers, for files. docs/files.md lists the parts of each
 * kind. ---- */

/** The name of a kind, an element type, and named parts. A dense part is an array, and any other a
 * matrix with a record of its own. */
typedef struct smt_record smt_record;

/** For any matrix that holds no operator. */
SMT_API smt_status smt_to_record(smt_matrix *matrix, smt_record **result);
/** The same matrix again, bit for bit. It checks every part. */
SMT_API smt_status smt_from_record(const smt_record *record, smt_matrix **result);
SMT_API smt_status smt_record_new(smt_context *context, const char *kind, smt_type type,
                                  smt_record **result);
SMT_API smt_status smt_record_add(smt_record *record, const char *name, smt_matrix *part);
SMT_API const char *smt_record_kind(const smt_record *record);
/** Each part in turn, then NULL. The record owns it and its name. */
SMT_API smt_matrix *smt_record_part_at(const smt_record *record, smt_int index, const char **name);
/** NULL is ignored. */
SMT_API void smt_record_release(smt_record *record);

/* ---- Indexing ---- */

/** `count` indices: those in `list`, or if it is NULL `first`, `first + step`, ... */
typedef struct smt_indices {
  smt_int first, step, count;
  const smt_int *list;
} smt_indices;

SMT_API smt_status smt_entry(smt_matrix *matrix, smt_int row, smt_int col, smt_scalar *value);
/** Dense only. A real matrix refuses a value with an imaginary part. */
SMT_API smt_status smt_set_entry(smt_matrix *matrix, smt_int row, smt_int col, smt_scalar value);
SMT_API smt_status smt_submatrix(smt_matrix *matrix, smt_indices rows, smt_indices cols,
                                 smt_matrix **result);
/** The entries at column-major positions, as a column. */
SMT_API smt_status smt_gather(smt_matrix *matrix, smt_indices positions, smt_matrix **result);
/** Dense only. `values` has the size of the selection, or is 1 x 1. */
SMT_API smt_status smt_assign(smt_matrix *matrix, smt_indices rows, smt_indices cols,
                              smt_matrix *values);
/** Gives a real dense matrix complex storage, in place. Earlier smt_data() pointers lapse. */
SMT_API smt_status smt_make_complex(smt_matrix *matrix);

/* ---- Conversions and parts ---- */

SMT_API smt_status smt_copy(smt_matrix *matrix, smt_matrix **result);
/** Changes the precision, or real to complex. */
SMT_API smt_status smt_convert(smt_matrix *matrix, smt_type type, smt_matrix **result);
SMT_API smt_status smt_full(smt_matrix *matrix, smt_matrix **result);
/** Sparse storage for a circulant or Toeplitz matrix; a copy of any other. */
SMT_API smt_status smt_sparse(smt_matrix *matrix, smt_matrix **result);
SMT_API smt_status smt_reshape(smt_matrix *matrix, smt_int rows, smt_int cols, smt_matrix **result);
SMT_API smt_status smt_transpose(smt_matrix *matrix, bool conjugate, smt_matrix **result);
/** Diagonal k as a column, or for a vector the matrix with it on diagonal k. */
SMT_API smt_status smt_diagonal(smt_matrix *matrix, smt_int k, smt_matrix **result);
/** The entries on and above diagonal k, or on and below it. */
SMT_API smt_status smt_triangle(smt_matrix *matrix, bool upper, smt_int k, smt_matrix **result);
/** Prepares and keeps what products need, whatever the settings say. */
SMT_API smt_status smt_prepare_product(smt_matrix *matrix);

/* ---- Arithmetic. A 1 x 1 operand acts as a scalar, and entrywise a row or a column spreads over a
 * matrix. ---- */

typedef enum smt_unary {
  SMT_NEGATE,
  SMT_CONJ,
  SMT_ABS,
  SMT_ANGLE,
  SMT_REAL,
  SMT_IMAG,
  SMT_FIX,
  SMT_FLOOR,
  SMT_CEIL,
  SMT_ROUND,
  SMT_SIGN,
  SMT_EXP,
  SMT_LOG,
  SMT_LOG10,
  SMT_SQRT,
  SMT_SIN,
  SMT_COS,
  SMT_TAN,
  SMT_TANH,
  SMT_ISNAN
} smt_unary;

/** SMT_PAIR joins real and imaginary parts. Comparisons give zeros and ones. */
typedef enum smt_binary {
  SMT_ADD,
  SMT_SUBTRACT,
  SMT_TIMES,
  SMT_DIVIDE,
  SMT_POWER,
  SMT_PAIR,
  SMT_LESS,
  SMT_LESS_EQUAL,
  SMT_GREATER,
  SMT_GREATER_EQUAL,
  SMT_EQUAL,
  SMT_NOT_EQUAL,
  SMT_MAXIMUM,
  SMT_MINIMUM
} smt_binary;

typedef enum smt_reduction {
  SMT_SUM,
  SMT_PRODUCT,
  SMT_MAX,
  SMT_MIN,
  SMT_MEAN,
  SMT_VARIANCE,
  SMT_DEVIATION
} smt_reduction;
typedef enum smt_norm_type { SMT_NORM_2, SMT_NORM_1, SMT_NORM_INF, SMT_NORM_FRO } smt_norm_type;

SMT_API smt_scalar smt_scalar_entrywise(smt_binary operation, smt_scalar left, smt_scalar right);
SMT_API smt_scalar smt_scalar_map(smt_unary function, smt_scalar value);
SMT_API smt_status smt_map(smt_unary function, smt_matrix *matrix, smt_matrix **result);
/** Rounds to so many decimal places, or significant digits. */
SMT_API smt_status smt_round_to(smt_matrix *matrix, smt_int digits, bool significant,
                                smt_matrix **result);
SMT_API smt_status smt_entrywise(smt_binary operation, smt_matrix *left, smt_matrix *right,
                                 smt_matrix **result);
SMT_API smt_status smt_multiply(smt_matrix *left, smt_matrix *right, smt_matrix **result);
/** The product written into `out`: dense, of the right size and type, and no operand. */
SMT_API smt_status smt_multiply_into(smt_matrix *left, smt_matrix *right, smt_matrix *out);
/** Matrix power; the base or the exponent is 1 x 1. */
SMT_API smt_status smt_power(smt_matrix *base, smt_matrix *exponent, smt_matrix **result);
/** `dimension` is 1 (down columns), 2 (along rows) or 0 (the first whose size is not 1). */
SMT_API smt_status smt_reduce(smt_reduction reduction, smt_matrix *matrix, int dimension,
                              smt_matrix **result);
/** Differences of neighbours along `dimension`, as in smt_reduce(). */
SMT_API smt_status smt_difference(smt_matrix *matrix, int dimension, smt_matrix **result);
SMT_API smt_status smt_trace(smt_matrix *matrix, smt_scalar *trace);
/** The sum of conj(left) times right over all entries. */
SMT_API smt_status smt_dot_product(smt_matrix *left, smt_matrix *right, smt_scalar *product);
SMT_API smt_status smt_norm(smt_matrix *matrix, smt_norm_type type, double *norm);
/** The discrete Fourier transform of a vector, or of each column, with Matlab's signs. */
SMT_API smt_status smt_fft(smt_matrix *matrix, bool inverse, smt_matrix **result);
/** The same along `dimension`, as in smt_reduce(), cut or padded to `length` unless that is -1. */
SMT_API smt_status smt_fft_along(smt_matrix *matrix, bool inverse, smt_int length, int dimension,
                                 smt_matrix **result);

/* ---- Arrays. Indices in a result count from `origin`. ---- */

/** `count` evenly spaced numbers from `first` to `last`, as a column. */
SMT_API smt_status smt_linspace(smt_context *context, smt_scalar first, smt_scalar last,
                                smt_int count, smt_matrix **result);
/** Joins one or more matrices downward (`dimension` 1) or across (2). Empty ones that do not fit
 * are left out. */
SMT_API smt_status smt_concatenate(int dimension, smt_int count, smt_matrix *const *parts,
                                   smt_matrix **result);
/** Reverses the rows (`dimension` 1) or the columns (2). */
SMT_API smt_status smt_flip(smt_matrix *matrix, int dimension, smt_matrix **result);
/** Whether all is zero below the diagonal (`upper`), or above it. */
SMT_API smt_status smt_is_triangular(smt_matrix *matrix, bool upper, bool *triangular);
/** Each entry of a real matrix, kept between two bounds. NaN stays. */
SMT_API smt_status smt_clip(smt_matrix *matrix, double low, double high, smt_matrix **result);
/** The running SMT_SUM or SMT_PRODUCT along `dimension`, as in smt_reduce(). */
SMT_API smt_status smt_accumulate(smt_reduction reduction, smt_matrix *matrix, int dimension,
                                  smt_matrix **result);
/** A vector, or each column, in stable order with NaN last; and the indices that give it. */
SMT_API smt_status smt_sort(smt_matrix *matrix, bool descending, smt_matrix **result);
SMT_API smt_status smt_argsort(smt_matrix *matrix, bool descending, smt_int origin,
                               smt_matrix **result);
/** The first index of the SMT_MAX or SMT_MIN of a vector, or of each column. */
SMT_API smt_status smt_locate(smt_reduction reduction, smt_matrix *matrix, smt_int origin,
                              smt_matrix **result);
/** The column-major positions of the nonzeros. */
SMT_API smt_status smt_find(smt_matrix *matrix, smt_int origin, smt_matrix **result);

/* ---- Direct solves ---- */

typedef struct smt_solve_options_ex {
  size_t size;
  /** NULL or "auto"; for any kind "dense", "svd" or "iterative"; where they apply, "triangular",
   * "banded", "levinson", "superfast", "doubling", "pivoted", "hierarchical", "seminormal",
   * "autoregression", "kalman", "skeleton", "spectrum", "diagonal", "kronecker", "factors",
   * "update" or "submatrix". docs/solvers.md and docs/structure.md describe them. */
  const char *method;
  double damp;           /**< minimizes |A x - b|^2 + damp^2 |x|^2 */
  const char *damp_rule; /**< NULL, or "gcv" to choose `damp` by generalized cross-validation */
  smt_matrix
      *preconditioner; /**< NULL, or as in smt_iteration_options_ex: iterates with it first */
} smt_solve_options_ex;

typedef struct smt_solve_info_ex {
  size_t size;
  const char *method;    /**< the one that gave the answer; a static string */
  double backward_error; /**< |b - A x| / (|A| |x| + |b|) of the worst column */
  double rcond;          /**< an estimate of the reciprocal condition number */
  smt_int refinements;
  double residual; /**< |b - A x| / |b| of the worst column */
  double damp;     /**< as given, or as chosen */
} smt_solve_info_ex;

/** A \ B, checked against its residual. `options` and `info` may be NULL. */
SMT_API smt_status smt_solve_ex(smt_matrix *matrix, smt_matrix *right,
                                const smt_solve_options_ex *options, smt_matrix **result,
                                smt_solve_info_ex *info);
/** B / A, that is B times the inverse of A. */
SMT_API smt_status smt_divide(smt_matrix *left, smt_matrix *matrix, smt_matrix **result);
SMT_API smt_status smt_inverse(smt_matrix *matrix, smt_matrix **result);
SMT_API smt_status smt_determinant(smt_matrix *matrix, smt_scalar *determinant);
/** log |det| and det / |det|; minus infinity and 0 for a singular matrix. */
SMT_API smt_status smt_log_determinant(smt_matrix *matrix, double *logarithm, smt_scalar *phase);
/** log det of a Hermitian positive definite matrix, estimated from 2 or more random probes, which
 * are the same in every call. */
SMT_API smt_status smt_estimate_log_determinant(smt_matrix *matrix, smt_int probes,
                                                double *logarithm, double *standard_error);
/** The condition number in the 2-norm. */
SMT_API smt_status smt_condition(smt_matrix *matrix, double *condition);
/** The same in any norm. Only the 2-norm's exists for a matrix that is not square. */
SMT_API smt_status smt_condition_in(smt_matrix *matrix, smt_norm_type type, double *condition);

/* ---- Factorizations and spectra ---- */

/** The dense lower factor L of L L^H. */
SMT_API smt_status smt_cholesky(smt_matrix *matrix, smt_matrix **result);
/** Eigenvalues as a column, and unit eigenvectors as columns unless `vectors` is NULL. */
SMT_API smt_status smt_eigen(smt_matrix *matrix, smt_matrix **values, smt_matrix **vectors);
/** The singular values, descending, and the thin U and V of A = U diag(values) V^H. Either of those
 *  two may be NULL. */
SMT_API smt_status smt_singular(smt_matrix *matrix, smt_matrix **values, smt_matrix **left,
                                smt_matrix **right);
/** The number of singular values above `tolerance`. A negative one stands for Matlab's default. */
SMT_API smt_status smt_rank(smt_matrix *matrix, double tolerance, smt_int *rank);
/** The pseudoinverse of that rank. */
SMT_API smt_status smt_pinv(smt_matrix *matrix, double tolerance, smt_matrix **result);
/** The thin factors of A = Q R. */
SMT_API smt_status smt_qr_factors(smt_matrix *matrix, smt_matrix **q, smt_matrix **r);
SMT_API smt_status smt_exponential(smt_matrix *matrix, smt_matrix **result);

typedef struct smt_function_options_ex {
  size_t size;
  double tolerance; /**< relative to |f(A)| |B|; 0 for 1e-10 */
  /** Sets y[k] to f(x[k]), or to NaN where f has no value. False cancels. */
  bool (*function)(void *user, smt_int count, const double *x, smt_scalar *y);
  void *user;
} smt_function_options_ex;

/** f(A) B without forming f(A). The `name` is "exp"; or for a Hermitian matrix "sqrt", "invsqrt",
 * "log", or NULL for the options' function. `options` may be NULL. */
SMT_API smt_status smt_apply_function(smt_matrix *matrix, const char *name, smt_matrix *right,
                                      const smt_function_options_ex *options, smt_matrix **result);

typedef enum smt_which { SMT_LARGEST, SMT_SMALLEST, SMT_NEAREST } smt_which;

typedef struct smt_partial_options_ex {
  size_t size;
  smt_which which;        /**< SMT_NEAREST is for eigenvalues only */
  double target;          /**< of SMT_NEAREST */
  double tolerance;       /**< of each residual, relative to the norm; 0 for 1e-10 */
  smt_int max_iterations; /**< restarts; 0 for 1000 */
} smt_partial_options_ex;

/** `count` eigenvalues of a Hermitian matrix, the most wanted first, from products and solves. Each
 *  pair is checked. `options` and `vectors` may be NULL. */
SMT_API smt_status smt_leading_eigen(smt_matrix *matrix, smt_int count,
                                     const smt_partial_options_ex *options, smt_matrix **values,
                                     smt_matrix **vectors);
/** Likewise the first `count` triplets of smt_singular(). */
SMT_API smt_status smt_leading_singular(smt_matrix *matrix, smt_int count,
                                        const smt_partial_options_ex *options, smt_matrix **values,
                                        smt_matrix **left, smt_matrix **right);

/* ---- Iterative solves ---- */

typedef enum smt_krylov_method { SMT_PCG, SMT_MINRES, SMT_GMRES, SMT_LSQR } smt_krylov_method;

/** Matlab's flags. */
typedef enum smt_iteration_flag {
  SMT_CONVERGED,
  SMT_ITERATION_LIMIT,
  SMT_BAD_PRECONDITIONER,
  SMT_STAGNATED,
  SMT_BREAKDOWN
} smt_iteration_flag;

typedef struct smt_iteration_options_ex {
  size_t size;
  double tolerance;       /**< relative to |b|; 0 for 1e-6 */
  smt_int max_iterations; /**< 0 for 1000 */
  smt_int restart;        /**< GMRES; 0 for the default */
  double damp;            /**< LSQR */
  /** NULL, a matrix M to solve with, or an operator that applies the inverse of M. */
  smt_matrix *preconditioner;
  smt_matrix *start; /**< NULL for zero */
  /** NULL, or called after each iteration. False stops there. */
  bool (*monitor)(void *user, smt_int iteration, double relative_residual);
  void *monitor_user;
  bool takes_zeros; /**< a `tolerance` or `max_iterations` of 0 means just that */
} smt_iteration_options_ex;

typedef struct smt_iteration_info_ex {
  size_t size;
  smt_iteration_flag flag;
  smt_int iterations;
  double relative_residual; /**< recomputed from the result */
} smt_iteration_info_ex;

/** Sets a tolerance of 1e-6 and at most 1000 iterations, and clears the rest after `size`. */
SMT_API void smt_iteration_defaults_ex(smt_iteration_options_ex *options);
/** Not converging is a flag and a warning, not a failure. `history`, the residual norms from the
 *  start on, may be NULL. With several columns on the right, `info` is that of the worst, and each
 *  column of `history` repeats its last value to the length of the longest. */
SMT_API smt_status smt_iterate_ex(smt_krylov_method method, smt_matrix *matrix, smt_matrix *right,
                                  const smt_iteration_options_ex *options, smt_matrix **result,
                                  smt_iteration_info_ex *info, smt_matrix **history);

typedef enum smt_preconditioner_type {
  SMT_STRANG,
  SMT_OPTIMAL,
  SMT_SUPEROPTIMAL_CHAN_JIN_YEUNG,
  SMT_SUPEROPTIMAL_TYRTYSHNIKOV
} smt_preconditioner_type;

/** A circulant near a square matrix; a multilevel one for a multilevel matrix. */
SMT_API smt_status smt_preconditioner(smt_preconditioner_type type, smt_matrix *matrix,
                                      smt_matrix **result);

/** A real Toeplitz matrix that is symmetric in each level, less its Hankel correction. The sine
 *  transform diagonalizes the result. */
SMT_API smt_status smt_tau(smt_matrix *matrix, smt_matrix **result);

/* ---- Time series ---- */

/** Lags 0 to `max_lag` of a vector, with its mean removed, divided by its length. In double
 *  precision, whatever that of the series. */
SMT_API smt_status smt_autocovariance(smt_matrix *series, smt_int max_lag, smt_matrix **result);
/** The autoregression that fits an autocovariance, its partial autocorrelations and the variance
 *  of its innovations. */
SMT_API smt_status smt_durbin(smt_matrix *autocovariance, smt_matrix **coefficients,
                              smt_matrix **reflection, double *variance);
/** The same two for each column; a vector is one. With `cross`, the lagged covariance matrices of
 * the columns, one under another as smt_block_toeplitz() takes them. The variances are a row. */
SMT_API smt_status smt_autocovariances(smt_matrix *series, smt_int max_lag, bool cross, bool demean,
                                       smt_matrix **result);
SMT_API smt_status smt_durbin_columns(smt_matrix *autocovariances, smt_matrix **coefficients,
                                      smt_matrix **reflection, smt_matrix **variances);

typedef enum smt_conv_shape { SMT_CONV_FULL, SMT_CONV_SAME, SMT_CONV_VALID } smt_conv_shape;

/** The convolution of two vectors: all, its middle as long as `a`, or what needs no padding. */
SMT_API smt_status smt_conv(smt_matrix *a, smt_matrix *b, smt_conv_shape shape,
                            smt_matrix **result);
/** The same as the plain sum, which is accurate entry by entry. */
SMT_API smt_status smt_direct_conv(smt_matrix *a, smt_matrix *b, smt_conv_shape shape,
                                   smt_matrix **result);
/** Lags -max_lag to max_lag of the sum of x(i + k) conj(y(i)). A `max_lag` of -1 gives all. */
SMT_API smt_status smt_xcorr(smt_matrix *x, smt_matrix *y, smt_int max_lag, smt_matrix **result);
/** y with sum a(k) y(i - k) = sum b(k) x(i - k), for a vector x or each column. Unless b and a are
 * both vectors they are a cascade, with one section a row. */
SMT_API smt_status smt_filter_signal(smt_matrix *b, smt_matrix *a, smt_matrix *x,
                                     smt_matrix **result);
/** The same from a state, as Matlab's zi and zf: a column for each of x, with the order's count of
 * numbers for each section in turn. NULL or an empty one is rest. `final_state` is in double
 * precision, and may be NULL. */
SMT_API smt_status smt_filter_from(smt_matrix *b, smt_matrix *a, smt_matrix *x, smt_matrix *state,
                                   smt_matrix **result, smt_matrix **final_state);
/** The log-density of the columns of x under the real normal law with mean 0. NaN marks a missing
 *  value. The gradients, by a Toeplitz covariance's first column and by x, may both be NULL. */
SMT_API smt_status smt_log_likelihood(smt_matrix *covariance, smt_matrix *x, double *value,
                                      smt_matrix **by_column, smt_matrix **by_x);
typedef struct smt_model_options_ex {
  size_t size;
  smt_matrix *noise;  /**< NULL, or the variance that each reading adds: 1 x 1, or a vector */
  smt_matrix *design; /**< NULL, or the regressors of the mean as columns */
} smt_model_options_ex;

/** The same with noise, and at the generalized least-squares coefficients. `options` may be NULL.
 */
SMT_API smt_status smt_log_likelihood_ex(smt_matrix *covariance, smt_matrix *x,
                                         const smt_model_options_ex *options, double *value,
                                         smt_matrix **by_column, smt_matrix **by_x);
/** The mean and the variance of the trend plus the process at every row, given x. The design's
 * coefficients have a column for each series, and their covariance a square; those two may be NULL.
 */
SMT_API smt_status smt_predict(smt_matrix *covariance, smt_matrix *x,
                               const smt_model_options_ex *options, smt_matrix **mean,
                               smt_matrix **variance, smt_matrix **coefficients,
                               smt_matrix **their_covariance);
/** Draws from that conditional law, for a vector x. */
SMT_API smt_status smt_sample_given(smt_matrix *covariance, smt_int count, smt_matrix *x,
                                    const smt_model_options_ex *options, smt_matrix **result);
/** Exact draws from the law with mean 0, one a column, from the generator of smt_seed(). */
SMT_API smt_status smt_sample(smt_matrix *covariance, smt_int count, smt_matrix **result);
/** The means of the antidiagonals of left right^H, which is never formed; or of `left` if `right`
 * is NULL. */
SMT_API smt_status smt_hankelize(smt_matrix *left, smt_matrix *right, smt_matrix **result);

/* ---- Streams: a filter that keeps its state, for real time ---- */

typedef struct smt_stream smt_stream;

typedef struct smt_stream_options_ex {
  size_t size;
  smt_int block;    /**< the most samples in one call; 0 for 64 */
  smt_int channels; /**< 0 for 1 */
  bool interleaved; /**< the channels of a sample lie together */
} smt_stream_options_ex;

/** The filter of smt_filter_signal(), at rest. `options` may be NULL. It belongs to the context of
 * b. */
SMT_API smt_status smt_stream_new(smt_matrix *b, smt_matrix *a,
                                  const smt_stream_options_ex *options, smt_stream **result);
/** NULL is ignored. */
SMT_API void smt_stream_release(smt_stream *stream);
/** Filters the next `count` samples of each channel, with no delay; y may be x. This and the next
 * two take no lock, make no system call and allocate nothing. A failure leaves the state as it was.
 */
SMT_API smt_status smt_stream_run(smt_stream *stream, smt_type type, smt_int count, const void *x,
                                  void *y);
/** The same on dense matrices of any precision. A channel is a column, or if interleaved a row. */
SMT_API smt_status smt_stream_process_into(smt_stream *stream, smt_matrix *x, smt_matrix *out);
/** Back to rest. */
SMT_API void smt_stream_reset(smt_stream *stream);
/** smt_stream_process_into() a new matrix. */
SMT_API smt_status smt_stream_process(smt_stream *stream, smt_matrix *x, smt_matrix **result);

/* ---- The _ex functions, for structs that have no `size` and so stay as they are ---- */

typedef struct smt_solve_options {
  const char *method;
  double damp;
} smt_solve_options;

typedef struct smt_solve_info {
  const char *method;
  double backward_error;
  double rcond;
  int refinements;
} smt_solve_info;

SMT_API smt_status smt_solve(smt_matrix *matrix, smt_matrix *right,
                             const smt_solve_options *options, smt_matrix **result,
                             smt_solve_info *info);

typedef struct smt_iteration_options {
  double tolerance;
  smt_int max_iterations;
  smt_int restart;
  double damp;
  smt_matrix *preconditioner;
  smt_matrix *start;
  bool (*monitor)(void *user, smt_int iteration, double relative_residual);
  void *monitor_user;
} smt_iteration_options;

typedef struct smt_iteration_info {
  smt_iteration_flag flag;
  smt_int iterations;
  double relative_residual;
} smt_iteration_info;

SMT_API smt_iteration_options smt_iteration_defaults(void);

SMT_API smt_status smt_iterate(smt_krylov_method method, smt_matrix *matrix, smt_matrix *right,
                               const smt_iteration_options *options, smt_matrix **result,
                               smt_iteration_info *info, smt_matrix **history);

#ifdef __cplusplus
}
#endif
#endif
