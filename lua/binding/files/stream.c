#include "stream.h"

/* A character or a line ending that starts in a piece ends within the overlap after it. */
enum { OVERLAP = 16 };

typedef const unsigned char *position;

/* By a mark, or else by the zero bytes of a first character that is ASCII. */
static void find_encoding(text_stream *self) {
  static const struct {
    const char *mark;
    int length, unit;
    bool big_endian;
  } marks[] = {{"\xFF\xFE\0\0", 4, 4, false},
               {"\0\0\xFE\xFF", 4, 4, true},
               {"\xFF\xFE", 2, 2, false},
               {"\xFE\xFF", 2, 2, true},
               {"\xEF\xBB\xBF", 3, 1, false}};
  char start[4] = {0};
  smt_int count = (smt_int)smt_read_some(self->from, 0, start, sizeof start);
  self->unit = count >= 2 && !start[0] != !start[1] ? 2 : 1, self->big_endian = !start[0];
  for (size_t k = 0; self->offset == 0 && k < sizeof marks / sizeof *marks; k++)
    if (count >= marks[k].length && memcmp(start, marks[k].mark, (size_t)marks[k].length) == 0)
      self->offset = marks[k].length, self->unit = marks[k].unit,
      self->big_endian = marks[k].big_endian;
}

text_stream smt_open_text(call *c, source from, smt_int first_line) {
  lua_pushnil(c->L);
  text_stream self = {.c = c,
                      .from = from,
                      .lines_to_drop = first_line > 1 ? first_line - 1 : 0,
                      .slot = lua_gettop(c->L)};
  find_encoding(&self);
  if (from.size % self.unit != 0)
    smt_raise(c, "%s: this is not a text file, or its UTF-%d is cut off within a character",
              from.name, 8 * self.unit);
  return self;
}

/* Past the end there is a space, which continues nothing. */
static uint32_t unit_at(const text_stream *self, position at, position end) {
  if (end - at < self->unit) return ' ';
  uint32_t code = 0;
  for (int k = 0; k < self->unit; k++)
    code = code << 8 | at[self->big_endian ? k : self->unit - 1 - k];
  return code;
}

/* Takes the continuation of a UTF-8 character. A byte that starts none is Latin-1. */
static uint32_t finish_utf8(uint32_t first, position *at, position end) {
  static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
  int extra = first >= 0xF8 ? 0 : first >= 0xF0 ? 3 : first >= 0xE0 ? 2 : first >= 0xC0;
  uint32_t code = first & (0x3FU >> extra);
  for (int k = 0; k < extra; k++) {
    if (*at + k == end || (*at)[k] >> 6 != 2) return first;
    code = code << 6 | ((*at)[k] & 0x3F);
  }
  if (extra == 0 || code < least[extra]) return first;
  *at += extra;
  return code;
}

static uint32_t take_character(const text_stream *self, position *at, position end) {
  ptrdiff_t unit = self->unit;
  uint32_t code = unit_at(self, *at, end);
  *at += unit;
  if (code >= 0x80 && unit == 1) return finish_utf8(code, at, end);
  uint32_t next = unit_at(self, *at, end);
  if (code == '\r') { /* "\r\r\n" is "\r\n" written in text mode */
    bool doubled = next == '\r' && unit_at(self, *at + unit, end) == '\n';
    *at += doubled ? 2 * unit : next == '\n' ? unit : 0;
    return '\n';
  }
  if (code >> 10 != 0x36 || next >> 10 != 0x37) return code;
  *at += unit;
  return 0x10000 + ((code & 0x3FF) << 10 | (next & 0x3FF));
}

static char *put_utf8(uint32_t code, char *out) {
  if (code > 0x10FFFF || code >> 11 == 0x1B) code = 0xFFFD;
  int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  *out++ = (char)((extra ? 0xFF80 >> extra : 0) | code >> 6 * extra);
  while (extra-- > 0) *out++ = (char)(0x80 | (code >> 6 * extra & 0x3F));
  return out;
}

/* Whether eight bytes are ASCII, with no zero and no carriage return. */
static bool are_plain(position at) {
  const uint64_t ones = UINT64_MAX / 255;
  uint64_t bytes;
  memcpy(&bytes, at, sizeof bytes);
  return ((bytes | (bytes - ones) | ((bytes ^ '\r' * ones) - ones)) & 0x80 * ones) == 0;
}

static void decode(text_stream *self, position start, size_t count) {
  position at = start, end = start + count, stop = count > PIECE ? start + PIECE : end;
  char *out = self->window + self->length;
  for (bool narrow = self->unit == 1; at < stop;) {
    if (narrow && stop - at >= 8 && are_plain(at)) {
      memcpy(out, at, 8);
      at += 8, out += 8;
    } else if (narrow && *at != '\r' && *at > 0 && *at < 0x80) {
      *out++ = (char)*at++;
    } else {
      uint32_t code = take_character(self, &at, end);
      if (code == 0)
        smt_raise(self->c, "%s: this is not a text file, nor of another format that smt reads",
                  self->from.name);
      out = put_utf8(code, out);
    }
  }
  self->offset += at - start, self->length = (size_t)(out - self->window);
}

static void drop(text_stream *self, size_t count) {
  self->length -= count;
  if (count > 0) memmove(self->window, self->window + count, self->length);
}

static void drop_lines(text_stream *self) {
  const char *at = self->window, *end = at + self->length;
  while (self->lines_to_drop > 0 && at < end) {
    const char *newline = memchr(at, '\n', (size_t)(end - at));
    at = newline ? newline + 1 : end, self->lines_to_drop -= newline != NULL;
  }
  drop(self, (size_t)(at - self->window));
}

/* Decoding at most doubles a piece, which is read into the far end of the window's block. */
static void add_piece(text_stream *self) {
  smt_int rest = self->from.size - self->offset;
  size_t count = (size_t)(rest < PIECE + OVERLAP ? rest : PIECE + OVERLAP),
         needed = self->length + 3 * count;
  if (needed > self->capacity) {
    self->capacity = needed + self->length;
    char *block = smt_new_scratch(self->c, (double)self->capacity);
    self->window = self->length > 0 ? memcpy(block, self->window, self->length) : block;
    lua_replace(self->c->L, self->slot);
  }
  char *piece = self->window + self->capacity - count;
  smt_read_exactly(self->c, self->from, self->offset, piece, count);
  decode(self, (position)piece, count);
  drop_lines(self);
  if (rest > PIECE)
    smt_report_progress(self->c, "read", (double)self->offset / (double)self->from.size);
}

/* What is kept at least doubles, so that a long record is not examined again and again. */
void smt_advance_text(text_stream *self, size_t dropped) {
  drop(self, dropped);
  for (size_t kept = self->length; self->length <= 2 * kept && !smt_text_is_exhausted(self);)
    add_piece(self);
}
