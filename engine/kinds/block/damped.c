/* With as many block rows as block columns, the augmented matrix [d I, K; K^H, -d I] is itself
 * block Toeplitz once its two halves are interleaved. Each of its leading minors has the same form,
 * and so no singular value below d. */
#include "core/view.h"
#include "kinds/block/block.h"
#include "solve/solve.h"

typedef struct interleaved {
  smt_corrector corrector;
  smt_matrix *matrix;
  smt_grid block; /* of K */
} interleaved;
SMT_DESTRUCTOR(destroy_interleaved, interleaved, self->matrix);

static smt_status solve(const smt_corrector *corrector, const smt_problem *problem, smt_pair in,
                        smt_pair out) {
  const interleaved *self = (const interleaved *)corrector;
  smt_int p = self->block.rows, q = self->block.cols, n = in.top.rows / p;
  SMT_ARRAY(b, problem->context, in.top.type, p + q, n);
  SMT_ARRAY(x, problem->context, b.type, p + q, n);
  SMT_ARRAY(half, problem->context, b.type, in.top.rows, 1);
  for (smt_int j = 0; j < in.top.cols; j++) {
    smt_to_blocks(problem->a, smt_column(in.top, j), half);
    smt_view_copy(smt_whole(smt_shaped(half, p, n)), smt_row_range(b, 0, p));
    smt_to_blocks(problem->a, smt_column(in.bottom, j), half);
    smt_scale(1 / problem->damp, smt_slice(half, 0, q * n));
    smt_view_copy(smt_whole(smt_shaped(half, q, n)), smt_row_range(b, p, q));
    SMT_TRY(smt_solve_quietly(self->matrix, (smt_request){.method = SMT_BY_LEVINSON},
                              smt_slice(b, 0, (p + q) * n), smt_slice(x, 0, (p + q) * n),
                              &(smt_solve_info_ex){0}));
    smt_view_copy(smt_row_range(x, p, q), smt_whole(smt_shaped(half, q, n)));
    smt_from_blocks(problem->a, smt_slice(half, 0, q * n), smt_column(out.bottom, j));
    smt_view_copy(smt_row_range(x, 0, p), smt_whole(smt_shaped(half, p, n)));
    smt_scale(problem->damp, half);
    smt_from_blocks(problem->a, half, smt_column(out.top, j));
  }
  return SMT_OK;
}

static smt_status interleave(const smt_problem *problem, smt_factor **result) {
  SMT_MATRIX(form);
  SMT_MATRIX(k);
  SMT_TRY(smt_block_form(problem->a, &form));
  SMT_TRY(smt_is_wide(form) ? smt_transpose(form, true, &k) : smt_give(form, &k));
  SMT_OBJECT(interleaved, self, problem->context, destroy_interleaved);
  *self = (interleaved){.corrector.solve = solve, .block = k->grid};
  smt_int p = k->grid.rows, q = k->grid.cols, order = k->rows + k->cols,
          count = 2 * k->rows / p - 1;
  SMT_TRY(smt_matrix_new(k->context, (smt_shape){k->kind, k->type, order, order, {p + q, p + q}},
                         &self->matrix));
  smt_array from = smt_block_diagonals_of(k).stack, to = smt_block_diagonals_of(self->matrix).stack;
  smt_zero(to);
  for (smt_int d = 0; d < count; d++) {
    smt_view_copy(smt_row_range(from, d * p, p),
                  smt_row_range(smt_columns(to, p, q), d * (p + q), p));
    smt_view_copy(smt_turn_view(SMT_ADJOINT, smt_row_range(from, (count - 1 - d) * p, p)),
                  smt_row_range(smt_columns(to, 0, p), d * (p + q) + p, q));
  }
  for (smt_int i = 0; i < p + q; i++)
    smt_put(to, k->kind->slot(self->matrix, i, i), i < p ? problem->damp : -problem->damp);
  return smt_give_factor(&self->corrector.factor, result);
}

static bool applies(const smt_problem *p) { return p->damp > 0 && smt_has_square_blocking(p); }
/* The blocks have twice the order, which takes eight times the work and four times the memory. */
static bool is_in_reach(const smt_problem *p) {
  return 8 * smt_block_levinson_work(p) <= SMT_LONGEST_RECURSION && smt_block_levinson_fits(p, 4);
}

const smt_route smt_damped_blocks_route = {SMT_BY_LEVINSON, interleave, applies,
                                           .is_worthwhile = is_in_reach};
