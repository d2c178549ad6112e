/* What the files of the binding share.
 *
 * Every function that scripts can call runs protected, inside a `call` that holds a reference to
 * each operand and result. So it may raise at any point without a leak, and a callback or a
 * finalizer may close an operand without harm. */
#ifndef SMT_BINDING_H
#define SMT_BINDING_H

#include <locale.h>
#include <math.h>
#include <string.h>

#include "smt_lua.h"
#include "versions.h"

typedef struct call call;
typedef struct state state;

/* Some results of one call, which Lua passes on together. */
typedef struct companions {
  int count;
  uint64_t digest;
} companions;

/* The userdata of a matrix or a stream. The open ones form a ring, because Lua does not finalize
 * those that are made while it closes. */
typedef struct object {
  smt_matrix *matrix; /* one of these two, and neither once closed */
  smt_stream *stream;
  state *owner;
  struct object *previous, *next;
  companions extras; /* the results that came after it */
  bool thaws;        /* see smt_thaw() */
} object;

typedef struct row_view {
  object *parent; /* also its user value, which keeps it alive */
  smt_int row;
} row_view;

typedef struct range {
  smt_int first, last, step;
} range;

/* Values in the registry. The first ones are metatables. */
typedef enum shared {
  MATRIX,
  COMPLEX,
  ROW,
  RANGE,
  INFO,
  STREAM,
  METATABLE_COUNT,
  STATE = METATABLE_COUNT,
  METHODS,  /* by kind name */
  SETTINGS, /* as smt.config shows them */
  HOOKS,    /* functions that the Lua half supplies */
  CALLBACK_ERROR,
  ENVIRONMENT, /* of the built-in Lua modules */
  SHARED_COUNT
} shared;

struct state {
  smt_context *context; /* NULL once the Lua state is closing */
  smt_lua_options_ex limits;
  size_t machine_memory;
  const void *metatables[METATABLE_COUNT];
  call *innermost;
  object ring;
  locale_t c_locale;
  size_t paced_memory, baseline_memory; /* see smt_pace_collector() */
  size_t saved_plans;
  double charged_until, unseen_instructions; /* see hooks.c */
  bool in_hook;
  companions last_results; /* of the last call that had several */
};

typedef struct function_spec {
  const char *name;
  int (*run)(call *c);
  int variant;       /* tells apart the functions that share `run` */
  int takes;         /* arguments at most; any more get a warning */
  const char *label; /* for messages, if not the name with its table's prefix */
} function_spec;

/* For a function that takes any number of arguments, or refuses a wrong number itself. */
enum { ANY = -1 };
enum { MOST_HELD = 12 };

struct call {
  lua_State *L;
  state *owner;
  smt_context *context;
  const function_spec *spec;
  const char *label;
  void *data;
  call *outer;
  int held_count;
  smt_matrix **held; /* MOST_HELD places, while it runs */
  struct resource *resources;
  bool is_scripts; /* and not the host's, or a callback's frame */
  bool in_engine, callback_failed, in_user_solver, warned_of_extras;
  const char *cheaper_way;   /* for when the call goes dense */
  bool adds;                 /* it is a sum or a difference */
  double started, bar_drawn; /* seconds, or 0 */
};

/* ---- state.c ---- */

/* The state, made on first use. */
state *smt_open_state(lua_State *L, const smt_allocator *allocator);
/* The state if there is one, without raising. */
state *smt_find_state(lua_State *L);
int smt_push_shared(lua_State *L, shared which);
void smt_set_shared(lua_State *L, shared which);
/* Pushes a setting, and returns its type. */
int smt_push_setting(lua_State *L, const char *key);
/* The userdata or table at `index` if it has that metatable. */
void *smt_test(const state *owner, lua_State *L, int index, shared metatable);
void *smt_new_userdata(lua_State *L, size_t size, int user_values, shared metatable);
void smt_pace_collector(call *c);

/* ---- call.c ---- */

/* Adds functions to the table on top of the stack. */
void smt_register(lua_State *L, const char *prefix, const function_spec *specs);
/* Runs `spec` on the top `count` values, and leaves its results in their place. */
int smt_invoke(lua_State *L, const function_spec *spec, int count, void *data);
/* From inside the engine: runs `run` on the top `count` values. An error waits for the engine to
 * return. */
bool smt_call_back(call *c, int (*run)(call *c), int count, void *data);
_Noreturn void smt_raise(const call *c, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* A place for a matrix that the call releases at its end. */
smt_matrix **smt_hold(call *c);
/* A zeroed block that is passed to `release` when the call returns or raises. */
void *smt_new_resource(call *c, size_t size, void (*release)(void *));
/* Releases what the call has held since it had `count` places. */
void smt_let_go(call *c, int count);
/* Whether a call that is waiting for a callback holds the matrix. */
bool smt_is_held(const call *waiting, const smt_matrix *matrix);
/* Has a notice of long work, or an error for want of memory, name this way, unless the matrix is
 * dense or its full form is small. */
void smt_name_cheaper_way(call *c, const smt_matrix *a, const char *way);
void smt_warn_script(call *c, const char *message);
/* Deals with the engine's status. True asks for one more try, after a collection. */
bool smt_settle(call *c, smt_status status, bool may_retry);

/* Calls the engine; raises if it fails. */
#define RUN(c, expression)                                                                         \
  do {                                                                                             \
    for (bool first_ = true, again_ = true; again_; first_ = false) {                              \
      (c)->in_engine = true;                                                                       \
      again_ = smt_settle(c, expression, first_);                                                  \
    }                                                                                              \
  } while (0)

/* Ends a function whose result is the matrix that `expression` leaves in `result`. */
#define RETURN_MATRIX(c, expression)                                                               \
  smt_matrix **result = smt_hold(c);                                                               \
  RUN(c, expression);                                                                              \
  return smt_push_matrix(c, *result)

/* ---- progress.c ---- */

double smt_seconds(void);
bool smt_on_progress(void *user, const char *task, double fraction);
/* For the binding's own long work. Raises if that is cancelled. */
void smt_report_progress(call *c, const char *task, double fraction);
void smt_erase_bar(const call *c);

/* ---- hooks.c ---- */

/* Starts the clock of a call's work. Both raise if the host wants the script stopped. */
void smt_begin_work(call *c);
/* Shows the work since then to the host's hook. */
void smt_account_work(call *c);

/* ---- module.c ---- */

/* Makes `require` give this copy of smt, whichever file it would have found. */
void smt_claim_modules(lua_State *L);
/* Whether a chunk of this name is one of smt's modules, built in or installed. */
bool smt_is_own_chunk(const char *source);

/* ---- object.c ---- */

/* Pushes an object that has no matrix yet. */
object *smt_new_object(call *c, int user_values);
void smt_attach(object *self, smt_matrix *matrix);
/* Puts an object that has just got its matrix or stream in the ring. */
void smt_enlist(object *self);
void smt_close_object(object *self);
int smt_finalize(lua_State *L);
/* These return 1, the number of results. */
int smt_push_matrix(call *c, smt_matrix *matrix);
/* The very matrix, even one over a host's buffer. */
int smt_push_same(call *c, smt_matrix *matrix);
int smt_push_scalar(lua_State *L, smt_scalar value, bool is_complex);
int smt_push_dense_entry(lua_State *L, smt_matrix *a, smt_int row, smt_int col);
/* A 1 x 1 matrix as a scalar, and any other as it is. */
int smt_push_reduced(call *c, smt_matrix *matrix);
int smt_push_count(lua_State *L, double count);
/* These set a field of the table on top of the stack. */
void smt_set_integer(lua_State *L, const char *key, lua_Integer value);
void smt_set_number(lua_State *L, const char *key, double value);
void smt_set_text(lua_State *L, const char *key, const char *value);
void smt_set_matrix(call *c, const char *key, smt_matrix *value);
/* Pushes a table that prints its fields. */
void smt_push_result_table(lua_State *L);

static inline bool smt_has_complex_type(const smt_matrix *a) {
  return (smt_type_of(a) & SMT_COMPLEX) != 0;
}

static inline bool smt_has_kind(const smt_matrix *a, const char *name) {
  return strcmp(smt_kind_name(a), name) == 0;
}

static inline bool smt_is_two_level(const smt_matrix *a) {
  return strchr(smt_kind_name(a), '2') != NULL;
}
static inline bool smt_is_line(const smt_matrix *a) { return smt_rows(a) == 1 || smt_cols(a) == 1; }

/* ---- operand.c. `role` names the argument in errors. ---- */

/* Any value that can stand for a matrix, held until the call ends. */
smt_matrix *smt_operand(call *c, int index, const char *role);
static inline smt_matrix *smt_self(call *c) { return smt_operand(c, 1, "the matrix"); }
smt_matrix *smt_optional_operand(call *c, int index, const char *role);
smt_matrix *smt_dense_operand(call *c, int index, const char *role);
/* The length of a table that must be a plain list. */
smt_int smt_list_length(const call *c, int index, const char *role);
bool smt_is_operand(const call *c, int index);
/* Reads a number, a complex scalar or a 1 x 1 matrix; `is_complex` is only ever set. */
bool smt_read_scalar(const call *c, int index, smt_scalar *value, bool *is_complex);
/* Stores the scalar on top of the stack in a new dense matrix, and pops it. False if it is none. */
bool smt_pop_entry(call *c, smt_matrix *matrix, smt_int row, smt_int col);
smt_matrix *smt_new_dense(call *c, smt_type type, smt_int rows, smt_int cols);

/* ---- arguments.c ---- */

_Noreturn void smt_wrong_type(const call *c, int index, const char *role, const char *expected);
smt_int smt_integer_argument(const call *c, int index, const char *role);
smt_int smt_optional_integer(const call *c, int index, const char *role, smt_int otherwise);
double smt_optional_number(const call *c, int index, const char *role, double otherwise);
bool smt_optional_boolean(const call *c, int index, const char *role);
const char *smt_string_argument(const call *c, int index, const char *role, size_t *length);
/* The position of a string among the NULL-terminated `names`. */
int smt_choice_argument(const call *c, int index, const char *role, const char *const *names);
void smt_function_argument(const call *c, int index, const char *role);
/* Pushes the value of each named option, nil if absent, and returns the index of the first. Any
 * other key is an error. */
int smt_push_options(const call *c, int index, const char *const *names);
/* Refuses Lua values that would dwarf what the engine is allowed. */
void smt_require_room(const call *c, double bytes);

smt_norm_type smt_norm_argument(const call *c, int index);
/* 1, 2, or 0 if it is absent. */
int smt_dimension_argument(const call *c, int index);
/* Whether the argument is absent, nil or Matlab's [], which is {}. */
bool smt_is_placeholder(const call *c, int index);

/* ---- extras.c ---- */

/* Notes that the values after the matrix at `index` are further results of the call that made it.
 */
void smt_mark_companions(const call *c, int index);
/* Removes the arguments after `index` if they only came along with the matrix there. */
void smt_drop_companions(const call *c, int index);
/* Notes the top `count` values as the results of a call. */
void smt_note_results(state *owner, lua_State *L, int count);
/* Warns of arguments after `last`, unless Lua only passed them on. */
void smt_warn_of_extras(call *c, int last);
/* smt_push_options(), where a release took no argument: anything but a table is still an extra one.
 */
int smt_push_added_options(call *c, int index, const char *const *names);

/* ---- The functions that scripts see, and the pieces that their files share ---- */

extern const function_spec smt_constructors[], smt_methods[], smt_algebra_methods[],
    smt_algebra_functions[], smt_spectral_methods[], smt_array_methods[], smt_array_functions[],
    smt_series_methods[], smt_series_functions[], smt_stream_functions[], smt_operators[],
    smt_index_metamethods[], smt_index_methods[], smt_info_metamethods[], smt_complex_metamethods[],
    smt_range_metamethods[], smt_range_functions[], smt_complex_methods[], smt_byte_methods[],
    smt_byte_functions[], smt_decoding_functions[], smt_system_functions[], smt_utility_functions[],
    smt_file_functions[], smt_text_functions[], smt_line_functions[], smt_scanning_functions[],
    smt_placing_functions[], smt_png_functions[], smt_sound_functions[], smt_gzip_functions[],
    smt_zip_functions[], smt_mat_functions[], smt_part_functions[], smt_plot_functions[],
    smt_companion_functions[];

/* Fills the metatable on top of the stack. */
void smt_describe_streams(lua_State *L);
int smt_index(lua_State *L);
int smt_index_row(lua_State *L);
int smt_index_complex(lua_State *L);
int smt_index_range(lua_State *L);
int smt_assign_index(lua_State *L);
int smt_pairs(lua_State *L);
int smt_select(call *c);
int smt_set(call *c);
int smt_equals(call *c);
int smt_right_divide(call *c);
int smt_print_top(call *c);
int smt_build_preconditioner(call *c);
smt_int smt_range_length(range r);
/* A two-level matrix plus a multiple of the identity was dense in smt 0.1, as was all that came of
 * it. So such a matrix turns dense when a script assigns into it. */
void smt_thaw(call *c, int index);
/* A matrix argument that the function will change. */
smt_matrix *smt_writable(call *c, int index, const char *role);
/* Replaces the two functions on top of the stack by an operator, which is held. */
smt_matrix *smt_push_operator(call *c, smt_int rows, smt_int cols);
/* Has the new object on top of the stack keep the operators of the call's operands alive. */
void smt_tie_operators(const call *c);
/* Copies the settings to the engine, within the host's limits. */
void smt_apply_settings(state *owner, lua_State *L);

/* ---- platform.c ---- */

double smt_read_double(const char *text, locale_t locale);
/* An empty file that vanishes when it is closed, or -1. Its descriptor is above the standard ones,
 * which the host may have closed. */
int smt_nameless_file(void);

/* ---- number.c: the same text in every locale ---- */

enum { SMT_NUMBER_SIZE = 32 };

/* With 0 `digits`, as many as it takes to read the number back. */
void smt_format_number(const state *owner, double x, int digits, char *text);

typedef struct parsed_number {
  smt_scalar value;
  bool is_complex, has_point, has_comma;
  bool may_be_grouped; /* as 1,234 is */
} parsed_number;

bool smt_parse_number(const state *owner, const char *text, size_t length, parsed_number *result);

#endif
