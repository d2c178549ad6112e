/* Ranges, and indexing by call: A(i, j), A(rows, cols), A(k) and M:set(). */
#include "binding.h"

smt_int smt_range_length(range r) {
  if (r.step > 0 ? r.last < r.first : r.last > r.first) return 0;
  return (r.last - r.first) / r.step + 1;
}

static smt_int range_part(const call *c, int index, const char *role) {
  smt_int value = smt_integer_argument(c, index, role);
  if (value < -(INT64_MAX / 4) || value > INT64_MAX / 4) smt_raise(c, "%s is too large", role);
  return value;
}

static int new_range(call *c) {
  range r = {range_part(c, 1, "the first index"), range_part(c, 2, "the last index"),
             lua_isnoneornil(c->L, 3) ? 1 : range_part(c, 3, "the step")};
  if (r.step == 0) smt_raise(c, "the step must not be 0");
  *(range *)smt_new_userdata(c->L, sizeof r, 0, RANGE) = r;
  return 1;
}

static range range_argument(const call *c) {
  const range *r = smt_test(c->owner, c->L, 1, RANGE);
  if (!r) smt_wrong_type(c, 1, "the operand", "a range");
  return *r;
}

static int range_length(call *c) {
  lua_pushinteger(c->L, smt_range_length(range_argument(c)));
  return 1;
}

static int range_text(call *c) {
  range r = range_argument(c);
  lua_pushfstring(c->L, r.step == 1 ? "smt.range(%I, %I)" : "smt.range(%I, %I, %I)",
                  (lua_Integer)r.first, (lua_Integer)r.last, (lua_Integer)r.step);
  return 1;
}

/* The rows, the columns or the column-major positions of a matrix. */
typedef struct axis {
  const smt_matrix *matrix;
  const char *name;
  smt_int length;
} axis;

static axis rows_of(const smt_matrix *a) { return (axis){a, "row", smt_rows(a)}; }
static axis columns_of(const smt_matrix *a) { return (axis){a, "column", smt_cols(a)}; }

static axis positions_of(const call *c, const smt_matrix *a) {
  if ((double)smt_rows(a) * (double)smt_cols(a) > 0x1p62)
    smt_raise(c, "a %lld x %lld matrix is too large for linear indices", (long long)smt_rows(a),
              (long long)smt_cols(a));
  return (axis){a, "index", smt_rows(a) * smt_cols(a)};
}

static smt_int resolve(const call *c, axis along, smt_int index) {
  if (index == 0 || index > along.length || index < -along.length)
    smt_raise(c, "%s %lld is out of range for a %lld x %lld matrix", along.name, (long long)index,
              (long long)smt_rows(along.matrix), (long long)smt_cols(along.matrix));
  return index > 0 ? index - 1 : index + along.length;
}

static smt_indices from_range(const call *c, axis along, range r) {
  range positive = {r.first < 0 ? r.first + along.length + 1 : r.first,
                    r.last < 0 ? r.last + along.length + 1 : r.last, r.step};
  smt_int count = smt_range_length(positive);
  if (count == 0) return (smt_indices){0, r.step, 0, NULL};
  smt_int first = resolve(c, along, r.first), last = first + 1 + (count - 1) * r.step;
  resolve(c, along, last > 0 ? last : r.last > 0 ? 0 : r.last);
  return (smt_indices){first, r.step, count, NULL};
}

/* The list stays on the stack. */
static smt_indices from_list(call *c, axis along, int index) {
  smt_matrix *given = smt_dense_operand(c, index, "an index");
  smt_int rows = smt_rows(given), count = rows * smt_cols(given);
  if (count > 0 && !smt_is_line(given)) smt_raise(c, "a list of indices must be a vector");
  smt_int *list = lua_newuserdatauv(c->L, (size_t)count * sizeof *list, 0);
  const double *plain = smt_type_of(given) == SMT_DOUBLE ? smt_data(given) : NULL;
  for (smt_int k = 0; k < count; k++) {
    smt_scalar value = {plain ? plain[k] : 0, 0};
    if (!plain) smt_entry(given, k % rows, k / rows, &value);
    if (value.im != 0 || !(fabs(value.re) <= 0x1p53) || value.re != (double)(smt_int)value.re)
      smt_raise(c, "an index must be an integer within range, not %g", value.re);
    list[k] = resolve(c, along, (smt_int)value.re);
  }
  return (smt_indices){.count = count, .list = list};
}

static smt_indices selection(call *c, axis along, int index) {
  const range *r = smt_test(c->owner, c->L, index, RANGE);
  if (r) return from_range(c, along, *r);
  if (lua_type(c->L, index) == LUA_TNUMBER) /* a step of 0 keeps it from counting as a range */
    return (smt_indices){resolve(c, along, smt_integer_argument(c, index, "an index")), 0, 1, NULL};
  if (lua_type(c->L, index) == LUA_TSTRING && strcmp(lua_tostring(c->L, index), ":") == 0)
    return (smt_indices){0, 1, along.length, NULL};
  if (!smt_is_operand(c, index))
    smt_wrong_type(c, index, "an index", "an integer, \":\", a range or a list");
  return from_list(c, along, index);
}

static int select_linear(call *c, smt_matrix *a) {
  int type = lua_type(c->L, 2);
  smt_indices positions = selection(c, positions_of(c, a), 2);
  smt_matrix **column = smt_hold(c), **row = smt_hold(c);
  RUN(c, smt_gather(a, positions, column));
  if (type == LUA_TNUMBER) return smt_push_reduced(c, *column);
  if (type == LUA_TSTRING || smt_rows(a) != 1 || smt_cols(a) == 1)
    return smt_push_matrix(c, *column);
  RUN(c, smt_transpose(*column, false, row));
  return smt_push_matrix(c, *row);
}

int smt_select(call *c) {
  int count = lua_gettop(c->L) - 1;
  smt_matrix *a = smt_self(c);
  if (count == 1) return select_linear(c, a);
  if (count != 2) smt_raise(c, "a matrix takes one or two indices, not %d", count);
  smt_indices rows = selection(c, rows_of(a), 2), cols = selection(c, columns_of(a), 3);
  if (lua_type(c->L, 2) == LUA_TNUMBER && lua_type(c->L, 3) == LUA_TNUMBER) {
    smt_scalar value;
    RUN(c, smt_entry(a, rows.first, cols.first, &value));
    return smt_push_scalar(c->L, value, smt_has_complex_type(a));
  }
  smt_matrix **part = smt_hold(c);
  RUN(c, smt_submatrix(a, rows, cols, part));
  return smt_push_matrix(c, *part);
}

void smt_thaw(call *c, int index) {
  object *self = smt_test(c->owner, c->L, index, MATRIX);
  if (!self || !self->matrix || !self->thaws) return;
  smt_matrix *a = smt_operand(c, index, "the matrix"), **full = smt_hold(c);
  RUN(c, smt_full(a, full));
  smt_close_object(self);
  smt_attach(self, *full);
  self->thaws = false;
}

smt_matrix *smt_writable(call *c, int index, const char *role) {
  if (!smt_test(c->owner, c->L, index, MATRIX)) smt_wrong_type(c, index, role, "a dense matrix");
  smt_thaw(c, index);
  smt_matrix *a = smt_operand(c, index, role);
  if (smt_data(a) && smt_is_held(c->outer, a))
    smt_raise(c, "%s cannot change inside a callback of a function that is using it", role);
  return a;
}

/* A real matrix turns complex only once the sizes are known to agree. */
static smt_status assign(smt_matrix *a, smt_indices rows, smt_indices cols, smt_matrix *values) {
  smt_status status = smt_assign(a, rows, cols, values);
  if (status != SMT_BAD_ARGUMENT || !smt_has_complex_type(values)) return status;
  status = smt_make_complex(a);
  return status == SMT_OK ? smt_assign(a, rows, cols, values) : status;
}

int smt_set(call *c) {
  int last = lua_gettop(c->L);
  smt_matrix *a = smt_writable(c, 1, "the matrix");
  if (last != 4 && !(last == 3 && smt_is_line(a)))
    smt_raise(c, "give rows, columns and values; for a vector, indices and values will do");
  smt_indices rows = {0, 1, 1, NULL}, cols = rows;
  if (last == 4 || smt_cols(a) == 1) rows = selection(c, rows_of(a), 2);
  if (last == 4 || smt_cols(a) != 1) cols = selection(c, columns_of(a), last - 1);
  smt_matrix *values = smt_operand(c, last, "the value");
  RUN(c, assign(a, rows, cols, values));
  lua_settop(c->L, 1);
  return 1;
}

const function_spec smt_range_functions[] = {{"range", new_range, 0, 3, NULL}, {0}};

const function_spec smt_range_metamethods[] = {
    {"__len", range_length, 0, ANY, "operator #"},
    {"__call", smt_select, 0, ANY, "matrix index"},
    {"__tostring", range_text, 0, ANY, "tostring"},
    {0},
};
