/* The block recursion in O(p^3 n log n + p^2 n log^2 n) time, for a Hermitian matrix: the halving
 * of toeplitz/square/schur_tree.c, with p x p blocks for coefficients.
 *
 * Take F and z B as polynomials. The coefficients of their products with the symbol, from the first
 * that is not yet zero, are two sequences of blocks, u and w. The first of u is Df. A step
 * multiplies [F, z B] and [u, w] from the right by
 *
 *     [I, -Pf^-1 Db; -Pb^-1 Df, I] diag(I, z).
 *
 * Any h steps act as M diag(I, z), for a 2 p x 2 p polynomial M of h terms, and depend on only h
 * blocks of each sequence. A polynomial or sequence of matrices is kept with a column for each
 * entry. */
#include "core/threads.h"
#include "core/view.h"
#include "kinds/block/recursion.h"

enum { LEAF = 64, MOST_LEVELS = 56 };

typedef struct level {
  smt_transform *transform;
  smt_workspaces *workspaces;
  smt_array first, other; /* the spectra of the first half's matrix, and of what that multiplies */
} level;

typedef struct halving {
  smt_block_recursion *r;
  smt_int p, done, steps;
  smt_array sequences, matrix, leaf, errors;
  level levels[MOST_LEVELS];
} halving;

static void destroy_halving(void *object) {
  for (level *each = ((halving *)object)->levels; each->transform; each++) {
    smt_release(each->transform), smt_release(each->workspaces);
    smt_release(each->first.data), smt_release(each->other.data);
  }
}

/* Between the `height` columns of x from `first` on, and rows of as many that are 2 p apart. */
static void interleave(smt_array x, smt_int first, smt_int height, smt_int count, smt_array rows,
                       smt_int p, bool back) {
  for (smt_int i = 0; i < height; i++)
    for (smt_int k = 0, own = (first + i) * x.rows; k < count; k++)
      back ? smt_put(x, own + k, smt_get(rows, k * p + i))
           : smt_put(rows, k * p + i, smt_get(x, own + k));
}

/* The sequences shrink as the polynomials grow, so they share two tall arrays: u over the left half
 * of M, and w over its right half. Each shifts by moving its start. */
static smt_status plain_steps(halving *self, smt_int steps) {
  smt_int p = self->p, room = LEAF * p;
  smt_array left = smt_columns(self->leaf, 0, p), right = smt_columns(self->leaf, p, p),
            spare = smt_columns(self->leaf, 2 * p, p), gains = self->r->gains;
  smt_int u = 0, w = 0, a = room, b = 3 * room; /* where the sequences and the halves start */
  smt_zero(smt_columns(self->leaf, 0, 2 * p));
  for (smt_int j = 0; j < 2 * p; j++) {
    interleave(self->sequences, j * p, p, steps, smt_column(self->leaf, j), p, false);
    smt_put(smt_column(self->leaf, j), (j < p ? a : b) + j, 1);
  }
  for (smt_int k = 0; k < steps; k++, u += p) {
    smt_view_copy(smt_row_range(left, u, p), smt_whole(smt_side_of(self->errors, 0)));
    smt_view_copy(smt_turn_view(SMT_ADJOINT, smt_row_range(left, u, p)),
                  smt_whole(smt_side_of(self->errors, 1)));
    SMT_TRY(smt_take_block_step(self->r, self->errors));
    if (k > 0) b -= 2 * p;
    smt_int parts[][3] = {{u, w, (steps - k) * p}, {a, b, (k + 1) * 2 * p}};
    for (int part = 0; part < 2; part++) {
      smt_view x = smt_row_range(left, parts[part][0], parts[part][2]),
               y = smt_row_range(right, parts[part][1], parts[part][2]),
               old = smt_row_range(spare, 0, parts[part][2]);
      smt_view_copy(x, old);
      smt_view_product(-1, y, smt_whole(smt_side_of(gains, 0)), 1, x);
      smt_view_product(-1, old, smt_whole(smt_side_of(gains, 1)), 1, y);
    }
  }
  for (smt_int j = 0; j < 2 * p; j++)
    interleave(self->matrix, j * 2 * p, 2 * p, steps,
               smt_slice(smt_column(self->leaf, j), j < p ? a : b, 0), 2 * p, true);
  self->done += steps;
  return smt_report(self->r->context, "superfast", (double)self->done / (double)self->steps,
                    20 * (double)(steps * steps * p * p * p));
}

/* A transform for each column of x, of its first `count` entries. */
typedef struct job {
  const level *here;
  smt_int p, count;
  smt_array x, spectra;
  smt_int first; /* the place of the entries in the transform, from column `shifted` on */
  smt_int shifted;
} job;

static smt_window window_of(const job *work, smt_int index) {
  return (smt_window){smt_slice(smt_column(work->x, index), 0, work->count),
                      index >= work->shifted ? work->first : 0};
}

static void transform_one(const void *argument, smt_int index, int thread) {
  const job *work = argument;
  smt_forward(work->here->workspaces->each + thread, window_of(work, index),
              smt_column(work->spectra, index));
}

/* An entry of [u, w] times the first half's matrix, or of that matrix times the second half's. */
static void multiply_one(const void *argument, smt_int index, int thread) {
  const job *work = argument;
  const level *here = work->here;
  const smt_workspace *workspace = here->workspaces->each + thread;
  smt_int inner = 2 * work->p, height = work->x.cols / inner, row = index % height,
          col = index / height;
  smt_array left = height == inner ? here->first : here->other,
            right = height == inner ? here->other : here->first;
  smt_zero(workspace->spectrum);
  for (smt_int k = 0; k < inner; k++)
    smt_add_spectral_product(here->transform, false, smt_column(left, row + k * height),
                             smt_column(right, k + col * inner), workspace->spectrum);
  smt_window out = window_of(work, index);
  smt_backward(workspace, workspace->spectrum, out);
  smt_scale(1 / here->transform->gain, out.values);
}

static smt_status run(const halving *self, smt_task task, job work) {
  smt_run_tasks(work.here->workspaces->count, work.x.cols, task, &work);
  return smt_report_same(self->r->context, "superfast",
                         (double)work.x.cols * smt_transform_work(work.here->transform->length));
}

/* Leaves the steps' M in `matrix`, and destroys the sequences. */
static smt_status take_steps(halving *self, const level *here, smt_int steps) {
  if (!here->transform) return plain_steps(self, steps);
  smt_int p = self->p, first = here->transform->length / 2, rest = steps - first;
  if (rest <= 0) return take_steps(self, here + 1, steps);
  SMT_TRY(run(self, transform_one, (job){here, p, steps, self->sequences, here->other}));
  SMT_TRY(take_steps(self, here + 1, first));
  SMT_TRY(run(self, transform_one, (job){here, p, first, self->matrix, here->first, 1, 2 * p * p}));
  SMT_TRY(run(self, multiply_one, (job){here, p, rest, self->sequences, .first = first}));
  SMT_TRY(take_steps(self, here + 1, rest));
  SMT_TRY(run(self, transform_one, (job){here, p, rest, self->matrix, here->other}));
  return run(self, multiply_one, (job){here, p, steps, self->matrix});
}

/* The second half takes what is left over. */
static smt_int halving_length(smt_int least) {
  smt_int length = LEAF;
  while (length < least) length *= 2;
  return length;
}

smt_status smt_halving_block_steps(smt_block_recursion *r, const smt_matrix *t) {
  smt_context *context = r->context;
  smt_array stack = smt_block_diagonals_of(t).stack;
  smt_int p = t->grid.rows, steps = t->rows / p - 1;
  SMT_ARRAY(sequences, context, t->type, steps, 2 * p * p);
  SMT_ARRAY(matrix, context, t->type, steps, 4 * p * p);
  SMT_ARRAY(leaf, context, t->type, (3 * LEAF + 2) * p, 3 * p);
  SMT_ARRAY(errors, context, t->type, p, 2 * p);
  SMT_OBJECT(halving, self, context, destroy_halving);
  *self = (halving){r, p, 0, steps, sequences, matrix, leaf, errors};
  for (smt_int j = 0; j < 2 * p; j++)
    interleave(sequences, j * p, p, steps,
               smt_slice(smt_column(stack, j % p), (steps + (j < p)) * p, 0), p, true);
  level *each = self->levels;
  for (smt_int length = halving_length(steps); length > LEAF; length /= 2, each++) {
    SMT_TRY(smt_skew_transform(context, t->type, length, &each->transform));
    SMT_TRY(smt_workspaces_new(context, each->transform, 2 * p * p, &each->workspaces));
    SMT_TRY(smt_spectra_new(context, each->transform, 4 * p * p, &each->first));
    SMT_TRY(smt_spectra_new(context, each->transform, 4 * p * p, &each->other));
  }
  SMT_TRY(take_steps(self, self->levels, steps));
  smt_zero(r->generators); /* [F, B] = [I, z I] M */
  for (smt_int j = 0; j < 2 * p; j++)
    for (smt_int i = 0; i < 2 * p; i++)
      for (smt_int k = 0; k < steps; k++)
        smt_add_at(smt_column(r->generators, j), k * p + i,
                   smt_get(smt_column(matrix, i + j * 2 * p), k));
  return SMT_OK;
}

/* In the multiply-adds of the BLAS that take as long. */
double smt_block_superfast_work(const smt_problem *problem) {
  smt_grid blocking = smt_blocking(problem->a);
  double p = (double)blocking.rows, n = (double)blocking.cols, levels = fmax(0, log2(n / LEAF));
  return (smt_is_complex(problem->a->type) ? 3 : 1) * n * p * p *
         (levels * (60 * p + 400) + 4 * LEAF * p);
}

bool smt_has_hermitian_blocks(const smt_problem *p) {
  return p->system->hermitian && smt_has_square_blocking(p);
}

bool smt_block_superfast_wins(const smt_problem *p) {
  return smt_has_hermitian_blocks(p) && smt_block_superfast_work(p) < smt_block_levinson_work(p) &&
         smt_block_levinson_fits(p, 4);
}

static bool is_worthwhile(const smt_problem *p) {
  return smt_block_superfast_wins(p) && smt_block_superfast_work(p) <= SMT_LONGEST_RECURSION;
}

const smt_route smt_block_superfast_route = SMT_BLOCK_SUPERFAST_ROUTE(is_worthwhile);
