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

/* An operator is only ever an operand of the innermost call, so it is on that call's stack. */
static smt_status multiply(void *user, bool adjoint, smt_matrix *x, smt_matrix **y) {
  product job = {user, adjoint, x, y};
  call *c = job.self->owner->innermost;
  int index = lua_gettop(c->L);
  while (index > 1 && lua_touserdata(c->L, index) != user) index--;
  lua_pushvalue(c->L, index);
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
