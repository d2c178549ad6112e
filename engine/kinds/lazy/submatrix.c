/* A submatrix K = W(r, c) that lacks m rows r' and m columns c' of a square matrix; with m = 0, a
 * permutation. For G = W^-1 and S = G(c', r'),
 *
 *     K^-1 = G(c, r) - G(c, r') S^-1 G(c', r),   det(K) = +-det(W) det(S)   (Jacobi).
 *
 * S takes m solves with W, and each solve with K two more. */
#include "core/lapack.h"
#include "kinds/lazy/forms.h"

/* The most rows that the early and the late route may lack. */
enum { FEW_MISSING = 32, MANY_MISSING = 4096, PANEL_ENTRIES = 1 << 21 };

/* A diagonal term goes on over the missing rows with the mean size of its entries. */
static smt_status extend_diagonal(smt_matrix *d, smt_indices rows, smt_int order,
                                  smt_matrix **result) {
  if (!smt_is_diagonal(d)) return smt_scaled_identity(d->context, order, smt_at(d, 0, 0), result);
  SMT_ARRAY(entries, d->context, d->type, order, 1);
  smt_fill(entries, smt_fold(SMT_SUM, smt_main_diagonal(d)) / (double)d->rows);
  for (smt_int k = 0; k < rows.count; k++)
    smt_put(entries, smt_index_at(rows, k), smt_get(d->values, k));
  return smt_diagonal_from(d->context, d->type, entries, result);
}

static const smt_expression *submatrix_in(smt_lazy_term term) {
  const smt_expression *self = smt_expression_of(term.matrix);
  return self && self->form == SMT_SUBMATRIX_FORM && !smt_is_turned(term) ? self : NULL;
}

static smt_status extend_term(smt_lazy_term term, const smt_expression *like, smt_matrix **result) {
  const smt_expression *own = submatrix_in(term);
  smt_int order = smt_term_rows(like->terms[0]);
  SMT_MATRIX(whole);
  if (own) {
    if (smt_term_rows(own->terms[0]) != order || smt_term_cols(own->terms[0]) != order ||
        !smt_same_indices(own->rows, like->rows) || !smt_same_indices(own->cols, like->cols))
      return SMT_NOT_APPLICABLE;
    SMT_TRY(smt_defer_term(own->terms[0], &whole));
  } else {
    if (!(smt_is_diagonal(term.matrix) || smt_is_multiple_of_identity(term.matrix)) ||
        !smt_same_indices(like->rows, like->cols))
      return SMT_NOT_APPLICABLE;
    SMT_TRY(extend_diagonal(term.matrix, like->rows, order, &whole));
  }
  return term.matrix = whole, smt_defer_term(term, result);
}

smt_status smt_find_whole(smt_matrix *a, smt_matrix **whole, smt_indices *rows, smt_indices *cols) {
  smt_terms terms = smt_terms_of(a, &(smt_lazy_term){0});
  const smt_expression *like = NULL;
  for (int k = 0; k < terms.count && !like; k++) like = submatrix_in(terms.each[k]);
  if (!like || smt_term_rows(like->terms[0]) / 256 > a->rows) return SMT_NOT_APPLICABLE;
  for (int side = 0; side < 2; side++) {
    bool distinct;
    SMT_TRY(smt_are_distinct(a->context, side ? like->cols : like->rows,
                             side ? smt_term_cols(like->terms[0]) : smt_term_rows(like->terms[0]),
                             &distinct));
    if (!distinct) return SMT_NOT_APPLICABLE;
  }
  for (int k = 0; k < terms.count; k++) {
    SMT_MATRIX(term);
    SMT_TRY(extend_term(terms.each[k], like, &term));
    SMT_TRY(smt_add_lazily(term, whole));
  }
  return *rows = like->rows, *cols = like->cols, SMT_OK;
}

typedef struct submatrix {
  smt_factor factor;
  smt_matrix *whole;
  smt_indices rows, cols; /* those that are kept, and then the rest */
  smt_array lu;           /* of S */
  lapack_int *pivots;
} submatrix;

SMT_DESTRUCTOR(destroy_submatrix, submatrix, self->whole, self->rows.list, self->cols.list,
               self->lu.data, self->pivots);

static smt_indices rest_of(smt_indices all, smt_int kept) {
  return smt_some(all, kept, all.count - kept);
}

static smt_status complete(smt_context *context, smt_indices kept, smt_int order,
                           smt_indices *all) {
  SMT_SCRATCH(smt_int, list, context, order);
  SMT_SCRATCH(bool, taken, context, order);
  memset(taken, 0, (size_t)order * sizeof *taken);
  for (smt_int k = 0; k < kept.count; k++) list[k] = smt_index_at(kept, k), taken[list[k]] = true;
  for (smt_int i = 0, k = kept.count; i < order; i++)
    if (!taken[i]) list[k++] = i;
  return *all = (smt_indices){.count = order, .list = smt_retain(list)}, SMT_OK;
}

/* A singular W says nothing of K. */
static smt_status solve_whole(const submatrix *self, smt_array b, smt_array x) {
  smt_status status = smt_solve_part(self->whole, b, x);
  return status == SMT_SINGULAR && self->lu.rows > 0 ? SMT_INACCURATE : status;
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const submatrix *self = (const submatrix *)factor;
  smt_int n = b.rows;
  SMT_ARRAY(right, problem->context, b.type, self->rows.count, b.cols);
  SMT_ARRAY(solved, problem->context, b.type, right.rows, b.cols);
  SMT_ARRAY(forces, problem->context, b.type, right.rows - n, b.cols);
  smt_zero(right);
  smt_add_to_rows(b, smt_some(self->rows, 0, n), right);
  SMT_TRY(solve_whole(self, right, solved));
  if (forces.rows > 0) {
    smt_pick_rows(solved, rest_of(self->cols, n), forces);
    smt_lu_solve(self->lu, self->pivots, forces);
    if (!smt_is_finite(forces))
      return SMT_FAIL(problem->context, SMT_INACCURATE, "the solution overflows");
    smt_scale(-1, forces);
    smt_add_to_rows(forces, rest_of(self->rows, n), right);
    SMT_TRY(solve_whole(self, right, solved));
  }
  return smt_pick_rows(solved, smt_some(self->cols, 0, n), x), SMT_OK;
}

static smt_status include_sign(smt_context *context, smt_indices permutation,
                               smt_big_number *value) {
  SMT_SCRATCH(bool, visited, context, permutation.count);
  memset(visited, 0, (size_t)permutation.count * sizeof *visited);
  for (smt_int first = 0; first < permutation.count; first++)
    for (smt_int k = first; !visited[k]; k = permutation.list[k])
      visited[k] = true, value->mantissa *= k == first ? 1 : -1;
  return SMT_OK;
}

static smt_status find_determinant(const smt_factor *factor, const smt_problem *problem,
                                   smt_determinant_estimate *result) {
  const submatrix *self = (const submatrix *)factor;
  smt_determinant_estimate found = {smt_lu_determinant(self->lu, self->pivots), 0, false};
  SMT_TRY(smt_include_part(self->whole, &found));
  SMT_TRY(include_sign(problem->context, self->rows, &found.value));
  SMT_TRY(include_sign(problem->context, self->cols, &found.value));
  if (self->lu.rows > 0) SMT_TRY(smt_probe_pivots(problem, factor, &found));
  found.stable = self->lu.rows == 0 || found.error <= SMT_SUSPECT_LOG_ERROR;
  return *result = found, SMT_OK;
}

static smt_status require_definite(const smt_factor *factor, const smt_problem *problem) {
  const submatrix *self = (const submatrix *)factor;
  if (!smt_same_indices(self->rows, self->cols)) return (void)problem, SMT_NOT_APPLICABLE;
  return (self->lu.rows > 0 ? smt_has_definite_part : smt_require_definite)(self->whole);
}

static smt_status factor_block(const smt_problem *problem, submatrix *self) {
  smt_int n = problem->a->rows, order = self->rows.count, m = order - n,
          panel = smt_min(m, 2 + PANEL_ENTRIES / order);
  SMT_ARRAY(units, problem->context, problem->a->type, order, panel);
  SMT_ARRAY(columns, problem->context, units.type, order, panel);
  SMT_TRY(smt_array_new(problem->context, units.type, m, m, &self->lu));
  if (!(self->pivots = smt_allocate(problem->context, m, sizeof *self->pivots)))
    return SMT_NO_MEMORY;
  for (smt_int first = 0; first < m; first += panel) {
    units.cols = columns.cols = smt_min(panel, m - first);
    for (smt_int j = 0; j < units.cols; j++)
      smt_unit(smt_column(units, j), self->rows.list[n + first + j]);
    SMT_TRY(solve_whole(self, units, columns));
    smt_pick_rows(columns, rest_of(self->cols, n), smt_columns(self->lu, first, units.cols));
    SMT_TRY(smt_report(problem->context, "submatrix", (double)first / (double)m,
                       (double)smt_length(units)));
  }
  if (m > 0) SMT_TRY(smt_lu(problem->context, self->lu, self->pivots));
  return smt_lu_determinant(self->lu, self->pivots).mantissa != 0
             ? SMT_OK
             : SMT_FAIL(problem->context, SMT_INACCURATE, "a pivot is zero");
}

static smt_status find_solvable_whole(smt_matrix *a, bool early, smt_matrix **whole,
                                      smt_indices *rows, smt_indices *cols) {
  SMT_TRY(smt_find_whole(a, whole, rows, cols));
  smt_int missing = (*whole)->rows - a->rows;
  bool few = missing <= FEW_MISSING;
  if (early ? !few : few || missing > smt_min(a->rows / 2, MANY_MISSING)) return SMT_NOT_APPLICABLE;
  SMT_PEELED(peeled, *whole);
  /* The skeletons that would solve with the whole take the gaps at no cost. */
  if (smt_expression_of(peeled.whole) && smt_recognize_gapped(peeled.whole) == SMT_OK)
    return SMT_NOT_APPLICABLE;
  return smt_require_direct(*whole);
}

smt_status smt_recognize_submatrix(smt_matrix *a) {
  SMT_MATRIX(whole);
  return find_solvable_whole(a, true, &whole, &(smt_indices){0}, &(smt_indices){0});
}

static smt_status make_factor(const smt_problem *problem, bool early, smt_factor **result) {
  SMT_OBJECT(submatrix, self, problem->context, destroy_submatrix);
  smt_indices rows, cols;
  SMT_TRY(find_solvable_whole(problem->a, early, &self->whole, &rows, &cols));
  SMT_TRY(complete(problem->context, rows, self->whole->rows, &self->rows));
  SMT_TRY(complete(problem->context, cols, self->whole->rows, &self->cols));
  SMT_TRY(factor_block(problem, self));
  self->factor = (smt_factor){.solve = solve,
                              .roughly_right = true,
                              .find_determinant = find_determinant,
                              .require_definite = require_definite};
  return smt_give_factor(&self->factor, result);
}

static smt_status factor_early(const smt_problem *problem, smt_factor **result) {
  return make_factor(problem, true, result);
}
static smt_status factor_late(const smt_problem *problem, smt_factor **result) {
  return make_factor(problem, false, result);
}

const smt_route smt_early_submatrix_route = SMT_FORM_ROUTE(SMT_BY_SUBMATRIX, factor_early),
                smt_late_submatrix_route = SMT_FORM_ROUTE(SMT_BY_SUBMATRIX, factor_late);
