/* The entry points for structs without a `size`, on top of those with one. */
#include "core/base.h"

smt_status smt_solve(smt_matrix *matrix, smt_matrix *right, const smt_solve_options *options,
                     smt_matrix **result, smt_solve_info *info) {
  smt_solve_options_ex sized = {.size = sizeof sized};
  smt_solve_info_ex found = {.size = sizeof found};
  if (options) sized.method = options->method, sized.damp = options->damp;
  SMT_TRY(smt_solve_ex(matrix, right, &sized, result, &found));
  if (info)
    *info =
        (smt_solve_info){found.method, found.backward_error, found.rcond, (int)found.refinements};
  return SMT_OK;
}

smt_iteration_options smt_iteration_defaults(void) {
  smt_iteration_options_ex sized = {.size = sizeof sized};
  smt_iteration_defaults_ex(&sized);
  return (smt_iteration_options){.tolerance = sized.tolerance,
                                 .max_iterations = sized.max_iterations};
}

smt_status smt_iterate(smt_krylov_method method, smt_matrix *matrix, smt_matrix *right,
                       const smt_iteration_options *options, smt_matrix **result,
                       smt_iteration_info *info, smt_matrix **history) {
  smt_iteration_options_ex sized = {.size = sizeof sized,
                                    .tolerance = options->tolerance,
                                    .max_iterations = options->max_iterations,
                                    .restart = options->restart,
                                    .damp = options->damp,
                                    .preconditioner = options->preconditioner,
                                    .start = options->start,
                                    .monitor = options->monitor,
                                    .monitor_user = options->monitor_user,
                                    .takes_zeros = true};
  smt_iteration_info_ex found = {.size = sizeof found};
  SMT_TRY(smt_iterate_ex(method, matrix, right, &sized, result, &found, history));
  *info = (smt_iteration_info){found.flag, found.iterations, found.relative_residual};
  return SMT_OK;
}
