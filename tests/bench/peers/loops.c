/* The plain loops that people write for themselves. They check nothing. */
#include "peers.h"

/* Short work is timed in runs of about this many multiply-adds. */
enum { RUN = 1 << 16 };

static __attribute__((noinline)) void durbin(int order, const double *r, double *a,
                                             double *reflection) {
  double variance = r[0];
  for (int k = 0; k < order; k++) {
    double sum = r[k + 1];
    for (int j = 0; j < k; j++) sum -= a[j] * r[k - j];
    double kappa = reflection[k] = sum / variance;
    for (int low = 0, high = k - 1; low <= high; low++, high--) {
      double first = a[low], last = a[high];
      a[low] = first - kappa * last, a[high] = last - kappa * first;
    }
    a[k] = kappa, variance *= 1 - kappa * kappa;
  }
}

static int run_durbin(lua_State *L) {
  int order = size_at(L, 1), runs = 1 + RUN / order / order;
  double *r = malloc(sizeof(double) * (3 * order + 1));
  for (int k = 0; k <= order; k++) r[k] = pow(1 + k, -0.2);
  double start = seconds();
  for (int run = 0; run < runs; run++) durbin(order, r, r + order + 1, r + 2 * order + 1);
  lua_pushnumber(L, (seconds() - start) / runs);
  free(r);
  return 1;
}
PEER(one_fit, run_durbin)

static int run_frames(lua_State *L) {
  int n = size_at(L, 1), count = size_at(L, 2), order = size_at(L, 3);
  size_t size = (size_t)count * (n + 2 * order);
  double *x = malloc(sizeof(double) * size), *fits = x + (size_t)count * n, centred[n],
         r[order + 1];
  fill_randomly(x, size);
  double start = seconds();
  for (const double *frame = x; frame < x + (size_t)count * n; frame += n, fits += 2 * order) {
    double mean = 0;
    for (int i = 0; i < n; i++) mean += frame[i];
    for (int i = 0; i < n; i++) centred[i] = frame[i] - mean / n;
    for (int k = 0; k <= order; k++) {
      double sum = 0;
      for (int i = k; i < n; i++) sum += centred[i] * centred[i - k];
      r[k] = sum / n;
    }
    durbin(order, r, fits, fits + order);
  }
  lua_pushnumber(L, seconds() - start);
  free(x);
  return 1;
}
PEER(frames, run_frames)

/* t points at the main diagonal. f and g solve for the first and the last unit vector. */
static __attribute__((noinline)) void levinson(int n, const double *t, const double *b, double *x,
                                               double *f, double *g) {
  f[0] = g[n - 1] = 1 / t[0], x[0] = b[0] / t[0];
  for (int k = 1; k < n; k++) {
    double *back = g + n - 1 - k, below = 0, above = 0, miss = b[k];
    for (int j = 0; j < k; j++)
      below += t[k - j] * f[j], above += t[-1 - j] * back[j + 1], miss -= t[k - j] * x[j];
    double scale = 1 / (1 - below * above);
    f[k] = back[0] = x[k] = 0;
    for (int j = 0; j <= k; j++) {
      double first = f[j], last = back[j];
      f[j] = scale * (first - below * last), back[j] = scale * (last - above * first);
      x[j] += miss * back[j];
    }
  }
}

static int run_levinson(lua_State *L) {
  int n = size_at(L, 1), runs = 1 + RUN / n / n;
  double *t = malloc(sizeof(double) * 6 * n);
  fill_randomly(t, 6 * (size_t)n);
  double start = seconds();
  for (int run = 0; run < runs; run++)
    levinson(n, t + n, t + 2 * n, t + 3 * n, t + 4 * n, t + 5 * n);
  lua_pushnumber(L, (seconds() - start) / runs);
  free(t);
  return 1;
}
PEER(one_solve, run_levinson)

enum { SECTIONS = 8, CHANNELS = 2, BLOCK = 64 };

static __attribute__((noinline)) void cascade(const double *c, double *states, const double *x,
                                              double *y) {
  for (int i = 0; i < BLOCK * CHANNELS; i++) {
    double in = x[i], *state = states + i % CHANNELS * 2 * SECTIONS;
    for (const double *own = c; own < c + 5 * SECTIONS; own += 5, state += 2) {
      double out = own[0] * in + state[0];
      state[0] = own[1] * in - own[3] * out + state[1], state[1] = own[2] * in - own[4] * out;
      in = out;
    }
    y[i] = in;
  }
}

static int run_cascade(lua_State *L) {
  enum { RUNS = 64 };
  static double c[5 * SECTIONS], states[CHANNELS * 2 * SECTIONS], x[BLOCK * CHANNELS],
      y[BLOCK * CHANNELS];
  fill_randomly(c, 5 * SECTIONS), fill_randomly(x, BLOCK * CHANNELS);
  for (int s = 0; s < SECTIONS; s++) c[5 * s + 3] = -1, c[5 * s + 4] = 0.5;
  double start = seconds();
  for (int run = 0; run < RUNS; run++) cascade(c, states, x, y);
  lua_pushnumber(L, y[0]), lua_pushnumber(L, (seconds() - start) / RUNS);
  return 1;
}
PEER(biquads, run_cascade)

const luaL_Reg loop_peers[] = {{"biquads", biquads},
                               {"durbin", one_fit},
                               {"frames", frames},
                               {"levinson", one_solve},
                               {NULL, NULL}};
