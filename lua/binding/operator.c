/* Matrix-free operators: userdata whose two user values are the Lua functions that multiply. */
#include "binding.h"

typedef struct product {
  const object *self;
  bool adjoint;
  smt_matrix *x, **y;
} product;

static int run_function(call *c) {
  const product *job = c->data;
  if (lua_getiuservalue(c->L, 1, job->adjoint ? 2 : 1) == LUA_TNIL)
    smt_raise(c, "this needs the operator's adjoint_mul");
  smt_push_matrix(c, job->x);
  if (job->adjoint) lua_pushboolean(c->L, true);
  lua_call(c->L, job->adjoint ? 2 : 1, 1);
  *job->y = smt_matrix_retain(smt_dense_operand(c, -1, "the function's result"));
  return 0;
}

/* Pushes the first user value of a matrix: an operator's function, or the table of the operators
 * that it is made of, by address. */
static int push_ties(const call *c, int index) {
  if (smt_test(c->owner, c->L, index, MATRIX)) return lua_getiuservalue(c->L, index, 1);
  lua_pushnil(c->L);
  return LUA_TNIL;
}

void smt_tie_operators(const call *c) {
  lua_State *L = c->L;
  int result = lua_gettop(L);
  lua_newtable(L);
  for (int index = 1; index < result; index++, lua_settop(L, result + 1)) {
    int type = push_ties(c, index);
    if (type == LUA_TFUNCTION)
      lua_pushvalue(L, index), lua_rawsetp(L, result + 1, lua_touserdata(L, index));
    for (lua_pushnil(L); type == LUA_TTABLE && lua_next(L, -2);)
      lua_rawsetp(L, result + 1, lua_touserdata(L, -2));
  }
  lua_setiuservalue(L, result, 1);
}

static bool push_if_tied(const call *c, int index, const void *wanted) {
  if (lua_touserdata(c->L, index) == wanted) return lua_pushvalue(c->L, index), true;
  return push_ties(c, index) == LUA_TTABLE && lua_rawgetp(c->L, -1, wanted) != LUA_TNIL;
}

/* An operator, or a matrix that is tied to it, is an operand of the innermost call. */
static smt_status multiply(void *user, bool adjoint, smt_matrix *x, smt_matrix **y) {
  product job = {user, adjoint, x, y};
  call *c = job.self->owner->innermost;
  int top = lua_gettop(c->L);
  for (int index = top; index > 0 && !push_if_tied(c, index, user); index--) lua_settop(c->L, top);
  lua_copy(c->L, -1, top + 1);
  lua_settop(c->L, top + 1);
  return smt_call_back(c, run_function, 1, &job) ? SMT_OK : SMT_CANCELLED;
}

smt_matrix *smt_push_operator(call *c, smt_int rows, smt_int cols) {
  object *self = smt_new_object(c, 2);
  lua_insert(c->L, -3);
  lua_setiuservalue(c->L, -3, 2);
  lua_setiuservalue(c->L, -2, 1);
  smt_matrix **result = smt_hold(c);
  RUN(c, smt_operator(c->context, rows, cols, multiply, self, result));
  smt_attach(self, *result);
  return *result;
}
