/* The host's say during smt's work: its own callback, and the hook it has set on the Lua state.
 *
 * Lua calls a count hook only between instructions. Here the time that the engine takes counts as
 * instructions too, and the hook is called once for each period of them. */
#include "binding.h"

static const double instructions_per_second = 1e8;

static bool is_counting(lua_State *L) {
  return (lua_gethookmask(L) & LUA_MASKCOUNT) != 0 && lua_gethookcount(L) > 0;
}

static void ask_host(call *c) {
  const smt_lua_options_ex *host = &c->owner->limits;
  if (host->keep_going && !host->keep_going(host->keep_going_user))
    smt_raise(c, "cancelled by the host");
}

void smt_begin_work(call *c) {
  ask_host(c);
  if (!c->outer) c->owner->charged_until = is_counting(c->L) ? smt_seconds() : 0;
}

static int call_hook(lua_State *L) {
  double *unseen = lua_touserdata(L, 1);
  lua_Debug frame;
  while (is_counting(L) && *unseen >= lua_gethookcount(L) && lua_getstack(L, 0, &frame)) {
    *unseen -= lua_gethookcount(L);
    frame.event = LUA_HOOKCOUNT, frame.currentline = -1;
    lua_gethook(L)(L, &frame);
    lua_settop(L, 1);
  }
  return 0;
}

/* The engine cannot be suspended, so a hook's yield is passed over; it has its turn in the script.
 */
static bool is_refused_yield(lua_State *L) {
  return lua_type(L, -1) == LUA_TSTRING && strstr(lua_tostring(L, -1), "attempt to yield");
}

void smt_account_work(call *c) {
  lua_State *L = c->L;
  state *owner = c->owner;
  ask_host(c);
  if (!is_counting(L) || owner->in_hook || lua_gc(L, LUA_GCISRUNNING, 0) < 0) return;
  double now = smt_seconds();
  /* A hook that was set meanwhile, as Ctrl-C's is, is due at once. */
  owner->unseen_instructions += owner->charged_until > 0
                                    ? (now - owner->charged_until) * instructions_per_second
                                    : lua_gethookcount(L);
  owner->charged_until = now;
  if (owner->unseen_instructions < lua_gethookcount(L)) return;
  luaL_checkstack(L, 2, "smt");
  lua_pushcfunction(L, call_hook);
  lua_pushlightuserdata(L, &owner->unseen_instructions);
  owner->in_hook = true;
  int status = lua_pcall(L, 1, 0, 0);
  owner->in_hook = false;
  owner->charged_until = smt_seconds();
  if (status == LUA_OK) return;
  owner->unseen_instructions = 0;
  if (!is_refused_yield(L)) lua_error(L);
  lua_pop(L, 1);
}
