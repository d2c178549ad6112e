/* The loops over delimited text. smt/delimited.lua decides the dialect and words the errors. */
#include "records.h"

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

/* The next record: a list of fields with its `offset` and `line`, and where the rest begins. */
static int next_record(call *c) {
  lua_State *L = c->L;
  record_reader in = reader_arguments(c);
  if (!smt_next_record(&in)) return 0;
  lua_newtable(L);
  smt_set_integer(L, "offset", in.at - lua_tostring(L, 1));
  smt_set_integer(L, "line", in.line);
  field next;
  for (lua_Integer count = 1; smt_next_field(&in, &next); count++) {
    lua_pushlstring(L, next.text, next.length);
    lua_rawseti(L, -2, count);
  }
  smt_set_integer(L, "next_offset", in.at - lua_tostring(L, 1));
  smt_set_integer(L, "next_line", in.line);
  return 1;
}

static int is_number(call *c) {
  size_t length;
  const char *text = smt_string_argument(c, 1, "the text", &length);
  parsed_number number;
  lua_pushboolean(c->L, smt_parse_number(c->owner, text, length, &number));
  return 1;
}

typedef struct fault {
  const char *reason;
  lua_Integer line, column;
  field text;
} fault;

typedef struct table_scan {
  smt_int width, wanted; /* `wanted` is a column from 1, or 0 for all */
  bool point, comma;     /* the decimal mark, once known */
  fault failure, doubt;  /* `doubt` is a comma that may separate thousands */
  smt_matrix *matrix;
} table_scan;

static const char *store_field(call *c, table_scan *scan, smt_int row, fault here) {
  parsed_number number;
  if (here.text.length == 0) return "missing";
  if (!smt_parse_number(c->owner, here.text.text, here.text.length, &number)) return "not a number";
  if ((number.has_point && (scan->comma || scan->doubt.reason)) ||
      (number.has_comma && scan->point))
    return "mixed marks";
  scan->point = scan->point || number.has_point;
  scan->comma = scan->comma || (number.has_comma && !number.may_be_grouped);
  if (number.may_be_grouped && !scan->doubt.reason)
    scan->doubt = here, scan->doubt.reason = "grouped";
  if (number.is_complex && !smt_has_complex_type(scan->matrix))
    RUN(c, smt_make_complex(scan->matrix));
  smt_set_entry(scan->matrix, row, scan->wanted ? 0 : here.column - 1, number.value);
  return NULL;
}

static void scan_record(call *c, record_reader *in, table_scan *scan, smt_int row) {
  fault here = {.line = in->record_line};
  while (!here.reason && smt_next_field(in, &here.text)) {
    if (++here.column > scan->width)
      here.reason = here.text.length > 0 ? "extra" : NULL;
    else if (!scan->wanted || here.column == scan->wanted)
      here.reason = store_field(c, scan, row, here);
  }
  /* A short row does not show which of its values is missing, whichever column is wanted. */
  if (!here.reason && here.column < scan->width)
    here = (fault){"missing", here.line, here.column + 1, {"", 0}};
  scan->failure = here;
}

/* scan(text, offset, line, delimiter, width, column, decimal): the matrix, or nil and the reason,
 * line, column and text of the first fault. */
static int scan_table(call *c) {
  record_reader in = reader_arguments(c), counter = in;
  const char *decimal = smt_string_argument(c, 7, "the decimal mark", NULL);
  table_scan scan = {.width = smt_integer_argument(c, 5, "the width"),
                     .wanted = smt_integer_argument(c, 6, "the column"),
                     .point = decimal[0] == '.',
                     .comma = decimal[0] == ','};
  /* Rows are stored up to the first short one, so the matrix is never much larger than the text. */
  smt_int rows = 0;
  for (smt_int count = scan.width; count >= scan.width && smt_next_record(&counter); rows++) {
    field unused;
    for (count = 0; smt_next_field(&counter, &unused);) count++;
  }
  scan.matrix = smt_new_dense(c, SMT_DOUBLE, rows, scan.wanted ? 1 : scan.width);
  for (smt_int row = 0; !scan.failure.reason && smt_next_record(&in); row++)
    scan_record(c, &in, &scan, row);
  if (!scan.failure.reason && !scan.comma && in.delimiter != ';') scan.failure = scan.doubt;
  if (!scan.failure.reason) return smt_push_matrix(c, scan.matrix);
  lua_pushnil(c->L);
  lua_pushstring(c->L, scan.failure.reason);
  lua_pushinteger(c->L, scan.failure.line);
  lua_pushinteger(c->L, scan.failure.column);
  lua_pushlstring(c->L, scan.failure.text.text, scan.failure.text.length);
  return 5;
}

static int format_table(call *c) {
  smt_matrix *a = smt_dense_operand(c, 1, "the matrix");
  char delimiter = smt_string_argument(c, 2, "the delimiter", NULL)[0], text[SMT_NUMBER_SIZE];
  luaL_Buffer buffer;
  luaL_buffinit(c->L, &buffer);
  for (smt_int k = 0, cols = smt_cols(a); k < smt_rows(a) * cols; k++) {
    smt_scalar z;
    smt_entry(a, k / cols, k % cols, &z);
    smt_format_number(c->owner, z.re, 0, text);
    luaL_addstring(&buffer, text);
    if (smt_has_complex_type(a)) {
      smt_format_number(c->owner, z.im, 0, text);
      if (text[0] != '-') luaL_addchar(&buffer, '+');
      luaL_addstring(&buffer, text);
      luaL_addchar(&buffer, 'j'); /* both Matlab and NumPy read this */
    }
    luaL_addchar(&buffer, (char)(k % cols == cols - 1 ? '\n' : delimiter));
  }
  luaL_pushresult(&buffer);
  return 1;
}

static void add_code_point(luaL_Buffer *buffer, uint32_t code) {
  int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  luaL_addchar(buffer, (char)((extra ? 0xFF80 >> extra : 0) | code >> 6 * extra));
  while (extra-- > 0) luaL_addchar(buffer, (char)(0x80 | (code >> 6 * extra & 0x3F)));
}

/* to_utf8(text, unit, big_endian): from Latin-1, UTF-16 or UTF-32, whose units have 1, 2 or 4
 * bytes. */
static int to_utf8(call *c) {
  size_t length;
  const unsigned char *bytes =
      (const unsigned char *)smt_string_argument(c, 1, "the text", &length);
  size_t unit = (size_t)smt_integer_argument(c, 2, "the unit");
  if (unit < 1 || unit > 4) smt_wrong_type(c, 2, "the unit", "1, 2 or 4");
  bool big_endian = lua_toboolean(c->L, 3);
  luaL_Buffer buffer;
  luaL_buffinit(c->L, &buffer);
  uint32_t high = 0;
  for (size_t at = 0; at + unit <= length; at += unit) {
    uint32_t code = 0;
    for (size_t k = 0; k < unit; k++)
      code = code << 8 | bytes[at + (big_endian ? k : unit - 1 - k)];
    if (high && code >> 10 == 0x37)
      code = 0x10000 + ((high & 0x3FF) << 10 | (code & 0x3FF));
    else if (high)
      add_code_point(&buffer, 0xFFFD);
    high = code >> 10 == 0x36 ? code : 0;
    if (!high) add_code_point(&buffer, code > 0x10FFFF ? 0xFFFD : code);
  }
  luaL_pushresult(&buffer);
  return 1;
}

const function_spec smt_text_functions[] = {
    {"next_record", next_record, 0, "smt.read"}, {"is_number", is_number, 0, "smt.read"},
    {"scan", scan_table, 0, "smt.read"},         {"to_utf8", to_utf8, 0, "smt.read"},
    {"format", format_table, 0, "smt.write"},    {0},
};
