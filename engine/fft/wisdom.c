/* Reading and writing FFTW's wisdom. */
#include <errno.h>
#include <fftw3.h>
#include <stdio.h>
#include <unistd.h>

#include "core/context.h"
#include "fft/planner.h"

/* A wisdom file is FFTW's double-precision wisdom followed by its single-precision wisdom. Either
 * alone, as FFTW's own tools write it, also loads. */
smt_status smt_load_wisdom(smt_context *context, const char *path) {
  FILE *file = fopen(path, "r");
  if (!file && errno == ENOENT) return SMT_OK;
  if (!file) return SMT_FAIL(context, SMT_FILE_ERROR, "cannot read %s: %s", path, strerror(errno));
  char start[8] = {0};
  bool empty = fread(start, 1, sizeof start - 1, file) == 0 && !ferror(file);
  rewind(file);
  smt_lock_planner();
  bool has_double = fftw_import_wisdom_from_file(file);
  if (!has_double) rewind(file);
  bool has_single = fftwf_import_wisdom_from_file(file);
  smt_unlock_planner();
  fclose(file);
  if (empty || has_double || has_single) return SMT_OK;
  if (strncmp(start, "(fftw-", 6) == 0) { /* it is only a cache */
    smt_warn(context,
             "%s is damaged, or the wisdom of an FFTW that is built or set up otherwise; plans "
             "start afresh",
             path);
    return SMT_OK;
  }
  return SMT_FAIL(context, SMT_FILE_ERROR, "%s is not wisdom of this FFTW (%s)", path,
                  fftw_version);
}

smt_status smt_save_wisdom(smt_context *context, const char *path) {
  smt_int size = (smt_int)strlen(path) + 32;
  SMT_SCRATCH(char, draft, context, size);
  snprintf(draft, (size_t)size, "%s.%ld.part", path, (long)getpid());
  smt_lock_planner();
  FILE *file = fopen(draft, "wx");
  bool saved = file != NULL;
  if (file) {
    fftw_export_wisdom_to_file(file);
    fftwf_export_wisdom_to_file(file);
    saved = !ferror(file);
    saved = fclose(file) == 0 && saved && rename(draft, path) == 0;
  }
  int error = errno;
  if (file && !saved) remove(draft);
  smt_unlock_planner();
  if (saved) return SMT_OK;
  return SMT_FAIL(context, SMT_FILE_ERROR, "cannot write %s: %s", path, strerror(error));
}
