/* The pool of threads, and the limits that set its size. */
#include <fenv.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/stat.h>

#include "check.h"
#include "core/machine.h"
#include "core/threads.h"

enum { TASKS = 40 };

typedef struct record {
  atomic_int runs[TASKS];
  atomic_int by_workers, wrong_state;
} record;

static void note_task(const void *job, smt_int index, int thread) {
  record *notes = (record *)job;
  sigset_t blocked;
  pthread_sigmask(SIG_BLOCK, NULL, &blocked);
  notes->runs[index]++;
  notes->by_workers += thread > 0;
  notes->wrong_state +=
      fegetround() != FE_UPWARD || sigismember(&blocked, SIGINT) != (thread > 0) || thread > 2;
  usleep(200);
}

/* How many tasks the workers took, or -1 if one went wrong. */
static int run_noted_job(void) {
  record notes = {0};
  fesetround(FE_UPWARD);
  smt_run_tasks(3, TASKS, note_task, &notes);
  fesetround(FE_TONEAREST);
  for (int k = 0; k < TASKS; k++) notes.wrong_state += notes.runs[k] != 1;
  return notes.wrong_state ? -1 : notes.by_workers;
}

static bool workers_join(void) {
  int taken = 0;
  for (int tries = 0; taken == 0 && tries < 300; tries++) taken = run_noted_job();
  return taken > 0;
}

static void workers_take_the_callers_mode_and_no_signals(void) { CHECK(workers_join()); }
static void a_child_has_workers_of_its_own(void) { CHECK(holds_in_child(workers_join)); }

/* The linker sends the engine's calls here. */
static bool refuses_threads;
int __real_pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                          void *argument) {
  return refuses_threads ? 11 : __real_pthread_create(thread, attributes, run, argument);
}

static bool works_alone(void) { return refuses_threads = true, run_noted_job() == 0; }
static void survives_a_failure_to_start_threads(void) { CHECK(holds_in_child(works_alone)); }

static void *run_many_jobs(void *fine) {
  for (int k = 0; k < 20; k++) *(bool *)fine &= run_noted_job() >= 0;
  return NULL;
}

static void serves_callers_on_several_threads(void) {
  pthread_t callers[3];
  bool fine[3] = {true, true, true};
  for (int k = 0; k < 3; k++) pthread_create(callers + k, NULL, run_many_jobs, fine + k);
  for (int k = 0; k < 3; k++) CHECK(pthread_join(callers[k], NULL) == 0 && fine[k]);
}

static int default_count(void) {
  smt_context *context = smt_context_new(NULL);
  int count = smt_thread_count(context);
  smt_context_release(context);
  return count;
}

static bool obeys_the_variable(void) {
  return setenv("OMP_NUM_THREADS", "1", 1), default_count() == 1;
}

static bool obeys_the_mask(void) {
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  return sched_setaffinity(0, sizeof one, &one) == 0 && default_count() == 1;
}

static void counts_only_the_cores_it_may_use(void) {
  CHECK(holds_in_child(obeys_the_variable));
  CHECK(holds_in_child(obeys_the_mask));
}

static void reads_its_own_control_group(void) {
  static const char *const files[][2] = {{"new", "0::/a/b\n"},
                                         {"old", "3:cpuset:/a\n2:cpu,cpuacct:/c\n"},
                                         {"a", NULL},
                                         {"a/b", NULL},
                                         {"a/cpu.max", "250000 100000\n"},
                                         {"a/b/cpu.max", "max 100000\n"},
                                         {"a/b/memory.max", "5000\n"},
                                         {"cpu,cpuacct", NULL},
                                         {"cpu,cpuacct/c", NULL},
                                         {"cpu,cpuacct/c/cpu.cfs_quota_us", "50000\n"},
                                         {"cpu,cpuacct/c/cpu.cfs_period_us", "10000\n"}};
  char folder[] = "/tmp/smt-groups-XXXXXX";
  CHECK(mkdtemp(folder) && chdir(folder) == 0);
  for (int k = 0; k < SMT_COUNT(files); k++) {
    FILE *file = files[k][1] ? fopen(files[k][0], "w") : NULL;
    CHECK(file ? fputs(files[k][1], file) >= 0 && fclose(file) == 0
               : mkdir(files[k][0], 0700) == 0);
  }
  CHECK(smt_group_limit("new", folder, false) == 3 && smt_group_limit("new", folder, true) == 5000);
  CHECK(smt_group_limit("old", folder, false) == 5 && isinf(smt_group_limit("old", folder, true)));
  for (int k = SMT_COUNT(files) - 1; k >= 0; k--) remove(files[k][0]);
  remove(folder);
}

int main(void) {
  TEST(workers_take_the_callers_mode_and_no_signals);
  TEST(a_child_has_workers_of_its_own);
  TEST(survives_a_failure_to_start_threads);
  TEST(serves_callers_on_several_threads);
  TEST(counts_only_the_cores_it_may_use);
  TEST(reads_its_own_control_group);
  return finish_tests();
}
