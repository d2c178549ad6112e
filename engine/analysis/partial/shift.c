/* (pole I - M)^-1, by the way that the kind names.
 *
 * With p^2 the pole, a Hermitian A has (p^2 I - A^2)^-1 = (p I - A)^-1 (p I + A)^-1. */
#include "analysis/partial/search.h"
#include "krylov/krylov.h"
#include "solve/solve.h"

smt_status smt_shift_factors(const smt_search *s, smt_shift *self) {
  for (int k = 0; k <= s->ranking.singular; k++)
    SMT_TRY(smt_add_identity(k == 0 ? -smt_search_sign(s) : 1, s->a, ldexp(self->p, s->exponent),
                             self->factors + k));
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

const smt_shifter smt_solving_shifter = {SMT_SOLVER_PATIENCE, smt_shift_factors,
                                         .apply = smt_solve_shifted},
                  smt_iterating_shifter = {.apply = solve_by_minres};

const smt_shifter *smt_shift_if_hermitian(const smt_search *s) {
  return s->ranking.singular ? NULL : &smt_solving_shifter;
}

/* An interior target needs a shift, however slow. */
static const smt_shifter *choose_shifter(const smt_search *s) {
  const smt_shifter *own =
      smt_algorithms_of(s->a)->shifter ? smt_algorithms_of(s->a)->shifter(s) : NULL;
  if (own || !smt_is_interior(s)) return own;
  return s->a->kind->slot && s->a->kind->persymmetric ? &smt_solving_shifter
                                                      : &smt_iterating_shifter;
}

smt_int smt_shift_patience(const smt_search *s) {
  const smt_shifter *how = choose_shifter(s);
  return how ? how->patience : 0;
}

smt_status smt_apply_shift(const smt_search *s, smt_array x, smt_array y) {
  return s->shift->how->apply(s, SMT_BY_AUTO, x, y);
}

SMT_DESTRUCTOR(destroy_shift, smt_shift, self->factors[0], self->factors[1], self->state);

smt_status smt_move_pole(smt_search *s, double pole, bool prove) {
  SMT_OBJECT(smt_shift, self, s->context, destroy_shift);
  self->how = s->shift ? s->shift->how : choose_shifter(s),
  self->p = s->ranking.singular ? sqrt(pole) : pole;
  if (!self->how) return SMT_FAIL(s->context, SMT_NO_MEMORY, "not enough memory for a shift");
  smt_replace(&s->shift, self);
  s->pole = pole;
  if (!self->how->prepare) return SMT_OK;
  SMT_TRY(self->how->prepare(s, self));
  smt_array x = smt_column(s->basis, s->found), y = smt_column(s->basis, s->found + 1);
  smt_fill_probe(x);
  smt_status status = prove && self->how->definite ? self->how->apply(s, self->how->definite, x, y)
                                                   : SMT_INACCURATE;
  return status == SMT_INACCURATE ? smt_apply_shift(s, x, y) : status;
}
