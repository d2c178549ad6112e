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

/* The option "boundary" of a Toeplitz constructor. */
static smt_boundary boundary_argument(const call *c, int index) {
  static const char *const names[] = {"zero", "reflect", NULL};
  return !lua_isnil(c->L, index) && smt_choice_argument(c, index, "boundary", names) == 1
             ? SMT_REFLECTIVE_EDGES
             : SMT_ZERO_EDGES;
}

static int two_level(call *c) {
  static const char *const names[] = {"boundary", NULL};
  smt_matrix *kernel = smt_operand(c, 1, "the kernel");
  smt_int sizes[] = {rows_argument(c, 2), columns_argument(c, 3)},
          shape[] = {smt_rows(kernel), smt_cols(kernel)};
  bool periodic = c->spec->variant;
  smt_boundary boundary =
      periodic ? SMT_PERIODIC_EDGES : boundary_argument(c, smt_push_added_options(c, 4, names));
  RETURN_MATRIX(
      c, boundary == SMT_REFLECTIVE_EDGES
             ? smt_multilevel(kernel, 2, sizes, shape, boundary, result)
             : (periodic ? smt_circulant2 : smt_toeplitz2)(kernel, sizes[0], sizes[1], result));
}

enum { MOST_LEVELS = 8 };

/* Reads a list or a vector of sizes, and returns their count. */
static int sizes_argument(call *c, int index, const char *role, smt_int sizes[MOST_LEVELS]) {
  smt_matrix *list = smt_dense_operand(c, index, role);
  smt_int count = smt_rows(list) * smt_cols(list);
  if (count < 1 || count > MOST_LEVELS || !smt_is_line(list))
    smt_raise(c, "%s must be a list of 1 to %d integers", role, MOST_LEVELS);
  for (int k = 0; k < count; k++, lua_pop(c->L, 1)) {
    smt_push_dense_entry(c->L, list, k % smt_rows(list), k / smt_rows(list));
    sizes[k] = smt_integer_argument(c, -1, "each size");
  }
  return (int)count;
}

static int multilevel(call *c) {
  static const char *const names[][3] = {{"shape", "boundary", NULL}, {"shape", NULL}};
  bool periodic = c->spec->variant;
  smt_matrix *kernel = smt_operand(c, 1, "the kernel");
  smt_int sizes[MOST_LEVELS], shape[MOST_LEVELS];
  int levels = sizes_argument(c, 2, "the sizes", sizes),
      first = smt_push_options(c, 3, names[periodic]);
  bool shaped = !lua_isnil(c->L, first);
  if (shaped && sizes_argument(c, first, "shape", shape) != levels)
    smt_raise(c, "sizes disagree: shape must list %d sizes, as many as the array has", levels);
  smt_boundary boundary = periodic ? SMT_PERIODIC_EDGES : boundary_argument(c, first + 1);
  RETURN_MATRIX(c, smt_multilevel(kernel, levels, sizes, shaped ? shape : NULL, boundary, result));
}

static int diagonal(call *c) {
  smt_matrix *entries = smt_operand(c, 1, "the diagonal");
  RETURN_MATRIX(c, smt_diagonal_matrix(entries, result));
}

static int kronecker(call *c) {
  int count = lua_gettop(c->L);
  while (count > 2 && lua_isnil(c->L, count)) count--;
  smt_matrix **product = smt_hold(c), **longer = smt_hold(c);
  *product = smt_matrix_retain(smt_operand(c, 1, "the first factor"));
  for (int index = 2; index <= count || index == 2; index++, smt_let_go(c, 2)) {
    smt_drop_companions(c, index);
    if (index > 2 && index > lua_gettop(c->L)) break;
    smt_matrix *factor = smt_operand(c, index, "each factor");
    RUN(c, smt_kronecker(*product, factor, longer));
    smt_matrix_release(*product);
    *product = *longer, *longer = NULL;
  }
  return smt_push_matrix(c, *product);
}

/* The blocks of a list, joined downward or across. `size` is that of the first block so far. */
static smt_matrix *join_blocks(call *c, int index, bool down, smt_int size[2]) {
  const char *role = down ? "the column" : "the row";
  if (!lua_istable(c->L, index)) smt_wrong_type(c, index, role, "a list of blocks");
  smt_int count = smt_list_length(c, index, role);
  if (count == 0) smt_raise(c, "%s has no blocks", role);
  smt_matrix **joined = smt_hold(c), **converted = smt_hold(c);
  for (lua_Integer k = 0, held = c->held_count, top = lua_gettop(c->L); k < count;
       k++, smt_let_go(c, (int)held), lua_settop(c->L, (int)top)) {
    lua_rawgeti(c->L, index, k + 1);
    smt_matrix *block = smt_dense_operand(c, -1, "each block");
    if (size[0] < 0) size[0] = smt_rows(block), size[1] = smt_cols(block);
    if (smt_rows(block) != size[0] || smt_cols(block) != size[1] || size[0] == 0 || size[1] == 0)
      smt_raise(
          c,
          "sizes disagree: block %lld of %s is %lld x %lld, but must be %lld x %lld and not empty",
          k + 1, role, (long long)smt_rows(block), (long long)smt_cols(block), (long long)size[0],
          (long long)size[1]);
    if (!*joined)
      RUN(c, smt_dense(c->context, smt_type_of(block), size[0] * (down ? count : 1),
                       size[1] * (down ? 1 : count), NULL, joined));
    if (smt_type_of(block) & ~smt_type_of(*joined)) {
      RUN(c,
          smt_convert(*joined, (smt_type)(smt_type_of(block) | smt_type_of(*joined)), converted));
      smt_matrix_release(*joined);
      *joined = *converted, *converted = NULL;
    }
    RUN(c, smt_assign(*joined, (smt_indices){down ? k * size[0] : 0, 1, size[0], NULL},
                      (smt_indices){down ? 0 : k * size[1], 1, size[1], NULL}, block));
  }
  return *joined;
}

/* A list of blocks, or one matrix that holds them all. */
static smt_matrix *blocks_argument(call *c, int index, bool down, smt_int size[2]) {
  if (lua_type(c->L, index) == LUA_TUSERDATA)
    return smt_dense_operand(c, index, down ? "the column" : "the row");
  return join_blocks(c, index, down, size);
}

static int from_blocks(call *c) {
  bool hankel = c->spec->variant;
  smt_int size[2] = {-1, -1};
  smt_drop_companions(c, 1);
  smt_matrix *column = blocks_argument(c, 1, true, size),
             *row = !hankel && lua_isnoneornil(c->L, 2) ? NULL : blocks_argument(c, 2, false, size);
  if (!row && size[0] != size[1])
    smt_raise(c, "without a row the blocks must be square, not %lld x %lld", (long long)size[0],
              (long long)size[1]);
  if (row && size[0] >= 0 && (smt_rows(row) != size[0] || smt_cols(column) != size[1]))
    smt_raise(
        c, "sizes disagree: the list has blocks of %lld x %lld, and the matrix beside it does not",
        (long long)size[0], (long long)size[1]);
  RETURN_MATRIX(c, (hankel ? smt_block_hankel : smt_block_toeplitz)(column, row, result));
}

enum { MOST_BLOCKS = 4096 };

/* Each block stays on the stack, where its operators are looked for, beside an object that keeps it
 * even if a callback closes it. */
static int blocks(call *c) {
  lua_State *L = c->L;
  if (!lua_istable(L, 1)) smt_wrong_type(c, 1, "the argument", "a list of rows of blocks");
  smt_int rows = smt_list_length(c, 1, "the argument"), cols = 0;
  lua_settop(L, 1);
  for (lua_Integer i = 1; i <= rows; i++, lua_pop(L, 1)) {
    if (lua_rawgeti(L, 1, i) != LUA_TTABLE) smt_wrong_type(c, -1, "each row", "a list of blocks");
    smt_int count = smt_list_length(c, 2, "each row");
    if (i > 1 && count != cols)
      smt_raise(c, "sizes disagree: row %lld has %lld blocks, and the first has %lld", i,
                (long long)count, (long long)cols);
    cols = count;
  }
  if (rows * cols == 0 || rows * cols > MOST_BLOCKS ||
      !lua_checkstack(L, (int)(2 * rows * cols) + LUA_MINSTACK))
    smt_raise(c, "there must be 1 to %d blocks, not %lld", MOST_BLOCKS, (long long)rows * cols);
  smt_matrix **list = lua_newuserdatauv(L, (size_t)(rows * cols) * sizeof(void *), 0);
  for (lua_Integer k = 0, held = c->held_count; k < rows * cols; k++, smt_let_go(c, (int)held)) {
    if (lua_rawgeti(L, 1, k / cols + 1) != LUA_TTABLE)
      smt_wrong_type(c, -1, "each row", "a list of blocks");
    lua_rawgeti(L, -1, k % cols + 1), lua_remove(L, -2);
    list[k] = lua_type(L, -1) == LUA_TNUMBER && lua_tonumber(L, -1) == 0
                  ? NULL
                  : smt_operand(c, lua_gettop(L), "each block");
    if (list[k]) smt_attach(smt_new_object(c, 0), list[k]);
  }
  RETURN_MATRIX(c, smt_blocks(c->context, (int)rows, (int)cols, list, result));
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
  smt_warn_of_extras(c, 1);
  smt_matrix *a = smt_dense_operand(c, 1, "the entries");
  smt_int count = smt_rows(a) * smt_cols(a);
  if (count > 0 && !smt_is_line(a))
    smt_raise(c, "the entries must be a vector, not %lld x %lld", (long long)smt_rows(a),
              (long long)smt_cols(a));
  RETURN_MATRIX(c, smt_reshape(a, count, 1, result));
}

static int matrix(call *c) {
  if (lua_type(c->L, 1) == LUA_TNUMBER) return tabulate(c, 2);
  smt_warn_of_extras(c, 1);
  smt_matrix *a = smt_operand(c, 1, "the rows");
  if (lua_istable(c->L, 1) && smt_rows(a) == 0)
    return smt_push_matrix(c, smt_new_dense(c, SMT_DOUBLE, 0, 0));
  RETURN_MATRIX(c, smt_full(a, result));
}

enum { ZEROS, ONES, UNIFORM, NORMAL };

static int filled(call *c) {
  int filling = c->spec->variant;
  smt_int rows = rows_argument(c, 1), cols = lua_isnoneornil(c->L, 2) ? 1 : columns_argument(c, 2);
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
    {"circulant", circulant, 0, 1, NULL},
    {"toeplitz", from_edges, false, 2, NULL},
    {"hankel", from_edges, true, 2, NULL},
    {"toeplitzn", multilevel, false, 3, NULL},
    {"circulantn", multilevel, true, 3, NULL},
    {"toeplitz2", two_level, false, 4, NULL},
    {"circulant2", two_level, true, 3, NULL},
    {"sparse_toeplitz", sparse, false, 3, NULL},
    {"sparse_circulant", sparse, true, 2, NULL},
    {"diagonal", diagonal, 0, 1, NULL},
    {"kron", kronecker, 0, ANY, NULL},
    {"block_toeplitz", from_blocks, false, 2, NULL},
    {"block_hankel", from_blocks, true, 2, NULL},
    {"blocks", blocks, 0, 1, NULL},
    {"eye", eye, 0, 2, NULL},
    {"vector", vector, 0, 2, NULL},
    {"matrix", matrix, 0, 3, NULL},
    {"zeros", filled, ZEROS, 2, NULL},
    {"ones", filled, ONES, 2, NULL},
    {"rand", filled, UNIFORM, 2, NULL},
    {"randn", filled, NORMAL, 2, NULL},
    {"seed", seed, 0, 1, NULL},
    {"complex", pair, 0, 2, NULL},
    {"operator", new_operator, 0, 1, NULL},
    {"iscirculant", has_kind, 0, 1, NULL},
    {"istoeplitz", has_kind, 0, 1, NULL},
    {0},
};
