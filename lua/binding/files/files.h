/* What the readers and writers share. */
#ifndef SMT_BINDING_FILES_H
#define SMT_BINDING_FILES_H

#include <stddef.h>

#include "binding.h"

enum { REPORT_INTERVAL = 1 << 16 }; /* entries between two reports of progress */
enum { PIECE = 1 << 17 };           /* bytes that are read at a time */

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

/* A source in memory that is being written. It takes the name of another, and may not pass the
 * memory cap. */
typedef struct open_file open_file;
/* Pushes it. */
open_file *smt_push_draft(call *c, const char *name);
void smt_extend_draft(call *c, open_file *draft, const void *bytes, size_t count);
/* Refuses at once what would make the draft too large. */
void smt_expect_in_draft(const call *c, const open_file *draft, double count);
int smt_descriptor_of(const open_file *draft);
/* Pushes so many bytes of a source, or fewer at its end. */
int smt_push_bytes(call *c, source from, smt_int offset, double count);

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
/* The error of a build without it. */
_Noreturn void smt_lack_library(const call *c, const char *what, const char *package);

#define SMT_POINTER_TO(name) __typeof__(name) *name;
#define SMT_NAME_OF(name) #name,

#endif
