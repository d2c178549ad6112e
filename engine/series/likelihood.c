/* The Gaussian log-likelihood and its gradients. */
#include "series/model.h"

/* The value is within the larger of this error and this share of itself. */
static const double promised_error = 0.01, promised_share = 1e-6;

SMT_SIMD static smt_int count_readings(const double *x, smt_int length) {
  smt_int count = 0;
  for (smt_int k = 0; k < length; k++) count += !isnan(x[k]);
  return count;
}

static smt_status score(const smt_model *model, bool quickly, smt_fit *fit, smt_matrix **solved) {
  smt_conditioner *own = model->conditioner;
  if (quickly && own && own->add_deviance && !model->design && model->rounding == 1)
    SMT_PREFER(
        own->add_deviance(own, smt_noise_of(model), smt_entries(model->series), &fit->deviance));
  SMT_FULL_ARRAY(x, model->series, SMT_DOUBLE);
  SMT_TRY(smt_matrix_like(model->series, SMT_DOUBLE, solved));
  fit->solved = smt_entries(*solved);
  return smt_fit_model(model, x, fit);
}

static smt_status write_gradient(const smt_model *model, smt_array solved, smt_matrix **result) {
  SMT_MATRIX(lags);
  SMT_TRY(smt_dense(model->t->context, SMT_DOUBLE, model->t->rows, 1, NULL, &lags));
  if (lags->rows > 0)
    SMT_TRY(model->conditioner->write_gradient(model->conditioner, solved, lags->values));
  smt_scale_exponent(-2 * model->half, lags->values);
  return smt_with_type(lags, model->given, result);
}

smt_status smt_log_likelihood_ex(smt_matrix *covariance, smt_matrix *series,
                                 const smt_model_options_ex *options, double *value,
                                 smt_matrix **by_column, smt_matrix **by_x) {
  SMT_LOCAL smt_model *model = NULL;
  SMT_MATRIX(solved);
  SMT_MATRIX(lags);
  smt_fit fit = {.scores = true};
  SMT_TRY(smt_open_model(covariance, series, options, by_column != NULL, &model));
  SMT_TRY(score(model, !by_column && !by_x, &fit, &solved));
  double seen = (double)count_readings(model->series->values.data, model->series->slot_count);
  double found = -(fit.deviance + seen * (log(2 * SMT_PI) + 2 * model->half * M_LN2)) / 2,
         error = fit.error / 2 * model->rounding;
  if (!(error <= fmax(promised_error, promised_share * fabs(found))))
    smt_warn(covariance->context,
             "the " SMT_SIZE
             " covariance is nearly singular: the log-likelihood may be off by about %.0e",
             SMT_SIZE_OF(covariance), error);
  if (by_column) SMT_TRY(write_gradient(model, fit.solved, &lags));
  if (by_x) {
    smt_scale(-ldexp(1, -model->half), fit.solved);
    SMT_TRY(smt_dense_from(covariance->context, model->given,
                           smt_shaped(fit.solved, series->rows, series->cols), by_x));
  }
  *value = found;
  return by_column ? smt_give(lags, by_column) : SMT_OK;
}

smt_status smt_log_likelihood(smt_matrix *covariance, smt_matrix *series, double *value,
                              smt_matrix **by_column, smt_matrix **by_x) {
  return smt_log_likelihood_ex(covariance, series, NULL, value, by_column, by_x);
}
