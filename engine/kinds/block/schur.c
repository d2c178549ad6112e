/* The Schur algorithm gives each block column u of a Toeplitz matrix's Cholesky factor from the
 * last, in O(n^2 p) in all for blocks of order p. It shifts u down by one block, and clears the top
 * block of v an entry at a time: with rho = v(k) / u(k) and s = sqrt(1 - |rho|^2),
 *
 *     u = (u - conj(rho) v) / s,   v = s v - rho u.
 *
 * In this mixed form it is backward stable (Bojanczyk, Brent, de Hoog and Sweet), which Levinson's
 * recursion and the superfast algorithm are not. */
#include "core/machine.h"
#include "kinds/block/block.h"
#include "series/covariance.h"

/* Both start at the pivot's row. */
static void rotate(smt_complex rho, smt_array u, smt_array v) {
  double pivot = creal(smt_get(u, 0)), s = sqrt((1 - smt_abs(rho)) * (1 + smt_abs(rho)));
  smt_combine(-conj(rho) / s, v, 1 / s, u);
  smt_put(u, 0, pivot * s);
  smt_combine(-rho, u, s, v);
}

static smt_status first_block_column(smt_matrix *t, smt_array u) {
  SMT_TRY(smt_read_block(t, smt_all(u.rows), smt_all(u.cols), u));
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

smt_status smt_schur_recursion(smt_matrix *t, smt_column_sink *sink, void *user) {
  smt_int n = t->rows, p = t->kind->blocked ? t->grid.rows : 1;
  SMT_ARRAY(first, t->context, t->type, n, p);
  SMT_ARRAY(v, t->context, t->type, n, p);
  SMT_TRY(first_block_column(t, first));
  smt_transfer(first, v);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int k = 0; k < n; k++) {
    smt_array u = smt_slice(first, k % p * (n + 1), n - k); /* keeping its start shifts it down */
    smt_complex rho = 0;
    for (smt_int j = 0; k >= p && j < p; j++) {
      rho = smt_get(v, k + j * n) / creal(smt_get(u, 0));
      if (!(smt_abs(rho) < 1)) return smt_fail_indefinite(t, k + 1);
      rotate(rho, u, smt_slice(v, k + j * n, n - k));
    }
    sink(user, k, u, rho);
    SMT_TRY(
        smt_report(t->context, "schur", (double)k / (double)n, 6 * (double)((p + 1) * (n - k))));
  }
  return SMT_OK;
}

static void store_column(void *user, smt_int k, smt_array column, smt_complex rho) {
  const smt_array *factor = user;
  smt_transfer(column, smt_slice(*factor, k + k * factor->rows, column.rows)), (void)rho;
}

static smt_status write_factor(smt_matrix *t, smt_array factor) {
  smt_zero(factor);
  return smt_schur_recursion(t, store_column, &factor);
}

/* With fewer blocks in a row, LAPACK is faster. */
enum { FEWEST_BLOCKS = 64 };

smt_status smt_schur_cholesky(smt_matrix *t, smt_matrix **result) {
  if (t->kind->blocked && (t->grid.rows != t->grid.cols || t->rows < FEWEST_BLOCKS * t->grid.rows))
    return SMT_NOT_APPLICABLE;
  return smt_written_cholesky(t, write_factor, result);
}

typedef struct mixing {
  smt_array noise, out;
} mixing;

static void add_column(void *user, smt_int k, smt_array column, smt_complex rho) {
  const mixing *self = user;
  (void)rho;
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
    smt_status status = smt_schur_recursion(shifted, add_column, &(mixing){noise, mixed});
    if (status == SMT_OK) smt_from_blocks(t, mixed, out);
    if (status != SMT_NOT_DEFINITE) return status;
  }
  return smt_fail_semidefinite(t);
}
