/* Levinson's recursion on n blocks of order p (Whittle; Akaike), in 3 n^2 p^3 / 2 multiply-adds of
 * the BLAS if the matrix is Hermitian, and else in 4 n^2 p^3.
 *
 * With T(k) the leading k x k blocks, the forward predictor F starts with I and has T(k) F = [Pf;
 * 0]; the backward one B ends with I and has T(k) B = [0; Pb]. If the next row of T turns F into
 * Df, and the row before turns B into Db, then
 *
 *     F = [F; 0] - [0; B] Pb^-1 Df,   Pf -= Db Pb^-1 Df,
 *     B = [0; B] - [F; 0] Pf^-1 Db,   Pb -= Df Pf^-1 Db.
 *
 * With L(.) the lower triangular block Toeplitz matrix of a column, Z a shift down by one block,
 * and F', B' the predictors of T^H (Gohberg and Heinig),
 *
 *     T^-1 = L([F Pf^-1, -Z B Pb^-1]) L([F', Z B'])^H. */
#include "core/machine.h"
#include "core/view.h"
#include "kinds/block/recursion.h"
#include "solve/determinant/determinant.h"

/* Below this error of its logarithm, a stable determinant is not worth its time. */
static const double negligible_error = 1e-7;
/* Beyond this residual of a probe, plain refinement gains too little at each step. */
static const double rough_residual = 1e-3;

/* b = P^-1 b, for the pivot on this side. Each forward one is a factor of the determinant. */
static smt_status divide(smt_block_recursion *r, int side, smt_array b) {
  if (!smt_is_finite(smt_side_of(r->pivots, side)))
    return SMT_FAIL(r->context, SMT_INACCURATE, "a leading block minor is nearly singular");
  smt_transfer(smt_side_of(r->pivots, side), r->factors);
  if (side == 0 && r->definite) {
    r->definite = smt_small_cholesky(r->factors);
    smt_transfer(smt_side_of(r->pivots, side), r->factors);
  }
  SMT_TRY(smt_lu(r->context, r->factors, r->swaps));
  for (smt_int i = 0; i < b.rows; i++) {
    smt_complex pivot = smt_get(r->factors, i + i * b.rows);
    if (pivot == 0)
      return SMT_FAIL(r->context, SMT_INACCURATE, "a leading block minor is singular");
    if (side == 0) smt_big_multiply(&r->determinant, r->swaps[i] == i + 1 ? pivot : -pivot);
  }
  smt_lu_solve(r->factors, r->swaps, b);
  return SMT_OK;
}

smt_status smt_take_block_step(smt_block_recursion *r, smt_array errors) {
  smt_transfer(errors, r->gains);
  for (int side = 0; side < 2; side++) SMT_TRY(divide(r, 1 - side, smt_side_of(r->gains, side)));
  for (int side = 0; side < 2; side++)
    smt_view_product(-1, smt_whole(smt_side_of(errors, 1 - side)),
                     smt_whole(smt_side_of(r->gains, side)), 1,
                     smt_whole(smt_side_of(r->pivots, side)));
  return SMT_OK;
}

/* `across` is the last block row of T without its end, then the first without its start. */
static smt_status step(smt_block_recursion *r, smt_array across, bool hermitian, smt_int known,
                       smt_array spare) {
  smt_int p = r->factors.rows, order = r->generators.rows;
  smt_array f = smt_side_of(r->generators, 0), b = smt_side_of(r->generators, 1);
  smt_array errors = smt_shaped(spare, p, 2 * p), df = smt_side_of(errors, 0),
            db = smt_side_of(errors, 1);
  smt_view old_f = smt_row_range(f, 0, known), old_b = smt_row_range(b, order - known, known);
  smt_view_product(1, smt_whole(smt_columns(across, order - p - known, known)), old_f, 0,
                   smt_whole(df));
  if (hermitian)
    smt_view_copy(smt_turn_view(SMT_ADJOINT, smt_whole(df)), smt_whole(db));
  else
    smt_view_product(1, smt_whole(smt_columns(across, order - p, known)), old_b, 0, smt_whole(db));
  SMT_TRY(smt_take_block_step(r, errors));

  smt_view copy = smt_whole(smt_shaped(spare, known, p));
  smt_view_copy(old_f, copy);
  smt_view_product(-1, old_b, smt_whole(smt_side_of(r->gains, 0)), 1, smt_row_range(f, p, known));
  smt_view_product(-1, copy, smt_whole(smt_side_of(r->gains, 1)), 1,
                   smt_row_range(b, order - known - p, known));
  return smt_report(r->context, "levinson", pow((double)known / (double)order, 2),
                    (double)(known * p * p));
}

static void write_identity(smt_array block) {
  for (smt_int j = 0; j < block.cols; j++) smt_unit(smt_column(block, j), j);
}

static smt_status plain_steps(smt_block_recursion *r, const smt_matrix *t, bool hermitian) {
  smt_block_diagonals d = smt_block_diagonals_of(t);
  smt_int p = d.height, n = d.blocks.rows, order = t->rows;
  SMT_ARRAY(across, r->context, t->type, p, (hermitian ? 1 : 2) * (order - p));
  SMT_ARRAY(spare, r->context, t->type, order + p, p);
  for (smt_int k = 0; k * p < across.cols; k++)
    smt_view_copy(smt_row_range(d.stack, (2 * n - 2 - k - (k >= n - 1)) * p, p),
                  smt_whole(smt_columns(across, k * p, p)));
  for (smt_int known = p; known < order; known += p)
    SMT_TRY(step(r, across, hermitian, known, spare));
  return SMT_OK;
}

/* Leaves F and Z B in the generators, and the inverses of the last pivots in the gains. */
static smt_status recur(smt_block_recursion *r, const smt_matrix *t, bool hermitian, bool halves) {
  smt_int p = t->grid.rows, order = t->rows;
  smt_zero(r->generators);
  write_identity(r->factors);
  for (int side = 0; side < 2; side++) {
    smt_view_copy(smt_whole(r->factors),
                  smt_row_range(smt_side_of(r->generators, side), side * (order - p), p));
    smt_view_copy(smt_row_range(smt_block_diagonals_of(t).stack, order - p, p),
                  smt_whole(smt_side_of(r->pivots, side)));
  }
  r->determinant = (smt_big_number){1, 0};
  SMT_FLUSH_SUBNORMALS;
  SMT_TRY(halves && order > p ? smt_halving_block_steps(r, t) : plain_steps(r, t, hermitian));
  for (int side = 0; side < 2; side++) {
    write_identity(smt_side_of(r->gains, side));
    SMT_TRY(divide(r, side, smt_side_of(r->gains, side)));
  }
  for (smt_int j = p; j < 2 * p; j++) {
    smt_array column = smt_column(r->generators, j);
    smt_transfer(smt_slice(column, 0, order - p), smt_slice(column, p, order - p));
    smt_zero(smt_slice(column, 0, p));
  }
  return smt_is_finite(r->generators)
             ? SMT_OK
             : SMT_FAIL(r->context, SMT_INACCURATE, "the inverse overflows");
}

typedef struct formula {
  smt_factor factor;
  smt_block_convolver *triangles[2];
} formula;
SMT_DESTRUCTOR(destroy_formula, formula, self->triangles[0], self->triangles[1]);

static smt_status apply_formula(const formula *self, const smt_problem *problem, bool adjoint,
                                smt_array b, smt_array x) {
  SMT_ARRAY(work, problem->context, b.type, b.rows, 3);
  smt_array ends = smt_column(work, 0), middle = smt_slice(work, b.rows, 2 * b.rows);
  for (smt_int j = 0; j < b.cols; j++) {
    smt_to_blocks(problem->a, smt_column(b, j), ends);
    SMT_TRY(smt_block_convolve(self->triangles[!adjoint], true, ends, middle));
    SMT_TRY(smt_block_convolve(self->triangles[adjoint], false, middle, ends));
    smt_from_blocks(problem->a, ends, smt_column(x, j));
  }
  return SMT_OK;
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  return apply_formula((const formula *)factor, problem, false, b, x);
}

static smt_status solve_adjoint(const smt_factor *factor, const smt_problem *problem, smt_array b,
                                smt_array x) {
  return apply_formula((const formula *)factor, problem, true, b, x);
}

static smt_status make_triangle(smt_context *context, smt_array column,
                                smt_block_convolver **result) {
  smt_int p = column.cols / 2, n = column.rows / p;
  return smt_block_convolver_new(context, &(smt_block_diagonals){{n, n}, p, column, 0}, result);
}

static smt_status make_formula(const smt_problem *problem, bool halves, formula *self) {
  smt_context *context = problem->context;
  bool hermitian = problem->system->hermitian;
  SMT_MATRIX(t);
  SMT_TRY(smt_block_form(problem->a, &t));
  smt_int p = t->grid.rows;
  SMT_ARRAY(generators, context, t->type, t->rows, 2 * p);
  SMT_ARRAY(small, context, t->type, p, 5 * p);
  SMT_SCRATCH(lapack_int, swaps, context, p);
  smt_block_recursion r = {context,
                           generators,
                           smt_columns(small, 0, 2 * p),
                           smt_columns(small, 2 * p, 2 * p),
                           smt_columns(small, 4 * p, p),
                           swaps,
                           {1, 0},
                           hermitian};
  if (!hermitian) {
    SMT_MATRIX(adjoint);
    SMT_TRY(smt_transpose(t, true, &adjoint));
    SMT_TRY(recur(&r, adjoint, false, false));
    SMT_TRY(make_triangle(context, generators, self->triangles + 1));
  }
  SMT_TRY(recur(&r, t, hermitian, halves));
  smt_replace(&t, NULL);
  if (hermitian) SMT_TRY(make_triangle(context, generators, self->triangles + 1));
  SMT_ARRAY(copy, context, generators.type, generators.rows, p);
  for (int side = 0; side < 2; side++) {
    smt_transfer(smt_side_of(generators, side), copy);
    smt_view_product(side == 0 ? 1 : -1, smt_whole(copy), smt_whole(smt_side_of(r.gains, side)), 0,
                     smt_whole(smt_side_of(generators, side)));
  }
  self->factor.determinant.value = r.determinant;
  if (hermitian) problem->system->definiteness = r.definite ? SMT_DEFINITE : SMT_INDEFINITE;
  return make_triangle(context, generators, self->triangles);
}

double smt_block_levinson_work(const smt_problem *problem) {
  smt_grid blocking = smt_blocking(problem->a);
  return (problem->system->hermitian ? 1.5 : 4) * (smt_is_complex(problem->a->type) ? 4 : 1) *
         pow((double)problem->a->rows, 2) * (double)blocking.rows;
}

bool smt_block_levinson_fits(const smt_problem *problem, double times) {
  double entries = (double)problem->a->rows * (double)smt_blocking(problem->a).rows;
  return smt_memory_allows(problem->context,
                           times * 14 * entries * (double)smt_element_size(problem->a->type));
}

static smt_status factor_by(const smt_problem *problem, bool halves, smt_factor **result) {
  smt_matrix *a = problem->a;
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, 2 * smt_blocking(a).rows));
  SMT_TRY(
      smt_announce(a->context, halves ? "superfast" : "levinson",
                   (halves ? smt_block_superfast_work : smt_block_levinson_work)(problem) / 2e10));
  SMT_OBJECT(formula, self, a->context, destroy_formula);
  self->factor = (smt_factor){.solve = solve, .solve_adjoint = solve_adjoint};
  SMT_TRY(make_formula(problem, halves, self));

  SMT_ARRAY(work, a->context, a->type, a->rows, 6);
  smt_array z = smt_columns(work, 0, 2), x = smt_columns(work, 2, 2);
  smt_determinant_estimate *determinant = &self->factor.determinant;
  smt_solve_info_ex found;
  smt_fill_probe(z);
  SMT_TRY(solve(&self->factor, problem, z, x));
  SMT_TRY(smt_probed_error(problem, z, x, INFINITY, &determinant->error));
  determinant->stable = determinant->error <=
                        (a->rows > SMT_AFFORDABLE_LU ? SMT_PROMISED_LOG_ERROR : negligible_error);
  SMT_TRY(
      smt_measure_answer(problem, smt_column(z, 0), smt_column(x, 0), smt_column(work, 4), &found));
  self->factor.roughly_right = found.residual <= rough_residual;
  return self->factor.roughly_right ? smt_give_factor(&self->factor, result)
                                    : smt_accelerate(problem, &self->factor, result);
}

smt_status smt_block_levinson_factor(const smt_problem *problem, smt_factor **result) {
  return factor_by(problem, false, result);
}

smt_status smt_block_superfast_factor(const smt_problem *problem, smt_factor **result) {
  return factor_by(problem, true, result);
}
