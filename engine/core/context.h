/* The context: settings, messages, progress and the memory it accounts for. */
#pragma once

#include "core/base.h"
#include "core/memory.h"
#include "core/random.h"

/* A superfast solve uses two transform lengths per level of its recursion. */
enum { SMT_CACHED_PLANS = 48, SMT_MESSAGE_SIZE = 400 };

struct smt_context {
  smt_settings settings;
  smt_heap heap;
  smt_generator generator;
  void *plans[SMT_CACHED_PLANS]; /* most recently used first */
  size_t measured_plans;
  int cores, default_threads;
  double unreported_work, last_fraction;
  const char *last_task;
  bool has_warning, has_notice;
  char message[SMT_MESSAGE_SIZE], warning[SMT_MESSAGE_SIZE], notice[SMT_MESSAGE_SIZE];
};

void smt_explain(smt_context *context, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void smt_warn(smt_context *context, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A trial's warnings count only if its answer is used. Rewinding forgets those since the mark. */
typedef struct smt_warning_mark {
  smt_context *context;
  bool had_warning;
  char warning[SMT_MESSAGE_SIZE];
} smt_warning_mark;
void smt_mark_warnings(smt_context *context, smt_warning_mark *mark);
void smt_rewind_warnings(const smt_warning_mark *mark);
/* Forgets the warnings of the rest of the scope. */
#define SMT_QUIET(context)                                                                         \
  __attribute__((cleanup(smt_rewind_warnings))) smt_warning_mark quiet_;                           \
  smt_mark_warnings(context, &quiet_)

/* Records a message and evaluates to the status. */
#define SMT_FAIL(context, status, ...) (smt_explain(context, __VA_ARGS__), (status))

/* Long loops call this with the multiply-adds done since their last call. The callback it may run
 * can call the engine again, so whatever the caller took from a cache must be retained. */
smt_status smt_report(smt_context *context, const char *task, double fraction, double work);

/* For a step that cannot tell how far along its task is: repeats the task's last fraction. */
smt_status smt_report_same(smt_context *context, const char *task, double work);

/* Before quadratic work, with its likely time on one of today's cores. If that passes a minute, the
 * progress callback gets a notice at once. */
smt_status smt_announce(smt_context *context, const char *task, double seconds);
/* The same before dense work, with its multiply-adds; and before such work that cannot be
 * interrupted. */
smt_status smt_announce_cubic(smt_context *context, const char *task, double work);
smt_status smt_announce_dense(smt_context *context, const char *task, double work);

void smt_drop_plans(smt_context *context);
