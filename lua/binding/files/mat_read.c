/* Variables from a .mat file. smt/formats/mat_elements.lua has checked those of versions 4 and 5
 * before libmatio sees them. */
#include "mat.h"

#ifdef SMT_MATIO_FOLDER

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* HDF5, which holds version 7.3, follows a path to its end. So a source without a name is copied to
 * a file with one. */
static void copy_to_named_file(mat_file *self, source from) {
  const char *folder = getenv("TMPDIR");
  char *piece = smt_new_scratch(self->c, PIECE);
  snprintf(self->path, sizeof self->path, "%s/smt-XXXXXX", folder && *folder ? folder : "/tmp");
  int descriptor = mkstemp(self->path);
  bool whole = self->is_copy = descriptor >= 0;
  for (smt_int offset = 0; whole && offset < from.size; offset += PIECE) {
    size_t count = smt_read_some(from, offset, piece, PIECE);
    whole = write(descriptor, piece, count) == (ssize_t)count;
  }
  if ((descriptor >= 0 && close(descriptor) != 0) || !whole)
    smt_raise(self->c, "cannot copy %s to %s", from.name, self->path);
}

static mat_file *open_mat(call *c, bool is_hdf5) {
  struct stat status;
  source from = smt_source_argument(c, 1);
  mat_file *self = smt_new_mat_file(c, from.name);
  smt_name_descriptor(self, from.descriptor);
  if (is_hdf5 && (fstat(from.descriptor, &status) != 0 || status.st_nlink == 0))
    copy_to_named_file(self, from);
  self->file = self->use.Mat_Open(self->path, MAT_ACC_RDONLY);
  SMT_REQUIRE_MAT(self, self->file != NULL);
  return self;
}

/* list_mat(source): the names in a file of version 7.3. */
int smt_list_mat(call *c) {
  mat_file *self = open_mat(c, true);
  size_t count = 0;
  char *const *names = self->use.Mat_GetDir(self->file, &count);
  SMT_REQUIRE_MAT(self, true);
  lua_newtable(c->L);
  for (size_t k = 0; names && k < count; k++) {
    lua_pushstring(c->L, names[k] ? names[k] : "");
    lua_rawseti(c->L, -2, (lua_Integer)k + 1);
  }
  return 1;
}

static double count_from(const matvar_t *variable, int axis) {
  double count = 1;
  for (; axis < variable->rank; axis++) count *= (double)variable->dims[axis];
  return count;
}

static bool is_numeric(const matvar_t *variable) {
  return variable->class_type >= MAT_C_SPARSE && variable->class_type <= MAT_C_UINT64;
}

static matvar_t *field_at(const mat_file *self, matvar_t *variable, size_t index) {
  matvar_t *field = self->use.Mat_VarGetStructFieldByIndex(variable, index, 0);
  SMT_REQUIRE_MAT(self, field != NULL);
  return field;
}

/* The bytes that its data will take, or NaN unless it is numbers, a line of text or one struct of
 * such. */
static double measure(const mat_file *self, matvar_t *variable, int depth) {
  if (depth > MOST_MAT_DEPTH)
    smt_raise(self->c, "%s: the structs are nested too deeply", self->name);
  if (variable->class_type == MAT_C_EMPTY) /* or of a class that libmatio could not make out */
    return variable->rank > 0 && variable->dims && count_from(variable, 0) > 0 ? NAN : 0;
  if (variable->rank < 1 || !variable->dims) return NAN;
  if (is_numeric(variable) || (variable->class_type == MAT_C_CHAR && variable->dims[0] <= 1))
    return count_from(variable, 0) * (variable->isComplex ? 16 : 8) +
           (variable->class_type == MAT_C_SPARSE ? 4 * count_from(variable, 1) : 0);
  if (variable->class_type != MAT_C_STRUCT || count_from(variable, 0) != 1) return NAN;
  double bytes = 0;
  for (unsigned k = 0; k < self->use.Mat_VarGetNumberOfFields(variable); k++)
    bytes += measure(self, field_at(self, variable, k), depth + 1);
  return bytes;
}

static double number_at(enum matio_types type, const void *data, size_t k, bool *rounded) {
  switch (type) {
  case MAT_T_DOUBLE: return ((const double *)data)[k];
  case MAT_T_SINGLE: return ((const float *)data)[k];
  case MAT_T_INT8: return ((const int8_t *)data)[k];
  case MAT_T_INT16: return ((const int16_t *)data)[k];
  case MAT_T_INT32: return ((const int32_t *)data)[k];
  case MAT_T_UINT16:
  case MAT_T_UTF16: return ((const uint16_t *)data)[k];
  case MAT_T_UINT32:
  case MAT_T_UTF32: return ((const uint32_t *)data)[k];
  case MAT_T_INT64:
  case MAT_T_UINT64: {
    uint64_t bits = ((const uint64_t *)data)[k];
    bool negative = type == MAT_T_INT64 && bits >> 63 != 0;
    uint64_t size = negative ? 0 - bits : bits;
    if (size >> 53 != 0 && size >> __builtin_ctzll(size) >> 53 != 0) *rounded = true;
    return negative ? -(double)size : (double)size;
  }
  default: return ((const uint8_t *)data)[k];
  }
}

/* Number k of a variable's data, as entry `place`. Floats are moved and not converted, so a NaN
 * keeps its bits. */
static void store(const matvar_t *variable, const void *data, size_t k, smt_matrix *a, size_t place,
                  bool *rounded) {
  const mat_complex_split_t *split = data;
  for (size_t part = 0, parts = variable->isComplex ? 2 : 1; part < parts; part++) {
    const void *from = !variable->isComplex ? data : part == 0 ? split->Re : split->Im;
    if (variable->data_type == MAT_T_SINGLE)
      memcpy((float *)smt_data(a) + place * parts + part, (const float *)from + k, sizeof(float));
    else
      ((double *)smt_data(a))[place * parts + part] =
          number_at(variable->data_type, from, k, rounded);
  }
}

static bool has_data(const matvar_t *variable, const void *data) {
  const mat_complex_split_t *split = data;
  return data && (!variable->isComplex || (split->Re && split->Im));
}

static void spread_sparse(const mat_file *self, const matvar_t *variable, smt_matrix *a,
                          bool *rounded) {
  const mat_sparse_t *sparse = variable->data;
  size_t rows = (size_t)smt_rows(a), cols = (size_t)smt_cols(a);
  SMT_REQUIRE_MAT(self, sparse && sparse->jc && sparse->njc > cols);
  for (size_t j = 0; j < cols; j++) {
    SMT_REQUIRE_MAT(self, sparse->jc[j] <= sparse->jc[j + 1]);
    for (size_t k = sparse->jc[j]; k < sparse->jc[j + 1]; k++) {
      SMT_REQUIRE_MAT(self, k < sparse->nir && k < sparse->ndata && sparse->ir &&
                                sparse->ir[k] < rows && has_data(variable, sparse->data));
      store(variable, sparse->data, k, a, sparse->ir[k] + j * rows, rounded);
    }
  }
}

static void push_numbers(const mat_file *self, const matvar_t *variable) {
  call *c = self->c;
  bool rounded = false, empty = variable->class_type == MAT_C_EMPTY;
  double rows = empty ? 0 : (double)variable->dims[0], cols = empty ? 0 : count_from(variable, 1);
  SMT_REQUIRE_MAT(self, fmax(rows, cols) <= (double)SMT_MAX_DIMENSION);
  smt_type type = (variable->isComplex ? SMT_COMPLEX : 0) |
                  (variable->data_type == MAT_T_SINGLE ? SMT_SINGLE : 0);
  smt_matrix *a = smt_new_dense(c, type, (smt_int)rows, (smt_int)cols);
  size_t count = (size_t)(rows * cols);
  if (variable->class_type == MAT_C_SPARSE && count > 0) {
    spread_sparse(self, variable, a, &rounded);
  } else if (count > 0) {
    SMT_REQUIRE_MAT(self,
                    has_data(variable, variable->data) &&
                        variable->nbytes >= count * self->use.Mat_SizeOf(variable->data_type) &&
                        self->use.Mat_SizeOf(variable->data_type) > 0);
    for (size_t k = 0; k < count; k++) store(variable, variable->data, k, a, k, &rounded);
  }
  if (rounded) smt_warn_script(c, "integers beyond 2^53 were rounded");
  smt_push_matrix(c, a);
  smt_let_go(c, 0);
}

/* Units of UTF-16 or UTF-32 become UTF-8, each by itself. */
static void push_text(const mat_file *self, const matvar_t *variable) {
  lua_State *L = self->c->L;
  size_t unit = self->use.Mat_SizeOf(variable->data_type),
         count = variable->data && unit > 0 ? variable->nbytes / unit : 0;
  luaL_Buffer text;
  luaL_buffinit(L, &text);
  for (size_t k = 0; k < count; k++) {
    double code = number_at(variable->data_type, variable->data, k, &(bool){false});
    if (unit == 1)
      luaL_addchar(&text, ((const char *)variable->data)[k]);
    else
      lua_pushfstring(L, "%U", code >= 0 && code <= 0x10FFFF ? (long)code : 0xFFFDL),
          luaL_addvalue(&text);
  }
  luaL_pushresult(&text);
}

static void push_variable(const mat_file *self, matvar_t *variable) {
  lua_State *L = self->c->L;
  luaL_checkstack(L, LUA_MINSTACK, "smt");
  if (variable->class_type != MAT_C_STRUCT) {
    (variable->class_type == MAT_C_CHAR ? push_text : push_numbers)(self, variable);
    return;
  }
  char *const *names = self->use.Mat_VarGetStructFieldnames(variable);
  lua_newtable(L);
  for (unsigned k = 0; k < self->use.Mat_VarGetNumberOfFields(variable); k++) {
    SMT_REQUIRE_MAT(self, names && names[k]);
    push_variable(self, field_at(self, variable, k));
    lua_setfield(L, -2, names[k]);
  }
}

/* read_mat(source, name, bare): the variable, and its list of sizes if it is numbers; nothing for
 * one of another class. `bare` has true stand for numbers, which are not read. Only version 7.3
 * takes a name, and else it is the first. */
int smt_read_mat(call *c) {
  const char *name = lua_isnoneornil(c->L, 2) ? NULL : smt_string_argument(c, 2, "the name", NULL);
  bool bare = lua_toboolean(c->L, 3);
  mat_file *self = open_mat(c, name != NULL);
  matvar_t *variable = self->variable = name ? self->use.Mat_VarReadInfo(self->file, name)
                                             : self->use.Mat_VarReadNextInfo(self->file);
  SMT_REQUIRE_MAT(self, variable != NULL);
  double bytes = measure(self, variable, 0);
  if (isnan(bytes)) return 0;
  if (bare && is_numeric(variable)) {
    lua_pushboolean(c->L, true);
  } else {
    smt_require_room(c, bytes);
    SMT_REQUIRE_MAT(self, self->use.Mat_VarReadDataAll(self->file, variable) == 0);
    push_variable(self, variable);
  }
  if (!is_numeric(variable)) return 1;
  lua_newtable(c->L);
  for (int k = 0; k < variable->rank; k++) {
    lua_pushinteger(c->L, (lua_Integer)variable->dims[k]);
    lua_rawseti(c->L, -2, k + 1);
  }
  return 2;
}

#endif
