/* Dense references in quadruple precision, independent of smt. Matrices are strings of raw complex
 * doubles, column by column. Zeros are skipped, so a band matrix costs little. */
#include <float.h>
#include <lauxlib.h>
#include <math.h>
#include <string.h>

#if LDBL_MANT_DIG > 100
typedef long double wide;
#else
typedef __float128 wide;
#endif

typedef struct number {
  wide re, im;
} number;

static number times(number a, number b) {
  if (a.im == 0 && b.im == 0) return (number){a.re * b.re, 0};
  return (number){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static number minus(number a, number b) { return (number){a.re - b.re, a.im - b.im}; }
static int is_zero(number a) { return a.re == 0 && a.im == 0; }
static long double size_of(number a) { return hypotl((long double)a.re, (long double)a.im); }

static number over(number a, number b) {
  wide square = b.re * b.re + b.im * b.im;
  return times(a, (number){b.re / square, -b.im / square});
}

static number *zeros(lua_State *L, size_t count) {
  char *room = lua_newuserdata(L, (count + 1) * sizeof(number));
  return memset(room + (16 - (size_t)room % 16) % 16, 0, count * sizeof(number));
}

static number *widened(lua_State *L, int index, size_t count) {
  size_t length;
  const char *bytes = luaL_checklstring(L, index, &length);
  luaL_argcheck(L, length == 16 * count, index, "wrong length");
  number *entries = zeros(L, count);
  for (size_t k = 0; k < count; k++) {
    double parts[2];
    memcpy(parts, bytes + 16 * k, 16);
    entries[k] = (number){parts[0], parts[1]};
  }
  return entries;
}

static void push_rounded(lua_State *L, const number *entries, size_t count) {
  luaL_Buffer buffer;
  luaL_buffinit(L, &buffer);
  for (size_t k = 0; k < count; k++)
    luaL_addlstring(&buffer, (const char *)(double[]){(double)entries[k].re, (double)entries[k].im},
                    16);
  luaL_pushresult(&buffer);
}

/* y -= a x on rows begin to end. */
static void subtract(number a, const number *x, number *y, size_t begin, size_t end) {
  if (is_zero(a)) return;
  for (size_t i = begin; i < end; i++)
    if (!is_zero(x[i])) y[i] = minus(y[i], times(a, x[i]));
}

/* (n, count, [A, B]): A^-1 B, log |det A|, the phase's two parts, and the ratio of the smallest
 * pivot to the largest. By elimination with partial pivoting. */
static int solve(lua_State *L) {
  size_t n = luaL_checkinteger(L, 1), count = luaL_checkinteger(L, 2);
  number *a = widened(L, 3, n * (n + count)), phase = {1, 0};
  long double logarithm = 0, smallest = INFINITY, largest = 0;
  for (size_t k = 0; k < n; k++) {
    number *column = a + k * n;
    size_t best = k, end = k + 1;
    for (size_t i = k; i < n; i++)
      if (!is_zero(column[i]))
        best = size_of(column[i]) > size_of(column[best]) ? i : best, end = i + 1;
    for (size_t j = k; j < n + count; j++) {
      number kept = a[k + j * n];
      a[k + j * n] = a[best + j * n], a[best + j * n] = kept;
    }
    long double size = size_of(column[k]);
    logarithm += logl(size), smallest = fminl(smallest, size), largest = fmaxl(largest, size);
    if (size == 0) break;
    phase = times(phase, over(column[k], (number){best == k ? size : -size, 0}));
    for (size_t j = k + 1; j < n + count; j++)
      if (!is_zero(a[k + j * n]))
        subtract(over(a[k + j * n], column[k]), column, a + j * n, k + 1, end);
  }
  for (number *x = a + n * n; x < a + n * (n + count); x += n)
    for (size_t k = n; k-- > 0;) {
      x[k] = over(x[k], a[k + k * n]);
      subtract(x[k], a + k * n, x, 0, k);
    }
  push_rounded(L, a + n * n, n * count);
  lua_pushnumber(L, (double)logarithm);
  lua_pushnumber(L, (double)phase.re);
  lua_pushnumber(L, (double)phase.im);
  lua_pushnumber(L, smallest == 0 ? 0 : (double)(smallest / largest));
  return 5;
}

/* (m, k, n, A, B, C): C - A B, rounded once. */
static int residual(lua_State *L) {
  size_t m = luaL_checkinteger(L, 1), inner = luaL_checkinteger(L, 2), n = luaL_checkinteger(L, 3);
  number *a = widened(L, 4, m * inner), *b = widened(L, 5, inner * n), *c = widened(L, 6, m * n);
  for (size_t j = 0; j < n; j++)
    for (size_t k = 0; k < inner; k++) subtract(b[k + j * inner], a + k * m, c + j * m, 0, m);
  push_rounded(L, c, m * n);
  return 1;
}

/* (n, column): log det of a Hermitian Toeplitz matrix by Durbin's recursion, or nothing if it is
 * not positive definite; then the last innovation variance and the coefficients. */
static int durbin(lua_State *L) {
  size_t n = luaL_checkinteger(L, 1);
  number *t = widened(L, 2, n), *a = zeros(L, n), *back = zeros(L, n);
  wide variance = t[0].re;
  long double logarithm = logl((long double)variance);
  for (size_t k = 1; k < n && variance > 0; k++) {
    number kappa = t[k];
    for (size_t j = 1; j < k; j++) {
      kappa = minus(kappa, times(a[j], t[k - j]));
      back[j] = (number){a[k - j].re, -a[k - j].im};
    }
    a[k] = kappa = over(kappa, (number){variance, 0});
    subtract(kappa, back, a, 1, k);
    variance *= 1 - kappa.re * kappa.re - kappa.im * kappa.im;
    logarithm += logl((long double)variance);
  }
  if (!(variance > 0)) return 0;
  lua_pushnumber(L, (double)logarithm);
  lua_pushnumber(L, (double)variance);
  push_rounded(L, a + 1, n - 1);
  return 3;
}

int luaopen_quad(lua_State *L) {
  static const luaL_Reg functions[] = {
      {"solve", solve}, {"residual", residual}, {"durbin", durbin}, {NULL, NULL}};
  luaL_newlib(L, functions);
  return 1;
}
