/* Shifts for eigs and svds. A Hermitian Toeplitz matrix stays one. Any other K goes into the four
 * Toeplitz blocks of
 *
 *     [p I, -K; -K^H, p I] [x; y] = [0; b],   which gives (p^2 I - K^H K) y = p b.
 *
 * A Hermitian Hankel matrix A is such a K with its columns reversed. Then [b; b reversed] on the
 * right gives x = (p I - A)^-1 b, and y is x reversed. */
#include "kinds/toeplitz/analysis/analysis.h"
#include "kinds/toeplitz/hierarchical/tree.h"

/* A tree takes about forty cycles. */
enum { TREE_PATIENCE = 30 };

typedef struct augmented {
  const smt_matrix *k;
  double p, sign;
} augmented;

static smt_complex entry(const void *matrix, smt_int row, smt_int col) {
  const augmented *self = matrix;
  const smt_matrix *k = self->k;
  if ((row < k->rows) == (col < k->rows)) return row == col ? self->p : 0;
  if (row > col) return conj(entry(matrix, col, row));
  col -= k->rows;
  return -self->sign * smt_at(k, row, k->kind->mirror ? k->cols - 1 - col : col);
}

static smt_cauchy_blocks blocks_of(const augmented *self) {
  smt_runs runs = {{1, 1}, {self->k->rows, self->k->cols}};
  return (smt_cauchy_blocks){self->k->rows + self->k->cols, runs, runs, entry, self,
                             !smt_is_complex(self->k->type)};
}

static smt_status make_tree(const smt_search *s, smt_shift *self) {
  augmented matrix = {s->a, self->p, smt_eigenvalue_sign(s)};
  smt_cauchy_blocks blocks = blocks_of(&matrix);
  smt_tree *tree = NULL;
  SMT_TRY(smt_tree_new(s->context, &blocks, SMT_TIGHT_TREE(true), &tree));
  return self->state = tree, SMT_OK;
}

static smt_status solve_by_tree(const smt_search *s, smt_method method, smt_array x, smt_array y) {
  smt_int m = s->a->rows, n = s->a->cols;
  SMT_ARRAY(stacked, s->context, x.type, m + n, 1);
  smt_array top = smt_slice(stacked, 0, m), bottom = smt_slice(stacked, m, n),
            side = m < n ? top : bottom;
  smt_zero(stacked);
  smt_transfer(x, side);
  if (!s->ranking.singular) smt_transfer(x, top), smt_reverse(bottom);
  SMT_TRY(smt_tree_solve(s->shift->state, stacked, stacked));
  if (!smt_is_finite(stacked))
    return SMT_FAIL(s->context, SMT_SINGULAR, "the shifted matrix is singular");
  if (!s->ranking.singular) smt_reverse(bottom), smt_combine(0.5, top, 0.5, bottom);
  smt_combine(s->ranking.singular ? 1 / s->shift->p : 1, side, 0, y);
  return (void)method, SMT_OK;
}

const smt_shifter *smt_toeplitz_shifter(const smt_search *s) {
  static const smt_shifter by_tree = {TREE_PATIENCE, make_tree, .apply = solve_by_tree},
                           by_solves = {SMT_SOLVER_PATIENCE, smt_shift_factors, smt_solve_shifted,
                                        SMT_BY_SUPERFAST, false};
  smt_matrix *a = s->a;
  bool hermitian = !s->ranking.singular;
  if (!hermitian && smt_is_hermitian(a, &hermitian) != SMT_OK) return NULL;
  if (hermitian && smt_is_toeplitz(a)) return &by_solves;
  smt_cauchy_blocks blocks = blocks_of(&(augmented){a, 0, 0});
  return smt_memory_allows(s->context, 1.5 * smt_tree_bytes(&blocks, SMT_TIGHT_TREE(true)))
             ? &by_tree
             : NULL;
}

/* A Toeplitz matrix is a corner of a circulant, whose eigenvalues therefore bound its own. */
smt_status smt_symbol_bound(const smt_search *s, double *bound) {
  const smt_matrix *a = s->a;
  smt_int length = smt_smooth_length(a->rows + a->cols);
  SMT_ARRAY(symbol, s->context, SMT_COMPLEX, length, 1);
  SMT_TRY(smt_sample_symbol(a, symbol));
  *bound = -INFINITY;
  for (smt_int k = 0; k < length; k++) {
    smt_complex value = smt_get(symbol, k);
    *bound = fmax(*bound, s->ranking.singular ? smt_abs2(value)
                          : a->kind->mirror   ? smt_abs(value)
                                              : smt_search_sign(s) * creal(value));
  }
  return SMT_OK;
}
