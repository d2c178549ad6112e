/* (pole I - M)^-1, by the way that the kind names.
 * With p^2 the pole, a Hermitian A has (p^2 I - A^2)^-1 = (p I - A)^-1 (p I + A)^-1. For the least
 * singular values M and the pole change sign, and so does the result. */
#include "analysis/partial/search.h"
#include "krylov/krylov.h"
#include "solve/solve.h"

smt_status smt_shift_factors(const smt_search *s, smt_shift *self) {
  for (int k = 0; k <= s->ranking.singular; k++)
    SMT_TRY(smt_add_identity(k == 0 ? -smt_eigenvalue_sign(s) : 1, s->a,
                             ldexp(self->p, s->exponent), self->factors + k));
  return SMT_OK;
}

smt_status smt_solve_shifted(const smt_search *s, smt_method method, smt_array x, smt_array y) {
  SMT_ARRAY(halfway, s->context, x.type, x.rows, 1);
  for (int k = 0; k <= s->ranking.singular; k++, x = halfway) {
    smt_array out = k == s->ranking.singular ? y : halfway;
    SMT_TRY(smt_solve_quietly(s->shift->factors[k], (smt_request){.method = method}, x, out,
                              &(smt_solve_info_ex){0}));
    smt_scale_exponent(s->exponent, out);
  }
  return SMT_OK;
}

static smt_status apply_shifted(void *search, bool adjoint, smt_array x, smt_array y) {
  const smt_search *s = search;
  SMT_TRY(smt_apply(s->a, false, x, y));
  smt_combine(s->pole, x, -ldexp(1, -s->exponent), y);
  return (void)adjoint, SMT_OK;
}

static smt_status solve_by_minres(const smt_search *s, smt_method method, smt_array x,
                                  smt_array y) {
  smt_krylov run = {.context = s->context,
                    .method = SMT_MINRES,
                    .a = {apply_shifted, (void *)s},
                    .tolerance = s->tolerance / 100,
                    .max_iterations = 20 * x.rows};
  (void)method;
  SMT_TRY(smt_krylov_solve(&run, x, y, true));
  if (run.residual_norm <= s->tolerance / 10 * (s->norm * smt_norm2(y) + run.right_norm))
    return SMT_OK;
  return SMT_FAIL(s->context, SMT_INACCURATE,
                  "no convergence in a solve with the shifted matrix: %s", run.cause);
}

static smt_status shift_normal_matrix(const smt_search *s, smt_shift *self) {
  SMT_MATRIX(scaled);
  SMT_MATRIX(adjoint);
  SMT_MATRIX(normal);
  SMT_TRY(smt_kinds.defer(s->a, &normal));
  SMT_TRY(smt_scaled_double(normal, -s->exponent, &scaled));
  SMT_TRY(smt_transpose(scaled, true, &adjoint));
  smt_replace(&normal, NULL);
  SMT_TRY(s->a->rows < s->a->cols ? smt_kinds.defer_product(scaled, adjoint, &normal)
                                  : smt_kinds.defer_product(adjoint, scaled, &normal));
  return smt_add_identity(-1, normal, self->p * self->p, self->factors);
}

static smt_status solve_normal(const smt_search *s, smt_method method, smt_array x, smt_array y) {
  return (void)method, smt_solve_part(s->shift->factors[0], x, y);
}

smt_status smt_solve_side(const smt_search *s, bool adjoint, smt_array x, smt_array y) {
  SMT_TRY(smt_solve_part(s->sides[adjoint], x, y));
  return smt_scale_exponent(s->exponent, y), SMT_OK;
}

/* The pole 0, which does not square the condition number. */
static smt_status solve_both_sides(const smt_search *s, smt_method method, smt_array x,
                                   smt_array y) {
  SMT_ARRAY(halfway, s->context, x.type, s->image.rows, 1);
  SMT_TRY(smt_solve_side(s, true, x, halfway));
  SMT_TRY(smt_solve_side(s, false, halfway, y));
  return (void)method, smt_scale(-1, y), SMT_OK;
}

/* Its difference leaves rounding errors of 1 / p^2, so p is at least this share of the norm. */
static const double least_damping = 1e-6;

/* A positive pole: (K^H K + p^2 I)^-1 x is x less the damped solution for K x, over p^2. */
static smt_status solve_damped(const smt_search *s, smt_method method, smt_array x, smt_array y) {
  SMT_ARRAY(image, s->context, x.type, s->image.rows, 1);
  SMT_TRY(smt_apply(s->sides[0], false, x, image));
  SMT_TRY(smt_solve_quietly(s->sides[0], (smt_request){.damp = ldexp(s->shift->p, s->exponent)},
                            image, y, &(smt_solve_info_ex){0}));
  return (void)method, smt_combine(-1 / s->pole, x, 1 / s->pole, y), SMT_OK;
}

/* A solve by iteration takes as long as several cycles, and a round needs dozens. */
enum { ITERATION_PATIENCE = 40 };

static const smt_shifter by_solves = {SMT_SOLVER_PATIENCE, smt_shift_factors,
                                      .apply = smt_solve_shifted},
                         by_slow_solves = {ITERATION_PATIENCE, smt_shift_factors,
                                           .apply = smt_solve_shifted},
                         by_normal_matrix = {SMT_SOLVER_PATIENCE, shift_normal_matrix,
                                             .apply = solve_normal},
                         by_both_sides = {SMT_SOLVER_PATIENCE, .apply = solve_both_sides},
                         by_damping = {SMT_SOLVER_PATIENCE, .apply = solve_damped},
                         by_minres = {.apply = solve_by_minres};

static smt_status choose_for_general(const smt_search *s, const smt_shifter **how) {
  smt_shift trial = {.p = 1};
  smt_status status = shift_normal_matrix(s, &trial);
  if (status == SMT_OK) status = SMT_OWN(trial.factors[0], shifts_quickly, trial.factors[0]);
  smt_release(trial.factors[0]);
  *how = status == SMT_OK ? &by_normal_matrix : NULL;
  return status == SMT_NO_MEMORY || status == SMT_CANCELLED ? status : SMT_OK;
}

smt_status smt_choose_shifter(const smt_search *s, const smt_shifter **how) {
  smt_matrix *a = s->a;
  const smt_algorithms *own = smt_algorithms_of(a);
  if ((*how = own->shifter ? own->shifter(s) : NULL)) return SMT_OK;
  bool hermitian = !s->ranking.singular, solves = own->square && !smt_holds_operator(a);
  if (solves && !hermitian) SMT_TRY(smt_is_hermitian(a, &hermitian));
  if (solves && !hermitian) return choose_for_general(s, how);
  smt_status quick = solves ? SMT_OWN(a, shifts_quickly, a) : SMT_NOT_APPLICABLE;
  if (quick != SMT_NOT_APPLICABLE) return *how = &by_solves, quick;
  /* An interior target needs a shift, however slow. */
  if (smt_is_interior(s))
    return *how = a->kind->slot && a->kind->persymmetric ? &by_solves : &by_minres, SMT_OK;
  return *how = solves && !s->dense_is_quick ? &by_slow_solves : NULL, SMT_OK;
}

static smt_status apply_by(const smt_search *s, smt_method method, smt_array x, smt_array y) {
  SMT_TRY(s->shift->how->apply(s, method, x, y));
  if (smt_seeks_least_singular(s)) smt_scale(-1, y);
  return SMT_OK;
}

smt_status smt_apply_shift(const smt_search *s, smt_array x, smt_array y) {
  return apply_by(s, SMT_BY_AUTO, x, y);
}

SMT_DESTRUCTOR(destroy_shift, smt_shift, self->factors[0], self->factors[1], self->state);

smt_status smt_move_pole(smt_search *s, double pole, bool prove) {
  SMT_OBJECT(smt_shift, self, s->context, destroy_shift);
  self->how = s->shifter;
  if (smt_seeks_least_singular(s) && (pole >= 0 || !s->shifter)) {
    self->how = s->inverts ? &by_both_sides : &by_damping;
    pole = s->inverts ? 0 : fmax(pole, pow(least_damping * s->norm, 2));
  }
  self->p = s->ranking.singular ? sqrt(fabs(pole)) : pole;
  if (!self->how) return SMT_FAIL(s->context, SMT_NO_MEMORY, "not enough memory for a shift");
  smt_replace(&s->shift, self);
  s->pole = pole;
  if (!self->how->prepare) return SMT_OK;
  SMT_TRY(self->how->prepare(s, self));
  smt_array x = smt_column(s->basis, s->found), y = smt_column(s->basis, s->found + 1);
  smt_fill_probe(x);
  smt_status status =
      (prove || self->how->prefers_definite) && self->how->definite && !smt_seeks_least_singular(s)
          ? apply_by(s, self->how->definite, x, y)
          : SMT_INACCURATE;
  return status == SMT_INACCURATE || (status == SMT_NOT_DEFINITE && !prove)
             ? smt_apply_shift(s, x, y)
             : status;
}
