/* A Lua interpreter that can be built with the sanitizers: lua SCRIPT [ARGUMENT...] */
#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>

int main(int count, char **words) {
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
  lua_newtable(L);
  for (int k = 0; k < count; k++) {
    lua_pushstring(L, words[k]);
    lua_rawseti(L, -2, k - 1);
  }
  lua_setglobal(L, "arg");
  int failed = count < 2 || luaL_dofile(L, words[1]);
  if (failed) fprintf(stderr, "%s\n", lua_tostring(L, -1));
  lua_close(L);
  return failed;
}
