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

/* Divides each channel by its standard deviation, so that each has the same share of a shift. */
static smt_status standardize(smt_matrix *t, smt_array deviations, smt_matrix **result) {
  smt_int p = t->grid.rows;
  double *s = deviations.data;
  for (smt_int i = 0; i < p; i++)
    s[i] = sqrt(creal(smt_at(t, i, i)) > 0 ? creal(smt_at(t, i, i)) : smt_entry_size(t));
  SMT_TRY(smt_matrix_like(t, t->type, result));
  for (smt_int k = 0, height = t->slot_count / p; k < t->slot_count; k++)
    smt_put((*result)->values, k, smt_get(t->values, k) / (s[k % p] * s[k / height]));
  return smt_is_finite((*result)->values) ? SMT_OK : smt_fail_semidefinite(t);
}

/* The least shift that carries the recursion through a singular covariance, to a factor of four. */
static smt_status mix_with_shift(smt_matrix *t, smt_type given, mixing *job) {
  double norm;
  SMT_TRY(smt_column_norm(t, &norm));
  smt_rounding rounding =
      smt_covariance_rounding(given, norm, smt_norm2(t->values) / sqrt((double)t->grid.rows));
  for (double shift = rounding.arithmetic;;
       shift = fmin(rounding.most, fmax(4 * shift, rounding.likely / 64))) {
    SMT_MATRIX(shifted);
    SMT_TRY(t->kind->shift(t, shift, SMT_DOUBLE, &shifted));
    smt_zero(job->out);
    smt_status status = smt_schur_recursion(shifted, add_column, job);
    if (status == SMT_OK) return smt_judge_deficit(t, rounding, shift);
    if (status != SMT_NOT_DEFINITE) return status;
    if (shift >= rounding.most) return smt_fail_semidefinite(t);
  }
}

smt_status smt_draw_by_recursion(const smt_problem *problem, smt_type given, smt_array out) {
  smt_matrix *t = problem->a;
  if (t->kind->blocked && !smt_has_square_blocking(problem)) return SMT_NOT_APPLICABLE;
  double seconds = 2e-10 * pow((double)t->rows, 2) * (double)(2 * smt_blocking(t).rows + out.cols);
  SMT_PREFER(smt_draw_by_root(problem, given, seconds, out));
  SMT_MATRIX(blocks);
  SMT_MATRIX(standard);
  SMT_TRY(smt_block_form(t, &blocks));
  smt_int p = blocks->grid.rows;
  SMT_ARRAY(deviations, t->context, SMT_DOUBLE, p, 1);
  SMT_TRY(standardize(blocks, deviations, &standard));
  SMT_ARRAY(noise, t->context, SMT_DOUBLE, out.rows, out.cols);
  SMT_ARRAY(mixed, t->context, SMT_DOUBLE, out.rows, out.cols);
  SMT_TRY(smt_announce(t->context, "sample", seconds));
  smt_fill_normal(t->context, smt_length(noise), noise.data);
  SMT_TRY(mix_with_shift(standard, given, &(mixing){noise, mixed}));
  for (smt_int k = 0; k < smt_length(mixed); k++)
    ((double *)mixed.data)[k] *= ((const double *)deviations.data)[k % p];
  return smt_from_blocks(t, mixed, out), SMT_OK;
}
