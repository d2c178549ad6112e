/* Engine values on their way to Lua, and the end of a matrix's userdata. */
#include "binding.h"

object *smt_new_object(call *c, int user_values) {
  object *self = smt_new_userdata(c->L, sizeof *self, user_values, MATRIX);
  self->owner = c->owner;
  return self;
}

void smt_attach(object *self, smt_matrix *matrix) {
  self->matrix = smt_matrix_retain(matrix);
  smt_enlist(self);
}

void smt_enlist(object *self) {
  object *ring = &self->owner->ring;
  self->previous = ring, self->next = ring->next;
  ring->next->previous = self, ring->next = self;
}

void smt_close_object(object *self) {
  if (!self->matrix && !self->stream) return;
  self->previous->next = self->next, self->next->previous = self->previous;
  smt_matrix_release(self->matrix), smt_stream_release(self->stream);
  self->matrix = NULL, self->stream = NULL;
}

int smt_finalize(lua_State *L) {
  const state *owner = lua_touserdata(L, lua_upvalueindex(1));
  object *self = smt_test(owner, L, 1, MATRIX);
  if (!self) self = smt_test(owner, L, 1, STREAM);
  if (self) smt_close_object(self);
  return 0;
}

int smt_push_same(call *c, smt_matrix *matrix) {
  smt_pace_collector(c);
  bool structured = !smt_data(matrix), tied = structured && smt_holds_operator(matrix);
  object *self = smt_new_object(c, tied);
  if (tied) smt_tie_operators(c);
  smt_attach(self, matrix);
  for (int index = 1;
       structured && index <= 2 && index < lua_gettop(c->L) && smt_is_two_level(matrix); index++) {
    const object *operand = smt_test(c->owner, c->L, index, MATRIX);
    if (operand && operand->matrix)
      self->thaws |= operand->thaws || (c->adds && !smt_is_two_level(operand->matrix) &&
                                        smt_rows(operand->matrix) > 1);
  }
  return 1;
}

/* An operator's functions belong to one userdata, and a lent buffer to the one it was lent to. */
int smt_push_matrix(call *c, smt_matrix *matrix) {
  if (smt_data(matrix) ? smt_is_borrowed(matrix) : smt_has_kind(matrix, "operator")) {
    smt_matrix **full = smt_hold(c);
    RUN(c, smt_full(matrix, full));
    matrix = *full;
  }
  return smt_push_same(c, matrix);
}

int smt_push_scalar(lua_State *L, smt_scalar value, bool is_complex) {
  if (is_complex)
    *(smt_scalar *)smt_new_userdata(L, sizeof value, 0, COMPLEX) = value;
  else
    lua_pushnumber(L, value.re);
  return 1;
}

int smt_push_dense_entry(lua_State *L, smt_matrix *a, smt_int row, smt_int col) {
  smt_scalar value;
  smt_entry(a, row, col, &value);
  return smt_push_scalar(L, value, smt_has_complex_type(a));
}

int smt_push_reduced(call *c, smt_matrix *matrix) {
  if (smt_rows(matrix) != 1 || smt_cols(matrix) != 1) return smt_push_matrix(c, matrix);
  smt_scalar value;
  RUN(c, smt_entry(matrix, 0, 0, &value));
  return smt_push_scalar(c->L, value, smt_has_complex_type(matrix));
}

int smt_push_count(lua_State *L, double count) {
  if (count <= 0x1p62)
    lua_pushinteger(L, (lua_Integer)count);
  else
    lua_pushnumber(L, count);
  return 1;
}

void smt_set_integer(lua_State *L, const char *key, lua_Integer value) {
  lua_pushinteger(L, value);
  lua_setfield(L, -2, key);
}

void smt_set_number(lua_State *L, const char *key, double value) {
  lua_pushnumber(L, value);
  lua_setfield(L, -2, key);
}

void smt_set_text(lua_State *L, const char *key, const char *value) {
  lua_pushstring(L, value);
  lua_setfield(L, -2, key);
}

void smt_set_matrix(call *c, const char *key, smt_matrix *value) {
  smt_push_matrix(c, value);
  lua_setfield(c->L, -2, key);
}

void smt_push_result_table(lua_State *L) {
  lua_createtable(L, 0, 5);
  smt_push_shared(L, INFO);
  lua_setmetatable(L, -2);
}
