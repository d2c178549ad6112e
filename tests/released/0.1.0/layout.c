/* Prints the layout of each released struct and the last value of each released enum. It is built
 * with the kept headers and with the current ones, and must print the same. */
#include <smt_lua.h>
#include <stdio.h>

#define SHOW(value) printf("%s %zu\n", #value, (size_t)(value))
#define FIELD(type, name) (SHOW(offsetof(type, name)), SHOW(sizeof(((type *)0)->name)))

int main(void) {
  SHOW(sizeof(smt_scalar));
  FIELD(smt_scalar, re);
  FIELD(smt_scalar, im);
  SHOW(sizeof(smt_allocator));
  FIELD(smt_allocator, allocate);
  FIELD(smt_allocator, release);
  FIELD(smt_allocator, user);
  SHOW(sizeof(smt_settings));
  FIELD(smt_settings, max_memory);
  FIELD(smt_settings, threads);
  FIELD(smt_settings, keep_spectrum);
  FIELD(smt_settings, measure_plans);
  FIELD(smt_settings, embedding);
  FIELD(smt_settings, progress);
  FIELD(smt_settings, progress_user);
  SHOW(sizeof(smt_indices));
  FIELD(smt_indices, first);
  FIELD(smt_indices, step);
  FIELD(smt_indices, count);
  FIELD(smt_indices, list);
  SHOW(sizeof(smt_solve_options));
  FIELD(smt_solve_options, method);
  FIELD(smt_solve_options, damp);
  SHOW(sizeof(smt_solve_info));
  FIELD(smt_solve_info, method);
  FIELD(smt_solve_info, backward_error);
  FIELD(smt_solve_info, rcond);
  FIELD(smt_solve_info, refinements);
  SHOW(sizeof(smt_iteration_options));
  FIELD(smt_iteration_options, tolerance);
  FIELD(smt_iteration_options, max_iterations);
  FIELD(smt_iteration_options, restart);
  FIELD(smt_iteration_options, damp);
  FIELD(smt_iteration_options, preconditioner);
  FIELD(smt_iteration_options, start);
  FIELD(smt_iteration_options, monitor);
  FIELD(smt_iteration_options, monitor_user);
  SHOW(sizeof(smt_iteration_info));
  FIELD(smt_iteration_info, flag);
  FIELD(smt_iteration_info, iterations);
  FIELD(smt_iteration_info, relative_residual);
  SHOW(sizeof(smt_lua_options));
  FIELD(smt_lua_options, max_memory);
  FIELD(smt_lua_options, max_threads);
  FIELD(smt_lua_options, forbid_files);
  FIELD(smt_lua_options, allocator);
  SHOW(SMT_FILE_ERROR);
  SHOW(SMT_COMPLEX_SINGLE);
  SHOW(SMT_EMBED_TIGHT);
  SHOW(SMT_SIGN);
  SHOW(SMT_PAIR);
  SHOW(SMT_MIN);
  SHOW(SMT_NORM_FRO);
  SHOW(SMT_LSQR);
  SHOW(SMT_BREAKDOWN);
  SHOW(SMT_SUPEROPTIMAL_TYRTYSHNIKOV);
  return 0;
}
