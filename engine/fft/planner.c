#include "fft/planner.h"

#include <fftw3.h>
#include <pthread.h>

/* FFTW exports these without declaring them, or only from 3.3.9 on. Each may be absent. */
#define OPTIONAL(prefix)                                                                           \
  __attribute__((weak)) void prefix##set_planner_hooks(void (*before)(void), void (*after)(void)); \
  __attribute__((weak)) void *prefix##the_planner(void);                                           \
  __attribute__((weak)) int prefix##planner_nthreads(void)
OPTIONAL(fftw_);
OPTIONAL(fftwf_);
__attribute__((weak)) void *fftw_mkplanner(void);
__attribute__((weak)) void fftw_planner_destroy(void *planner);

#define OF_PRECISION(single, function) ((single) ? fftwf_##function : fftw_##function)

/* For each plan, which is how long the host's planning may have to wait. */
static const double measuring_seconds = 0.1;

static pthread_mutex_t lock;
static pthread_once_t lock_made = PTHREAD_ONCE_INIT;

static void renew_lock(void) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
  pthread_mutex_init(&lock, &attributes);
  pthread_mutexattr_destroy(&attributes);
}

/* A host's own constructors may plan before ours has run. */
void smt_lock_planner(void) { pthread_once(&lock_made, renew_lock), pthread_mutex_lock(&lock); }
void smt_unlock_planner(void) { pthread_mutex_unlock(&lock); }

/* FFTW's own lock does not cover wisdom, does not exist in its OpenMP build, and can be inherited
 * locked by a child. So ours takes its place; asking for FFTW's first makes a host's later request
 * a no-op. fftw_cleanup() is never called: it would end the host's plans. */
__attribute__((constructor)) static void share_planner(void) {
  fftw_make_planner_thread_safe();
  fftwf_make_planner_thread_safe();
  if (fftw_set_planner_hooks) fftw_set_planner_hooks(smt_lock_planner, smt_unlock_planner);
  if (fftwf_set_planner_hooks) fftwf_set_planner_hooks(smt_lock_planner, smt_unlock_planner);
  pthread_atfork(smt_lock_planner, smt_unlock_planner, renew_lock);
}

/* There is no function to read the time limit. It is the one field of a new planner that holds
 * FFTW_NO_TIMELIMIT, and both precisions have the same layout. */
static double current_time_limit(bool single) {
  enum { MOST_WORDS = 32 };
  if (!fftw_mkplanner || !fftw_planner_destroy || !OF_PRECISION(single, the_planner))
    return FFTW_NO_TIMELIMIT;
  double *fresh = fftw_mkplanner();
  int word = 0;
  while (word < MOST_WORDS && fresh[word] != FFTW_NO_TIMELIMIT) word++;
  fftw_planner_destroy(fresh);
  return word < MOST_WORDS ? ((const double *)OF_PRECISION(single, the_planner)())[word]
                           : FFTW_NO_TIMELIMIT;
}

smt_host_planning smt_borrow_planner(bool single, bool measure) {
  smt_lock_planner();
  int (*count_threads)(void) = OF_PRECISION(single, planner_nthreads);
  smt_host_planning hosts = {single, measure, count_threads ? count_threads() : 1,
                             measure ? current_time_limit(single) : FFTW_NO_TIMELIMIT};
  if (hosts.threads > 1) {
    OF_PRECISION(single, init_threads)(); /* or the next call might run fftw_cleanup() */
    OF_PRECISION(single, plan_with_nthreads)(1);
  }
  if (measure && !(hosts.time_limit >= 0 && hosts.time_limit < measuring_seconds))
    OF_PRECISION(single, set_timelimit)(measuring_seconds);
  return hosts;
}

void smt_return_planner(smt_host_planning hosts) {
  if (hosts.measure) OF_PRECISION(hosts.single, set_timelimit)(hosts.time_limit);
  if (hosts.threads > 1) OF_PRECISION(hosts.single, plan_with_nthreads)(hosts.threads);
  smt_unlock_planner();
}
