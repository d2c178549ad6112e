#include "core/threads.h"

#include "core/context.h"

/* About 7 microseconds, from where a second thread was measured to gain. */
static const double work_per_thread = 4e4;

int smt_thread_count(const smt_context *context) {
#ifdef SMT_ONE_THREAD
  return (void)context, 1;
#else
  int wanted = context->settings.threads;
  return wanted <= 0 ? context->default_threads : wanted < context->cores ? wanted : context->cores;
#endif
}

int smt_threads_for(const smt_context *context, smt_int tasks, double work) {
  if (work < 2 * work_per_thread) return 1;
  double worthwhile = fmin((double)tasks, work / work_per_thread);
  return (int)fmax(1, fmin(worthwhile, smt_thread_count(context)));
}

void smt_run_tasks(int threads, smt_int count, smt_task task, const void *job) {
  if (threads > 1 && count > 1 && smt_share_tasks(threads, count, task, job)) return;
  for (smt_int index = 0; index < count; index++) task(job, index, 0);
}
