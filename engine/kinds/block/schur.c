/* The block Schur algorithm gives each block column u of the Cholesky factor from the last, in
 * O(n^2 p) in all: shift u down by one block, then clear the top block of v, an entry at a time, by
 * the hyperbolic rotations of toeplitz/schur.c. */
#include "core/machine.h"
#include "core/view.h"
#include "kinds/block/block.h"
#include "series/covariance.h"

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

/* Takes column k of the Cholesky factor, from its diagonal down. */
typedef void column_sink(void *user, smt_int k, smt_array column);

static smt_status recur(const smt_matrix *t, column_sink *sink, void *user) {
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

static smt_status write_factor(const smt_matrix *t, smt_array factor) {
  smt_zero(factor);
  return recur(t, store_column, &factor);
}

/* With fewer blocks in a row, LAPACK is faster. */
enum { FEWEST_BLOCKS = 64 };

smt_status smt_block_cholesky(smt_matrix *t, smt_matrix **result) {
  if (t->grid.rows != t->grid.cols || t->rows < FEWEST_BLOCKS * t->grid.rows)
    return SMT_NOT_APPLICABLE;
  return smt_written_cholesky(t, write_factor, result);
}

typedef struct mixing {
  smt_array noise, out;
} mixing;

static void add_column(void *user, smt_int k, smt_array column) {
  const mixing *self = user;
  for (smt_int j = 0; j < self->out.cols; j++)
    smt_axpy(smt_get(self->noise, k + j * self->out.rows), column,
             smt_slice(self->out, k + j * self->out.rows, column.rows));
}

/* A rounding on the diagonal carries the recursion through a singular covariance. */
smt_status smt_draw_by_recursion(const smt_problem *problem, smt_type given, smt_array out) {
  smt_matrix *t = problem->a;
  if (t->kind->blocked && !smt_has_square_blocking(problem)) return SMT_NOT_APPLICABLE;
  SMT_MATRIX(blocks);
  SMT_TRY(smt_block_form(t, &blocks));
  SMT_ARRAY(noise, t->context, SMT_DOUBLE, out.rows, out.cols);
  SMT_ARRAY(mixed, t->context, SMT_DOUBLE, out.rows, out.cols);
  SMT_TRY(
      smt_announce(t->context, "sample",
                   2e-10 * pow((double)t->rows, 2) * (double)(2 * blocks->grid.rows + out.cols)));
  smt_fill_normal(t->context, smt_length(noise), noise.data);
  double shift;
  SMT_TRY(smt_column_norm(t, &shift));
  shift = smt_covariance_rounding(given, shift);
  for (int tries = 0; tries < 2; tries++, shift *= 16) {
    SMT_MATRIX(shifted);
    SMT_TRY(blocks->kind->shift(blocks, shift, SMT_DOUBLE, &shifted));
    smt_zero(mixed);
    smt_status status = recur(shifted, add_column, &(mixing){noise, mixed});
    if (status == SMT_OK) smt_from_blocks(t, mixed, out);
    if (status != SMT_NOT_DEFINITE) return status;
  }
  return smt_fail_semidefinite(t);
}
