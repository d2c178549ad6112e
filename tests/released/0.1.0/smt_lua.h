/* smt for programs that host Lua 5.4.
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
/** Opens "smt.core", the C half, for an installation that loads the Lua half from files. */
SMT_API int luaopen_smt_core(lua_State *L);

/** What a host grants to scripts, which cannot lift it. Zero or NULL means no restriction. */
typedef struct smt_lua_options {
  size_t max_memory; /**< bytes the engine may hold */
  int max_threads;
  bool forbid_files;              /**< no reading or writing of data, settings, wisdom or gallery */
  const smt_allocator *allocator; /**< copied; its `user` must outlive the state and its matrices */
} smt_lua_options;

/** Applies the options. The limits may change at any time; an allocator must come before any other
 *  use of smt in the state. */
SMT_API void smt_lua_setup(lua_State *L, const smt_lua_options *options);
/** The state's context, in which to make matrices for smt_lua_push(). The state owns it. */
SMT_API smt_context *smt_lua_context(lua_State *L);

/** Pushes a matrix of the state's context. The caller still owns its own reference. */
SMT_API void smt_lua_push(lua_State *L, smt_matrix *matrix);
/** The matrix at `index`. A table or a number there is replaced by a dense matrix, and an operator
 *  by its full matrix. The pointer is good until Lua code runs again; smt_matrix_retain() keeps it
 *  longer. */
SMT_API smt_matrix *smt_lua_check(lua_State *L, int index);
/** The same, but NULL for anything that is not already a matrix. Never raises. */
SMT_API smt_matrix *smt_lua_test(lua_State *L, int index);

/** Pushes a dense matrix that reads and writes the host's column-major `data`, without a copy. */
SMT_API void smt_lua_lend(lua_State *L, smt_type type, smt_int rows, smt_int cols, void *data);
/** Closes every matrix that was lent `data`: a script that kept one gets an error when it uses it.
 *  Returns true when the buffer is the host's again. That is always so, except inside a callback of
 *  an smt function that is working on the buffer; then it is free once that function returns.
 *  Never raises. */
SMT_API bool smt_lua_revoke(lua_State *L, const void *data);

#ifdef __cplusplus
}
#endif
#endif
