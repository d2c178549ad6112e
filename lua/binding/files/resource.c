/* What a reader or a writer borrows: scratch blocks and optional libraries. */
#include <dlfcn.h>
#include <limits.h>
#include <stddef.h>
#include <stdio.h>

#include "files.h"

void *smt_new_scratch(const call *c, double size) {
  smt_require_room(c, size);
  return lua_newuserdatauv(c->L, (size_t)size, 0);
}

/* The one that pkg-config found, or else the system's. It then stays loaded. */
static void *open_library(library which) {
  enum { MODE = RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE };
  char path[PATH_MAX];
  snprintf(path, sizeof path, "%s/%s", which.folder, which.file);
  void *handle = dlopen(path, MODE);
  return handle ? handle : dlopen(which.file, MODE);
}

bool smt_has_library(library which) {
  void *handle = open_library(which);
  return handle && dlclose(handle) == 0;
}

void smt_load_library(const call *c, library which, const char *const *names, void *functions) {
  void *handle = open_library(which);
  bool whole = handle != NULL;
  for (char *next = functions; whole && *names; names++, next += sizeof(void *)) {
    void *address = dlsym(handle, *names);
    memcpy(next, &address, sizeof address);
    whole = address != NULL;
  }
  if (handle) dlclose(handle);
  if (!whole) smt_raise(c, "cannot load %s; install the package %s", which.file, which.package);
}

void smt_lack_library(const call *c, const char *what, const char *package) {
  smt_raise(c,
            "%s needs a library that this build lacks: install the package %s, and build smt again",
            what, package);
}
