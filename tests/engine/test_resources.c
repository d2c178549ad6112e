/* What smt takes of a host's stack, address space and FFTW. */
#include <dirent.h>
#include <fftw3.h>
#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>

#include "core/machine.h"
#include "fft/planner.h"
#include "script.h"

static const char heavy_work[] =
    "for _, scale in ipairs{1, smt.complex(1, 2)} do\n"
    "  local A, b = scale * smt.randn(600, 600), smt.ones(600)\n"
    "  assert((A * A:solve(b) - b):norm() < 1e-8)\n"
    "  local G = A(smt.range(1, 300), ':') G = G * G:ctranspose()\n"
    "  G:chol() G:eig{vectors = true} G:solve(smt.ones(300), {method = 'svd'})\n"
    "  A(':', smt.range(1, 300)):solve(b) A(smt.range(1, 150), smt.range(1, 150)):eig()\n"
    "  local T = scale * smt.gallery('tprandn', 3000)\n"
    "  for _, method in ipairs{'auto', 'levinson', 'pivoted', 'hierarchical'} do "
    "T:solve(smt.ones(3000), {method = "
    "method}) end\n"
    "  local band = scale * T:tril(200):triu(-200) band:solve(smt.ones(3000), {method = "
    "'banded'})\n"
    "  smt.fft(scale * smt.ones(997 * 64)) smt.gallery('tkms', 1 << 17):logdet()\n"
    "end\n"
    "local function nest() return smt.pcg(smt.operator{rows = 2, mul = nest}, {1, 1}) end\n"
    "assert(not pcall(nest))\n"
    "smt.config{progress = function() smt.gallery('tprandn', 3000):solve(smt.ones(3000)) end}\n"
    "assert(not pcall(smt.config().progress))";

static void *run_heavy_work(void *fine) {
  lua_State *L = sandbox(NULL);
  *(bool *)fine = runs(L, heavy_work);
  lua_close(L);
  return NULL;
}

static void works_on_a_small_stack(void) {
  pthread_attr_t attributes;
  pthread_t thread;
  bool fine = false;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 256 << 10);
  CHECK(pthread_create(&thread, &attributes, run_heavy_work, &fine) == 0 &&
        pthread_join(thread, NULL) == 0 && fine);
  pthread_attr_destroy(&attributes);
}

static int thread_count(void) {
  int count = 0;
  DIR *tasks = opendir("/proc/self/task");
  while (readdir(tasks)) count++;
  closedir(tasks);
  return count;
}

static void plans_for_one_thread_whatever_the_host_chose(void) {
  fftw_init_threads();
  fftw_plan_with_nthreads(4);
  int before = thread_count();
  lua_State *L = sandbox(&(smt_lua_options){.max_threads = 1});
  CHECK(runs(L, "smt.fft(smt.ones(1 << 18) * smt.i)"));
  CHECK(thread_count() == before && fftw_planner_nthreads() == 4);
  lua_close(L);
  fftw_plan_with_nthreads(1);
}

static void keeps_the_hosts_time_limit(void) {
  lua_State *L = sandbox(NULL);
  fftw_set_timelimit(7.5);
  CHECK(runs(L, "smt.config{planner = 'measure'} smt.fft(smt.ones(96))"));
  smt_host_planning hosts = smt_borrow_planner(false, true), ours = smt_borrow_planner(false, true);
  CHECK(hosts.time_limit == 7.5 && ours.time_limit > 0 && ours.time_limit <= 0.1);
  smt_return_planner(ours), smt_return_planner(hosts);
  fftw_set_timelimit(FFTW_NO_TIMELIMIT);
  lua_close(L);
}

static void lets_the_host_forbid_measuring(void) {
  lua_State *L = sandbox(NULL);
  CHECK(runs(L, "smt.config{planner = 'measure'}"));
  smt_lua_setup_ex(
      L, &(smt_lua_options_ex){.size = sizeof(smt_lua_options_ex), .forbid_measuring = true});
  CHECK(fails_with(L, "smt.config{planner = 'measure'}", "host forbids"));
  CHECK(runs(L, "smt.fft(smt.ones(90))") && smt_measured_plans(smt_lua_context(L)) == 0);
  lua_close(L);
}

static size_t heap_in_use(void) { return mallinfo2().uordblks + mallinfo2().hblkhd; }

static void counts_the_tables_of_fftw(void) {
  enum { CAP = 64 << 20 };
  size_t before = heap_in_use();
  lua_State *L = sandbox(&(smt_lua_options){.max_memory = CAP});
  CHECK(runs(L, "for k = 1, 40 do\n"
                "  local x <close> = smt.ones(4096 * (60 + k)) local y <close> = smt.fft(x)\n"
                "end"));
  CHECK(heap_in_use() <= before + CAP + (4 << 20));
  lua_close(L);
}

static void limit_address_space(double spare) {
  setrlimit(RLIMIT_AS, &(struct rlimit){(rlim_t)1 << 46, RLIM_INFINITY});
  setrlimit(RLIMIT_AS,
            &(struct rlimit){(rlim_t)(0x1p46 - smt_address_room() + spare), RLIM_INFINITY});
}

static bool names_the_size_and_still_solves(void) {
  limit_address_space(600e6);
  lua_State *L = sandbox(NULL);
  return fails_with(L, "kept = {} for k = 1, 99 do kept[k] = smt.ones(2e6) end", "needs 16") &&
         runs(L, "kept[1], kept[2] = nil smt.randn(400, 400):solve(smt.ones(400))");
}

static bool refuses_the_blas_without_room(void) {
  limit_address_space(60e6);
  return fails_with(sandbox(NULL), "smt.randn(400, 400):solve(smt.ones(400))",
                    "the BLAS needs 135 MB");
}

/* Comes first, while the BLAS has no buffer. */
static void respects_a_limit_on_address_space(void) {
  CHECK(holds_in_child(names_the_size_and_still_solves));
  CHECK(holds_in_child(refuses_the_blas_without_room));
}

int main(void) {
  if (!SANITIZED) { /* the sanitizer has its own use for address space, and larger frames */
    TEST(respects_a_limit_on_address_space);
    TEST(counts_the_tables_of_fftw);
    TEST(works_on_a_small_stack);
  }
  TEST(plans_for_one_thread_whatever_the_host_chose);
  TEST(keeps_the_hosts_time_limit);
  TEST(lets_the_host_forbid_measuring);
  return finish_tests();
}
