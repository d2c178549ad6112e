/* A Toeplitz covariance, of any number of levels, is a corner of a circulant. If that is
 * semidefinite, a draw from it has the wanted corner (Davies and Harte; Dietrich and Newsam). The
 * lags beyond the matrix are free, so several continuations are tried. */
#include "kinds/levels/levels.h"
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

typedef struct continuing {
  continuation how;
  smt_axes orders, lengths;
} continuing;

/* The known lag that stands for position i of the circle, and its weight. */
static double continue_lag(const void *argument, int axis, smt_int i, smt_int *slot) {
  const continuing *self = argument;
  smt_int last = self->orders.sizes[axis] - 1, length = self->lengths.sizes[axis];
  smt_int distance = smt_min(i, length - i), beyond = distance - last;
  *slot = last + (distance == i ? 1 : -1) * smt_min(distance, last);
  if (beyond <= 0 || self->how == HELD) return 1;
  return self->how != FADED
             ? 0
             : 0.5 + 0.5 * cos(2 * SMT_PI * (double)beyond / (double)(length - 2 * last));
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

/* Along the axis whose entries are `step` apart. It decays twice as fast as the last lags on the
 * axis itself. */
static void continue_smoothly(smt_array values, smt_int order, smt_int length, smt_int step) {
  if (order < 5) return;
  double *c = values.data, ratio = c[(order - 1) * step] / c[(order - 2) * step],
         decay = ratio > 0 ? fmin(1, ratio * ratio) : 0;
  for (smt_int k = 0; k < values.rows / length; k++) {
    double *line = c + k % step + k / step * step * length;
    extrapolate(line + (order - 1) * step, step, length / 2 - (order - 1), decay);
    extrapolate(line + (length - order + 1) * step, -step, length / 2 - (order - 1), decay);
  }
}

static smt_status embed(const smt_matrix *t, const continuing *way, smt_matrix **result) {
  const smt_kind *kind = t->grid.cols > 1 ? &smt_circulantn_kind : &smt_circulant_kind;
  smt_shape shape = smt_levels_shape(kind, SMT_DOUBLE, way->lengths);
  if (t->grid.cols == 1) shape.grid = (smt_grid){shape.rows, 1};
  SMT_TRY(smt_matrix_new(t->context, shape, result));
  smt_box column = {way->lengths, (*result)->values};
  SMT_TRY(smt_gather_box(t->context, continue_lag, way, smt_kernel_of(t), column));
  for (smt_int k = 0, step = 1; way->how == SMOOTH && k < column.axes.count;
       step *= column.axes.sizes[k++])
    continue_smoothly(column.values, way->orders.sizes[k], column.axes.sizes[k], step);
  return SMT_OK;
}

smt_status smt_draw_by_embedding(const smt_problem *problem, smt_type given, smt_array out) {
  SMT_MATRIX(t);
  SMT_TRY(smt_expand(problem->a, &t));
  smt_axes orders = smt_axes_of(t->grid);
  for (int k = 0; k < SMT_COUNT(embeddings); k++) {
    continuing way = {embeddings[k].continuation, orders, orders};
    for (int axis = 0; axis < orders.count; axis++)
      way.lengths.sizes[axis] =
          embedded_length(orders.sizes[axis], t->grid.cols == 1, embeddings[k].times);
    if (k > 0 && !smt_memory_allows(t->context, 100 * (double)smt_volume(way.lengths))) break;
    SMT_MATRIX(c);
    SMT_LOCAL smt_int *corner = NULL;
    SMT_TRY(embed(t, &way, &c));
    if (t->grid.cols > 1) SMT_TRY(smt_list_places(t->context, orders, way.lengths, 0, &corner));
    smt_status status =
        smt_draw_in_eigenbasis(c, given, true, (smt_indices){0, 1, t->rows, corner}, out);
    if (status != SMT_NOT_DEFINITE) return status;
  }
  return SMT_NOT_APPLICABLE;
}
