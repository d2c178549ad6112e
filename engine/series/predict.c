/* The law of the process given the readings: its moments, and draws from it. */
#include "series/model.h"

/* The share of the readings' size by which the mean may be off without a warning. */
static const double promised_share = 1e-6;

/* The mean is T a, and a is known to a rounding of T. */
static void judge(const smt_model *model, const smt_fit *fit, double size) {
  double error = DBL_EPSILON * model->rounding * smt_entry_size(model->t) * smt_norm2(fit->solved);
  if (!(error <= promised_share * size) || fit->error > 100 * SMT_PROMISED_LOG_ERROR)
    smt_warn(model->t->context,
             "the " SMT_SIZE " covariance is nearly singular: the prediction may be off by about "
             "%.0e of the readings' size; noise regularizes it",
             SMT_SIZE_OF(model->t), fmax(promised_share, smt_error_ratio(error, size)));
}

/* Destroys x. */
static smt_status predict(const smt_model *model, smt_array x, smt_fit *fit) {
  SMT_ARRAY(solved, model->t->context, SMT_DOUBLE, x.rows, x.cols);
  fit->solved = solved;
  SMT_TRY(smt_fit_model(model, x, fit));
  return judge(model, fit, fmax(smt_largest(x), smt_largest(fit->mean))), SMT_OK;
}

static smt_status rescale(const smt_model *model, int power, smt_array x, smt_matrix **result) {
  smt_scale_exponent(power * model->half, x);
  return smt_dense_from(model->t->context, model->given, x, result);
}

smt_status smt_predict(smt_matrix *covariance, smt_matrix *series,
                       const smt_model_options_ex *options, smt_matrix **mean,
                       smt_matrix **variance, smt_matrix **coefficients,
                       smt_matrix **their_covariance) {
  smt_context *context = covariance->context;
  SMT_LOCAL smt_model *model = NULL;
  SMT_TRY(smt_open_model(covariance, series, options, false, &model));
  SMT_FULL_ARRAY(x, model->series, SMT_DOUBLE);
  smt_int p = model->design ? model->design->cols : 0;
  SMT_ARRAY(means, context, SMT_DOUBLE, x.rows, x.cols);
  SMT_ARRAY(variances, context, SMT_DOUBLE, x.rows, x.cols);
  SMT_ARRAY(weights, context, SMT_DOUBLE, p, x.cols);
  SMT_ARRAY(squares, context, SMT_DOUBLE, p * p, x.cols);
  smt_fit fit = {.mean = means,
                 .variance = variances,
                 .coefficients = weights,
                 .covariance = smt_shaped(squares, p, p * x.cols)};
  SMT_TRY(predict(model, x, &fit));
  SMT_MATRIX(first);
  SMT_MATRIX(second);
  SMT_MATRIX(third);
  SMT_MATRIX(fourth);
  SMT_TRY(rescale(model, 1, smt_shaped(means, series->rows, series->cols), &first));
  SMT_TRY(rescale(model, 2, smt_shaped(variances, series->rows, series->cols), &second));
  SMT_TRY(rescale(model, 1, weights, &third));
  SMT_TRY(rescale(model, 2, fit.covariance, &fourth));
  if (coefficients) smt_give(third, coefficients);
  if (their_covariance) smt_give(fourth, their_covariance);
  return smt_give(first, mean), smt_give(second, variance);
}

/* A draw f of the process, plus the mean that the readings give once a draw of them is taken off
 * (Matheron). */
smt_status smt_sample_given(smt_matrix *covariance, smt_int count, smt_matrix *series,
                            const smt_model_options_ex *options, smt_matrix **result) {
  smt_context *context = covariance->context;
  SMT_LOCAL smt_model *model = NULL;
  SMT_TRY(smt_open_model(covariance, series, options, false, &model));
  if (model->series->cols != 1)
    return SMT_FAIL(context, SMT_SIZE_MISMATCH, "draws are given one series, not " SMT_INT,
                    model->series->cols);
  SMT_MATRIX(draws);
  SMT_TRY(smt_dense_new(context, SMT_DOUBLE, covariance->rows, count, &draws));
  smt_array f = smt_entries(draws);
  SMT_ARRAY(x, context, SMT_DOUBLE, f.rows, count);
  SMT_ARRAY(means, context, SMT_DOUBLE, f.rows, count);
  SMT_TRY(smt_draw(model->t, covariance->type, f));
  smt_fill_normal(context, smt_length(x), x.data);
  for (smt_int k = 0; k < smt_length(x); k++) {
    smt_int row = k % f.rows;
    double y = creal(smt_get(model->series->values, row)),
           noise = smt_noise_at(smt_noise_of(model), row);
    smt_put(x, k, y - smt_get(f, k) - (isfinite(noise) ? sqrt(noise) : 0) * smt_get(x, k));
  }
  SMT_TRY(predict(model, x, &(smt_fit){.mean = means}));
  smt_axpy(1, means, f);
  return rescale(model, 1, f, result);
}
