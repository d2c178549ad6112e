/* The choice of a transform's length. */
#include "fft/transform.h"

/* A real transform needs two of the widest vectors. */
enum { SHORTEST_FUSED = 64 };

/* The odd parts worth using, with their measured time per point relative to a power of two. The
 * first three halve far enough. */
static const struct {
  int odd;
  double cost;
} odd_parts[] = {{1, 1.0},   {3, 1.03},  {5, 1.05}, {9, 1.06},
                 {15, 1.09}, {25, 1.12}, {27, 1.1}, {45, 1.13}};
enum { HALVABLE_PARTS = 3 };

static bool has_fused_radices(smt_int length) {
  for (smt_int prime = 2; prime <= 5; prime++)
    while (length > 0 && length % prime == 0) length /= prime;
  return length == 1;
}

bool smt_is_fused_length(smt_int length) {
  return length % SHORTEST_FUSED == 0 && has_fused_radices(length);
}

/* Real data is folded along the last axis, so the first needs only two vectors. Unless the last
 * halves too, real data would cost as much as complex. */
bool smt_is_fused_grid(smt_grid grid, smt_type type) {
  smt_axes axes = smt_axes_of(grid);
  if (axes.count == 1) return smt_is_fused_length(grid.rows);
  return grid.rows % (SHORTEST_FUSED / (smt_is_single(type) ? 2 : 4)) == 0 &&
         axes.sizes[axes.count - 1] % 4 == 0 && has_fused_radices(grid.rows * grid.cols);
}

static smt_int cheapest_length(smt_int least, int choices) {
  smt_int best = 0;
  double best_cost = INFINITY;
  for (int k = 0; k < choices; k++) {
    smt_int length = SHORTEST_FUSED * (smt_int)odd_parts[k].odd;
    while (length < least) length *= 2;
    double cost = (double)length * odd_parts[k].cost;
    if (cost < best_cost) best = length, best_cost = cost;
  }
  return best;
}

smt_int smt_fast_length(smt_int least) { return cheapest_length(least, SMT_COUNT(odd_parts)); }
smt_int smt_halvable_length(smt_int least) { return cheapest_length(least, HALVABLE_PARTS); }

smt_int smt_smooth_length(smt_int least) {
  while (!smt_is_smooth_length(least)) least++;
  return least;
}

bool smt_is_smooth_length(smt_int length) {
  if (length < 2 || length % 2 != 0) return false;
  for (smt_int prime = 2; prime <= 7; prime++)
    while (length % prime == 0) length /= prime;
  return length == 1;
}

double smt_transform_work(smt_int length) {
  return 200 + 0.4 * (double)length * (double)(64 - __builtin_clzll((uint64_t)length | 1));
}
