/* Ordering, joining and other arrangements of entries. */
#include "binding.h"

static int clip(call *c) {
  smt_matrix *a = smt_self(c);
  double low = smt_optional_number(c, 2, "the lower bound", -INFINITY),
         high = smt_optional_number(c, 3, "the upper bound", INFINITY);
  RETURN_MATRIX(c, smt_clip(a, low, high, result));
}

static int accumulate(call *c) {
  smt_matrix *a = smt_self(c);
  smt_drop_companions(c, 1);
  int dimension = smt_dimension_argument(c, 2);
  RETURN_MATRIX(c, smt_accumulate((smt_reduction)c->spec->variant, a, dimension, result));
}

static int sort(call *c) {
  static const char *const directions[] = {"ascend", "descend", NULL};
  smt_matrix *a = smt_self(c);
  smt_drop_companions(c, 1);
  bool descending =
      !lua_isnoneornil(c->L, 2) && smt_choice_argument(c, 2, "the direction", directions) == 1;
  RETURN_MATRIX(c, c->spec->variant ? smt_argsort(a, descending, 1, result)
                                    : smt_sort(a, descending, result));
}

static int locate(call *c) {
  smt_matrix *a = smt_self(c), **places = smt_hold(c);
  RUN(c, smt_locate((smt_reduction)c->spec->variant, a, 1, places));
  return smt_cols(*places) == 1 ? smt_push_count(c->L, *(const double *)smt_data(*places))
                                : smt_push_matrix(c, *places);
}

static int find(call *c) {
  smt_matrix *a = smt_self(c);
  RETURN_MATRIX(c, smt_find(a, 1, result));
}

static int flip(call *c) {
  smt_matrix *a = smt_self(c);
  RETURN_MATRIX(c, smt_flip(a, c->spec->variant, result));
}

enum { LOWER = 1, UPPER = 2 };

static int is_triangular(call *c) {
  smt_matrix *a = smt_self(c);
  bool holds = true;
  for (int side = LOWER; holds && side <= UPPER; side++)
    if (c->spec->variant & side) RUN(c, smt_is_triangular(a, side == UPPER, &holds));
  lua_pushboolean(c->L, holds);
  return 1;
}

static int linspace(call *c) {
  smt_scalar ends[2];
  for (int k = 0; k < 2; k++)
    if (!smt_read_scalar(c, k + 1, ends + k, &(bool){false}))
      smt_wrong_type(c, k + 1, "each end", "a number");
  smt_int count = smt_optional_integer(c, 3, "the count", 100);
  RETURN_MATRIX(c, smt_linspace(c->context, ends[0], ends[1], count, result));
}

/* A finalizer may have closed one of the arguments since the last try. */
static smt_status join_arguments(const call *c, int count, smt_matrix **parts,
                                 smt_matrix **result) {
  for (int k = 0; k < count; k++) parts[k] = ((const object *)lua_touserdata(c->L, k + 1))->matrix;
  for (int k = 0; k < count; k++)
    if (!parts[k]) smt_raise(c, "part %d is closed", k + 1);
  return smt_concatenate(c->spec->variant, count, parts, result);
}

/* There may be more parts than a call can hold, so each becomes a userdata on the stack. */
static int concatenate(call *c) {
  lua_State *L = c->L;
  for (int index = 1; index < lua_gettop(L); index++) smt_drop_companions(c, index);
  int count = lua_gettop(L);
  if (count == 0) return smt_push_matrix(c, smt_new_dense(c, SMT_DOUBLE, 0, 0));
  for (int index = 1; index <= count; index++, smt_let_go(c, 0)) {
    if (smt_test(c->owner, L, index, MATRIX)) continue;
    smt_push_matrix(c, smt_operand(c, index, "each part"));
    lua_replace(L, index);
  }
  smt_matrix **parts = lua_newuserdatauv(L, (size_t)count * sizeof(void *), 0);
  RETURN_MATRIX(c, join_arguments(c, count, parts, result));
}

const function_spec smt_array_methods[] = {
    {"clip", clip, 0, 3, NULL},
    {"cumsum", accumulate, SMT_SUM, 2, NULL},
    {"cumprod", accumulate, SMT_PRODUCT, 2, NULL},
    {"sort", sort, false, 2, NULL},
    {"argsort", sort, true, 2, NULL},
    {"argmax", locate, SMT_MAX, 1, NULL},
    {"argmin", locate, SMT_MIN, 1, NULL},
    {"find", find, 0, 1, NULL},
    {"flipud", flip, 1, 1, NULL},
    {"fliplr", flip, 2, 1, NULL},
    {"istril", is_triangular, LOWER, 1, NULL},
    {"istriu", is_triangular, UPPER, 1, NULL},
    {"isdiag", is_triangular, LOWER | UPPER, 1, NULL},
    {0},
};

const function_spec smt_array_functions[] = {
    {"linspace", linspace, 0, 3, NULL},
    {"vcat", concatenate, 1, ANY, NULL},
    {"hcat", concatenate, 2, ANY, NULL},
    {0},
};
