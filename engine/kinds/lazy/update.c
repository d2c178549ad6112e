/* A low-rank update A + U V, with r columns in U. With Z = A^-1 U and C = I + V Z,
 *
 *     (A + U V)^-1 b = y - Z C^-1 V y   for y = A^-1 b   (Woodbury),   det(A + U V) = det(A)
 * det(C).
 *
 * That takes r solves with A. It is only as accurate as A is well conditioned, which the check's
 * refinement makes up for. An A that is singular, as a Laplacian with free ends is, first has r of
 * its diagonal entries raised, and r more columns take that back. */
#include "core/lapack.h"
#include "kinds/lazy/forms.h"

/* The largest ranks of the early and the late route. */
enum { LOW_RANK = 64, HIGH_RANK = 2048 };
/* Below this `rcond` of A refinement cannot make up for it, and below the second it may not. */
static const double least_rcond = 2e-15, safe_rcond = 1e-10;

typedef struct update {
  smt_factor factor;
  smt_matrix *base;
  smt_array u, adjoint;      /* U and V^H; the first becomes Z */
  smt_array capacitance, lu; /* C, and its factors */
  lapack_int *pivots;
} update;

SMT_DESTRUCTOR(destroy_update, update, self->base, self->u.data, self->adjoint.data,
               self->capacitance.data, self->lu.data, self->pivots);

static bool is_constant(const smt_matrix *a) {
  if (!a->kind->slot || smt_is_dense(a) || a->values.rows != a->slot_count) return false;
  for (smt_int k = 1; k < a->slot_count; k++)
    if (smt_get(a->values, k) != smt_get(a->values, 0)) return false;
  return true;
}

static smt_status split_term(smt_lazy_term term, smt_int most, smt_matrix **u, smt_matrix **v) {
  smt_matrix *a = term.matrix;
  if (smt_is_turned(term) || !is_constant(a)) return smt_find_thin_factors(term, most, u, v);
  smt_complex value = smt_mul(term.weight, smt_get(a->values, 0));
  SMT_TRY(smt_dense_new(a->context, smt_type_holding(value), a->rows, 1, u));
  SMT_TRY(smt_dense_new(a->context, SMT_DOUBLE, 1, a->cols, v));
  return smt_fill((*u)->values, value), smt_fill((*v)->values, 1), SMT_OK;
}

/* Counts the rank; and sums the other terms, or `writes` out U and V^H. */
static smt_status split(smt_matrix *a, smt_int most, bool writes, update *self, smt_int *rank) {
  smt_terms terms = smt_terms_of(a, &(smt_lazy_term){0});
  *rank = 0;
  for (int k = 0; k < terms.count; k++) {
    SMT_MATRIX(u);
    SMT_MATRIX(v);
    SMT_MATRIX(part);
    smt_status status = split_term(terms.each[k], most, &u, &v);
    if (status == SMT_NOT_APPLICABLE) {
      if (writes) continue;
      SMT_TRY(smt_defer_term(terms.each[k], &part));
      SMT_TRY(smt_add_lazily(part, &self->base));
      continue;
    }
    SMT_TRY(status);
    *rank += u->cols;
    if (!writes) continue;
    SMT_TRY(smt_transpose(v, true, &part));
    SMT_TRY(smt_read_block(u, smt_all(a->rows), smt_all(u->cols),
                           smt_columns(self->u, *rank - u->cols, u->cols)));
    SMT_TRY(smt_read_block(part, smt_all(a->rows), smt_all(u->cols),
                           smt_columns(self->adjoint, *rank - u->cols, u->cols)));
  }
  return *rank > 0 && *rank <= most ? SMT_OK : SMT_NOT_APPLICABLE;
}

static smt_int largest_rank(const smt_matrix *a, bool early) {
  return smt_min(a->rows / 4, early ? LOW_RANK : HIGH_RANK);
}

smt_status smt_recognize_update(smt_matrix *a) {
  SMT_OBJECT(update, self, a->context, destroy_update);
  SMT_TRY(split(a, largest_rank(a, true), false, self, &(smt_int){0}));
  return self->base ? smt_require_direct(self->base) : SMT_NOT_APPLICABLE;
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const update *self = (const update *)factor;
  SMT_ARRAY(weights, problem->context, b.type, self->u.cols, b.cols);
  SMT_ARRAY(correction, problem->context, b.type, b.rows, b.cols);
  SMT_TRY(smt_solve_part(self->base, b, x));
  SMT_TRY(smt_gemm(problem->context, self->adjoint, true, x, weights));
  smt_lu_solve(self->lu, self->pivots, weights);
  SMT_TRY(smt_gemm(problem->context, self->u, false, weights, correction));
  return smt_axpy(-1, correction, x), SMT_OK;
}

static smt_status find_determinant(const smt_factor *factor, const smt_problem *problem,
                                   smt_determinant_estimate *result) {
  const update *self = (const update *)factor;
  smt_determinant_estimate found = {smt_lu_determinant(self->lu, self->pivots), 0, false};
  SMT_TRY(smt_include_part(self->base, &found));
  SMT_TRY(smt_probe_pivots(problem, factor, &found));
  found.stable = found.error <= SMT_SUSPECT_LOG_ERROR;
  return *result = found, SMT_OK;
}

/* Apart from ones, C has the eigenvalues of A^-1 (A + U V). */
static smt_status require_definite(const smt_factor *factor, const smt_problem *problem) {
  const update *self = (const update *)factor;
  SMT_TRY(smt_has_definite_part(self->base));
  SMT_ARRAY(c, problem->context, self->lu.type, self->lu.rows, self->lu.cols);
  SMT_ARRAY(values, problem->context, SMT_COMPLEX, c.rows, 1);
  smt_transfer(self->capacitance, c);
  SMT_TRY(smt_general_eigen(problem->context, c, values, (smt_array){0}, &(double){0}));
  for (smt_int k = 0; k < c.rows; k++)
    if (!(creal(smt_get(values, k)) > 0)) return SMT_NOT_DEFINITE;
  return SMT_OK;
}

static smt_status find_rcond(smt_matrix *base, double *rcond) {
  SMT_ARRAY(work, base->context, base->type, base->rows, 2);
  smt_solve_info_ex info = {0};
  smt_fill_probe(work);
  smt_status status =
      smt_solve_quietly(base, (smt_request){0}, smt_column(work, 0), smt_column(work, 1), &info);
  *rcond = status == SMT_OK ? info.rcond : 0;
  return smt_passes_turn(status) ? SMT_OK : status;
}

/* The columns u and adjoint take it back. */
static smt_status raise_base(update *self, smt_array u, smt_array adjoint) {
  smt_matrix *base = self->base;
  smt_int rank = u.cols;
  SMT_ARRAY(entries, base->context, SMT_DOUBLE, base->rows, 1);
  SMT_MATRIX(diagonal);
  double size = smt_entry_size(base);
  smt_zero(entries);
  for (smt_int k = 0; k < rank; k++) {
    smt_int row = (smt_int)(((double)k + 0.382) / (double)rank * (double)base->rows);
    smt_put(entries, row, size);
    smt_unit(smt_column(adjoint, k), row);
    smt_combine(-size, smt_column(adjoint, k), 0, smt_column(u, k));
  }
  SMT_TRY(smt_diagonal_from(base->context, SMT_DOUBLE, entries, &diagonal));
  return smt_add_lazily(diagonal, &self->base);
}

static smt_status factor_capacitance(smt_context *context, update *self) {
  smt_int r = self->u.cols;
  SMT_ARRAY(solved, context, self->u.type, self->u.rows, r);
  smt_status status = smt_solve_part(self->base, self->u, solved);
  SMT_TRY(smt_passes_turn(status) ? SMT_NOT_APPLICABLE : status);
  smt_replace(&self->u.data, solved.data);
  SMT_TRY(smt_array_new(context, solved.type, r, r, &self->capacitance));
  SMT_TRY(smt_array_new(context, solved.type, r, r, &self->lu));
  if (!(self->pivots = smt_allocate(context, r, sizeof *self->pivots))) return SMT_NO_MEMORY;
  SMT_TRY(smt_gemm(context, self->adjoint, true, self->u, self->capacitance));
  for (smt_int k = 0; k < r; k++) smt_add_at(self->capacitance, k + k * r, 1);
  if (!smt_is_finite(self->capacitance)) return SMT_NOT_APPLICABLE;
  smt_transfer(self->capacitance, self->lu);
  SMT_TRY(smt_lu(context, self->lu, self->pivots));
  return smt_lu_determinant(self->lu, self->pivots).mantissa != 0
             ? SMT_OK
             : SMT_FAIL(context, SMT_SINGULAR, "a pivot is zero");
}

static smt_status make_factor(const smt_problem *problem, bool early, smt_factor **result) {
  smt_matrix *a = problem->a;
  SMT_OBJECT(update, self, a->context, destroy_update);
  smt_int rank;
  double rcond;
  SMT_TRY(split(a, largest_rank(a, early), false, self, &rank));
  if (!self->base) return problem->system->regularity = SMT_PROVED_SINGULAR, SMT_SINGULAR;
  SMT_TRY(smt_require_direct(self->base));
  SMT_TRY(find_rcond(self->base, &rcond));
  bool safe = rcond >= (early ? least_rcond : safe_rcond);
  if (!early && rank <= largest_rank(a, true) && safe == (rcond >= least_rcond))
    return SMT_NOT_APPLICABLE; /* the early route did the same */
  SMT_TRY(smt_array_new(a->context, a->type, a->rows, safe ? rank : 2 * rank, &self->u));
  SMT_TRY(smt_array_new(a->context, a->type, a->rows, self->u.cols, &self->adjoint));
  SMT_TRY(split(a, largest_rank(a, early), true, self, &rank));
  if (!safe)
    SMT_TRY(
        raise_base(self, smt_columns(self->u, rank, rank), smt_columns(self->adjoint, rank, rank)));
  smt_status status = factor_capacitance(a->context, self);
  if (status == SMT_SINGULAR) problem->system->regularity = SMT_UNDECIDED;
  SMT_TRY(status);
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

const smt_route smt_early_update_route = SMT_FORM_ROUTE(SMT_BY_UPDATE, factor_early),
                smt_late_update_route = SMT_FORM_ROUTE(SMT_BY_UPDATE, factor_late);
