/* Exact draws from a normal law.
 *
 * A Toeplitz covariance, of one or two levels, is a corner of a circulant. If that is semidefinite,
 * its square root times white noise has the wanted corner (Davies and Harte; Dietrich and Newsam).
 * The lags beyond the matrix are free, so several continuations are tried. Failing that, the
 * Cholesky factor comes a column at a time from the Schur recursion. Other kinds go by their
 * eigenvectors. */
#include "kinds/block/block.h"
#include "kinds/circulant/periodic.h"
#include "kinds/kronecker/algorithms.h"
#include "series/covariance.h"

enum { PANEL_ENTRIES = 1 << 20, SCHUR_TRIES = 2 };

/* How the last known lag goes on: it is dropped, held, or faded out along a cosine. Holding it
 * keeps a convex covariance so, and that is enough. */
typedef enum continuation { DROPPED, HELD, FADED } continuation;

static const struct embedding {
  int times; /* the least length; 0 for exactly that, however slow its transform */
  continuation continuation;
} embeddings[] = {{1, HELD}, {1, DROPPED}, {0, HELD}, {2, FADED}, {4, FADED}};

/* Eigenvalues this far below zero are rounding errors. `size` bounds the norm. */
static double rounding_of(smt_type given, double size) { return 4 * smt_epsilon(given) * size; }

static smt_status fail_indefinite(const smt_matrix *a) {
  return smt_fail_covariance(a, "indefinite: it is not positive semidefinite");
}

/* False if one is negative beyond `rounding`. */
static bool take_roots(double rounding, smt_array values) {
  for (smt_int k = 0; k < values.rows; k++) {
    double value = creal(smt_get(values, k));
    if (value < -rounding) return false;
    smt_put(values, k, sqrt(fmax(0, value)));
  }
  return true;
}

/* NULL if the circulant or diagonal matrix is indefinite. */
static smt_status square_root(smt_matrix *c, smt_type given, smt_matrix **result) {
  SMT_MATRIX(values);
  SMT_TRY(smt_eigenbasis_of(c)->values(c, &values));
  if (!take_roots(smt_eigenbasis_of(c)->rounding > 0 ? rounding_of(given, smt_norm1(c->values)) : 0,
                  values->values))
    return SMT_OK;
  return smt_eigenbasis_of(c)->compose(c, SMT_DOUBLE, values->values, result);
}

/* The corner `image` of the root's own grid, times white noise. */
static smt_status draw_by_root(smt_matrix *root, smt_grid image, smt_array out) {
  smt_int panel = smt_min(out.cols, smt_max(2, PANEL_ENTRIES / root->rows));
  SMT_ARRAY(noise, root->context, SMT_DOUBLE, root->rows, panel);
  SMT_ARRAY(drawn, root->context, SMT_DOUBLE, root->rows, panel);
  for (smt_int first = 0; first < out.cols; first += panel) {
    noise.cols = drawn.cols = smt_min(panel, out.cols - first);
    smt_fill_normal(root->context, smt_length(noise), noise.data);
    SMT_TRY(smt_apply(root, false, noise, drawn));
    for (smt_int k = 0; k < drawn.cols * image.cols; k++)
      smt_transfer(smt_slice(drawn, k / image.cols * root->rows + k % image.cols * root->grid.rows,
                             image.rows),
                   smt_slice(out, first * out.rows + k * image.rows, image.rows));
    SMT_TRY(smt_report(root->context, "sample", (double)first / (double)out.cols,
                       100 * (double)smt_length(noise)));
  }
  return SMT_OK;
}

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

static smt_status draw_by_embedding(smt_matrix *t, smt_type given, smt_array out, bool *drawn) {
  for (int k = 0; k < SMT_COUNT(embeddings) && !*drawn; k++) {
    double order =
        (double)t->rows * pow(2 * fmax(1, embeddings[k].times), t->grid.cols > 1 ? 2 : 1);
    if (k > 0 && !smt_memory_allows(t->context, 100 * order)) break;
    SMT_MATRIX(c);
    SMT_MATRIX(root);
    SMT_TRY(embed(t, embeddings[k], &c));
    SMT_TRY(square_root(c, given, &root));
    if (root) SMT_TRY(draw_by_root(root, t->grid, out));
    *drawn = root != NULL;
  }
  return SMT_OK;
}

static smt_status draw_by_eigenvectors(smt_matrix *a, smt_type given, smt_array out) {
  SMT_LOCAL smt_singular_system *system = NULL;
  SMT_TRY(smt_singular_system_new(a, true, &system));
  double growth = sqrt((double)(smt_parts_of(a) ? smt_largest_level(a) : a->rows));
  if (!take_roots(rounding_of(given, growth * smt_largest(system->values)), system->values))
    return fail_indefinite(a);
  SMT_ARRAY(noise, a->context, SMT_DOUBLE, out.rows, out.cols);
  smt_fill_normal(a->context, smt_length(noise), noise.data);
  for (smt_int j = 0; j < out.cols; j++)
    smt_multiply_entries(system->values, smt_column(noise, j), smt_column(noise, j));
  return smt_apply_singular_vectors(a->context, system, true, false, noise, out);
}

typedef struct mixing {
  smt_array noise, out;
} mixing;

static void add_column(void *user, smt_int k, smt_array column) {
  const mixing *self = user;
  for (smt_int j = 0; j < self->out.cols; j++)
    smt_axpy(smt_get(self->noise, k + j * self->out.rows), column,
             smt_slice(self->out, k + j * self->out.rows, column.rows));
}

/* A rounding on the diagonal carries the recursion through a singular covariance. */
static smt_status draw_by_recursion(smt_matrix *t, smt_type given, smt_array out) {
  SMT_MATRIX(blocks);
  SMT_TRY(smt_block_form(t, &blocks));
  SMT_ARRAY(noise, t->context, SMT_DOUBLE, out.rows, out.cols);
  SMT_ARRAY(mixed, t->context, SMT_DOUBLE, out.rows, out.cols);
  SMT_TRY(
      smt_announce(t->context, "sample",
                   2e-10 * pow((double)t->rows, 2) * (double)(2 * blocks->grid.rows + out.cols)));
  smt_fill_normal(t->context, smt_length(noise), noise.data);
  double shift;
  SMT_TRY(smt_column_norm(t, &shift));
  shift = rounding_of(given, shift);
  for (int tries = 0; tries < SCHUR_TRIES; tries++, shift *= 16) {
    SMT_MATRIX(shifted);
    SMT_TRY(blocks->kind->shift(blocks, shift, SMT_DOUBLE, &shifted));
    smt_zero(mixed);
    smt_status status = smt_block_schur(shifted, add_column, &(mixing){noise, mixed});
    if (status == SMT_OK) smt_from_blocks(t, mixed, out);
    if (status != SMT_NOT_DEFINITE) return status;
  }
  return fail_indefinite(t);
}

static smt_status draw(const smt_problem *problem, smt_type given, smt_array out) {
  smt_matrix *a = problem->a;
  if (smt_entry_size(a) == 0) return smt_zero(out), SMT_OK;
  if (smt_eigenbasis_of(a)) {
    SMT_MATRIX(root);
    SMT_TRY(square_root(a, given, &root));
    return root ? draw_by_root(root, a->grid, out) : fail_indefinite(a);
  }
  bool drawn = false;
  if (smt_is_toeplitz(a) || a->kind->two_level) SMT_TRY(draw_by_embedding(a, given, out, &drawn));
  if (drawn) return SMT_OK;
  smt_kronecker_form *form = NULL;
  smt_status status =
      smt_kronecker_problem(problem) ? smt_find_kronecker_form(problem, &form) : SMT_NOT_APPLICABLE;
  if (status == SMT_OK) status = draw_by_eigenvectors(form->matrix, given, out);
  if (status != SMT_NOT_APPLICABLE) return status;
  if (smt_is_toeplitz(problem->a) || smt_has_square_blocking(problem))
    return draw_by_recursion(a, given, out);
  SMT_MATRIX(full);
  SMT_TRY(smt_full(a, &full));
  smt_make_hermitian(full);
  return draw_by_eigenvectors(full, given, out);
}

smt_status smt_sample(smt_matrix *covariance, smt_int count, smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_MATRIX(draws);
  SMT_TRY(smt_as_covariance(covariance, &a));
  SMT_TRY(smt_dense_new(a->context, SMT_DOUBLE, a->rows, count, &draws));
  SMT_PROBLEM_OR_PARTS(problem, a, true);
  if (!smt_is_empty(draws)) SMT_TRY(draw(&problem, covariance->type, smt_entries(draws)));
  if (problem.system->exponent != 0) smt_scale(exp2(problem.system->exponent / 2.0), draws->values);
  return smt_with_type(draws, smt_as_real(covariance->type), result);
}
