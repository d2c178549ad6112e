/* Complex scalars: their fields, methods and text. Their arithmetic is in operators.c. */
#include "binding.h"

static smt_scalar scalar_argument(const call *c, int index) {
  smt_scalar value;
  bool is_complex;
  if (!smt_read_scalar(c, index, &value, &is_complex))
    smt_wrong_type(c, index, "the operand", "a scalar");
  return value;
}

static int map(call *c) {
  smt_unary function = (smt_unary)c->spec->variant;
  return smt_push_scalar(c->L, smt_scalar_map(function, scalar_argument(c, 1)),
                         function == SMT_CONJ || function >= SMT_EXP);
}

static int to_text(call *c) {
  smt_scalar z = scalar_argument(c, 1);
  char re[SMT_NUMBER_SIZE], im[SMT_NUMBER_SIZE];
  smt_format_number(c->owner, z.re, 14, re);
  smt_format_number(c->owner, fabs(z.im), 14, im);
  lua_pushfstring(c->L, "%s%s%si", re, z.im < 0 ? "-" : "+", im);
  return 1;
}

int smt_index_complex(lua_State *L) {
  const smt_scalar *z = smt_test(lua_touserdata(L, lua_upvalueindex(1)), L, 1, COMPLEX);
  if (!z || lua_type(L, 2) != LUA_TSTRING) return 0;
  const char *key = lua_tostring(L, 2);
  if (strcmp(key, "re") == 0 || strcmp(key, "im") == 0) {
    lua_pushnumber(L, key[0] == 'r' ? z->re : z->im);
    return 1;
  }
  smt_push_shared(L, METHODS);
  lua_getfield(L, -1, "complex");
  lua_getfield(L, -1, key);
  return 1;
}

static int refuse_assignment(call *c) { smt_raise(c, "complex scalars are immutable"); }

const function_spec smt_complex_methods[] = {
    {"abs", map, SMT_ABS, 1, NULL},
    {"angle", map, SMT_ANGLE, 1, NULL},
    {"conj", map, SMT_CONJ, 1, NULL},
    {"real", map, SMT_REAL, 1, NULL},
    {"imag", map, SMT_IMAG, 1, NULL},
    {"exp", map, SMT_EXP, 1, NULL},
    {"log", map, SMT_LOG, 1, NULL},
    {"sqrt", map, SMT_SQRT, 1, NULL},
    {0},
};

const function_spec smt_complex_metamethods[] = {
    {"__tostring", to_text, 0, ANY, "tostring"},
    {"__newindex", refuse_assignment, 0, ANY, "complex assignment"},
    {0},
};
