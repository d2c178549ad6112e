#include "solve/solver_matrix.h"

#include "kinds/circulant/preconditioner.h"
#include "solve/solve.h"
#include "solve/square/square.h"

typedef struct solver {
  smt_matrix *sides[2]; /* the matrix, and its adjoint once that is needed */
  smt_convolver *convolver;
  bool rough, passed[2];
} solver;

static void destroy_solver(void *object) {
  solver *self = object;
  smt_release(self->sides[0]);
  smt_release(self->sides[1]);
  smt_release(self->convolver);
}

static smt_status solve(solver *self, int side, smt_array x, smt_array y) {
  smt_matrix *m = self->sides[side];
  if (self->passed[side] && x.type == m->type) {
    SMT_PROBLEM_OR_PARTS(problem, m, true);
    SMT_LOCAL smt_factor *factor = smt_retain(problem.system->factor);
    if (factor && problem.system->exponent == 0) return factor->solve(factor, &problem, x, y);
  }
  smt_solve_info_ex info;
  SMT_TRY((self->rough ? smt_solve_quietly : smt_solve_array)(m, (smt_request){0}, x, y, &info));
  self->passed[side] = self->rough && info.refinements <= 2;
  return SMT_OK;
}

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  solver *self = a->state;
  if (self->convolver) return smt_convolve(self->convolver, adjoint, x, y);
  if (!smt_is_finite(x)) return smt_transfer(x, y), SMT_OK; /* the iteration will report it */
  if (adjoint && !self->sides[1]) {
    SMT_MATRIX(turned);
    SMT_TRY(smt_transpose(self->sides[0], true, &turned));
    smt_replace(self->sides + 1, turned);
  }
  return (void)product, solve(self, adjoint, x, y);
}

static const smt_kind solver_kind = {.name = "solver", .apply = apply};

smt_status smt_solver_matrix(smt_matrix *m, smt_type type, bool rough, smt_matrix **result) {
  if (m->kind->invert) return smt_give(m->state, result);
  if (smt_is_dense(m) || smt_is_diagonal(m) || m->rows == 0)
    return smt_inverse(m, result); /* once, for it keeps no factors */
  SMT_OBJECT(solver, self, m->context, destroy_solver);
  self->rough = rough;
  SMT_TRY(smt_with_type(m, m->kind->periodic ? smt_mixed(type, m->type) : m->type, self->sides));
  if (m->kind->periodic) SMT_TRY(smt_periodic_solver(self->sides[0], &self->convolver));
  SMT_TRY(smt_matrix_header(
      m->context, smt_one_level(&solver_kind, self->sides[0]->type, m->rows, m->cols), result));
  (*result)->state = smt_retain(self);
  return SMT_OK;
}

smt_status smt_preconditioner_solver(smt_matrix *m, smt_type type, smt_matrix **result) {
  if (m->kind->opaque) return smt_give(m, result);
  SMT_TRY(smt_require_finite(m, "preconditioner"));
  SMT_MATRIX(scaled);
  SMT_TRY(m->kind->invert ? smt_with_type(m, smt_as_double(m->type), &scaled)
                          : smt_scaled_double(m, -smt_matrix_exponent(m), &scaled));
  return smt_solver_matrix(scaled, type, false, result);
}

smt_status smt_require_preconditioner(const smt_matrix *a, const smt_matrix *m) {
  if (m->rows == a->cols && m->cols == a->cols) return smt_require_same_context(a, m);
  return SMT_FAIL(a->context, SMT_SIZE_MISMATCH,
                  "sizes disagree: the matrix is " SMT_SIZE " and the preconditioner " SMT_SIZE,
                  SMT_SIZE_OF(a), SMT_SIZE_OF(m));
}
