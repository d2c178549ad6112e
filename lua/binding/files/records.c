#include "records.h"

#include <strings.h>

#include "decimal.h"

enum { LONGEST_QUOTE = 1 << 12 }; /* or a file of stray quotes would take quadratic time */

static bool starts_with(const record_reader *in, const char *at, const char *prefix) {
  size_t length = strlen(prefix);
  return (size_t)(in->end - at) >= length && memcmp(at, prefix, length) == 0;
}

/* The bytes of padding at `at`: a space, a tab that is no delimiter, or a no-break space. */
static int padding(const record_reader *in, const char *at) {
  if (at == in->end) return 0;
  if (*at == ' ' || *at == '\f' || (*at == '\t' && in->delimiter != '\t')) return 1;
  return *at == '\xC2' && starts_with(in, at, "\xC2\xA0") ? 2 : 0;
}

static const char *after_padding(const record_reader *in, const char *at) {
  for (int width; (width = padding(in, at)) > 0;) at += width;
  return at;
}

static bool ends_line(const record_reader *in, const char *at) {
  return at == in->end || *at == '\n';
}

static void skip_line(record_reader *in) {
  const char *newline = memchr(in->at, '\n', (size_t)(in->end - in->at));
  in->at = newline ? newline + 1 : in->end;
  in->line++;
  in->in_record = false;
}

/* A spreadsheet's error values look like comments, but stand for missing data. */
static bool starts_comment(const record_reader *in, const char *at) {
  static const char *const errors[] = {"#N/A",  "#DIV/0", "#VALUE!", "#REF!",
                                       "#NUM!", "#NAME?", "#NULL!"};
  if (at == in->end || (*at != '#' && *at != '%' && !starts_with(in, at, "//"))) return false;
  for (size_t k = 0; k < sizeof errors / sizeof *errors; k++)
    if (starts_with(in, at, errors[k])) return false;
  return true;
}

/* A percent sign after a number is a unit, unless words follow it. */
static bool starts_late_comment(const record_reader *in, const char *at) {
  if (!starts_comment(in, at)) return false;
  const char *next = after_padding(in, at + 1);
  return *at != '%' || (next < in->end && (*next | 32) >= 'a' && (*next | 32) <= 'z');
}

typedef enum line_kind { RECORD, COMMENT, BLANK, EMPTY_ROW } line_kind;

static line_kind kind_of_line(const record_reader *in) {
  if (*in->at >= '0' && *in->at <= '9') return RECORD;
  const char *start = after_padding(in, in->at), *at = start;
  if (starts_comment(in, at) || (at < in->end && *at == '\t' && starts_comment(in, at + 1)))
    return COMMENT;
  bool lone_quotes = starts_with(in, at, "\"\"") && ends_line(in, at + 2); /* a missing value */
  for (; !ends_line(in, at); at = after_padding(in, at)) {
    if (starts_with(in, at, "\"\""))
      at += 2;
    else if (*at == ',' || *at == ';' || *at == '\t' || *at == in->delimiter || *at == '\x1A')
      at++;
    else
      return RECORD;
  }
  return lone_quotes ? RECORD : at == start || *start == '\x1A' ? BLANK : EMPTY_ROW;
}

/* Its mark may belong to a field, as in #1 or a spreadsheet's ####. */
static bool has_shape_of_row(record_reader in) {
  while (in.at < in.end && strchr("#%/", *in.at)) in.at++;
  smt_int count = 0, numbers = 0;
  in.in_record = padding(&in, in.at) == 0;
  for (field next; smt_next_field(&in, &next); count++)
    numbers += smt_parse_number(in.owner, next.text, next.length, &(parsed_number){0});
  return count == in.width && numbers > 0;
}

bool smt_next_record(record_reader *in) {
  if (in->in_record) skip_line(in);
  for (line_kind kind; in->at < in->end && (kind = kind_of_line(in)) != RECORD; skip_line(in)) {
    in->empty_rows += kind == EMPTY_ROW, in->blank_lines += kind == BLANK;
    if (kind == COMMENT && !in->commented_row && has_shape_of_row(*in))
      in->commented_row = in->line;
  }
  in->record_line = in->line;
  return in->in_record = in->at < in->end;
}

static bool ends_field(const record_reader *in, const char *at) {
  return ends_line(in, at) || (in->delimiter == ' ' ? padding(in, at) > 0 : *at == in->delimiter);
}

/* The closing quote or bracket, if the field ends there. Only a double quote spans lines. */
static const char *closing_mark(const record_reader *in, const char *start) {
  char mark = *start;
  if (mark == '(') mark = ')';
  for (const char *at = start + 1; at < in->end && at - start < LONGEST_QUOTE; at++) {
    if (*at == '\n' && mark != '"') return NULL;
    if (*at != mark) continue;
    if (mark != ')' && at + 1 < in->end && at[1] == mark)
      at++;
    else
      return ends_field(in, at + 1) || ends_field(in, after_padding(in, at + 1)) ||
                     starts_late_comment(in, after_padding(in, at + 1))
                 ? at
                 : NULL;
  }
  return NULL;
}

/* Matlab displays 1 + 2i, which is one field even between spaces. */
static const char *after_spaced_sign(const record_reader *in, const char *at) {
  const char *sign = after_padding(in, at);
  if (sign == in->end || (*sign != '+' && *sign != '-') || padding(in, sign + 1) == 0) return NULL;
  const char *next = after_padding(in, sign + 1), *last = next;
  while (!ends_field(in, last)) last++;
  return last > next && (last[-1] == 'i' || last[-1] == 'j') ? last : NULL;
}

static const char *end_of_plain_field(const record_reader *in, const char *start) {
  const char *at = start, *last = start;
  for (parsed_number number; !ends_field(in, at);) {
    int width = padding(in, at);
    if (width == 0) {
      last = ++at;
      continue;
    }
    at = after_padding(in, at);
    if (starts_late_comment(in, at) &&
        smt_parse_number(in->owner, start, (size_t)(last - start), &number))
      break;
  }
  const char *longer = in->delimiter == ' ' ? after_spaced_sign(in, last) : NULL;
  return longer ? longer : last;
}

bool smt_next_field(record_reader *in, field *result) {
  if (!in->in_record) return false;
  const char *start = after_padding(in, in->at);
  bool enclosed = start < in->end && (*start == '"' || *start == '\'' || *start == '(');
  const char *mark = enclosed ? closing_mark(in, start) : NULL;
  const char *stop = mark ? mark + 1 : end_of_plain_field(in, start);
  *result = (field){start, (size_t)(stop - start), false};
  if (mark && *start != '(') {
    for (const char *at = start; at < mark; at++) in->line += *at == '\n';
    start = after_padding(in, start + 1);
    while (mark > start && mark[-1] == ' ') mark--;
    *result = (field){start, (size_t)(mark - start), true};
  }
  in->at = after_padding(in, stop);
  if (ends_line(in, in->at) || starts_late_comment(in, in->at))
    skip_line(in);
  else if (in->delimiter != ' ')
    in->at++;
  return true;
}

/* Between spaces, the next field must show that this one is not the 1 of 1 + 2i. */
bool smt_next_decimal(record_reader *in, field *text, parsed_number *number) {
  const char *start = in->at;
  while (start < in->end && *start == ' ') start++;
  const char *stop = smt_read_decimal(start, in->end, number), *next = stop;
  if (!stop || stop == in->end || (*stop != '\n' && *stop != in->delimiter)) return false;
  if (*stop == ' ') {
    while (next < in->end && *next == ' ') next++;
    const char *digit = next + (next < in->end && *next == '-');
    if (digit == in->end || *digit < '0' || *digit > '9') return false;
  }
  *text = (field){start, (size_t)(stop - start), false};
  in->at = *stop == ' ' ? next : stop + 1;
  if (*stop == '\n') in->line++, in->in_record = false;
  return true;
}

/* Only a double quote can take a record past the end of its line. */
void smt_skip_record(record_reader *in) {
  if (!in->in_record) return;
  record_reader start = *in;
  skip_line(in);
  if (!memchr(start.at, '"', (size_t)(in->at - start.at))) return;
  *in = start;
  for (field unused; smt_next_field(in, &unused);) continue;
}

/* A record that ends a quote's length before the window does cannot depend on what follows. */
void smt_set_window(record_reader *in, const char *window, size_t length, bool last) {
  in->at = length > 0 ? window : "", in->end = in->at + length;
  if (last) return;
  const char *whole = in->at;
  if (!memchr(in->at, '"', length)) {
    for (whole = in->end; whole > in->at && whole[-1] != '\n';) whole--;
  } else {
    for (record_reader trial = *in; trial.end - trial.at > 2 * (ptrdiff_t)LONGEST_QUOTE;) {
      whole = trial.at, trial.in_record = true;
      if (kind_of_line(&trial) == RECORD)
        smt_skip_record(&trial);
      else
        skip_line(&trial);
    }
  }
  in->end = whole;
}

bool smt_is_gap(const state *owner, field text) {
  static const char *const words[] = {"NA",    "N/A",     "n.a.",   "<NA>",    "null",    "none",
                                      "nil",   "missing", "#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                      "#NUM!", "#NAME?",  "#NULL!", "\u2013",  "\u2014"};
  for (size_t k = 0; k < sizeof words / sizeof *words; k++)
    if (strlen(words[k]) == text.length &&
        strncasecmp_l(text.text, words[k], text.length, owner->c_locale) == 0)
      return true;
  size_t signs = 0;
  while (signs < text.length && strchr("-.*?", text.text[signs])) signs++;
  return signs == text.length;
}
