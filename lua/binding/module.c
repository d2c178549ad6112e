/* Opens the module. The built-in Lua half runs in an environment of its own, with its own
 * `require`, so it needs nothing from the host's globals and scripts cannot disturb it. */
#include <lualib.h>

#include "binding.h"
#include "embedded.h"

/* Registry key of the function that opens modules by name, in the copy of smt that owns the state.
 */
static const char opener_key[] = "smt.opener";

static int open_core(lua_State *L) {
  smt_open_state(L, NULL);
  lua_newtable(L);
  smt_register(L, "smt.", smt_system_functions);
  smt_register(L, "smt.", smt_file_functions);
  smt_register(L, "smt.", smt_text_functions);
  smt_register(L, "smt.", smt_line_functions);
  smt_register(L, "smt.", smt_scanning_functions);
  smt_register(L, "smt.", smt_placing_functions);
  smt_register(L, "smt.", smt_png_functions);
  smt_register(L, "smt.", smt_sound_functions);
  smt_register(L, "smt.", smt_gzip_functions);
  smt_register(L, "smt.", smt_zip_functions);
  smt_register(L, "smt.", smt_mat_functions);
  smt_register(L, "smt.", smt_part_functions);
  smt_register(L, "smt.", smt_plot_functions);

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
  smt_register(L, "smt.", smt_array_functions);
  smt_register(L, "smt.", smt_series_functions);
  smt_register(L, "smt.", smt_stream_functions);
  smt_register(L, "smt.", smt_byte_functions);
  smt_register(L, "smt.", smt_utility_functions);
  lua_setfield(L, -2, "public");
  return 1;
}

static int load_embedded(lua_State *L);

static int require_embedded(lua_State *L) {
  const char *name = luaL_checkstring(L, 1);
  luaL_requiref(L, name, strcmp(name, "smt.core") == 0 ? open_core : load_embedded, false);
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

/* All strings have one metatable, which luaopen_string() replaces. The host's is put back, unless
 * it has no string library at all. */
static void push_private_strings(lua_State *L) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
  bool hosts = lua_getfield(L, -1, "string") != LUA_TNIL;
  lua_pop(L, 2);
  lua_pushliteral(L, "");
  if (lua_getmetatable(L, -1))
    hosts = true;
  else
    lua_pushnil(L);
  lua_pushcfunction(L, luaopen_string);
  int status = lua_pcall(L, 0, 1, 0);
  lua_insert(L, -3);
  if (hosts)
    lua_setmetatable(L, -2);
  else
    lua_pop(L, 1);
  lua_pop(L, 1);
  if (status != LUA_OK) lua_error(L);
}

static void push_environment(lua_State *L) {
  static const luaL_Reg libraries[] = {
      {"math", luaopen_math}, {"table", luaopen_table}, {"utf8", luaopen_utf8}};
  if (smt_push_shared(L, ENVIRONMENT) == LUA_TTABLE) return;
  lua_pop(L, 1);
  lua_newtable(L);
  bool collecting = lua_gc(L, LUA_GCISRUNNING, 0) == 1; /* no finalizer may see the stand-in */
  if (collecting) lua_gc(L, LUA_GCSTOP, 0);
  int status = open_private_base(L);
  if (collecting) lua_gc(L, LUA_GCRESTART, 0);
  if (status != LUA_OK) lua_error(L);
  for (size_t k = 0; k < sizeof libraries / sizeof *libraries; k++) {
    lua_pushcfunction(L, libraries[k].func);
    lua_call(L, 0, 1);
    lua_setfield(L, -2, libraries[k].name);
  }
  push_private_strings(L);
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

/* Whether a file's name ends as that of the module does. */
static bool is_file_of(const char *source, const char *module) {
  const char *suffix = strchr(module, '.') ? ".lua" : "/init.lua";
  size_t length = strlen(module), tail = length + strlen(suffix);
  if (strlen(source) <= tail) return false;
  const char *name = source + strlen(source) - tail;
  for (size_t k = 0; k < length; k++)
    if (name[k] != (module[k] == '.' ? '/' : module[k])) return false;
  return strcmp(name + length, suffix) == 0 && strchr("/@", name[-1]);
}

bool smt_is_own_chunk(const char *source) {
  for (const embedded_module *module = smt_embedded_modules; *source == '@' && module->name;
       module++)
    if (is_file_of(source, module->name)) return true;
  return strncmp(source, "=smt.", 5) == 0;
}

static int open_named(lua_State *L) {
  return strcmp(luaL_checkstring(L, 1), "smt.core") == 0 ? open_core(L) : require_embedded(L);
}

static void preload(lua_State *L, const char *name, lua_CFunction loader) {
  luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
  lua_pushcfunction(L, loader);
  lua_setfield(L, -2, name);
  lua_pop(L, 1);
}

void smt_claim_modules(lua_State *L) {
  lua_pushcfunction(L, open_named);
  lua_setfield(L, LUA_REGISTRYINDEX, opener_key);
  preload(L, "smt.core", open_core);
  for (const embedded_module *module = smt_embedded_modules; module->name; module++)
    preload(L, module->name, load_embedded);
}

/* A second copy of smt would know nothing of the host's limits, so it defers to the first. */
static int open_module(lua_State *L, const char *name) {
  luaL_checkversion(L);
  if (lua_getfield(L, LUA_REGISTRYINDEX, opener_key) == LUA_TNIL) {
    if (strcmp(name, "smt.core") == 0) return open_core(L); /* the Lua half comes from files */
    smt_claim_modules(L);
    lua_pushcfunction(L, open_named);
  }
  lua_pushstring(L, name);
  lua_call(L, 1, 1);
  return 1;
}

int luaopen_smt(lua_State *L) { return open_module(L, "smt"); }
int luaopen_smt_compat(lua_State *L) { return open_module(L, "smt.compat"); }
int luaopen_smt_plot(lua_State *L) { return open_module(L, "smt.plot"); }
int luaopen_smt_core(lua_State *L) { return open_module(L, "smt.core"); }
