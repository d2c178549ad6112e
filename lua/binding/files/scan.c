/* Reads the numbers of a table in two passes over its file, of which the first counts the rows.
 * smt/formats/layout.lua decides the dialect, and delimited.lua words the faults. */
#include "records.h"
#include "stream.h"

enum { KEPT_TEXT = 16 };

typedef struct fault {
  const char *reason;
  lua_Integer line, column;
  field text;
} fault;

/* Lines that hold only delimiters, or nothing in a table of one column. */
typedef struct gaps {
  smt_int count, runs; /* of those that a row follows */
  lua_Integer first_line;
  bool only_blank, kept; /* kept ones become rows of NaN */
} gaps;

typedef struct table_scan {
  call *c;
  source from;
  lua_Integer first_line, stop_line;
  char delimiter;
  smt_int width, least; /* fields after the first `least` may be absent, or be any text */
  const char *chosen;   /* '1' for each column that is read */
  bool gaps_are_nan, ignores_marks;
  bool point, comma;    /* the decimal mark, once known */
  fault failure, doubt; /* `doubt` is a comma that may separate thousands */
  gaps empty;
  smt_int rows, row, commented_row;
  const char *words; /* for gaps, each between line ends */
  smt_matrix *matrix;
  double *entries; /* NULL once they are complex */
  char doubtful[KEPT_TEXT], last_label[KEPT_TEXT];
} table_scan;

/* The start of a field, for when its window has moved on. */
static field keep(field text, char *copy) {
  text.length = text.length < KEPT_TEXT ? text.length : KEPT_TEXT - 1;
  text.text = memcpy(copy, text.text, text.length);
  copy[text.length] = '\0';
  return text;
}

static void put(table_scan *scan, smt_int column, smt_scalar value) {
  if (scan->entries)
    scan->entries[scan->row + column * scan->rows] = value.re;
  else
    smt_set_entry(scan->matrix, scan->row, column, value);
}

static const char *store(table_scan *scan, smt_int column, const parsed_number *number,
                         const fault *here) {
  if ((number->has_point && (scan->comma || scan->doubt.reason)) ||
      (number->has_comma && scan->point))
    return "mixed marks";
  scan->point = scan->point || number->has_point;
  scan->comma = scan->comma || (number->has_comma && !number->may_be_grouped);
  if (number->may_be_grouped && !scan->doubt.reason) {
    scan->doubt = (fault){"grouped", here->line, here->column, keep(here->text, scan->doubtful)};
  }
  if (number->is_complex && scan->entries) {
    RUN(scan->c, smt_make_complex(scan->matrix));
    scan->entries = NULL;
  }
  put(scan, column, number->value);
  return NULL;
}

static bool is_listed(const char *words, field text) {
  for (; (words = strchr(words, '\n')); words++)
    if (strncmp(words + 1, text.text, text.length) == 0 && words[text.length + 1] == '\n')
      return true;
  return false;
}

static const char *store_field(table_scan *scan, smt_int column, const fault *here) {
  parsed_number number;
  if (smt_parse_number(scan->c->owner, here->text.text, here->text.length, &number))
    return store(scan, column, &number, here);
  if (!smt_is_gap(scan->c->owner, here->text) && !is_listed(scan->words, here->text))
    return "not a number";
  put(scan, column, (smt_scalar){NAN, 0});
  return scan->gaps_are_nan ? NULL : "missing";
}

/* A row may be too long by a mark, but not with a number where others have none: its fields might
 * have moved along. */
static void scan_record(table_scan *scan, record_reader *in) {
  fault here = {.line = in->record_line};
  bool moved = !scan->ignores_marks;
  parsed_number number;
  for (smt_int stored = 0; !here.reason && in->in_record;) {
    bool chosen = ++here.column <= scan->width && scan->chosen[here.column - 1] == '1';
    if (smt_next_decimal(in, &here.text, &number)) {
      moved = moved || here.column > scan->least;
      if (chosen) here.reason = store(scan, stored++, &number, &here);
    } else {
      smt_next_field(in, &here.text);
      if (chosen) here.reason = store_field(scan, stored++, &here);
      if (here.column > scan->least && !moved)
        moved = smt_parse_number(in->owner, here.text.text, here.text.length, &number);
      if (here.column == 1 && scan->row == scan->rows - 1) keep(here.text, scan->last_label);
    }
    if (here.column > scan->width && here.text.length > 0 && moved) here.reason = "extra";
  }
  if (!here.reason && here.column < scan->least)
    here = (fault){"short", here.line, here.column + 1, {"", 0, false}};
  scan->failure = here;
}

static smt_int gaps_before(const table_scan *scan, const record_reader *in) {
  bool are_blank_gaps = scan->width == 1 && scan->row > 0 && in->in_record;
  return in->empty_rows + (are_blank_gaps ? in->blank_lines : 0);
}

static void count_record(table_scan *scan, record_reader *in) {
  smt_int count = gaps_before(scan, in);
  if (count > 0 && in->in_record) {
    if (scan->empty.runs++ == 0) scan->empty.first_line = in->record_line - count;
    scan->empty.count += count, scan->empty.only_blank &= in->empty_rows == 0;
  }
  scan->rows += (scan->gaps_are_nan ? count : 0) + in->in_record, scan->row += in->in_record;
  smt_skip_record(in);
}

static void require_row(const table_scan *scan) {
  if (scan->row >= scan->rows) smt_raise(scan->c, "%s changed while it was read", scan->from.name);
}

static void read_record(table_scan *scan, record_reader *in) {
  for (smt_int k = scan->empty.kept ? gaps_before(scan, in) : 0; k > 0; k--, scan->row++) {
    require_row(scan);
    for (smt_int j = 0; j < smt_cols(scan->matrix); j++) put(scan, j, (smt_scalar){NAN, 0});
  }
  if (!in->in_record) return;
  require_row(scan);
  scan_record(scan, in);
  scan->row++;
}

/* Visits each record, and then the end. The last window stays on the stack. */
static void each_record(table_scan *scan, void (*visit)(table_scan *, record_reader *)) {
  text_stream text = smt_open_text(scan->c, scan->from, scan->first_line);
  record_reader in = {.owner = scan->c->owner,
                      .delimiter = scan->delimiter,
                      .line = scan->first_line,
                      .width = scan->width};
  scan->row = 0;
  for (size_t used = 0;; used = (size_t)(in.at - text.window)) {
    smt_advance_text(&text, used);
    bool last = smt_text_is_exhausted(&text);
    smt_set_window(&in, text.window, text.length, last);
    while (smt_next_record(&in)) {
      if (in.record_line >= scan->stop_line) return;
      visit(scan, &in);
      if (scan->failure.reason) return;
      in.empty_rows = in.blank_lines = 0;
    }
    scan->commented_row = in.commented_row;
    if (last) break;
  }
  visit(scan, &in);
}

/* The arguments are a source, and a table that describes the scan. */
static table_scan scan_arguments(call *c) {
  static const char *const names[] = {"line",  "stop",    "delimiter", "chosen",
                                      "least", "decimal", "nan",       NULL};
  table_scan scan = {.c = c, .from = smt_source_argument(c, 1), .empty.only_blank = true};
  int at = smt_push_options(c, 2, names);
  size_t width;
  scan.first_line = (lua_Integer)fmin(0x1p60, (double)smt_integer_argument(c, at, "the line"));
  scan.stop_line = smt_optional_integer(c, at + 1, "the line to stop at", INT64_MAX);
  scan.delimiter = smt_string_argument(c, at + 2, "the delimiter", NULL)[0];
  scan.chosen = smt_string_argument(c, at + 3, "the columns", &width);
  scan.width = (smt_int)width;
  scan.ignores_marks = !lua_isnil(c->L, at + 4);
  scan.least = smt_optional_integer(c, at + 4, "the least width", scan.width);
  const char *decimal = lua_isnil(c->L, at + 5) ? "" : smt_string_argument(c, at + 5, "mark", NULL);
  scan.point = decimal[0] == '.', scan.comma = decimal[0] == ',';
  scan.gaps_are_nan = lua_toboolean(c->L, at + 6);
  scan.words = scan.gaps_are_nan ? smt_string_argument(c, at + 6, "the words", NULL) : "";
  return scan;
}

/* A blank line after every value is double spacing. */
static void count_rows(table_scan *scan) {
  each_record(scan, count_record);
  gaps *empty = &scan->empty;
  bool spaced = empty->only_blank && empty->runs == scan->row - 1 && empty->count == empty->runs &&
                empty->count > (scan->gaps_are_nan ? 1 : 0);
  if (spaced && scan->gaps_are_nan) scan->rows = scan->row;
  empty->kept = scan->gaps_are_nan && !spaced;
  if (spaced || empty->kept) empty->count = 0;
}

static void push_report(const table_scan *scan) {
  lua_State *L = scan->c->L;
  field text = scan->failure.reason ? scan->failure.text
                                    : (field){scan->last_label, strlen(scan->last_label), false};
  lua_newtable(L);
  lua_pushlstring(L, text.text, text.length);
  lua_setfield(L, -2, "text");
  smt_set_text(L, "fault", scan->failure.reason);
  smt_set_integer(L, "line", scan->failure.reason ? scan->failure.line : scan->empty.first_line);
  smt_set_integer(L, "column", scan->failure.column);
  smt_set_integer(L, "gaps", scan->empty.count);
  smt_set_integer(L, "comment", scan->commented_row);
}

/* Returns the matrix and the `gaps` left out from `line` on, with the last row's label as `text`
 * and the line of a `comment` like a row. Or else nil and the `fault`, with its `line`, `column`
 * and `text`. A variant only counts the rows. */
static int scan_table(call *c) {
  table_scan scan = scan_arguments(c);
  count_rows(&scan);
  if (c->spec->variant) return lua_pushinteger(c->L, scan.rows), 1;
  smt_int cols = 0;
  for (smt_int k = 0; k < scan.width; k++) cols += scan.chosen[k] == '1';
  /* Reading stops at the first short row, so the matrix need never be much larger than the file. */
  smt_int most = scan.least > 1 ? scan.from.size / (scan.least - 1) + 1 : INT64_MAX;
  if (!scan.empty.kept && scan.rows > most) scan.rows = most;
  scan.matrix = smt_new_dense(c, SMT_DOUBLE, scan.rows, cols);
  scan.entries = smt_data(scan.matrix);
  each_record(&scan, read_record);
  if (!scan.failure.reason && scan.row < scan.rows) scan.row = scan.rows, require_row(&scan);
  if (!scan.failure.reason && !scan.comma && scan.delimiter != ';') scan.failure = scan.doubt;
  if (scan.failure.reason)
    lua_pushnil(c->L);
  else
    smt_push_matrix(c, scan.matrix);
  push_report(&scan);
  return 2;
}

const function_spec smt_scanning_functions[] = {
    {"scan", scan_table, 0, ANY, "smt.read"}, {"count_rows", scan_table, 1, ANY, "smt.read"}, {0}};
