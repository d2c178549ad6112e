/* Least squares by the singular value decomposition U diag(s) V^H of a Kronecker product. With
 * w = 1 / (s^2 + d^2) it solves the augmented system:
 *
 *     z = V w (s U^H f - V^H g) - (g - V V^H g) / d^2,   r = f - U s V^H z. */
#include "kinds/kronecker/algorithms.h"

typedef struct filter {
  smt_corrector corrector;
  smt_decomposition svd;
} filter;

static void destroy_filter(void *object) { smt_release_decomposition(&((filter *)object)->svd); }

static smt_status solve(const smt_corrector *corrector, const smt_problem *problem, smt_pair in,
                        smt_pair out) {
  smt_decomposition svd = ((const filter *)corrector)->svd;
  smt_context *context = problem->context;
  bool wide = smt_is_wide(problem->a), thin = svd.values->rows < in.bottom.rows;
  smt_matrix *u = wide ? svd.right : svd.left, *v = wide ? svd.left : svd.right;
  double square = problem->damp * problem->damp;
  SMT_ARRAY(f, context, in.top.type, svd.values->rows, in.top.cols);
  SMT_ARRAY(g, context, f.type, f.rows, f.cols);
  SMT_TRY(smt_apply(u, true, in.top, f));
  SMT_TRY(smt_apply(v, true, in.bottom, g));
  for (smt_int k = 0; k < smt_length(f); k++) {
    double s = creal(smt_get(svd.values->values, k % f.rows));
    smt_complex z = (s * smt_get(f, k) - smt_get(g, k)) / (s * s + square);
    smt_put(g, k, thin ? z + smt_get(g, k) / square : z);
    smt_put(f, k, s * z);
  }
  SMT_TRY(smt_apply(u, false, f, out.top));
  SMT_TRY(smt_apply(v, false, g, out.bottom));
  smt_combine(1, in.top, -1, out.top);
  if (thin) smt_axpy(-1 / square, in.bottom, out.bottom);
  return SMT_OK;
}

static smt_status make_filter(const smt_problem *problem, smt_factor **result) {

  SMT_OBJECT(filter, self, problem->context, destroy_filter);
  self->corrector = (smt_corrector){
      .solve = solve, .rank_tolerance = (double)smt_largest_level(problem->a) * DBL_EPSILON};
  SMT_TRY(smt_decompose_form(problem, true, &self->svd));
  return smt_give_factor(&self->corrector.factor, result);
}

static bool has_short_levels(const smt_problem *p) {
  return smt_largest_level(p->a) <= SMT_QUICKLY_DECOMPOSED;
}
static bool is_in_reach(const smt_problem *p) {
  return smt_largest_level(p->a) <= 4 * (smt_int)SMT_QUICKLY_DECOMPOSED;
}

const smt_route smt_short_levels_route = {SMT_BY_KRONECKER, make_filter,
                                          .is_worthwhile = has_short_levels},
                smt_long_levels_route = {SMT_BY_KRONECKER, make_filter,
                                         .is_worthwhile = is_in_reach};
