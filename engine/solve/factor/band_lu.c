/* LAPACK's LU with partial pivoting on a band of width w, in O(n w^2). */
#include "core/machine.h"
#include "solve/factor/lu.h"

static smt_status substitute(const smt_factor *factor, char operation, smt_array b, smt_array x) {
  SMT_FLUSH_SUBNORMALS;
  const smt_lu_factors *self = (const smt_lu_factors *)factor;
  int n = (int)b.rows;
  smt_transfer(b, x);
  SMT_LAPACK(x.type, gbtrs, LAPACK_COL_MAJOR, operation, n, self->lower, self->upper, (int)x.cols,
             self->factors.data, (int)self->factors.rows, self->pivots, x.data, n);
  return SMT_OK;
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  return (void)problem, substitute(factor, 'N', b, x);
}

static smt_status solve_adjoint(const smt_factor *factor, const smt_problem *problem, smt_array b,
                                smt_array x) {
  return (void)problem, substitute(factor, 'C', b, x);
}

smt_status smt_band_lu(smt_context *context, smt_lu_factors *self, smt_band band,
                       smt_factor **result) {
  smt_array a = self->factors;
  self->factor.solve = solve, self->factor.solve_adjoint = solve_adjoint;
  self->lower = (int)band.lower, self->upper = (int)band.upper;
  SMT_FLUSH_SUBNORMALS;
  SMT_LAPACK(a.type, gbtrf, LAPACK_COL_MAJOR, (int)a.cols, (int)a.cols, self->lower, self->upper,
             a.data, (int)a.rows, self->pivots);
  return smt_lu_finish(context, self, a.cols, band.lower + band.upper, a.rows, result);
}
