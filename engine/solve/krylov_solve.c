/* The front of the iterative solvers: arguments, scaling, the preconditioner and the verdict. */
#include "core/sized.h"
#include "krylov/krylov.h"
#include "solve/solve.h"
#include "solve/solver_matrix.h"

/* The iteration sees A / 2^matrix_exponent and b / 2^right_exponent. */
typedef struct job {
  const smt_iteration_options_ex *options;
  smt_matrix *a, *inverse, *right, *start;
  int matrix_exponent, right_exponent;
  smt_array history; /* of each column in turn */
  smt_int history_start;
} job;
SMT_DESTRUCTOR(destroy_job, job, self->a, self->inverse, self->right, self->start,
               self->history.data);

static const smt_iteration_options_ex defaults = {.tolerance = 1e-6, .max_iterations = 1000};

void smt_iteration_defaults_ex(smt_iteration_options_ex *options) {
  smt_write_sized(&defaults, sizeof defaults, options);
}

static smt_status observe(smt_krylov *run, double residual) {
  job *self = run->observer;
  smt_int place = self->history_start + run->iterations;
  if (place >= self->history.rows) {
    SMT_ARRAY(longer, run->context, SMT_DOUBLE, 2 * place + 16, 1);
    if (self->history.data) smt_transfer(self->history, longer);
    smt_replace(&self->history.data, longer.data);
    self->history.rows = longer.rows;
  }
  smt_put(self->history, place, ldexp(residual, self->right_exponent));
  const smt_iteration_options_ex *options = self->options;
  if (run->iterations == 0 || !options->monitor ||
      options->monitor(options->monitor_user, run->iterations, residual / run->right_norm))
    return SMT_OK;
  return smt_krylov_stop(run, SMT_ITERATION_LIMIT, "the monitor stopped it");
}

static smt_status refuse_to_precondition(void *object, bool adjoint, smt_array x, smt_array y) {
  return (void)object, (void)adjoint, (void)x, (void)y, SMT_SINGULAR;
}

/* The matrix in double precision, scaled near 1 if it was far from it. */
static smt_status prepare(smt_matrix *a, int *exponent, smt_matrix **result) {
  if (!a->kind->slot && !a->kind->composition) return smt_give(a, result);
  SMT_TRY(smt_require_finite(a, "matrix"));
  *exponent = smt_matrix_exponent(a);
  return smt_scaled_double(a, -*exponent, result);
}

static smt_status prepare_preconditioner(job *self, smt_type type, smt_linear_map *inverse) {
  smt_status status =
      smt_preconditioner_solver(self->options->preconditioner, type, &self->inverse);
  *inverse = status == SMT_OK ? smt_matrix_map(self->inverse)
                              : (smt_linear_map){refuse_to_precondition, NULL};
  return status == SMT_SINGULAR ? SMT_OK : status;
}

static smt_status require_columns(smt_matrix *v, smt_int length, smt_int count, const char *role,
                                  const smt_matrix *a) {
  SMT_TRY(smt_require_same_context(a, v));
  if (v->rows == length && (v->cols == count || length == 0)) return SMT_OK;
  return SMT_FAIL(a->context, SMT_SIZE_MISMATCH,
                  "sizes disagree: for a " SMT_SIZE " matrix the %s must be " SMT_SIZE
                  ", not " SMT_SIZE,
                  SMT_SIZE_OF(a), role, length, count, SMT_SIZE_OF(v));
}

static smt_int column_count(const smt_matrix *a, const smt_matrix *right) {
  return right->rows == a->rows && a->rows > 0 ? right->cols : 1;
}

static smt_status check_arguments(smt_krylov_method method, smt_matrix *a, smt_matrix *right,
                                  const smt_iteration_options_ex *options) {
  smt_matrix *m = options->preconditioner;
  if ((unsigned)method > SMT_LSQR) return SMT_FAIL(a->context, SMT_BAD_ARGUMENT, "unknown method");
  if (!(options->tolerance >= 0) || !(options->damp >= 0) || options->max_iterations < 0 ||
      options->restart < 0 || !isfinite(options->tolerance + options->damp))
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                    "tol, maxit, restart and damp must be finite and not negative");
  if (method != SMT_LSQR) SMT_TRY(smt_require_square(a));
  SMT_TRY(require_columns(right, a->rows, column_count(a, right), "right-hand side", a));
  if (options->start)
    SMT_TRY(require_columns(options->start, a->cols, column_count(a, right), "starting point", a));
  return m ? smt_require_preconditioner(a, m) : SMT_OK;
}

static smt_status read_columns(smt_matrix *v, const char *role, smt_matrix **result) {
  SMT_TRY(smt_widen_to(&smt_dense_kind, v, result));
  return smt_require_finite(*result, role);
}

static smt_type result_type(const smt_matrix *a, const smt_matrix *right,
                            const smt_iteration_options_ex *options) {
  smt_type type = smt_mixed(a->type, right->type);
  if (options->preconditioner) type = smt_mixed(type, smt_as_double(options->preconditioner->type));
  return options->start ? smt_mixed(type, smt_as_double(options->start->type)) : type;
}

static smt_status warn_of_failure(const smt_krylov *run, smt_matrix *a, double relative) {
  bool hermitian = true;
  if (run->method <= SMT_MINRES && (a->kind->slot || a->kind->composition))
    SMT_TRY(smt_seems_hermitian(a, &hermitian));
  smt_warn(a->context,
           "no convergence after " SMT_INT " iterations (relative residual %.1e, tol %.1e): %s%s",
           run->iterations, relative, run->tolerance, run->cause,
           hermitian ? "" : ", and this method needs a Hermitian matrix; try gmres");
  return SMT_OK;
}

/* x is in the result's type. The residual is that of x as it is returned. */
static smt_status run_column(job *self, smt_krylov *run, smt_int col, smt_array out) {
  smt_type type = smt_as_double(out.type);
  const smt_matrix *start = self->start;
  SMT_ARRAY(b, run->context, type, self->a->rows, 1);
  SMT_ARRAY(x, run->context, type, out.rows, 1);
  smt_transfer(smt_slice(self->right->values, col * b.rows, b.rows), b);
  if (start) smt_transfer(smt_slice(start->values, col * x.rows, x.rows), x);
  self->right_exponent = smt_unsafe_exponent(b);
  int exponent = self->right_exponent - self->matrix_exponent;
  smt_scale_exponent(-self->right_exponent, b);
  if (start) smt_scale_exponent(-exponent, x);
  SMT_TRY(smt_krylov_solve(run, b, x, !start));
  smt_scale_exponent(exponent, x);
  smt_transfer(x, out);
  if (exponent == 0 && !smt_is_single(out.type)) return SMT_OK;
  SMT_ARRAY(r, run->context, type, b.rows, 1);
  smt_transfer(out, x);
  smt_scale_exponent(-exponent, x);
  SMT_TRY(smt_residual(self->a, false, b, x, r));
  double rounded = smt_norm2(r);
  if (run->flag == SMT_CONVERGED && !(rounded <= run->tolerance * run->right_norm) &&
      !(rounded <= run->residual_norm * (1 + run->tolerance)))
    run->flag = SMT_STAGNATED, run->cause = "the result's precision or range does not allow more";
  run->residual_norm = rounded;
  return SMT_OK;
}

static double relative_residual(const smt_krylov *run) {
  return smt_error_ratio(run->residual_norm, run->right_norm);
}

static bool is_worse(const smt_krylov *run, const smt_krylov *than) {
  bool failed = run->flag != SMT_CONVERGED;
  return failed != (than->flag != SMT_CONVERGED)
             ? failed
             : relative_residual(run) >= relative_residual(than);
}

/* Leaves the worst column's verdict in `run`, and each one's iterations in `counts`. */
static smt_status run_job(job *self, smt_krylov *run, smt_array out, smt_int *counts) {
  if (self->options->preconditioner)
    SMT_TRY(prepare_preconditioner(self, smt_as_double(out.type), &run->inverse));
  for (smt_int j = 0; j < out.cols; j++) {
    smt_krylov own = *run;
    SMT_TRY(run_column(self, &own, j, smt_column(out, j)));
    counts[j] = own.iterations, self->history_start += own.iterations + 1;
    if (is_worse(&own, run)) *run = own;
  }
  for (smt_int j = 0; j < out.cols; j++) run->iterations = smt_max(run->iterations, counts[j]);
  return SMT_OK;
}

static void write_history(const job *self, const smt_int *counts, smt_array out) {
  for (smt_int j = 0, start = 0; j < out.cols; start += counts[j++] + 1)
    for (smt_int i = 0; i < out.rows; i++)
      smt_put(out, i + j * out.rows, smt_get(self->history, start + smt_min(i, counts[j])));
}

static smt_status iterate(smt_krylov_method method, smt_matrix *matrix, smt_matrix *right,
                          const smt_iteration_options_ex *options, smt_matrix **result,
                          smt_iteration_info_ex *info, smt_matrix **history) {
  smt_context *context = matrix->context;
  SMT_TRY(check_arguments(method, matrix, right, options));
  SMT_OBJECT(job, self, context, destroy_job);
  *self = (job){.options = options, .history = {SMT_DOUBLE, 0, 1, NULL}};
  SMT_TRY(prepare(matrix, &self->matrix_exponent, &self->a));
  SMT_TRY(read_columns(right, "right-hand side", &self->right));
  if (options->start) SMT_TRY(read_columns(options->start, "starting point", &self->start));
  smt_krylov run = {.context = context,
                    .method = method,
                    .a = smt_matrix_map(self->a),
                    .tolerance = options->tolerance,
                    .damp = method == SMT_LSQR ? ldexp(options->damp, -self->matrix_exponent) : 0,
                    .max_iterations = options->max_iterations,
                    .restart = options->restart,
                    .observe = observe,
                    .observer = self};
  SMT_MATRIX(x);
  SMT_TRY(smt_dense_new(context, result_type(matrix, right, options), matrix->cols,
                        column_count(matrix, right), &x));
  SMT_SCRATCH(smt_int, counts, context, x->cols);
  smt_status status = run_job(self, &run, smt_entries(x), counts);
  if (status != SMT_OK &&
      x->type != result_type(matrix, right, options)) /* an operator's changed */
    return iterate(method, matrix, right, options, result, info, history);
  SMT_TRY(status);
  double relative = relative_residual(&run);
  if (run.flag != SMT_CONVERGED) SMT_TRY(warn_of_failure(&run, self->a, relative));
  if (history) {
    SMT_TRY(smt_dense_new(context, SMT_DOUBLE, run.iterations + 1, x->cols, history));
    write_history(self, counts, smt_entries(*history));
  }
  *info = (smt_iteration_info_ex){sizeof *info, run.flag, run.iterations, relative};
  return smt_give(x, result);
}

smt_status smt_iterate_ex(smt_krylov_method method, smt_matrix *matrix, smt_matrix *right,
                          const smt_iteration_options_ex *options, smt_matrix **result,
                          smt_iteration_info_ex *info, smt_matrix **history) {
  smt_iteration_options_ex known;
  smt_iteration_info_ex found;
  SMT_TRY(smt_read_sized(matrix->context, options, &known, sizeof known));
  SMT_TRY(smt_require_sized(matrix->context, info));
  if (known.tolerance == 0 && !known.takes_zeros) known.tolerance = defaults.tolerance;
  if (known.max_iterations == 0 && !known.takes_zeros)
    known.max_iterations = defaults.max_iterations;
  SMT_TRY(iterate(method, matrix, right, &known, result, &found, history));
  smt_write_sized(&found, sizeof found, info);
  return SMT_OK;
}
