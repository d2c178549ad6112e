/* Loads libmatio, and hears its complaints. */
#include "mat.h"

#ifdef SMT_MATIO_FOLDER

#include <stdio.h>
#include <unistd.h>

#define TEXT_OF(number) #number
#define FILE_OF(number) "libmatio.so." TEXT_OF(number)
static const library libmatio = {SMT_MATIO_FOLDER, FILE_OF(SMT_MATIO_ABI), "libmatio-dev"};

static _Thread_local char complaint[120];

/* libmatio often goes on after an error, and left alone it would print. */
static void on_log(int level, char *message) {
  if (level <= (MATIO_LOG_LEVEL_CRITICAL) && !*complaint)
    snprintf(complaint, sizeof complaint, "%.*s", (int)strcspn(message, "\n"), message);
}

static void release_mat_file(void *block) {
  mat_file *self = block;
  if (self->variable) self->use.Mat_VarFree(self->variable);
  if (self->file) self->use.Mat_Close(self->file);
  if (self->is_copy) unlink(self->path);
}

mat_file *smt_new_mat_file(call *c, const char *name) {
  static const char *const names[] = {SMT_EACH_MATIO_FUNCTION(SMT_NAME_OF) NULL};
  smt_require_files(c);
  mat_file *self = smt_new_resource(c, sizeof *self, release_mat_file);
  smt_load_library(c, libmatio, names, &self->use);
  self->use.Mat_LogInitFunc("smt", on_log);
  self->c = c, self->name = name, *complaint = '\0';
  return self;
}

void smt_name_descriptor(mat_file *self, int descriptor) {
  snprintf(self->path, sizeof self->path, "/dev/fd/%d", descriptor);
}

bool smt_has_mat_complained(void) { return *complaint; }

void smt_refuse_mat(const mat_file *self) {
  smt_raise(self->c, "%s%s%s%s", self->name ? self->name : "",
            self->name ? ": the .mat file is damaged" : "cannot make the .mat file",
            *complaint ? ": " : "", complaint);
}

static bool is_available(void) { return smt_has_library(libmatio); }

#else

int smt_list_mat(call *c) { smt_lack_library(c, "a .mat file", "libmatio-dev"); }
int smt_read_mat(call *c) { return smt_list_mat(c); }
int smt_encode_mat(call *c) { return smt_list_mat(c); }
static bool is_available(void) { return false; }

#endif

static int has_mat(call *c) {
  lua_pushboolean(c->L, is_available());
  return 1;
}

const function_spec smt_mat_functions[] = {{"list_mat", smt_list_mat, 0, ANY, "smt.read"},
                                           {"read_mat", smt_read_mat, 0, ANY, "smt.read"},
                                           {"encode_mat", smt_encode_mat, 0, ANY, "smt.write"},
                                           {"has_mat", has_mat, 0, ANY, NULL},
                                           {0}};
