/* The two ways with readings that serve any kind: as a lazy matrix, and dense. */
#include "series/readings.h"

#include "solve/solve.h"

/* Readings up to which the dense way is the faster: for a likelihood, and where no determinant
 * tells that a structure is at hand. */
enum { DENSE_UP_TO = 128, DENSE_WITHOUT_SCORE = 1024, PANEL_ENTRIES = 1 << 20 };

/* Computed pivots are those of K + E, with |E(i, j)| a rounding of sqrt(K(i, i) K(j, j)). That
 * moves the logarithm by about a rounding of the sum of K(i, i) K^-1(i, i), which probes estimate.
 */
static smt_status find_pivot_error(smt_context *context, smt_array deviations, smt_array factor,
                                   double *error) {
  enum { PROBES = 4 };
  SMT_ARRAY(z, context, SMT_DOUBLE, factor.rows, PROBES);
  SMT_ARRAY(solved, context, SMT_DOUBLE, factor.rows, PROBES);
  smt_fill_probe(z);
  double variance = creal(smt_dot(z, z)) / (double)smt_length(z);
  for (int j = 0; j < PROBES; j++)
    smt_multiply_entries(deviations, smt_column(z, j), smt_column(z, j));
  smt_transfer(z, solved);
  smt_solve_block(factor, solved);
  *error = 2 * DBL_EPSILON * creal(smt_dot(z, solved)) / (PROBES * variance);
  return SMT_OK;
}

smt_status smt_factor_block(smt_readings *r, smt_array a) {
  smt_context *context = r->t->context;
  int n = (int)a.rows;
  SMT_ARRAY(deviations, context, SMT_DOUBLE, n, 1);
  for (smt_int i = 0; i < n; i++) smt_put(deviations, i, sqrt(creal(smt_get(a, i + i * n))));
  SMT_TRY(smt_announce_dense(context, "loglik", pow(n, 3) / 6));
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, a.data, n) != 0) return smt_fail_definite(r->t);
  for (smt_int i = 0; i < n; i++) r->logdet += 2 * log(creal(smt_get(a, i + i * n)));
  double error;
  SMT_TRY(find_pivot_error(context, deviations, a, &error));
  return r->error += error, SMT_OK;
}

static smt_status write_covariance(const smt_readings *r, smt_array out) {
  SMT_TRY(smt_read_block(r->t, r->seen, r->seen, out));
  for (smt_int k = 0; k < r->seen.count; k++)
    smt_add_at(out, k + k * r->seen.count, smt_noise_at(r->noise, r->seen.list[k]));
  return SMT_OK;
}

/* Rounding can leave a singular matrix with positive pivots. */
static smt_status require_regular(const smt_readings *r) {
  SMT_MATRIX(block);
  SMT_TRY(smt_dense_new(r->t->context, SMT_DOUBLE, r->seen.count, r->seen.count, &block));
  SMT_TRY(write_covariance(r, block->values));
  SMT_PROBLEM(problem, block);
  SMT_TRY(smt_test_any_regularity(&problem));
  return problem.system->regularity == SMT_PROVED_SINGULAR ? SMT_SINGULAR : SMT_OK;
}

/* T(i, i) - k^T C^-1 k for the covariances k of row i with the readings, by C or by its dense
 * factor. A reading without noise leaves no variance. */
static smt_status find_variances(const smt_readings *r, smt_matrix *c, smt_array factor) {
  smt_context *context = r->t->context;
  smt_int n = r->t->rows, count = r->missing.count;
  SMT_SCRATCH(smt_int, open, context, n);
  memcpy(open, r->missing.list, (size_t)count * sizeof *open);
  for (smt_int k = 0; k < r->seen.count; k++)
    if (r->variances[r->seen.list[k]] = 0, smt_noise_at(r->noise, r->seen.list[k]) > 0)
      open[count++] = r->seen.list[k];
  SMT_TRY(
      smt_announce(context, "variances",
                   (double)count * (c ? 1e-7 * (double)n : 5e-11 * pow((double)r->seen.count, 2))));
  SMT_ARRAY(columns, context, SMT_DOUBLE, n,
            smt_min(count, smt_max(c ? 2 : 64, PANEL_ENTRIES / n)));
  SMT_ARRAY(k, context, SMT_DOUBLE, r->seen.count, columns.cols);
  SMT_ARRAY(solved, context, SMT_DOUBLE, k.rows, c ? k.cols : 0);
  for (smt_int first = 0; first < count; first += k.cols) {
    columns.cols = k.cols = solved.cols = smt_min(k.cols, count - first);
    SMT_TRY(smt_read_block(r->t, smt_all(n), (smt_indices){.count = k.cols, .list = open + first},
                           columns));
    smt_pick_rows(columns, r->seen, k);
    if (c)
      SMT_TRY(smt_solve_part(c, k, solved));
    else if (k.rows > 0)
      smt_whiten(factor, k);
    for (smt_int j = 0; j < k.cols; j++)
      r->variances[open[first + j]] =
          creal(smt_get(columns, open[first + j] + j * n) -
                smt_dot(smt_column(k, j), smt_column(c ? solved : k, j)));
    SMT_TRY(smt_report(context, "variances", (double)first / (double)count,
                       20 * (double)smt_length(columns)));
  }
  return SMT_OK;
}

smt_status smt_solve_densely(smt_readings *r, smt_array x, smt_array a, smt_array *factor) {
  smt_context *context = r->t->context;
  smt_int count = r->seen.count;
  SMT_TRY(smt_require_lapack_size(context, count, smt_max(count, x.cols)));
  SMT_ARRAY(c, context, SMT_DOUBLE, count, count);
  SMT_ARRAY(solved, context, SMT_DOUBLE, count, x.cols);
  SMT_TRY(write_covariance(r, c));
  SMT_TRY(smt_factor_block(r, c));
  if (!(r->error <= SMT_SUSPECT_LOG_ERROR)) SMT_TRY(require_regular(r));
  smt_pick_rows(x, r->seen, solved);
  smt_solve_block(c, solved);
  smt_add_to_rows(solved, r->seen, a);
  if (factor) *factor = c, smt_retain(c.data);
  return r->variances ? find_variances(r, NULL, c) : SMT_OK;
}

smt_status smt_covariance_of_readings(const smt_readings *r, bool apart, smt_matrix **result) {
  smt_context *context = r->t->context;
  SMT_MATRIX(part);
  SMT_MATRIX(noise);
  SMT_TRY(r->missing.count == 0 && !apart
              ? smt_give(r->t, &part)
              : smt_kinds.defer_submatrix(r->t, r->seen, r->seen, &part));
  if (r->noise.rows == 0) return smt_give(part, result);
  SMT_ARRAY(entries, context, SMT_DOUBLE, r->noise.rows > 1 ? r->seen.count : 0, 1);
  if (r->noise.rows > 1) smt_pick_rows(r->noise, r->seen, entries);
  SMT_TRY(r->noise.rows > 1
              ? smt_diagonal_from(context, SMT_DOUBLE, entries, &noise)
              : smt_scaled_identity(context, r->seen.count, smt_noise_at(r->noise, 0), &noise));
  return smt_kinds.defer_sum(part, 1, noise, result);
}

/* Without a score, a matrix that can only iterate is not tested. */
static smt_status examine(smt_readings *r, smt_matrix *c) {
  SMT_PEELED(peeled, c);
  smt_status direct = r->scored > 0 ? SMT_OK : SMT_OWN(peeled.whole, shifts_quickly, peeled.whole);
  smt_determinant_estimate determinant;
  if (direct == SMT_OK) direct = smt_structured_determinant(c, &determinant);
  if (direct == SMT_NOT_APPLICABLE && r->scored == 0 &&
      (r->seen.count > SMT_AFFORDABLE_LU || !r->variances))
    return SMT_OK;
  SMT_TRY(direct);
  SMT_TRY(smt_require_definite(c));
  return smt_add_determinant(r, determinant), SMT_OK;
}

smt_status smt_solve_by_structure(smt_readings *r, smt_array x, smt_array a) {
  if (r->seen.count <= (r->scored > 0 ? DENSE_UP_TO : DENSE_WITHOUT_SCORE) || smt_is_dense(r->t))
    return SMT_NOT_APPLICABLE;
  SMT_MATRIX(c);
  SMT_TRY(smt_covariance_of_readings(r, false, &c));
  SMT_TRY(examine(r, c));
  SMT_ARRAY(right, c->context, SMT_DOUBLE, r->seen.count, x.cols);
  SMT_ARRAY(solved, c->context, SMT_DOUBLE, r->seen.count, x.cols);
  smt_pick_rows(x, r->seen, right);
  SMT_TRY(smt_solve_part(c, right, solved));
  smt_add_to_rows(solved, r->seen, a);
  return r->variances ? find_variances(r, c, (smt_array){0}) : SMT_OK;
}
