/* Splits UTF-8 text whose lines end in "\n" into records and fields. */
#ifndef SMT_BINDING_RECORDS_H
#define SMT_BINDING_RECORDS_H

#include "binding.h"

typedef struct record_reader {
  const state *owner;
  const char *at, *end;
  char delimiter; /* a space stands for any run of spaces and tabs */
  lua_Integer line, record_line;
  bool in_record;
} record_reader;

typedef struct field {
  const char *text; /* without its padding and quotes */
  size_t length;
} field;

/* Moves to the next line that is neither empty nor a comment. False at the end of the text. */
bool smt_next_record(record_reader *in);
/* False at the end of the record. */
bool smt_next_field(record_reader *in, field *result);

#endif
