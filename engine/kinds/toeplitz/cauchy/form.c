/* The Cauchy-like form of a matrix of Toeplitz blocks (Heinig; Gohberg, Kailath and Olshevsky).
 *
 * With Z(1) the cyclic shift and Z(-1) the skew one, Z(1) A - A Z(-1) = G H^T is zero outside one
 * row and one column per block. The DFT F diagonalizes Z(1), and F W diagonalizes Z(-1), where
 * W = diag(exp(-i pi k / n)). So F A W^-1 F^-1 is Cauchy-like with generators F G and F^-1 W^-1 H,
 * a structure that survives row exchanges. */
#include "kinds/toeplitz/cauchy/cauchy.h"

static smt_complex displacement(const smt_cauchy_blocks *a, smt_int i, smt_int j) {
  smt_int last = a->order - 1;
  smt_complex right = j < last ? a->entry(a->matrix, i, j + 1) : -a->entry(a->matrix, i, 0);
  return a->entry(a->matrix, i > 0 ? i - 1 : last, j) - right;
}

static smt_int start_of(smt_runs runs, smt_int k) {
  return smt_min(k, runs.count[0]) * runs.length[0] +
         smt_max(0, k - runs.count[0]) * runs.length[1];
}

static void write_generators(const smt_cauchy_blocks *a, smt_array g, smt_array h) {
  smt_int n = a->order, row_runs = a->rows.count[0] + a->rows.count[1];
  for (smt_int run = 0; run < row_runs; run++) {
    smt_int row = start_of(a->rows, run);
    smt_unit(smt_column(g, run), row);
    for (smt_int k = 0; k < n; k++) smt_put(h, k + run * n, displacement(a, row, k));
  }
  for (smt_int run = row_runs; run < g.cols; run++) {
    smt_int col = (start_of(a->cols, run - row_runs) + n - 1) % n;
    smt_unit(smt_column(h, run), col);
    for (smt_int k = 0; k < n; k++) smt_put(g, k + run * n, displacement(a, k, col));
    for (smt_int k = 0; k < row_runs; k++) smt_put(g, start_of(a->rows, k) + run * n, 0);
  }
}

static void apply_inverse_weights(smt_array x) {
  for (smt_int k = 0; k < x.rows; k++) {
    smt_complex weight = smt_root_of_unity(k, 2 * x.rows);
    for (smt_int j = 0; j < x.cols; j++)
      smt_put(x, k + j * x.rows, smt_mul(weight, smt_get(x, k + j * x.rows)));
  }
}

smt_status smt_cauchy_generators(smt_context *context, const smt_cauchy_blocks *a, smt_array g,
                                 smt_array h) {
  write_generators(a, g, h);
  apply_inverse_weights(h);
  SMT_TRY(smt_dft(context, (smt_grid){a->order, 1}, g, g));
  return smt_inverse_dft(context, (smt_grid){a->order, 1}, h, h);
}

smt_status smt_from_cauchy_solution(smt_context *context, smt_array y, smt_array x) {
  SMT_TRY(smt_inverse_dft(context, (smt_grid){y.rows, 1}, y, y));
  apply_inverse_weights(y);
  smt_transfer(y, x);
  return SMT_OK;
}

static smt_complex sorted_entry(const void *matrix, smt_int row, smt_int col) {
  const smt_matrix *a = matrix;
  smt_grid block = smt_block_size(a);
  return smt_at(a, smt_unsorted_index(row, block.rows, a->rows),
                smt_unsorted_index(col, block.cols, a->cols));
}

smt_cauchy_blocks smt_blocks_of(const smt_matrix *a) {
  smt_grid block = smt_block_size(a);
  return (smt_cauchy_blocks){a->rows,
                             {{block.rows}, {a->rows / block.rows}},
                             {{block.cols}, {a->cols / block.cols}},
                             sorted_entry,
                             a,
                             !smt_is_complex(a->type)};
}

static void split_columns(smt_array x, smt_int stride, double *vectors) {
  for (smt_int j = 0; j < x.cols; j++)
    for (smt_int i = 0; i < x.rows; i++)
      smt_split_put(smt_split_at(vectors, stride, j), i, smt_get(x, i + j * x.rows));
}

smt_status smt_pivoted_solve(smt_context *context, const smt_cauchy_blocks *a, smt_array b,
                             smt_array x, smt_big_number *determinant) {
  smt_int n = a->order;
  int rank = smt_displacement_rank(a);
  SMT_TRY(smt_announce(context, "pivoted", 1e-9 * (double)n * (double)n * (double)(rank + b.cols)));
  /* An odd number of cache lines keeps the vectors out of each other's cache sets. */
  smt_int stride = (smt_divide_up(n, 8) | 1) * 8;
  SMT_ARRAY(g, context, SMT_COMPLEX, n, rank + b.cols);
  SMT_ARRAY(h, context, SMT_COMPLEX, n, rank);
  SMT_ARRAY(vectors, context, SMT_DOUBLE, 2 * stride, g.cols + h.cols);
  smt_array sides = smt_columns(g, rank, b.cols);
  SMT_TRY(smt_cauchy_generators(context, a, smt_columns(g, 0, rank), h));
  smt_transfer(b, sides);
  SMT_TRY(smt_dft(context, (smt_grid){n, 1}, sides, sides));
  smt_cauchy matrix = {n, stride, b.cols, rank, vectors.data, smt_column(vectors, g.cols).data};
  split_columns(g, stride, matrix.g);
  split_columns(h, stride, matrix.h);

  *determinant = smt_cauchy_determinant(n);
  SMT_TRY(smt_eliminate(context, &matrix, determinant));
  for (smt_int j = 0; j < b.cols; j++)
    for (smt_int i = 0; i < n; i++)
      smt_put(sides, i + j * n, smt_split_get(smt_split_at(matrix.g, stride, rank + j), i));
  return smt_from_cauchy_solution(context, sides, x);
}
