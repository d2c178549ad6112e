/* The front of funm, and the choice of a way.
 *
 *     an eigenbasis, or a small Hermitian matrix   its eigenpairs
 *     any other Hermitian matrix                   Lanczos's process; for a wide spectrum, shifted
 * solves the exponential of any other                 time steps; for a stiff one, shifted solves
 */
#include "analysis/funm/funm.h"

#include "analysis/funm/recurrence.h"
#include "core/sized.h"
#include "matrix/composite.h"

static const double default_tolerance = 1e-10;
/* Orders up to which the eigenpairs come first, and are affordable as a last resort. */
enum { SMALL_ORDER = 128, AFFORDABLE_ORDER = 2048 };
/* Steps of Lanczos's process and time steps that take as long as the shifted solves; and time steps
 * that are too many. */
enum { BRIEF_LANCZOS = 300, FEW_TIME_STEPS = 4, MOST_TIME_STEPS = 20000 };

static smt_status by_eigenbasis(smt_funm *job, smt_array b, smt_array x, smt_funm_errors *errors) {
  const smt_eigenbasis *basis = smt_eigenbasis_of(job->a);
  SMT_MATRIX(values);
  SMT_TRY(basis->values(job->a, &values));
  SMT_ARRAY(real, job->context, SMT_DOUBLE, b.rows, 1);
  SMT_ARRAY(work, job->context, SMT_COMPLEX, b.rows, b.cols);
  smt_transfer(values->values, real);
  smt_transfer(b, work);
  SMT_TRY(basis->transform(job->a, false, work, work));
  SMT_TRY(smt_map_coordinates(job, real, basis->rounding, work, errors));
  if (!job->hermitian) {
    errors->rounding += basis->rounding * smt_largest(values->values) * errors->norm;
    for (smt_int k = 0; k < b.rows; k++)
      smt_put(values->values, k, cexp(I * cimag(smt_get(values->values, k))));
    for (smt_int j = 0; j < b.cols; j++)
      smt_multiply_entries(values->values, smt_column(work, j), smt_column(work, j));
  }
  SMT_TRY(basis->transform(job->a, true, work, work));
  return smt_transfer(work, x), SMT_OK;
}

static smt_status by_eigenpairs(smt_funm *job, bool in_parts, smt_array b, smt_array x,
                                smt_funm_errors *errors) {
  SMT_DECOMPOSITION(pairs);
  SMT_MATRIX(stored);
  if (!in_parts) SMT_TRY(smt_with_slots(job->a, &stored));
  if (stored && stored != job->a) smt_make_hermitian(stored);
  SMT_TRY(in_parts ? SMT_OWN(job->a, decompose, job->a, false, b.rows, true, &pairs)
                   : smt_eigen(stored, &pairs.values, &pairs.right));
  if (smt_is_complex(pairs.values->type))
    return SMT_NOT_APPLICABLE; /* its factors are not Hermitian */
  SMT_ARRAY(work, job->context, SMT_COMPLEX, b.rows, b.cols);
  SMT_ARRAY(coordinates, job->context, SMT_COMPLEX, b.rows, b.cols);
  smt_transfer(b, work);
  SMT_TRY(smt_apply(pairs.right, true, work, coordinates));
  SMT_TRY(smt_map_coordinates(job, pairs.values->values, DBL_EPSILON, coordinates, errors));
  SMT_TRY(smt_apply(pairs.right, false, coordinates, work));
  return smt_transfer(work, x), SMT_OK;
}

/* Replaces x if the shifted solves do better. */
static smt_status improve_by_solves(smt_funm *job, smt_array b, smt_array x,
                                    smt_funm_errors *errors) {
  if (smt_holds_operator(job->a)) return SMT_OK;
  SMT_ARRAY(other, job->context, b.type, b.rows, 1);
  smt_funm_errors own;
  smt_status status = smt_by_shifted_solves(job, b, other, &own);
  if (status == SMT_OK && own.truncation < errors->truncation)
    *errors = own, smt_transfer(other, x);
  return status == SMT_NOT_APPLICABLE ? SMT_OK : status;
}

static smt_status of_hermitian(smt_funm *job, bool quick_shifts, smt_array b, smt_array x,
                               smt_funm_errors *errors) {
  bool in_parts, affordable = b.rows <= AFFORDABLE_ORDER &&
                              smt_memory_allows(job->context, 80 * pow((double)b.rows, 2));
  SMT_TRY(smt_decomposes(job->a, false, true, &in_parts));
  *errors = (smt_funm_errors){0, INFINITY, 0};
  if (job->brief) return smt_by_lanczos(job, BRIEF_LANCZOS, b, x, errors);
  if (quick_shifts || affordable) SMT_PREFER(smt_by_lanczos(job, BRIEF_LANCZOS, b, x, errors));
  if (in_parts) SMT_PREFER(by_eigenpairs(job, true, b, x, errors));
  *errors = (smt_funm_errors){0, INFINITY, 0};
  if (quick_shifts) SMT_TRY(improve_by_solves(job, b, x, errors));
  if (smt_has_converged(job, *errors)) return SMT_OK;
  if (affordable) return by_eigenpairs(job, false, b, x, errors);
  SMT_ARRAY(other, job->context, b.type, b.rows, 1);
  smt_funm_errors own;
  SMT_TRY(smt_by_lanczos(job, SMT_MOST_LANCZOS_STEPS, b, other, &own));
  if (!(errors->truncation < own.truncation)) *errors = own, smt_transfer(other, x);
  return quick_shifts || smt_has_converged(job, *errors) ? SMT_OK
                                                         : improve_by_solves(job, b, x, errors);
}

static smt_status of_general(smt_funm *job, bool quick_shifts, smt_array b, smt_array x,
                             smt_funm_errors *errors) {
  SMT_PREFER(
      smt_by_time_steps(job, quick_shifts ? FEW_TIME_STEPS : 50 * FEW_TIME_STEPS, b, x, errors));
  *errors = (smt_funm_errors){0, INFINITY, 0};
  SMT_TRY(improve_by_solves(job, b, x, errors));
  if (smt_has_converged(job, *errors)) return SMT_OK;
  SMT_PREFER(smt_by_time_steps(job, MOST_TIME_STEPS, b, x, errors));
  return SMT_FAIL(job->context, SMT_INACCURATE,
                  "no convergence: the " SMT_SIZE
                  " matrix is too stiff for %d time steps, and shifted solves do not serve it",
                  SMT_SIZE_OF(job->a), MOST_TIME_STEPS);
}

/* For unit columns. The errors are the worst of each. */
static smt_status map_units(smt_funm *job, smt_array b, smt_array x, smt_funm_errors *worst) {
  if (smt_eigenbasis_of(job->a)) return by_eigenbasis(job, b, x, worst);
  if (job->hermitian && b.rows <= smt_min(AFFORDABLE_ORDER, SMALL_ORDER + 8 * b.cols))
    return by_eigenpairs(job, false, b, x, worst);
  smt_status shifts = SMT_OWN(job->a, shifts_quickly, job->a);
  if (shifts != SMT_NOT_APPLICABLE) SMT_TRY(shifts);
  *worst = (smt_funm_errors){0, 0, 0};
  smt_zero(x);
  for (smt_int j = 0; j < b.cols; j++) {
    smt_funm_errors own;
    if (smt_largest(smt_column(b, j)) == 0) continue;
    SMT_TRY((job->hermitian ? of_hermitian : of_general)(job, shifts == SMT_OK, smt_column(b, j),
                                                         smt_column(x, j), &own));
    *worst = (smt_funm_errors){fmax(worst->norm, own.norm), fmax(worst->truncation, own.truncation),
                               fmax(worst->rounding, own.rounding)};
    SMT_TRY(smt_report(job->context, "funm", (double)j / (double)b.cols, 0));
  }
  return SMT_OK;
}

static smt_status map_columns(smt_funm *job, smt_array b, smt_array x, smt_funm_errors *worst) {
  SMT_ARRAY(units, job->context, job->type, b.rows, b.cols);
  smt_transfer(b, units);
  SMT_SCRATCH(int, exponents, job->context, b.cols);
  SMT_SCRATCH(double, lengths, job->context, b.cols);
  for (smt_int j = 0; j < b.cols; j++) {
    smt_array column = smt_column(units, j);
    smt_scale_exponent(-(exponents[j] = smt_unsafe_exponent(column)), column);
    if ((lengths[j] = smt_norm2(column)) > 0) smt_scale(1 / lengths[j], column);
  }
  SMT_TRY(map_units(job, units, x, worst));
  for (smt_int j = 0; j < b.cols; j++)
    smt_scale(lengths[j], smt_column(x, j)), smt_scale_exponent(exponents[j], smt_column(x, j));
  return SMT_OK;
}

/* A matrix that is Hermitian only to rounding becomes so, unless the function takes any. */
static smt_status prepare(smt_funm *job, smt_matrix *matrix, smt_matrix **result) {
  SMT_MATRIX(deferred);
  SMT_MATRIX(a);
  SMT_TRY(smt_with_parts(matrix, &deferred));
  SMT_TRY(smt_require_finite(deferred, "matrix"));
  SMT_PEELED(peeled, deferred);
  SMT_TRY(smt_with_type(peeled.whole, smt_as_double(peeled.whole->type), &a));
  SMT_TRY(smt_is_hermitian(a, &job->hermitian));
  job->context = a->context, job->epsilon = smt_epsilon(matrix->type);
  if (job->hermitian || job->f == SMT_EXPONENTIAL) return smt_give(a, result);
  SMT_TRY(smt_seems_hermitian(deferred, &job->hermitian));
  if (!job->hermitian)
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                    "the " SMT_SIZE
                    " matrix is not Hermitian; of the functions only \"exp\" takes any",
                    SMT_SIZE_OF(a));
  if (!a->kind->slot) return smt_give(a, result);
  SMT_TRY(smt_matrix_like(a, a->type, result));
  return smt_transfer(a->values, (*result)->values), smt_make_hermitian(*result), SMT_OK;
}

smt_status smt_apply_root(smt_matrix *matrix, smt_type given, bool brief, smt_array b,
                          smt_array x) {
  smt_funm job = {
      .f = SMT_ROOT, .options.tolerance = default_tolerance, .brief = brief, .type = SMT_DOUBLE};
  smt_funm_errors errors;
  SMT_MATRIX(a);
  SMT_TRY(prepare(&job, matrix, &a));
  job.a = a, job.epsilon = smt_epsilon(given);
  SMT_TRY(map_columns(&job, b, x, &errors));
  return smt_has_converged(&job, errors) ? SMT_OK : SMT_NOT_APPLICABLE;
}

static smt_status read_options(smt_context *context, const char *name,
                               const smt_function_options_ex *given, smt_funm *job) {
  static const char *const names[] = {"exp", "sqrt", "invsqrt", "log"};
  SMT_TRY(smt_read_sized(context, given, &job->options, sizeof job->options));
  if (!(job->options.tolerance >= 0 && job->options.tolerance < 1))
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "tol must lie between 0 and 1");
  if (job->options.tolerance == 0) job->options.tolerance = default_tolerance;
  while (job->f < SMT_CALLERS && !(name && strcmp(name, names[job->f]) == 0)) job->f++;
  if (job->f < SMT_CALLERS || (!name && job->options.function)) return SMT_OK;
  return SMT_FAIL(context, SMT_BAD_ARGUMENT,
                  "unknown function \"%.40s\"; give \"exp\", \"sqrt\", \"invsqrt\", \"log\" or a "
                  "function of a real number",
                  name ? name : "");
}

static smt_status judge(const smt_funm *job, smt_type type, smt_funm_errors errors) {
  double noise;
  SMT_TRY(smt_product_noise(job->a, &noise));
  double error = errors.truncation + errors.rounding * fmax(1, noise / (8 * DBL_EPSILON));
  if (!(error <= fmax(job->options.tolerance, smt_is_single(type) ? FLT_EPSILON : 0) * errors.norm +
                     DBL_MIN))
    smt_warn(job->context, "the result may be off by %.0e of |f(A)| |B|, which is above tol: %s",
             smt_error_ratio(error, errors.norm),
             smt_has_converged(job, errors) ? "rounding the matrix changes it that much"
                                            : "there is no convergence");
  return SMT_OK;
}

smt_status smt_apply_function(smt_matrix *matrix, const char *name, smt_matrix *right,
                              const smt_function_options_ex *options, smt_matrix **result) {
  smt_funm job = {0};
  SMT_TRY(smt_require_same_context(matrix, right));
  SMT_TRY(smt_require_square(matrix));
  SMT_TRY(read_options(matrix->context, name, options, &job));
  if (right->rows != matrix->rows)
    return SMT_FAIL(matrix->context, SMT_SIZE_MISMATCH,
                    "sizes disagree: the matrix is " SMT_SIZE " and the right-hand side " SMT_SIZE,
                    SMT_SIZE_OF(matrix), SMT_SIZE_OF(right));
  SMT_MATRIX(a);
  SMT_MATRIX(b);
  SMT_MATRIX(x);
  SMT_TRY(smt_full(right, &b));
  SMT_TRY(smt_require_finite(b, "right-hand side"));
  if (smt_is_empty(b)) return smt_with_type(b, smt_mixed(matrix->type, b->type), result);
  SMT_TRY(prepare(&job, matrix, &a));
  job.a = a, job.type = smt_as_double(smt_mixed(a->type, b->type));
  smt_funm_errors errors;
  smt_status status;
  do {
    if (job.needs_complex) job.type = SMT_COMPLEX, job.needs_complex = false, smt_replace(&x, NULL);
    SMT_TRY(smt_dense_new(a->context, job.type, b->rows, b->cols, &x));
    status = map_columns(&job, smt_entries(b), smt_entries(x), &errors);
  } while (job.needs_complex);
  SMT_TRY(status);
  SMT_MATRIX(rounded);
  SMT_TRY(smt_with_type(x, smt_mixed(job.type, smt_mixed(matrix->type, b->type)), &rounded));
  if (!smt_is_finite(rounded->values))
    return SMT_FAIL(a->context, SMT_NOT_FINITE, "the result overflows");
  SMT_TRY(judge(&job, rounded->type, errors));
  return smt_give(rounded, result);
}
