/* Arguments that are not matrices. Nothing is converted: "3" is no size and 3 is no name. */
#include <stdio.h>

#include "binding.h"

void smt_wrong_type(const call *c, int index, const char *role, const char *expected) {
  lua_State *L = c->L;
  index = lua_absindex(L, index);
  int type = lua_type(L, index);
  const char *found = type == LUA_TNONE ? "nothing" : lua_typename(L, type);
  if (type == LUA_TNUMBER) found = luaL_tolstring(L, index, NULL);
  if (type == LUA_TSTRING) found = lua_pushfstring(L, "the string \"%s\"", lua_tostring(L, index));
  if (type == LUA_TUSERDATA && luaL_getmetafield(L, index, "__name") == LUA_TSTRING)
    found = lua_tostring(L, -1);
  smt_raise(c, "%s must be %s, not %.80s", role, expected, found);
}

smt_int smt_integer_argument(const call *c, int index, const char *role) {
  int is_integer = 0;
  lua_Integer value = lua_tointegerx(c->L, index, &is_integer);
  if (is_integer && lua_type(c->L, index) == LUA_TNUMBER) return value;
  bool huge = fabs(lua_tonumber(c->L, index)) >= 0x1p63;
  smt_wrong_type(c, index, role, huge ? "an integer that is not too large" : "an integer");
}

smt_int smt_optional_integer(const call *c, int index, const char *role, smt_int otherwise) {
  return lua_isnoneornil(c->L, index) ? otherwise : smt_integer_argument(c, index, role);
}

double smt_optional_number(const call *c, int index, const char *role, double otherwise) {
  if (lua_isnoneornil(c->L, index)) return otherwise;
  if (lua_type(c->L, index) != LUA_TNUMBER) smt_wrong_type(c, index, role, "a number");
  return lua_tonumber(c->L, index);
}

bool smt_optional_boolean(const call *c, int index, const char *role) {
  if (!lua_isnoneornil(c->L, index) && !lua_isboolean(c->L, index))
    smt_wrong_type(c, index, role, "a boolean");
  return lua_toboolean(c->L, index);
}

const char *smt_string_argument(const call *c, int index, const char *role, size_t *length) {
  if (lua_type(c->L, index) != LUA_TSTRING) smt_wrong_type(c, index, role, "a string");
  return lua_tolstring(c->L, index, length);
}

static int position_among(lua_State *L, int index, const char *const *names) {
  if (lua_type(L, index) != LUA_TSTRING) return -1;
  for (int k = 0; names[k]; k++)
    if (strlen(names[k]) == lua_rawlen(L, index) && strcmp(names[k], lua_tostring(L, index)) == 0)
      return k;
  return -1;
}

static _Noreturn void refuse_choice(const call *c, int index, const char *role,
                                    const char *const *names) {
  char list[256] = "";
  for (int k = 0; names[k]; k++)
    snprintf(list + strlen(list), sizeof list - strlen(list), "%s\"%s\"",
             k == 0         ? ""
             : names[k + 1] ? ", "
                            : " or ",
             names[k]);
  smt_wrong_type(c, index, role, list);
}

int smt_choice_argument(const call *c, int index, const char *role, const char *const *names) {
  int position = position_among(c->L, index, names);
  if (position < 0) refuse_choice(c, index, role, names);
  return position;
}

void smt_function_argument(const call *c, int index, const char *role) {
  if (!lua_isfunction(c->L, index)) smt_wrong_type(c, index, role, "a function");
}

int smt_push_options(const call *c, int index, const char *const *names) {
  lua_State *L = c->L;
  bool absent = lua_isnoneornil(L, index);
  if (!absent && !lua_istable(L, index)) smt_wrong_type(c, index, "the options", "a table");
  for (lua_pushnil(L); !absent && lua_next(L, index); lua_pop(L, 1))
    if (position_among(L, -2, names) < 0) refuse_choice(c, -2, "the name of an option", names);
  if (absent) lua_pop(L, 1);
  int first = lua_gettop(L) + 1;
  for (; *names; names++)
    if (absent)
      lua_pushnil(L);
    else
      lua_getfield(L, index, *names);
  return first;
}

void smt_require_room(const call *c, double bytes) {
  double limit = (double)smt_context_settings(c->context)->max_memory;
  if (bytes > limit)
    smt_raise(c, "not enough memory: needs %.3g MB, and max_memory is %.3g MB", bytes / 1e6,
              limit / 1e6);
}

int smt_dimension_argument(const call *c, int index) {
  if (lua_isnoneornil(c->L, index)) return 0;
  smt_int dimension = smt_integer_argument(c, index, "the dimension");
  if (dimension != 1 && dimension != 2) smt_wrong_type(c, index, "the dimension", "1 or 2");
  return (int)dimension;
}

smt_norm_type smt_norm_argument(const call *c, int index) {
  static const char *const names[] = {"2", "1", "inf", "fro", NULL};
  if (lua_type(c->L, index) == LUA_TSTRING)
    return (smt_norm_type)smt_choice_argument(c, index, "the norm", names);
  double p = smt_optional_number(c, index, "the norm", 2);
  if (p != 1 && p != 2 && p != INFINITY)
    smt_wrong_type(c, index, "the norm", "2, 1, \"inf\" or \"fro\"");
  return p == 2 ? SMT_NORM_2 : p == 1 ? SMT_NORM_1 : SMT_NORM_INF;
}

bool smt_is_placeholder(const call *c, int index) {
  if (!lua_istable(c->L, index)) return lua_isnoneornil(c->L, index);
  lua_pushnil(c->L);
  if (!lua_next(c->L, index)) return true;
  lua_pop(c->L, 2);
  return false;
}
