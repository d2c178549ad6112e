/* A matrix to and from its defining numbers. smt/formats/saved.lua lays them out. */
#include "files.h"

static const char *const elements[] = {"double", "complex", "single", "complex single", NULL};

static void release_record(void *place) { smt_record_release(*(smt_record **)place); }

/* take_apart(A): its kind, its element type and a table of its parts. */
static int take_apart(call *c) {
  smt_matrix *a = smt_self(c);
  smt_record **record = smt_new_resource(c, sizeof(void *), release_record);
  RUN(c, smt_to_record(a, record));
  lua_settop(c->L, 0);
  lua_pushstring(c->L, smt_record_kind(*record));
  lua_pushstring(c->L, elements[smt_type_of(a)]);
  lua_newtable(c->L);
  const char *name;
  for (smt_int k = 0; (a = smt_record_part_at(*record, k, &name)); k++) smt_set_matrix(c, name, a);
  return 3;
}

static int put_together(call *c) {
  const char *kind = smt_string_argument(c, 2, "the kind", NULL);
  c->label = smt_string_argument(c, 1, "the caller", NULL);
  smt_type type = (smt_type)smt_choice_argument(c, 3, "the element type", elements);
  smt_record **record = smt_new_resource(c, sizeof(void *), release_record);
  if (!lua_istable(c->L, 4)) smt_wrong_type(c, 4, "the parts", "a table");
  RUN(c, smt_record_new(c->context, kind, type, record));
  for (lua_pushnil(c->L); lua_next(c->L, 4); lua_pop(c->L, 1), smt_let_go(c, 0)) {
    const char *name = smt_string_argument(c, lua_gettop(c->L) - 1, "the name of a part", NULL);
    smt_matrix *part = smt_operand(c, lua_gettop(c->L), "each part");
    RUN(c, smt_record_add(*record, name, part));
  }
  RETURN_MATRIX(c, smt_from_record(*record, result));
}

/* put_together(caller, kind, element type, parts) */
const function_spec smt_part_functions[] = {{"take_apart", take_apart, 0, ANY, "smt.save"},
                                            {"put_together", put_together, 0, ANY, NULL},
                                            {0}};
