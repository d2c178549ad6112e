/* Filters that keep their state. */
#include "binding.h"

static smt_int positive_option(const call *c, int index, const char *name) {
  smt_int value = smt_optional_integer(c, index, name, 0);
  if (value < 1 && !lua_isnil(c->L, index)) smt_wrong_type(c, index, name, "1 or more");
  return value;
}

/* The engine's stream goes straight into an object, and into the ring before a warning can raise.
 */
static smt_status fill(object *self, smt_matrix *b, smt_matrix *a,
                       const smt_stream_options_ex *options) {
  smt_status status = smt_stream_new(b, a, options, &self->stream);
  if (status == SMT_OK) smt_enlist(self);
  return status;
}

static int new_stream(call *c) {
  static const char *const names[] = {"block", "channels", "interleaved", NULL};
  smt_matrix *b = smt_dense_operand(c, 1, "the numerator"),
             *a = smt_dense_operand(c, 2, "the denominator");
  int first = smt_push_options(c, 3, names);
  smt_stream_options_ex options = {sizeof options, positive_option(c, first, "block"),
                                   positive_option(c, first + 1, "channels"),
                                   smt_optional_boolean(c, first + 2, "interleaved")};
  smt_pace_collector(c);
  object *self = smt_new_userdata(c->L, sizeof *self, 0, STREAM);
  self->owner = c->owner;
  RUN(c, fill(self, b, a, &options));
  return 1;
}

/* The call does not hold a stream, so it asks for it only when no more Lua code will run. */
static smt_stream *open_stream(const call *c) {
  const object *self = smt_test(c->owner, c->L, 1, STREAM);
  if (!self) smt_wrong_type(c, 1, "the filter", "a stream");
  if (!self->stream) smt_raise(c, "the stream is closed");
  return self->stream;
}

static int process(call *c) {
  open_stream(c);
  smt_drop_companions(c, 2);
  smt_matrix *x = smt_dense_operand(c, 2, "the block");
  if (lua_isnoneornil(c->L, 3)) {
    RETURN_MATRIX(c, smt_stream_process(open_stream(c), x, result));
  }
  smt_matrix *out = smt_writable(c, 3, "the output");
  RUN(c, smt_stream_process_into(open_stream(c), x, out));
  lua_settop(c->L, 3);
  return 1;
}

/* The protected frame may grow Lua's stack, so process(x, out) goes without it. Whatever is unusual
 * is left to upvalue 2, which has the frame; a failure has changed nothing. */
static int process_in_place(lua_State *L) {
  const state *owner = lua_touserdata(L, lua_upvalueindex(1));
  const object *self = smt_test(owner, L, 1, STREAM), *x = smt_test(owner, L, 2, MATRIX),
               *out = smt_test(owner, L, 3, MATRIX);
  const smt_lua_options_ex *host = &owner->limits;
  if (lua_gettop(L) == 3 && self && x && out && self->stream && x->matrix && out->matrix &&
      (x->extras.count != 1 || x == out) && !owner->innermost && !lua_gethookmask(L) &&
      (!host->keep_going || host->keep_going(host->keep_going_user)) &&
      smt_stream_process_into(self->stream, x->matrix, out->matrix) == SMT_OK)
    return 1;
  lua_pushvalue(L, lua_upvalueindex(2));
  lua_insert(L, 1);
  lua_call(L, lua_gettop(L) - 1, 1);
  return 1;
}

static int reset(call *c) {
  smt_stream_reset(open_stream(c));
  return 0;
}

void smt_describe_streams(lua_State *L) {
  static const function_spec methods[] = {
      {"process", process, 0, 3, NULL}, {"reset", reset, 0, 1, NULL}, {0}};
  lua_newtable(L);
  smt_register(L, "stream:", methods);
  smt_push_shared(L, STATE);
  lua_getfield(L, -2, "process");
  lua_pushcclosure(L, process_in_place, 2);
  lua_setfield(L, -2, "process");
  lua_setfield(L, -2, "__index");
}

const function_spec smt_stream_functions[] = {{"stream", new_stream, 0, 3, NULL}, {0}};
