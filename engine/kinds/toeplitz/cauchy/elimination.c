/* The generalized Schur algorithm with partial pivoting on a Cauchy-like matrix C.
 *
 * The solution is the Schur complement of C in [C, b; -I, 0], which is Cauchy-like too, so no
 * triangular factor is stored (Arico and Rodriguez). Row k of -I first matters at step k, just as
 * the pivot row retires, and takes its place in the arrays.
 *
 * All nodes are roots of unity of order 2 n. With theta half the angle between a row's node lambda
 * and a column's node mu,
 *
 *     1 / (lambda - mu) = -(1 + i cot theta) / (2 mu) = (1 - i cot theta) / (2 lambda),
 *
 * so a table of cotangents replaces divisions and their cancellation, and the common factors drop
 * out of the multipliers. Cost: about 30 n^2 real multiply-adds at rank 2. */
#include "core/machine.h"
#include "kinds/toeplitz/cauchy/cauchy.h"

enum {
  MOST_RANK = 4,
  CHUNK = 256,             /* rows that go through all passes while in the first-level cache */
  ORTHOGONALIZE_EVERY = 10 /* steps; this checks the growth of the generators (Gu) */
};

typedef struct elimination {
  smt_cauchy c;
  smt_split column;             /* the pivot column, times -2 mu */
  const double *cotangents;     /* of pi q / (2 n), for |q| <= 2 n */
  const double *odd_cotangents; /* those of q = 2 d + 1, by d */
  int32_t *nodes;               /* a row's node is w^-(nodes[i] + 1) / 2 */
} elimination;

static smt_split g_of(const elimination *e, smt_int r) {
  return smt_split_at(e->c.g, e->c.stride, r);
}
static smt_split h_of(const elimination *e, smt_int r) {
  return smt_split_at(e->c.h, e->c.stride, r);
}

/* y -= a x on entries begin to end. */
SMT_INLINE void subtract(smt_complex a, smt_split x, smt_split y, smt_int begin, smt_int end) {
#pragma omp simd
  for (smt_int i = begin; i < end; i++) {
    double re = x.re[i], im = x.im[i];
    y.re[i] = y.re[i] - creal(a) * re + cimag(a) * im;
    y.im[i] = y.im[i] - creal(a) * im - cimag(a) * re;
  }
}

/* g(i) -= column(i) pivot, then column(i) = (g(i) . h)(1 + i cot(i)). Returns its top square. */
SMT_INLINE double update_rows(int rank, const elimination *e, const smt_complex *pivot,
                              const smt_complex *h, const double *cot, smt_int begin, smt_int end) {
  smt_int stride = e->c.stride;
  double *g = e->c.g, *column_re = e->column.re, *column_im = e->column.im;
  int64_t largest = 0; /* squares order like their bits, whose maximum every compiler vectorizes */
#pragma omp simd reduction(max : largest)
  for (smt_int i = begin; i < end; i++) {
    double re = 0, im = 0, s_re = column_re[i], s_im = column_im[i];
    SMT_UNROLL(4)
    for (smt_int r = 0; r < rank; r++) {
      double g_re = g[2 * r * stride + i] - s_re * creal(pivot[r]) + s_im * cimag(pivot[r]);
      double g_im = g[(2 * r + 1) * stride + i] - s_re * cimag(pivot[r]) - s_im * creal(pivot[r]);
      g[2 * r * stride + i] = g_re, g[(2 * r + 1) * stride + i] = g_im;
      re = re + g_re * creal(h[r]) - g_im * cimag(h[r]);
      im = im + g_re * cimag(h[r]) + g_im * creal(h[r]);
    }
    s_re = re - im * cot[i - begin], s_im = im + re * cot[i - begin];
    column_re[i] = s_re, column_im[i] = s_im;
    int64_t square = (int64_t)smt_bits_of(s_re * s_re + s_im * s_im);
    largest = square > largest ? square : largest;
  }
  return smt_from_bits((uint64_t)largest);
}

/* h(j) -= (g . h(j))(1 - i cot(j)) pivot */
SMT_INLINE void update_columns(int rank, const elimination *e, const smt_complex *g,
                               const smt_complex *pivot, const double *cot, smt_int begin) {
  smt_int stride = e->c.stride;
  double *h = e->c.h;
#pragma omp simd
  for (smt_int j = begin; j < e->c.order; j++) {
    double re = 0, im = 0;
    SMT_UNROLL(4)
    for (smt_int r = 0; r < rank; r++) {
      re = re + h[2 * r * stride + j] * creal(g[r]) - h[(2 * r + 1) * stride + j] * cimag(g[r]);
      im = im + h[2 * r * stride + j] * cimag(g[r]) + h[(2 * r + 1) * stride + j] * creal(g[r]);
    }
    double s_re = re + im * cot[j], s_im = im - re * cot[j];
    SMT_UNROLL(4)
    for (smt_int r = 0; r < rank; r++) {
      double *h_re = h + 2 * r * stride + j, *h_im = h_re + stride;
      *h_re = *h_re - s_re * creal(pivot[r]) + s_im * cimag(pivot[r]);
      *h_im = *h_im - s_re * cimag(pivot[r]) - s_im * creal(pivot[r]);
    }
  }
}

/* Eliminates the pivot row from the columns after k. */
static SMT_SIMD void eliminate_row(const elimination *e, smt_int k) {
  const double *cot = e->odd_cotangents - (e->nodes[k] + 1) / 2;
  smt_complex g[MOST_RANK], pivot[MOST_RANK], entry = 0;
  for (int r = 0; r < e->c.rank; r++) {
    g[r] = smt_split_get(g_of(e, r), k);
    entry += smt_mul(g[r], smt_split_get(h_of(e, r), k));
  }
  smt_complex scale = 1 / smt_mul(entry, SMT_MAKE(1, -cot[k]));
  for (int r = 0; r < e->c.rank; r++) pivot[r] = smt_mul(scale, smt_split_get(h_of(e, r), k));
  if (e->c.rank == 2)
    update_columns(2, e, g, pivot, cot, k + 1);
  else
    update_columns(MOST_RANK, e, g, pivot, cot, k + 1);
}

/* Subtracts the column times `pivot` from every row, and computes column k in the same pass.
 * Returns the row from k on that has its largest entry. */
static SMT_SIMD smt_int eliminate_column(const elimination *e, const smt_complex *pivot,
                                         smt_int k) {
  smt_int n = e->c.order, best_chunk = k, best = k;
  smt_complex h[MOST_RANK], g[MOST_RANK];
  for (int r = 0; r < e->c.rank; r++) {
    h[r] = k < n ? smt_split_get(h_of(e, r), k) : 0;
    g[r] = pivot[r];
  }
  double cot[CHUNK], largest = 0;
  const double *table = e->cotangents + 2 * smt_min(k, n - 1);
  for (smt_int begin = 0, end; begin < n; begin = end) {
    end = smt_min((begin / CHUNK + 1) * CHUNK, begin < k ? k : n);
    for (smt_int i = begin; i < end; i++) cot[i - begin] = table[-e->nodes[i]];
    for (smt_int r = e->c.rank; r < e->c.rank + e->c.sides; r++)
      subtract(pivot[r], e->column, g_of(e, r), begin, end);
    double here = e->c.rank == 2 ? update_rows(2, e, g, h, cot, begin, end)
                                 : update_rows(MOST_RANK, e, g, h, cot, begin, end);
    if (begin >= k && here > largest) largest = here, best_chunk = begin;
  }
  largest = 0;
  for (smt_int i = best_chunk; i < smt_min(best_chunk + CHUNK, n); i++) {
    double square = smt_abs2(smt_split_get(e->column, i));
    if (square > largest) largest = square, best = i;
  }
  return best;
}

static smt_complex split_dot(smt_split x, smt_split y, smt_int begin, smt_int end) {
  smt_array x_re = {SMT_DOUBLE, end - begin, 1, x.re + begin}, x_im = x_re, y_re = x_re,
            y_im = x_re;
  x_im.data = x.im + begin, y_re.data = y.re + begin, y_im.data = y.im + begin;
  double re = creal(smt_dot(x_re, y_re) + smt_dot(x_im, y_im));
  return x.re == y.re ? re : SMT_MAKE(re, creal(smt_dot(x_re, y_im) - smt_dot(x_im, y_re)));
}

/* Gram-Schmidt on the active rows of g, undone in h. Taking the largest term first keeps the
 * retired rows from growing. */
static SMT_SIMD void orthogonalize(const elimination *e, smt_int k) {
  smt_int n = e->c.order;
  bool done[MOST_RANK] = {false};
  for (int round = 1; round < e->c.rank; round++) {
    int first = -1;
    double largest = 0, length = 0;
    for (int r = 0; r < e->c.rank; r++) {
      if (done[r]) continue;
      double square = creal(split_dot(g_of(e, r), g_of(e, r), k, n));
      double term = sqrt(square) * sqrt(creal(split_dot(h_of(e, r), h_of(e, r), k, n)));
      if (term > largest) first = r, largest = term, length = square;
    }
    if (first < 0) return;
    done[first] = true;
    for (int r = 0; r < e->c.rank; r++) {
      if (done[r]) continue;
      smt_complex overlap = split_dot(g_of(e, first), g_of(e, r), k, n) / length;
      subtract(overlap, g_of(e, first), g_of(e, r), 0, n);
      subtract(-overlap, h_of(e, r), h_of(e, first), k, n);
    }
  }
}

static void swap_entries(smt_split v, smt_int i, smt_int j) {
  smt_complex kept = smt_split_get(v, i);
  smt_split_put(v, i, smt_split_get(v, j));
  smt_split_put(v, j, kept);
}

static void swap_rows(const elimination *e, smt_int i, smt_int j) {
  for (smt_int r = 0; r < e->c.rank + e->c.sides; r++) swap_entries(g_of(e, r), i, j);
  swap_entries(e->column, i, j);
  int32_t node = e->nodes[i];
  e->nodes[i] = e->nodes[j];
  e->nodes[j] = node;
}

static smt_status run(smt_context *context, const elimination *e, smt_complex *pivot_row,
                      smt_big_number *determinant) {
  SMT_FLUSH_SUBNORMALS;
  smt_int n = e->c.order, width = e->c.rank + e->c.sides;
  for (smt_int k = 0; k < n; k++) {
    smt_int best = eliminate_column(e, pivot_row, k);
    swap_rows(e, k, best);
    smt_complex entry = smt_split_get(e->column, k);
    if (entry == 0) return SMT_FAIL(context, SMT_SINGULAR, "a pivot is zero");
    if (!isfinite(smt_abs(entry))) return SMT_FAIL(context, SMT_INACCURATE, "a pivot overflows");
    if (k % ORTHOGONALIZE_EVERY == 0) orthogonalize(e, k);
    eliminate_row(e, k);
    smt_complex to_true_entry = -smt_root_of_unity(2 * k + 1, 2 * n) / 2, inverse = 1 / entry;
    smt_big_multiply(determinant, smt_mul(entry, best == k ? to_true_entry : -to_true_entry));
    for (smt_int r = 0; r < width; r++) {
      pivot_row[r] = smt_mul(inverse, smt_split_get(g_of(e, r), k));
      smt_split_put(g_of(e, r), k, smt_mul(pivot_row[r], 4 * conj(to_true_entry)));
    }
    smt_split_put(e->column, k, 0);
    e->nodes[k] = (int32_t)(2 * k);
    SMT_TRY(smt_report(context, "pivoted", (double)k / (double)n, 10 * (double)(n * width)));
  }
  eliminate_column(e, pivot_row, n);
  return SMT_OK;
}

smt_status smt_eliminate(smt_context *context, const smt_cauchy *matrix,
                         smt_big_number *determinant) {
  smt_int n = matrix->order;
  if (n > INT32_MAX / 4)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "order " SMT_INT " is beyond an O(n^2) method", n);
  SMT_SCRATCH(double, column, context, 2 * matrix->stride);
  SMT_SCRATCH(double, tables, context, 6 * n + 2);
  SMT_SCRATCH(int32_t, nodes, context, n);
  SMT_SCRATCH(smt_complex, pivot_row, context, matrix->rank + matrix->sides);
  memset(column, 0, 2 * (size_t)matrix->stride * sizeof *column);
  memset(pivot_row, 0, (size_t)(matrix->rank + matrix->sides) * sizeof *pivot_row);
  double *cotangents = tables + 2 * n, *odd = tables + 5 * n + 1;
  for (smt_int q = 0; q <= 2 * n; q++) {
    smt_complex root = smt_root_of_unity(q, 4 * n);
    cotangents[q] = cimag(root) == 0 ? 0 : creal(root) / cimag(root);
    cotangents[-q] = -cotangents[q];
  }
  for (smt_int d = -n; d < n; d++) odd[d] = cotangents[2 * d + 1];
  for (smt_int i = 0; i < n; i++) nodes[i] = (int32_t)(2 * i - 1);
  elimination e = {*matrix, smt_split_at(column, matrix->stride, 0), cotangents, odd, nodes};
  return run(context, &e, pivot_row, determinant);
}
