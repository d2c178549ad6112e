/* LAPACK and SLICOT. Making the data is not timed. */
#include <dlfcn.h>
#include <lapacke.h>

#include "peers.h"

/* dgesv, or dgels if the matrix is not square. */
static int run_lapack(lua_State *L) {
  int m = (int)lua_tointeger(L, lua_upvalueindex(1)),
      n = (int)lua_tointeger(L, lua_upvalueindex(2));
  int sides = (int)lua_tointeger(L, lua_upvalueindex(3));
  double *a = malloc(sizeof(double) * m * (n + sides)), *b = a + (size_t)m * n;
  lapack_int *pivots = malloc(sizeof *pivots * n);
  fill_randomly(a, (size_t)m * (n + sides));
  LAPACKE_set_nancheck(0);
  double start = seconds();
  if (m == n)
    LAPACKE_dgesv(LAPACK_COL_MAJOR, n, sides, a, n, pivots, b, n);
  else
    LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', m, n, sides, a, m, b, m);
  lua_pushnumber(L, seconds() - start);
  free(a), free(pivots);
  return 1;
}

PEER(lapack, run_lapack)

static int run_cholesky(lua_State *L) {
  int n = (int)lua_tointeger(L, lua_upvalueindex(1));
  double *a = malloc(sizeof(double) * n * (n + 1)), *b = a + (size_t)n * n;
  fill_randomly(a, (size_t)n * (n + 1));
  for (size_t k = 0; k < (size_t)n; k++) a[k + k * n] = n;
  double start = seconds();
  LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', n, 1, a, n, b, n);
  lua_pushnumber(L, seconds() - start);
  free(a);
  return 1;
}

PEER(dposv, run_cholesky)

typedef void mb02ed(const char *, const int *, const int *, const int *, double *, const int *,
                    double *, const int *, double *, const int *, int *, size_t);

static int run_slicot(lua_State *L) {
  int count = (int)lua_tointeger(L, lua_upvalueindex(1)),
      p = (int)lua_tointeger(L, lua_upvalueindex(2));
  int n = count * p, one = 1, size = 4 * n * p, info;
  double *t = malloc(sizeof(double) * 6 * n * p), *b = t + n * p, *work = b + n;
  for (int k = 0; k < n * p; k++) t[k] = pow(1 + k % n / p, -0.2) * pow(0.5, abs(k % p - k / n));
  fill_randomly(b, n);
  double start = seconds();
  ((mb02ed *)lua_touserdata(L, lua_upvalueindex(3)))("C", &p, &count, &one, t, &n, b, &n, work,
                                                     &size, &info, 1);
  lua_pushnumber(L, seconds() - start);
  free(t);
  return info == 0 ? 1 : luaL_error(L, "MB02ED failed");
}

static int slicot(lua_State *L) {
  void *library = dlopen("libslicot.so", RTLD_NOW);
  if (!library) return luaL_error(L, "SLICOT is not installed");
  lua_settop(L, 2);
  lua_pushlightuserdata(L, dlsym(library, "mb02ed_"));
  lua_pushcclosure(L, run_slicot, 3);
  return 1;
}

static int run_band(lua_State *L) {
  int n = size_at(L, 1), width = size_at(L, 2);
  size_t entries = (size_t)n * (width + 1);
  double *band = malloc(sizeof(double) * (entries + n)), *b = band + entries;
  fill_randomly(b, (size_t)n);
  for (size_t k = 0; k < entries; k++)
    band[k] = k % (width + 1) ? -ldexp(1, -(int)(k % (width + 1))) : 2.1;
  double start = seconds();
  LAPACKE_dpbsv_work(LAPACK_COL_MAJOR, 'L', n, width, 1, band, width + 1, b, n);
  lua_pushnumber(L, seconds() - start);
  free(band);
  return 1;
}
PEER(dpbsv, run_band)

static int run_tridiagonal(lua_State *L) {
  int n = size_at(L, 1), first = size_at(L, 2);
  double *diagonal = malloc(sizeof(double) * 3 * n), *beside = diagonal + n, *b = beside + n;
  fill_randomly(b, (size_t)n);
  for (int k = 0; k < n; k++) diagonal[k] = first, beside[k] = -1;
  double start = seconds();
  LAPACKE_dptsv_work(LAPACK_COL_MAJOR, n, 1, diagonal, beside, b, n);
  lua_pushnumber(L, seconds() - start);
  free(diagonal);
  return 1;
}
PEER(dptsv, run_tridiagonal)

const luaL_Reg lapack_peers[] = {{"lapack", lapack}, {"dposv", dposv}, {"slicot", slicot},
                                 {"dpbsv", dpbsv},   {"dptsv", dptsv}, {NULL, NULL}};
