/* What the binding keeps for each Lua state, and its dealings with the collector. */
#include "binding.h"

static const char keys[SHARED_COUNT];

enum { LEAST_STEP = 16 << 10, SLACK = 4 << 20 };

int smt_push_shared(lua_State *L, shared which) {
  return lua_rawgetp(L, LUA_REGISTRYINDEX, &keys[which]);
}

void smt_set_shared(lua_State *L, shared which) { lua_rawsetp(L, LUA_REGISTRYINDEX, &keys[which]); }

int smt_push_setting(lua_State *L, const char *key) {
  smt_push_shared(L, SETTINGS);
  int type = lua_getfield(L, -1, key);
  lua_remove(L, -2);
  return type;
}

void *smt_test(const state *owner, lua_State *L, int index, shared metatable) {
  if (lua_type(L, index) != (metatable == INFO ? LUA_TTABLE : LUA_TUSERDATA)) return NULL;
  if (!lua_getmetatable(L, index)) return NULL;
  bool matches = lua_topointer(L, -1) == owner->metatables[metatable];
  lua_pop(L, 1);
  return matches ? (void *)lua_topointer(L, index) : NULL;
}

void *smt_new_userdata(lua_State *L, size_t size, int user_values, shared metatable) {
  void *block = memset(lua_newuserdatauv(L, size, user_values), 0, size);
  smt_push_shared(L, metatable);
  lua_setmetatable(L, -2);
  return block;
}

/* Lua cannot see the engine's memory, so tell it of each growth. Steps do not reach old objects in
 * generational mode; a full collection whenever the total doubles does, at constant amortized cost.
 */
void smt_pace_collector(call *c) {
  state *owner = c->owner;
  size_t used = smt_memory_used(c->context);
  if (used < owner->paced_memory) owner->paced_memory = used;
  if (used < owner->baseline_memory) owner->baseline_memory = used;
  size_t growth = used - owner->paced_memory;
  if (growth < LEAST_STEP || lua_gc(c->L, LUA_GCISRUNNING, 0) != 1) return;
  size_t heap = (size_t)lua_gc(c->L, LUA_GCCOUNT, 0) << 10;
  bool doubled = used > 2 * owner->baseline_memory + heap + SLACK;
#if LUA_VERSION_NUM < 505 /* which counts a step in bytes, and not in kilobytes */
  int step = (int)fmin((double)(growth >> 10), 1 << 30);
#else
  size_t step = growth;
#endif
  lua_gc(c->L, doubled ? LUA_GCCOLLECT : LUA_GCSTEP, step);
  owner->paced_memory = smt_memory_used(c->context);
  if (doubled) owner->baseline_memory = owner->paced_memory;
}

static int close_state(lua_State *L) {
  state *owner = lua_touserdata(L, 1);
  while (owner->ring.next != &owner->ring) smt_close_object(owner->ring.next);
  smt_context_release(owner->context);
  owner->context = NULL;
  if (owner->c_locale) freelocale(owner->c_locale);
  owner->c_locale = (locale_t)0;
  return 0;
}

static void set_closure(lua_State *L, int owner_index, const char *name, lua_CFunction function) {
  lua_pushvalue(L, owner_index);
  lua_pushcclosure(L, function, 1);
  lua_setfield(L, -2, name);
}

static void make_metatables(lua_State *L, state *owner, int owner_index) {
  static const char *const names[] = {"smt.matrix", "smt.complex", "smt.row",
                                      "smt.range",  "smt.info",    "smt.stream"};
  static const function_spec *const own[] = {smt_index_metamethods, smt_complex_metamethods,
                                             smt_index_metamethods, smt_range_metamethods,
                                             smt_info_metamethods};
  static const lua_CFunction indexers[METATABLE_COUNT] = {smt_index, smt_index_complex,
                                                          smt_index_row, smt_index_range};
  for (int which = 0; which < METATABLE_COUNT; which++) {
    lua_newtable(L);
    owner->metatables[which] = lua_topointer(L, -1);
    if (which < INFO) smt_register(L, "", smt_operators);
    if (which == STREAM)
      smt_describe_streams(L);
    else
      smt_register(L, "", own[which]);
    if (indexers[which]) set_closure(L, owner_index, "__index", indexers[which]);
    if (which == MATRIX || which == ROW)
      set_closure(L, owner_index, "__newindex", smt_assign_index);
    if (which == MATRIX || which == ROW || which == RANGE)
      set_closure(L, owner_index, "__pairs", smt_pairs);
    if (which == MATRIX || which == STREAM) {
      set_closure(L, owner_index, "__gc", smt_finalize);
      set_closure(L, owner_index, "__close", smt_finalize);
    }
    lua_pushstring(L, names[which]);
    lua_setfield(L, -2, "__name");
    lua_pushstring(L, names[which]);
    lua_setfield(L, -2, "__metatable"); /* or a script could take __gc away */
    smt_set_shared(L, (shared)which);
  }
}

static void make_method_tables(lua_State *L) {
  lua_newtable(L);
  lua_newtable(L);
  smt_register(L, "complex:", smt_complex_methods);
  lua_setfield(L, -2, "complex");
  lua_newtable(L);
  smt_register(L, "matrix:", smt_methods);
  smt_register(L, "matrix:", smt_algebra_methods);
  smt_register(L, "matrix:", smt_spectral_methods);
  smt_register(L, "matrix:", smt_array_methods);
  smt_register(L, "matrix:", smt_series_methods);
  smt_register(L, "matrix:", smt_index_methods);
  smt_register(L, "matrix:", smt_byte_methods);
  for (int k = 0; smt_kind_at(k); k++) {
    lua_newtable(L);
    for (lua_pushnil(L); lua_next(L, -3); lua_rawset(L, -4)) {
      lua_pushvalue(L, -2);
      lua_insert(L, -2);
    }
    lua_setfield(L, -3, smt_kind_at(k));
  }
  lua_pop(L, 1);
  smt_set_shared(L, METHODS);
}

state *smt_find_state(lua_State *L) {
  smt_push_shared(L, STATE);
  state *owner = lua_touserdata(L, -1);
  lua_pop(L, 1);
  return owner && owner->context ? owner : NULL;
}

/* The context comes last: until then a memory error leaves a state that the next try replaces. */
state *smt_open_state(lua_State *L, const smt_allocator *allocator) {
  luaL_checkstack(L, LUA_MINSTACK, "smt");
  state *owner = smt_find_state(L);
  if (owner) return owner;
  luaL_checkversion(L);
  if (lua_gc(L, LUA_GCISRUNNING, 0) < 0) luaL_error(L, "smt cannot be opened inside a finalizer");
  owner = lua_newuserdatauv(L, sizeof *owner, 0);
  *owner = (state){.ring = {.previous = &owner->ring, .next = &owner->ring}};
  lua_createtable(L, 0, 1);
  lua_pushcfunction(L, close_state);
  lua_setfield(L, -2, "__gc");
  lua_setmetatable(L, -2);
  lua_pushvalue(L, -1);
  smt_set_shared(L, STATE);
  for (int which = SETTINGS; which <= CALLBACK_ERROR; which++) {
    lua_newtable(L);
    smt_set_shared(L, (shared)which);
  }
  make_metatables(L, owner, lua_gettop(L));
  make_method_tables(L);
  lua_pop(L, 1);
  owner->c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  owner->context = owner->c_locale ? smt_context_new(allocator) : NULL;
  if (!owner->context) luaL_error(L, "smt: not enough memory to start");
  smt_settings *settings = smt_context_settings(owner->context);
  owner->machine_memory = settings->max_memory;
  settings->progress = smt_on_progress;
  settings->progress_user = owner;
  return owner;
}
