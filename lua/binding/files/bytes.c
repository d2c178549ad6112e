/* Matrices to and from binary data. */
#include "files.h"

static int tobytes(call *c) {
  smt_matrix *a = smt_dense_operand(c, 1, "the matrix");
  lua_pushlstring(c->L, smt_data(a),
                  (size_t)(smt_rows(a) * smt_cols(a)) * smt_type_size(smt_type_of(a)));
  return 1;
}

/* Sizes that are negative are left for the engine to refuse. */
static void require_length(const call *c, size_t length, smt_int rows, smt_int cols, size_t size) {
  double needed = (double)rows * (double)cols * (double)size;
  if (rows >= 0 && cols >= 0 && needed != (double)length)
    smt_raise(c, "sizes disagree: a %lld x %lld matrix takes %.0f bytes, but there are %zu",
              (long long)rows, (long long)cols, needed, length);
}

static const bool native_is_big = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

/* A stored number, named as NumPy does: b, u, i, f, or c for a pair of f. */
typedef struct encoding {
  char kind;
  int size; /* of one part */
  bool big_endian, rounded;
} encoding;

static double from_half(uint64_t bits) {
  int exponent = (int)(bits >> 10 & 31);
  double fraction = (double)(bits & 1023);
  double size = exponent == 31  ? (fraction == 0 ? INFINITY : NAN)
                : exponent == 0 ? ldexp(fraction, -24)
                                : ldexp(fraction + 1024, exponent - 25);
  return bits >> 15 ? -size : size;
}

static double decode_number(encoding *format, const unsigned char *bytes) {
  union {
    uint64_t bits;
    double value;
  } wide = {0};
  for (int k = 0; k < format->size; k++)
    wide.bits = wide.bits << 8 | bytes[format->big_endian ? k : format->size - 1 - k];
  if (format->kind == 'f' || format->kind == 'c') {
    union {
      uint32_t bits;
      float value;
    } narrow = {(uint32_t)wide.bits};
    return format->size == 8 ? wide.value : format->size == 4 ? narrow.value : from_half(wide.bits);
  }
  if (format->kind == 'b') return wide.bits != 0;
  uint64_t sign_bit = UINT64_C(1) << (8 * format->size - 1);
  bool negative = format->kind == 'i' && (wide.bits & sign_bit) != 0;
  uint64_t size = negative ? (~wide.bits & (sign_bit - 1)) + 1 : wide.bits;
  if (size >> 53 != 0 && size >> __builtin_ctzll(size) >> 53 != 0) format->rounded = true;
  return negative ? -(double)size : (double)size;
}

/* Floats as this machine has them need only be moved. */
static bool is_native(const encoding *format) {
  return (format->kind == 'f' || format->kind == 'c') && (format->size == 4 || format->size == 8) &&
         format->big_endian == native_is_big;
}

static void store_decoded(encoding *format, const unsigned char *bytes, smt_int at, smt_matrix *a) {
  for (int part = 0, parts = format->kind == 'c' ? 2 : 1; part < parts;
       part++, bytes += format->size) {
    double value = decode_number(format, bytes);
    if (smt_type_of(a) & SMT_SINGLE)
      ((float *)smt_data(a))[at * parts + part] = (float)value;
    else
      ((double *)smt_data(a))[at * parts + part] = value;
  }
}

/* Stores entries from the `first` on, of a file that goes down the columns or along the rows. */
static void store(encoding *format, const unsigned char *bytes, smt_int first, smt_int count,
                  bool by_rows, smt_matrix *a) {
  enum { SHORT_RUN = 256, AHEAD = 4, CACHE_LINE = 64 };
  smt_int rows = smt_rows(a), cols = smt_cols(a), stride = by_rows ? cols : 1;
  size_t size = (size_t)format->size * (format->kind == 'c' ? 2 : 1);
  bool native = is_native(format);
  char *entries = smt_data(a);
  for (smt_int k = 0; k < count && k < stride; k++) {
    smt_int at = by_rows ? (first + k) / cols + (first + k) % cols * rows : first;
    const unsigned char *from = bytes + (size_t)k * size;
    size_t run = (size_t)((count - k + stride - 1) / stride), step = (size_t)stride * size;
    char *to = entries + (size_t)at * size;
    /* The runs of a wide matrix are too short for the processor to see them coming. */
    for (size_t i = 0; run < SHORT_RUN && k + AHEAD < stride && i < run * size; i += CACHE_LINE)
      __builtin_prefetch(to + AHEAD * (size_t)rows * size + i, 1);
    if (native && size == sizeof(double))
      for (size_t i = 0; i < run; i++)
        memcpy(to + i * sizeof(double), from + i * step, sizeof(double));
    else if (native)
      for (size_t i = 0; i < run; i++) memcpy(to + i * size, from + i * step, size);
    else
      for (size_t i = 0; i < run; i++) store_decoded(format, from + i * step, at++, a);
  }
}

/* Few entries, to stay in cache, but enough rows to fill the cache lines that they go to. */
static smt_int piece_of(smt_int total, smt_int cols) {
  enum { SHORTEST = 1 << 15, LONGEST = 1 << 20, ROWS = 32 };
  return (smt_int)fmin((double)total, fmax(SHORTEST, fmin(LONGEST, ROWS * (double)cols)));
}

static int push_decoded(call *c, source from, smt_int offset, encoding format, smt_int rows,
                        smt_int cols, bool by_rows) {
  bool is_complex = format.kind == 'c',
       single = (is_complex || format.kind == 'f') && format.size <= 4;
  smt_type type = (is_complex ? SMT_COMPLEX : 0) | (single ? SMT_SINGLE : 0);
  smt_matrix **result = smt_hold(c);
  RUN(c, smt_dense_unset(c->context, type, rows, cols, result));
  smt_matrix *a = *result;
  by_rows = by_rows && !smt_is_line(a);
  bool direct = is_native(&format) && !by_rows;
  smt_int total = rows * cols, size = (smt_int)format.size * (is_complex ? 2 : 1),
          piece = piece_of(total, by_rows ? cols : 1);
  unsigned char *bytes = direct ? NULL : smt_new_scratch(c, (double)(piece * size));
  for (smt_int first = 0; first < total; first += piece) {
    smt_int count = total - first < piece ? total - first : piece;
    smt_read_exactly(c, from, offset + first * size,
                     direct ? (unsigned char *)smt_data(a) + first * size : bytes,
                     (size_t)(count * size));
    if (!direct) store(&format, bytes, first, count, by_rows, a);
    if (first > 0) smt_report_progress(c, "read", (double)first / (double)total);
  }
  if (format.rounded) smt_warn_script(c, "integers beyond 2^53 were rounded");
  return smt_push_matrix(c, a);
}

/* decode(source, offset, rows, cols, kind, size, big_endian, by_rows) */
static int decode(call *c) {
  static const char *const kinds[] = {"b", "u", "i", "f", "c", NULL};
  source from = smt_source_argument(c, 1);
  smt_int offset = smt_integer_argument(c, 2, "the offset"),
          rows = smt_integer_argument(c, 3, "rows"), cols = smt_integer_argument(c, 4, "cols");
  char kind = kinds[smt_choice_argument(c, 5, "the kind", kinds)][0];
  smt_int size = smt_integer_argument(c, 6, "the size"), part = kind == 'c' ? size / 2 : size;
  if (part < 1 || part > 8) smt_raise(c, "cannot read numbers of %lld bytes", (long long)size);
  encoding format = {kind, (int)part, lua_toboolean(c->L, 7), false};
  return push_decoded(c, from, offset, format, rows, cols, lua_toboolean(c->L, 8));
}

static int frombytes(call *c) {
  static const char *const names[] = {
      "double",  "complex",   "single", "complex single", "float64", "complex128",
      "float32", "complex64", "int8",   "int16",          "int32",   "int64",
      "uint8",   "uint16",    "uint32", "uint64",         NULL};
  static const char kinds[] = "fcfcfcfciiiiuuuu",
                    sizes[] = {8, 8, 4, 4, 8, 8, 4, 4, 1, 2, 4, 8, 1, 2, 4, 8};
  source from = smt_source_argument(c, 1);
  smt_int rows = smt_integer_argument(c, 2, "the number of rows");
  smt_int cols = smt_optional_integer(c, 3, "the number of columns", 1);
  int choice = lua_isnoneornil(c->L, 4) ? 0 : smt_choice_argument(c, 4, "the element type", names);
  encoding format = {kinds[choice], sizes[choice], native_is_big, false};
  require_length(c, (size_t)from.size, rows, cols,
                 (size_t)format.size * (format.kind == 'c' ? 2 : 1));
  return push_decoded(c, from, 0, format, rows, cols, false);
}

/* encode_levels(A, highest): the rows as unsigned big-endian integers of one or two bytes, rounded
 * and clipped, and how many entries that changed. */
static int encode_levels(call *c) {
  smt_matrix *a = smt_dense_operand(c, 1, "the image");
  double highest = fmin(smt_optional_number(c, 2, "maxval", 255), 65535);
  smt_int cols = smt_cols(a), count = smt_rows(a) * cols, changed = 0;
  luaL_Buffer buffer;
  luaL_buffinit(c->L, &buffer);
  for (smt_int k = 0; k < count; k++) {
    smt_scalar value;
    smt_entry(a, k / cols, k % cols, &value);
    if (!isfinite(value.re))
      smt_raise(c, "pixel (%lld, %lld) is not finite", k / cols + 1LL, k % cols + 1LL);
    int level = (int)fmax(0, fmin(highest, round(value.re)));
    changed += level != value.re;
    if (highest > 255) luaL_addchar(&buffer, (char)(level >> 8));
    luaL_addchar(&buffer, (char)(level & 255));
  }
  luaL_pushresult(&buffer);
  lua_pushinteger(c->L, changed);
  return 2;
}

const function_spec smt_byte_methods[] = {{"tobytes", tobytes, 0, 1, NULL}, {0}};
const function_spec smt_byte_functions[] = {{"frombytes", frombytes, 0, 4, NULL}, {0}};

const function_spec smt_decoding_functions[] = {
    {"decode", decode, 0, ANY, "smt.read"},
    {"encode_levels", encode_levels, 0, ANY, "smt.write"},
    {0},
};
