/* Dense judges for the tests, independent of smt: long double residuals, and LAPACK.
 *
 * Every function takes (rows, cols, is_complex, A, ...), with arrays as strings of raw doubles. */
#include <cblas.h>
#include <complex.h>
#include <lapacke.h>
#include <lauxlib.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

typedef struct dense {
  int m, n, parts;
  double *entries;
} dense;

static double *scratch(lua_State *L, size_t count) {
  return memset(lua_newuserdata(L, count * sizeof(double)), 0, count * sizeof(double));
}

static double *copy_of(lua_State *L, int index, size_t count, size_t room) {
  size_t length;
  const char *bytes = luaL_checklstring(L, index, &length);
  luaL_argcheck(L, length == count * sizeof(double), index, "wrong length");
  return memcpy(scratch(L, room > count ? room : count), bytes, length);
}

static dense matrix_argument(lua_State *L) {
  dense a = {(int)luaL_checkinteger(L, 1), (int)luaL_checkinteger(L, 2), 1 + lua_toboolean(L, 3),
             NULL};
  /* The spare column is for OpenBLAS: see smt_svd(). */
  a.entries = copy_of(L, 4, (size_t)a.m * a.n * a.parts, (size_t)a.m * (a.n + 1) * a.parts);
  return a;
}

#define LAPACK(a, routine, ...)                                                                    \
  ((a).parts == 2 ? LAPACKE_z##routine(LAPACK_COL_MAJOR, __VA_ARGS__)                              \
                  : LAPACKE_d##routine(LAPACK_COL_MAJOR, __VA_ARGS__))

static long double length_of(const double *x, int count) {
  long double sum = 0;
  for (int k = 0; k < count; k++) sum += (long double)x[k] * x[k];
  return sqrtl(sum);
}

/* The power method's lower bound, which can only overstate a backward error. */
static double norm_bound(lua_State *L, dense a) {
  double *x = scratch(L, (size_t)a.n * a.parts), *y = scratch(L, (size_t)a.m * a.parts), norm = 0;
  for (int k = 0; k < a.n * a.parts; k++) x[k] = sin(k * (k + 1.0)) + 0.3;
  for (int step = 0; step < 24; step++) {
    bool adjoint = step % 2;
    double *from = adjoint ? y : x, *to = adjoint ? x : y, one[2] = {1, 0}, zero[2] = {0, 0};
    int count = (adjoint ? a.m : a.n) * a.parts;
    long double length = length_of(from, count);
    for (int k = 0; k < count; k++) from[k] = (double)(from[k] / length);
    if (a.parts == 2)
      cblas_zgemv(CblasColMajor, adjoint ? CblasConjTrans : CblasNoTrans, a.m, a.n, one, a.entries,
                  a.m, from, 1, zero, to, 1);
    else
      cblas_dgemv(CblasColMajor, adjoint ? CblasTrans : CblasNoTrans, a.m, a.n, 1, a.entries, a.m,
                  from, 1, 0, to, 1);
    norm = fmax(norm, (double)length_of(to, (adjoint ? a.n : a.m) * a.parts));
  }
  return norm;
}

/* (..., x, b): |b - A x| / (|A| |x| + |b|), and |b - A x| / |b|. */
static int backward_error(lua_State *L) {
  dense a = matrix_argument(L);
  const double *x = copy_of(L, 5, (size_t)a.n * a.parts, 0),
               *b = copy_of(L, 6, (size_t)a.m * a.parts, 0);
  long double squares = 0;
  for (int i = 0; i < a.m; i++) {
    long double re = b[i * a.parts], im = a.parts == 2 ? b[2 * i + 1] : 0;
    for (int j = 0; j < a.n; j++) {
      const double *entry = a.entries + (i + (size_t)j * a.m) * a.parts, *factor = x + j * a.parts;
      re -= (long double)entry[0] * factor[0];
      if (a.parts == 1) continue;
      re += (long double)entry[1] * factor[1];
      im -= (long double)entry[0] * factor[1] + (long double)entry[1] * factor[0];
    }
    squares += re * re + im * im;
  }
  long double scale = norm_bound(L, a) * length_of(x, a.n * a.parts) + length_of(b, a.m * a.parts);
  lua_pushnumber(L, (double)(sqrtl(squares) / scale));
  lua_pushnumber(L, (double)(sqrtl(squares) / length_of(b, a.m * a.parts)));
  return 2;
}

/* (..., b): x, rcond in the 1-norm, log |det|, and the phase's two parts. */
static int lu(lua_State *L) {
  dense a = matrix_argument(L);
  void *factors = a.entries, *x = copy_of(L, 5, (size_t)a.n * a.parts, 0);
  lapack_int *pivots = (lapack_int *)scratch(L, a.n);
  double norm = LAPACK(a, lange, '1', a.n, a.n, factors, a.n), rcond = 0, logarithm = 0;
  if (LAPACK(a, gesv, a.n, 1, factors, a.n, pivots, x, a.n) == 0)
    LAPACK(a, gecon, '1', a.n, factors, a.n, norm, &rcond);
  double complex phase = 1;
  for (int k = 0; k < a.n; k++) {
    const double *entry = a.entries + (size_t)k * (a.n + 1) * a.parts;
    double complex pivot = entry[0] + I * (a.parts == 2 ? entry[1] : 0);
    logarithm += log(cabs(pivot));
    phase *= (pivots[k] == k + 1 ? pivot : -pivot) / cabs(pivot);
  }
  lua_pushlstring(L, x, (size_t)a.n * a.parts * sizeof(double));
  lua_pushnumber(L, rcond);
  lua_pushnumber(L, logarithm);
  lua_pushnumber(L, creal(phase));
  lua_pushnumber(L, cimag(phase));
  return 5;
}

/* (..., b): the least-squares or minimum-norm solution by QR. */
static int least_squares(lua_State *L) {
  dense a = matrix_argument(L);
  int longer = a.m > a.n ? a.m : a.n;
  void *x = copy_of(L, 5, (size_t)a.m * a.parts, (size_t)longer * a.parts);
  LAPACK(a, gels, 'N', a.m, a.n, 1, (void *)a.entries, a.m, x, longer);
  lua_pushlstring(L, x, (size_t)a.n * a.parts * sizeof(double));
  return 1;
}

/* The largest, the smallest, and all as bytes. */
static int singular_values(lua_State *L) {
  dense a = matrix_argument(L);
  int count = a.m < a.n ? a.m : a.n;
  double *values = scratch(L, count), *reals = scratch(L, 5 * count);
  int size = 70 * (a.m + a.n);
  void *work = scratch(L, 2 * (size + a.m + a.n)), *entries = a.entries;
  if (a.parts == 2)
    LAPACKE_zgesvd_work(LAPACK_COL_MAJOR, 'N', 'N', a.m, a.n, entries, a.m, values, NULL, 1, NULL,
                        1, work, size, reals);
  else
    LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'N', 'N', a.m, a.n, entries, a.m, values, NULL, 1, NULL,
                        1, work, size);
  lua_pushnumber(L, values[0]);
  lua_pushnumber(L, values[count - 1]);
  lua_pushlstring(L, (const char *)values, count * sizeof *values);
  return 3;
}

/* (2 n - 1, 1, is_complex, t, x, b): |b - T x| for the square Toeplitz matrix with diagonals t. */
static int toeplitz_residual(lua_State *L) {
  dense t = matrix_argument(L);
  int n = (t.m + 1) / 2;
  const double *x = copy_of(L, 5, (size_t)n * t.parts, 0),
               *b = copy_of(L, 6, (size_t)n * t.parts, 0);
  long double squares = 0;
  for (int i = 0; i < n; i++) {
    long double re = b[i * t.parts], im = t.parts == 2 ? b[2 * i + 1] : 0;
    const double *row = t.entries + (i + n - 1) * t.parts;
    for (int j = 0; t.parts == 1 && j < n; j++) re -= (long double)row[-j] * x[j];
    for (int j = 0; t.parts == 2 && j < 2 * n; j += 2) {
      re -= (long double)row[-j] * x[j] - (long double)row[1 - j] * x[j + 1];
      im -= (long double)row[-j] * x[j + 1] + (long double)row[1 - j] * x[j];
    }
    squares += re * re + im * im;
  }
  lua_pushnumber(L, (double)sqrtl(squares));
  return 1;
}

int luaopen_oracle(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"backward_error", backward_error},       {"lu", lu},
      {"toeplitz_residual", toeplitz_residual}, {"least_squares", least_squares},
      {"singular_values", singular_values},     {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
