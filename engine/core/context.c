#include "core/context.h"

#include <stdarg.h>
#include <stdio.h>

#include "core/machine.h"

/* About a millisecond of arithmetic, against a microsecond for the callback. */
static const double work_between_reports = 4e6;

const char *smt_version(void) { return SMT_VERSION; }

smt_context *smt_context_new(const smt_allocator *allocator) {
  smt_allocator source = allocator ? *allocator : smt_system_allocator();
  smt_context *context = smt_allocate_context(source);
  if (!context) return NULL;
  context->settings = (smt_settings){.max_memory = smt_machine_memory(), .keep_spectrum = true};
  context->cores = smt_machine_cores();
  context->default_threads = smt_default_threads(context->cores);
  smt_seed(context, 0);
  return context;
}

void smt_drop_plans(smt_context *context) {
  for (int k = 0; k < SMT_CACHED_PLANS; k++) {
    smt_release(context->plans[k]);
    context->plans[k] = NULL;
  }
}

void smt_context_release(smt_context *context) {
  if (!context) return;
  context->settings.progress = NULL;
  smt_drop_plans(context);
  smt_abandon_context(context);
}

smt_settings *smt_context_settings(smt_context *context) { return &context->settings; }
const char *smt_message(const smt_context *context) { return context->message; }
size_t smt_measured_plans(const smt_context *context) { return context->measured_plans; }

const char *smt_take_warning(smt_context *context) {
  if (!context->has_warning) return NULL;
  context->has_warning = false;
  return context->warning;
}

void smt_explain(smt_context *context, const char *format, ...) {
  char text[SMT_MESSAGE_SIZE]; /* the old message may be an argument */
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  memcpy(context->message, text, strlen(text) + 1);
}

void smt_warn(smt_context *context, const char *format, ...) {
  char text[SMT_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  memcpy(context->warning, text, strlen(text) + 1);
  context->has_warning = true;
}

void smt_mark_warnings(smt_context *context, smt_warning_mark *mark) {
  mark->context = context, mark->had_warning = context->has_warning;
  if (mark->had_warning) memcpy(mark->warning, context->warning, sizeof mark->warning);
}

void smt_rewind_warnings(const smt_warning_mark *mark) {
  mark->context->has_warning = mark->had_warning;
  if (mark->had_warning) memcpy(mark->context->warning, mark->warning, sizeof mark->warning);
}

smt_status smt_report(smt_context *context, const char *task, double fraction, double work) {
  context->last_task = task, context->last_fraction = fraction;
  context->unreported_work += work;
  if (context->unreported_work < work_between_reports || !context->settings.progress) return SMT_OK;
  context->unreported_work = 0;
  smt_float_mode mode = smt_keep_subnormals();
  bool go_on = context->settings.progress(context->settings.progress_user, task, fraction);
  smt_restore_float_mode(&mode);
  return go_on ? SMT_OK : SMT_FAIL(context, SMT_CANCELLED, "cancelled during %s", task);
}

smt_status smt_report_same(smt_context *context, const char *task, double work) {
  bool resumes =
      context->last_task && strcmp(context->last_task, task) == 0 && context->last_fraction < 1;
  return smt_report(context, task, resumes ? context->last_fraction : 0, work);
}

static smt_status announce(smt_context *context, const char *task, const char *growth,
                           double seconds) {
  if (seconds < 60) return SMT_OK;
  snprintf(context->notice, sizeof context->notice,
           "\"%s\" takes %s time: this may need about %.0f %s", task, growth,
           seconds < 1e4 ? ceil(seconds / 60) : round(seconds / 3600),
           seconds < 1e4 ? "minutes" : "hours");
  context->has_notice = true;
  return smt_report(context, task, 0, work_between_reports);
}

smt_status smt_announce(smt_context *context, const char *task, double seconds) {
  return announce(context, task, "quadratic", seconds);
}

smt_status smt_announce_cubic(smt_context *context, const char *task, double work) {
  return announce(context, task, "cubic", work / 1e10);
}

smt_status smt_announce_dense(smt_context *context, const char *task, double work) {
  SMT_TRY(smt_announce_cubic(context, task, work));
  return smt_report(context, task, 0, work);
}

const char *smt_take_notice(smt_context *context) {
  if (!context->has_notice) return NULL;
  context->has_notice = false;
  return context->notice;
}
