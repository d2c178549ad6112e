/* The one coercer: matrices, numbers, complex scalars, tables, row views and ranges. */
#include "binding.h"

smt_matrix *smt_new_dense(call *c, smt_type type, smt_int rows, smt_int cols) {
  smt_matrix **result = smt_hold(c);
  RUN(c, smt_dense(c->context, type, rows, cols, NULL, result));
  return *result;
}

bool smt_read_scalar(const call *c, int index, smt_scalar *value, bool *is_complex) {
  if (lua_type(c->L, index) == LUA_TNUMBER) {
    *value = (smt_scalar){lua_tonumber(c->L, index), 0};
    return true;
  }
  const smt_scalar *number = smt_test(c->owner, c->L, index, COMPLEX);
  if (number) {
    *value = *number;
    return *is_complex = true;
  }
  const object *self = smt_test(c->owner, c->L, index, MATRIX);
  smt_matrix *a = self ? self->matrix : NULL;
  if (!a || smt_rows(a) != 1 || smt_cols(a) != 1 || smt_holds_operator(a)) return false;
  if (smt_has_complex_type(a)) *is_complex = true;
  return smt_entry(a, 0, 0, value) == SMT_OK;
}

bool smt_pop_entry(call *c, smt_matrix *matrix, smt_int row, smt_int col) {
  smt_scalar value;
  bool is_complex = false;
  if (!smt_read_scalar(c, -1, &value, &is_complex)) return false;
  if (is_complex && !smt_has_complex_type(matrix)) RUN(c, smt_make_complex(matrix));
  smt_set_entry(matrix, row, col, value);
  lua_pop(c->L, 1);
  return true;
}

/* Other keys would be dropped silently: a hole, an index 0, a record given by mistake. */
smt_int smt_list_length(const call *c, int index, const char *role) {
  lua_State *L = c->L;
  lua_Unsigned length = lua_rawlen(L, index), count = 0;
  if (length == 0 && luaL_getmetafield(L, index, "__len") != LUA_TNIL)
    smt_raise(c, "%s must be a plain table, not a proxy", role);
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
    if (lua_isinteger(L, -2) && (lua_Unsigned)lua_tointeger(L, -2) - 1 < length)
      count++;
    else if (lua_type(L, -2) != LUA_TSTRING || strcmp(lua_tostring(L, -2), "n") != 0 ||
             lua_tonumber(L, -1) != (double)length) /* table.pack adds this one */
      smt_raise(c, "%s must be a list from 1 without holes, but has the key %.40s", role,
                luaL_tolstring(L, -2, NULL));
  }
  if (count != length) smt_raise(c, "%s must be a list without holes", role);
  return (smt_int)length;
}

static smt_matrix *from_flat_table(call *c, int index, smt_int length, const char *role) {
  smt_matrix *column = smt_new_dense(c, SMT_DOUBLE, length, 1);
  for (smt_int i = 0; i < length; i++) {
    lua_rawgeti(c->L, index, i + 1);
    if (!smt_pop_entry(c, column, i, 0))
      smt_wrong_type(c, -2, lua_pushfstring(c->L, "entry %I of %s", (lua_Integer)i + 1, role),
                     "a number");
  }
  return column;
}

static smt_matrix *from_rows(call *c, int index, smt_int rows, const char *role) {
  lua_State *L = c->L;
  smt_matrix *a = NULL;
  for (lua_Integer i = 1; i <= rows; i++, lua_pop(L, 1)) {
    if (lua_rawgeti(L, index, i) != LUA_TTABLE)
      smt_wrong_type(c, -2, lua_pushfstring(L, "row %I of %s", i, role), "a table");
    smt_int cols = smt_list_length(c, lua_gettop(L), role);
    if (!a) a = smt_new_dense(c, SMT_DOUBLE, rows, cols);
    if (cols != smt_cols(a))
      smt_raise(c, "sizes disagree: row %lld of %s has %lld entries, and row 1 has %lld", i, role,
                (long long)cols, (long long)smt_cols(a));
    for (lua_Integer j = 1; j <= cols; j++) {
      lua_rawgeti(L, -1, j);
      if (!smt_pop_entry(c, a, i - 1, j - 1))
        smt_wrong_type(c, -2, lua_pushfstring(L, "entry (%I, %I) of %s", i, j, role), "a number");
    }
  }
  return a;
}

static smt_matrix *from_table(call *c, int index, const char *role) {
  smt_int length = smt_list_length(c, index, role);
  bool nested = lua_rawgeti(c->L, index, 1) == LUA_TTABLE;
  lua_pop(c->L, 1);
  return (nested ? from_rows : from_flat_table)(c, index, length, role);
}

static smt_matrix *from_object(call *c, const object *self, const char *role) {
  if (!self->matrix) smt_raise(c, "%s is closed", role);
  smt_matrix **held = smt_hold(c);
  return *held = smt_matrix_retain(self->matrix);
}

static smt_matrix *from_row(call *c, int index, const char *role) {
  const row_view *view = lua_touserdata(c->L, index);
  int top = lua_gettop(c->L);
  lua_getiuservalue(c->L, index, 1); /* where operator.c will look for the parent */
  smt_matrix *parent = from_object(c, view->parent, role), **row = smt_hold(c);
  smt_indices one = {.count = 1, .list = &view->row}, all = {0, 1, smt_cols(parent), NULL};
  RUN(c, smt_submatrix(parent, one, all, row));
  lua_settop(c->L, top);
  return *row;
}

static smt_matrix *from_range(call *c, const range *numbers) {
  smt_matrix *column = smt_new_dense(c, SMT_DOUBLE, smt_range_length(*numbers), 1);
  double *entries = smt_data(column);
  for (smt_int i = 0; i < smt_rows(column); i++)
    entries[i] = (double)(numbers->first + i * numbers->step);
  return column;
}

bool smt_is_operand(const call *c, int index) {
  for (int which = MATRIX; which <= RANGE; which++)
    if (smt_test(c->owner, c->L, index, (shared)which)) return true;
  return lua_type(c->L, index) == LUA_TNUMBER || lua_istable(c->L, index);
}

smt_matrix *smt_operand(call *c, int index, const char *role) {
  lua_State *L = c->L;
  const void *found = smt_test(c->owner, L, index, MATRIX);
  if (found) return from_object(c, found, role);
  if (lua_istable(L, index)) return from_table(c, lua_absindex(L, index), role);
  if (smt_test(c->owner, L, index, ROW)) return from_row(c, index, role);
  found = smt_test(c->owner, L, index, RANGE);
  if (found) return from_range(c, found);
  smt_scalar value;
  bool is_complex = false;
  if (!smt_read_scalar(c, index, &value, &is_complex))
    smt_wrong_type(c, index, role, "a matrix, a table or a number");
  smt_matrix **scalar = smt_hold(c);
  RUN(c, smt_dense(c->context, is_complex ? SMT_COMPLEX : SMT_DOUBLE, 1, 1, &value, scalar));
  return *scalar;
}

smt_matrix *smt_optional_operand(call *c, int index, const char *role) {
  return lua_isnoneornil(c->L, index) ? NULL : smt_operand(c, index, role);
}

smt_matrix *smt_dense_operand(call *c, int index, const char *role) {
  smt_matrix *a = smt_operand(c, index, role);
  if (smt_data(a)) return a;
  smt_matrix **full = smt_hold(c);
  RUN(c, smt_full(a, full));
  return *full;
}
