/* Sharing a job among the process's pool of threads. */
#pragma once

#include "core/base.h"

/* One piece of a job. It must not allocate or report; `thread` selects its private workspace. */
typedef void (*smt_task)(const void *job, smt_int index, int thread);

/* The threads worth using for `tasks` pieces that take `work` multiply-adds in all. */
int smt_threads_for(const smt_context *context, smt_int tasks, double work);
/* Runs every task, on at most so many threads. The caller is thread 0. */
void smt_run_tasks(int threads, smt_int count, smt_task task, const void *job);

/* pool.c: the same for more than one thread. False, with nothing done, if the pool is busy or is
 * resting. */
bool smt_share_tasks(int threads, smt_int count, smt_task task, const void *job);
