/* A text file, a window at a time, as UTF-8 without a mark and with lines that end in "\n". */
#ifndef SMT_BINDING_STREAM_H
#define SMT_BINDING_STREAM_H

#include "files.h"

typedef struct text_stream {
  call *c;
  source from;
  int unit; /* the bytes of a code unit */
  bool big_endian;
  smt_int offset;        /* in the source, of what is not yet decoded */
  smt_int lines_to_drop; /* before the first that is wanted */
  int slot;              /* on the stack, of the block that holds the window */
  char *window;
  size_t length, capacity;
} text_stream;

/* Pushes one value, which must stay on the stack. The window starts empty. */
text_stream smt_open_text(call *c, source from, smt_int first_line);
/* Drops the first bytes of the window, and adds more of the text at its end. */
void smt_advance_text(text_stream *self, size_t dropped);

static inline bool smt_text_is_exhausted(const text_stream *self) {
  return self->offset >= self->from.size;
}

#endif
