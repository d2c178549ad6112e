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
  RUN(c, smt_eigen(a, values, vectors));
  return push_parts(c, values, vectors, NULL);
}

static int singular(call *c) {
  smt_matrix *a = smt_self(c), **values = smt_hold(c),
             **left = wants_vectors(c) ? smt_hold(c) : NULL;
  smt_matrix **right = left ? smt_hold(c) : NULL;
  RUN(c, smt_singular(a, values, left, right));
  return push_parts(c, values, left, right);
}

static void read_which(const call *c, int index, smt_partial_options_ex *options) {
  static const char *const ends[] = {"largest", "smallest", NULL};
  if (lua_type(c->L, index) == LUA_TNUMBER)
    options->which = SMT_NEAREST, options->target = lua_tonumber(c->L, index);
  else if (!lua_isnil(c->L, index))
    options->which = (smt_which)smt_choice_argument(c, index, "which, if not a number,", ends);
}

static int leading(call *c) {
  enum { VECTORS, TOL, MAXIT, WHICH };
  bool is_singular = c->spec->variant;
  const char *const names[] = {"vectors", "tol", "maxit", is_singular ? NULL : "which", NULL};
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
  if (!is_singular) read_which(c, first + WHICH, &options);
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
  RETURN_MATRIX(c, smt_pinv(a, tolerance, result));
}

static int qr(call *c) {
  smt_matrix *a = smt_self(c), **q = smt_hold(c), **r = smt_hold(c);
  RUN(c, smt_qr_factors(a, q, r));
  return push_parts(c, q, r, NULL);
}

static int exponential(call *c) {
  smt_matrix *a = smt_self(c);
  RETURN_MATRIX(c, smt_exponential(a, result));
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
    {0},
};
