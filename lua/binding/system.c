/* What the Lua half needs from C: settings, messages, the terminal and facts about the build. */
#include <stdio.h>
#include <unistd.h>

#include "binding.h"

static bool setting_is(lua_State *L, const char *key, const char *value) {
  bool equal = smt_push_setting(L, key) == LUA_TSTRING && strcmp(lua_tostring(L, -1), value) == 0;
  lua_pop(L, 1);
  return equal;
}

/* A positive setting, within the host's limit; 0 stands for none on either side. */
static double capped_setting(lua_State *L, const char *key, double limit) {
  smt_push_setting(L, key);
  double value = fmax(0, fmin(lua_tonumber(L, -1), 0x1p62));
  lua_pop(L, 1);
  return limit > 0 && (value == 0 || value > limit) ? limit : value;
}

void smt_apply_settings(state *owner, lua_State *L) {
  smt_settings *settings = smt_context_settings(owner->context);
  double memory = capped_setting(L, "max_memory", (double)owner->limits.max_memory);
  settings->max_memory = memory > 0 ? (size_t)memory : owner->machine_memory;
  settings->threads = (int)fmin(capped_setting(L, "threads", 0), 1 << 20);
  int cap = owner->limits.max_threads;
  if (cap > 0 && smt_thread_count(owner->context) > cap) settings->threads = cap;
  settings->keep_spectrum = smt_push_setting(L, "toeprem") == LUA_TNIL || lua_toboolean(L, -1);
  lua_pop(L, 1);
  settings->measure_plans = setting_is(L, "planner", "measure") && !owner->limits.forbid_measuring;
  settings->embedding = setting_is(L, "embedding", "pow2")    ? SMT_EMBED_POW2
                        : setting_is(L, "embedding", "tight") ? SMT_EMBED_TIGHT
                                                              : SMT_EMBED_AUTO;
}

static int apply_settings(call *c) {
  smt_apply_settings(c->owner, c->L);
  return 0;
}

static int facts(call *c) {
  lua_State *L = c->L;
  int lapack[3];
  smt_lapack_version(lapack);
  lua_newtable(L);
  lua_pushfstring(L, "%d.%d.%d", lapack[0], lapack[1], lapack[2]);
  lua_setfield(L, -2, "lapack");
  smt_set_text(L, "version", smt_version());
  smt_set_text(L, "lua", LUA_RELEASE);
  smt_set_text(L, "fftw", smt_fftw_version());
  smt_set_text(L, "simd", smt_simd_level());
  smt_set_integer(L, "threads", smt_thread_count(c->context));
  smt_set_integer(L, "max_memory", (lua_Integer)smt_context_settings(c->context)->max_memory);
  size_t cap = c->owner->limits.max_memory;
  smt_set_integer(L, "default_memory", (lua_Integer)(cap > 0 ? cap : c->owner->machine_memory));
  smt_set_integer(L, "memory_cap", (lua_Integer)c->owner->limits.max_memory);
  smt_set_integer(L, "thread_cap", c->owner->limits.max_threads);
  lua_pushboolean(L, !c->owner->limits.forbid_measuring);
  lua_setfield(L, -2, "measuring");
  lua_pushboolean(L, !c->owner->limits.forbid_files);
  lua_setfield(L, -2, "files");
  return 1;
}

static int memory(call *c) { return smt_push_count(c->L, (double)smt_memory_used(c->context)); }

static int clock_seconds(call *c) {
  lua_pushnumber(c->L, smt_seconds());
  return 1;
}

static int method_table(call *c) {
  const char *kind = smt_string_argument(c, 1, "the type", NULL);
  smt_push_shared(c->L, METHODS);
  if (lua_getfield(c->L, -1, kind) == LUA_TNIL) smt_raise(c, "there is no type \"%.40s\"", kind);
  return 1;
}

/* operand(value, caller, role, dense) */
static int operand(call *c) {
  c->label = smt_string_argument(c, 2, "the caller", NULL);
  const char *role = smt_string_argument(c, 3, "the role", NULL);
  const object *given = smt_test(c->owner, c->L, 1, MATRIX);
  if (given && given->matrix && strcmp(c->label, "smt.write") == 0)
    smt_name_cheaper_way(c, given->matrix, "smt.save keeps a matrix by its defining numbers");
  if (lua_toboolean(c->L, 4)) return smt_push_matrix(c, smt_dense_operand(c, 1, role));
  smt_matrix *a = smt_operand(c, 1, role);
  if (!smt_test(c->owner, c->L, 1, MATRIX)) return smt_push_matrix(c, a);
  lua_settop(c->L, 1);
  return 1;
}

/* A copy of a table that prints its fields. */
static int as_result(call *c) {
  if (!lua_istable(c->L, 1)) smt_wrong_type(c, 1, "the result", "a table");
  smt_push_result_table(c->L);
  for (lua_pushnil(c->L); lua_next(c->L, 1); lua_rawset(c->L, -4)) {
    lua_pushvalue(c->L, -2);
    lua_insert(c->L, -2);
  }
  return 1;
}

static int field_names(call *c) {
  smt_matrix *a = smt_self(c);
  int count = 0;
  for (; smt_field_at(a, count); count++) lua_pushstring(c->L, smt_field_at(a, count));
  return count;
}

static int embedding_length(call *c) {
  smt_matrix *a = smt_self(c);
  lua_pushinteger(c->L, smt_embedding_size(a));
  return 1;
}

enum { FAIL, WARN };

static int complain(call *c) {
  c->label = smt_string_argument(c, 1, "the caller", NULL);
  const char *message = smt_string_argument(c, 2, "the message", NULL);
  if (c->spec->variant == FAIL) smt_raise(c, "%s", message);
  smt_warn_script(c, message);
  return 0;
}

/* Hosts and tests often replace `print`, and expect all output to go through it. */
int smt_print_top(call *c) {
  const char *text = smt_string_argument(c, -1, "the text", NULL);
  lua_pushglobaltable(c->L);
  lua_pushliteral(c->L, "print");
  if (lua_rawget(c->L, -2) == LUA_TNIL) return puts(text), 0;
  lua_pushvalue(c->L, -3);
  lua_call(c->L, 1, 0);
  return 0;
}

/* False if the user has had enough. Without a terminal there is nobody to ask. */
static int pause_for_user(call *c) {
  bool go_on = true;
  if (isatty(STDIN_FILENO) && isatty(STDOUT_FILENO) && !c->owner->limits.forbid_files) {
    fputs("-- Enter to go on, q to stop -- ", stdout);
    fflush(stdout);
    int key = getchar();
    go_on = key != 'q' && key != EOF;
    while (key != '\n' && key != EOF) key = getchar();
  }
  lua_pushboolean(c->L, go_on);
  return 1;
}

const function_spec smt_utility_functions[] = {
    {"clock", clock_seconds, 0, 0, NULL},
    {"memory", memory, 0, 0, NULL},
    {"methods", method_table, 0, 1, NULL},
    {0},
};

const function_spec smt_system_functions[] = {
    {"apply_settings", apply_settings, 0, ANY, "smt.config"},
    {"facts", facts, 0, ANY, NULL},
    {"operand", operand, 0, ANY, NULL},
    {"as_result", as_result, 0, ANY, NULL},
    {"field_names", field_names, 0, ANY, NULL},
    {"embedding_length", embedding_length, 0, ANY, NULL},
    {"preconditioner", smt_build_preconditioner, 0, ANY, "smt.precond"},
    {"fail", complain, FAIL, ANY, NULL},
    {"warn", complain, WARN, ANY, NULL},
    {"print", smt_print_top, 0, ANY, NULL},
    {"pause", pause_for_user, 0, ANY, NULL},
    {0},
};
