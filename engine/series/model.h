/* A Gaussian model of some series: a trend, a process and noise. */
#pragma once

#include "series/readings.h"

/* The work is on the covariance and the noise over 4^half, and the series over 2^half. */
typedef struct smt_model {
  smt_matrix *t, *noise, *design, *series; /* real and double; the middle two may be NULL */
  smt_conditioner *conditioner;            /* or NULL */
  smt_type given;                          /* the precision of the results */
  int half;
  double rounding; /* of T's products, in roundings */
} smt_model;

/* What is wanted of a fit: arrays with a column for each series, or without data. */
typedef struct smt_fit {
  bool scores;
  double deviance, error; /* minus twice the log-likelihood, and the likely error of that */
  smt_array solved;       /* C^-1 times the series less its trend; always wanted */
  smt_array mean, variance, coefficients;
  smt_array covariance; /* of the coefficients: a square for each series */
} smt_fit;

/* model.c: checks the arguments. A row is taken as a column. */
smt_status smt_open_model(smt_matrix *covariance, smt_matrix *series,
                          const smt_model_options_ex *options, bool gradient, smt_model **result);
/* fit.c: destroys x, which has the model's scale. */
smt_status smt_fit_model(const smt_model *model, smt_array x, smt_fit *fit);

static inline smt_array smt_noise_of(const smt_model *model) {
  return model->noise ? model->noise->values : (smt_array){SMT_DOUBLE, 0, 1, NULL};
}
