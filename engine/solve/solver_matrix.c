#include "solve/solver_matrix.h"

#include "solve/solve.h"
#include "solve/square/square.h"

typedef struct solver {
  smt_matrix *sides[2]; /* the matrix, and its adjoint once that is needed */

  bool rough, passed[2];
} solver;
SMT_DESTRUCTOR(destroy_solver, solver, self->sides[0], self->sides[1]);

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

  if (!smt_is_finite(x)) return smt_transfer(x, y), SMT_OK; /* the iteration will report it */
  if (!self->rough && self->sides[0]->kind->persymmetric)
    return smt_persymmetric_solve(self->sides[0], adjoint, x, y);
  if (adjoint && !self->sides[1]) {
    SMT_MATRIX(turned);
    SMT_TRY(smt_transpose(self->sides[0], true, &turned));
    smt_replace(self->sides + 1, turned);
  }
  return (void)product, solve(self, adjoint, x, y);
}

static const smt_kind solver_kind = {.name = "solver", .apply = apply};

static smt_status by_eigenvalues(smt_matrix *m, smt_type type, smt_matrix **result) {
  SMT_MATRIX(typed);
  smt_extremes range;
  SMT_TRY(smt_with_type(m, smt_mixed(type, m->type), &typed));
  SMT_TRY(smt_eigenvalue_extremes(typed, &range));
  if (!(range.smallest > range.largest * smt_eigenbasis_of(m)->rounding / 2))
    return SMT_FAIL(m->context, SMT_SINGULAR, "the preconditioner is singular");
  return smt_eigenvalue_divider(typed, (smt_inversion){0}, true, result);
}

smt_status smt_solver_matrix(smt_matrix *m, smt_type type, bool rough, smt_matrix **result) {
  SMT_PEELED(peeled, m);
  m = peeled.whole;
  SMT_PREFER(SMT_OWN(m, known_inverse, m, result));
  if (smt_is_dense(m) || m->rows == 0)
    return smt_inverse(m, result); /* once, for it keeps no factors */
  if (smt_eigenbasis_of(m)) return by_eigenvalues(m, type, result);
  SMT_OBJECT(solver, self, m->context, destroy_solver);
  *self = (solver){.sides = {smt_retain(m)}, .rough = rough};
  SMT_TRY(smt_matrix_header(m->context, smt_one_level(&solver_kind, m->type, m->rows, m->cols),
                            result));
  (*result)->state = smt_retain(self);
  return SMT_OK;
}

smt_status smt_preconditioner_solver(smt_matrix *m, smt_type type, smt_matrix **result) {
  if (m->kind->opaque) return smt_give(m, result);
  SMT_TRY(smt_require_finite(m, "preconditioner"));
  SMT_MATRIX(scaled);
  SMT_TRY(smt_near_one(m, &(int){0}, &scaled));
  return smt_solver_matrix(scaled, type, false, result);
}

static smt_status apply_factor(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                               smt_array y) {
  const smt_factor *factor = product;
  SMT_PROBLEM(problem, a->state);
  return (adjoint ? factor->solve_adjoint : factor->solve)(factor, &problem, x, y);
}

smt_status smt_matrix_of_factor(smt_matrix *m, smt_factor *factor, smt_matrix **result) {
  static const smt_kind kind = {.name = "solver", .apply = apply_factor};
  SMT_TRY(smt_matrix_header(m->context, smt_one_level(&kind, m->type, m->rows, m->cols), result));
  (*result)->state = smt_retain(m), (*result)->product = smt_retain(factor);
  return SMT_OK;
}

smt_status smt_require_preconditioner(const smt_matrix *a, const smt_matrix *m) {
  if (m->rows == a->cols && m->cols == a->cols) return smt_require_same_context(a, m);
  return SMT_FAIL(a->context, SMT_SIZE_MISMATCH,
                  "sizes disagree: the matrix is " SMT_SIZE " and the preconditioner " SMT_SIZE,
                  SMT_SIZE_OF(a), SMT_SIZE_OF(m));
}
