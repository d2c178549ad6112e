/* smt for programs that host Lua 5.3, 5.4 or 5.5: the one that it was built for.
 *
 *     luaL_requiref(L, "smt", luaopen_smt, 0);
 *
 * loads the whole module, gallery included, and reads no file. Each Lua state has its own engine
 * context. Like Lua's own functions, these may raise a Lua error unless a comment says otherwise.
 */
#ifndef SMT_LUA_H
#define SMT_LUA_H

#ifdef __cplusplus
extern "C" {
#endif

#include <lauxlib.h>
#include <lua.h>

#include "smt.h"

/** Opens the module "smt". */
SMT_API int luaopen_smt(lua_State *L);
/** Opens "smt.compat", for states that have no `require`. */
SMT_API int luaopen_smt_compat(lua_State *L);
/** Likewise "smt.plot". */
SMT_API int luaopen_smt_plot(lua_State *L);
/** Opens "smt.core", the C half, for an installation that loads the Lua half from files. */
SMT_API int luaopen_smt_core(lua_State *L);

/** What a host grants to scripts, which cannot lift it. Zero or NULL means no restriction. The
 *  struct can grow, as smt.h describes. */
typedef struct smt_lua_options_ex {
  size_t size;
  size_t max_memory; /**< bytes the engine may hold */
  int max_threads;
  bool forbid_files;              /**< no reading or writing of data, settings, wisdom or gallery */
  const smt_allocator *allocator; /**< copied; its `user` must outlive the state and its matrices */
  bool forbid_measuring;          /**< no `planner = "measure"`, which holds FFTW's lock */
  /** Asked before each of smt's functions and every few milliseconds within it, on the script's
   *  thread. False ends the function with an error. It must not use the Lua state. */
  bool (*keep_going)(void *user);
  void *keep_going_user;
} smt_lua_options_ex;

/** Applies the options. The limits may change at any time; an allocator must come before any other
 *  use of smt in the state. From here on `require "smt"` gives this copy of smt. */
SMT_API void smt_lua_setup_ex(lua_State *L, const smt_lua_options_ex *options);
/** The state's context, in which to make matrices for smt_lua_push(). The state owns it. */
SMT_API smt_context *smt_lua_context(lua_State *L);

/** Pushes a matrix of the state's context. The caller still owns its own reference. */
SMT_API void smt_lua_push(lua_State *L, smt_matrix *matrix);
/** The matrix at `index`. A table or a number there is replaced by a dense matrix, and an operator,
 *  or a matrix made of one, by its full matrix. The pointer is good until Lua code runs again;
 * smt_matrix_retain() keeps it longer. */
SMT_API smt_matrix *smt_lua_check(lua_State *L, int index);
/** The same, but NULL for anything that is not already a matrix. Never raises. */
SMT_API smt_matrix *smt_lua_test(lua_State *L, int index);

/** Pushes a dense matrix that reads and writes the host's column-major `data`, without a copy. */
SMT_API void smt_lua_lend(lua_State *L, smt_type type, smt_int rows, smt_int cols, void *data);
/** Closes every matrix over `data`: a script that kept one gets an error when it uses it.
 *  Returns true when the buffer is the host's again. That is always so, except inside a callback of
 *  an smt function that is working on the buffer; then it is free once that function returns.
 *  Never raises. */
SMT_API bool smt_lua_revoke(lua_State *L, const void *data);

/** smt_lua_setup_ex(), for a struct that has no `size` and so stays as it is. */
typedef struct smt_lua_options {
  size_t max_memory;
  int max_threads;
  bool forbid_files;
  const smt_allocator *allocator;
} smt_lua_options;

SMT_API void smt_lua_setup(lua_State *L, const smt_lua_options *options);

#ifdef __cplusplus
}
#endif
#endif
