/* The protected frame around every function, and the way out of it for errors and warnings. */
#include <stdarg.h>
#include <stdio.h>

#include "binding.h"

enum { MESSAGE_SIZE = 1024, LEAST_STACK = 100 << 10, SMALL_ORDER = 1024 };

typedef struct resource {
  struct resource *next;
  void (*release)(void *);
  size_t size;
  lua_Number block[]; /* aligned as a userdata is */
} resource;

void *smt_new_resource(call *c, size_t size, void (*release)(void *)) {
  void *user;
  lua_Alloc allocate = lua_getallocf(c->L, &user);
  resource *self = allocate(user, NULL, 0, sizeof *self + size);
  if (!self) smt_raise(c, "not enough memory");
  *self = (resource){c->resources, release, sizeof *self + size};
  c->resources = self;
  return memset(self->block, 0, size);
}

static void release_resources(call *c) {
  for (resource *self; (self = c->resources);) {
    void *user;
    lua_Alloc allocate = lua_getallocf(c->L, &user);
    c->resources = self->next;
    self->release(self->block);
    allocate(user, self, self->size, 0);
  }
}

static int run_body(lua_State *L) {
  call *c = lua_touserdata(L, -1);
  lua_pop(L, 1);
  luaL_checkstack(L, 2 * LUA_MINSTACK, "smt");
  if (!c->context) smt_raise(c, "the Lua state is closing");
  if (!c->is_scripts) return c->spec->run(c);
  size_t room = c->outer ? smt_stack_room() : 0;
  if (room > 0 && room < LEAST_STACK) smt_raise(c, "C stack overflow: callbacks nest too deeply");
  if (c->spec->takes != ANY && lua_gettop(L) > c->spec->takes)
    smt_warn_of_extras(c, c->spec->takes);
  smt_begin_work(c);
  int count = c->spec->run(c);
  if (c->spec->takes != ANY) smt_note_results(c->owner, L, count);
  if (c->owner->charged_until > 0) smt_account_work(c);
  return count;
}

static int protect(call *c, int count) {
  lua_State *L = c->L;
  smt_matrix *held[MOST_HELD];
  c->held = held, c->context = c->owner->context;
  c->outer = c->owner->innermost;
  c->owner->innermost = c;
  lua_pushcfunction(L, run_body);
  lua_insert(L, -count - 1);
  lua_pushlightuserdata(L, c);
  int status = lua_pcall(L, count + 1, LUA_MULTRET, 0);
  c->owner->innermost = c->outer;
  smt_let_go(c, 0);
  c->held = NULL;
  release_resources(c);
  smt_erase_bar(c);
  return status;
}

static int finish(call *c, int count) {
  int base = lua_gettop(c->L) - count;
  return protect(c, count) == LUA_OK ? lua_gettop(c->L) - base : lua_error(c->L);
}

static int enter(lua_State *L) {
  call c = {.L = L,
            .owner = lua_touserdata(L, lua_upvalueindex(1)),
            .spec = lua_touserdata(L, lua_upvalueindex(2)),
            .label = lua_tostring(L, lua_upvalueindex(3)),
            .is_scripts = true};
  /* In A:solve(B:solve(b)) the inner info comes along by accident. */
  if (lua_gettop(L) > 1 && smt_test(c.owner, L, -1, INFO)) lua_pop(L, 1);
  return finish(&c, lua_gettop(L));
}

static bool is_small_product(smt_matrix *a, smt_matrix *x) {
  return a && x && smt_data(x) && smt_cols(x) == 1 && smt_rows(x) > 1 &&
         smt_rows(x) <= SMALL_ORDER && smt_rows(a) <= SMALL_ORDER && smt_cols(a) == smt_rows(x) &&
         !smt_holds_operator(a);
}

/* The frame would cost a small product a quarter of its time, and it needs none: nothing calls
 * back, and the result has an owner before anything can raise. A failure is left to the frame, to
 * meet again. */
static int enter_product(lua_State *L) {
  state *owner = lua_touserdata(L, lua_upvalueindex(1));
  const object *a = smt_test(owner, L, 1, MATRIX), *x = smt_test(owner, L, 2, MATRIX);
  if (!a || !x || !is_small_product(a->matrix, x->matrix) || owner->innermost ||
      owner->limits.keep_going || lua_gethookmask(L))
    return enter(L);
  call c = {.L = L, .owner = owner, .context = owner->context};
  smt_pace_collector(&c);
  object *result = smt_new_object(&c, 0); /* finalizers may have closed the operands by now */
  smt_matrix *product;
  if (!a->matrix || !x->matrix || smt_multiply(a->matrix, x->matrix, &product) != SMT_OK)
    return lua_pop(L, 1), enter(L);
  smt_attach(result, product);
  smt_matrix_release(product);
  c.label = lua_tostring(L, lua_upvalueindex(3));
  return smt_settle(&c, SMT_OK, false), 1;
}

int smt_invoke(lua_State *L, const function_spec *spec, int count, void *data) {
  luaL_checkstack(L, LUA_MINSTACK, "smt");
  call c = {
      .L = L, .owner = smt_open_state(L, NULL), .spec = spec, .label = spec->label, .data = data};
  return finish(&c, count);
}

void smt_register(lua_State *L, const char *prefix, const function_spec *specs) {
  for (; specs->name; specs++) {
    smt_push_shared(L, STATE);
    lua_pushlightuserdata(L, (void *)specs);
    lua_pushfstring(L, "%s%s", specs->label ? "" : prefix,
                    specs->label ? specs->label : specs->name);
    lua_pushcclosure(L, strcmp(specs->name, "__mul") == 0 ? enter_product : enter, 3);
    lua_setfield(L, -2, specs->name);
  }
}

bool smt_call_back(call *c, int (*run)(call *c), int count, void *data) {
  int base = lua_gettop(c->L) - count;
  function_spec spec = {.run = run};
  call inner = {.L = c->L, .owner = c->owner, .spec = &spec, .label = c->label, .data = data};
  if (!c->callback_failed && protect(&inner, count) != LUA_OK) {
    if (lua_isnil(c->L, -1)) lua_pushboolean(c->L, false); /* storing nil would free the slot */
    smt_set_shared(c->L, CALLBACK_ERROR);
    c->callback_failed = true;
  }
  lua_settop(c->L, base);
  return !c->callback_failed;
}

/* The first Lua function on the stack that is not one of smt's own. */
static void push_position(lua_State *L) {
  lua_Debug frame;
  int level = 1;
  for (; lua_getstack(L, level, &frame) && lua_getinfo(L, "Sl", &frame); level++)
    if (frame.currentline > 0 && !smt_is_own_chunk(frame.source)) break;
  luaL_where(L, level);
}

void smt_raise(const call *c, const char *format, ...) {
  char message[MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  push_position(c->L);
  lua_pushfstring(c->L, "%s: %s", c->label, message);
  lua_concat(c->L, 2);
  lua_error(c->L);
  __builtin_unreachable();
}

smt_matrix **smt_hold(call *c) {
  if (c->held_count == MOST_HELD) smt_raise(c, "too many operands");
  c->held[c->held_count] = NULL;
  return &c->held[c->held_count++];
}

void smt_let_go(call *c, int count) {
  while (c->held_count > count) smt_matrix_release(c->held[--c->held_count]);
}

bool smt_is_held(const call *waiting, const smt_matrix *matrix) {
  for (; waiting; waiting = waiting->outer)
    for (int k = 0; k < waiting->held_count; k++)
      if (waiting->held[k] == matrix) return true;
  return false;
}

void smt_name_cheaper_way(call *c, const smt_matrix *a, const char *way) {
  double bytes = 16 * (double)smt_rows(a) * (double)smt_cols(a);
  if (!smt_has_kind(a, "dense") &&
      bytes > fmin(1e7, (double)smt_context_settings(c->context)->max_memory / 8))
    c->cheaper_way = way;
}

void smt_warn_script(call *c, const char *message) {
  lua_State *L = c->L;
  int top = lua_gettop(L);
  char copy[MESSAGE_SIZE]; /* a finalizer may make the engine overwrite its own */
  snprintf(copy, sizeof copy, "%s: %s", c->label, message);
  int type = smt_push_setting(L, "warnings");
  if (type == LUA_TFUNCTION) {
    lua_pushstring(L, copy);
    lua_call(L, 1, 0);
  } else if (type == LUA_TNIL || lua_toboolean(L, -1)) {
    smt_erase_bar(c);
    fprintf(stderr, "warning: %s\n", copy);
  }
  lua_settop(L, top);
}

static void save_wisdom(call *c) {
  c->owner->saved_plans = smt_measured_plans(c->context);
  bool wanted = smt_push_setting(c->L, "wisdom") == LUA_TSTRING && !c->owner->limits.forbid_files;
  if (wanted && smt_save_wisdom(c->context, lua_tostring(c->L, -1)) != SMT_OK)
    smt_warn_script(c, smt_message(c->context));
  lua_pop(c->L, 1);
}

bool smt_settle(call *c, smt_status status, bool may_retry) {
  c->in_engine = false;
  const char *warning = smt_take_warning(c->context);
  if (c->callback_failed) {
    smt_push_shared(c->L, CALLBACK_ERROR);
    lua_pushboolean(c->L, false);
    smt_set_shared(c->L, CALLBACK_ERROR);
    lua_error(c->L);
  }
  if (status != SMT_OK) {
    char message[MESSAGE_SIZE];
    snprintf(message, sizeof message, "%s", smt_message(c->context));
    size_t used = smt_memory_used(c->context);
    if (status == SMT_NO_MEMORY && may_retry) lua_gc(c->L, LUA_GCCOLLECT, 0);
    if (smt_memory_used(c->context) < used) return true;
    if (status == SMT_NO_MEMORY && c->cheaper_way) smt_raise(c, "%s; %s", message, c->cheaper_way);
    smt_raise(c, "%s", message);
  }
  if (warning) smt_warn_script(c, warning);
  if (smt_measured_plans(c->context) != c->owner->saved_plans) save_wisdom(c);
  return false;
}
