/* The block Schur algorithm gives each block column u of the Cholesky factor from the last, in
 * O(n^2 p) in all: shift u down by one block, then clear the top block of v, an entry at a time, by
 * the hyperbolic rotations of toeplitz/schur.c. */
#include "core/lapack.h"
#include "core/machine.h"
#include "core/view.h"
#include "kinds/block/block.h"

/* Both start at the pivot's row. */
static bool rotate(smt_array u, smt_array v) {
  double pivot = creal(smt_get(u, 0));
  smt_complex rho = smt_get(v, 0) / pivot;
  if (!(smt_abs(rho) < 1)) return false;
  double s = sqrt((1 - smt_abs(rho)) * (1 + smt_abs(rho)));
  smt_combine(-conj(rho) / s, v, 1 / s, u);
  smt_put(u, 0, pivot * s);
  smt_combine(-rho, u, s, v);
  return true;
}

static smt_status first_block_column(const smt_matrix *t, smt_array u) {
  smt_view_copy(smt_row_range(smt_block_diagonals_of(t).stack, t->kind->slot(t, 0, 0), t->rows),
                smt_whole(u));
  for (smt_int j = 0; j < u.cols; j++) {
    smt_array column = smt_column(u, j);
    for (smt_int k = 0; k < j; k++)
      smt_axpy(-conj(smt_get(u, j + k * u.rows)), smt_column(u, k), column);
    double square = creal(smt_get(column, j));
    if (!(square > 0)) return smt_fail_indefinite(t, j + 1);
    smt_zero(smt_slice(column, 0, j));
    smt_put(column, j, square);
    smt_scale(1 / sqrt(square), column);
  }
  return SMT_OK;
}

smt_status smt_block_schur(const smt_matrix *t, smt_column_sink *sink, void *user) {
  smt_int n = t->rows, p = t->grid.rows;
  SMT_ARRAY(first, t->context, t->type, n, p);
  SMT_ARRAY(v, t->context, t->type, n, p);
  SMT_TRY(first_block_column(t, first));
  smt_transfer(first, v);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int k = 0; k < n; k++) {
    smt_array u = smt_slice(first, k % p * (n + 1), n - k); /* keeping its start shifts it down */
    for (smt_int j = 0; k >= p && j < p; j++)
      if (!rotate(u, smt_slice(v, k + j * n, n - k))) return smt_fail_indefinite(t, k + 1);
    sink(user, k, u);
    SMT_TRY(
        smt_report(t->context, "schur", (double)k / (double)n, 6 * (double)((p + 1) * (n - k))));
  }
  return SMT_OK;
}

static void store_column(void *user, smt_int k, smt_array column) {
  const smt_array *factor = user;
  smt_transfer(column, smt_slice(*factor, k + k * factor->rows, column.rows));
}

smt_status smt_block_cholesky(const smt_matrix *t, smt_array factor) {
  smt_zero(factor);
  return smt_block_schur(t, store_column, &factor);
}
