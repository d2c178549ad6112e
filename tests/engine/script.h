/* Running Lua from the C tests. */
#ifndef SMT_TESTS_SCRIPT_H
#define SMT_TESTS_SCRIPT_H

#include <lualib.h>

#include "check.h"
#include "smt_lua.h"

static inline bool runs(lua_State *L, const char *code) {
  bool fine = luaL_dostring(L, code) == LUA_OK;
  if (!fine) printf("%s\n", lua_tostring(L, -1));
  lua_settop(L, 0);
  return fine;
}

static inline bool fails_with(lua_State *L, const char *code, const char *fragment) {
  bool matches = luaL_dostring(L, code) != LUA_OK && strstr(lua_tostring(L, -1), fragment);
  lua_settop(L, 0);
  return matches;
}

static inline lua_State *full_state(void) {
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
  return L;
}

/* The base library and the global `smt`, and nothing else. */
static inline lua_State *sandbox(const smt_lua_options *options) {
  lua_State *L = luaL_newstate();
  luaL_requiref(L, "_G", luaopen_base, true);
  if (options) smt_lua_setup(L, options);
  luaL_requiref(L, "smt", luaopen_smt, true);
  lua_settop(L, 0);
  return L;
}

#endif
