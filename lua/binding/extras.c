/* Arguments beyond the usual ones. Every function says how many it takes, and warns of more.
 *
 * But Lua passes on all the results of a last argument, so in smt.fft(A:eig { vectors = true }) the
 * eigenvectors land where Matlab has a length. To tell such companions from real arguments, a
 * matrix remembers the results that came after it, and the state remembers the last call that had
 * several. */
#include "binding.h"

/* The values above `index`. */
static companions companions_after(lua_State *L, int index) {
  companions found = {lua_gettop(L) - index, 0};
  while (++index <= lua_gettop(L)) {
    lua_Number number =
        lua_type(L, index) == LUA_TNUMBER ? lua_tonumber(L, index) : lua_toboolean(L, index);
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof number);
    found.digest = (found.digest ^ bits ^ (uintptr_t)lua_topointer(L, index)) * 0x9e3779b97f4a7c15U;
    found.digest ^= found.digest >> 32;
  }
  return found;
}

static bool are_on_top(lua_State *L, companions known) {
  return known.count > 0 && known.count <= lua_gettop(L) &&
         companions_after(L, lua_gettop(L) - known.count).digest == known.digest;
}

static bool has_companions(const call *c, int index) {
  const object *self = smt_test(c->owner, c->L, index, MATRIX);
  return self && index + self->extras.count == lua_gettop(c->L) && are_on_top(c->L, self->extras);
}

void smt_note_results(state *owner, lua_State *L, int count) {
  if (count > 1) owner->last_results = companions_after(L, lua_gettop(L) - count);
}

void smt_mark_companions(const call *c, int index) {
  index = lua_absindex(c->L, index);
  object *self = smt_test(c->owner, c->L, index, MATRIX);
  if (self) self->extras = companions_after(c->L, index);
}

void smt_drop_companions(const call *c, int index) {
  if (lua_gettop(c->L) > index && has_companions(c, index)) lua_settop(c->L, index);
}

void smt_warn_of_extras(call *c, int last) {
  int top = lua_gettop(c->L), extra = last + 1;
  while (extra <= top && smt_is_placeholder(c, extra)) extra++;
  if (extra > top || c->warned_of_extras) return;
  if (top - c->owner->last_results.count < last && are_on_top(c->L, c->owner->last_results)) return;
  for (int index = 1; index <= last; index++)
    if (has_companions(c, index)) return;
  c->warned_of_extras = true;
  smt_warn_script(c, "an extra argument is ignored; smt.help lists those that it takes");
}

/* For the functions written in Lua: (caller, how many it takes, its arguments...) */
static int warn_for_lua(call *c) {
  c->label = smt_string_argument(c, 1, "the caller", NULL);
  smt_warn_of_extras(c,
                     2 + (int)fmax(0, fmin(100, (double)smt_integer_argument(c, 2, "the count"))));
  return 0;
}

enum { MARK, DROP };

/* Both return their arguments, or what is left of them. */
static int pass_through(call *c) {
  if (c->spec->variant == MARK) smt_note_results(c->owner, c->L, lua_gettop(c->L));
  if (lua_gettop(c->L) > 1)
    (c->spec->variant == MARK ? smt_mark_companions : smt_drop_companions)(c, 1);
  return lua_gettop(c->L);
}

const function_spec smt_companion_functions[] = {
    {"with_companions", pass_through, MARK, ANY, NULL},
    {"without_companions", pass_through, DROP, ANY, NULL},
    {"warn_of_extras", warn_for_lua, 0, ANY, NULL},
    {0},
};

int smt_push_added_options(call *c, int index, const char *const *names) {
  if (!lua_isnoneornil(c->L, index) && !lua_istable(c->L, index)) {
    smt_warn_of_extras(c, index - 1);
    lua_pushnil(c->L), lua_replace(c->L, index);
  }
  return smt_push_options(c, index, names);
}
