/* The engine's only use of OpenMP threads. */
#ifndef SMT_CORE_THREADS_H
#define SMT_CORE_THREADS_H

#include "core/base.h"

/* One piece of a job. It must not allocate or report; `thread` selects its private workspace. */
typedef void (*smt_task)(const void *job, smt_int index, int thread);

/* The threads worth starting for `tasks` pieces that take `work` multiply-adds in all. */
int smt_threads_for(const smt_context *context, smt_int tasks, double work);
void smt_run_tasks(int threads, smt_int count, smt_task task, const void *job);

#endif
