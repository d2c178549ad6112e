/* The methods on entries, shapes and parts. Every kind has all of them. */
#include "binding.h"

static int push_boolean(call *c, bool value) {
  lua_pushboolean(c->L, value);
  return 1;
}

static int map_entries(call *c) {
  smt_matrix *a = smt_self(c);
  RETURN_MATRIX(c, smt_map((smt_unary)c->spec->variant, a, result));
}

static int round_entries(call *c) {
  static const char *const types[] = {"decimals", "significant", NULL};
  smt_drop_companions(c, 1);
  if (lua_isnoneornil(c->L, 2)) return smt_warn_of_extras(c, 2), map_entries(c);
  smt_matrix *a = smt_self(c);
  smt_int digits = smt_integer_argument(c, 2, "the number of digits");
  bool significant =
      !lua_isnoneornil(c->L, 3) && smt_choice_argument(c, 3, "the kind of digits", types) == 1;
  RETURN_MATRIX(c, smt_round_to(a, digits, significant, result));
}

static int isequal(call *c) {
  for (int index = 2; index < lua_gettop(c->L); index++) smt_drop_companions(c, index);
  while (lua_gettop(c->L) > 2 && lua_isnil(c->L, -1)) lua_pop(c->L, 1);
  for (;; lua_remove(c->L, 2)) {
    smt_equals(c);
    if (!lua_toboolean(c->L, -1) || lua_gettop(c->L) <= 3) return 1;
    lua_pop(c->L, 1);
    smt_let_go(c, 0);
  }
}

enum { LEFT_DIVIDE = -1 };

static int entrywise(call *c) {
  smt_matrix *a = smt_self(c), *b = smt_operand(c, 2, "the other operand");
  RETURN_MATRIX(c, c->spec->variant == LEFT_DIVIDE
                       ? smt_entrywise(SMT_DIVIDE, b, a, result)
                       : smt_entrywise((smt_binary)c->spec->variant, a, b, result));
}

static int transpose(call *c) {
  smt_matrix *a = smt_self(c);
  RETURN_MATRIX(c, smt_transpose(a, c->spec->variant, result));
}

static int multiply(call *c) {
  smt_matrix *a = smt_self(c), *x = smt_operand(c, 2, "the operand");
  if (lua_isnoneornil(c->L, 3)) {
    RETURN_MATRIX(c, smt_multiply(a, x, result));
  }
  smt_matrix *out = smt_writable(c, 3, "the output");
  RUN(c, smt_multiply_into(a, x, out));
  lua_settop(c->L, 3);
  return 1;
}

static int size(call *c) {
  smt_matrix *a = smt_self(c);
  bool both = lua_isnoneornil(c->L, 2);
  smt_int dimension = smt_optional_integer(c, 2, "the dimension", 1);
  if (dimension < 1) smt_wrong_type(c, 2, "the dimension", "positive");
  lua_pushinteger(c->L, dimension == 1 ? smt_rows(a) : dimension == 2 ? smt_cols(a) : 1);
  if (both) lua_pushinteger(c->L, smt_cols(a));
  return both ? 2 : 1;
}

static bool is_empty(const smt_matrix *a) { return smt_rows(a) == 0 || smt_cols(a) == 0; }

static int length(call *c) {
  smt_matrix *a = smt_self(c);
  lua_pushinteger(c->L, is_empty(a) ? 0 : smt_rows(a) > smt_cols(a) ? smt_rows(a) : smt_cols(a));
  return 1;
}

static int isempty(call *c) { return push_boolean(c, is_empty(smt_self(c))); }
static int isreal(call *c) { return push_boolean(c, !smt_has_complex_type(smt_self(c))); }
static int isfloat(call *c) { return push_boolean(c, smt_self(c) != NULL); }
static int issparse(call *c) { return push_boolean(c, smt_is_sparse(smt_self(c))); }

static int ishermitian(call *c) {
  smt_matrix *a = smt_self(c);
  bool hermitian;
  RUN(c, smt_is_hermitian(a, &hermitian));
  return push_boolean(c, hermitian);
}

static int isa(call *c) {
  smt_matrix *a = smt_self(c);
  const char *name = smt_string_argument(c, 2, "the name", NULL);
  const char *precision = smt_type_of(a) & SMT_SINGLE ? "single" : "double";
  return push_boolean(c, smt_has_kind(a, name) || strcmp(name, precision) == 0 ||
                             (strcmp(name, "smcirc") == 0 && smt_has_kind(a, "circulant")) ||
                             (strcmp(name, "smtoep") == 0 && smt_has_kind(a, "toeplitz")) ||
                             strcmp(name, "float") == 0 || strcmp(name, "numeric") == 0);
}

static int nnz(call *c) {
  smt_matrix *a = smt_self(c);
  double count;
  RUN(c, smt_count_nonzeros(a, &count));
  return smt_push_count(c->L, count);
}

enum { COPY, FULL, SPARSE, LAZY };

static int convert(call *c) {
  static smt_status (*const conversions[])(smt_matrix *, smt_matrix **) = {smt_copy, smt_full,
                                                                           smt_sparse, smt_lazy};
  smt_matrix *a = smt_self(c);
  RETURN_MATRIX(c, conversions[c->spec->variant](a, result));
}

static int change_precision(call *c) {
  smt_matrix *a = smt_self(c);
  RETURN_MATRIX(
      c, smt_convert(a, (smt_type)((smt_type_of(a) & SMT_COMPLEX) | c->spec->variant), result));
}

static void push_list(call *c, smt_matrix *a, smt_int row, smt_int count) {
  lua_createtable(c->L, (int)fmin((double)count, 1 << 30), 0);
  for (smt_int k = 0; k < count; k++) {
    smt_push_dense_entry(c->L, a, row < 0 ? k : row, row < 0 ? 0 : k);
    lua_rawseti(c->L, -2, k + 1);
  }
}

static int totable(call *c) {
  enum { TABLE_BYTES = 72, NUMBER_BYTES = 16, COMPLEX_BYTES = 72 };
  smt_matrix *a = smt_dense_operand(c, 1, "the matrix");
  smt_int rows = smt_rows(a), cols = smt_cols(a);
  double row_bytes = (double)cols * (smt_has_complex_type(a) ? COMPLEX_BYTES : NUMBER_BYTES);
  smt_require_room(c, (double)rows * (row_bytes + (smt_is_line(a) ? 0 : TABLE_BYTES)));
  if (smt_is_line(a)) {
    push_list(c, a, cols == 1 ? -1 : 0, rows * cols);
    return 1;
  }
  lua_newtable(c->L);
  for (smt_int i = 0; i < rows; i++) {
    push_list(c, a, i, cols);
    lua_rawseti(c->L, -2, i + 1);
  }
  return 1;
}

static int reshape(call *c) {
  smt_matrix *a = smt_self(c);
  smt_int rows = smt_integer_argument(c, 2, "the number of rows");
  smt_int cols = smt_integer_argument(c, 3, "the number of columns");
  RETURN_MATRIX(c, smt_reshape(a, rows, cols, result));
}

static int display(call *c) {
  smt_self(c);
  luaL_tolstring(c->L, 1, NULL);
  return smt_print_top(c);
}

static int toeprem(call *c) {
  smt_matrix *a = smt_self(c);
  RUN(c, smt_prepare_product(a));
  lua_settop(c->L, 1);
  return 1;
}

enum { DIAGONAL, LOWER, UPPER };

static int part(call *c) {
  smt_matrix *a = smt_self(c);
  smt_int k = smt_optional_integer(c, 2, "the diagonal", 0);
  RETURN_MATRIX(c, c->spec->variant == DIAGONAL
                       ? smt_diagonal(a, k, result)
                       : smt_triangle(a, c->spec->variant == UPPER, k, result));
}

static int reduce(call *c) {
  smt_matrix *a = smt_self(c), **result = smt_hold(c);
  smt_drop_companions(c, 1);
  bool unweighted = c->spec->variant >= SMT_VARIANCE && lua_isinteger(c->L, 2) &&
                    lua_tointeger(c->L, 2) == 0; /* var(A, 0, 2) */
  bool placeholder =
      unweighted || lua_isnil(c->L, 2) || (lua_istable(c->L, 2) && lua_rawlen(c->L, 2) == 0);
  int dimension = smt_dimension_argument(c, placeholder ? 3 : 2); /* Matlab writes max(A, [], 2) */
  smt_warn_of_extras(c, placeholder ? 3 : 2);
  RUN(c, smt_reduce((smt_reduction)c->spec->variant, a, dimension, result));
  return smt_push_reduced(c, *result);
}

static int difference(call *c) {
  smt_matrix *a = smt_self(c);
  if (!lua_isnoneornil(c->L, 3)) smt_raise(c, "the only argument is the dimension");
  int dimension = smt_dimension_argument(c, 2);
  RETURN_MATRIX(c, smt_difference(a, dimension, result));
}

static int trace(call *c) {
  smt_matrix *a = smt_self(c);
  smt_scalar value;
  RUN(c, smt_trace(a, &value));
  return smt_push_scalar(c->L, value, smt_has_complex_type(a));
}

static int norm(call *c) {
  smt_matrix *a = smt_self(c);
  smt_norm_type type = smt_norm_argument(c, 2);
  double value;
  RUN(c, smt_norm(a, type, &value));
  lua_pushnumber(c->L, value);
  return 1;
}

static int dot(call *c) {
  smt_matrix *x = smt_self(c), *y = smt_operand(c, 2, "the other operand");
  smt_scalar value;
  RUN(c, smt_dot_product(x, y, &value));
  return smt_push_scalar(c->L, value, smt_has_complex_type(x) || smt_has_complex_type(y));
}

static int map(call *c) {
  smt_matrix *a = smt_dense_operand(c, 1, "the matrix");
  smt_function_argument(c, 2, "the argument");
  smt_matrix *image = smt_new_dense(c, smt_type_of(a) & SMT_SINGLE, smt_rows(a), smt_cols(a));
  for (smt_int k = 0, rows = smt_rows(a); k < rows * smt_cols(a); k++) {
    lua_pushvalue(c->L, 2);
    smt_push_dense_entry(c->L, a, k % rows, k / rows);
    lua_call(c->L, 1, 1);
    if (!smt_pop_entry(c, image, k % rows, k / rows))
      smt_wrong_type(c, -1, "the function's result", "a number");
  }
  return smt_push_matrix(c, image);
}

const function_spec smt_methods[] = {
    {"abs", map_entries, SMT_ABS, 1, NULL},
    {"angle", map_entries, SMT_ANGLE, 1, NULL},
    {"conj", map_entries, SMT_CONJ, 1, NULL},
    {"real", map_entries, SMT_REAL, 1, NULL},
    {"imag", map_entries, SMT_IMAG, 1, NULL},
    {"fix", map_entries, SMT_FIX, 1, NULL},
    {"floor", map_entries, SMT_FLOOR, 1, NULL},
    {"ceil", map_entries, SMT_CEIL, 1, NULL},
    {"round", round_entries, SMT_ROUND, 3, NULL},
    {"sign", map_entries, SMT_SIGN, 1, NULL},
    {"exp", map_entries, SMT_EXP, 1, NULL},
    {"log", map_entries, SMT_LOG, 1, NULL},
    {"log10", map_entries, SMT_LOG10, 1, NULL},
    {"sqrt", map_entries, SMT_SQRT, 1, NULL},
    {"sin", map_entries, SMT_SIN, 1, NULL},
    {"cos", map_entries, SMT_COS, 1, NULL},
    {"tan", map_entries, SMT_TAN, 1, NULL},
    {"tanh", map_entries, SMT_TANH, 1, NULL},
    {"isnan", map_entries, SMT_ISNAN, 1, NULL},
    {"lt", entrywise, SMT_LESS, 2, NULL},
    {"le", entrywise, SMT_LESS_EQUAL, 2, NULL},
    {"gt", entrywise, SMT_GREATER, 2, NULL},
    {"ge", entrywise, SMT_GREATER_EQUAL, 2, NULL},
    {"eq", entrywise, SMT_EQUAL, 2, NULL},
    {"ne", entrywise, SMT_NOT_EQUAL, 2, NULL},
    {"maximum", entrywise, SMT_MAXIMUM, 2, NULL},
    {"minimum", entrywise, SMT_MINIMUM, 2, NULL},
    {"times", entrywise, SMT_TIMES, 2, NULL},
    {"rdivide", entrywise, SMT_DIVIDE, 2, NULL},
    {"ldivide", entrywise, LEFT_DIVIDE, 2, NULL},
    {"power", entrywise, SMT_POWER, 2, NULL},
    {"transpose", transpose, false, 1, NULL},
    {"ctranspose", transpose, true, 1, NULL},
    {"mul", multiply, 0, 3, NULL},
    {"size", size, 0, 2, NULL},
    {"length", length, 0, 1, NULL},
    {"isempty", isempty, 0, 1, NULL},
    {"isequal", isequal, 0, ANY, NULL},
    {"isreal", isreal, 0, 1, NULL},
    {"isfloat", isfloat, 0, 1, NULL},
    {"issparse", issparse, 0, 1, NULL},
    {"ishermitian", ishermitian, 0, 1, NULL},
    {"isa", isa, 0, 2, NULL},
    {"nnz", nnz, 0, 1, NULL},
    {"copy", convert, COPY, 1, NULL},
    {"full", convert, FULL, 1, NULL},
    {"sparse", convert, SPARSE, 1, NULL},
    {"lazy", convert, LAZY, 1, NULL},
    {"single", change_precision, SMT_SINGLE, 1, NULL},
    {"double", change_precision, SMT_DOUBLE, 1, NULL},
    {"totable", totable, 0, 1, NULL},
    {"reshape", reshape, 0, 3, NULL},
    {"display", display, 0, 1, NULL},
    {"toeprem", toeprem, 0, 1, NULL},
    {"diag", part, DIAGONAL, 2, NULL},
    {"tril", part, LOWER, 2, NULL},
    {"triu", part, UPPER, 2, NULL},
    {"sum", reduce, SMT_SUM, 3, NULL},
    {"prod", reduce, SMT_PRODUCT, 3, NULL},
    {"max", reduce, SMT_MAX, 3, NULL},
    {"min", reduce, SMT_MIN, 3, NULL},
    {"mean", reduce, SMT_MEAN, 3, NULL},
    {"var", reduce, SMT_VARIANCE, 3, NULL},
    {"std", reduce, SMT_DEVIATION, 3, NULL},
    {"diff", difference, 0, 2, NULL},
    {"trace", trace, 0, 1, NULL},
    {"norm", norm, 0, 2, NULL},
    {"dot", dot, 0, 2, NULL},
    {"map", map, 0, 2, NULL},
    {0},
};
