/* The functions that make matrices. */
#include "binding.h"

static smt_int rows_argument(const call *c, int index) {
  return smt_integer_argument(c, index, "the number of rows");
}

static smt_int columns_argument(const call *c, int index) {
  return smt_integer_argument(c, index, "the number of columns");
}

static int circulant(call *c) {
  smt_matrix *column = smt_operand(c, 1, "the column");
  RETURN_MATRIX(c, smt_circulant(column, result));
}

static int from_edges(call *c) {
  smt_matrix *column = smt_operand(c, 1, "the column"),
             *row = smt_optional_operand(c, 2, "the row");
  RETURN_MATRIX(c, (c->spec->variant ? smt_hankel : smt_toeplitz)(column, row, result));
}

static int two_level(call *c) {
  smt_matrix *kernel = smt_operand(c, 1, "the kernel");
  smt_int rows = rows_argument(c, 2), cols = columns_argument(c, 3);
  RETURN_MATRIX(c, (c->spec->variant ? smt_circulant2 : smt_toeplitz2)(kernel, rows, cols, result));
}

static int sparse(call *c) {
  lua_State *L = c->L;
  bool periodic = c->spec->variant;
  int table = periodic ? 2 : 3;
  smt_int rows = rows_argument(c, 1), cols = periodic ? rows : columns_argument(c, 2), count = 0;
  if (!lua_istable(L, table)) smt_wrong_type(c, table, "the diagonals", "a table");
  for (lua_pushnil(L); lua_next(L, table); lua_pop(L, 1)) count++;
  smt_int *diagonals = lua_newuserdatauv(L, (size_t)count * sizeof *diagonals, 0);
  memset(diagonals, 0, (size_t)count * sizeof *diagonals);
  smt_matrix *values = smt_new_dense(c, SMT_DOUBLE, count, 1);
  lua_pushnil(L);
  for (smt_int k = 0; k < count && lua_next(L, table); k++) {
    diagonals[k] = smt_integer_argument(c, -2, "the number of a diagonal");
    if (!smt_pop_entry(c, values, k, 0))
      smt_wrong_type(c, -1, "the value of a diagonal", "a number");
  }
  RETURN_MATRIX(c, periodic ? smt_sparse_circulant(rows, diagonals, values, result)
                            : smt_sparse_toeplitz(rows, cols, diagonals, values, result));
}

static int eye(call *c) {
  smt_int rows = rows_argument(c, 1),
          cols = lua_isnoneornil(c->L, 2) ? rows : columns_argument(c, 2);
  smt_warn_of_extras(c, 2, "class name");
  smt_int main_diagonal = 0;
  smt_matrix *one = smt_new_dense(c, SMT_DOUBLE, rows > 0 && cols > 0, 1);
  if (smt_rows(one) > 0) smt_set_entry(one, 0, 0, (smt_scalar){1, 0});
  RETURN_MATRIX(c, rows == cols ? smt_sparse_circulant(rows, &main_diagonal, one, result)
                                : smt_sparse_toeplitz(rows, cols, &main_diagonal, one, result));
}

/* The function follows one size or two, and takes as many indices. */
static int tabulate(call *c, int sizes) {
  lua_State *L = c->L;
  smt_int rows = rows_argument(c, 1), cols = sizes == 2 ? columns_argument(c, 2) : 1;
  smt_function_argument(c, sizes + 1, "the argument after the size");
  smt_matrix *a = smt_new_dense(c, SMT_DOUBLE, rows, cols);
  for (lua_Integer i = 1; cols > 0 && i <= rows; i++) {
    for (lua_Integer j = 1; j <= cols; j++) {
      lua_pushvalue(L, sizes + 1);
      lua_pushinteger(L, i);
      if (sizes == 2) lua_pushinteger(L, j);
      lua_call(L, sizes, 1);
      if (!smt_pop_entry(c, a, i - 1, j - 1))
        smt_wrong_type(c, -2, lua_pushfstring(L, "the function's result for entry (%I, %I)", i, j),
                       "a number");
    }
  }
  return smt_push_matrix(c, a);
}

static int vector(call *c) {
  if (lua_type(c->L, 1) == LUA_TNUMBER) return tabulate(c, 1);
  smt_matrix *a = smt_dense_operand(c, 1, "the entries");
  smt_int count = smt_rows(a) * smt_cols(a);
  if (count > 0 && !smt_is_line(a))
    smt_raise(c, "the entries must be a vector, not %lld x %lld", (long long)smt_rows(a),
              (long long)smt_cols(a));
  RETURN_MATRIX(c, smt_reshape(a, count, 1, result));
}

static int matrix(call *c) {
  if (lua_type(c->L, 1) == LUA_TNUMBER) return tabulate(c, 2);
  smt_matrix *a = smt_operand(c, 1, "the rows");
  if (lua_istable(c->L, 1) && smt_rows(a) == 0)
    return smt_push_matrix(c, smt_new_dense(c, SMT_DOUBLE, 0, 0));
  RETURN_MATRIX(c, smt_full(a, result));
}

enum { ZEROS, ONES, UNIFORM, NORMAL };

static int filled(call *c) {
  int filling = c->spec->variant;
  smt_int rows = rows_argument(c, 1), cols = lua_isnoneornil(c->L, 2) ? 1 : columns_argument(c, 2);
  smt_warn_of_extras(c, 2, "third dimension or class name");
  if (filling >= UNIFORM) {
    RETURN_MATRIX(c, smt_random(c->context, rows, cols, filling == NORMAL, result));
  }
  smt_matrix *a = smt_new_dense(c, SMT_DOUBLE, rows, cols);
  double *entries = smt_data(a);
  for (smt_int k = 0; filling == ONES && k < rows * cols; k++) entries[k] = 1;
  return smt_push_matrix(c, a);
}

static int seed(call *c) {
  smt_seed(c->context, (uint64_t)smt_integer_argument(c, 1, "the seed"));
  return 0;
}

static int pair(call *c) {
  lua_State *L = c->L;
  lua_settop(L, 2);
  if (lua_isnil(L, 2)) {
    if (smt_test(c->owner, L, 1, COMPLEX)) return lua_settop(L, 1), 1;
    lua_pushinteger(L, 0);
    lua_replace(L, 2);
  }
  if (lua_type(L, 1) == LUA_TNUMBER && lua_type(L, 2) == LUA_TNUMBER)
    return smt_push_scalar(L, (smt_scalar){lua_tonumber(L, 1), lua_tonumber(L, 2)}, true);
  smt_matrix *re = smt_operand(c, 1, "the real part"),
             *im = smt_operand(c, 2, "the imaginary part");
  RETURN_MATRIX(c, smt_entrywise(SMT_PAIR, re, im, result));
}

static int new_operator(call *c) {
  static const char *const names[] = {"rows", "cols", "mul", "adjoint_mul", NULL};
  if (!lua_istable(c->L, 1)) smt_wrong_type(c, 1, "the argument", "a table");
  int first = smt_push_options(c, 1, names);
  smt_int rows = smt_integer_argument(c, first, "rows");
  smt_int cols = smt_optional_integer(c, first + 1, "cols", rows);
  smt_function_argument(c, first + 2, "mul");
  if (!lua_isnil(c->L, first + 3)) smt_function_argument(c, first + 3, "adjoint_mul");
  smt_push_operator(c, rows, cols);
  return 1;
}

static int has_kind(call *c) {
  const object *self = smt_test(c->owner, c->L, 1, MATRIX);
  lua_pushboolean(c->L,
                  self && self->matrix && smt_has_kind(self->matrix, c->spec->name + strlen("is")));
  return 1;
}

const function_spec smt_constructors[] = {
    {"circulant", circulant, 0, NULL},
    {"toeplitz", from_edges, false, NULL},
    {"hankel", from_edges, true, NULL},
    {"toeplitz2", two_level, false, NULL},
    {"circulant2", two_level, true, NULL},
    {"sparse_toeplitz", sparse, false, NULL},
    {"sparse_circulant", sparse, true, NULL},
    {"eye", eye, 0, NULL},
    {"vector", vector, 0, NULL},
    {"matrix", matrix, 0, NULL},
    {"zeros", filled, ZEROS, NULL},
    {"ones", filled, ONES, NULL},
    {"rand", filled, UNIFORM, NULL},
    {"randn", filled, NORMAL, NULL},
    {"seed", seed, 0, NULL},
    {"complex", pair, 0, NULL},
    {"operator", new_operator, 0, NULL},
    {"iscirculant", has_kind, 0, NULL},
    {"istoeplitz", has_kind, 0, NULL},
    {0},
};
