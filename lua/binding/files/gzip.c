/* gzip files, and the compressed variables of a .mat file, through zlib. */
#include "files.h"

enum { UNPACK, PACK, CHECKSUM };

#ifdef SMT_ZLIB_FOLDER

#include <zlib.h>

static const library zlib = {SMT_ZLIB_FOLDER, "libz.so.1", "zlib1g-dev"};

#define EACH_FUNCTION(X)                                                                           \
  X(inflateInit2_)                                                                                 \
  X(inflate) X(inflateReset) X(inflateEnd) X(deflateInit2_) X(deflate) X(deflateEnd) X(crc32)

/* The largest window, with a zlib or a gzip wrapper. */
enum { ZLIB_WINDOW = 15, GZIP_WINDOW = 31, MEMORY_LEVEL = 8 };

typedef struct codec {
  struct {
    EACH_FUNCTION(SMT_POINTER_TO)
  } use;
  z_stream stream;
  int (*end)(z_streamp); /* NULL until it has begun */
} codec;

static void release_codec(void *block) {
  codec *self = block;
  if (self->end) self->end(&self->stream);
}

/* Takes the next piece of what is left, once the last is used up. */
static void feed(call *c, z_stream *stream, source from, smt_int *offset, smt_int end,
                 Bytef *piece) {
  if (stream->avail_in > 0) return;
  stream->next_in = piece, stream->avail_in = (uInt)(end - *offset < PIECE ? end - *offset : PIECE);
  smt_read_exactly(c, from, *offset, piece, stream->avail_in);
  *offset += stream->avail_in;
}

/* unpack(source, offset, count, prefix, enough): a source of the prefix and the data, and its size.
 * Without a prefix it is gzip, whose members follow one another. It may stop after `enough` bytes.
 */
static int unpack(call *c, codec *self, source from, smt_int offset, smt_int end) {
  size_t length = 0;
  bool gzip = lua_isnoneornil(c->L, 4);
  const char *prefix = gzip ? "" : smt_string_argument(c, 4, "the prefix", &length);
  smt_int enough = smt_optional_integer(c, 5, "the length", INT64_MAX), size = (smt_int)length;
  z_stream *stream = &self->stream;
  Bytef *in = smt_new_scratch(c, 2.0 * PIECE), *out = in + PIECE;
  open_file *draft = smt_push_draft(c, from.name);
  if (self->use.inflateInit2_(stream, gzip ? GZIP_WINDOW : ZLIB_WINDOW, ZLIB_VERSION,
                              sizeof *stream) != Z_OK)
    smt_raise(c, "not enough memory for zlib");
  self->end = self->use.inflateEnd;
  smt_extend_draft(c, draft, prefix, length);
  for (smt_int rounds = 1; size < enough; rounds++) {
    uInt room = (uInt)(enough - size < PIECE ? enough - size : PIECE);
    feed(c, stream, from, &offset, end, in);
    stream->next_out = out, stream->avail_out = room;
    int status = self->use.inflate(stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      smt_raise(c, "%s: the compressed data is %s", from.name,
                status == Z_BUF_ERROR ? "cut short" : "damaged");
    smt_extend_draft(c, draft, out, room - stream->avail_out);
    size += room - stream->avail_out;
    if (rounds % 8 == 0) smt_report_progress(c, "read", (double)offset / (double)from.size);
    if (status != Z_STREAM_END) continue;
    feed(c, stream, from, &offset, end, in);
    if (!gzip || stream->avail_in == 0 || *stream->next_in == 0) break; /* tapes pad with zeros */
    self->use.inflateReset(stream);
  }
  lua_pushinteger(c->L, size);
  return 2;
}

/* pack(bytes): a gzip file. */
static int pack(call *c, codec *self, source from, smt_int offset, smt_int end) {
  z_stream *stream = &self->stream;
  Bytef *in = smt_new_scratch(c, PIECE);
  luaL_Buffer out;
  if (self->use.deflateInit2_(stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW, MEMORY_LEVEL,
                              Z_DEFAULT_STRATEGY, ZLIB_VERSION, sizeof *stream) != Z_OK)
    smt_raise(c, "not enough memory for zlib");
  self->end = self->use.deflateEnd;
  luaL_buffinit(c->L, &out);
  for (int status = Z_OK; status != Z_STREAM_END;) {
    feed(c, stream, from, &offset, end, in);
    stream->next_out = (Bytef *)luaL_prepbuffsize(&out, PIECE), stream->avail_out = PIECE;
    status = self->use.deflate(stream, offset == end ? Z_FINISH : Z_NO_FLUSH);
    luaL_addsize(&out, PIECE - stream->avail_out);
    if (offset < end) smt_report_progress(c, "write", (double)offset / (double)end);
  }
  luaL_pushresult(&out);
  return 1;
}

/* checksum(source, offset, count): the CRC-32 of zip and gzip. */
static int checksum(call *c, codec *self, source from, smt_int offset, smt_int end) {
  Bytef *in = smt_new_scratch(c, PIECE);
  uLong sum = 0;
  for (smt_int rounds = 1; offset < end; self->stream.avail_in = 0, rounds++) {
    feed(c, &self->stream, from, &offset, end, in);
    sum = self->use.crc32(sum, in, self->stream.avail_in);
    if (rounds % 32 == 0) smt_report_progress(c, "checksum", (double)offset / (double)end);
  }
  lua_pushinteger(c->L, (lua_Integer)sum);
  return 1;
}

static int run(call *c) {
  static const char *const names[] = {EACH_FUNCTION(SMT_NAME_OF) NULL};
  source from = smt_source_argument(c, 1);
  smt_int offset = smt_optional_integer(c, 2, "the offset", 0),
          count = smt_optional_integer(c, 3, "the count", from.size);
  if (offset < 0 || offset > from.size || count < 0 || count > from.size - offset)
    smt_raise(c, "%s is cut short", from.name);
  lua_settop(c->L, 5);
  codec *self = smt_new_resource(c, sizeof *self, release_codec);
  smt_load_library(c, zlib, names, &self->use);
  return (c->spec->variant == UNPACK ? unpack
          : c->spec->variant == PACK ? pack
                                     : checksum)(c, self, from, offset, offset + count);
}

static bool is_available(void) { return smt_has_library(zlib); }

#else

static int run(call *c) { smt_lack_library(c, "compressed data", "zlib1g-dev"); }
static bool is_available(void) { return false; }

#endif

static int has_zlib(call *c) {
  lua_pushboolean(c->L, is_available());
  return 1;
}

const function_spec smt_gzip_functions[] = {{"unpack", run, UNPACK, ANY, "smt.read"},
                                            {"pack", run, PACK, ANY, "smt.write"},
                                            {"checksum", run, CHECKSUM, ANY, "smt.read"},
                                            {"has_zlib", has_zlib, 0, ANY, NULL},
                                            {0}};
