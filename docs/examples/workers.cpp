// A host that runs scripts on worker threads, each in a Lua state of its own and with a deadline.
//
//     c++ -std=c++14 -pthread workers.cpp $(pkg-config --cflags --libs smt-lua) -o workers &&
//     ./workers
#include <chrono>
#include <cstdio>
#include <future>
#include <lua.hpp>
#include <memory>
#include <smt_lua.h>
#include <string>
#include <vector>

namespace {

using Clock = std::chrono::steady_clock;

struct Job {
  const char *script;
  Clock::time_point deadline;
};

Job *&job_of(lua_State *L) { return *static_cast<Job **>(lua_getextraspace(L)); }
bool has_time(void *job) { return Clock::now() < static_cast<Job *>(job)->deadline; }

// smt asks has_time() itself; this is for the script's own loops.
void stop_if_late(lua_State *L, lua_Debug *) {
  if (!has_time(job_of(L))) luaL_error(L, "out of time");
}

// Lua's errors jump past destructors, so a function that may raise holds no C++ objects.
int run_protected(lua_State *L) {
  smt_lua_options_ex limits = {};
  limits.size = sizeof limits;
  limits.max_memory = 256 << 20;
  limits.max_threads = 1; // the host has threads enough
  limits.forbid_files = limits.forbid_measuring = true;
  limits.keep_going = has_time;
  limits.keep_going_user = job_of(L);
  smt_lua_setup_ex(L, &limits);
  luaL_requiref(L, "smt", luaopen_smt, 1);
  lua_sethook(L, stop_if_late, LUA_MASKCOUNT, 100000);
  if (luaL_loadstring(L, job_of(L)->script) != LUA_OK) return lua_error(L);
  lua_call(L, 0, 1);
  luaL_tolstring(L, -1, nullptr);
  return 1;
}

std::string run(const char *script) {
  Job job = {script, Clock::now() + std::chrono::seconds(2)};
  std::unique_ptr<lua_State, decltype(&lua_close)> state(luaL_newstate(), lua_close);
  if (!state) return "failed: no memory";
  lua_State *L = state.get();
  job_of(L) = &job;
  lua_pushcfunction(L, run_protected);
  std::string outcome = lua_pcall(L, 0, 1, 0) == LUA_OK ? "" : "failed: ";
  return outcome + (lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "no message");
}

} // namespace

int main() {
  const char *scripts[] = {
      "return smt.gallery('tkms', 10000):solve(smt.ones(10000))[9]",
      "return smt.gallery('tprandn', 300000):solve(smt.ones(300000), {method = 'pivoted'})",
      "return smt.ones(10 ^ 9)",
      "while true do end",
  };
  std::vector<std::future<std::string>> outcomes;
  for (const char *script : scripts)
    outcomes.push_back(std::async(std::launch::async, run, script));
  for (auto &outcome : outcomes) std::puts(outcome.get().c_str());
}
