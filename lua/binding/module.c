/* Opens the module. The built-in Lua half runs in an environment of its own, with its own
 * `require`, so it needs nothing from the host's globals and scripts cannot disturb it. */
#include <lualib.h>

#include "binding.h"
#include "embedded.h"

/* A global of the host's, for the two that load users' gallery files: `package` and `require`. */
static int host_global(lua_State *L) {
  static const char *const names[] = {"package", "require", NULL};
  const char *name = names[luaL_checkoption(L, 1, NULL, names)];
  lua_pushglobaltable(L);
  lua_pushstring(L, name);
  lua_rawget(L, -2);
  return 1;
}

int luaopen_smt_core(lua_State *L) {
  smt_open_state(L, NULL);
  lua_newtable(L);
  lua_pushcfunction(L, host_global);
  lua_setfield(L, -2, "host_global");
  smt_register(L, "smt.", smt_system_functions);
  smt_register(L, "smt.", smt_file_functions);
  smt_register(L, "smt.", smt_text_functions);
  smt_register(L, "smt.", smt_companion_functions);
  smt_register(L, "smt.", smt_decoding_functions);
  smt_push_shared(L, SETTINGS);
  lua_setfield(L, -2, "settings");
  smt_push_shared(L, HOOKS);
  lua_setfield(L, -2, "hooks");
  lua_newtable(L);
  for (const embedded_module *module = smt_embedded_modules; module->name; module++) {
    lua_pushboolean(L, true);
    lua_setfield(L, -2, module->name);
  }
  lua_setfield(L, -2, "modules");
  lua_newtable(L);
  smt_register(L, "smt.", smt_constructors);
  smt_register(L, "smt.", smt_range_functions);
  smt_register(L, "smt.", smt_algebra_functions);
  smt_register(L, "smt.", smt_byte_functions);
  smt_register(L, "smt.", smt_utility_functions);
  lua_setfield(L, -2, "public");
  return 1;
}

static int load_embedded(lua_State *L);

static int require_embedded(lua_State *L) {
  const char *name = luaL_checkstring(L, 1);
  luaL_requiref(L, name, strcmp(name, "smt.core") == 0 ? luaopen_smt_core : load_embedded, false);
  return 1;
}

/* luaopen_base() writes to the globals, so the environment stands in for them meanwhile. */
static int open_private_base(lua_State *L) {
  lua_pushglobaltable(L);
  lua_pushvalue(L, -2);
  lua_rawseti(L, LUA_REGISTRYINDEX, LUA_RIDX_GLOBALS);
  lua_pushcfunction(L, luaopen_base);
  int status = lua_pcall(L, 0, 1, 0);
  lua_insert(L, -2);
  lua_rawseti(L, LUA_REGISTRYINDEX, LUA_RIDX_GLOBALS);
  if (status == LUA_OK) lua_pop(L, 1);
  return status;
}

static void push_environment(lua_State *L) {
  static const luaL_Reg libraries[] = {
      {"math", luaopen_math}, {"table", luaopen_table}, {"utf8", luaopen_utf8}};
  if (smt_push_shared(L, ENVIRONMENT) == LUA_TTABLE) return;
  lua_pop(L, 1);
  lua_newtable(L);
  bool collecting = lua_gc(L, LUA_GCISRUNNING) == 1; /* no finalizer may see the stand-in */
  if (collecting) lua_gc(L, LUA_GCSTOP);
  int status = open_private_base(L);
  if (collecting) lua_gc(L, LUA_GCRESTART);
  if (status != LUA_OK) lua_error(L);
  for (size_t k = 0; k < sizeof libraries / sizeof *libraries; k++) {
    lua_pushcfunction(L, libraries[k].func);
    lua_call(L, 0, 1);
    lua_setfield(L, -2, libraries[k].name);
  }
  luaL_requiref(L, "string", luaopen_string, false); /* strings have one metatable for all */
  lua_setfield(L, -2, "string");
  lua_pushcfunction(L, require_embedded);
  lua_setfield(L, -2, "require");
  lua_pushvalue(L, -1);
  smt_set_shared(L, ENVIRONMENT);
}

static int load_embedded(lua_State *L) {
  const char *name = luaL_checkstring(L, 1);
  const embedded_module *module = smt_embedded_modules;
  while (module->name && strcmp(module->name, name) != 0) module++;
  if (!module->name) return luaL_error(L, "smt has no module %s", name);
  const char *chunk = lua_pushfstring(L, "=%s%s", name, strchr(name, '.') ? "" : ".init");
  if (luaL_loadbufferx(L, (const char *)module->source, module->length, chunk, "t") != LUA_OK)
    return lua_error(L);
  push_environment(L);
  lua_setupvalue(L, -2, 1);
  lua_call(L, 0, 1);
  return 1;
}

static int open_module(lua_State *L, const char *name) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
  for (const embedded_module *module = smt_embedded_modules; module->name; module++) {
    lua_pushcfunction(L, load_embedded);
    lua_setfield(L, -2, module->name);
  }
  lua_settop(L, 0);
  lua_pushstring(L, name);
  return require_embedded(L);
}

int luaopen_smt(lua_State *L) { return open_module(L, "smt"); }
int luaopen_smt_compat(lua_State *L) { return open_module(L, "smt.compat"); }
