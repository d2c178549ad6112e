#include "core/sized.h"

/* Anything longer is a `size` that was left uninitialized. */
enum { LONGEST_STRUCT = 4096 };

static size_t size_of(const void *sized) { return *(const size_t *)sized; }

smt_status smt_require_sized(smt_context *context, const void *theirs) {
  if (!theirs) return SMT_OK;
  size_t size = size_of(theirs);
  if (size >= sizeof size && size <= LONGEST_STRUCT && size % sizeof size == 0) return SMT_OK;
  return SMT_FAIL(context, SMT_BAD_ARGUMENT, "a struct's `size` must be its sizeof, not %zu", size);
}

smt_status smt_read_sized(smt_context *context, const void *theirs, void *ours, size_t size) {
  memset(ours, 0, size);
  if (!theirs) return SMT_OK;
  SMT_TRY(smt_require_sized(context, theirs));
  for (size_t k = size; k < size_of(theirs); k++)
    if (((const char *)theirs)[k] != 0)
      return SMT_FAIL(context, SMT_BAD_ARGUMENT, "an option is set that smt %s does not know",
                      SMT_VERSION);
  memcpy(ours, theirs, size < size_of(theirs) ? size : size_of(theirs));
  return SMT_OK;
}

void smt_write_sized(const void *ours, size_t size, void *theirs) {
  if (!theirs || size_of(theirs) < sizeof size) return;
  size_t room = size_of(theirs);
  memset(theirs, 0, room);
  memcpy(theirs, ours, size < room ? size : room);
  memcpy(theirs, &room, sizeof room);
}
