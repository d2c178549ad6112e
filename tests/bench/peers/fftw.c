/* Products and transforms on FFTW, with cached plans and a cached spectrum. */
#include <fftw3.h>
#include <stdbool.h>

#include "peers.h"

/* Short work is timed in runs of about this many points. */
enum { RUN = 16384 };
static const double planning_seconds = 4;

typedef struct job {
  size_t used, length, points; /* of the signal without its padding and with it; of the spectrum */
  bool half_complex;
  double *x, *y, *signal, *spectrum, *kernel;
  fftw_plan forward, backward;
  size_t newest;
} job;

static int free_job(lua_State *L) {
  job *p = lua_touserdata(L, 1);
  fftw_destroy_plan(p->forward), fftw_destroy_plan(p->backward);
  fftw_free(p->x), fftw_free(p->y), fftw_free(p->signal), fftw_free(p->spectrum),
      fftw_free(p->kernel);
  return 0;
}

static job *push_job(lua_State *L, size_t used, size_t length, size_t points) {
  job *p = lua_newuserdata(L, sizeof *p);
  *p = (job){used,
             length,
             points,
             false,
             fftw_alloc_real(used),
             fftw_alloc_real(used),
             fftw_alloc_real(length),
             fftw_alloc_real(2 * points),
             fftw_alloc_real(2 * points)};
  lua_newtable(L);
  lua_pushcfunction(L, free_job);
  lua_setfield(L, -2, "__gc");
  lua_setmetatable(L, -2);
  fftw_set_timelimit(planning_seconds);
  return p;
}

/* The peers keep their wisdom to themselves, or smt's estimated plans would profit from it. */
static void recall_wisdom(lua_State *L) {
  if (lua_getfield(L, LUA_REGISTRYINDEX, "peers.wisdom") == LUA_TSTRING)
    fftw_import_wisdom_from_string(lua_tostring(L, -1));
  lua_pop(L, 1);
}

static int finish_job(lua_State *L, job *p, bool measured, lua_CFunction run) {
  char *wisdom = fftw_export_wisdom_to_string();
  if (measured) lua_pushstring(L, wisdom), lua_setfield(L, LUA_REGISTRYINDEX, "peers.wisdom");
  free(wisdom);
  fftw_forget_wisdom();
  fftw_set_timelimit(FFTW_NO_TIMELIMIT);
  fill_randomly(p->x, p->used), fill_randomly(p->kernel, 2 * p->points);
  lua_pushcclosure(L, run, 1);
  return 1;
}

#ifdef __x86_64__
#define VECTORIZED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORIZED
#endif

VECTORIZED static void add_product(size_t count, const double *w, const double *z,
                                   double *restrict sum) {
  for (size_t k = 0; k < 2 * count; k += 2)
    sum[k] += w[k] * z[k] - w[k + 1] * z[k + 1], sum[k + 1] += w[k] * z[k + 1] + w[k + 1] * z[k];
}

VECTORIZED static void multiply(const job *p) {
  double *restrict z = p->spectrum, *restrict w = p->kernel;
  size_t n = p->length;
  for (size_t k = 0; !p->half_complex && k < 2 * p->points; k += 2) {
    double re = z[k], im = z[k + 1];
    z[k] = re * w[k] - im * w[k + 1], z[k + 1] = re * w[k + 1] + im * w[k];
  }
  if (!p->half_complex) return;
  z[0] *= w[0], z[n / 2] *= w[n / 2];
#pragma GCC ivdep
  for (size_t k = 1; k < n / 2; k++) {
    double re = z[k], im = z[n - k];
    z[k] = re * w[k] - im * w[n - k], z[n - k] = re * w[n - k] + im * w[k];
  }
}

/* A periodic product needs no copies. */
static int run_product(lua_State *L) {
  const job *p = lua_touserdata(L, lua_upvalueindex(1));
  size_t runs = 1 + RUN / p->length, padding = p->length - p->used;
  double start = seconds();
  for (size_t run = 0; run < runs; run++) {
    if (padding) memcpy(p->signal, p->x, p->used * sizeof(double));
    memset(p->signal + p->used, 0, padding * sizeof(double));
    fftw_execute(p->forward);
    multiply(p);
    fftw_execute(p->backward);
    if (padding) memcpy(p->y, p->signal, p->used * sizeof(double));
  }
  lua_pushnumber(L, (seconds() - start) / (double)runs);
  return 1;
}

/* "plain" is the obvious code, on estimated real plans of length 2 n. The other two are measured.
 */
static int toeplitz_product(lua_State *L) {
  static const char *const routes[] = {"plain", "real", "half-complex", NULL};
  int n = (int)luaL_checkinteger(L, 1), route = luaL_checkoption(L, 2, NULL, routes);
  unsigned flags = route ? FFTW_MEASURE | FFTW_DESTROY_INPUT : FFTW_ESTIMATE;
  if (route) recall_wisdom(L);
  job *p = push_job(L, n, 2 * n, n + 1);
  p->half_complex = route == 2;
  p->forward = p->half_complex ? fftw_plan_r2r_1d(2 * n, p->signal, p->spectrum, FFTW_R2HC, flags)
                               : fftw_plan_dft_r2c_1d(2 * n, p->signal, (void *)p->spectrum, flags);
  p->backward = p->half_complex
                    ? fftw_plan_r2r_1d(2 * n, p->spectrum, p->signal, FFTW_HC2R, flags)
                    : fftw_plan_dft_c2r_1d(2 * n, (void *)p->spectrum, p->signal, flags);
  return finish_job(L, p, route, run_product);
}

static int periodic_product(lua_State *L) {
  int n = (int)luaL_checkinteger(L, 1);
  recall_wisdom(L);
  job *p = push_job(L, (size_t)n * n, (size_t)n * n, (size_t)n * (n / 2 + 1));
  p->forward = fftw_plan_dft_r2c_2d(n, n, p->x, (void *)p->spectrum, FFTW_MEASURE);
  p->backward = fftw_plan_dft_c2r_2d(n, n, (void *)p->spectrum, p->y, FFTW_MEASURE);
  return finish_job(L, p, true, run_product);
}

static int run_transform(lua_State *L) {
  const job *p = lua_touserdata(L, lua_upvalueindex(1));
  size_t runs = 1 + RUN / p->points;
  double start = seconds();
  for (size_t run = 0; run < runs; run++) fftw_execute(p->forward);
  lua_pushnumber(L, (seconds() - start) / (double)runs);
  return 1;
}

static int transform(lua_State *L) {
  int n = (int)luaL_checkinteger(L, 1), measured = lua_toboolean(L, 2);
  if (measured) recall_wisdom(L);
  job *p = push_job(L, 2 * n, 1, n);
  p->forward = fftw_plan_dft_1d(n, (void *)p->x, (void *)p->spectrum, FFTW_FORWARD,
                                measured ? FFTW_MEASURE : FFTW_ESTIMATE);
  return finish_job(L, p, measured, run_transform);
}

/* Overlap-save with equal pieces of `used` samples. `kernel` has their spectra and then those of
 * the past. */
static int run_partition(lua_State *L) {
  job *p = lua_touserdata(L, lua_upvalueindex(1));
  size_t n = p->used, width = 2 * (n + 4), pieces = p->points / width, runs = 1 + RUN / pieces / n;
  double start = seconds();
  for (size_t run = 0; run < runs; run++, p->newest = (p->newest + 1) % pieces) {
    double *past = p->kernel + pieces * width;
    memcpy(p->signal, p->signal + n, n * sizeof(double)),
        memcpy(p->signal + n, p->x, n * sizeof(double));
    fftw_execute_dft_r2c(p->forward, p->signal, (void *)(past + p->newest * width));
    memset(p->spectrum, 0, width * sizeof(double));
    for (size_t k = 0; k < pieces; k++)
      add_product(n + 1, p->kernel + k * width, past + (p->newest + pieces - k) % pieces * width,
                  p->spectrum);
    fftw_execute(p->backward);
    memcpy(p->y, p->signal + 3 * n, n * sizeof(double));
  }
  lua_pushnumber(L, (seconds() - start) / (double)runs);
  return 1;
}

static int partition(lua_State *L) {
  int taps = (int)luaL_checkinteger(L, 1), n = (int)luaL_checkinteger(L, 2);
  recall_wisdom(L);
  job *p = push_job(L, n, 4 * n, (size_t)(taps + n - 1) / n * 2 * (n + 4));
  p->forward = fftw_plan_dft_r2c_1d(2 * n, p->signal, (void *)p->spectrum, FFTW_MEASURE);
  p->backward = fftw_plan_dft_c2r_1d(2 * n, (void *)p->spectrum, p->signal + 2 * n, FFTW_MEASURE);
  fill_randomly(p->signal, p->length);
  return finish_job(L, p, true, run_partition);
}

const luaL_Reg fftw_peers[] = {{"partition", partition},
                               {"fftw_product", toeplitz_product},
                               {"periodic_product", periodic_product},
                               {"fft", transform},
                               {NULL, NULL}};
