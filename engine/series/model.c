/* The arguments of likelihoods, predictions and conditional draws. */
#include "series/model.h"

#include "core/sized.h"

SMT_DESTRUCTOR(destroy_model, smt_model, self->t, self->noise, self->design, self->series,
               self->conditioner);

/* As a dense matrix with n rows, times 2^exponent. One that is fit as it stands is shared. */
static smt_status read_columns(smt_model *self, smt_matrix *given, const char *role, int exponent,
                               smt_matrix **result) {
  smt_int n = self->t->rows;
  SMT_TRY(smt_require_same_context(self->t, given));
  bool row = given->rows == 1 && given->cols == n && n != 1;
  if (given->rows != n && !row)
    return SMT_FAIL(given->context, SMT_SIZE_MISMATCH,
                    "sizes disagree: the covariance is " SMT_SIZE " and the %s " SMT_SIZE, n, n,
                    role, SMT_SIZE_OF(given));
  SMT_MATRIX(dense);
  SMT_MATRIX(columns);
  SMT_TRY(smt_widen_to(&smt_dense_kind, given, &dense));
  if (smt_is_complex(dense->type))
    return SMT_FAIL(given->context, SMT_BAD_ARGUMENT, "the %s must be real", role);
  SMT_TRY(row ? smt_transpose(dense, false, &columns) : smt_give(dense, &columns));
  self->given = smt_mixed(self->given, dense->type);
  return smt_scaled_double(columns, exponent, result);
}

static smt_status read_noise(smt_model *self, smt_matrix *noise) {
  if (smt_is_scalar(noise) && !smt_is_complex(noise->type)) {
    smt_scalar value;
    SMT_TRY(smt_entry(noise, 0, 0, &value));
    SMT_TRY(smt_scalar_matrix(self->t->context, SMT_DOUBLE, ldexp(value.re, -2 * self->half),
                              &self->noise));
  } else {
    SMT_TRY(read_columns(self, noise, "noise", -2 * self->half, &self->noise));
  }
  if (self->noise->cols != 1)
    return SMT_FAIL(noise->context, SMT_SIZE_MISMATCH,
                    "the noise must be a number or a vector, not " SMT_SIZE, SMT_SIZE_OF(noise));
  const double *entries = self->noise->values.data;
  bool negative = false;
  for (smt_int k = 0; k < self->noise->rows; k++) negative |= entries[k] < 0;
  return negative ? SMT_FAIL(noise->context, SMT_BAD_ARGUMENT,
                             "the noise must not be negative: it is a variance")
                  : SMT_OK;
}

static smt_status read_covariance(smt_model *self, smt_matrix *covariance, bool gradient) {
  SMT_MATRIX(checked);
  SMT_MATRIX(stored);
  SMT_TRY(smt_as_covariance(covariance, &checked));
  SMT_TRY(smt_with_parts(checked, &stored));
  self->half = smt_matrix_exponent(stored) / 2, self->given = covariance->type, self->rounding = 1;
  SMT_TRY(smt_scaled_double(stored, -2 * self->half, &self->t));
  smt_status status = SMT_OWN(self->t, conditioner, self->t, gradient, &self->conditioner);
  if (status != SMT_NOT_APPLICABLE) SMT_TRY(status);
  if (gradient && !(self->conditioner && self->conditioner->write_gradient))
    return SMT_FAIL(covariance->context, SMT_BAD_ARGUMENT,
                    "the gradient needs a Toeplitz covariance, not a %s one", checked->kind->name);
  if (!self->t->kind->composition) return SMT_OK;
  SMT_PROBLEM_OR_PARTS(problem, self->t, true);
  return self->rounding = fmax(1, problem.system->noise / DBL_EPSILON), SMT_OK;
}

smt_status smt_open_model(smt_matrix *covariance, smt_matrix *series,
                          const smt_model_options_ex *given, bool gradient, smt_model **result) {
  smt_model_options_ex options;
  SMT_TRY(smt_read_sized(covariance->context, given, &options, sizeof options));
  SMT_OBJECT(smt_model, self, covariance->context, destroy_model);
  SMT_TRY(read_covariance(self, covariance, gradient));
  SMT_TRY(read_columns(self, series, "series", -self->half, &self->series));
  if (options.noise) SMT_TRY(read_noise(self, options.noise));
  if (options.design) SMT_TRY(read_columns(self, options.design, "design", 0, &self->design));
  if (options.design) SMT_TRY(smt_require_finite(self->design, "design"));
  return *result = smt_retain(self), SMT_OK;
}
