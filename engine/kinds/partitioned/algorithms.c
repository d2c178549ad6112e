/* What happens to a partitioned matrix. A block triangular one is solved block by block. Toeplitz
 * blocks of one size make a block Toeplitz matrix once the channels are interleaved. Any other
 * iterates. */
#include "kinds/block/block.h"
#include "kinds/circulant/preconditioner.h"
#include "kinds/lazy/forms.h"
#include "kinds/partitioned/partitioned.h"
#include "solve/solver_matrix.h"

/* ---- Block triangles ---- */

static bool is_triangle(const smt_partition *self, bool upper) {
  for (int i = 0; i < self->rows; i++)
    for (int j = 0; j < i; j++)
      if (upper ? smt_block_at(self, i, j) : smt_block_at(self, j, i)) return false;
  return true;
}

static bool is_triangular(const smt_problem *p) {
  const smt_partition *self = p->a->state;
  return smt_has_known_parts(p) && smt_has_square_diagonal(self) &&
         (is_triangle(self, true) || is_triangle(self, false));
}

static smt_status substitute(const smt_factor *factor, const smt_problem *problem, smt_array b,
                             smt_array x) {
  const smt_partition *self = problem->a->state;
  bool upper = is_triangle(self, true);
  SMT_ARRAY(work, problem->context, b.type, b.rows, 2);
  for (smt_int column = 0; column < b.cols; column++) {
    smt_transfer(smt_column(b, column), work);
    for (int step = 0; step < self->rows; step++) {
      int j = upper ? self->rows - 1 - step : step;
      smt_array found = smt_part_of(smt_column(x, column), self->tops, j);
      SMT_TRY(smt_solve_part(smt_block_at(self, j, j), smt_part_of(work, self->tops, j), found));
      for (int i = 0; i < self->rows; i++) {
        smt_array term = smt_part_of(smt_column(work, 1), self->tops, i);
        if (i == j || !smt_block_at(self, i, j)) continue;
        SMT_TRY(smt_apply(smt_block_at(self, i, j), false, found, term));
        smt_axpy(-1, term, smt_part_of(work, self->tops, i));
      }
    }
  }
  return (void)factor, SMT_OK;
}

static smt_status triangle_factor(const smt_problem *problem, smt_factor **result) {
  SMT_OBJECT(smt_factor, factor, problem->context, NULL);
  *factor = (smt_factor){.solve = substitute, .roughly_right = true};
  return smt_give_factor(factor, result);
}

/* ---- Interleaved channels ---- */

static bool has_channels(const smt_partition *self) {
  for (int k = 0; k < self->rows * self->cols; k++) {
    const smt_matrix *a = self->blocks[k];
    if (a && (smt_result_kind(SMT_RANGES, a) != &smt_toeplitz_kind || smt_is_empty(a) ||
              a->rows != self->tops[1] || a->cols != self->lefts[1]))
      return false;
  }
  return true;
}

static smt_status interleave(const smt_matrix *a, smt_matrix **result) {
  const smt_partition *self = a->state;
  smt_int m = self->tops[1], n = self->lefts[1];
  SMT_TRY(smt_matrix_new(
      a->context,
      (smt_shape){&smt_block_toeplitz_kind, a->type, a->rows, a->cols, {self->rows, self->cols}},
      result));
  for (smt_int j = 0, next = 0; j < self->cols; j++)
    for (smt_int k = 1 - n; k < m; k++)
      for (int i = 0; i < self->rows; i++) {
        const smt_matrix *part = smt_block_at(self, i, (int)j);
        smt_put((*result)->values, next++, part ? smt_at(part, smt_max(0, k), smt_max(0, -k)) : 0);
      }
  return SMT_OK;
}

/* Transposes each column as an array of so many rows. */
static void reorder(smt_int rows, smt_array x, smt_array y) {
  for (smt_int j = 0; j < x.cols; j++)
    smt_transpose_array(smt_shaped(smt_column(x, j), rows, x.rows / rows), smt_column(y, j));
}

/* The state acts on interleaved columns, and the grid has the length and the number of channels. */
static smt_status apply_interleaved(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                                    smt_array y) {
  SMT_ARRAY(work, a->context, x.type, x.rows, x.cols);
  reorder(a->grid.rows, x, y);
  SMT_TRY(smt_apply(a->state, adjoint, y, work));
  return reorder(a->grid.cols, work, y), (void)product, SMT_OK;
}

static smt_status by_channels(smt_matrix *inverse, smt_type type, int channels,
                              smt_matrix **result) {
  static const smt_kind kind = {.name = "solver", .apply = apply_interleaved};
  smt_int n = inverse->rows;
  SMT_TRY(smt_matrix_header(inverse->context,
                            (smt_shape){&kind, type, n, n, {n / channels, channels}}, result));
  return (*result)->state = smt_retain(inverse), SMT_OK;
}

typedef struct channels {
  smt_factor factor;
  smt_matrix *form;
} channels;
SMT_DESTRUCTOR(destroy_channels, channels, self->form);

static smt_status solve_channels(const smt_factor *factor, const smt_problem *problem, smt_array b,
                                 smt_array x) {
  const smt_partition *self = problem->a->state;
  SMT_ARRAY(work, problem->context, b.type, b.rows, b.cols);
  reorder(self->tops[1], b, x);
  SMT_TRY(smt_solve_part(((const channels *)factor)->form, x, work));
  return reorder(self->cols, work, x), SMT_OK;
}

static smt_status channels_factor(const smt_problem *problem, smt_factor **result) {
  SMT_OBJECT(channels, self, problem->context, destroy_channels);
  SMT_ARRAY(work, problem->context, problem->a->type, problem->a->rows, 2);
  SMT_TRY(interleave(problem->a, &self->form));
  smt_solve_info_ex info;
  smt_fill_probe(work);
  SMT_TRY(smt_solve_quietly(self->form, (smt_request){0}, smt_column(work, 0), smt_column(work, 1),
                            &info));
  self->factor = (smt_factor){.solve = solve_channels, .rcond = fmax(DBL_MIN, info.rcond)};
  return smt_give_factor(&self->factor, result);
}

static bool interleaves(const smt_problem *p) { return has_channels(p->a->state); }
static bool is_symmetric_layout(const smt_problem *p) {
  const smt_partition *self = p->a->state;
  return self->rows == self->cols && has_channels(self);
}

static smt_status determinant(const smt_problem *problem, smt_determinant_estimate *result) {
  const smt_partition *self = problem->a->state;
  if (!is_triangular(problem) && !is_symmetric_layout(problem)) return SMT_NOT_APPLICABLE;
  SMT_MATRIX(form);
  *result = (smt_determinant_estimate){{1, 0}, 0, true};
  if (!is_triangular(problem)) SMT_TRY(interleave(problem->a, &form));
  for (int k = 0; k < (form ? 1 : self->rows); k++)
    SMT_TRY(smt_include_determinant(form ? form : smt_block_at(self, k, k), 1, result));
  return SMT_OK;
}

static smt_status require_definite(const smt_problem *problem) {
  const smt_partition *self = problem->a->state;
  if (!is_triangular(problem) && !is_symmetric_layout(problem)) return SMT_NOT_APPLICABLE;
  SMT_MATRIX(form);
  if (!is_triangular(problem)) SMT_TRY(interleave(problem->a, &form));
  for (int k = 0; k < (form ? 1 : self->rows); k++)
    SMT_TRY(smt_require_definite(form ? form : smt_block_at(self, k, k)));
  return SMT_OK;
}

static smt_status shifts_quickly(smt_matrix *a) {
  return smt_has_square_diagonal(a->state) && has_channels(a->state) ? SMT_OK : SMT_NOT_APPLICABLE;
}

/* ---- Preconditioners ---- */

/* Block Jacobi's, with the identity where a block has none. */
static smt_status preconditioner(smt_matrix *a, smt_matrix **result) {
  const smt_partition *self = a->state;
  if (!smt_has_square_diagonal(self)) return SMT_NOT_APPLICABLE;
  SMT_SCRATCH(smt_matrix *, blocks, a->context, (smt_int)self->rows * self->rows);
  memset((void *)blocks, 0, (size_t)(self->rows * self->rows) * sizeof(void *));
  smt_status status = SMT_OK;
  for (int k = 0; status == SMT_OK && k < self->rows; k++) {
    smt_matrix *part = smt_block_at(self, k, k), **inverse = blocks + k * (smt_int)(self->rows + 1);
    if (part->rows > 0) status = smt_lazy_preconditioner(part, inverse);
    if (status == SMT_OK && !*inverse)
      status = smt_scaled_identity(a->context, part->rows, 1 / fmax(DBL_MIN, smt_entry_size(a)),
                                   inverse);
  }
  if (status == SMT_OK) status = smt_blocks(a->context, self->rows, self->rows, blocks, result);
  for (int k = 0; k < self->rows * self->rows; k++) smt_release(blocks[k]);
  return status;
}

/* For square blocks one over another, as in Tikhonov's form: the sum of C^H C over matrices with an
 * eigenbasis that are near them, as far as those share it. */
static smt_status stacked_normal_inverse(smt_matrix *a, double least, smt_matrix **result) {
  const smt_partition *self = a->state;
  SMT_MATRIX(model);
  SMT_ARRAY(sums, a->context, SMT_COMPLEX, a->cols, 1);
  double shift = least * least;
  smt_zero(sums);
  for (int k = 0; k < self->rows; k++) {
    smt_matrix *part = self->blocks[k];
    SMT_MATRIX(near);
    SMT_MATRIX(values);
    smt_status status =
        part->rows != part->cols || smt_is_multiple_of_identity(part) || smt_is_diagonal(part)
            ? SMT_NOT_APPLICABLE
        : smt_eigenbasis_of(part) ? smt_give(part, &near)
                                  : SMT_OWN(part, approximation, part, &near);
    if (status != SMT_NOT_APPLICABLE) SMT_TRY(status);
    if (near && !model) model = smt_retain(near);
    if (!near || smt_eigenbasis_of(near) != smt_eigenbasis_of(model) ||
        !smt_same_grid(&near->grid, &model->grid)) {
      shift += pow(smt_entry_size(part), 2);
      continue;
    }
    SMT_TRY(smt_eigenbasis_of(near)->values(near, &values));
    for (smt_int i = 0; i < sums.rows; i++)
      smt_add_at(sums, i, smt_abs2(smt_get(values->values, i)));
  }
  if (!model) return SMT_NOT_APPLICABLE;
  for (smt_int i = 0; i < sums.rows; i++) smt_put(sums, i, 1 / (creal(smt_get(sums, i)) + shift));
  return smt_eigenbasis_of(model)->compose(model, a->type, sums, result);
}

static smt_status normal_preconditioner(smt_matrix *a, double least, smt_matrix **result) {
  const smt_partition *self = a->state;
  if (!has_channels(self))
    return self->cols == 1 && !smt_is_wide(a) ? stacked_normal_inverse(a, least, result)
                                              : SMT_NOT_APPLICABLE;
  SMT_MATRIX(form);
  SMT_MATRIX(inverse);
  SMT_TRY(interleave(a, &form));
  SMT_TRY(smt_block_normal_preconditioner(form, least, &inverse));
  return by_channels(inverse, a->type, smt_is_wide(a) ? self->rows : self->cols, result);
}

static const smt_route triangle = {SMT_BY_TRIANGULAR, triangle_factor, .applies = is_triangular},
                       interleaved = {SMT_BY_SUBMATRIX, channels_factor, .applies = interleaves};
static const smt_route *const square[] = {&triangle, &interleaved, &smt_iteration_route,
                                          &smt_equilibrated_route, NULL};

const smt_algorithms smt_partitioned_algorithms = {
    .square = square,
    .shifts_quickly = shifts_quickly,
    .preconditioner = preconditioner,
    .normal_preconditioner = normal_preconditioner,
    .determinant = determinant,
    .require_definite = require_definite,
};
