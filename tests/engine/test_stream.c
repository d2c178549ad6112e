/* What a real-time host relies on. */
#include <linux/seccomp.h>
#include <pthread.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include "script.h"

enum { BLOCK = 64, CHANNELS = 2, CALLS = 400 };
static float buffer[BLOCK][CHANNELS];
static long lua_requests, locks;
static ledger books;

int __real_pthread_mutex_lock(pthread_mutex_t *lock);
int __wrap_pthread_mutex_lock(pthread_mutex_t *lock) {
  return locks++, __real_pthread_mutex_lock(lock);
}

/* Counts frees too, which a step of the collector would make. */
static void *counting(void *user, void *block, size_t old, size_t size) {
  (void)user, (void)old, lua_requests++;
  return size > 0 ? realloc(block, size) : (free(block), NULL);
}

static lua_State *prepared_host(void) {
  lua_State *L = full_state();
  smt_allocator allocator = ledger_allocator(&books);
  lua_setallocf(L, counting, NULL);
  smt_lua_setup_ex(
      L, &(smt_lua_options_ex){.size = sizeof(smt_lua_options_ex), .allocator = &allocator});
  smt_lua_lend(L, SMT_SINGLE, CHANNELS, BLOCK, buffer);
  lua_setglobal(L, "x");
  CHECK(runs(
      L,
      "smt = require 'smt' local x, options = x, {channels = 2, interleaved = true}\n"
      "local long = smt.stream(smt.randn(20000) / 200, {1, 0, 0, 0.1}, options)\n"
      "local short = smt.stream(smt.ones(3, 3), smt.ones(3, 1) * smt.matrix{{4, 1, 1}}, options)\n"
      "local z = smt.ones(2, 64) * smt.i local other = smt.stream(smt.ones(300), 1, options)\n"
      "function step() short:process(long:process(x, x), x) other:process(z, z) end\n"
      "collectgarbage() for k = 1, 3000 do local _ = {} end"));
  return L;
}

static bool steps(lua_State *L, int count) {
  bool fine = true;
  while (fine && count-- > 0) {
    buffer[0][0] = count == 7 ? NAN : 1;
    lua_pushvalue(L, -1);
    fine = lua_pcall(L, 0, 0, 0) == LUA_OK;
  }
  return fine;
}

static void process_allocates_nothing_and_takes_no_lock(void) {
  lua_State *L = prepared_host();
  lua_getglobal(L, "step");
  CHECK(steps(L, 1)); /* Lua makes the records of its calls once */
  long before = lua_requests + books.requests + locks;
  CHECK(lua_requests > 0 && books.requests > 0 && steps(L, CALLS));
  CHECK(lua_requests + books.requests + locks == before);
  lua_close(L);
  CHECK(books.bytes == 0);
}

/* In strict mode the kernel ends a thread at any call but read, write and exit. The BLAS's threads
 * do not survive the fork, so that ends the child. */
static bool survives_without_the_system(void) {
  lua_State *L = sandbox(NULL);
  smt_lua_lend(L, SMT_SINGLE, CHANNELS, BLOCK, buffer);
  lua_setglobal(L, "x");
  bool fine = runs(
      L, "smt.config{threads = 1}\n"
         "local f = smt.stream(smt.randn(20000), {1, 0.5}, {channels = 2, interleaved = true})\n"
         "smt.config{threads = 0} function step() f:process(x, x) end");
  lua_getglobal(L, "step");
  fine = fine && steps(L, 1);
  if (SANITIZED || prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT) != 0) return fine && steps(L, CALLS);
  return syscall(SYS_exit, !(fine && steps(L, CALLS))) == 0;
}

static void process_makes_no_system_call(void) {
  CHECK(holds_in_child(survives_without_the_system));
}

static void runs_on_a_hosts_arrays_and_outlives_the_context(void) {
  smt_context *context = smt_context_new(NULL);
  smt_matrix *b = NULL, *a = NULL;
  smt_stream *stream = NULL;
  smt_dense(context, SMT_DOUBLE, 1, 1, (double[]){2}, &b);
  smt_dense(context, SMT_DOUBLE, 2, 1, (double[]){2, -1}, &a);
  CHECK(smt_stream_new(b, a, NULL, &stream) == SMT_OK);
  smt_matrix_release(b), smt_matrix_release(a), smt_context_release(context);
  float x[4] = {8, 0, 0, 0};
  CHECK(smt_stream_run(stream, SMT_SINGLE, 1, x, x) == SMT_OK);
  CHECK(smt_stream_run(stream, SMT_SINGLE, 2, x, x + 1) == SMT_BAD_ARGUMENT);
  CHECK(smt_stream_run(stream, SMT_SINGLE, 65, x, x) == SMT_SIZE_MISMATCH);
  CHECK(smt_stream_run(stream, SMT_SINGLE, 3, x + 1, x + 1) == SMT_OK);
  CHECK(x[0] == 8 && x[1] == 4 && x[2] == 2 && x[3] == 1);
  smt_stream_release(stream);
}

static void a_script_may_close_a_stream_at_any_time(void) {
  lua_State *L = sandbox(NULL);
  CHECK(fails_with(L, "local f = smt.stream(1, 1) do local _ <close> = f end f:process(1)",
                   "closed"));
  CHECK(runs(
      L, "late = setmetatable({}, {__gc = function() kept = smt.stream(smt.ones(999), 1) end})"));
  lua_close(L);
}

int main(void) {
  TEST(process_makes_no_system_call);
  TEST(process_allocates_nothing_and_takes_no_lock);
  TEST(runs_on_a_hosts_arrays_and_outlives_the_context);
  TEST(a_script_may_close_a_stream_at_any_time);
  return finish_tests();
}
