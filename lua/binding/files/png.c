/* PNG images, as grey levels or a channel at a time, through libpng. Its errors leave by Lua's, as
 * it allows. */
#include "files.h"

enum { SIZES, PIXELS };

#ifdef SMT_PNG_FOLDER

#include <png.h>

#define TEXT_OF(number) #number
#define FILE_OF(version) "libpng" TEXT_OF(version) ".so." TEXT_OF(version)
static const library libpng = {SMT_PNG_FOLDER, FILE_OF(PNG_LIBPNG_VER_SONUM), "libpng-dev"};

// clang-format off
#define EACH_FUNCTION(X) \
  X(png_create_info_struct) X(png_set_user_limits) X(png_get_error_ptr) \
  X(png_create_read_struct) X(png_destroy_read_struct) X(png_set_read_fn) X(png_set_expand) \
  X(png_set_keep_unknown_chunks) X(png_read_info) X(png_read_update_info) X(png_read_row) \
  X(png_read_end) X(png_get_IHDR) X(png_get_channels) X(png_get_rowbytes) \
  X(png_create_write_struct) X(png_destroy_write_struct) X(png_set_write_fn) X(png_set_IHDR) \
  X(png_write_info) X(png_write_row) X(png_write_end)
// clang-format on

enum { BEST_COMPRESSION = 1032 }; /* that deflate can reach */

typedef struct codec {
  struct {
    EACH_FUNCTION(SMT_POINTER_TO)
  } use;
  png_structp png;
  png_infop info;
  call *c;
  source from;
  smt_int offset, channel; /* from 1 for red, or 0 for grey */
  luaL_Buffer *out;        /* NULL when reading */
} codec;

/* A callback needs this one of libpng's functions to find the codec, which has the others. */
static _Atomic(__typeof__(png_get_error_ptr) *) codec_of;

static void release_codec(void *block) {
  codec *self = block;
  if (self->png && self->out) self->use.png_destroy_write_struct(&self->png, &self->info);
  if (self->png) self->use.png_destroy_read_struct(&self->png, &self->info, NULL);
}

static void on_error(png_structp png, png_const_charp message) {
  const codec *self = codec_of(png);
  if (self->out) smt_raise(self->c, "cannot make the PNG image: %s", message);
  smt_raise(self->c, "%s: the PNG image is damaged: %s", self->from.name, message);
}

static void on_warning(png_structp png, png_const_charp message) { (void)png, (void)message; }

static void on_flush(png_structp png) { (void)png; }

static void on_read(png_structp png, png_bytep into, size_t count) {
  codec *self = codec_of(png);
  if (smt_read_some(self->from, self->offset, into, count) < count)
    on_error(png, "it is cut short");
  self->offset += (smt_int)count;
}

static void on_write(png_structp png, png_bytep bytes, size_t count) {
  luaL_addlstring(((codec *)codec_of(png))->out, (const char *)bytes, count);
}

static codec *new_codec(call *c, luaL_Buffer *out) {
  static const char *const names[] = {EACH_FUNCTION(SMT_NAME_OF) NULL};
  codec *self = smt_new_resource(c, sizeof *self, release_codec);
  smt_load_library(c, libpng, names, &self->use);
  self->c = c, self->out = out, self->from.name = "";
  codec_of = self->use.png_get_error_ptr;
  self->png = (out ? self->use.png_create_write_struct : self->use.png_create_read_struct)(
      PNG_LIBPNG_VER_STRING, self, on_error, on_warning);
  self->info = self->png ? self->use.png_create_info_struct(self->png) : NULL;
  if (!self->info) smt_raise(c, "not enough memory for libpng");
  self->use.png_set_user_limits(self->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
  return self;
}

typedef struct layout {
  png_uint_32 width, height;
  int depth, colour, interlace, channels;
} layout;

static layout layout_of(codec *self) {
  layout image;
  self->use.png_get_IHDR(self->png, self->info, &image.width, &image.height, &image.depth,
                         &image.colour, &image.interlace, NULL, NULL);
  image.channels = self->use.png_get_channels(self->png, self->info);
  return image;
}

static double sample_at(const layout *image, const png_byte *row, size_t k) {
  return image->depth == 16 ? 256 * row[2 * k] + row[2 * k + 1] : row[k];
}

/* Colours are weighted as in ITU-R BT.601. Opacity is ignored. */
static double level_at(const layout *image, const png_byte *row, size_t pixel, smt_int channel) {
  size_t k = pixel * (size_t)image->channels;
  if (image->channels < 3) return sample_at(image, row, k);
  if (channel >= 1 && channel <= 3) return sample_at(image, row, k + (size_t)channel - 1);
  return round(0.299 * sample_at(image, row, k) + 0.587 * sample_at(image, row, k + 1) +
               0.114 * sample_at(image, row, k + 2));
}

/* An interlaced image comes in seven passes, each on a grid of its own. */
static void read_pixels(codec *self, png_byte *row, double *levels) {
  layout image = layout_of(self);
  bool woven = image.interlace != PNG_INTERLACE_NONE;
  size_t done = 0, reported = 0, width = image.width, height = image.height;
  for (int pass = 0; pass < (woven ? PNG_INTERLACE_ADAM7_PASSES : 1); pass++) {
    size_t left = woven ? PNG_PASS_START_COL(pass) : 0,
           across = woven ? PNG_PASS_COL_OFFSET(pass) : 1,
           top = woven ? PNG_PASS_START_ROW(pass) : 0, down = woven ? PNG_PASS_ROW_OFFSET(pass) : 1;
    for (size_t i = top; left < width && i < height; i += down) {
      self->use.png_read_row(self->png, row, NULL);
      for (size_t j = left, pixel = 0; j < width; j += across, done++)
        levels[i + j * height] = level_at(&image, row, pixel++, self->channel);
      if (done < reported + REPORT_INTERVAL) continue;
      reported = done;
      smt_report_progress(self->c, "read", (double)done / (double)(width * height));
    }
  }
  self->use.png_read_end(self->png, NULL);
}

static int read_png(call *c) {
  source from = smt_source_argument(c, 1);
  codec *self = new_codec(c, NULL);
  self->from = from, self->channel = smt_optional_integer(c, 2, "the channel", 0);
  self->use.png_set_read_fn(self->png, NULL, on_read);
  self->use.png_set_keep_unknown_chunks(self->png, PNG_HANDLE_CHUNK_NEVER, NULL,
                                        -1); /* texts, profiles */
  self->use.png_read_info(self->png, self->info);
  layout image = layout_of(self);
  if ((double)self->use.png_get_rowbytes(self->png, self->info) * image.height >
      (double)from.size * BEST_COMPRESSION)
    smt_raise(c, "%s: the header promises %u x %u pixels, more than the file can hold", from.name,
              image.height, image.width);
  lua_pushinteger(c->L, image.height);
  lua_pushinteger(c->L, image.width);
  lua_pushinteger(c->L, image.colour & PNG_COLOR_MASK_COLOR ? 3 : 1);
  if (c->spec->variant == SIZES) return 3;
  smt_matrix *levels = smt_new_dense(c, SMT_DOUBLE, image.height, image.width);
  self->use.png_set_expand(self->png);
  self->use.png_read_update_info(self->png, self->info);
  read_pixels(self, smt_new_scratch(c, (double)self->use.png_get_rowbytes(self->png, self->info)),
              smt_data(levels));
  return smt_push_matrix(c, levels);
}

/* encode_png(levels, rows, cols, in colour): from the rows as integers of one byte, or of two
 * big-endian. */
static int encode_png(call *c) {
  size_t length;
  const char *levels = smt_string_argument(c, 1, "the levels", &length);
  smt_int rows = smt_integer_argument(c, 2, "rows"), cols = smt_integer_argument(c, 3, "cols");
  bool colour = lua_toboolean(c->L, 4);
  double depth = 8 * (double)length / ((double)rows * (double)cols * (colour ? 3 : 1));
  if (rows < 1 || cols < 1 || rows > INT32_MAX || cols > INT32_MAX || (depth != 8 && depth != 16))
    smt_raise(c, "a PNG image cannot be %lld x %lld", (long long)rows, (long long)cols);
  luaL_Buffer out;
  codec *self = new_codec(c, &out);
  luaL_buffinit(c->L, &out);
  self->use.png_set_write_fn(self->png, NULL, on_write, on_flush);
  self->use.png_set_IHDR(self->png, self->info, (png_uint_32)cols, (png_uint_32)rows, (int)depth,
                         colour ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE,
                         PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  self->use.png_write_info(self->png, self->info);
  for (smt_int i = 0, interval = REPORT_INTERVAL / cols + 1; i < rows; i++) {
    self->use.png_write_row(self->png,
                            (png_const_bytep)levels + (size_t)i * (length / (size_t)rows));
    if (i % interval == interval - 1) smt_report_progress(c, "write", (double)i / (double)rows);
  }
  self->use.png_write_end(self->png, NULL);
  luaL_pushresult(&out);
  return 1;
}

static bool is_available(void) { return smt_has_library(libpng); }

#else

static int read_png(call *c) {
  smt_raise(c, "PNG images need libpng: install the package libpng-dev, and build smt again");
}

static int encode_png(call *c) { return read_png(c); }
static bool is_available(void) { return false; }

#endif

static int has_png(call *c) {
  lua_pushboolean(c->L, is_available());
  return 1;
}

const function_spec smt_png_functions[] = {{"png_sizes", read_png, SIZES, ANY, "smt.fileinfo"},
                                           {"read_png", read_png, PIXELS, ANY, "smt.read"},
                                           {"encode_png", encode_png, 0, ANY, "smt.write"},
                                           {"has_png", has_png, 0, ANY, NULL},
                                           {0}};
