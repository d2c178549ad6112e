/* (pole I - M)^-1, by the fastest solver that the kind has.
 *
 * With p^2 the pole, a Hermitian A has (p^2 I - A^2)^-1 = (p I - A)^-1 (p I + A)^-1. Any other
 * Toeplitz matrix K goes into the four Toeplitz blocks of
 *
 *     [p I, -K; -K^H, p I] [x; y] = [0; b],   which gives (p^2 I - K^H K) y = p b.
 *
 * A Hermitian Hankel matrix is such a K with its columns reversed. Then [b; b reversed] on the
 * right gives x = (p I - A)^-1 b, and y is x reversed. */
#include "analysis/partial/search.h"
#include "kinds/toeplitz/hierarchical/tree.h"
#include "krylov/krylov.h"
#include "solve/solve.h"
#include "solve/square/square.h"

/* A definite factorization takes less than one cycle, and a tree about forty. */
enum { PATIENCE = 2, TREE_PATIENCE = 30 };

typedef enum route { NONE, BY_SOLVES, BY_TREE, BY_MINRES } route;

struct smt_shift {
  route route;
  int count;
  smt_matrix *factors[2]; /* p I -+ A; for the inverse of T, p T -+ I */
  smt_tree *tree;
  double p;
};

static void destroy_shift(void *object) {
  smt_shift *self = object;
  smt_release(self->factors[0]);
  smt_release(self->factors[1]);
  smt_release(self->tree);
}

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

static smt_blocks blocks_of(const augmented *self) {
  smt_runs runs = {{1, 1}, {self->k->rows, self->k->cols}};
  return (smt_blocks){self->k->rows + self->k->cols, runs, runs, entry, self,
                      !smt_is_complex(self->k->type)};
}

static route choose_route(const smt_search *s) {
  smt_matrix *a = s->a, *inner = a->kind->invert ? a->state : a;
  bool hermitian = !s->ranking.singular;
  if (!hermitian && smt_is_toeplitz(inner) && smt_is_hermitian(inner, &hermitian) != SMT_OK)
    return NONE;
  if (smt_is_toeplitz(inner) && hermitian) return BY_SOLVES;
  if (hermitian && (a->kind == &smt_kronecker_kind || a->kind->blocked)) return BY_SOLVES;
  if (smt_is_toeplitz(a) || a->kind->mirror) {
    smt_blocks blocks = blocks_of(&(augmented){a, 0, 0});
    if (smt_memory_allows(s->context, 1.5 * smt_tree_bytes(&blocks, SMT_TIGHT_TREE(true))))
      return BY_TREE;
  }
  if (!smt_is_interior(s)) return NONE;
  return !a->kind->slot || a->kind->mirror ? BY_MINRES : BY_SOLVES;
}

smt_int smt_shift_patience(const smt_search *s) {
  route chosen = choose_route(s);
  return chosen == BY_SOLVES ? PATIENCE : chosen == BY_TREE ? TREE_PATIENCE : 0;
}

/* A Toeplitz matrix is a corner of a circulant, whose eigenvalues therefore bound its own. */
smt_status smt_spectrum_bound(const smt_search *s, double *bound) {
  const smt_matrix *a = s->a;
  *bound = INFINITY;
  if (!smt_is_toeplitz(a) && !a->kind->mirror) return SMT_OK;
  smt_int length = smt_smooth_length(a->rows + a->cols);
  SMT_ARRAY(column, s->context, a->type, length, 1);
  SMT_ARRAY(symbol, s->context, SMT_COMPLEX, length, 1);
  smt_zero(column);
  for (smt_int k = 0; k < a->values.rows; k++)
    smt_put(column, smt_wrap(smt_stored_slot(a, k) - (a->cols - 1), length), smt_get(a->values, k));
  SMT_TRY(smt_dft(s->context, (smt_grid){length, 1}, column, symbol));
  *bound = -INFINITY;
  for (smt_int k = 0; k < length; k++) {
    smt_complex value = smt_get(symbol, k);
    *bound = fmax(*bound, s->ranking.singular ? smt_abs2(value)
                          : a->kind->mirror   ? smt_abs(value)
                                              : smt_search_sign(s) * creal(value));
  }
  return SMT_OK;
}

static smt_status solve_factors(const smt_search *s, smt_method method, smt_array x, smt_array y) {
  const smt_shift *self = s->shift;
  SMT_ARRAY(work, s->context, x.type, x.rows, 2);
  for (int k = 0; k < self->count; k++) {
    smt_array out = k + 1 == self->count ? y : smt_column(work, 0),
              solved = s->a->kind->invert ? smt_column(work, 1) : out;
    SMT_TRY(smt_solve_quietly(self->factors[k], (smt_request){.method = method}, x, solved,
                              &(smt_solve_info_ex){0}));
    if (s->a->kind->invert) SMT_TRY(smt_apply(s->a->state, false, solved, out));
    smt_scale_exponent(s->exponent, out);
    x = out;
  }
  return SMT_OK;
}

static smt_status solve_by_tree(const smt_search *s, smt_array x, smt_array y) {
  smt_int m = s->a->rows, n = s->a->cols;
  SMT_ARRAY(stacked, s->context, x.type, m + n, 1);
  smt_array top = smt_slice(stacked, 0, m), bottom = smt_slice(stacked, m, n),
            side = m < n ? top : bottom;
  smt_zero(stacked);
  smt_transfer(x, side);
  if (!s->ranking.singular) smt_transfer(x, top), smt_reverse(bottom);
  SMT_TRY(smt_tree_solve(s->shift->tree, stacked, stacked));
  if (!smt_is_finite(stacked))
    return SMT_FAIL(s->context, SMT_SINGULAR, "the shifted matrix is singular");
  if (!s->ranking.singular) smt_reverse(bottom), smt_combine(0.5, top, 0.5, bottom);
  smt_combine(s->ranking.singular ? 1 / s->shift->p : 1, side, 0, y);
  return SMT_OK;
}

static smt_status apply_shifted(void *search, bool adjoint, smt_array x, smt_array y) {
  const smt_search *s = search;
  SMT_TRY(smt_apply(s->a, false, x, y));
  smt_combine(s->pole, x, -ldexp(1, -s->exponent), y);
  return (void)adjoint, SMT_OK;
}

static smt_status solve_by_minres(const smt_search *s, smt_array x, smt_array y) {
  smt_krylov run = {.context = s->context,
                    .method = SMT_MINRES,
                    .a = {apply_shifted, (void *)s},
                    .tolerance = s->tolerance / 100,
                    .max_iterations = 20 * x.rows};
  SMT_TRY(smt_krylov_solve(&run, x, y, true));
  if (run.residual_norm <= s->tolerance / 10 * (s->norm * smt_norm2(y) + run.right_norm))
    return SMT_OK;
  return SMT_FAIL(s->context, SMT_INACCURATE,
                  "no convergence in a solve with the shifted matrix: %s", run.cause);
}

smt_status smt_apply_shift(const smt_search *s, smt_array x, smt_array y) {
  if (s->shift->route == BY_SOLVES) return solve_factors(s, SMT_BY_AUTO, x, y);
  return (s->shift->route == BY_TREE ? solve_by_tree : solve_by_minres)(s, x, y);
}

static smt_status make_factors(const smt_search *s, smt_shift *self) {
  double p = ldexp(self->p, s->exponent);
  self->count = 1 + s->ranking.singular;
  for (int k = 0; k < self->count; k++) {
    double sign = k == 0 ? smt_search_sign(s) : -1;
    SMT_TRY(s->a->kind->invert ? smt_add_identity(p, s->a->state, -sign, self->factors + k)
                               : smt_add_identity(-sign, s->a, p, self->factors + k));
  }
  return SMT_OK;
}

smt_status smt_move_pole(smt_search *s, double pole, bool prove) {
  SMT_OBJECT(smt_shift, self, s->context, destroy_shift);
  self->route = s->shift ? s->shift->route : choose_route(s),
  self->p = s->ranking.singular ? sqrt(pole) : pole;
  if (self->route == NONE)
    return SMT_FAIL(s->context, SMT_NO_MEMORY, "not enough memory for a shift");
  smt_replace(&s->shift, self);
  s->pole = pole;
  if (self->route == BY_MINRES) return SMT_OK;
  augmented matrix = {s->a, self->p, smt_search_sign(s)};
  smt_blocks blocks = blocks_of(&matrix);
  SMT_TRY(self->route == BY_TREE
              ? smt_tree_new(s->context, &blocks, SMT_TIGHT_TREE(true), &self->tree)
              : make_factors(s, self));
  smt_array x = smt_column(s->basis, s->found), y = smt_column(s->basis, s->found + 1);
  smt_fill_probe(x);
  if (prove && self->route == BY_SOLVES && smt_is_toeplitz(s->a)) {
    smt_status status = solve_factors(s, SMT_BY_SUPERFAST, x, y);
    if (status != SMT_INACCURATE) return status;
  }
  return smt_apply_shift(s, x, y);
}
