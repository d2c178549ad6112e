/* The front of all direct solves: arguments, result kinds, scaling and the last rounding. */
#include "solve/solve.h"

#include "core/sized.h"
#include "matrix/composite.h"
#include "solve/least_squares/least_squares.h"
#include "solve/solver_matrix.h"

/* Up to this order a composite matrix is written out at once. */
enum { WRITTEN_OUT = 64 };

/* The promise, and its counterpart for a result rounded to single precision. */
static double promised_error(smt_type type) {
  return smt_is_single(type) ? 2 * FLT_EPSILON : 2e-15;
}

/* Whether the residual itself must vanish, and not only that of the normal equations. */
static bool is_exact(const smt_problem *problem, smt_method method) {
  return smt_is_plain_square(problem) && method != SMT_BY_SVD;
}

static smt_status dispatch(const smt_problem *problem, smt_method method, smt_array b, smt_array x,
                           smt_solve_info_ex *info) {
  return (is_exact(problem, method) ? smt_solve_square : smt_solve_tall)(problem, method, b, x,
                                                                         info);
}

/* Converts between the caller's columns and the solver's, which hold a complex one as two real ones
 * when the matrix is real. */
static void to_solver(smt_array column, int exponent, smt_array columns) {
  (columns.cols > column.cols ? smt_split_parts : smt_transfer)(column, columns);
  smt_scale_exponent(-exponent, columns);
}

static void from_solver(smt_array columns, int exponent, smt_array column) {
  smt_scale_exponent(exponent, columns);
  (columns.cols > column.cols ? smt_join_parts : smt_transfer)(columns, column);
}

/* Rounding to single precision, overflow and underflow all change the answer that was checked. */
static smt_status check_again(const smt_problem *problem, smt_method method, smt_type type,
                              smt_array b, smt_array x, smt_solve_info_ex *info) {
  double before = info->backward_error;
  SMT_ARRAY(r, problem->context, b.type, b.rows, b.cols);
  SMT_TRY(is_exact(problem, method) ? smt_measure_answer(problem, b, x, r, info)
                                    : smt_measure_tall_answer(problem, b, x, info));
  if (info->backward_error <= fmax(2 * before, promised_error(type))) return SMT_OK;
  return SMT_FAIL(problem->context, SMT_INACCURATE,
                  "the solution of the " SMT_SIZE " system %s %s precision",
                  SMT_SIZE_OF(problem->a), smt_is_finite(x) ? "underflows" : "overflows",
                  smt_is_single(type) ? "single" : "double");
}

static smt_status solve_converted(const smt_problem *problem, smt_method method, smt_array b,
                                  smt_array x, smt_solve_info_ex *info) {
  smt_type type = problem->a->type;
  smt_int width = smt_is_complex(x.type) && !smt_is_complex(type) ? 2 : 1;
  SMT_ARRAY(right, problem->context, type, b.rows, width * b.cols);
  SMT_ARRAY(solution, problem->context, type, x.rows, width * b.cols);
  SMT_SCRATCH(int, exponents, problem->context, b.cols);
  for (smt_int j = 0; j < b.cols; j++) {
    exponents[j] = smt_unsafe_exponent(smt_column(b, j));
    to_solver(smt_column(b, j), exponents[j], smt_columns(right, width * j, width));
  }
  SMT_TRY(dispatch(problem, method, right, solution, info));
  bool changed = smt_is_single(x.type);
  for (smt_int j = 0; j < b.cols; j++) {
    int exponent = exponents[j] - problem->system->exponent;
    smt_array columns = smt_columns(solution, width * j, width);
    from_solver(columns, exponent, smt_column(x, j));
    to_solver(smt_column(x, j), exponent, columns);
    changed = changed || exponent != 0;
  }
  return changed ? check_again(problem, method, x.type, right, solution, info) : SMT_OK;
}

static void warn_nearly_singular(const smt_matrix *a, bool square, const smt_solve_info_ex *info) {
  smt_warn(a->context,
           "the " SMT_SIZE
           " matrix is nearly singular (rcond = %.2e); the result may be inaccurate",
           SMT_SIZE_OF(a), info->rcond);
  if (square && info->residual > SMT_PROMISED_RESIDUAL)
    smt_warn(a->context, "%s, and leaves a relative residual of %.0e", a->context->warning,
             info->residual);
}

static smt_status solve_problem(smt_matrix *a, smt_request request, smt_array b, smt_array x,
                                smt_solve_info_ex *info) {
  SMT_PROBLEM_OR_PARTS(problem, a, true);
  /* Past this the damped solution is A^H b / damp^2, and its squares leave the range. */
  problem.damp = ldexp(request.damp, -problem.system->exponent);
  if (problem.damp > 1e60)
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT, "damp %g is out of all scale with the matrix",
                    request.damp);
  bool ready = b.type == problem.a->type && x.type == b.type && problem.system->exponent == 0;
  for (smt_int j = 0; j < b.cols; j++) {
    double largest = smt_largest(smt_column(b, j));
    if (!isfinite(largest))
      return SMT_FAIL(a->context, SMT_NOT_FINITE,
                      "the " SMT_SIZE " right-hand side is not finite: it holds NaN or infinity",
                      b.rows, b.cols);
    ready = ready && smt_is_safe_size(largest, b.type);
  }
  if (request.cross_validates) SMT_TRY(smt_cross_validate(&problem, b, &problem.damp));
  SMT_MATRIX(inverse);
  if (request.preconditioner)
    SMT_TRY(smt_preconditioner_solver(request.preconditioner, problem.a->type, &inverse));
  problem.preconditioner = inverse;
  SMT_TRY((ready ? dispatch : solve_converted)(&problem, request.method, b, x, info));
  info->damp = ldexp(problem.damp, problem.system->exponent);
  bool regularized = problem.damp > 0 || request.method == SMT_BY_SVD;
  /* A rank-deficient matrix in single precision has singular values of a few epsilon. */
  double doubtful = fmax(problem.system->noise, smt_epsilon(x.type) * (a->rows == a->cols ? 1 : 4));
  if (info->rcond < doubtful && !regularized)
    warn_nearly_singular(a, smt_is_plain_square(&problem), info);
  return SMT_OK;
}

static bool is_writable(const smt_matrix *a, smt_int order) {
  double entries = (double)a->rows * (double)a->cols;
  return entries * (double)smt_min(a->rows, a->cols) <= pow((double)order, 3) &&
         smt_memory_allows(a->context,
                           2.5 * entries * (double)smt_element_size(smt_as_double(a->type)));
}

/* The full matrix has its turn when the iterations stall or leave a doubt. Its answer is checked
 * against its own entries, since the products of an expression that cancels are less accurate. */
static smt_status solve_composite(smt_matrix *a, smt_request request, smt_array b, smt_array x,
                                  smt_solve_info_ex *info) {
  bool automatic = request.method == SMT_BY_AUTO;
  bool small = automatic && !request.preconditioner && !smt_eigenbasis_of(a) &&
               smt_max(a->rows, a->cols) <= WRITTEN_OUT;
  if (!small && request.method != SMT_BY_DENSE && request.method != SMT_BY_SVD) {
    smt_warning_mark mark;
    smt_mark_warnings(a->context, &mark);
    smt_status status = solve_problem(a, request, b, x, info);
    bool doubtful = status == SMT_OK && a->rows == a->cols && info->damp == 0 &&
                    info->rcond < SMT_AMBIGUOUS_RCOND && info->residual > SMT_PROMISED_RESIDUAL;
    if (!automatic || !(status == SMT_INACCURATE ? is_writable(a, SMT_LARGEST_LU)
                                                 : doubtful && is_writable(a, SMT_AFFORDABLE_LU)))
      return status;
    smt_rewind_warnings(&mark);
  }
  SMT_MATRIX(precise);
  SMT_MATRIX(full);
  SMT_TRY(
      smt_with_type(a, request.method == SMT_BY_SVD ? a->type : smt_as_double(a->type), &precise));
  SMT_TRY(smt_full(precise, &full));
  request.preconditioner = NULL;
  SMT_TRY(solve_problem(full, request, b, x, info));
  SMT_PROBLEM_OR_PARTS(expression, a, true);
  if (info->rcond < expression.system->noise && info->damp == 0)
    warn_nearly_singular(a, a->rows == a->cols, info);
  return SMT_OK;
}

smt_status smt_solve_array(smt_matrix *a, smt_request request, smt_array b, smt_array x,
                           smt_solve_info_ex *info) {
  if (smt_is_empty(a) || b.cols == 0) {
    *info = (smt_solve_info_ex){.method =
                                    smt_method_name(request.method ? request.method : SMT_BY_DENSE),
                                .rcond = 1,
                                .residual = smt_largest(b) > 0};
    smt_zero(x);
    return SMT_OK;
  }
  if (a->kind->composition && request.method == SMT_BY_ITERATIVE)
    return solve_composite(a, request, b, x, info);
  SMT_PEELED(peeled, a);
  a = peeled.whole;
  if (a->kind->composition) return solve_composite(a, request, b, x, info);
  const smt_eigenbasis *basis = smt_eigenbasis_of(a);
  if (a->kind->widen && request.method && request.method != SMT_BY_SVD &&
      !(basis && request.method == basis->method)) { /* the method is one of the wider kind's */
    SMT_MATRIX(wider);
    SMT_TRY(a->kind->widen(a, &wider));
    return solve_problem(wider, request, b, x, info);
  }
  if (!peeled.reversed || request.preconditioner) return solve_problem(a, request, b, x, info);
  SMT_TRY(solve_problem(peeled.core, request, b, x, info));
  smt_reverse(x);
  return SMT_OK;
}

smt_status smt_solve_quietly(smt_matrix *a, smt_request request, smt_array b, smt_array x,
                             smt_solve_info_ex *info) {
  SMT_QUIET(a->context);
  return smt_solve_array(a, request, b, x, info);
}

smt_status smt_solve_part(smt_matrix *a, smt_array b, smt_array x) {
  SMT_PEELED(peeled, a);
  SMT_MATRIX(inverse);
  if (SMT_OWN(peeled.whole, known_inverse, peeled.whole, &inverse) == SMT_OK)
    return smt_apply(inverse, false, b, x);
  return smt_solve_quietly(a, (smt_request){0}, b, x, &(smt_solve_info_ex){0});
}

smt_status smt_persymmetric_solve(smt_matrix *a, bool adjoint, smt_array b, smt_array x) {
  smt_solve_info_ex info;
  if (!adjoint) return smt_solve_array(a, (smt_request){0}, b, x, &info);
  SMT_ARRAY(turned, a->context, b.type, b.rows, b.cols);
  smt_transfer(b, turned);
  smt_reverse(turned);
  smt_conjugate(turned);
  SMT_TRY(smt_solve_array(a, (smt_request){0}, turned, x, &info));
  smt_reverse(x);
  smt_conjugate(x);
  return SMT_OK;
}

static smt_status read_options(const smt_matrix *a, const smt_solve_options_ex *given,
                               smt_request *request) {
  smt_context *context = a->context;
  smt_solve_options_ex options;
  SMT_TRY(smt_read_sized(context, given, &options, sizeof options));
  if (!(options.damp >= 0) || !isfinite(options.damp))
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "damp must be finite and not negative, not %g",
                    options.damp);
  if (options.damp_rule && strcmp(options.damp_rule, "gcv") != 0)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "damp must be a number or \"gcv\", not \"%.40s\"",
                    options.damp_rule);
  *request =
      (smt_request){SMT_BY_AUTO, options.damp, options.damp_rule != NULL, options.preconditioner};
  SMT_TRY(smt_find_method(context, options.method, &request->method));
  if (!options.preconditioner) return SMT_OK;
  if (a->rows != a->cols || options.damp > 0 || options.damp_rule ||
      (request->method && request->method != SMT_BY_ITERATIVE))
    return SMT_FAIL(context, SMT_BAD_ARGUMENT,
                    "precond serves a square system without damp, by the method \"iterative\"; "
                    "lsqr takes one for any");
  return smt_require_preconditioner(a, options.preconditioner);
}

/* A 1 x 1 matrix divides any other, which keeps its kind. */
static smt_status solve_scalar(smt_matrix *a, smt_matrix *right, smt_request request,
                               smt_matrix **result, smt_solve_info_ex *info) {
  SMT_MATRIX(stored);
  SMT_MATRIX(quotient);
  SMT_TRY(smt_with_slots(right, &stored));
  SMT_TRY(smt_matrix_like(stored, smt_mixed(a->type, stored->type), &quotient));
  smt_int count = stored->values.rows;
  SMT_TRY(smt_solve_array(a, request, smt_shaped(stored->values, 1, count),
                          smt_shaped(quotient->values, 1, count), info));
  return smt_give(quotient, result);
}

static smt_status solve_columns(smt_matrix *a, smt_array b, smt_request request,
                                smt_matrix **result, smt_solve_info_ex *info) {
  SMT_MATRIX(x);
  SMT_TRY(smt_dense_new(a->context, smt_mixed(a->type, b.type), a->cols, b.cols, &x));
  SMT_TRY(smt_solve_array(a, request, b, smt_entries(x), info));
  return smt_give(x, result);
}

/* An operator is written out, unless a preconditioner shows that it is meant to iterate. */
static smt_status as_solved(smt_matrix *matrix, const smt_matrix *preconditioner,
                            smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_TRY(matrix->kind->composition               ? smt_give(matrix, &a)
          : preconditioner && !matrix->kind->slot ? smt_kinds.defer(matrix, &a)
                                                  : smt_with_slots(matrix, &a));
  return smt_with_type(
      a, preconditioner ? smt_mixed(a->type, smt_as_double(preconditioner->type)) : a->type,
      result);
}

static smt_status solve_matrices(smt_matrix *matrix, smt_matrix *right, smt_request request,
                                 smt_matrix **result, smt_solve_info_ex *info) {
  if (right->rows != matrix->rows && !smt_is_scalar(matrix))
    return SMT_FAIL(matrix->context, SMT_SIZE_MISMATCH,
                    "sizes disagree: the matrix is " SMT_SIZE " and the right-hand side " SMT_SIZE,
                    SMT_SIZE_OF(matrix), SMT_SIZE_OF(right));
  SMT_PREFER(SMT_OWN(matrix, solve, matrix, right, request, result, info));
  SMT_MATRIX(a);
  SMT_MATRIX(b);
  SMT_TRY(as_solved(matrix, request.preconditioner, &a));
  if (smt_is_scalar(a) && right->rows != 1) return solve_scalar(a, right, request, result, info);
  SMT_TRY(smt_widen_to(&smt_dense_kind, right, &b));
  return solve_columns(a, smt_entries(b), request, result, info);
}

smt_status smt_solve_alike(smt_matrix *matrix, smt_matrix *right, smt_request request,
                           smt_matrix **result, smt_solve_info_ex *info) {
  SMT_MATRIX(a);
  SMT_MATRIX(given);
  SMT_MATRIX(b);
  SMT_MATRIX(x);
  SMT_TRY(as_solved(matrix, request.preconditioner, &a));
  SMT_TRY(right ? smt_give(right, &given) : smt_identity_like(a, &given));
  SMT_TRY(smt_expand(given, &b));
  SMT_TRY(smt_matrix_like(b, smt_mixed(a->type, b->type), &x));
  smt_zero(x->values);
  SMT_TRY(smt_solve_array(a, request, smt_slice(b->values, 0, a->rows),
                          smt_slice(x->values, 0, a->rows), info));
  bool hermitian;
  SMT_TRY(smt_is_hermitian(a, &hermitian));
  if (hermitian) SMT_TRY(smt_is_hermitian(b, &hermitian));
  if (hermitian) smt_make_hermitian(x);
  return smt_give(x, result);
}

smt_status smt_solve_ex(smt_matrix *matrix, smt_matrix *right, const smt_solve_options_ex *options,
                        smt_matrix **result, smt_solve_info_ex *info) {
  smt_request request;
  smt_solve_info_ex found;
  SMT_TRY(smt_require_same_context(matrix, right));
  SMT_TRY(read_options(matrix, options, &request));
  SMT_TRY(smt_require_sized(matrix->context, info));
  SMT_TRY(solve_matrices(matrix, right, request, result, &found));
  smt_write_sized(&found, sizeof found, info);
  return SMT_OK;
}

static smt_status refuse_division(const smt_matrix *left, const smt_matrix *a) {
  const char *advice = left->rows == a->rows
                           ? "; / is right division, so for T x = b use T:solve(b)"
                       : smt_is_scalar(left) ? "; for the inverse use T:inv()"
                                             : "";
  return SMT_FAIL(a->context, SMT_SIZE_MISMATCH,
                  "sizes disagree: cannot divide " SMT_SIZE " by " SMT_SIZE "%s", SMT_SIZE_OF(left),
                  SMT_SIZE_OF(a), advice);
}

/* X A = B is A^T X^T = B^T. A persymmetric A^T is A between two reversals, which reuses what the
 * matrix has learned. */
smt_status smt_divide(smt_matrix *left, smt_matrix *matrix, smt_matrix **result) {
  SMT_TRY(smt_require_same_context(left, matrix));
  if (smt_is_scalar(matrix)) return smt_entrywise(SMT_DIVIDE, left, matrix, result);
  if (left->cols != matrix->cols) return refuse_division(left, matrix);
  SMT_PREFER(SMT_OWN(matrix, divide, left, matrix, result));
  bool reverse = matrix->kind->persymmetric && matrix->rows == matrix->cols;
  SMT_MATRIX(dense);
  SMT_MATRIX(a);
  SMT_MATRIX(b);
  SMT_MATRIX(x);
  SMT_TRY(smt_widen_to(&smt_dense_kind, left, &dense));
  SMT_TRY(smt_transpose(dense, false, &b));
  SMT_TRY(reverse ? smt_give(matrix, &a) : smt_transpose(matrix, false, &a));
  if (reverse) smt_reverse(smt_entries(b));
  SMT_TRY(smt_solve_ex(a, b, NULL, &x, NULL));
  if (reverse && smt_is_dense(x)) smt_reverse(smt_entries(x));
  return smt_transpose(x, false, result);
}
