/* A host that uses OpenMP, and FFTW's OpenMP build. */
#include <fftw3.h>
#include <float.h>
#include <pthread.h>

#include "script.h"

static const char work[] =
    "local n = 1 << 17\n"
    "local x = smt.gallery('tkms', n):solve(smt.ones(n), {method = 'superfast'})\n"
    "assert(x[9] - 1 / 3 < 1e-13 and 1 / 3 - x[9] < 1e-13)\n"
    "assert(smt.fft(smt.ones(3 << 16))[1].re == 3 << 16)";

static bool solves(void) {
  lua_State *L = sandbox(NULL);
  bool fine = runs(L, work);
  lua_close(L);
  return fine;
}

static bool its_threads_keep_subnormals(void) {
  int flushing = 0;
#pragma omp parallel num_threads(2) reduction(+ : flushing)
  {
    volatile double tiny = DBL_MIN;
    flushing += tiny / 4 == 0;
  }
  return flushing == 0;
}

static void leaves_the_hosts_threads_alone(void) {
  CHECK(its_threads_keep_subnormals() && solves() && its_threads_keep_subnormals());
}

static void works_in_the_child_of_a_host_with_threads(void) {
  fftw_init_threads();
  fftw_plan_with_nthreads(4);
  CHECK(its_threads_keep_subnormals() && solves() && holds_in_child(solves));
  CHECK(fftw_planner_nthreads() == 4);
  fftw_plan_with_nthreads(1);
}

static void *plan_in_smt(void *fine) {
  lua_State *L = sandbox(NULL);
  *(bool *)fine =
      runs(L, "for n = 100, 900 do assert((smt.fft(smt.ones(n))[1].re - n) ^ 2 < 1e-18) end");
  lua_close(L);
  return NULL;
}

static void plans_while_the_host_does(void) {
  static fftw_complex data[1000];
  pthread_t thread;
  bool fine = false;
  pthread_create(&thread, NULL, plan_in_smt, &fine);
  for (int n = 100; n < 1000; n++)
    fftw_destroy_plan(fftw_plan_dft_1d(n, data, data, FFTW_FORWARD, FFTW_ESTIMATE));
  CHECK(pthread_join(thread, NULL) == 0 && fine);
}

int main(void) {
  TEST(leaves_the_hosts_threads_alone);
  TEST(works_in_the_child_of_a_host_with_threads);
  TEST(plans_while_the_host_does);
  return finish_tests();
}
