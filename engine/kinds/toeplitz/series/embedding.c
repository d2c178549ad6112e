/* A Toeplitz covariance, of one or two levels, is a corner of a circulant. If that is semidefinite,
 * a draw from it has the wanted corner (Davies and Harte; Dietrich and Newsam). The lags beyond the
 * matrix are free, so several continuations are tried. */
#include "kinds/toeplitz/series/series.h"

/* How the last known lag goes on: it is dropped, held, or faded out along a cosine. Holding it
 * keeps a convex covariance so, and that is enough. */
typedef enum continuation { DROPPED, HELD, FADED } continuation;

static const struct embedding {
  int times; /* the least length; 0 for exactly that, however slow its transform */
  continuation continuation;
} embeddings[] = {{1, HELD}, {1, DROPPED}, {0, HELD}, {2, FADED}, {4, FADED}};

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
  return how == DROPPED
             ? 0
             : 0.5 + 0.5 * cos(2 * SMT_PI * (double)beyond / (double)(length - 2 * (order - 1)));
}

static smt_status embed(const smt_matrix *t, struct embedding how, smt_matrix **result) {
  smt_grid image = t->grid, grid = {embedded_length(image.rows, image.cols == 1, how.times),
                                    embedded_length(image.cols, false, how.times)};
  SMT_TRY(
      smt_matrix_new(t->context,
                     (smt_shape){grid.cols > 1 ? &smt_circulant2_kind : &smt_circulant_kind,
                                 SMT_DOUBLE, grid.rows * grid.cols, grid.rows * grid.cols, grid},
                     result));
  for (smt_int j = 0, right, down; j < grid.cols; j++) {
    double across = continue_lag(how.continuation, j, image.cols, grid.cols, &right);
    for (smt_int i = 0; i < grid.rows; i++) {
      double weight = across * continue_lag(how.continuation, i, image.rows, grid.rows, &down);
      smt_put((*result)->values, i + j * grid.rows,
              weight * smt_slot_value(t, t->slot_count / 2 + down + right * (2 * image.rows - 1)));
    }
  }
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
