/* Zip archives, which is what .npz files are, through libzip. Nothing raises while libzip runs. */
#include "files.h"

#ifdef SMT_ZIP_FOLDER

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>
#include <zip.h>

/* Debian 12 has kept an older number for the same interface. */
static const library libzip[] = {{SMT_ZIP_FOLDER, "libzip.so.5", "libzip-dev"},
                                 {SMT_ZIP_FOLDER, "libzip.so.4", "libzip-dev"}};
static library which_libzip(void) { return libzip[!smt_has_library(libzip[0])]; }

// clang-format off
#define EACH_FUNCTION(X) \
  X(zip_fdopen) X(zip_discard) X(zip_close) X(zip_get_num_entries) X(zip_stat_index) \
  X(zip_fopen_index) X(zip_fread) X(zip_fclose) X(zip_strerror) X(zip_file_strerror) \
  X(zip_open_from_source) X(zip_file_add) X(zip_set_file_compression) X(zip_file_set_mtime) \
  X(zip_source_buffer_create) X(zip_source_keep) X(zip_source_free) X(zip_source_stat) \
  X(zip_source_open) X(zip_source_read) X(zip_source_close)
// clang-format on

/* 2 January 1980, the first day that every time zone can record: equal contents give equal files.
 */
static const time_t fixed_date = 315662400;

typedef struct archive {
  struct {
    EACH_FUNCTION(SMT_POINTER_TO)
  } use;
  zip_t *zip;
  zip_file_t *entry;
  zip_source_t *memory;
} archive;

static void release_archive(void *block) {
  archive *self = block;
  if (self->entry) self->use.zip_fclose(self->entry);
  if (self->zip) self->use.zip_discard(self->zip);
  if (self->memory) self->use.zip_source_free(self->memory);
}

static archive *new_archive(call *c) {
  static const char *const names[] = {EACH_FUNCTION(SMT_NAME_OF) NULL};
  archive *self = smt_new_resource(c, sizeof *self, release_archive);
  smt_load_library(c, which_libzip(), names, &self->use);
  return self;
}

/* libzip checks an entry's CRC when a read reaches its end. */
static void copy_entry(call *c, archive *self, const char *name, const zip_stat_t *facts,
                       char *piece, open_file *draft) {
  if (!(self->entry = self->use.zip_fopen_index(self->zip, facts->index, 0)))
    smt_raise(c, "%s: cannot unpack %.60s: %s", name, facts->name,
              self->use.zip_strerror(self->zip));
  zip_uint64_t done = 0;
  zip_int64_t count;
  while ((count = self->use.zip_fread(self->entry, piece, PIECE)) > 0 &&
         (done += (zip_uint64_t)count) <= facts->size) {
    smt_extend_draft(c, draft, piece, (size_t)count);
    if (count == PIECE) smt_report_progress(c, "read", (double)done / (double)facts->size);
  }
  if (count != 0 || done != facts->size)
    smt_raise(c, "%s: %.60s is damaged: %s", name, facts->name,
              count < 0 ? self->use.zip_file_strerror(self->entry)
                        : "it has another size than it claims");
  self->use.zip_fclose(self->entry), self->entry = NULL;
}

/* unzip(source, wanted): a list of each entry's `name` and `size`; and a source with those whose
 * names are keys of `wanted`, each from its `offset` on. */
static int unzip(call *c) {
  lua_State *L = c->L;
  source from = smt_source_argument(c, 1);
  if (!lua_istable(L, 2)) smt_wrong_type(c, 2, "the names", "a table");
  archive *self = new_archive(c);
  int descriptor = fcntl(from.descriptor, F_DUPFD_CLOEXEC, 0), error = 0;
  if (!(self->zip = self->use.zip_fdopen(descriptor, 0, &error))) {
    if (descriptor >= 0) close(descriptor);
    smt_raise(c, "%s: the zip archive is %s", from.name,
              error == ZIP_ER_NOZIP ? "cut short or damaged" : "damaged");
  }
  char *piece = smt_new_scratch(c, PIECE);
  lua_newtable(L);
  open_file *draft = smt_push_draft(c, from.name);
  zip_int64_t count = self->use.zip_get_num_entries(self->zip, 0);
  for (int pass = 0; pass < 2; pass++) { /* the first adds up the sizes */
    double offset = 0;
    for (zip_int64_t k = 0; k < count; k++) {
      zip_stat_t facts;
      if (self->use.zip_stat_index(self->zip, (zip_uint64_t)k, 0, &facts) != 0)
        smt_raise(c, "%s: the zip archive is damaged", from.name);
      bool wanted = lua_getfield(L, 2, facts.name) != LUA_TNIL;
      lua_pop(L, 1);
      if (pass == 0) {
        smt_expect_in_draft(c, draft, offset += wanted ? (double)facts.size : 0);
        continue;
      }
      if (wanted) copy_entry(c, self, from.name, &facts, piece, draft);
      lua_createtable(L, 0, 3);
      smt_set_text(L, "name", facts.name);
      if (wanted)
        smt_set_integer(L, "size", (lua_Integer)facts.size),
            smt_set_integer(L, "offset", (lua_Integer)offset);
      lua_rawseti(L, -3, k + 1);
      offset += wanted ? (double)facts.size : 0;
    }
  }
  return 2;
}

static bool add_entry(archive *self, const char *name, const char *bytes, size_t length) {
  zip_source_t *contents = self->use.zip_source_buffer_create(bytes, length, 0, NULL);
  zip_int64_t index = contents ? self->use.zip_file_add(self->zip, name, contents, 0) : -1;
  if (contents && index < 0) self->use.zip_source_free(contents);
  return index >= 0 &&
         self->use.zip_set_file_compression(self->zip, (zip_uint64_t)index, ZIP_CM_STORE, 0) == 0 &&
         self->use.zip_file_set_mtime(self->zip, (zip_uint64_t)index, fixed_date, 0) == 0;
}

/* zip(list): an archive of names and contents in turn, not compressed. */
static int zip(call *c) {
  lua_State *L = c->L;
  if (!lua_istable(L, 1)) smt_wrong_type(c, 1, "the entries", "a table");
  smt_int count = smt_list_length(c, 1, "the entries");
  archive *self = new_archive(c);
  self->memory = self->use.zip_source_buffer_create(NULL, 0, 0, NULL);
  self->zip =
      self->memory ? self->use.zip_open_from_source(self->memory, ZIP_TRUNCATE, NULL) : NULL;
  if (!self->zip) smt_raise(c, "not enough memory for libzip");
  self->use.zip_source_keep(self->memory);
  bool made = true;
  for (smt_int k = 1; made && k < count; k += 2, lua_pop(L, 2)) {
    size_t length;
    lua_rawgeti(L, 1, k), lua_rawgeti(L, 1, k + 1);
    const char *name = smt_string_argument(c, lua_gettop(L) - 1, "a name", NULL),
               *bytes = smt_string_argument(c, lua_gettop(L), "an entry", &length);
    made = add_entry(self, name, bytes, length);
  }
  if (!made || self->use.zip_close(self->zip) != 0)
    smt_raise(c, "cannot make the archive: %s", self->use.zip_strerror(self->zip));
  self->zip = NULL;
  zip_stat_t facts;
  luaL_Buffer out;
  made = self->use.zip_source_stat(self->memory, &facts) == 0;
  char *bytes = luaL_buffinitsize(L, &out, made ? (size_t)facts.size : 0);
  if (!made || self->use.zip_source_open(self->memory) != 0 ||
      self->use.zip_source_read(self->memory, bytes, facts.size) != (zip_int64_t)facts.size)
    smt_raise(c, "cannot make the archive");
  self->use.zip_source_close(self->memory);
  luaL_pushresultsize(&out, (size_t)facts.size);
  return 1;
}

static bool is_available(void) { return smt_has_library(which_libzip()); }

#else

static int unzip(call *c) { smt_lack_library(c, "a .npz file", "libzip-dev"); }
static int zip(call *c) { return unzip(c); }
static bool is_available(void) { return false; }

#endif

static int has_zip(call *c) {
  lua_pushboolean(c->L, is_available());
  return 1;
}

const function_spec smt_zip_functions[] = {{"unzip", unzip, 0, ANY, "smt.read"},
                                           {"zip", zip, 0, ANY, "smt.write"},
                                           {"has_zip", has_zip, 0, ANY, NULL},
                                           {0}};
