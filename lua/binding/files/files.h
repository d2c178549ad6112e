/* What the readers and writers share. */
#ifndef SMT_BINDING_FILES_H
#define SMT_BINDING_FILES_H

#include <stddef.h>

#include "binding.h"

enum { REPORT_INTERVAL = 1 << 16 }; /* entries between two reports of progress */

/* ---- access.c ---- */

/* A file that is open for reading, or a string that stands for one. */
typedef struct source {
  int descriptor;
  const char *bytes; /* NULL for a file */
  smt_int size;
  const char *name; /* for messages */
} source;

source smt_source_argument(const call *c, int index);
/* The count of bytes read, which is short only at the end of the source or on an error. */
size_t smt_read_some(source from, smt_int offset, void *into, size_t count);
void smt_read_exactly(const call *c, source from, smt_int offset, void *into, size_t count);
void smt_require_files(const call *c);

/* ---- resource.c ---- */

/* Pushes a block that the collector frees, if the memory cap allows one so large. */
void *smt_new_scratch(const call *c, double size);

/* A library that is loaded only when a file needs it, so that hosts need not link it. */
typedef struct library {
  const char *folder, *file, *package;
} library;

/* Fills a struct of function pointers from the NULL-terminated `names`. */
void smt_load_library(const call *c, library which, const char *const *names, void *functions);
bool smt_has_library(library which);

#define SMT_POINTER_TO(name) __typeof__(name) *name;
#define SMT_NAME_OF(name) #name,

#endif
