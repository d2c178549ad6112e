#include <dlfcn.h>

#include "peers.h"

enum { CHAINS = 12, ROUNDS = 1 << 22 };

#define DEFINE_PEAK(name, lanes)                                                                   \
  static int name(lua_State *L) {                                                                  \
    typedef double vector __attribute__((vector_size(sizeof(double) * (lanes))));                  \
    vector sums[CHAINS], factor = (vector){0} + luaL_checknumber(L, 1), total = {0};               \
    for (int k = 0; k < CHAINS; k++) sums[k] = factor * k;                                         \
    double start = seconds();                                                                      \
    for (int round = 0; round < ROUNDS; round++) {                                                 \
      _Pragma("GCC unroll 12") for (int k = 0; k < CHAINS; k++) sums[k] =                          \
          sums[k] * factor + factor;                                                               \
    }                                                                                              \
    for (int k = 0; k < CHAINS; k++) total += sums[k];                                             \
    lua_pushlstring(L, (const char *)&total, sizeof total); /* or the loop would vanish */         \
    lua_pushnumber(L, (seconds() - start) / ((double)(lanes)*CHAINS * ROUNDS));                    \
    return 1;                                                                                      \
  }

// clang-format off
#ifdef __x86_64__
__attribute__((target("avx512f"), optimize("fp-contract=fast")))
DEFINE_PEAK(peak_of_eight, 8)
__attribute__((target("avx2,fma"), optimize("fp-contract=fast")))
#endif
DEFINE_PEAK(peak_of_four, 4)

/* The seconds of one multiply-add on one core, from the widest vectors in independent chains that
 * hide their latency. */
static int peak_rate(lua_State *L) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f")) return peak_of_eight(L);
#endif
  return peak_of_four(L);
}
// clang-format on

int luaopen_peers(lua_State *L) {
  lua_newtable(L);
  luaL_setfuncs(L, fftw_peers, 0), luaL_setfuncs(L, lapack_peers, 0),
      luaL_setfuncs(L, loop_peers, 0);
  lua_pushcfunction(L, peak_rate);
  lua_setfield(L, -2, "multiply_add");
  const char *(*configuration)(void) =
      dlsym(dlopen("libopenblas.so.0", RTLD_NOW), "openblas_get_config");
  lua_pushstring(L, configuration ? configuration() : "an unknown BLAS");
  lua_setfield(L, -2, "blas");
  return 1;
}
