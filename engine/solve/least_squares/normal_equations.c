#include "solve/least_squares/normal_equations.h"

static void destroy_normal(void *object) {
  for (int k = 0; k < SMT_NORMAL_PARTS; k++)
    smt_release(((smt_normal_corrector *)object)->parts[k]);
}

static smt_status solve(const smt_corrector *corrector, const smt_problem *problem, smt_pair in,
                        smt_pair out) {
  const smt_normal_corrector *self = (const smt_normal_corrector *)corrector;
  SMT_ARRAY(right, problem->context, in.top.type, in.bottom.rows, in.bottom.cols);
  SMT_TRY(smt_tall_apply(problem->a, true, in.top, right));
  smt_axpy(-1, in.bottom, right);
  SMT_TRY(self->invert(self, problem, right, out.bottom));
  return smt_residual(problem->a, smt_is_wide(problem->a), in.top, out.bottom, out.top);
}

smt_status smt_apply_normal(void *self, bool adjoint, smt_array x, smt_array y) {
  const smt_problem *problem = self;
  (void)adjoint;
  SMT_ARRAY(image, problem->context, x.type, smt_tall_rows(problem->a), 1);
  SMT_TRY(smt_tall_apply(problem->a, false, x, image));
  SMT_TRY(smt_tall_apply(problem->a, true, image, y));
  smt_axpy(problem->damp * problem->damp, x, y);
  return SMT_OK;
}

smt_status smt_normal_corrector_new(smt_context *context, smt_normal_inverse *invert,
                                    smt_normal_corrector **result) {
  SMT_OBJECT(smt_normal_corrector, self, context, destroy_normal);
  *self = (smt_normal_corrector){{.solve = solve, .least_trusted = 1e-7}, invert, {NULL}, 0};
  *result = smt_retain(self);
  return SMT_OK;
}
