/* Transforms, signals and stationary series. */
#include "binding.h"

static int fft(call *c) {
  smt_matrix *x = smt_operand(c, 1, "the argument");
  smt_drop_companions(c, 1);
  int last = 1;
  while (last < 3 && lua_type(c->L, last + 1) != LUA_TSTRING) last++;
  smt_warn_of_extras(c, last);
  lua_settop(c->L, last);
  smt_int length = smt_is_placeholder(c, 2) ? -1 : smt_integer_argument(c, 2, "the length");
  if (length < 0 && !smt_is_placeholder(c, 2)) smt_wrong_type(c, 2, "the length", "0 or more");
  int dimension = smt_dimension_argument(c, 3);
  RETURN_MATRIX(c, smt_fft_along(x, c->spec->variant, length, dimension, result));
}

static int autocovariance(call *c) {
  static const char *const names[] = {"cross", "demean", NULL};
  smt_matrix *x = smt_dense_operand(c, 1, "the series");
  smt_int length = smt_is_line(x) ? smt_rows(x) * smt_cols(x) : smt_rows(x);
  smt_int max_lag = smt_optional_integer(c, 2, "the largest lag", length > 0 ? length - 1 : 0);
  int first = smt_push_added_options(c, 3, names);
  bool cross = smt_optional_boolean(c, first, "cross"),
       demean = lua_isnil(c->L, first + 1) || smt_optional_boolean(c, first + 1, "demean");
  RETURN_MATRIX(c, smt_autocovariances(x, max_lag, cross, demean, result));
}

static int durbin(call *c) {
  smt_matrix *lags = smt_operand(c, 1, "the autocovariance");
  smt_matrix **coefficients = smt_hold(c), **reflection = smt_hold(c), **variances = smt_hold(c);
  RUN(c, smt_durbin_columns(lags, coefficients, reflection, variances));
  smt_push_result_table(c->L);
  smt_set_matrix(c, "coefficients", *coefficients);
  smt_set_matrix(c, "reflection", *reflection);
  smt_push_reduced(c, *variances);
  lua_setfield(c->L, -2, "variance");
  return 1;
}

static int hankelize(call *c) {
  smt_drop_companions(c, 1);
  smt_matrix *left = smt_operand(c, 1, "the matrix"),
             *right = smt_optional_operand(c, 2, "the second factor");
  RETURN_MATRIX(c, smt_hankelize(left, right, result));
}

static int conv(call *c) {
  static const char *const shapes[] = {"full", "same", "valid", NULL},
                           *const names[] = {"method", NULL},
                           *const methods[] = {"auto", "direct", NULL};
  smt_matrix *a = smt_operand(c, 1, "the first signal"),
             *b = smt_operand(c, 2, "the second signal");
  smt_drop_companions(c, 2);
  int shape =
      lua_isnoneornil(c->L, 3) ? SMT_CONV_FULL : smt_choice_argument(c, 3, "the shape", shapes);
  int method = smt_push_added_options(c, 4, names);
  bool direct = !lua_isnil(c->L, method) && smt_choice_argument(c, method, "method", methods) == 1;
  RETURN_MATRIX(c, (direct ? smt_direct_conv : smt_conv)(a, b, (smt_conv_shape)shape, result));
}

/* As in Matlab, a number in the place of y is the largest lag. */
static int xcorr(call *c) {
  int lag = lua_type(c->L, 2) == LUA_TNUMBER && lua_isnoneornil(c->L, 3) ? 2 : 3;
  smt_matrix *x = smt_operand(c, 1, "the first signal"),
             *y = lag == 3 ? smt_optional_operand(c, 2, "the second signal") : NULL;
  smt_int max_lag = smt_optional_integer(c, lag, "the largest lag", -1);
  if (max_lag < 0 && !lua_isnoneornil(c->L, lag))
    smt_wrong_type(c, lag, "the largest lag", "0 or more");
  RETURN_MATRIX(c, smt_xcorr(x, y ? y : x, max_lag, result));
}

static int filter(call *c) {
  smt_drop_companions(c, 3);
  smt_matrix *b = smt_dense_operand(c, 1, "the numerator"),
             *a = smt_dense_operand(c, 2, "the denominator"), *x = smt_operand(c, 3, "the signal");
  if (lua_gettop(c->L) < 4 || !smt_is_operand(c, 4)) {
    smt_warn_of_extras(c, 3);
    RETURN_MATRIX(c, smt_filter_signal(b, a, x, result));
  }
  smt_matrix *before = smt_operand(c, 4, "the state"), **y = smt_hold(c), **after = smt_hold(c);
  RUN(c, smt_filter_from(b, a, x, before, y, after));
  smt_push_matrix(c, *y);
  smt_push_matrix(c, *after);
  smt_mark_companions(c, -2);
  return 2;
}

/* The options start with these two. */
static smt_model_options_ex read_model(call *c, int first) {
  smt_model_options_ex options = {.size = sizeof options};
  options.noise = smt_optional_operand(c, first, "the noise");
  options.design = smt_optional_operand(c, first + 1, "the design");
  return options;
}

static int log_likelihood(call *c) {
  static const char *const names[] = {"noise", "design", "gradient", NULL};
  smt_matrix *t = smt_self(c), *x = smt_operand(c, 2, "the series");
  smt_drop_companions(c, 2);
  int first = smt_push_options(c, 3, names);
  smt_model_options_ex options = read_model(c, first);
  bool gradients = smt_optional_boolean(c, first + 2, "gradient");
  smt_matrix **by_column = gradients ? smt_hold(c) : NULL, **by_x = gradients ? smt_hold(c) : NULL;
  double value;
  smt_name_cheaper_way(c, t, "logdet { probes = 30 } and solve give an estimate from products");
  RUN(c, smt_log_likelihood_ex(t, x, &options, &value, by_column, by_x));
  lua_pushnumber(c->L, value);
  if (!gradients) return 1;
  smt_push_matrix(c, *by_column);
  smt_push_matrix(c, *by_x);
  return 3;
}

static int predict(call *c) {
  static const char *const names[] = {"noise", "design", NULL};
  smt_matrix *t = smt_self(c), *x = smt_operand(c, 2, "the series");
  smt_drop_companions(c, 2);
  smt_model_options_ex options = read_model(c, smt_push_options(c, 3, names));
  smt_matrix **mean = smt_hold(c), **variance = smt_hold(c), **coefficients = smt_hold(c),
             **covariance = smt_hold(c);
  smt_name_cheaper_way(c, t, "sample with given draws from the same law, by solves alone");
  RUN(c, smt_predict(t, x, &options, mean, variance, coefficients, covariance));
  int top = lua_gettop(c->L);
  smt_push_matrix(c, *mean);
  smt_push_matrix(c, *variance);
  if (options.design) {
    smt_push_result_table(c->L);
    smt_set_matrix(c, "coefficients", *coefficients);
    smt_set_matrix(c, "covariance", *covariance);
  }
  smt_mark_companions(c, top + 1);
  return lua_gettop(c->L) - top;
}

static int sample(call *c) {
  static const char *const names[] = {"noise", "design", "given", NULL};
  smt_matrix *t = smt_self(c);
  smt_drop_companions(c, 1);
  smt_int count = smt_optional_integer(c, 2, "the count", 1);
  int first = smt_push_added_options(c, 3, names);
  smt_model_options_ex options = read_model(c, first);
  smt_matrix *given = smt_optional_operand(c, first + 2, "the series");
  if (!given && (options.noise || options.design))
    smt_raise(c, "noise and design describe the readings, so they need the option given");
  RETURN_MATRIX(c, given ? smt_sample_given(t, count, given, &options, result)
                         : smt_sample(t, count, result));
}

const function_spec smt_series_methods[] = {{"loglik", log_likelihood, 0, 3, NULL},
                                            {"predict", predict, 0, 3, NULL},
                                            {"sample", sample, 0, 3, NULL},
                                            {0}};

const function_spec smt_series_functions[] = {
    {"fft", fft, false, 3, NULL},
    {"ifft", fft, true, 3, NULL},
    {"autocovariance", autocovariance, 0, 3, NULL},
    {"durbin", durbin, 0, 1, NULL},
    {"hankelize", hankelize, 0, 2, NULL},
    {"conv", conv, 0, 4, NULL},
    {"xcorr", xcorr, 0, 3, NULL},
    {"filter", filter, 0, 4, NULL},
    {0},
};
