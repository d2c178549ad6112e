/* Integrates missing values out of the likelihood.
 *
 * With the rows M missing and G(M, M) = L L^T, the covariance of the rest has the determinant of T
 * times that of G(M, M), and the inverse G - W W^T for W = G(:, M) L^-T. Filling the gaps with
 * their conditional means gives its a. Many gaps take products with G, for G(M, M) and for W. For
 * few, G(M, M) comes from g alone, and its gradient by the chain rule through dg = -G dT g.
 *
 * Either way G is the formula in one g, and so the inverse of one matrix. Columns that were refined
 * one by one would have errors that swamp the small eigenvalues of G(M, M). */
#include "kinds/toeplitz/series/series.h"

enum { PANEL_ENTRIES = 1 << 19 };

static const double negligible_share = 1e-13;
/* In the time of a product with G, the BLAS does the multiply-adds of about so many transforms. */
static const double transforms_per_gap = 16;

static smt_status multiply_by_inverse(smt_stationary *self, smt_array b, smt_array x) {
  SMT_PROBLEM(problem, self->t);
  if (!self->formula) {
    SMT_ARRAY(generators, self->context, SMT_DOUBLE, b.rows, 2);
    smt_transfer(self->g, smt_column(generators, 0));
    smt_definite_generators(generators);
    SMT_TRY(smt_formula_factor(&problem, generators, &self->formula));
  }
  return self->formula->solve(self->formula, &problem, b, x);
}

/* For each panel of G(:, M) times `weights`: stores its rows M there, or adds its powers. */
static smt_status visit_columns(smt_stationary *self, smt_indices missing, smt_array weights,
                                double power_weight) {
  smt_int n = self->t->rows, panel = smt_min(missing.count, smt_max(2, PANEL_ENTRIES / n));
  SMT_ARRAY(sides, self->context, SMT_DOUBLE, n, panel);
  SMT_ARRAY(columns, self->context, SMT_DOUBLE, n, panel);
  for (smt_int first = 0; first < missing.count; first += panel) {
    sides.cols = columns.cols = smt_min(panel, missing.count - first);
    smt_zero(sides);
    smt_add_to_rows(smt_columns(weights, first, sides.cols), missing, sides);
    SMT_TRY(multiply_by_inverse(self, sides, columns));
    if (power_weight == 0)
      smt_pick_rows(columns, missing, smt_columns(weights, first, sides.cols));
    else
      SMT_TRY(smt_add_powers(self->powers, power_weight, columns));
    SMT_TRY(smt_report(self->context, "loglik", (double)first / (double)missing.count,
                       6 * (double)sides.cols * smt_transform_work(n)));
  }
  return SMT_OK;
}

/* The right means make a = G x vanish in the gaps. What is left there spoils its other entries as
 * much, so they are refined while that helps. */
static smt_status fill_gaps(smt_stationary *self, smt_indices missing, smt_array factor,
                            smt_array x, smt_array a) {
  SMT_ARRAY(change, self->context, SMT_DOUBLE, missing.count, x.cols);
  for (double last = INFINITY;;) {
    smt_pick_rows(a, missing, change);
    double left = smt_largest(change);
    if (!(left < last / 4) || left <= negligible_share * smt_largest(a)) return SMT_OK;
    last = left;
    smt_scale(-1, change);
    smt_solve_block(factor, change);
    smt_add_to_rows(change, missing, x);
    SMT_TRY(smt_solve_covariance(self, x, a));
  }
}

static smt_status block_by_products(smt_stationary *self, smt_indices missing, smt_array block) {
  for (smt_int j = 0; j < block.cols; j++) smt_unit(smt_column(block, j), j);
  SMT_TRY(visit_columns(self, missing, block, 0));
  smt_average_with_adjoint(block);
  return SMT_OK;
}

/* Both ways to the gaps' part of the gradient destroy L. */
static smt_status gradient_by_products(smt_stationary *self, smt_indices missing, smt_array l,
                                       double weight) {
  smt_int m = l.rows;
  LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'L', 'N', (int)m, l.data, (int)m);
  for (smt_int j = 0; j < m; j++)
    for (smt_int i = j + 1; i < m; i++)
      smt_put(l, j + i * m, smt_get(l, i + j * m)), smt_put(l, i + j * m, 0);
  return visit_columns(self, missing, l, weight);
}

static smt_status gradient_by_g(smt_stationary *self, smt_indices missing, smt_array l,
                                double weight) {
  smt_int m = l.rows;
  LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', (int)m, l.data, (int)m);
  for (smt_int j = 0; j < m; j++)
    for (smt_int i = j + 1; i < m; i++) smt_put(l, j + i * m, smt_get(l, i + j * m));
  if (!self->by_g.data) {
    SMT_TRY(smt_array_new(self->context, SMT_DOUBLE, self->g.rows, 1, &self->by_g));
    smt_zero(self->by_g);
  }
  return smt_add_block_slope(self->context, self->g, missing, l, weight, self->by_g);
}

double smt_gap_correction_seconds(smt_indices missing, smt_int n) {
  double by_products = transforms_per_gap * (double)missing.count * smt_transform_work(n);
  return 4e-11 * fmin(smt_inverse_block_work(missing), by_products) +
         smt_cholesky_seconds(missing.count);
}

smt_status smt_correct_for_gaps(smt_stationary *self, smt_readings *r, smt_array x, smt_array a) {
  smt_indices missing = r->missing;
  smt_int m = missing.count;
  SMT_TRY(smt_require_lapack_size(self->context, m, smt_max(m, x.cols)));
  SMT_ARRAY(block, self->context, SMT_DOUBLE, m, m);
  double by_products = transforms_per_gap * (double)m * smt_transform_work(x.rows);
  bool few = smt_inverse_block_work(missing) < by_products;
  SMT_TRY(smt_require_inverse_column(self));
  SMT_TRY(few ? smt_inverse_block(self->context, self->g, missing, block)
              : block_by_products(self, missing, block));
  SMT_TRY(smt_factor_block(r, block));
  SMT_TRY(fill_gaps(self, missing, block, x, a));
  if (!self->powers) return SMT_OK;
  return (few ? gradient_by_g : gradient_by_products)(self, missing, block, (double)r->scored);
}
