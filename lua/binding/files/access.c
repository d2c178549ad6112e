/* Every use of the file system, so that the host's ban is enforced in one place. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "binding.h"

/* Argument 1 is the name of the public function that asks, and argument 2 the path. A device or a
 * pipe could block for ever, or never end. */
static const char *path_argument(call *c, struct stat *status) {
  size_t length;
  c->label = smt_string_argument(c, 1, "the caller", NULL);
  if (c->owner->limits.forbid_files) smt_raise(c, "the host forbids file access");
  const char *path = smt_string_argument(c, 2, "the path", &length);
  if (length == 0 || strlen(path) != length) smt_raise(c, "the path is empty or holds a zero byte");
  if (stat(path, status) != 0) *status = (struct stat){0};
  if (status->st_mode != 0 && !S_ISREG(status->st_mode))
    smt_raise(c, "%s is %s", path, S_ISDIR(status->st_mode) ? "a directory" : "not a regular file");
  return path;
}

static int read_file(call *c) {
  struct stat status;
  const char *path = path_argument(c, &status);
  smt_require_room(c, (double)status.st_size);
  luaL_Buffer buffer;
  char *bytes = luaL_buffinitsize(c->L, &buffer, (size_t)status.st_size);
  FILE *file = fopen(path, "rb"); /* nothing below raises while it is open */
  size_t count = file ? fread(bytes, 1, (size_t)status.st_size, file) : 0;
  int error = !file || ferror(file) ? errno : 0;
  if (file) fclose(file);
  if (error != 0) smt_raise(c, "cannot read %s: %s", path, strerror(error));
  luaL_pushresultsize(&buffer, count);
  return 1;
}

static int write_all(int descriptor, const char *bytes, size_t length) {
  while (length > 0) {
    ssize_t count = write(descriptor, bytes, length);
    if (count < 0 && errno != EINTR) return errno;
    if (count > 0) bytes += count, length -= (size_t)count;
  }
  return fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
}

/* A draft beside the target takes its place once it is whole. A link keeps pointing at it. */
static int write_file(call *c) {
  struct stat status;
  size_t length;
  const char *path = path_argument(c, &status);
  const char *bytes = smt_string_argument(c, 3, "the contents", &length);
  char resolved[PATH_MAX];
  const char *target = realpath(path, resolved) ? resolved : path, *slash = strrchr(target, '/');
  lua_pushlstring(c->L, target, slash ? (size_t)(slash + 1 - target) : 0);
  const char *draft = lua_pushfstring(c->L, "%s.smt-%d-%I.part", lua_tostring(c->L, -1),
                                      (int)getpid(), (lua_Integer)(smt_seconds() * 1e9));
  bool locked = status.st_mode != 0 && access(target, W_OK) != 0;
  int descriptor = locked ? -1 : open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) smt_raise(c, "cannot write %s: %s", path, strerror(errno));
  if (status.st_mode != 0) fchmod(descriptor, status.st_mode & 0777);
  int error = write_all(descriptor, bytes, length);
  if (close(descriptor) != 0 && error == 0) error = errno;
  if (error == 0 && rename(draft, target) != 0) error = errno;
  if (error == 0) return 0;
  unlink(draft);
  smt_raise(c, "cannot write %s: %s", path, strerror(error));
}

static int load_wisdom(call *c) {
  struct stat status;
  const char *path = path_argument(c, &status);
  RUN(c, smt_load_wisdom(c->context, path));
  return 0;
}

static int close_directory(lua_State *L) {
  DIR **directory = lua_touserdata(L, 1);
  if (*directory) closedir(*directory);
  *directory = NULL;
  return 0;
}

/* The names in a directory; none if it cannot or may not be read. */
static int list_directory(call *c) {
  lua_State *L = c->L;
  const char *path = smt_string_argument(c, 1, "the path", NULL);
  DIR **directory = lua_newuserdatauv(L, sizeof(DIR *), 0);
  *directory = NULL;
  lua_createtable(L, 0, 1);
  lua_pushcfunction(L, close_directory);
  lua_setfield(L, -2, "__close");
  lua_setmetatable(L, -2);
  lua_toclose(L, -1);
  lua_newtable(L);
  if (!c->owner->limits.forbid_files) *directory = opendir(path);
  lua_Integer count = 0;
  for (const struct dirent *entry; *directory && (entry = readdir(*directory));) {
    lua_pushstring(L, entry->d_name);
    lua_rawseti(L, -2, ++count);
  }
  return 1;
}

static int push_global(lua_State *L, const char *name) {
  lua_pushglobaltable(L);
  lua_pushstring(L, name);
  int type = lua_rawget(L, -2);
  lua_remove(L, -2);
  return type;
}

/* The host's `package`, if it has `require` too. */
static int host_package(call *c) {
  return push_global(c->L, "require") != LUA_TNIL && push_global(c->L, "package") == LUA_TTABLE;
}

/* A user's module. Under the ban only a preloaded one will do, and no searcher runs. */
static int require_module(call *c) {
  lua_State *L = c->L;
  const char *name = smt_string_argument(c, 1, "the name", NULL);
  if (c->owner->limits.forbid_files) {
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
    if (lua_getfield(L, -1, name) != LUA_TFUNCTION) smt_raise(c, "the host forbids file access");
  } else {
    push_global(L, "require");
  }
  lua_pushvalue(L, 1);
  lua_call(L, 1, 1);
  return 1;
}

const function_spec smt_file_functions[] = {
    {"host_package", host_package, 0, NULL},
    {"require_module", require_module, 0, "smt.gallery"},
    {"read_file", read_file, 0, NULL},
    {"write_file", write_file, 0, NULL},
    {"load_wisdom", load_wisdom, 0, NULL},
    {"list_directory", list_directory, 0, NULL},
    {0},
};
