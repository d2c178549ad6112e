/* Arithmetic and comparison, for any mix of matrices, tables and scalars. */
#include "binding.h"

static bool is_plain_scalar(const call *c, int index) {
  return lua_type(c->L, index) == LUA_TNUMBER || smt_test(c->owner, c->L, index, COMPLEX);
}

static int arithmetic(call *c) {
  smt_binary operation = (smt_binary)c->spec->variant;
  if (is_plain_scalar(c, 1) && is_plain_scalar(c, 2)) {
    smt_scalar x, y;
    bool is_complex = false;
    smt_read_scalar(c, 1, &x, &is_complex);
    smt_read_scalar(c, 2, &y, &is_complex);
    return smt_push_scalar(c->L, smt_scalar_entrywise(operation, x, y), is_complex);
  }
  if (operation == SMT_DIVIDE) return smt_right_divide(c);
  c->adds = operation <= SMT_SUBTRACT;
  smt_matrix *left = smt_operand(c, 1, "the left operand");
  smt_matrix *right = smt_operand(c, 2, "the right operand"), **result = smt_hold(c);
  if (operation == SMT_POWER)
    smt_name_cheaper_way(c, left,
                         "funm gives a function of a Hermitian matrix times b without forming it");
  else if (!smt_is_line(right) && !smt_has_kind(right, "dense"))
    smt_name_cheaper_way(c, left, "lazy() leaves a sum or a product unevaluated");
  RUN(c, operation == SMT_TIMES   ? smt_multiply(left, right, result)
         : operation == SMT_POWER ? smt_power(left, right, result)
                                  : smt_entrywise(operation, left, right, result));
  return smt_push_matrix(c, *result);
}

static int negate(call *c) {
  const smt_scalar *z = smt_test(c->owner, c->L, 1, COMPLEX);
  if (z) return smt_push_scalar(c->L, smt_scalar_map(SMT_NEGATE, *z), true);
  smt_matrix *a = smt_operand(c, 1, "the operand"), **result = smt_hold(c);
  RUN(c, smt_map(SMT_NEGATE, a, result));
  return smt_push_matrix(c, *result);
}

int smt_equals(call *c) {
  bool equal = false;
  if (smt_is_operand(c, 1) && smt_is_operand(c, 2)) {
    smt_matrix *left = smt_operand(c, 1, "the left operand");
    smt_matrix *right = smt_operand(c, 2, "the right operand");
    RUN(c, smt_is_equal(left, right, &equal));
  }
  lua_pushboolean(c->L, equal);
  return 1;
}

static int concatenate(call *c) {
  for (int index = 1; index <= 2; index++) {
    if (!lua_isstring(c->L, index) && !lua_isuserdata(c->L, index))
      smt_wrong_type(c, index, "an operand", "a string");
    luaL_tolstring(c->L, index, NULL);
  }
  if (!lua_isstring(c->L, 1) && !lua_isstring(c->L, 2))
    smt_raise(c, "this joins text, not matrices");
  lua_concat(c->L, 2);
  return 1;
}

const function_spec smt_operators[] = {
    {"__add", arithmetic, SMT_ADD, ANY, "operator + (add)"},
    {"__sub", arithmetic, SMT_SUBTRACT, ANY, "operator - (subtract)"},
    {"__mul", arithmetic, SMT_TIMES, ANY, "operator * (multiply)"},
    {"__div", arithmetic, SMT_DIVIDE, ANY, "operator / (divide)"},
    {"__pow", arithmetic, SMT_POWER, ANY, "operator ^ (power)"},
    {"__unm", negate, 0, ANY, "operator - (negate)"},
    {"__eq", smt_equals, 0, ANY, "operator =="},
    {"__concat", concatenate, 0, ANY, "operator .."},
    {0},
};
