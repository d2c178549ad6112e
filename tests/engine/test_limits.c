/* The host's limits, against scripts that try to get around them. */
#include "script.h"

static lua_State *limited_state(smt_lua_options_ex limits) {
  lua_State *L = full_state();
  limits.size = sizeof limits;
  smt_lua_setup_ex(L, &limits);
  CHECK(runs(L, "smt = require 'smt'"));
  return L;
}

/* Every function gets the lent matrix in each place, and every callback returns it. */
static const char collect_results[] =
    "smt.config{warnings = false, intsolve = false, tsolve = function() return M end}\n"
    "kept = {} local function lent() return M end local T, real_print = smt.toeplitz{2, 1}, print\n"
    "local function keep(_, ...)\n"
    "  for _, value in pairs{...} do\n"
    "    if type(value) == 'table' and value ~= M then keep(true, select(2, next(value))) end\n"
    "    if getmetatable(value) == 'smt.matrix' and not rawequal(value, M) then kept[#kept + 1] = "
    "value end\n"
    "  end\n"
    "end\n"
    "smt.preconditioners.lent = lent print = function() end\n"
    "for _, group in ipairs{smt, smt.compat, smt.methods('dense'), {function(a, b) return a / b "
    "end,\n"
    "    function(a, b) return a ^ b end, function(a, b) return a * b end, function(a, ...) return "
    "a(...) end}} do\n"
    "  for name, f in pairs(group) do\n"
    "    local skipped = name == 'tutorial' or name == 'set'\n"
    "    for _, list in ipairs(skipped and {} or {{M}, {M, 1}, {1, M}, {M, M}, {T, M}, {M, T}, {M, "
    "':', ':'}, {M, 2, 2},\n"
    "        {M, 0}, {'lent', T}, {smt.operator{rows = 2, mul = lent}, {1, 0}}}) do\n"
    "      keep(pcall(f, table.unpack(list)))\n"
    "    end\n"
    "  end\n"
    "end\n"
    "print = real_print assert(#kept > 200)";

static void no_result_shares_a_lent_buffer(void) {
  for (int cols = 1; cols <= 2; cols++) {
    lua_State *L = limited_state((smt_lua_options_ex){.forbid_files = true});
    double buffer[] = {2, 1, 1, 3}, before[4];
    smt_lua_lend(L, SMT_DOUBLE, 2, cols, buffer);
    lua_setglobal(L, "M");
    CHECK(runs(L, collect_results));
    lua_getglobal(L, "M");
    smt_lua_push(L, smt_lua_check(L, -1));
    lua_setglobal(L, "pushed_again");
    CHECK(smt_lua_revoke(L, buffer));
    memcpy(before, buffer, sizeof buffer);
    CHECK(runs(L, "for _, A in ipairs(kept) do\n"
                  "  if A.type == 'dense' and #A > 0 and A:size(2) > 0 then A:set(1, 1, 99) end\n"
                  "end"));
    CHECK(memcmp(before, buffer, sizeof buffer) == 0);
    CHECK(fails_with(L, "pushed_again:set(1, 1, 99)", "closed"));
    lua_close(L);
  }
}

static const char long_solve[] =
    "smt.gallery('tprandn', 6000):solve(smt.ones(6000), {method = 'pivoted'})";

static bool count_down(void *left) { return --*(int *)left > 0; }

static void the_host_can_cancel_whatever_the_progress_setting(void) {
  int left = 1000;
  lua_State *L =
      limited_state((smt_lua_options_ex){.keep_going = count_down, .keep_going_user = &left});
  CHECK(runs(L, "T, b = smt.gallery('tprandn', 9000), smt.ones(9000) smt.config{progress = type}"));
  left = 5;
  CHECK(fails_with(L, "T:solve(b, {method = 'pivoted'})", "cancelled by the host") && left == 0);
  CHECK(fails_with(L, "return b + 1", "cancelled by the host"));
  left = 1 << 30;
  CHECK(runs(L, long_solve));
  lua_close(L);
}

static void stop_script(lua_State *L, lua_Debug *frame) {
  CHECK(frame->event == LUA_HOOKCOUNT && lua_getinfo(L, "Sl", frame));
  luaL_error(L, "out of instructions");
}

static void a_count_hook_sees_the_work(void) {
  lua_State *L = limited_state((smt_lua_options_ex){0});
  CHECK(runs(L, "x = smt.rand(1 << 20) smt.config{progress = type}"));
  lua_sethook(L, stop_script, LUA_MASKCOUNT, 100000);
  CHECK(fails_with(L, long_solve, "out of instructions"));
  CHECK(fails_with(L, "for _ = 1, 100 do local _ = x:power(0.3) end", "out of instructions"));
  lua_close(L);
}

static int hook_calls;
static void yield_to_host(lua_State *L, lua_Debug *frame) {
  (void)frame, hook_calls++, lua_yield(L, 0);
}

static void a_hook_that_yields_lets_a_solve_finish(void) {
  lua_State *L = limited_state((smt_lua_options_ex){0});
  CHECK(runs(L, "T, b = smt.gallery('tprandn', 6000), smt.ones(6000)"));
  lua_State *task = lua_newthread(L);
  luaL_loadstring(
      task,
      "local x = T:solve(b, {method = 'pivoted'}) for _ = 1, 300 do end return (T * x - b):norm()");
  lua_sethook(task, yield_to_host, LUA_MASKCOUNT, 100);
  int status, results, yields = 0;
  while ((status = lua_resume(task, L, 0, &results)) == LUA_YIELD) yields++;
  CHECK(status == LUA_OK && lua_tonumber(task, -1) < 1e-6 && yields > 0 && hook_calls > yields);
  lua_close(L);
}

/* The tests' search path holds smt.so, and this program has a copy of its own. */
static void require_gives_no_second_copy(void) {
  lua_State *L = limited_state((smt_lua_options_ex){.max_memory = 1 << 20});
  CHECK(fails_with(L, "smt.zeros(10 ^ 6)", "max_memory"));
  CHECK(runs(L, "for _, list in ipairs{package.loaded, package.preload} do\n"
                "  for name in pairs(list) do if name:find('^smt') then list[name] = nil end end\n"
                "end again, core = require 'smt', require 'smt.core'"));
  CHECK(fails_with(L, "again.zeros(10 ^ 6)", "max_memory"));
  CHECK(fails_with(L, "core.public.zeros(10 ^ 6)", "max_memory"));
  lua_close(L);
}

static void the_ban_on_files_holds_in_c(void) {
  lua_State *L = limited_state((smt_lua_options_ex){.forbid_files = true});
  CHECK(runs(L,
             "package.path = 'tests/support/?.lua' package.preload.bait = type\n"
             "package.preload['smt.gallery.own'] = function() return {build = smt.ones} end\n"
             "assert(#smt.gallery('own', 3) == 3)\n"
             "string.sub = function(_, _, last) return last and 'smt.gallery.' or 'harmonic' end"));
  CHECK(fails_with(L, "smt.gallery('harmonic', 2)", "unknown matrix"));
  CHECK(fails_with(L, "require('smt.core').require_module('smt.gallery.harmonic')", "forbids"));
  lua_close(L);
}

static void removed_string_functions_stay_removed(void) {
  lua_State *L = luaL_newstate();
  luaL_requiref(L, "_G", luaopen_base, true);
  lua_pushcfunction(L, luaopen_string);
  lua_call(L, 0, 1);
  lua_setglobal(L, "string");
  CHECK(runs(L, "for name in pairs(string) do string[name] = nil end"));
  luaL_requiref(L, "smt", luaopen_smt, true);
  CHECK(runs(L, "assert(smt.check() and #tostring(smt.gallery('tkms', 3)) > 20 and "
                "#tostring(smt.config()) > 20)\n"
                "assert(('').rep == nil and ('').format == nil and next(string) == nil)"));
  lua_close(L);
}

int main(void) {
  TEST(no_result_shares_a_lent_buffer);
  TEST(the_host_can_cancel_whatever_the_progress_setting);
  TEST(a_count_hook_sees_the_work);
  TEST(a_hook_that_yields_lets_a_solve_finish);
  TEST(require_gives_no_second_copy);
  TEST(the_ban_on_files_holds_in_c);
  TEST(removed_string_functions_stay_removed);
  return finish_tests();
}
