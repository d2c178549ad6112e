/* What happens to the inverse of a Toeplitz matrix T, beyond what smt_peel() passes on to T itself.
 *
 * A solve with it is the product x = T b. Its error e = x - T b shows only in a
 * precise residual, and then the solve's own residual is T^-1 e. */
#include "kinds/toeplitz/analysis/analysis.h"
#include "matrix/precise.h"
#include "solve/solve.h"

/* In double precision a product that misses this is corrected by e. */
static const double acceptable_error = 1e-15, least_gain = 1e3;

static smt_status measure(const smt_problem *problem, const smt_split_matrix *split, smt_array b,
                          smt_array x, smt_array e, smt_solve_info_ex *info) {
  SMT_ARRAY(r, problem->context, e.type, e.rows, e.cols);
  SMT_TRY(smt_precise_residual(split, x, b, e));
  smt_solve_info_ex found;
  SMT_TRY(smt_solve_array(problem->a, (smt_request){0}, e, r, &found));
  *info = (smt_solve_info_ex){.method = "product", .rcond = found.rcond};
  for (smt_int j = 0; j < b.cols; j++) {
    double error = smt_norm2(smt_column(e, j)), residual = smt_norm2(smt_column(r, j));
    double right = smt_norm2(smt_column(b, j));
    double inverse_norm = smt_error_ratio(residual, error); /* a lower bound */
    info->backward_error =
        fmax(info->backward_error,
             smt_error_ratio(residual, inverse_norm * smt_norm2(smt_column(x, j)) + right));
    info->residual = fmax(info->residual, smt_error_ratio(residual, right));
  }
  return SMT_OK;
}

static smt_status solve(smt_matrix *inverse, smt_matrix *right, smt_request request,
                        smt_matrix **result, smt_solve_info_ex *info) {
  if (!smt_is_plain_request(request)) return SMT_NOT_APPLICABLE;
  SMT_MATRIX(product);
  SMT_TRY(smt_multiply(inverse->state, right, &product));
  *info = (smt_solve_info_ex){.method = "product", .rcond = 1};
  if (smt_is_empty(product) || inverse->rows == 1) return smt_give(product, result);
  SMT_TRY(smt_require_finite(product, "solution"));
  SMT_PROBLEM(problem, inverse->state);
  SMT_FULL_ARRAY(b, right, smt_as_double(product->type));
  SMT_FULL_ARRAY(x, product, b.type);
  SMT_ARRAY(e, inverse->context, b.type, b.rows, b.cols);
  smt_scale_exponent(-problem.system->exponent, x);
  SMT_LOCAL smt_split_matrix *split = NULL;
  SMT_TRY(smt_split_digits(problem.a, least_gain, &split));
  SMT_TRY(measure(&problem, split, b, x, e, info));
  if (info->backward_error <= acceptable_error || smt_is_single(product->type) ||
      !smt_is_dense(product))
    return smt_give(product, result);
  SMT_LOCAL smt_split_matrix *finer = NULL;
  SMT_TRY(smt_split_digits(problem.a, least_gain * info->backward_error / DBL_EPSILON, &finer));
  SMT_TRY(smt_precise_residual(finer, x, b, e));
  smt_axpy(-1, e, x);
  SMT_TRY(measure(&problem, finer, b, x, e, info));
  info->refinements = 1;
  smt_scale_exponent(problem.system->exponent, x);
  return smt_dense_from(inverse->context, product->type, x, result);
}

static smt_status inverse(smt_matrix *a, smt_matrix **result) { return smt_give(a->state, result); }

/* (p I -+ T^-1)^-1 is T (p T -+ I)^-1. */
static smt_status shift_factors(const smt_search *s, smt_shift *self) {
  for (int k = 0; k <= s->ranking.singular; k++)
    SMT_TRY(smt_add_identity(ldexp(self->p, s->exponent), s->a->state,
                             k == 0 ? -smt_eigenvalue_sign(s) : 1, self->factors + k));
  return SMT_OK;
}

static smt_status solve_shifted(const smt_search *s, smt_method method, smt_array x, smt_array y) {
  SMT_ARRAY(solved, s->context, x.type, x.rows, 1);
  for (int k = 0; k <= s->ranking.singular; k++, x = y) {
    SMT_TRY(smt_solve_quietly(s->shift->factors[k], (smt_request){.method = method}, x, solved,
                              &(smt_solve_info_ex){0}));
    SMT_TRY(smt_apply(s->a->state, false, solved, y));
    smt_scale_exponent(s->exponent, y);
  }
  return SMT_OK;
}

static const smt_shifter *shifter(const smt_search *s) {
  static const smt_shifter own = {SMT_SOLVER_PATIENCE, shift_factors, .apply = solve_shifted};
  bool hermitian = !s->ranking.singular;
  return hermitian || (smt_is_hermitian(s->a, &hermitian) == SMT_OK && hermitian) ? &own : NULL;
}

const smt_algorithms smt_toeplitz_inverse_algorithms = {
    .solve = solve,
    .inverse = inverse,
    .known_inverse = inverse,
    .shifter = shifter,
};
