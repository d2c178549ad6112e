/* Threads, forks and a host's own use of FFTW, with the module loaded and closed by `require`. */
#include <fftw3.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "script.h"

/* Many new plans, and a product long enough for threads. The middle of T times ones is known. */
static const char work[] = "local smt = require 'smt'\n"
                           "for n = 300, 2000, 100 do\n"
                           "  local x = smt.gallery('tkms', n):solve(smt.ones(n))\n"
                           "  assert(math.abs(x[9] - 1 / 3) < 1e-13)\n"
                           "end\n"
                           "local n = 1 << 18\n"
                           "local y = smt.toeplitz(smt.ones(n)) * smt.ones(n)\n"
                           "assert(math.abs(y[9] - n) < 1e-8)";

static void *work_in_own_state(void *succeeded) {
  lua_State *L = full_state();
  *(bool *)succeeded = runs(L, work);
  lua_close(L);
  return NULL;
}

static double signal_in[3000];
static fftw_complex spectrum_out[3000];

static fftw_plan host_plan(int n) {
  return fftw_plan_dft_r2c_1d(n, signal_in, spectrum_out, FFTW_ESTIMATE);
}

static bool transforms_ones(fftw_plan plan, int n) {
  for (int k = 0; k < n; k++) signal_in[k] = 1;
  fftw_execute(plan);
  fftw_destroy_plan(plan);
  return fabs(spectrum_out[0][0] - n) < 1e-9;
}

static void host_uses_fftw_before_during_and_after(void) {
  fftw_plan early = host_plan(1000);
  lua_State *L = full_state();
  CHECK(runs(L, work));
  fftw_plan middle = host_plan(1001);
  lua_close(L);
  CHECK(transforms_ones(early, 1000) && transforms_ones(middle, 1001));
  CHECK(transforms_ones(host_plan(1002), 1002));
}

static void two_threads_and_the_host_plan_at_once(void) {
  pthread_t threads[2];
  bool succeeded[2] = {false, false};
  for (int k = 0; k < 2; k++) pthread_create(threads + k, NULL, work_in_own_state, succeeded + k);
  for (int n = 100; n < 400; n++) CHECK(transforms_ones(host_plan(n), n));
  for (int k = 0; k < 2; k++) pthread_join(threads[k], NULL);
  CHECK(succeeded[0] && succeeded[1]);
}

static void a_child_solves_after_fork(void) {
  lua_State *L = full_state();
  CHECK(runs(L, work));
  fflush(stdout);
  pid_t child = fork();
  if (child == 0) {
    alarm(60);
    _exit(!runs(L, work) ||
          !runs(L, "require('smt').rand(500, 500):solve(require('smt').ones(500))"));
  }
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
  CHECK(runs(L, work));
  lua_close(L);
}

int main(void) {
  TEST(host_uses_fftw_before_during_and_after);
  TEST(two_threads_and_the_host_plan_at_once);
  TEST(a_child_solves_after_fork);
  return finish_tests();
}
