/* Matlab's .mat files, through libmatio. Nothing raises while libmatio runs.
 *
 * On the Lua side a variable is a dense matrix, a string, or for a struct a table of variables. */
#ifndef SMT_BINDING_MAT_H
#define SMT_BINDING_MAT_H

#include "files.h"

int smt_list_mat(call *c);
int smt_read_mat(call *c);
int smt_encode_mat(call *c);

#ifdef SMT_MATIO_FOLDER

#include <matio.h>

// clang-format off
#define SMT_EACH_MATIO_FUNCTION(X) \
  X(Mat_LogInitFunc) X(Mat_Open) X(Mat_CreateVer) X(Mat_Close) X(Mat_GetDir) X(Mat_SizeOf) \
  X(Mat_VarReadInfo) X(Mat_VarReadNextInfo) X(Mat_VarReadDataAll) X(Mat_VarGetNumberOfFields) \
  X(Mat_VarGetStructFieldnames) X(Mat_VarGetStructFieldByIndex) X(Mat_VarFree) X(Mat_VarCreate) \
  X(Mat_VarCreateStruct) X(Mat_VarSetStructFieldByIndex) X(Mat_VarWrite)
// clang-format on

/* Structs within structs. saved.lua has the limit that users see. */
enum { MOST_MAT_DEPTH = 300 };

typedef struct mat_file {
  struct {
    SMT_EACH_MATIO_FUNCTION(SMT_POINTER_TO)
  } use;
  call *c;
  const char *name;
  mat_t *file;
  matvar_t *variable;
  char path[256]; /* that libmatio opens */
  bool is_copy;   /* which is removed at the end */
} mat_file;

mat_file *smt_new_mat_file(call *c, const char *name);
/* Gives libmatio a path to the file behind a descriptor. */
void smt_name_descriptor(mat_file *self, int descriptor);
/* Since the file was made. */
bool smt_has_mat_complained(void);
_Noreturn void smt_refuse_mat(const mat_file *self);

#define SMT_REQUIRE_MAT(self, fine)                                                                \
  ((fine) && !smt_has_mat_complained() ? (void)0 : smt_refuse_mat(self))

#endif
#endif
