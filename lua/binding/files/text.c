/* Text for the Lua half: the top of a file, and its records. */
#include "records.h"
#include "stream.h"

/* text(source, line, least): the text from that line on, or at least so many bytes of it, and
 * whether that is all. */
static int read_text(call *c) {
  source from = smt_source_argument(c, 1);
  smt_int line = smt_integer_argument(c, 2, "the line"),
          least = smt_optional_integer(c, 3, "the length", INT64_MAX);
  text_stream text = smt_open_text(c, from, line);
  while (!smt_text_is_exhausted(&text) && (smt_int)text.length < least) smt_advance_text(&text, 0);
  lua_pushlstring(c->L, text.window, text.length);
  lua_pushboolean(c->L, smt_text_is_exhausted(&text));
  return 2;
}

/* Arguments 1 to 4 are the text, an offset in it, the line number there and the delimiter. */
static record_reader reader_arguments(const call *c) {
  size_t length;
  const char *text = smt_string_argument(c, 1, "the text", &length);
  smt_int offset = smt_integer_argument(c, 2, "the offset"),
          line = smt_integer_argument(c, 3, "the line");
  if (offset < 0 || (size_t)offset > length || line < 0 || line > INT64_MAX / 2)
    smt_raise(c, "the position is outside the text");
  return (record_reader){.owner = c->owner,
                         .at = text + offset,
                         .end = text + length,
                         .delimiter = smt_string_argument(c, 4, "the delimiter", NULL)[0],
                         .line = line};
}

/* The next record: a list of fields with its `offset` and `line`, which of them are `quoted`, and
 * where the rest begins. */
static int next_record(call *c) {
  lua_State *L = c->L;
  record_reader in = reader_arguments(c);
  if (!smt_next_record(&in)) return 0;
  lua_newtable(L);
  smt_set_integer(L, "offset", in.at - lua_tostring(L, 1));
  smt_set_integer(L, "line", in.line);
  lua_newtable(L);
  field next;
  for (lua_Integer count = 1; smt_next_field(&in, &next); count++) {
    lua_pushlstring(L, next.text, next.length);
    lua_rawseti(L, -3, count);
    lua_pushboolean(L, next.quoted);
    lua_rawseti(L, -2, count);
  }
  lua_setfield(L, -2, "quoted");
  smt_set_integer(L, "next_offset", in.at - lua_tostring(L, 1));
  smt_set_integer(L, "next_line", in.line);
  return 1;
}

enum { NUMBER, GAP };

static int classify(call *c) {
  field text = {0};
  text.text = smt_string_argument(c, 1, "the text", &text.length);
  parsed_number number;
  lua_pushboolean(c->L, c->spec->variant == GAP
                            ? smt_is_gap(c->owner, text)
                            : smt_parse_number(c->owner, text.text, text.length, &number));
  return 1;
}

const function_spec smt_text_functions[] = {
    {"text", read_text, 0, ANY, "smt.read"},
    {"next_record", next_record, 0, ANY, "smt.read"},
    {"is_number", classify, NUMBER, ANY, "smt.read"},
    {"is_gap", classify, GAP, ANY, "smt.read"},
    {0},
};
