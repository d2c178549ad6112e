/* The peers that are written in C or Fortran. Each function prepares a problem and returns a
 * closure that solves it once and returns the seconds spent in the peer's own work. */
#pragma once

#include <lauxlib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

extern const luaL_Reg fftw_peers[], lapack_peers[], loop_peers[];

static inline double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline void fill_randomly(double *x, size_t count) {
  for (size_t k = 0; k < count; k++) x[k] = 2 * drand48() - 1;
}

static inline int size_at(lua_State *L, int upvalue) {
  return (int)lua_tointeger(L, lua_upvalueindex(upvalue));
}

/* Defines a peer that keeps its arguments for `run`. */
#define PEER(name, run)                                                                            \
  static int name(lua_State *L) {                                                                  \
    lua_pushcclosure(L, run, lua_gettop(L));                                                       \
    return 1;                                                                                      \
  }
