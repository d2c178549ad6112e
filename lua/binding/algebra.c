/* Solves, inverses and determinants. */
#include "binding.h"

/* The setting that names the user's solver, if the built-in one is off. Inside the user's solver it
 * is on again, so that one can wrap it. */
static const char *user_solver(const call *c, const smt_matrix *a) {
  if (!smt_has_kind(a, "toeplitz")) return NULL;
  bool square = smt_rows(a) == smt_cols(a);
  bool off = smt_push_setting(c->L, square ? "intsolve" : "intsolvels") == LUA_TBOOLEAN &&
             !lua_toboolean(c->L, -1);
  lua_pop(c->L, 1);
  for (const call *waiting = c->outer; off && waiting; waiting = waiting->outer)
    off = !waiting->in_user_solver;
  return !off ? NULL : square ? "tsolve" : "tsolvels";
}

static smt_matrix *solve_by_user(call *c, const char *solver, smt_matrix *t, smt_matrix *b) {
  if (smt_push_setting(c->L, solver) != LUA_TFUNCTION)
    smt_raise(c, "%s is off and %s is not set; see smt.config",
              strcmp(solver, "tsolve") == 0 ? "intsolve" : "intsolvels", solver);
  smt_matrix **copy = smt_hold(c);
  RUN(c, smt_full(b, copy));
  smt_push_matrix(c, t);
  smt_push_matrix(c, *copy);
  smt_matrix_release(*copy); /* it is the solver's to change */
  *copy = NULL;
  c->in_user_solver = true;
  lua_call(c->L, 2, 1);
  smt_matrix *x = smt_operand(c, -1, "the result of the user's solver");
  if (smt_rows(x) != smt_cols(t) || smt_cols(x) != smt_cols(b))
    smt_raise(c, "sizes disagree: %s returned %lld x %lld, not %lld x %lld", solver,
              (long long)smt_rows(x), (long long)smt_cols(x), (long long)smt_cols(t),
              (long long)smt_cols(b));
  return x;
}

static smt_matrix *preconditioner_option(call *c, int index, smt_int order) {
  if (!lua_isfunction(c->L, index)) return smt_optional_operand(c, index, "precond");
  lua_pushvalue(c->L, index);
  lua_pushvalue(c->L, index);
  return smt_push_operator(c, order, order);
}

static int solve(call *c) {
  static const char *const names[] = {"method", "damp", "precond", NULL};
  lua_State *L = c->L;
  smt_matrix *a = smt_self(c), *b = smt_operand(c, 2, "the right-hand side"), **x = smt_hold(c);
  int first = smt_push_options(c, 3, names);
  smt_solve_options_ex options = {.size = sizeof options};
  if (!lua_isnil(L, first)) options.method = smt_string_argument(c, first, "method", NULL);
  if (lua_type(L, first + 1) == LUA_TSTRING)
    options.damp_rule = lua_tostring(L, first + 1);
  else
    options.damp = smt_optional_number(c, first + 1, "damp", 0);
  options.preconditioner = preconditioner_option(c, first + 2, smt_cols(a));
  bool plain = (!options.method || strcmp(options.method, "auto") == 0) && options.damp == 0 &&
               !options.damp_rule && !options.preconditioner;
  const char *solver = plain && smt_rows(a) == smt_rows(b) ? user_solver(c, a) : NULL;
  smt_solve_info_ex info = {.size = sizeof info, .method = solver};
  smt_matrix *answer = solver ? solve_by_user(c, solver, a, b) : NULL;
  if (answer && smt_data(answer))
    RUN(c, smt_copy(answer, x)); /* the solver may still hold it */
  else if (answer)
    *x = smt_matrix_retain(answer);
  else
    RUN(c, smt_solve_ex(a, b, &options, x, &info));
  smt_push_matrix(c, *x);
  smt_push_result_table(L);
  smt_set_text(L, "method", info.method);
  if (solver) return 2;
  smt_set_number(L, "backward_error", info.backward_error);
  smt_set_number(L, "residual", info.residual);
  smt_set_number(L, "rcond", info.rcond);
  smt_set_integer(L, "refinements", info.refinements);
  if (options.damp_rule) smt_set_number(L, "damp", info.damp);
  return 2;
}

int smt_right_divide(call *c) {
  smt_matrix *b = smt_operand(c, 1, "the left operand"),
             *a = smt_operand(c, 2, "the right operand");
  const char *solver = smt_cols(a) == smt_cols(b) ? user_solver(c, a) : NULL;
  if (!solver) {
    RETURN_MATRIX(c, smt_divide(b, a, result));
  }
  smt_matrix **turned_a = smt_hold(c), **turned_b = smt_hold(c);
  RUN(c, smt_transpose(a, false, turned_a));
  RUN(c, smt_transpose(b, false, turned_b));
  smt_matrix *x = solve_by_user(c, solver, *turned_a, *turned_b);
  RETURN_MATRIX(c, smt_transpose(x, false, result));
}

static int inverse(call *c) {
  smt_matrix *a = smt_self(c);
  smt_name_cheaper_way(c, a, "solve gives its product with b without forming it");
  RETURN_MATRIX(c, smt_inverse(a, result));
}

static int cholesky(call *c) {
  smt_matrix *a = smt_self(c);
  static const char *const sides[] = {"lower", "upper", NULL};
  smt_drop_companions(c, 1);
  bool upper = !lua_isnoneornil(c->L, 2) && smt_choice_argument(c, 2, "the triangle", sides) == 1;
  smt_matrix **lower = smt_hold(c);
  smt_name_cheaper_way(c, a, "solve, logdet and sample need no factor");
  RUN(c, smt_cholesky(a, lower));
  if (!upper) return smt_push_matrix(c, *lower);
  RETURN_MATRIX(c, smt_transpose(*lower, true, result));
}

static const char probes_advice[] =
    "for a definite matrix, logdet { probes = 30 } gives an estimate from products";

static int determinant(call *c) {
  smt_matrix *a = smt_self(c);
  smt_scalar value;
  smt_name_cheaper_way(c, a, probes_advice);
  RUN(c, smt_determinant(a, &value));
  return smt_push_scalar(c->L, value, smt_has_complex_type(a));
}

static int log_determinant(call *c) {
  static const char *const names[] = {"probes", NULL};
  smt_matrix *a = smt_self(c);
  smt_drop_companions(c, 1);
  int option = smt_push_added_options(c, 2, names);
  bool estimates = !lua_isnil(c->L, option);
  smt_int probes = smt_optional_integer(c, option, "probes", 0);
  double logarithm, error;
  smt_scalar phase = {1, 0};
  if (!estimates) smt_name_cheaper_way(c, a, probes_advice);
  RUN(c, estimates ? smt_estimate_log_determinant(a, probes, &logarithm, &error)
                   : smt_log_determinant(a, &logarithm, &phase));
  lua_pushnumber(c->L, logarithm);
  smt_push_scalar(c->L, phase, smt_has_complex_type(a));
  if (estimates) lua_pushnumber(c->L, error);
  return estimates ? 3 : 2;
}

static int condition(call *c) {
  smt_matrix *a = smt_self(c);
  double value;
  smt_drop_companions(c, 1);
  smt_norm_type type = smt_norm_argument(c, 2);
  smt_name_cheaper_way(c, a, "the info of a solve has the estimate rcond");
  RUN(c, smt_condition_in(a, type, &value));
  lua_pushnumber(c->L, value);
  return 1;
}

typedef struct watch {
  call *c;
  int function;
  bool go_on;
} watch;

static int run_monitor(call *c) {
  lua_call(c->L, 2, 1);
  ((watch *)c->data)->go_on = lua_isnil(c->L, -1) || lua_toboolean(c->L, -1);
  return 0;
}

static bool monitor(void *user, smt_int iteration, double relative_residual) {
  watch *watcher = user;
  lua_pushvalue(watcher->c->L, watcher->function);
  lua_pushinteger(watcher->c->L, iteration);
  lua_pushnumber(watcher->c->L, relative_residual);
  return smt_call_back(watcher->c, run_monitor, 3, watcher) && watcher->go_on;
}

static int iterate(call *c) {
  enum { TOL, MAXIT, PRECOND, X0, MONITOR, EXTRA };
  lua_State *L = c->L;
  smt_krylov_method method = (smt_krylov_method)c->spec->variant;
  const char *extra = method == SMT_GMRES ? "restart" : method == SMT_LSQR ? "damp" : NULL;
  const char *const names[] = {"tol", "maxit", "precond", "x0", "monitor", extra, NULL};
  smt_matrix *a = smt_self(c), *b = smt_operand(c, 2, "the right-hand side");
  int first = smt_push_options(c, 3, names);
  smt_iteration_options_ex options = {.size = sizeof options};
  smt_iteration_defaults_ex(&options);
  options.takes_zeros = true;
  options.tolerance = smt_optional_number(c, first + TOL, "tol", options.tolerance);
  options.max_iterations = smt_optional_integer(c, first + MAXIT, "maxit", options.max_iterations);
  if (method == SMT_GMRES) options.restart = smt_optional_integer(c, first + EXTRA, extra, 0);
  if (method == SMT_LSQR) options.damp = smt_optional_number(c, first + EXTRA, extra, 0);
  options.preconditioner = preconditioner_option(c, first + PRECOND, smt_cols(a));
  options.start = smt_optional_operand(c, first + X0, "x0");
  watch watcher = {c, first + MONITOR, true};
  if (!lua_isnil(L, watcher.function)) {
    smt_function_argument(c, watcher.function, "monitor");
    options.monitor = monitor, options.monitor_user = &watcher;
  }
  smt_matrix **x = smt_hold(c), **history = smt_hold(c);
  smt_iteration_info_ex info = {.size = sizeof info};
  RUN(c, smt_iterate_ex(method, a, b, &options, x, &info, history));
  smt_push_matrix(c, *x);
  smt_push_result_table(L);
  lua_pushboolean(L, info.flag == SMT_CONVERGED);
  lua_setfield(L, -2, "converged");
  smt_set_integer(L, "flag", info.flag);
  smt_set_integer(L, "iterations", info.iterations);
  smt_set_number(L, "relres", info.relative_residual);
  smt_set_matrix(c, "resvec", *history);
  return 2;
}

int smt_build_preconditioner(call *c) {
  static const char *const names[] = {"strang",       "optimal", "chan-jin-yeung",
                                      "tyrtyshnikov", "tau",     NULL};
  smt_matrix *a = smt_self(c);
  int choice = smt_choice_argument(c, 2, "the method", names);
  RETURN_MATRIX(c, names[choice + 1]
                       ? smt_preconditioner((smt_preconditioner_type)choice, a, result)
                       : smt_tau(a, result));
}

const function_spec smt_algebra_methods[] = {
    {"solve", solve, 0, 3, NULL},
    {"inv", inverse, 0, 1, NULL},
    {"det", determinant, 0, 1, NULL},
    {"logdet", log_determinant, 0, 2, NULL},
    {"cond", condition, 0, 2, NULL},
    {"chol", cholesky, 0, 2, NULL},
    {0},
};

const function_spec smt_algebra_functions[] = {
    {"pcg", iterate, SMT_PCG, 3, NULL},
    {"minres", iterate, SMT_MINRES, 3, NULL},
    {"gmres", iterate, SMT_GMRES, 3, NULL},
    {"lsqr", iterate, SMT_LSQR, 3, NULL},
    {0},
};
