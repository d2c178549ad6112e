/* A Toeplitz covariance, of one or two levels, is a corner of a circulant. If that is semidefinite,
 * a draw from it has the wanted corner (Davies and Harte; Dietrich and Newsam). The lags beyond the
 * matrix are free, so several continuations are tried. */
#include "kinds/toeplitz/series/series.h"

/* How the last known lag goes on: it is dropped, held, or faded out along a cosine. Holding it
 * keeps a convex covariance so, and that is enough. A smooth covariance needs a
 * smooth continuation, or the kink outweighs its least eigenvalues. */
typedef enum continuation { DROPPED, HELD, FADED, SMOOTH } continuation;

static const struct embedding {
  int times; /* the least length; 0 for exactly that, however slow its transform */
  continuation continuation;
} embeddings[] = {{1, HELD},  {1, DROPPED}, {0, HELD},  {2, FADED},
                  {4, FADED}, {2, SMOOTH},  {4, SMOOTH}};

/* With one level the two farthest lags are equal, and can share a place. */
static smt_int embedded_length(smt_int order, bool alone, int times) {
  smt_int least = 2 * order - (alone ? 2 : 1);
  return order == 1   ? 1
         : times == 0 ? least
         : alone      ? smt_fast_length(times * least)
                      : smt_smooth_length(times * least);
}

/* The known lag that stands for position i of the circle, and its weight. */
static double continue_lag(continuation how, smt_int i, smt_int order, smt_int length,
                           smt_int *lag) {
  smt_int distance = smt_min(i, length - i), beyond = distance - (order - 1);
  *lag = (distance == i ? 1 : -1) * smt_min(distance, order - 1);
  if (beyond <= 0 || how == HELD) return 1;
  return how != FADED
             ? 0
             : 0.5 + 0.5 * cos(2 * SMT_PI * (double)beyond / (double)(length - 2 * (order - 1)));
}

/* Goes on from the last four lags, `step` apart, for `count` more: a cubic times decay^k,
 * under a window that is as flat at both ends. */
static void extrapolate(double *last, smt_int step, smt_int count, double decay) {
  double x[4] = {last[0], last[-step], last[-2 * step], last[-3 * step]};
  for (smt_int k = 1; k <= count; k++) {
    double next = decay * (4 * x[0] - decay * (6 * x[1] - decay * (4 * x[2] - decay * x[3])));
    double t = (double)k / (double)count, window = 1 - t * t * t * t;
    x[3] = x[2], x[2] = x[1], x[1] = x[0], x[0] = fabs(next) > 1e-200 ? next : 0;
    last[k * step] = next * (window * window) * (window * window);
  }
}

/* Along one axis, whose entries are `step` apart, in each of `lines`. It decays twice as fast as
 * the last lags on the axis itself. */
static void continue_smoothly(double *c, smt_int order, smt_int length, smt_int step,
                              smt_indices lines) {
  if (order < 5) return;
  double ratio = c[(order - 1) * step] / c[(order - 2) * step],
         decay = ratio > 0 ? fmin(1, ratio * ratio) : 0;
  for (smt_int k = 0; k < lines.count; k++) {
    double *line = c + smt_index_at(lines, k);
    extrapolate(line + (order - 1) * step, step, length / 2 - (order - 1), decay);
    extrapolate(line + (length - order + 1) * step, -step, length / 2 - (order - 1), decay);
  }
}

static smt_status embed(const smt_matrix *t, struct embedding how, smt_matrix **result) {
  smt_grid image = t->grid, grid = {embedded_length(image.rows, image.cols == 1, how.times),
                                    embedded_length(image.cols, false, how.times)};
  SMT_TRY(
      smt_matrix_new(t->context,
                     (smt_shape){grid.cols > 1 ? &smt_circulant2_kind : &smt_circulant_kind,
                                 SMT_DOUBLE, grid.rows * grid.cols, grid.rows * grid.cols, grid},
                     result));
  SMT_SCRATCH(double, weights, t->context, grid.rows);
  SMT_SCRATCH(smt_int, lags, t->context, grid.rows);
  for (smt_int i = 0; i < grid.rows; i++)
    weights[i] = continue_lag(how.continuation, i, image.rows, grid.rows, lags + i);
  for (smt_int j = 0, right; j < grid.cols; j++) {
    double across = continue_lag(how.continuation, j, image.cols, grid.cols, &right),
           *column = smt_address((*result)->values, j * grid.rows);
    for (smt_int i = 0; i < grid.rows; i++)
      column[i] =
          across * weights[i] *
          creal(smt_slot_value(t, t->slot_count / 2 + lags[i] + right * (2 * image.rows - 1)));
  }
  if (how.continuation != SMOOTH) return SMT_OK;
  continue_smoothly((*result)->values.data, image.rows, grid.rows, 1,
                    (smt_indices){0, grid.rows, grid.cols, NULL});
  continue_smoothly((*result)->values.data, image.cols, grid.cols, grid.rows, smt_all(grid.rows));
  return SMT_OK;
}

smt_status smt_draw_by_embedding(const smt_problem *problem, smt_type given, smt_array out) {
  smt_matrix *t = problem->a;
  smt_grid image = t->grid;
  SMT_SCRATCH(smt_int, corner, t->context, image.cols > 1 ? t->rows : 0);
  for (int k = 0; k < SMT_COUNT(embeddings); k++) {
    double order = (double)t->rows * pow(2 * fmax(1, embeddings[k].times), image.cols > 1 ? 2 : 1);
    if (k > 0 && !smt_memory_allows(t->context, 100 * order)) break;
    SMT_MATRIX(c);
    SMT_TRY(embed(t, embeddings[k], &c));
    for (smt_int i = 0; image.cols > 1 && i < t->rows; i++)
      corner[i] = i % image.rows + i / image.rows * c->grid.rows;
    smt_status status = smt_draw_in_eigenbasis(
        c, given, true, (smt_indices){0, 1, t->rows, image.cols > 1 ? corner : NULL}, out);
    if (status != SMT_NOT_DEFINITE) return status;
  }
  return SMT_NOT_APPLICABLE;
}
