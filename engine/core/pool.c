/* The pool of worker threads, which serves one job at a time.
 *
 * The caller works through the tasks from the front, and workers join from the back when they wake.
 * Taking a task is one exchange on `offer`, and a worker looks at the job only after that. So the
 * caller waits only for tasks that have begun, and a worker that never runs costs it nothing.
 *
 * On a busy machine a worker can be descheduled in the middle of a task. The pool keeps a balance
 * of the time that sharing has saved, and rests for a while when that turns negative. */
#include <fenv.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

#include "core/threads.h"

enum { MOST_THREADS = 256, MOST_BATCHES = 256, WORKER_STACK = 1 << 20, SPINS_PER_LOOK = 32 };

/* Seconds. A worker spins through the gaps between the passes of one product, and the caller
 * through the end of a typical task. */
static const double worker_spin = 60e-6, caller_spin = 200e-6;
/* Seconds: the most credit that past gains give, the loss that starts a rest, and its bounds. */
static const double most_credit = 4e-3, tolerated_loss = 0.3e-3, shortest_rest = 0.01,
                    longest_rest = 0.5;

/* The batches from `front` to before `back` are free, for threads numbered below `threads`. */
typedef struct offer {
  _Alignas(8) uint16_t front;
  uint16_t back;
  uint32_t threads;
} offer;

static struct {
  _Alignas(64) _Atomic offer offer;
  atomic_int unfinished; /* batches */
  _Alignas(64) smt_task task;
  const void *job;
  smt_int count, batch;
  fenv_t environment;

  _Alignas(64) atomic_bool busy; /* whoever sets it owns the job, and the fields below */
  int workers;
  double balance, rest, rest_until, retry_start_at;

  _Alignas(64) pthread_mutex_t lock;
  pthread_cond_t offered, finished;
  atomic_int sleeping_workers;
  atomic_bool caller_sleeps;
} pool = {.lock = PTHREAD_MUTEX_INITIALIZER,
          .offered = PTHREAD_COND_INITIALIZER,
          .finished = PTHREAD_COND_INITIALIZER};

/* A child has none of the threads, and may have inherited the lock from one of them. */
static void reset_after_fork(void) {
  memset(&pool, 0, sizeof pool);
  pthread_mutex_init(&pool.lock, NULL);
  pthread_cond_init(&pool.offered, NULL);
  pthread_cond_init(&pool.finished, NULL);
}

__attribute__((constructor)) static void watch_forks(void) {
  pthread_atfork(NULL, NULL, reset_after_fork);
}

static double seconds(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool has_batch(int thread) {
  offer now = atomic_load(&pool.offer);
  return now.front < now.back && (uint32_t)thread < now.threads;
}

static bool is_finished(int thread) { return (void)thread, atomic_load(&pool.unfinished) == 0; }

static bool spin_until(bool (*condition)(int), int thread, double patience) {
  for (double deadline = 0;;) {
    for (int k = 0; k < SPINS_PER_LOOK; k++) {
      if (condition(thread)) return true;
#ifdef __SSE2__
      __builtin_ia32_pause();
#endif
    }
    double now = seconds(CLOCK_MONOTONIC);
    if (deadline == 0) deadline = now + patience;
    if (now > deadline) return false;
  }
}

/* A batch's number, or -1. */
static int take_batch(int thread) {
  offer now = atomic_load(&pool.offer), next;
  do {
    if (now.front >= now.back || (uint32_t)thread >= now.threads) return -1;
    next = now;
    if (thread == 0)
      next.front++;
    else
      next.back--;
  } while (!atomic_compare_exchange_weak(&pool.offer, &now, next));
  return thread == 0 ? now.front : next.back;
}

static void run_batch(int batch, int thread) {
  smt_int end = smt_min(pool.count, (batch + 1) * pool.batch);
  for (smt_int index = batch * pool.batch; index < end; index++) pool.task(pool.job, index, thread);
}

static void wake(pthread_cond_t *condition) {
  pthread_mutex_lock(&pool.lock);
  pthread_mutex_unlock(&pool.lock);
  pthread_cond_broadcast(condition);
}

static void *work(void *number) {
  int thread = (int)(intptr_t)number;
  for (;;) {
    if (!spin_until(has_batch, thread, worker_spin)) {
      pthread_mutex_lock(&pool.lock);
      atomic_fetch_add(&pool.sleeping_workers, 1);
      while (!has_batch(thread)) pthread_cond_wait(&pool.offered, &pool.lock);
      atomic_fetch_sub(&pool.sleeping_workers, 1);
      pthread_mutex_unlock(&pool.lock);
    }
    int batch = take_batch(thread);
    if (batch < 0) continue;
    fesetenv(&pool.environment);
    run_batch(batch, thread);
    if (atomic_fetch_sub(&pool.unfinished, 1) == 1 && atomic_load(&pool.caller_sleeps))
      wake(&pool.finished);
  }
  return NULL;
}

/* Workers block every signal, so that the host's handlers run on its own threads. */
static void start_workers(int wanted, double now) {
  pthread_attr_t attributes;
  if (pool.workers >= wanted || now < pool.retry_start_at || pthread_attr_init(&attributes) != 0)
    return;
  sigset_t all, callers;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &callers);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_attr_setstacksize(&attributes, WORKER_STACK);
  pthread_t worker;
  for (; pool.workers < wanted; pool.workers++) {
    void *number = (void *)(intptr_t)(pool.workers + 1); // NOLINT(performance-no-int-to-ptr)
    if (pthread_create(&worker, &attributes, work, number) != 0) break;
  }
  if (pool.workers < wanted) pool.retry_start_at = now + longest_rest;
  pthread_sigmask(SIG_SETMASK, &callers, NULL);
  pthread_attr_destroy(&attributes);
}

static void wait_for_workers(void) {
  if (spin_until(is_finished, 0, caller_spin)) return;
  int cancel_state;
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state); /* they use this thread's stack */
  pthread_mutex_lock(&pool.lock);
  atomic_store(&pool.caller_sleeps, true);
  while (!is_finished(0)) pthread_cond_wait(&pool.finished, &pool.lock);
  atomic_store(&pool.caller_sleeps, false);
  pthread_mutex_unlock(&pool.lock);
  pthread_setcancelstate(cancel_state, NULL);
}

/* Rests grow while sharing keeps losing, and shrink again once it has earned its full credit. */
static void account(double saved, double now) {
  pool.balance = fmin(pool.balance + saved, most_credit);
  if (pool.balance == most_credit) pool.rest = 0;
  if (pool.balance > -tolerated_loss) return;
  pool.rest = fmin(longest_rest, fmax(shortest_rest, 2 * pool.rest));
  pool.rest_until = now + pool.rest;
  pool.balance = 0;
}

static void run_job(int threads, double started) {
  int batches = (int)smt_divide_up(pool.count, pool.batch), own = 0;
  fegetenv(&pool.environment);
  atomic_store(&pool.unfinished, batches);
  atomic_store(&pool.offer, ((offer){0, (uint16_t)batches, (uint32_t)threads}));
  if (atomic_load(&pool.sleeping_workers) > 0) wake(&pool.offered);
  double own_time = -seconds(CLOCK_THREAD_CPUTIME_ID);
  for (int batch; (batch = take_batch(0)) >= 0; own++) run_batch(batch, 0);
  own_time += seconds(CLOCK_THREAD_CPUTIME_ID);
  atomic_fetch_sub(&pool.unfinished, own);
  wait_for_workers();
  double now = seconds(CLOCK_MONOTONIC);
  account((own > 0 ? own_time * batches / own : 0) - (now - started), now);
}

bool smt_share_tasks(int threads, smt_int count, smt_task task, const void *job) {
  if (atomic_exchange(&pool.busy, true)) return false;
  double now = seconds(CLOCK_MONOTONIC);
  threads = (int)smt_min(threads, MOST_THREADS);
  if (now >= pool.rest_until) start_workers(threads - 1, now);
  bool shares = now >= pool.rest_until && pool.workers > 0;
  if (shares) {
    pool.task = task, pool.job = job, pool.count = count;
    pool.batch = smt_divide_up(count, smt_min(MOST_BATCHES, 16 * (smt_int)threads));
    run_job(threads, seconds(CLOCK_MONOTONIC));
  }
  atomic_store(&pool.busy, false);
  return shares;
}
