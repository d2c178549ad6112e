/* Indexing with brackets and dots: entries, row views, methods and fields. Scripts do this in their
 * inner loops, so the common cases go without a protected frame. */
#include "binding.h"

static state *owner_of(lua_State *L) { return lua_touserdata(L, lua_upvalueindex(1)); }
static bool is_dense_vector(smt_matrix *a) { return smt_is_line(a) && smt_data(a); }

static smt_int length_of(smt_matrix *a) {
  return is_dense_vector(a) ? smt_rows(a) * smt_cols(a) : smt_rows(a);
}

/* A key from 1 to `length` as an index from 0, or else -1. */
static smt_int position(lua_State *L, smt_int length) {
  lua_Integer key = lua_type(L, 2) == LUA_TNUMBER ? lua_tointeger(L, 2) : 0;
  return key >= 1 && key <= length ? key - 1 : -1;
}

static int push_field(call *c, smt_matrix *a, int index) {
  smt_matrix **value = smt_hold(c);
  smt_int size;
  RUN(c, smt_field(a, index, value, &size));
  if (*value)
    return strcmp(smt_field_at(a, index), "shift") == 0 ? smt_push_reduced(c, *value)
                                                        : smt_push_matrix(c, *value);
  if (size < 0)
    lua_pushnil(c->L);
  else
    lua_pushinteger(c->L, size);
  return 1;
}

static bool push_named_field(call *c, smt_matrix *a, const char *name) {
  if (strcmp(name, "type") == 0) return lua_pushstring(c->L, smt_kind_name(a)) != NULL;
  for (int k = 0; smt_field_at(a, k); k++)
    if (strcmp(smt_field_at(a, k), name) == 0) return push_field(c, a, k);
  return false;
}

static int read_field(call *c) {
  smt_matrix *a = smt_self(c);
  return lua_type(c->L, 2) == LUA_TSTRING && push_named_field(c, a, lua_tostring(c->L, 2));
}

static int get(call *c) {
  smt_matrix *a = smt_self(c);
  if (!lua_isnoneornil(c->L, 2)) {
    const char *name = smt_string_argument(c, 2, "the name of a field", NULL);
    if (push_named_field(c, a, name)) return 1;
    smt_raise(c, "a %s matrix has no field \"%.40s\"", smt_kind_name(a), name);
  }
  smt_push_result_table(c->L);
  smt_set_text(c->L, "type", smt_kind_name(a));
  for (int k = 0, held = c->held_count; smt_field_at(a, k); k++, smt_let_go(c, held)) {
    push_field(c, a, k);
    lua_setfield(c->L, -2, smt_field_at(a, k));
  }
  return 1;
}

static bool push_method(lua_State *L, const char *kind) {
  smt_push_shared(L, METHODS);
  lua_getfield(L, -1, kind);
  lua_pushvalue(L, 2);
  return lua_gettable(L, -2) != LUA_TNIL;
}

static const function_spec field_reader = {.run = read_field, .label = "matrix index"};
static const function_spec entry_reader = {.run = smt_select, .label = "matrix index"};
static const function_spec entry_writer = {.run = smt_set, .label = "matrix assignment"};

int smt_index(lua_State *L) {
  object *self = smt_test(owner_of(L), L, 1, MATRIX);
  smt_matrix *a = self ? self->matrix : NULL;
  if (!a || lua_type(L, 2) != LUA_TNUMBER) {
    lua_settop(L, 2);
    if (a && push_method(L, smt_kind_name(a))) return 1;
    lua_settop(L, 2);
    return smt_invoke(L, &field_reader, 2, NULL);
  }
  smt_int k = position(L, length_of(a));
  if (k < 0) return 0;
  if (is_dense_vector(a))
    return smt_push_dense_entry(L, a, smt_cols(a) == 1 ? k : 0, smt_cols(a) == 1 ? 0 : k);
  *(row_view *)smt_new_userdata(L, sizeof(row_view), 1, ROW) = (row_view){self, k};
  lua_pushvalue(L, 1);
  lua_setiuservalue(L, -2, 1);
  return 1;
}

/* Turns (view, key, ...) into (matrix, row, key, ...). */
static void spell_out(lua_State *L, const row_view *view) {
  lua_pushinteger(L, view->row + 1);
  lua_getiuservalue(L, 1, 1);
  lua_replace(L, 1);
  lua_insert(L, 2);
}

int smt_index_row(lua_State *L) {
  const row_view *view = smt_test(owner_of(L), L, 1, ROW);
  lua_settop(L, 2);
  if (!view) return 0;
  if (lua_type(L, 2) != LUA_TNUMBER) return push_method(L, "dense");
  smt_matrix *a = view->parent->matrix;
  smt_int col = a ? position(L, smt_cols(a)) : 0;
  if (col < 0) return 0;
  if (a && smt_data(a)) return smt_push_dense_entry(L, a, view->row, col);
  spell_out(L, view);
  return smt_invoke(L, &entry_reader, 3, NULL);
}

int smt_index_range(lua_State *L) {
  const range *r = smt_test(owner_of(L), L, 1, RANGE);
  lua_settop(L, 2);
  if (!r) return 0;
  if (lua_type(L, 2) != LUA_TNUMBER) return push_method(L, "dense");
  smt_int k = position(L, smt_range_length(*r));
  if (k >= 0) lua_pushinteger(L, r->first + k * r->step);
  return k >= 0;
}

static int next_entry(lua_State *L) {
  lua_Integer index = (lua_Integer)((lua_Unsigned)luaL_checkinteger(L, 2) + 1);
  lua_pushinteger(L, index);
  return lua_geti(L, 1, index) == LUA_TNIL ? 1 : 2;
}

/* As ipairs: a vector's entries, or a matrix's rows. */
int smt_pairs(lua_State *L) {
  luaL_checkany(L, 1);
  lua_pushcfunction(L, next_entry);
  lua_pushvalue(L, 1);
  lua_pushinteger(L, 0);
  return 3;
}

static int refuse_assignment(call *c) {
  smt_matrix *a = smt_self(c);
  if (lua_type(c->L, 2) == LUA_TSTRING)
    smt_raise(c, "cannot set \"%.40s\": fields are read-only%s", lua_tostring(c->L, 2),
              smt_data(a) ? "" : ", and structured matrices are immutable");
  if (!smt_data(a)) RUN(c, smt_make_complex(a)); /* fails, and says why */
  if (!smt_is_line(a) && lua_gettop(c->L) == 3)
    smt_raise(c, "a %lld x %lld matrix takes M[i][j] = x, or M:set(rows, cols, X)",
              (long long)smt_rows(a), (long long)smt_cols(a));
  smt_raise(c, "index %lld is out of range for a %lld x %lld matrix",
            (long long)smt_integer_argument(c, -2, "an index"), (long long)smt_rows(a),
            (long long)smt_cols(a));
}

int smt_assign_index(lua_State *L) {
  static const function_spec refusal = {.run = refuse_assignment, .label = "matrix assignment"};
  const state *owner = owner_of(L);
  const row_view *view = smt_test(owner, L, 1, ROW);
  const object *self = view ? view->parent : smt_test(owner, L, 1, MATRIX);
  smt_matrix *a = self ? self->matrix : NULL;
  smt_int k = !a                   ? -1
              : view               ? position(L, smt_cols(a))
              : is_dense_vector(a) ? position(L, length_of(a))
                                   : -1;
  lua_settop(L, 3);
  if (k >= 0 && smt_data(a) && lua_type(L, 3) == LUA_TNUMBER && !smt_is_held(owner->innermost, a)) {
    bool down = !view && smt_cols(a) == 1;
    smt_set_entry(a,
                  view   ? view->row
                  : down ? k
                         : 0,
                  down ? 0 : k, (smt_scalar){lua_tonumber(L, 3), 0});
    return 0;
  }
  if (view) spell_out(L, view);
  return smt_invoke(L, k >= 0 ? &entry_writer : &refusal, lua_gettop(L), NULL);
}

static int length(call *c) {
  const row_view *view = smt_test(c->owner, c->L, 1, ROW);
  if (view) lua_getiuservalue(c->L, 1, 1);
  smt_matrix *a = smt_operand(c, view ? -1 : 1, "the matrix");
  lua_pushinteger(c->L, view ? smt_cols(a) : length_of(a));
  return 1;
}

/* The Lua half lays out the text. */
static int to_text(call *c) {
  const object *self = smt_test(c->owner, c->L, 1, MATRIX);
  if (self && !self->matrix) return lua_pushliteral(c->L, "closed matrix") != NULL;
  smt_push_shared(c->L, HOOKS);
  lua_getfield(c->L, -1, "format");
  if (self || lua_istable(c->L, 1))
    lua_pushvalue(c->L, 1);
  else
    smt_push_matrix(c, smt_self(c));
  lua_call(c->L, 1, 1);
  return 1;
}

const function_spec smt_index_methods[] = {
    {"get", get, 0, 2, NULL}, {"set", smt_set, 0, ANY, NULL}, {0}};

const function_spec smt_index_metamethods[] = {
    {"__call", smt_select, 0, ANY, "matrix index"},
    {"__len", length, 0, ANY, "operator #"},
    {"__tostring", to_text, 0, ANY, "tostring"},
    {0},
};

const function_spec smt_info_metamethods[] = {{"__tostring", to_text, 0, ANY, "tostring"}, {0}};
