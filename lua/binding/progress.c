/* The engine's progress reports: to the user's function, to a bar, and to the host. */
#include <stdio.h>
#include <time.h>

#include "binding.h"

enum { BAR_WIDTH = 30, LINE_WIDTH = BAR_WIDTH + 32 };
static const double bar_delay = 1, bar_interval = 0.1;

typedef struct report {
  const char *task;
  double fraction;
  bool go_on;
} report;

double smt_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void draw_bar(call *c, const report *news) {
  static const char marks[BAR_WIDTH + 1] = "##############################";
  double now = smt_seconds();
  if (c->started == 0) c->started = now;
  if (now < c->started + bar_delay || now < c->bar_drawn + bar_interval) return;
  c->bar_drawn = now;
  fprintf(stderr, "\rsmt: %-16s [%-*.*s] %3d%%", news->task, BAR_WIDTH,
          (int)(news->fraction * BAR_WIDTH), marks, (int)(news->fraction * 100));
}

void smt_erase_bar(const call *c) {
  if (c->bar_drawn > 0) fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
}

static int deliver(call *c) {
  lua_State *L = c->L;
  report *news = c->data;
  smt_account_work(c);
  const char *notice = smt_take_notice(c->context);
  if (notice && c->outer->cheaper_way)
    notice = lua_pushfstring(L, "%s; %s", notice, c->outer->cheaper_way);
  if (notice) smt_warn_script(c, notice);
  if (smt_push_setting(L, "progress") == LUA_TFUNCTION) {
    lua_pushstring(L, news->task);
    lua_pushnumber(L, news->fraction);
    lua_call(L, 2, 1);
    news->go_on = lua_isnil(L, -1) || lua_toboolean(L, -1);
    return 0;
  }
  if (lua_toboolean(L, -1)) draw_bar(c->outer, news);
  if ((lua_gethookmask(L) & (LUA_MASKLINE | LUA_MASKCOUNT)) != LUA_MASKLINE) return 0;
  smt_push_shared(L, HOOKS); /* a line hook needs a line */
  if (lua_getfield(L, -1, "poll") == LUA_TFUNCTION) lua_call(L, 0, 0);
  return 0;
}

bool smt_on_progress(void *user, const char *task, double fraction) {
  call *c = ((state *)user)->innermost;
  if (!c || !c->in_engine) return true; /* the host is using the context itself */
  report news = {task, fmax(0, fmin(1, fraction)), true};
  return smt_call_back(c, deliver, 0, &news) && news.go_on;
}

void smt_report_progress(call *c, const char *task, double fraction) {
  c->in_engine = true;
  bool go_on = smt_on_progress(c->owner, task, fraction);
  smt_settle(c, SMT_OK, false);
  if (!go_on) smt_raise(c, "cancelled during %s", task);
}
