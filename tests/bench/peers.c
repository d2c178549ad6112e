/* The peers that are written in C or Fortran. Each function prepares a problem and returns a
 * closure that solves it once and returns the seconds spent in the peer's own work. */
#include <dlfcn.h>
#include <fftw3.h>
#include <lapacke.h>
#include <lauxlib.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void fill_randomly(double *x, size_t count) {
  for (size_t k = 0; k < count; k++) x[k] = 2 * drand48() - 1;
}

/* "Plain FFTW": cached estimated r2c and c2r plans of length 2 n, a cached spectrum, one thread. */
typedef struct plain {
  int n;
  double *x, *y, *signal;
  fftw_complex *spectrum, *kernel;
  fftw_plan forward, backward;
} plain;

static int run_plain(lua_State *L) {
  const plain *p = lua_touserdata(L, lua_upvalueindex(1));
  double start = seconds();
  memcpy(p->signal, p->x, p->n * sizeof(double));
  memset(p->signal + p->n, 0, p->n * sizeof(double));
  fftw_execute(p->forward);
  for (int k = 0; k <= p->n; k++) {
    double re = p->spectrum[k][0], im = p->spectrum[k][1];
    p->spectrum[k][0] = re * p->kernel[k][0] - im * p->kernel[k][1];
    p->spectrum[k][1] = re * p->kernel[k][1] + im * p->kernel[k][0];
  }
  fftw_execute(p->backward);
  memcpy(p->y, p->signal, p->n * sizeof(double));
  lua_pushnumber(L, seconds() - start);
  return 1;
}

static int free_plain(lua_State *L) {
  plain *p = lua_touserdata(L, 1);
  fftw_destroy_plan(p->forward), fftw_destroy_plan(p->backward);
  fftw_free(p->x), fftw_free(p->y), fftw_free(p->signal), fftw_free(p->spectrum),
      fftw_free(p->kernel);
  return 0;
}

static int plain_product(lua_State *L) {
  int n = (int)luaL_checkinteger(L, 1);
  plain *p = lua_newuserdatauv(L, sizeof *p, 0);
  *p = (plain){n,
               fftw_alloc_real(n),
               fftw_alloc_real(n),
               fftw_alloc_real(2 * n),
               fftw_alloc_complex(n + 1),
               fftw_alloc_complex(n + 1),
               NULL,
               NULL};
  p->forward = fftw_plan_dft_r2c_1d(2 * n, p->signal, p->spectrum, FFTW_ESTIMATE);
  p->backward = fftw_plan_dft_c2r_1d(2 * n, p->spectrum, p->signal, FFTW_ESTIMATE);
  fill_randomly(p->x, n);
  fill_randomly(p->kernel[0], 2 * (n + 1));
  lua_newtable(L);
  lua_pushcfunction(L, free_plain);
  lua_setfield(L, -2, "__gc");
  lua_setmetatable(L, -2);
  lua_pushcclosure(L, run_plain, 1);
  return 1;
}

/* dgesv, or dgels if the matrix is not square. Making the data is not timed. */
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

static int lapack(lua_State *L) {
  lua_settop(L, 3);
  lua_pushcclosure(L, run_lapack, 3);
  return 1;
}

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

static int dposv(lua_State *L) {
  lua_settop(L, 1);
  lua_pushcclosure(L, run_cholesky, 1);
  return 1;
}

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

/* A Whittaker smoother of order n. Filling the band is not timed. */
static int run_band(lua_State *L) {
  int n = (int)lua_tointeger(L, lua_upvalueindex(1));
  double *band = malloc(sizeof(double) * 4 * n), *b = band + 3 * (size_t)n;
  fill_randomly(b, (size_t)n);
  for (size_t k = 0; k < (size_t)n; k++)
    band[3 * k] = 600 + drand48(), band[3 * k + 1] = -400, band[3 * k + 2] = 100;
  double start = seconds();
  LAPACKE_dpbsv_work(LAPACK_COL_MAJOR, 'L', n, 2, 1, band, 3, b, n);
  lua_pushnumber(L, seconds() - start);
  free(band);
  return 1;
}

static int dpbsv(lua_State *L) {
  lua_settop(L, 1);
  lua_pushcclosure(L, run_band, 1);
  return 1;
}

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
  static const luaL_Reg functions[] = {{"plain_product", plain_product},
                                       {"lapack", lapack},
                                       {"slicot", slicot},
                                       {"dposv", dposv},
                                       {"dpbsv", dpbsv},
                                       {"multiply_add", peak_rate},
                                       {NULL, NULL}};
  luaL_newlib(L, functions);
  const char *(*configuration)(void) =
      dlsym(dlopen("libopenblas.so.0", RTLD_NOW), "openblas_get_config");
  lua_pushstring(L, configuration ? configuration() : "an unknown BLAS");
  lua_setfield(L, -2, "blas");
  return 1;
}
