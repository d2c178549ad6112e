/* Block circulant preconditioners, for a block Toeplitz matrix and for its normal equations. */
#include "kinds/block/block.h"
#include "solve/solver_matrix.h"

/* Up to these multiply-adds the normal matrix's stand-in is inverted exactly. A circulant leaks
 * between frequencies, and so takes many more steps for coloured data. */
static const double quick_recursion = 2e9;

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  return (void)a, smt_block_convolve(product, adjoint, x, y);
}

static smt_status invert_circulant(smt_matrix *t, smt_matrix **result) {
  static const smt_kind kind = {.name = "convolution", .apply = apply};
  smt_block_diagonals diagonals = smt_block_diagonals_of(t);
  SMT_LOCAL smt_block_convolver *inverse = NULL;
  SMT_TRY(smt_block_circulant_inverse(t->context, &diagonals, &inverse));
  SMT_TRY(smt_matrix_header(t->context, smt_one_level(&kind, t->type, t->rows, t->rows), result));
  return (*result)->product = smt_retain(inverse), SMT_OK;
}

smt_status smt_block_preconditioner(smt_matrix *a, smt_matrix **result) {
  return a->rows == a->cols && a->grid.rows == a->grid.cols ? invert_circulant(a, result)
                                                            : SMT_NOT_APPLICABLE;
}

/* With the rows added that let every diagonal run through all columns, K^H K is block Toeplitz and
 * semidefinite: the correlation of the stack of blocks with itself. */
static smt_status correlate(smt_matrix *k, double shift, smt_matrix **result) {
  smt_context *context = k->context;
  smt_block_diagonals t = smt_block_diagonals_of(k);
  t.blocks.rows = t.stack.rows / t.height, t.lowest = 0;
  SMT_LOCAL smt_block_convolver *convolver = NULL;
  SMT_MATRIX(column);
  SMT_TRY(smt_block_convolver_new(context, &t, &convolver));
  SMT_TRY(smt_dense_new(context, k->type, k->cols, t.stack.cols, &column));
  smt_array lags = smt_entries(column);
  SMT_TRY(smt_block_convolve(convolver, true, t.stack, lags));
  for (smt_int j = 0; j < lags.cols; j++) {
    for (smt_int i = 0; i < j; i++)
      smt_put(lags, i + j * lags.rows, conj(smt_get(lags, j + i * lags.rows)));
    smt_put(lags, j + j * lags.rows,
            creal(smt_get(lags, j + j * lags.rows)) * (1 + 64 * DBL_EPSILON) + shift);
  }
  return smt_block_toeplitz(column, NULL, result);
}

smt_status smt_block_normal_preconditioner(smt_matrix *a, double least, smt_matrix **result) {
  SMT_MATRIX(k);
  SMT_MATRIX(normal);
  SMT_TRY(smt_is_wide(a) ? smt_transpose(a, true, &k) : smt_give(a, &k));
  SMT_TRY(correlate(k, least * least, &normal));
  SMT_PROBLEM(problem, normal);
  SMT_LOCAL smt_factor *factor = NULL;
  bool halves = smt_block_superfast_wins(&problem);
  double work = (halves ? smt_block_superfast_work : smt_block_levinson_work)(&problem);
  smt_status status =
      k->rows < 4 * k->cols || work > quick_recursion
          ? SMT_NOT_APPLICABLE
          : (halves ? smt_block_superfast_factor : smt_block_levinson_factor)(&problem, &factor);
  if (status == SMT_OK && factor->roughly_right && problem.system->definiteness == SMT_DEFINITE)
    return smt_matrix_of_factor(normal, factor, result);
  if (status == SMT_OK || smt_passes_turn(status)) status = invert_circulant(normal, result);
  return smt_passes_turn(status) ? SMT_NOT_APPLICABLE : status;
}
