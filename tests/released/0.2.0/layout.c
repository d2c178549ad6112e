/* Like the layout.c of 0.1.0, for what this version added. Its structs may grow at their ends. */
#include <smt_lua.h>
#include <stdio.h>

#define SHOW(value) printf("%s %zu\n", #value, (size_t)(value))
#define FIELD(type, name) (SHOW(offsetof(type, name)), SHOW(sizeof(((type *)0)->name)))

int main(void) {
  FIELD(smt_solve_options_ex, size);
  FIELD(smt_solve_options_ex, method);
  FIELD(smt_solve_options_ex, damp);
  FIELD(smt_solve_options_ex, damp_rule);
  FIELD(smt_solve_options_ex, preconditioner);
  FIELD(smt_solve_info_ex, size);
  FIELD(smt_solve_info_ex, method);
  FIELD(smt_solve_info_ex, backward_error);
  FIELD(smt_solve_info_ex, rcond);
  FIELD(smt_solve_info_ex, refinements);
  FIELD(smt_solve_info_ex, residual);
  FIELD(smt_solve_info_ex, damp);
  FIELD(smt_partial_options_ex, size);
  FIELD(smt_partial_options_ex, which);
  FIELD(smt_partial_options_ex, target);
  FIELD(smt_partial_options_ex, tolerance);
  FIELD(smt_partial_options_ex, max_iterations);
  FIELD(smt_iteration_options_ex, size);
  FIELD(smt_iteration_options_ex, tolerance);
  FIELD(smt_iteration_options_ex, max_iterations);
  FIELD(smt_iteration_options_ex, restart);
  FIELD(smt_iteration_options_ex, damp);
  FIELD(smt_iteration_options_ex, preconditioner);
  FIELD(smt_iteration_options_ex, start);
  FIELD(smt_iteration_options_ex, monitor);
  FIELD(smt_iteration_options_ex, monitor_user);
  FIELD(smt_iteration_info_ex, size);
  FIELD(smt_iteration_info_ex, flag);
  FIELD(smt_iteration_info_ex, iterations);
  FIELD(smt_iteration_info_ex, relative_residual);
  FIELD(smt_lua_options_ex, size);
  FIELD(smt_lua_options_ex, max_memory);
  FIELD(smt_lua_options_ex, max_threads);
  FIELD(smt_lua_options_ex, forbid_files);
  FIELD(smt_lua_options_ex, allocator);
  FIELD(smt_lua_options_ex, forbid_measuring);
  FIELD(smt_lua_options_ex, keep_going);
  FIELD(smt_lua_options_ex, keep_going_user);
  SHOW(SMT_ISNAN);
  SHOW(SMT_MINIMUM);
  SHOW(SMT_DEVIATION);
  SHOW(SMT_NEAREST);
  SHOW(SMT_CONV_VALID);
  return 0;
}
