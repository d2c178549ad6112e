/* A .mat file of version 5, which Matlab, Octave and SciPy all read. It is not compressed. */
#include "mat.h"

#ifdef SMT_MATIO_FOLDER

#include <unistd.h>

/* Version 5 counts the bytes of a variable in 32 bits, and Matlab reads 31. */
static const double largest_variable = 0x1p31 - 0x1p20;

/* libmatio wants the real and the imaginary parts apart, and copies them. */
static matvar_t *of_matrix(const mat_file *self, const char *name, double *bytes) {
  call *c = self->c;
  int top = lua_gettop(c->L);
  smt_matrix *a = smt_dense_operand(c, top, "each array");
  bool single = smt_type_of(a) & SMT_SINGLE, is_complex = smt_has_complex_type(a);
  size_t sizes[] = {(size_t)smt_rows(a), (size_t)smt_cols(a)}, count = sizes[0] * sizes[1],
         width = single ? sizeof(float) : sizeof(double);
  *bytes += (double)count * (double)smt_type_size(smt_type_of(a));
  if (fmax(*bytes, fmax((double)smt_rows(a), (double)smt_cols(a))) > largest_variable)
    smt_raise(
        c, "a variable of a .mat file holds at most 2 GB, and as many rows and columns; use .npz");
  char *entries = smt_data(a),
       *parts = is_complex ? smt_new_scratch(c, 2 * (double)(count * width)) : NULL;
  for (size_t k = 0; parts && k < 2 * count; k++)
    memcpy(parts + (k % 2 * count + k / 2) * width, entries + k * width, width);
  mat_complex_split_t split = {parts, parts ? parts + count * width : NULL};
  matvar_t *variable = self->use.Mat_VarCreate(name, single ? MAT_C_SINGLE : MAT_C_DOUBLE,
                                               single ? MAT_T_SINGLE : MAT_T_DOUBLE, 2, sizes,
                                               count == 0   ? NULL
                                               : is_complex ? (void *)&split
                                                            : entries,
                                               is_complex ? MAT_F_COMPLEX : 0);
  smt_let_go(c, 0);
  lua_settop(c->L, top);
  return variable;
}

/* Argument `index` lists names and values in turn. The names stay in that table. */
static const char *const *push_names(call *c, int index, size_t *count) {
  *count = (size_t)smt_list_length(c, index, "the fields") / 2;
  const char **names = smt_new_scratch(c, (double)(*count * sizeof(void *)));
  for (size_t k = 0; k < *count; k++, lua_pop(c->L, 1)) {
    lua_rawgeti(c->L, index, 2 * (lua_Integer)k + 1);
    names[k] = smt_string_argument(c, lua_gettop(c->L), "a name", NULL);
  }
  return names;
}

/* Makes the value on top of the stack field `index` of its parent, or else the file's variable, and
 * pops it. A struct has an owner before its fields are made, so an error frees all. */
static void add_variable(mat_file *self, const char *name, matvar_t *parent, size_t index,
                         int depth, double *bytes) {
  call *c = self->c;
  int top = lua_gettop(c->L);
  size_t sizes[] = {1, 1}, count = 0;
  matvar_t *variable;
  luaL_checkstack(c->L, LUA_MINSTACK, "smt");
  if (depth > MOST_MAT_DEPTH) smt_raise(c, "the structs are nested too deeply");
  const char *const *names = lua_istable(c->L, top) ? push_names(c, top, &count) : NULL;
  if (names) {
    variable = self->use.Mat_VarCreateStruct(name, 2, sizes, (const char **)names, (unsigned)count);
  } else if (lua_type(c->L, top) == LUA_TSTRING) {
    const char *text = lua_tolstring(c->L, top, sizes + 1);
    variable = self->use.Mat_VarCreate(name, MAT_C_CHAR, MAT_T_UINT8, 2, sizes, (void *)text, 0);
  } else {
    variable = of_matrix(self, name, bytes);
  }
  if (variable && parent) self->use.Mat_VarSetStructFieldByIndex(parent, index, 0, variable);
  if (!parent) self->variable = variable;
  SMT_REQUIRE_MAT(self, variable != NULL);
  for (size_t k = 0; k < count; k++) {
    lua_rawgeti(c->L, top, 2 * (lua_Integer)k + 2);
    add_variable(self, names[k], variable, k, depth + 1, bytes);
  }
  lua_settop(c->L, top - 1);
}

/* encode_mat(list): the bytes of a file. The list has names and values in turn, and so has a
 * struct. */
int smt_encode_mat(call *c) {
  size_t count;
  if (!lua_istable(c->L, 1)) smt_wrong_type(c, 1, "the variables", "a table");
  int descriptor = smt_descriptor_of(smt_push_draft(c, "the .mat file"));
  mat_file *self = smt_new_mat_file(c, NULL);
  const char *const *names = push_names(c, 1, &count);
  smt_name_descriptor(self, descriptor);
  self->file = self->use.Mat_CreateVer(self->path, NULL, MAT_FT_MAT5);
  SMT_REQUIRE_MAT(self, self->file != NULL);
  for (size_t k = 0; k < count; k++) {
    lua_rawgeti(c->L, 1, 2 * (lua_Integer)k + 2);
    add_variable(self, names[k], NULL, 0, 0, &(double){0});
    SMT_REQUIRE_MAT(self,
                    self->use.Mat_VarWrite(self->file, self->variable, MAT_COMPRESSION_NONE) == 0);
    self->use.Mat_VarFree(self->variable), self->variable = NULL;
  }
  int status = self->use.Mat_Close(self->file);
  self->file = NULL;
  SMT_REQUIRE_MAT(self, status == 0);
  source made = {descriptor, NULL, lseek(descriptor, 0, SEEK_END), "the .mat file"};
  smt_push_bytes(c, made, 0, (double)made.size);
  SMT_REQUIRE_MAT(self, ftruncate(descriptor, 0) == 0); /* the collector may be long in coming */
  return 1;
}

#endif
