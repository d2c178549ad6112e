/* Factorizations, eigenvalues and singular values. */
#include "binding.h"

/* Pushes those of three matrices that there are. */
static int push_parts(call *c, smt_matrix *const *first, smt_matrix *const *second,
                      smt_matrix *const *third) {
  int top = lua_gettop(c->L);
  smt_push_matrix(c, *first);
  if (second) smt_push_matrix(c, *second);
  if (third) smt_push_matrix(c, *third);
  smt_mark_companions(c, top + 1);
  return lua_gettop(c->L) - top;
}

static bool wants_vectors(call *c) {
  static const char *const names[] = {"vectors", NULL};
  smt_drop_companions(c, 1);
  return smt_optional_boolean(c, smt_push_options(c, 2, names), "vectors");
}

static int eigen(call *c) {
  smt_matrix *a = smt_self(c), **values = smt_hold(c),
             **vectors = wants_vectors(c) ? smt_hold(c) : NULL;
  smt_name_cheaper_way(c, a, "eigs finds a few eigenvalues of a Hermitian matrix from products");
  RUN(c, smt_eigen(a, values, vectors));
  return push_parts(c, values, vectors, NULL);
}

static int singular(call *c) {
  smt_matrix *a = smt_self(c), **values = smt_hold(c),
             **left = wants_vectors(c) ? smt_hold(c) : NULL;
  smt_matrix **right = left ? smt_hold(c) : NULL;
  smt_name_cheaper_way(c, a, "svds finds a few singular values from products");
  RUN(c, smt_singular(a, values, left, right));
  return push_parts(c, values, left, right);
}

static void read_which(const call *c, int index, smt_partial_options_ex *options) {
  static const char *const ends[] = {"largest", "smallest", NULL};
  bool is_singular = c->spec->variant;
  if (lua_type(c->L, index) == LUA_TNUMBER && !is_singular)
    options->which = SMT_NEAREST, options->target = lua_tonumber(c->L, index);
  else if (!lua_isnil(c->L, index))
    options->which = (smt_which)smt_choice_argument(
        c, index, is_singular ? "which" : "which, if not a number,", ends);
}

static int leading(call *c) {
  enum { VECTORS, TOL, MAXIT, WHICH };
  bool is_singular = c->spec->variant;
  const char *const names[] = {"vectors", "tol", "maxit", "which", NULL};
  smt_matrix *a = smt_self(c), **values = smt_hold(c);
  smt_int count = smt_integer_argument(c, 2, "k");
  int first = smt_push_options(c, 3, names);
  smt_partial_options_ex options = {.size = sizeof options,
                                    .tolerance = smt_optional_number(c, first + TOL, "tol", 0),
                                    .max_iterations =
                                        smt_optional_integer(c, first + MAXIT, "maxit", 0)};
  for (int option = TOL; option <= MAXIT; option++)
    if (!lua_isnil(c->L, first + option) && !(lua_tonumber(c->L, first + option) > 0))
      smt_wrong_type(c, first + option, names[option], "positive");
  read_which(c, first + WHICH, &options);
  smt_matrix **right = smt_optional_boolean(c, first + VECTORS, "vectors") ? smt_hold(c) : NULL;
  smt_matrix **left = right && is_singular ? smt_hold(c) : NULL;
  RUN(c, is_singular ? smt_leading_singular(a, count, &options, values, left, right)
                     : smt_leading_eigen(a, count, &options, values, right));
  return push_parts(c, values, left, right);
}

static double tolerance_argument(call *c) {
  smt_drop_companions(c, 1);
  double tolerance = smt_optional_number(c, 2, "the tolerance", -1);
  if (!(tolerance >= 0) && !lua_isnoneornil(c->L, 2))
    smt_wrong_type(c, 2, "the tolerance", "0 or more");
  return tolerance;
}

static int rank(call *c) {
  smt_matrix *a = smt_self(c);
  double tolerance = tolerance_argument(c);
  smt_int count;
  RUN(c, smt_rank(a, tolerance, &count));
  lua_pushinteger(c->L, count);
  return 1;
}

static int pseudoinverse(call *c) {
  smt_matrix *a = smt_self(c);
  double tolerance = tolerance_argument(c);
  smt_name_cheaper_way(c, a, "solve gives a least-squares solution without it");
  RETURN_MATRIX(c, smt_pinv(a, tolerance, result));
}

static int qr(call *c) {
  smt_matrix *a = smt_self(c), **q = smt_hold(c), **r = smt_hold(c);
  smt_name_cheaper_way(c, a, "solve gives a least-squares solution without it");
  RUN(c, smt_qr_factors(a, q, r));
  return push_parts(c, q, r, NULL);
}

static int exponential(call *c) {
  smt_matrix *a = smt_self(c);
  smt_name_cheaper_way(c, a, "funm(\"exp\", b) gives its product with b without forming it");
  RETURN_MATRIX(c, smt_exponential(a, result));
}

typedef struct points {
  smt_int count;
  const double *x;
  smt_scalar *y;
} points;

static int call_at_points(call *c) {
  const points *job = c->data;
  for (smt_int k = 0; k < job->count; k++, lua_pop(c->L, 1)) {
    lua_pushvalue(c->L, 1);
    lua_pushnumber(c->L, job->x[k]);
    lua_call(c->L, 1, 1);
    if (!smt_read_scalar(c, -1, job->y + k, &(bool){false}))
      smt_wrong_type(c, -1, "the function's result", "a number");
  }
  return 0;
}

/* The script's function is the second argument of the call. */
static bool evaluate(void *user, smt_int count, const double *x, smt_scalar *y) {
  call *c = user;
  lua_pushvalue(c->L, 2);
  return smt_call_back(c, call_at_points, 1, &(points){count, x, y});
}

static int apply_function(call *c) {
  static const char *const names[] = {"tol", NULL};
  smt_matrix *a = smt_self(c);
  bool named = lua_type(c->L, 2) == LUA_TSTRING;
  if (!named && !lua_isfunction(c->L, 2))
    smt_wrong_type(c, 2, "the function", "a name or a function");
  const char *name = named ? smt_string_argument(c, 2, "the function", NULL) : NULL;
  smt_matrix *b = smt_operand(c, 3, "the right-hand side");
  smt_drop_companions(c, 3);
  int tol = smt_push_options(c, 4, names);
  smt_function_options_ex options = {sizeof options, smt_optional_number(c, tol, "tol", 0),
                                     evaluate, c};
  if (!lua_isnil(c->L, tol) && !(options.tolerance > 0)) smt_wrong_type(c, tol, "tol", "positive");
  RETURN_MATRIX(c, smt_apply_function(a, name, b, &options, result));
}

const function_spec smt_spectral_methods[] = {
    {"eig", eigen, 0, 2, NULL},
    {"svd", singular, 0, 2, NULL},
    {"rank", rank, 0, 2, NULL},
    {"pinv", pseudoinverse, 0, 2, NULL},
    {"qr", qr, 0, 1, NULL},
    {"eigs", leading, false, 3, NULL},
    {"svds", leading, true, 3, NULL},
    {"expm", exponential, 0, 1, NULL},
    {"funm", apply_function, 0, 4, NULL},
    {0},
};
