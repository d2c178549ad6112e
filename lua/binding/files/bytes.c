/* Matrices to and from binary data. */
#include "binding.h"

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

static int frombytes(call *c) {
  /* Each group of four is in the order of smt_type. */
  static const char *const names[] = {"double",         "complex",   "single",
                                      "complex single", "float64",   "complex128",
                                      "float32",        "complex64", NULL};
  size_t length;
  const char *bytes = smt_string_argument(c, 1, "the data", &length);
  smt_int rows = smt_integer_argument(c, 2, "the number of rows");
  smt_int cols = smt_optional_integer(c, 3, "the number of columns", 1);
  int choice = lua_isnoneornil(c->L, 4) ? 0 : smt_choice_argument(c, 4, "the element type", names);
  smt_type type = (smt_type)(choice % 4);
  require_length(c, length, rows, cols, smt_type_size(type));
  RETURN_MATRIX(c, smt_dense(c->context, type, rows, cols, bytes, result));
}

/* A stored number, named as NumPy does: b, u, i, f, or c for a pair of f. */
typedef struct encoding {
  char kind;
  int size;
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

/* decode(data, rows, cols, kind, size, big_endian, by_rows) */
static int decode(call *c) {
  static const char *const kinds[] = {"b", "u", "i", "f", "c", NULL};
  size_t length;
  const unsigned char *bytes =
      (const unsigned char *)smt_string_argument(c, 1, "the data", &length);
  smt_int rows = smt_integer_argument(c, 2, "rows"), cols = smt_integer_argument(c, 3, "cols");
  char kind = kinds[smt_choice_argument(c, 4, "the kind", kinds)][0];
  smt_int size = smt_integer_argument(c, 5, "the size"), part = kind == 'c' ? size / 2 : size;
  if (part < 1 || part > 8) smt_raise(c, "cannot read numbers of %lld bytes", (long long)size);
  encoding format = {kind, (int)part, lua_toboolean(c->L, 6), false};
  bool by_rows = lua_toboolean(c->L, 7), single = (kind == 'f' || kind == 'c') && part <= 4;
  require_length(c, length, rows, cols, (size_t)size);
  smt_matrix *a =
      smt_new_dense(c, (kind == 'c' ? SMT_COMPLEX : 0) | (single ? SMT_SINGLE : 0), rows, cols);
  for (smt_int k = 0; k < rows * cols; k++, bytes += size) {
    smt_scalar value = {decode_number(&format, bytes),
                        kind == 'c' ? decode_number(&format, bytes + part) : 0};
    smt_set_entry(a, by_rows ? k / cols : k % rows, by_rows ? k % cols : k / rows, value);
  }
  if (format.rounded) smt_warn_script(c, "integers beyond 2^53 were rounded");
  return smt_push_matrix(c, a);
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

const function_spec smt_byte_methods[] = {{"tobytes", tobytes, 0, NULL}, {0}};
const function_spec smt_byte_functions[] = {{"frombytes", frombytes, 0, NULL}, {0}};

const function_spec smt_decoding_functions[] = {
    {"decode", decode, 0, "smt.read"},
    {"encode_levels", encode_levels, 0, "smt.write"},
    {0},
};
