/* What smt_lua.h promises a host. */
#include "script.h"

static void loads_into_a_bare_state_without_globals(void) {
  lua_State *L = luaL_newstate();
  luaL_requiref(L, "smt", luaopen_smt, false);
  lua_pushglobaltable(L);
  lua_pushnil(L);
  CHECK(lua_next(L, -2) == 0);
  luaL_loadstring(L,
                  "local smt = ... smt.config{threads = 1}\n"
                  "return smt.check() and #smt.gallery() == 19 and smt.compat.smcirc{1, 2} .. ''");
  lua_pushvalue(L, 1);
  CHECK(lua_pcall(L, 1, 1, 0) == LUA_OK && strstr(lua_tostring(L, -1), "2 x 2 circulant"));
  lua_close(L);
}

static void keeps_scripts_within_its_limits(void) {
  lua_State *L =
      sandbox(&(smt_lua_options){.max_memory = 1 << 20, .max_threads = 1, .forbid_files = true});
  CHECK(fails_with(L, "smt.zeros(10 ^ 6)", "max_memory"));
  CHECK(fails_with(L, "smt.config{max_memory = 1 << 30}", "host's limit"));
  CHECK(fails_with(L, "smt.config{threads = 2}", "host's limit"));
  CHECK(runs(L, "smt.config(smt.config{threads = 0, max_memory = 1000})"));
  const char *file_uses[] = {"smt.read('LICENSE')", "smt.write('build/forbidden.csv', {1})",
                             "smt.config('LICENSE')", "smt.config{wisdom = 'build/forbidden'}"};
  for (int k = 0; k < 4; k++) CHECK(fails_with(L, file_uses[k], "forbids file access"));
  const char *newer_uses[] = {"smt.fileinfo('LICENSE')", "smt.read('tests/samples/grey.png')",
                              "smt.write('build/forbidden.wav', {0}, {rate = 8000})",
                              "smt.plot.lines{{{1, 2}}}",
                              "smt.plot.image({1}, {file = 'build/forbidden.png'})"};
  for (int k = 0; k < 5; k++) CHECK(fails_with(L, newer_uses[k], "forbids file access"));
  CHECK(fails_with(L, "smt.save('build/forbidden.mat', {x = 1})", "forbids file access"));
  CHECK(fails_with(L, "smt.load('tests/samples/numpy.npz')", "forbids file access"));
  luaL_requiref(L, "smt.core", luaopen_smt_core, false);
  lua_setglobal(L, "core");
  luaL_requiref(L, "io", luaopen_io, true);
  const char *indirect_uses[] = {"smt.read(io.stdin)", "smt.write(io.stdout, {1})",
                                 "core.encode_mat{}", "core.read_mat('')", "core.unpack('')"};
  for (int k = 0; k < 5; k++) CHECK(fails_with(L, indirect_uses[k], "forbids file access"));
  CHECK(runs(L,
             "core.settings.max_memory, core.settings.threads = 1 << 40, 9 core.apply_settings()"));
  CHECK(fails_with(L, "core.read_file('', 'LICENSE')", "forbids"));
  CHECK(fails_with(L, "core.open('', 'LICENSE')", "forbids"));
  CHECK(fails_with(L, "core.draw{terminal = 'text', curves = {}}", "forbids"));
  CHECK(smt_context_settings(smt_lua_context(L))->max_memory == 1 << 20);
  CHECK(smt_thread_count(smt_lua_context(L)) == 1);
  lua_close(L);
}

static void keeps_settings_apart(void) {
  lua_State *first = sandbox(NULL), *second = sandbox(NULL);
  CHECK(runs(first, "smt.config{toeprem = false} smt.methods('dense').sum = nil"));
  CHECK(runs(second, "assert(smt.config().toeprem and smt.ones(2):sum() == 2)"));
  lua_close(first), lua_close(second);
}

static int push_foreign(lua_State *L) {
  smt_lua_push(L, lua_touserdata(L, 1));
  return 1;
}

static int count_rows(lua_State *L) {
  lua_pushinteger(L, smt_rows(smt_lua_check(L, 1)));
  return 1;
}

static void pushes_and_checks_matrices(void) {
  lua_State *L = sandbox(NULL), *other = sandbox(NULL);
  smt_matrix *column = NULL;
  smt_dense(smt_lua_context(L), SMT_SINGLE, 2, 1, (float[]){3, 4}, &column);
  smt_lua_push(L, column);
  CHECK(smt_lua_test(L, -1) == column);
  lua_setglobal(L, "x");
  lua_register(L, "rows", count_rows);
  CHECK(runs(L, "assert(x:norm() == 5 and rows(x) == 2 and rows{1, 2, 3} == 3)"));
  CHECK(fails_with(L, "rows('x')", "must be a matrix"));
  CHECK(fails_with(L, "do local y <close> = x end rows(x)", "closed"));
  lua_pushcfunction(other, push_foreign);
  lua_pushlightuserdata(other, column);
  CHECK(lua_pcall(other, 1, 1, 0) != LUA_OK && strstr(lua_tostring(other, -1), "another context"));
  lua_close(L), lua_close(other);
  CHECK(((float *)smt_data(column))[1] == 4);
  smt_matrix_release(column);
}

static int revoke_upvalue(lua_State *L) {
  lua_pushboolean(L, smt_lua_revoke(L, lua_touserdata(L, lua_upvalueindex(1))));
  return 1;
}

static void lends_a_buffer_and_takes_it_back(void) {
  lua_State *L = sandbox(NULL);
  double *buffer = calloc(4, sizeof *buffer);
  buffer[0] = 1, buffer[3] = 2;
  smt_lua_lend(L, SMT_DOUBLE, 2, 2, buffer);
  lua_setglobal(L, "M");
  CHECK(runs(
      L, "row, kept = M[1], {M:copy(), M:double(), M:full(), M ^ 1, M:reshape(2, 2), M:sparse()}\n"
         "M[2][2] = 7"));
  CHECK(buffer[3] == 7);
  CHECK(fails_with(L, "M[1][1] = smt.i", "cannot hold a complex"));
  lua_pushlightuserdata(L, buffer);
  lua_pushcclosure(L, revoke_upvalue, 1);
  lua_setglobal(L, "revoke");
  CHECK(runs(
      L, "smt.pcg(M, {1, 1}, {monitor = function() assert(not revoke()) end}) assert(revoke())"));
  free(buffer);
  CHECK(fails_with(L, "return M * 2", "closed") && fails_with(L, "return row[1]", "closed"));
  CHECK(runs(L, "for _, copy in ipairs(kept) do assert(copy[2][2] == 2) end"));
  lua_close(L);
}

static void frees_what_finalizers_make_at_closing(void) {
  ledger books = {0};
  smt_allocator allocator = ledger_allocator(&books);
  lua_State *L = luaL_newstate();
  luaL_openlibs(L);
  CHECK(runs(
      L,
      "early = setmetatable({}, {__gc = function() pcall(smt.ones, 9) pcall(tostring, x) end})"));
  smt_lua_setup(L, &(smt_lua_options){.allocator = &allocator});
  luaL_requiref(L, "smt", luaopen_smt, true);
  CHECK(runs(
      L, "x = smt.ones(9) late = setmetatable({}, {__gc = function() y = smt.ones(900) + 1 end})"));
  lua_close(L);
  CHECK(books.requests > 0 && books.bytes == 0);
}

static void stop_script(lua_State *L, lua_Debug *frame) {
  (void)frame;
  luaL_error(L, "out of time");
}

static void lets_an_instruction_limit_stop_a_solve(void) {
  lua_State *L = sandbox(NULL);
  CHECK(runs(L, "T, b = smt.gallery('tprandn', 20000), smt.ones(20000)"));
  lua_sethook(L, stop_script, LUA_MASKCOUNT, 30);
  CHECK(fails_with(L, "T:solve(b, {method = 'pivoted'})", "out of time"));
  lua_close(L);
}

int main(void) {
  TEST(loads_into_a_bare_state_without_globals);
  TEST(keeps_scripts_within_its_limits);
  TEST(keeps_settings_apart);
  TEST(pushes_and_checks_matrices);
  TEST(lends_a_buffer_and_takes_it_back);
  TEST(frees_what_finalizers_make_at_closing);
  TEST(lets_an_instruction_limit_stop_a_solve);
  return finish_tests();
}
