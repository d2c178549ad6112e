#include "process.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

extern char **environ;

enum { STREAMS = 3, PATIENCE = 60 /* seconds */, COMPLAINT_SIZE = 300, NOT_FOUND = 127 };

typedef struct child {
  pid_t id;             /* 0 unless it runs */
  int streams[STREAMS]; /* or 0 */
} child;

static void release_child(void *block) {
  child *self = block;
  if (self->id > 0 && kill(self->id, SIGKILL) == 0)
    while (waitpid(self->id, NULL, 0) < 0 && errno == EINTR) continue;
  for (int k = 0; k < STREAMS; k++)
    if (self->streams[k] > 0) close(self->streams[k]);
}

static bool open_streams(child *self, const char *input, size_t length) {
  for (int k = 0; k < STREAMS; k++)
    if ((self->streams[k] = smt_nameless_file()) < 0) return false;
  return pwrite(self->streams[STDIN_FILENO], input, length, 0) == (ssize_t)length;
}

static int start(child *self, char *const *words) {
  posix_spawn_file_actions_t actions;
  int error = posix_spawn_file_actions_init(&actions);
  if (error != 0) return error;
  for (int k = 0; error == 0 && k < STREAMS; k++)
    error = posix_spawn_file_actions_adddup2(&actions, self->streams[k], k);
  pid_t id = 0;
  if (error == 0) error = posix_spawnp(&id, words[0], &actions, NULL, words, environ);
  posix_spawn_file_actions_destroy(&actions);
  self->id = error == 0 ? id : 0;
  return error;
}

/* A host that reaps its own children takes the status with them. The output then has to tell. */
static int wait_for(call *c, child *self, const char *name) {
  int status = 0;
  for (double begun = smt_seconds(); waitpid(self->id, &status, WNOHANG) == 0;) {
    double waited = smt_seconds() - begun;
    if (waited > PATIENCE) smt_raise(c, "%s did not finish in %d seconds", name, PATIENCE);
    nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
    smt_report_progress(c, name, waited / PATIENCE);
  }
  self->id = 0;
  return status;
}

static source stream_of(const child *self, int which, const char *name) {
  return (source){self->streams[which], NULL, lseek(self->streams[which], 0, SEEK_END), name};
}

static _Noreturn void pass_on_complaint(const call *c, source errors) {
  char text[COMPLAINT_SIZE + 1] = {0};
  size_t length =
      smt_read_some(errors, errors.size > COMPLAINT_SIZE ? errors.size - COMPLAINT_SIZE : 0, text,
                    COMPLAINT_SIZE);
  while (length > 0 && (text[length - 1] == '\n' || text[length - 1] == ' ')) text[--length] = '\0';
  const char *last_line = strrchr(text, '\n') ? strrchr(text, '\n') + 1 : text;
  smt_raise(c, "%s failed: %s", errors.name, last_line + strspn(last_line, " "));
}

void smt_run_program(call *c, char *const *words, const char *package) {
  smt_require_files(c);
  size_t length;
  const char *input = lua_tolstring(c->L, -1, &length);
  int slot = lua_gettop(c->L);
  child *self = smt_new_resource(c, sizeof *self, release_child);
  if (!open_streams(self, input, length))
    smt_raise(c, "cannot start %s: %s", words[0], strerror(errno));
  int error = start(self, words), status = error == 0 ? wait_for(c, self, words[0]) : 0;
  if (error == ENOENT || (WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND))
    smt_raise(c, "there is no %s to run; install the package %s", words[0], package);
  if (error != 0) smt_raise(c, "cannot start %s: %s", words[0], strerror(error));
  source output = stream_of(self, STDOUT_FILENO, words[0]);
  if (status != 0 || output.size <= 0)
    pass_on_complaint(c, stream_of(self, STDERR_FILENO, words[0]));
  char *bytes = smt_new_scratch(c, (double)output.size);
  lua_pushlstring(c->L, bytes, smt_read_some(output, 0, bytes, (size_t)output.size));
  lua_replace(c->L, slot);
  lua_settop(c->L, slot);
}
