/* The calls of Lua 5.4 that the binding uses, for Lua 5.3. */
#ifndef SMT_BINDING_VERSIONS_H
#define SMT_BINDING_VERSIONS_H

#include <lua.h>

#if LUA_VERSION_NUM < 503
#error "smt needs Lua 5.3 or later"
#elif LUA_VERSION_NUM == 503

/* A userdata has one value, so that is a table of them. */
static inline void *lua_newuserdatauv(lua_State *L, size_t size, int values) {
  void *block = lua_newuserdata(L, size);
  if (values > 0) lua_createtable(L, values, 0), lua_setuservalue(L, -2);
  return block;
}

static inline int lua_getiuservalue(lua_State *L, int index, int which) {
  if (lua_getuservalue(L, index) != LUA_TTABLE) return LUA_TNONE;
  int type = lua_rawgeti(L, -1, which);
  lua_remove(L, -2);
  return type;
}

static inline void lua_setiuservalue(lua_State *L, int index, int which) {
  lua_getuservalue(L, index);
  lua_insert(L, -2);
  lua_rawseti(L, -2, which);
  lua_pop(L, 1);
}

#endif
#endif
