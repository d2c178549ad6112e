/* Spreads a list of entries over a matrix, for the formats that store only some of them. */
#include "files.h"

typedef enum symmetry { GENERAL, SYMMETRIC, SKEW, HERMITIAN } symmetry;

static smt_scalar entry(smt_matrix *a, smt_int row, smt_int col) {
  smt_scalar value = {0, 0};
  smt_entry(a, row, col, &value);
  return value;
}

/* Repeated entries add up. */
static void add(smt_matrix *a, smt_int row, smt_int col, smt_scalar value) {
  smt_scalar old = entry(a, row, col);
  if (old.re != 0 || old.im != 0) value = (smt_scalar){old.re + value.re, old.im + value.im};
  smt_set_entry(a, row, col, value);
}

static bool read_index(smt_scalar given, smt_int size, smt_int *index) {
  bool valid =
      given.im == 0 && given.re >= 1 && given.re <= (double)size && given.re == floor(given.re);
  if (valid) *index = (smt_int)given.re - 1;
  return valid;
}

static int refuse(lua_State *L, smt_int number, const char *reason) {
  lua_pushnil(L);
  lua_pushinteger(L, number + 1);
  lua_pushstring(L, reason);
  return 3;
}

/* place(list, rows, cols, symmetry, indexed). A row of the list has two indices if `indexed`, and
 * then no value (for 1), one, or two parts. Without indices the entries go down the columns, or
 * their lower triangle. Returns the matrix, or nil, the number of an entry and its fault. */
static int place(call *c) {
  static const char *const symmetries[] = {"general", "symmetric", "skew-symmetric", "hermitian",
                                           NULL};
  smt_matrix *list = smt_dense_operand(c, 1, "the entries");
  smt_int rows = smt_integer_argument(c, 2, "rows"), cols = smt_integer_argument(c, 3, "cols");
  symmetry mirror = (symmetry)smt_choice_argument(c, 4, "the symmetry", symmetries);
  smt_int indices = lua_toboolean(c->L, 5) ? 2 : 0, parts = smt_cols(list) - indices;
  smt_matrix *a = smt_new_dense(
      c, parts == 2 || smt_has_complex_type(list) ? SMT_COMPLEX : SMT_DOUBLE, rows, cols);
  bool below = false, above = false;
  for (smt_int k = 0, i = mirror == SKEW, j = 0; k < smt_rows(list); k++) {
    if (indices &&
        !(read_index(entry(list, k, 0), rows, &i) && read_index(entry(list, k, 1), cols, &j)))
      return refuse(c->L, k, "lies outside the matrix");
    smt_scalar z = parts > 0 ? entry(list, k, indices) : (smt_scalar){1, 0};
    if (parts == 2) z.im = entry(list, k, indices + 1).re;
    below = below || i > j, above = above || i < j;
    if (mirror != GENERAL && below && above)
      return refuse(c->L, k, "is in the other triangle, but only one may be given");
    if (i == j && ((mirror == SKEW && z.re != 0) || (mirror >= SKEW && z.im != 0)))
      return refuse(c->L, k, "is on the diagonal, where the symmetry forbids its value");
    add(a, i, j, z);
    if (mirror != GENERAL && i != j)
      add(a, j, i,
          (smt_scalar){mirror == SKEW ? 0 - z.re : z.re, mirror >= SKEW ? 0 - z.im : z.im});
    if (++i >= rows) j++, i = mirror == GENERAL ? 0 : j + (mirror == SKEW);
    if (k % REPORT_INTERVAL == REPORT_INTERVAL - 1)
      smt_report_progress(c, "read", (double)k / (double)smt_rows(list));
  }
  return smt_push_matrix(c, a);
}

const function_spec smt_placing_functions[] = {{"place", place, 0, ANY, "smt.read"}, {0}};
