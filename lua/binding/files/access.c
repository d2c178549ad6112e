/* Every use of the file system, so that the host's ban is enforced in one place. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "files.h"

static const char file_type[] = "smt.file";

void smt_require_files(const call *c) {
  if (c->owner->limits.forbid_files) smt_raise(c, "the host forbids file access");
}

/* Argument 1 is the name of the public function that asks, and argument 2 the path. A device or a
 * pipe could block for ever, or never end. */
static const char *path_argument(call *c, struct stat *status) {
  size_t length;
  c->label = smt_string_argument(c, 1, "the caller", NULL);
  smt_require_files(c);
  const char *path = smt_string_argument(c, 2, "the path", &length);
  if (length == 0 || strlen(path) != length) smt_raise(c, "the path is empty or holds a zero byte");
  if (stat(path, status) != 0) *status = (struct stat){0};
  if (status->st_mode != 0 && !S_ISREG(status->st_mode))
    smt_raise(c, "%s is %s", path, S_ISDIR(status->st_mode) ? "a directory" : "not a regular file");
  return path;
}

struct open_file {
  int descriptor; /* -1 once closed */
  smt_int size;
  char path[];
};

static int close_file(lua_State *L) {
  open_file *file = luaL_checkudata(L, 1, file_type);
  if (file->descriptor >= 0) close(file->descriptor);
  file->descriptor = -1;
  return 0;
}

static void push_file_metatable(lua_State *L) {
  if (luaL_getmetatable(L, file_type) == LUA_TTABLE) return;
  lua_pop(L, 1);
  lua_newtable(L);
  luaL_setfuncs(L, (const luaL_Reg[]){{"__gc", close_file}, {0}}, 0);
  smt_set_text(L, "__metatable", file_type);
  lua_pushvalue(L, -1);
  lua_setfield(L, LUA_REGISTRYINDEX, file_type);
}

static open_file *push_file(call *c, const char *path) {
  open_file *file = lua_newuserdatauv(c->L, sizeof *file + strlen(path) + 1, 0);
  file->descriptor = -1, file->size = 0;
  memcpy(file->path, path, strlen(path) + 1);
  push_file_metatable(c->L);
  lua_setmetatable(c->L, -2);
  return file;
}

open_file *smt_push_draft(call *c, const char *name) {
  smt_require_files(c);
  open_file *draft = push_file(c, name);
  if ((draft->descriptor = smt_nameless_file()) < 0)
    smt_raise(c, "cannot unpack %s: %s", name, strerror(errno));
  return draft;
}

void smt_expect_in_draft(const call *c, const open_file *draft, double count) {
  double limit = (double)smt_context_settings(c->context)->max_memory;
  if ((double)draft->size + count > limit)
    smt_raise(c, "%s: not enough memory: it unpacks to %.3g MB or more, and max_memory is %.3g MB",
              draft->path, ((double)draft->size + count) / 1e6, limit / 1e6);
}

static int write_all(int descriptor, const char *bytes, size_t length) {
  while (length > 0) {
    ssize_t count = write(descriptor, bytes, length);
    if (count < 0 && errno != EINTR) return errno;
    if (count > 0) bytes += count, length -= (size_t)count;
  }
  return 0;
}

void smt_extend_draft(call *c, open_file *draft, const void *bytes, size_t count) {
  smt_expect_in_draft(c, draft, (double)count);
  int error = write_all(draft->descriptor, bytes, count);
  if (error != 0) smt_raise(c, "cannot unpack %s: %s", draft->path, strerror(error));
  draft->size += (smt_int)count;
}

int smt_descriptor_of(const open_file *draft) { return draft->descriptor; }

/* A callback may close it, so this is asked before each use. */
static FILE *lua_file_argument(const call *c, int index) {
  const luaL_Stream *stream = luaL_testudata(c->L, index, LUA_FILEHANDLE);
  if (stream && !stream->closef) smt_raise(c, "the file is closed");
  return stream ? stream->f : NULL;
}

/* All that is left of a Lua file, which may be a pipe. */
static open_file *push_rest_of_file(call *c) {
  c->label = smt_string_argument(c, 1, "the caller", NULL);
  char *piece = smt_new_scratch(c, PIECE);
  open_file *draft = smt_push_draft(c, "the open file");
  clearerr(lua_file_argument(c, 2));
  for (size_t count; (count = fread(piece, 1, PIECE, lua_file_argument(c, 2))) > 0;) {
    smt_extend_draft(c, draft, piece, count);
    if (count == PIECE) smt_report_progress(c, "read", 0);
  }
  if (ferror(lua_file_argument(c, 2)))
    smt_raise(c, "cannot read the open file: %s", strerror(errno));
  return draft;
}

static open_file *push_named_file(call *c) {
  struct stat status;
  const char *path = path_argument(c, &status);
  open_file *file = push_file(c, path);
  file->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (file->descriptor < 0 || fstat(file->descriptor, &status) != 0)
    smt_raise(c, "cannot read %s: %s", path, strerror(errno));
  return file->size = status.st_size, file;
}

/* open(caller, path or Lua file): a source, for close(), and its size. */
static int open_source(call *c) {
  lua_pushinteger(
      c->L,
      (luaL_testudata(c->L, 2, LUA_FILEHANDLE) ? push_rest_of_file : push_named_file)(c)->size);
  return 2;
}

/* excerpt(source, offset, count, prefix): a source of the prefix and then those bytes, and its
 * size. */
static int excerpt(call *c) {
  size_t length;
  source from = smt_source_argument(c, 1);
  smt_int offset = smt_integer_argument(c, 2, "the offset"),
          left = smt_integer_argument(c, 3, "the count");
  const char *prefix = smt_string_argument(c, 4, "the prefix", &length);
  char *piece = smt_new_scratch(c, PIECE);
  open_file *draft = smt_push_draft(c, from.name);
  smt_expect_in_draft(c, draft, (double)left);
  smt_extend_draft(c, draft, prefix, length);
  for (; left > 0; left -= PIECE, offset += PIECE) {
    size_t count = (size_t)(left < PIECE ? left : PIECE);
    smt_read_exactly(c, from, offset, piece, count);
    smt_extend_draft(c, draft, piece, count);
    if (left > PIECE) smt_report_progress(c, "read", (double)offset / (double)from.size);
  }
  lua_pushinteger(c->L, draft->size);
  return 2;
}

source smt_source_argument(const call *c, int index) {
  const open_file *file = luaL_testudata(c->L, index, file_type);
  if (file) return (source){file->descriptor, NULL, file->size, file->path};
  size_t length;
  const char *bytes = smt_string_argument(c, index, "the data", &length);
  return (source){-1, bytes, (smt_int)length, "the data"};
}

size_t smt_read_some(source from, smt_int offset, void *into, size_t count) {
  if (offset < 0 || offset >= from.size) return 0;
  if (count > (size_t)(from.size - offset)) count = (size_t)(from.size - offset);
  if (from.bytes) return memcpy(into, from.bytes + offset, count), count;
  size_t done = 0;
  while (done < count) {
    ssize_t more = pread(from.descriptor, (char *)into + done, count - done, offset + (off_t)done);
    if (more > 0)
      done += (size_t)more;
    else if (more == 0 || errno != EINTR)
      break;
  }
  return done;
}

void smt_read_exactly(const call *c, source from, smt_int offset, void *into, size_t count) {
  errno = 0;
  if (smt_read_some(from, offset, into, count) < count)
    smt_raise(c, "cannot read %s: %s", from.name, errno ? strerror(errno) : "it ends too soon");
}

int smt_push_bytes(call *c, source from, smt_int offset, double count) {
  size_t length = (size_t)fmax(0, fmin(count, (double)from.size - fmax(0, (double)offset)));
  smt_require_room(c, (double)length);
  luaL_Buffer buffer;
  smt_read_exactly(c, from, offset, luaL_buffinitsize(c->L, &buffer, length), length);
  luaL_pushresultsize(&buffer, length);
  return 1;
}

/* bytes(source, offset, count): fewer at the end. */
static int read_bytes(call *c) {
  source from = smt_source_argument(c, 1);
  smt_int offset = smt_integer_argument(c, 2, "the offset");
  return smt_push_bytes(c, from, offset, (double)smt_integer_argument(c, 3, "the count"));
}

static int close_source(call *c) { return close_file(c->L); }

static void close_descriptor(void *descriptor) {
  if (*(int *)descriptor >= 0) close(*(int *)descriptor);
}

static int read_file(call *c) {
  int *descriptor = smt_new_resource(c, sizeof *descriptor, close_descriptor);
  *descriptor = -1;
  open_file *file = push_named_file(c);
  source from = smt_source_argument(c, -1);
  *descriptor = file->descriptor, file->descriptor = -1;
  return smt_push_bytes(c, from, 0, (double)from.size);
}

static int write_to_lua_file(call *c) {
  size_t length;
  c->label = smt_string_argument(c, 1, "the caller", NULL);
  smt_require_files(c);
  const char *bytes = smt_string_argument(c, 3, "the contents", &length);
  FILE *file = lua_file_argument(c, 2);
  if (fwrite(bytes, 1, length, file) < length || fflush(file) != 0)
    smt_raise(c, "cannot write the open file: %s", strerror(errno));
  return 0;
}

static int is_lua_file(call *c) {
  lua_pushboolean(c->L, luaL_testudata(c->L, 1, LUA_FILEHANDLE) != NULL);
  return 1;
}

/* A draft beside the target takes its place once it is whole. A link keeps pointing at it. */
static int write_file(call *c) {
  if (luaL_testudata(c->L, 2, LUA_FILEHANDLE)) return write_to_lua_file(c);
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
  if (error == 0 && fsync(descriptor) != 0 && errno != EINVAL) error = errno;
  if (close(descriptor) != 0 && error == 0) error = errno;
  if (error == 0 && rename(draft, target) != 0) error = errno;
  if (error == 0) return 0;
  unlink(draft);
  smt_raise(c, "cannot write %s: %s", path, strerror(error));
}

/* For the functions that have work to do before they reach a file. */
static int require_files(call *c) {
  c->label = smt_string_argument(c, 1, "the caller", NULL);
  smt_require_files(c);
  return 0;
}

static int load_wisdom(call *c) {
  struct stat status;
  const char *path = path_argument(c, &status);
  RUN(c, smt_load_wisdom(c->context, path));
  return 0;
}

static void close_directory(void *handle) {
  if (*(DIR **)handle) closedir(*(DIR **)handle);
}

/* The names in a directory; none if it cannot or may not be read. */
static int list_directory(call *c) {
  lua_State *L = c->L;
  const char *path = smt_string_argument(c, 1, "the path", NULL);
  DIR **directory = smt_new_resource(c, sizeof(DIR *), close_directory);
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
    {"host_package", host_package, 0, ANY, NULL},
    {"require_module", require_module, 0, ANY, "smt.gallery"},
    {"read_file", read_file, 0, ANY, NULL},
    {"require_files", require_files, 0, ANY, NULL},
    {"open", open_source, 0, ANY, NULL},
    {"close", close_source, 0, ANY, NULL},
    {"excerpt", excerpt, 0, ANY, "smt.read"},
    {"is_lua_file", is_lua_file, 0, ANY, NULL},
    {"bytes", read_bytes, 0, ANY, "smt.read"},
    {"write_file", write_file, 0, ANY, NULL},
    {"load_wisdom", load_wisdom, 0, ANY, NULL},
    {"list_directory", list_directory, 0, ANY, NULL},
    {0},
};
