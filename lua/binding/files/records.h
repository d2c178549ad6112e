/* Splits UTF-8 text whose lines end in "\n" into records and fields. */
#ifndef SMT_BINDING_RECORDS_H
#define SMT_BINDING_RECORDS_H

#include "files.h"

typedef struct record_reader {
  const state *owner;
  const char *at, *end;
  char delimiter; /* a space stands for any run of spaces and tabs */
  lua_Integer line, record_line;
  bool in_record;
  smt_int empty_rows, blank_lines; /* passed over: lines of delimiters alone, and of nothing */
  smt_int width;                   /* of a row, or 0 */
  lua_Integer commented_row;       /* the first line that is a comment with that shape, or 0 */
} record_reader;

typedef struct field {
  const char *text; /* without its padding and quotes */
  size_t length;
  bool quoted;
} field;

/* Has the reader go through a window of a text: all of the last, or else its whole records. */
void smt_set_window(record_reader *in, const char *window, size_t length, bool last);
/* Moves to the next line that is neither empty nor a comment. False at the end of the text. */
bool smt_next_record(record_reader *in);
/* False at the end of the record. */
bool smt_next_field(record_reader *in, field *result);
/* The same for a field that is a plain decimal number. For any other it is false, and stays put. */
bool smt_next_decimal(record_reader *in, field *text, parsed_number *number);
void smt_skip_record(record_reader *in);
/* Whether a field is empty, or one of the usual signs that a value is missing. */
bool smt_is_gap(const state *owner, field text);

#endif
