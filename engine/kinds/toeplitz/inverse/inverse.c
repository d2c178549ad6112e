/* The kind "toeplitz_inverse", which keeps the Toeplitz matrix and solves with it.
 *
 * With x and y the generators of inverse_formula.c, the entries of the inverse X follow Trench's
 * recurrence
 *
 *     X(i, j + 1) = X(i - 1, j) + y(i) x(n - 1 - j) - x(i) y(n - 1 - j),   X(i, 0) = x(i). */
#include "kinds/toeplitz/square/square.h"
#include "solve/solve.h"

/* Columns of the recurrence that are checked as solutions; its errors grow from left to right. */
enum { CHECKED_COLUMNS = 8 };
static const double acceptable_error = 1e-15;
/* The recurrence sums terms of size |x| |y|. It is trusted while they are not far above |X|. */
static const double acceptable_cancellation = 4;

static smt_status invert(smt_matrix *inverted, smt_matrix **result) {
  smt_shape shape = smt_shape_of(inverted);
  shape.kind = &smt_toeplitz_inverse_kind;
  SMT_TRY(smt_matrix_header(inverted->context, shape, result));
  (*result)->state = smt_retain(inverted);
  return SMT_OK;
}

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  return (void)product, smt_persymmetric_solve(a->state, adjoint, x, y);
}

static smt_status find_generators(const smt_problem *problem, smt_array generators) {
  SMT_ARRAY(sides, problem->context, generators.type, generators.rows, 2);
  smt_generator_equations(problem->a, sides);
  SMT_TRY(smt_solve_square(problem, SMT_BY_AUTO, sides, generators, &(smt_solve_info_ex){0}));
  if (problem->system->hermitian) SMT_TRY(smt_correct_to_rounding(problem, sides, generators));
  smt_shorten_generator(generators);
  return SMT_OK;
}

/* Stores column j in `out`, or only its norms. */
typedef void column_sink(smt_array column, smt_int j, smt_array out);

static void store_entries(smt_array column, smt_int j, smt_array out) {
  smt_transfer(column, smt_column(out, j));
}

static void store_norms(smt_array column, smt_int j, smt_array out) {
  smt_put(out, j, smt_norm1(column));
  smt_put(out, j + out.rows, smt_norm2(column));
}

static smt_status run_recurrence(const smt_problem *problem, column_sink *store, smt_array out,
                                 bool *accurate) {
  smt_int n = out.rows, spacing = smt_divide_up(n, CHECKED_COLUMNS);
  SMT_ARRAY(work, problem->context, problem->a->type, n, 7);
  smt_array x = smt_column(work, 0), y = smt_column(work, 1), unit = smt_column(work, 2);
  SMT_TRY(find_generators(problem, smt_columns(work, 0, 2)));
  smt_zero(smt_column(work, 5));
  smt_transfer(x, smt_column(work, 6));
  for (smt_int j = 0; j < n; j++) {
    smt_array column = smt_slice(work, 6 * n - j, n); /* moving its start shifts it down */
    if (j > 0) {
      smt_axpy(smt_get(x, n - j), y, column);
      smt_axpy(-smt_get(y, n - j), x, column);
    }
    if ((n - 1 - j) % spacing == 0) {
      smt_solve_info_ex found;
      smt_unit(unit, j);
      SMT_TRY(smt_measure_answer(problem, unit, column, smt_column(work, 3), &found));
      *accurate = found.backward_error <= acceptable_error;
      if (!*accurate) return SMT_OK;
    }
    store(column, j, out);
    SMT_TRY(smt_report(problem->context, "inverse", (double)j / (double)n, 8 * (double)n));
  }
  return SMT_OK;
}

/* The inverse of a triangular matrix is Toeplitz, and one solve gives all its diagonals. */
static smt_status triangular_inverse(const smt_problem *problem, smt_matrix *t,
                                     smt_matrix **result) {
  smt_int n = t->rows;
  bool upper = problem->system->band.upper > 0;
  SMT_MATRIX(inverse);
  SMT_TRY(smt_matrix_new(t->context, smt_shape_of(t), &inverse));
  SMT_ARRAY(unit, t->context, t->type, n, 1);
  smt_zero(inverse->values);
  smt_unit(unit, upper ? n - 1 : 0);
  SMT_TRY(smt_persymmetric_solve(t, false, unit, smt_slice(inverse->values, upper ? 0 : n - 1, n)));
  return smt_give(inverse, result);
}

static smt_status fill(smt_matrix *a, smt_array out) {
  SMT_PROBLEM(problem, a->state);
  if (smt_has_one_side(&problem)) {
    SMT_MATRIX(inverse);
    SMT_TRY(triangular_inverse(&problem, a->state, &inverse));
    return inverse->kind->fill(inverse, out);
  }
  bool accurate = false;
  if (problem.system->exponent == 0)
    SMT_TRY(run_recurrence(&problem, store_entries, out, &accurate));
  if (!accurate || !smt_is_finite(out)) SMT_TRY(smt_fill_by_products(a, out));
  bool hermitian;
  SMT_TRY(smt_is_hermitian(a, &hermitian));
  return hermitian ? smt_make_inverse_hermitian(a->state, out) : SMT_OK;
}

static smt_status column_norms(smt_matrix *a, bool off, smt_array out) {
  if (off) return SMT_NOT_APPLICABLE;
  SMT_PROBLEM(problem, a->state);
  bool accurate = false;
  if (problem.system->exponent == 0) SMT_TRY(run_recurrence(&problem, store_norms, out, &accurate));
  return accurate && smt_is_finite(out) ? SMT_OK : SMT_NOT_APPLICABLE;
}

static smt_status diagonal(smt_matrix *a, smt_int k, smt_array out) {
  SMT_PROBLEM(problem, a->state);
  smt_int n = a->rows, top = smt_max(0, -k), left = smt_max(0, k);
  if (smt_has_one_side(&problem)) {
    SMT_MATRIX(inverse);
    SMT_TRY(triangular_inverse(&problem, a->state, &inverse));
    smt_fill(out, smt_at(inverse, top, left));
    return SMT_OK;
  }
  SMT_ARRAY(generators, a->context, problem.a->type, n, 2);
  SMT_TRY(find_generators(&problem, generators));
  smt_array x = smt_column(generators, 0), y = smt_column(generators, 1);
  double norm;
  SMT_TRY(smt_column_norm(problem.a, &norm));
  bool trusted =
      smt_norm2(x) * smt_norm2(y) * norm * problem.system->rcond <= acceptable_cancellation;
  smt_complex sum = 0;
  for (smt_int i = top, j = left; i - top < out.rows; i++, j++) {
    smt_scalar entry;
    sum += j == 0 ? smt_get(x, i)
                  : smt_mul(smt_get(y, i), smt_get(x, n - j)) -
                        smt_mul(smt_get(x, i), smt_get(y, n - j));
    if (!trusted) SMT_TRY(smt_entry(a, i, j, &entry));
    smt_put(out, i - top,
            trusted ? smt_ldexp(sum, -problem.system->exponent) : smt_from_scalar(entry));
  }
  return SMT_OK;
}

static const smt_field_spec fields[] = {{"dim", NULL, smt_rows}, {NULL, NULL, NULL}};

const smt_kind smt_toeplitz_inverse_kind = {
    .name = "toeplitz_inverse",
    .algorithms = &smt_toeplitz_inverse_algorithms,
    .fields = fields,
    .persymmetric = true,
    .mixes_types = true,
    .apply = apply,
    .fill = fill,
    .diagonal = diagonal,
    .column_norms = column_norms,
    .invert = invert,
};
