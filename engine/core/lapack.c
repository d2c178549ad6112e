#include "core/lapack.h"

#include <cblas.h>
#include <limits.h>
#include <stdatomic.h>

#include "core/machine.h"
#include "core/view.h"

enum { COLUMNS = LAPACK_COL_MAJOR };

/* Multiply-adds in one uninterruptible call: a few tenths of a second. */
static const double work_per_call = 4e9;

void smt_lapack_version(int version[3]) {
  lapack_int major, minor, patch;
  LAPACKE_ilaver(&major, &minor, &patch);
  version[0] = major, version[1] = minor, version[2] = patch;
}

/* Has the BLAS take its buffer, which it then keeps, at a time when there is known to be room. */
static smt_status require_blas_buffer(smt_context *context) {
  static atomic_bool taken;
  if (atomic_load_explicit(&taken, memory_order_relaxed)) return SMT_OK;
  double room = smt_address_room(), one = 1;
  if (room < SMT_BLAS_BUFFER)
    return SMT_FAIL(
        context, SMT_NO_MEMORY,
        "not enough memory: the BLAS needs %d MB of address space, and %.0f MB are left",
        SMT_BLAS_BUFFER / 1000000, room / 1e6);
  LAPACKE_dpotrf_work(COLUMNS, 'L', 1, &one, 1);
  taken = true;
  return SMT_OK;
}

smt_status smt_require_lapack_size(smt_context *context, smt_int rows, smt_int cols) {
  if (rows < INT_MAX && cols < INT_MAX && rows * cols < INT_MAX)
    return require_blas_buffer(context);
  SMT_TRY(smt_require_memory(context, 8 * (double)rows * (double)cols));
  return SMT_FAIL(context, SMT_BAD_ARGUMENT,
                  "a " SMT_SIZE " array is beyond LAPACK's 32-bit indices", rows, cols);
}

smt_status smt_gemm(smt_context *context, smt_array a, bool adjoint, smt_array x, smt_array y) {
  SMT_TRY(smt_require_lapack_size(context, smt_max(x.rows, y.rows), 1));
  double column_work = (double)smt_length(a);
  smt_int panel = (smt_int)fmin(INT_MAX, fmax(1, work_per_call / column_work));
  for (smt_int j = 0; j < x.cols; j += panel) {
    smt_int count = smt_min(panel, x.cols - j);
    smt_view_product(1, smt_turn_view(adjoint ? SMT_ADJOINT : SMT_AS_IS, smt_whole(a)),
                     smt_whole(smt_columns(x, j, count)), 0, smt_whole(smt_columns(y, j, count)));
    SMT_TRY(smt_report(context, "dense product", (double)(j + count) / (double)x.cols,
                       column_work * (double)count));
  }
  return SMT_OK;
}

/* OpenBLAS's parallel LU puts half a megabyte on the stack at each level of its recursion. LAPACK's
 * recursive one needs little, and is a little slower. */
static void factor_panel(smt_type type, int rows, int cols, void *a, int stride,
                         lapack_int *pivots) {
  enum { SERIAL_ENTRIES = 10000, PARALLEL_STACK = 6 << 20 };
  if ((smt_int)rows * cols < SERIAL_ENTRIES || smt_stack_room() >= PARALLEL_STACK)
    SMT_LAPACK(type, getrf, COLUMNS, rows, cols, a, stride, pivots);
  else
    SMT_LAPACK(type, getrf2, COLUMNS, rows, cols, a, stride, pivots);
}

/* Right-looking by panels, so that a large factorization can be cancelled between them. */
smt_status smt_lu(smt_context *context, smt_array a, lapack_int *pivots) {
  int n = (int)a.rows;
  SMT_TRY(smt_announce_cubic(context, "dense", pow(n, 3) / 3));
  for (int k = 0, width; k < n; k += width) {
    int below = n - k;
    width = (int)fmin(below, fmax(128, 2 * work_per_call / ((double)below * below)));
    int rest = below - width;
    void *corner = smt_address(a, k + (smt_int)k * n);
    factor_panel(a.type, below, width, corner, n, pivots + k);
    for (int i = k; i < k + width; i++) pivots[i] += k;
    if (k > 0) SMT_LAPACK(a.type, laswp, COLUMNS, k, a.data, n, k + 1, k + width, pivots, 1);
    if (rest == 0) break;
    smt_array right = smt_columns(a, k + width, rest);
    void *top = smt_address(right, k);
    SMT_LAPACK(a.type, laswp, COLUMNS, rest, right.data, n, k + 1, k + width, pivots, 1);
    SMT_LAPACK(a.type, trtrs, COLUMNS, 'L', 'N', 'U', width, rest, corner, n, top, n);
    smt_view_product(-1, smt_row_range(smt_columns(a, k, width), k + width, rest),
                     smt_row_range(right, k, width), 1, smt_row_range(right, k + width, rest));
    SMT_TRY(smt_report(context, "dense", 1 - pow((double)rest / n, 3), work_per_call));
  }
  return SMT_OK;
}

void smt_lu_solve(smt_array factors, const lapack_int *pivots, smt_array b) {
  int n = (int)b.rows;
  for (smt_int k = 0; k < smt_length(b); k += n) {
    for (int i = 0; i < n; i++) {
      smt_complex kept = smt_get(b, k + i);
      smt_put(b, k + i, smt_get(b, k + pivots[i] - 1));
      smt_put(b, k + pivots[i] - 1, kept);
    }
  }
  for (int upper = 0; upper < 2; upper++) {
    enum CBLAS_UPLO side = upper ? CblasUpper : CblasLower;
    enum CBLAS_DIAG diagonal = upper ? CblasNonUnit : CblasUnit;
    if (smt_is_complex(b.type))
      cblas_ztrsm(CblasColMajor, CblasLeft, side, CblasNoTrans, diagonal, n, (int)b.cols,
                  &(smt_complex){1}, factors.data, n, b.data, n);
    else
      cblas_dtrsm(CblasColMajor, CblasLeft, side, CblasNoTrans, diagonal, n, (int)b.cols, 1,
                  factors.data, n, b.data, n);
  }
}

smt_big_number smt_lu_determinant(smt_array factors, const lapack_int *pivots) {
  smt_big_number product = {1, 0};
  for (smt_int i = 0; i < factors.rows; i++)
    smt_big_multiply(&product,
                     (pivots[i] == i + 1 ? 1 : -1) * smt_get(factors, i + i * factors.rows));
  return product;
}

smt_status smt_lu_rcond(smt_context *context, smt_array factors, double norm, double *rcond) {
  int n = (int)factors.rows;
  SMT_SCRATCH(smt_complex, work, context, 3 * (smt_int)n);
  void *first = work, *second = work + 2 * (smt_int)n;
  SMT_LAPACK(factors.type, gecon, COLUMNS, '1', n, factors.data, n, norm, rcond, first, second);
  return SMT_OK;
}

/* Runs `call`, which names `work` and `size`, once to ask for its workspace and once in earnest. */
#define WITH_WORKSPACE(context, type, spare, what, call)                                           \
  do {                                                                                             \
    smt_complex wanted = 0;                                                                        \
    void *work = &wanted;                                                                          \
    lapack_int size = -1;                                                                          \
    (void)(call);                                                                                  \
    SMT_TRY(smt_require_lapack_size(context, (smt_int)fabs(creal(wanted)), 1));                    \
    size = (lapack_int)fmax(1, creal(wanted));                                                     \
    SMT_ARRAY(workspace, context, type, size + (smt_int)(spare), 1);                               \
    work = workspace.data;                                                                         \
    if ((call) != 0) return SMT_FAIL(context, SMT_INACCURATE, "LAPACK's " what " failed");         \
  } while (0)

/* b = Q b or Q^H b for `count` reflectors. Both arrays have m rows in use, of `stride`. */
static smt_status reflect(smt_context *context, smt_type type, bool adjoint, int m, int count,
                          int stride, const void *reflectors, const void *tau, void *b,
                          int columns) {
  WITH_WORKSPACE(context, type, 0, "QR",
                 smt_is_complex(type)
                     ? LAPACKE_zunmqr_work(COLUMNS, 'L', adjoint ? 'C' : 'N', m, columns, count,
                                           reflectors, stride, tau, b, stride, work, size)
                     : LAPACKE_dormqr_work(COLUMNS, 'L', adjoint ? 'T' : 'N', m, columns, count,
                                           reflectors, stride, tau, b, stride, work, size));
  return SMT_OK;
}

/* By panels, like smt_lu(). */
smt_status smt_qr(smt_context *context, smt_array a, smt_array tau) {
  int m = (int)a.rows, n = (int)a.cols;
  SMT_TRY(smt_announce_cubic(context, "dense", (double)m * n * n));
  for (int k = 0, width; k < n; k += width) {
    width = (int)fmin(n - k, fmax(32, work_per_call / ((double)(m - k) * (n - k))));
    void *corner = smt_address(a, k + (smt_int)k * m), *scales = smt_address(tau, k);
    WITH_WORKSPACE(context, a.type, 0, "QR",
                   SMT_LAPACK(a.type, geqrf, COLUMNS, m - k, width, corner, m, scales, work, size));
    if (k + width == n) break;
    SMT_TRY(reflect(context, a.type, true, m - k, width, m, corner, scales,
                    smt_address(a, k + (smt_int)(k + width) * m), n - k - width));
    SMT_TRY(smt_report(context, "dense", (double)(k + width) / n, work_per_call));
  }
  return SMT_OK;
}

smt_status smt_qr_apply(smt_context *context, smt_array factors, smt_array tau, bool adjoint,
                        smt_array b) {
  return reflect(context, b.type, adjoint, (int)b.rows, (int)factors.cols, (int)b.rows,
                 factors.data, tau.data, b.data, (int)b.cols);
}

static smt_status divide_and_conquer(smt_context *context, smt_array a, double *values, smt_array u,
                                     smt_array vh) {
  int m = (int)a.rows, n = (int)a.cols, small = m < n ? m : n;
  char job = u.data ? 'S' : 'N';
  /* LAPACK computes the size of its workspace in 32 bits. */
  if (u.data) SMT_TRY(smt_require_lapack_size(context, 5 * smt_max(m, n) + 7, small));
  SMT_TRY(smt_announce_dense(context, "svd", (u.data ? 6 : 3) * (double)m * n * small));
  smt_int real_columns = u.data ? 5 * (smt_int)small + 2 * smt_max(m, n) + 7 : 7;
  SMT_SCRATCH(double, reals, context, smt_is_complex(a.type) ? small *real_columns : 0);
  SMT_SCRATCH(lapack_int, integers, context, 8 * (smt_int)small);
  WITH_WORKSPACE(context, a.type, smt_max(m, n), "singular value iteration",
                 smt_is_complex(a.type)
                     ? LAPACKE_zgesdd_work(COLUMNS, job, m, n, a.data, m, values, u.data, m,
                                           vh.data, small, work, size, reals, integers)
                     : LAPACKE_dgesdd_work(COLUMNS, job, m, n, a.data, m, values, u.data, m,
                                           vh.data, small, work, size, integers));
  return SMT_OK;
}

/* OpenBLAS 0.3.21's zgemv reads one stride past its vector. Here that is often a row, so each array
 * needs a spare column. */
smt_status smt_svd(smt_context *context, smt_array a, double *values, smt_array u, smt_array vh) {
  if (!smt_is_complex(a.type)) return divide_and_conquer(context, a, values, u, vh);
  smt_int small = u.data ? smt_min(a.rows, a.cols) : 0;
  SMT_ARRAY(padded, context, a.type, a.rows, a.cols + 1);
  SMT_ARRAY(padded_vh, context, a.type, small, a.cols + 1);
  smt_transfer(a, padded);
  SMT_TRY(divide_and_conquer(context, smt_columns(padded, 0, a.cols), values, u, padded_vh));
  if (u.data) smt_transfer(smt_columns(padded_vh, 0, a.cols), vh);
  return SMT_OK;
}

smt_status smt_hermitian_eigen(smt_context *context, smt_array a, bool vectors, double *values) {
  int n = (int)a.rows;
  char job = vectors ? 'V' : 'N';
  if (vectors) SMT_TRY(smt_require_lapack_size(context, 2 * a.rows + 7, n));
  SMT_TRY(smt_announce_dense(context, "eig", (vectors ? 2 : 1) * pow(n, 3)));
  int integer_count = 3 + 5 * n, real_count = 1 + 5 * n + (vectors ? 2 * n * n : 0);
  SMT_SCRATCH(double, reals, context, smt_is_complex(a.type) ? real_count : 0);
  SMT_SCRATCH(lapack_int, integers, context, integer_count);
  WITH_WORKSPACE(context, a.type, n, "eigenvalue iteration",
                 smt_is_complex(a.type)
                     ? LAPACKE_zheevd_work(COLUMNS, job, 'L', n, a.data, n, values, work, size,
                                           reals, real_count, integers, integer_count)
                     : LAPACKE_dsyevd_work(COLUMNS, job, 'L', n, a.data, n, values, work, size,
                                           integers, integer_count));
  return SMT_OK;
}

smt_status smt_band_eigen(smt_context *context, smt_array band, double *values, double *vectors) {
  int n = (int)band.cols;
  SMT_SCRATCH(double, work, context, 3 * band.cols);
  if (LAPACKE_dsbev_work(COLUMNS, 'V', 'L', n, (int)band.rows - 1, band.data, (int)band.rows,
                         values, vectors, n, work) != 0)
    return SMT_FAIL(context, SMT_INACCURATE, "LAPACK's eigenvalue iteration failed");
  return SMT_OK;
}

smt_status smt_tridiagonal_eigen(smt_context *context, double *values, double *beside,
                                 smt_array vectors) {
  int n = (int)vectors.rows, real_count = 1 + 4 * n + n * n, integer_count = 3 + 5 * n;
  SMT_SCRATCH(double, reals, context, real_count);
  SMT_SCRATCH(lapack_int, integers, context, integer_count);
  if (LAPACKE_dstevd_work(COLUMNS, 'V', n, values, beside, vectors.data, n, reals, real_count,
                          integers, integer_count) != 0)
    return SMT_FAIL(context, SMT_INACCURATE, "LAPACK's eigenvalue iteration failed");
  return SMT_OK;
}

/* dgeev packs a conjugate pair of eigenvectors as its real and imaginary parts. */
static void unpack_pairs(smt_array packed, const double *imaginary, smt_array vectors) {
  smt_transfer(packed, vectors);
  for (smt_int j = 0; j + 1 < packed.cols; j++) {
    if (imaginary[j] <= 0) continue;
    smt_axpy(I, smt_column(vectors, j + 1), smt_column(vectors, j));
    smt_transfer(smt_column(vectors, j), smt_column(vectors, j + 1));
    smt_conjugate(smt_column(vectors, j + 1));
  }
}

smt_status smt_general_eigen(smt_context *context, smt_array a, smt_array values, smt_array vectors,
                             double *error) {
  int n = (int)a.rows;
  bool is_complex = smt_is_complex(a.type);
  SMT_ARRAY(parts, context, SMT_DOUBLE, n, 5);
  SMT_ARRAY(left, context, a.type, n, n);
  SMT_ARRAY(right, context, a.type, n, n);
  SMT_SCRATCH(lapack_int, integers, context, 2 * (smt_int)n);
  double *real = parts.data, *imaginary = real + n, *scales = imaginary + n, *rconds = scales + n,
         *unused = rconds + n, norm = 0;
  lapack_int low = 1, high = n;
  WITH_WORKSPACE(context, a.type, n, "eigenvalue iteration",
                 is_complex
                     ? LAPACKE_zgeevx_work(COLUMNS, 'B', 'V', 'V', 'E', n, a.data, n, values.data,
                                           left.data, n, right.data, n, &low, &high, scales, &norm,
                                           rconds, unused, work, size, real)
                     : LAPACKE_dgeevx_work(COLUMNS, 'B', 'V', 'V', 'E', n, a.data, n, real,
                                           imaginary, left.data, n, right.data, n, &low, &high,
                                           scales, &norm, rconds, unused, work, size, integers));
  *error = 0; /* the eigenvalues outside low to high were read off the diagonal */
  for (int k = low - 1; low < high && k < high; k++) *error = fmax(*error, DBL_EPSILON / rconds[k]);
  if (!is_complex) smt_join_parts(smt_columns(parts, 0, 2), values);
  if (vectors.data && is_complex) smt_transfer(right, vectors);
  if (vectors.data && !is_complex) unpack_pairs(right, imaginary, vectors);
  return SMT_OK;
}

smt_status smt_schur_form(smt_context *context, smt_array a, smt_array q) {
  int n = (int)a.rows;
  lapack_int unsorted;
  SMT_SCRATCH(smt_complex, values, context, n);
  SMT_SCRATCH(double, reals, context, n);
  SMT_TRY(smt_announce_dense(context, "schur form", 100 * pow(n, 3)));
  WITH_WORKSPACE(context, a.type, n, "eigenvalue iteration",
                 LAPACKE_zgees_work(COLUMNS, 'V', 'N', NULL, n, a.data, n, &unsorted, values,
                                    q.data, n, work, size, reals, NULL));
  return SMT_OK;
}

smt_status smt_generalized_schur_form(smt_context *context, smt_array a, smt_array b, smt_array q,
                                      smt_array z) {
  int n = (int)a.rows;
  lapack_int unsorted;
  SMT_SCRATCH(smt_complex, values, context, 2 * a.rows);
  SMT_SCRATCH(double, reals, context, 8 * a.rows);
  SMT_TRY(smt_announce_dense(context, "schur form", 400 * pow(n, 3)));
  WITH_WORKSPACE(context, a.type, n, "eigenvalue iteration",
                 LAPACKE_zgges_work(COLUMNS, 'V', 'V', 'N', NULL, n, a.data, n, b.data, n,
                                    &unsorted, values, values + n, q.data, n, z.data, n, work, size,
                                    reals, NULL));
  return SMT_OK;
}

smt_status smt_triangular_product(smt_context *context, smt_complex scale, smt_array t,
                                  smt_array x) {
  int n = (int)t.rows;
  cblas_ztrmm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, n, (int)x.cols,
              &scale, t.data, n, x.data, n);
  return smt_report_same(context, "power", 2 * (double)n * (double)smt_length(x));
}

bool smt_small_cholesky(smt_array a) {
  return SMT_LAPACK(a.type, potrf2, COLUMNS, 'L', (int)a.rows, a.data, (int)a.rows) == 0;
}
