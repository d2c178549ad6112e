/* Arguments beyond the usual ones. Lua passes on all the results of a last argument, so in
 * smt.fft(A:eig { vectors = true }) the eigenvectors land where Matlab has a length. A function
 * with several results therefore marks its first, and the others can be told from real arguments.
 */
#include "binding.h"

static companions companions_after(lua_State *L, int index) {
  return (companions){lua_gettop(L) - index, lua_tonumber(L, index + 1),
                      lua_topointer(L, index + 1)};
}

void smt_mark_companions(const call *c, int index) {
  index = lua_absindex(c->L, index);
  object *self = smt_test(c->owner, c->L, index, MATRIX);
  if (self) self->extras = companions_after(c->L, index);
}

void smt_drop_companions(const call *c, int index) {
  const object *self = lua_gettop(c->L) > index ? smt_test(c->owner, c->L, index, MATRIX) : NULL;
  if (!self) return;
  companions found = companions_after(c->L, index);
  if (found.count == self->extras.count && found.number == self->extras.number &&
      found.address == self->extras.address)
    lua_settop(c->L, index);
}

void smt_warn_of_extras(call *c, int last, const char *meaning) {
  smt_drop_companions(c, last);
  for (int index = last + 1; index <= lua_gettop(c->L); index++) {
    if (smt_is_placeholder(c, index)) continue;
    smt_warn_script(c, lua_pushfstring(c->L,
                                       "an extra argument is ignored; Matlab's %s is not supported",
                                       meaning));
    lua_pop(c->L, 1);
    return;
  }
}

enum { MARK, DROP };

/* Both return their arguments, or what is left of them. */
static int pass_through(call *c) {
  if (lua_gettop(c->L) > 1)
    (c->spec->variant == MARK ? smt_mark_companions : smt_drop_companions)(c, 1);
  return lua_gettop(c->L);
}

const function_spec smt_companion_functions[] = {
    {"with_companions", pass_through, MARK, NULL},
    {"without_companions", pass_through, DROP, NULL},
    {0},
};
