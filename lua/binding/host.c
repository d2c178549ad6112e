/* The functions of smt_lua.h that host programs call. */
#include "binding.h"

/* A limit that this library does not know must not pass unenforced. */
static smt_lua_options_ex known_options(lua_State *L, const smt_lua_options_ex *given) {
  enum { LONGEST_STRUCT = 4096 };
  smt_lua_options_ex options = {0};
  if (given->size < sizeof given->size || given->size > LONGEST_STRUCT)
    luaL_error(L, "smt_lua_setup: `size` must be the struct's sizeof");
  for (size_t k = sizeof options; k < given->size; k++)
    if (((const char *)given)[k] != 0)
      luaL_error(L, "smt_lua_setup: an option is set that smt %s does not know", smt_version());
  memcpy(&options, given, given->size < sizeof options ? given->size : sizeof options);
  return options;
}

void smt_lua_setup_ex(lua_State *L, const smt_lua_options_ex *options) {
  smt_lua_options_ex limits = known_options(L, options);
  if (limits.allocator && smt_find_state(L))
    luaL_error(L, "smt_lua_setup: the allocator must be set before smt is first used");
  if (limits.max_threads < 0) luaL_error(L, "smt_lua_setup: max_threads is negative");
  state *owner = smt_open_state(L, limits.allocator);
  owner->limits = limits;
  smt_apply_settings(owner, L);
  smt_claim_modules(L);
}

void smt_lua_setup(lua_State *L, const smt_lua_options *options) {
  smt_lua_options_ex sized = {.size = sizeof sized,
                              .max_memory = options->max_memory,
                              .max_threads = options->max_threads,
                              .forbid_files = options->forbid_files,
                              .allocator = options->allocator};
  smt_lua_setup_ex(L, &sized);
}

smt_context *smt_lua_context(lua_State *L) { return smt_open_state(L, NULL)->context; }

static int push(call *c) {
  if (smt_context_of(c->data) != c->context) smt_raise(c, "the matrix belongs to another context");
  return (smt_is_borrowed(c->data) ? smt_push_same : smt_push_matrix)(c, c->data);
}

void smt_lua_push(lua_State *L, smt_matrix *matrix) {
  smt_invoke(L, &(function_spec){.run = push, .label = "smt_lua_push"}, 0, matrix);
}

smt_matrix *smt_lua_test(lua_State *L, int index) {
  const state *owner = lua_checkstack(L, 2) ? smt_find_state(L) : NULL;
  const object *self = owner ? smt_test(owner, L, index, MATRIX) : NULL;
  return self && self->matrix && !smt_holds_operator(self->matrix) ? self->matrix : NULL;
}

static int convert(call *c) { return smt_push_matrix(c, smt_dense_operand(c, 1, "the value")); }

smt_matrix *smt_lua_check(lua_State *L, int index) {
  if (smt_lua_test(L, index)) return smt_lua_test(L, index);
  luaL_checkany(L, index);
  index = lua_absindex(L, index);
  luaL_checkstack(L, 1, "smt");
  lua_pushvalue(L, index);
  smt_invoke(L, &(function_spec){.run = convert, .label = "smt_lua_check"}, 1, NULL);
  lua_replace(L, index);
  return smt_lua_test(L, index);
}

typedef struct loan {
  smt_type type;
  smt_int rows, cols;
  void *data;
} loan;

static int lend(call *c) {
  const loan *terms = c->data;
  smt_matrix **matrix = smt_hold(c);
  RUN(c, smt_borrow(c->context, terms->type, terms->rows, terms->cols, terms->data, matrix));
  return smt_push_same(c, *matrix);
}

void smt_lua_lend(lua_State *L, smt_type type, smt_int rows, smt_int cols, void *data) {
  smt_invoke(L, &(function_spec){.run = lend, .label = "smt_lua_lend"}, 0,
             &(loan){type, rows, cols, data});
}

static bool is_in_use(const call *waiting, const void *data) {
  for (; waiting; waiting = waiting->outer)
    for (int k = 0; k < waiting->held_count; k++)
      if (waiting->held[k] && smt_data(waiting->held[k]) == data) return true;
  return false;
}

bool smt_lua_revoke(lua_State *L, const void *data) {
  state *owner = lua_checkstack(L, 1) ? smt_find_state(L) : NULL;
  if (!owner) return lua_checkstack(L, 1);
  for (object *each = owner->ring.next, *next; each != &owner->ring; each = next) {
    next = each->next;
    if (each->matrix && smt_is_borrowed(each->matrix) && smt_data(each->matrix) == data)
      smt_close_object(each);
  }
  return !is_in_use(owner->innermost, data);
}
