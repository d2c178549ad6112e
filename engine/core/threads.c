#include "core/threads.h"

#include "core/context.h"

#ifdef _OPENMP
#include <omp.h>
#include <pthread.h>

/* libgomp hangs in a child process whose parent has used it. */
static bool forked;
static void note_fork(void) { forked = true; }
__attribute__((constructor)) static void watch_forks(void) {
  pthread_atfork(NULL, NULL, note_fork);
}

int smt_thread_count(const smt_context *context) {
  int wanted = context->settings.threads;
  if (forked) return 1;
  return wanted > 0 && wanted < context->cores ? wanted : context->cores;
}
#else
int smt_thread_count(const smt_context *context) {
  (void)context;
  return 1;
}
#endif

/* About 100 microseconds, several times the cost of waking a sleeping thread. */
static const double work_per_thread = 4e5;

int smt_threads_for(const smt_context *context, smt_int tasks, double work) {
  if (work < 2 * work_per_thread) return 1;
  double worthwhile = fmin((double)tasks, work / work_per_thread);
  return (int)fmax(1, fmin(worthwhile, smt_thread_count(context)));
}

void smt_run_tasks(int threads, smt_int count, smt_task task, const void *job) {
#ifdef _OPENMP
  if (threads > 1) {
#pragma omp parallel for num_threads(threads) schedule(guided)
    for (smt_int index = 0; index < count; index++) task(job, index, omp_get_thread_num());
    return;
  }
#endif
  (void)threads;
  for (smt_int index = 0; index < count; index++) task(job, index, 0);
}
