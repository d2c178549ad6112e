/* Circulants of one or two levels: divide by the eigenvalues. */
#include "kinds/circulant/periodic.h"
#include "solve/square/square.h"

/* At an order with a large prime factor it is faster to form the inverse once, and to multiply by
 * it as a Toeplitz matrix. That leaves an error that grows with the condition number; up to here
 * one step of refinement removes it. */
static const double embeddable_rcond = 1e-7;
enum { EMBEDDED_FROM = 1000 };

typedef struct divider {
  smt_pseudoinverse base;
  smt_convolver *inverse;
} divider;

static void destroy_divider(void *object) { smt_release(((divider *)object)->inverse); }

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  return (void)problem, smt_convolve(((const divider *)factor)->inverse, false, b, x);
}

/* Eigenvalues up to `tolerance` times the largest count as zero. With a tolerance of 0, those that
 * are mostly rounding error are raised instead, which changes the matrix by less than a rounding.
 */
static smt_status new_divider(const smt_problem *problem, double tolerance, divider **result) {
  SMT_LOCAL smt_convolver *spectrum = NULL;
  SMT_TRY(smt_periodic_spectrum(problem->a, &spectrum));
  smt_extremes range = smt_periodic_extremes(spectrum);
  problem->system->norm = range.largest;
  SMT_OBJECT(divider, self, problem->context, destroy_divider);
  double cutoff = problem->damp > 0 ? 0 : tolerance * range.largest;
  self->base.factor = (smt_factor){.solve = solve,

                                   .rcond = hypot(range.smallest, problem->damp) /
                                            fmax(DBL_MIN, hypot(range.largest, problem->damp))};
  self->base.truncated = range.smallest <= cutoff;
  double least = tolerance == 0 ? range.largest * DBL_EPSILON / 4 : 0;
  SMT_TRY(smt_periodic_inverse(spectrum, (smt_inversion){problem->damp, cutoff, least},
                               &self->inverse));
  *result = smt_retain(self);
  return SMT_OK;
}

smt_status smt_spectrum_pseudoinverse(const smt_problem *problem, smt_factor **result) {
  SMT_LOCAL divider *self = NULL;
  SMT_TRY(new_divider(problem, smt_rank_tolerance(problem), &self));
  return smt_give_factor(&self->base.factor, result);
}

smt_status smt_spectrum_factor(const smt_problem *problem, smt_factor **result) {
  smt_matrix *a = problem->a;
  SMT_LOCAL divider *self = NULL;
  SMT_TRY(new_divider(problem, 0, &self));
  smt_factor *factor = &self->base.factor;
  /* An eigenvalue this small may be a rounded zero. */
  if (factor->rcond < DBL_EPSILON / 2) SMT_TRY(smt_test_regularity(problem));
  if (factor->rcond < DBL_EPSILON / 2 && problem->system->regularity != SMT_PROVED_REGULAR)
    return SMT_FAIL(a->context, SMT_SINGULAR, "an eigenvalue is zero");
  if (smt_has_awkward_order(a) && a->rows >= EMBEDDED_FROM && factor->rcond > embeddable_rcond) {
    SMT_LOCAL smt_convolver *embedded = NULL;
    SMT_TRY(smt_embed_periodic(a, self->inverse, &embedded));
    smt_replace(&self->inverse, embedded);
  }
  /* Other routes report the 1-norm, and here it is one transform away. */
  SMT_ARRAY(work, a->context, a->type, a->rows, 2);
  smt_unit(smt_column(work, 0), 0);
  SMT_TRY(solve(factor, problem, smt_column(work, 0), smt_column(work, 1)));
  factor->rcond = fmin(1, 1 / (smt_norm1(a->values) * smt_norm1(smt_column(work, 1))));
  return smt_give_factor(factor, result);
}

static const smt_route route = {SMT_BY_SPECTRUM, smt_spectrum_factor, .stable = true,
                                .conclusive = true};
const smt_algorithms smt_periodic_algorithms = {
    .square = (const smt_route *const[]){&route, &smt_lu_route, &smt_svd_route, NULL}};
