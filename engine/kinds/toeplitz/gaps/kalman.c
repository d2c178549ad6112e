/* Kalman's filter on a realization of the lags, which is the Cholesky factorization of C in O(n
 * r^3).
 *
 * With m the predicted state, S its covariance and h the first unit vector, each point takes
 *
 *     p = t(0) - h^T S h,   D = p + noise,   k = g - F S h,   e = x - h^T m,
 *     m = F m + k e / D,    S = F S F^T + k k^T / D.
 *
 * D is the pivot and e the innovation. In a gap 1 / D is 0. Solves and variances add a pass
 * backward (Bryson and Frazier; de Jong). */
#include "core/machine.h"
#include "kinds/toeplitz/gaps/gapped.h"

enum { MOST = SMT_MOST_STATES, POINTS_AT_ONCE = 1 << 16 };
/* The relative error of a quadratic form that needs no further check. Its estimate takes the mean
 * of the inverse's eigenvalues, and the largest may be many times that. */
static const double safe_share = 1e-6, spread_of_inverse = 100;

/* The loops have one of four constant ranks, so that the state stays in registers. */
#define BY_RANK(model, function, ...)                                                              \
  ((model)->rank <= 1   ? function(1, __VA_ARGS__)                                                 \
   : (model)->rank <= 2 ? function(2, __VA_ARGS__)                                                 \
   : (model)->rank <= 4 ? function(4, __VA_ARGS__)                                                 \
                        : function(MOST, __VA_ARGS__))

SMT_INLINE int own_rank(int r, int unused) { return (void)unused, r; }

typedef struct kalman {
  smt_gapped gapped;
  smt_context *context;
  smt_realization model;
  smt_array steps; /* for each point: k, then p and 1 / D */
} kalman;

SMT_DESTRUCTOR(destroy_kalman, kalman, self->steps.data);

typedef struct pass {
  const smt_realization *model;
  const double *noise, *x; /* without x it fills `steps` */
  smt_int noise_step;
  double *steps;
  double s[MOST][MOST], means[2][MOST], forms[2]; /* of x, and of a probe of random signs */
  double product, exponent, least;                /* of the pivots */
  smt_int seen;
} pass;

SMT_INLINE void advance_covariance(int r, const smt_realization *model, double s[MOST][MOST],
                                   double inverse, double *k) {
  double half[MOST][MOST];
  for (int i = 0; i < r; i++) {
    for (int j = 0; j < r; j++) half[i][j] = model->f[i][0] * s[0][j];
    for (int l = 1; l < r; l++)
      for (int j = 0; j < r; j++) half[i][j] += model->f[i][l] * s[l][j];
    k[i] = model->g[i] - half[i][0];
  }
  for (int i = 0; i < r; i++) {
    for (int j = 0; j <= i; j++) {
      double sum = half[i][0] * model->f[j][0];
      for (int l = 1; l < r; l++) sum += half[i][l] * model->f[j][l];
      s[i][j] = s[j][i] = sum + k[i] * k[j] * inverse;
    }
  }
}

/* m = F m + weight k, or F^T m + weight k. */
SMT_INLINE void advance_mean(int r, const smt_realization *model, bool turned, double weight,
                             const double *k, double *m) {
  double next[MOST];
  for (int i = 0; i < r; i++) {
    next[i] = (turned ? model->f[0][i] : model->f[i][0]) * m[0];
    for (int j = 1; j < r; j++) next[i] += (turned ? model->f[j][i] : model->f[i][j]) * m[j];
  }
  for (int i = 0; i < r; i++) m[i] = next[i] + weight * k[i];
}

SMT_INLINE void filter(int r, bool stores, pass *state, smt_int begin, smt_int end) {
  pass self = *state;
  const smt_realization model = *self.model;
  for (smt_int i = begin; i < end; i++) {
    double noise = self.noise[i * self.noise_step], p = model.first - self.s[0][0], k[MOST];
    bool seen = stores ? noise < INFINITY : !isnan(self.x[i]);
    uint64_t mask = -(uint64_t)seen; /* gaps come at random, so a branch would often miss */
    double pivot = smt_from_bits((smt_bits_of(p + noise) & mask) | (smt_bits_of(1) & ~mask)),
           inverse = seen / pivot;
    advance_covariance(r, &model, self.s, inverse, k);
    self.seen += seen, self.product *= pivot, self.least = pivot < self.least ? pivot : self.least;
    if (self.product > 1e100 || self.product < 1e-100) {
      int exponent;
      self.product = frexp(self.product, &exponent), self.exponent += exponent;
    }
    for (int j = 0; stores && j < r + 2; j++)
      self.steps[i * (r + 2) + j] = j < r ? k[j] : j == r ? p : inverse;
    for (int c = 0; !stores && c < 2; c++) {
      uint64_t hash = (uint64_t)(i * i) * 0x9e3779b97f4a7c15U;
      double x = smt_from_bits(c == 0 ? smt_bits_of(self.x[i]) & mask
                                      : smt_bits_of(1) | (hash >> 63 << 63));
      double e = x - self.means[c][0];
      self.forms[c] += e * (e * inverse);
      advance_mean(r, &model, false, e * inverse, k, self.means[c]);
    }
  }
  *state = self;
}

SMT_SIMD static void filter_piece(pass *self, smt_int begin, smt_int end) {
  if (self->x)
    BY_RANK(self->model, filter, false, self, begin, end);
  else
    BY_RANK(self->model, filter, true, self, begin, end);
}

static smt_status run_filter(smt_context *context, pass *self, smt_int n) {
  SMT_FLUSH_SUBNORMALS;
  self->product = self->least = 1;
  for (smt_int first = 0; first < n; first += POINTS_AT_ONCE) {
    filter_piece(self, first, smt_min(n, first + POINTS_AT_ONCE));
    if (!(self->least > 0 && self->product > 0 && isfinite(self->product)))
      return SMT_NOT_APPLICABLE;
    SMT_TRY(smt_report(context, "kalman", (double)first / (double)n,
                       100.0 * (double)smt_min(n, POINTS_AT_ONCE)));
  }
  return SMT_OK;
}

smt_status smt_kalman_deviance(smt_matrix *matrix, smt_array noise, smt_array x, double *deviance) {
  SMT_MATRIX(t);
  smt_realization model;
  SMT_TRY(smt_expand(matrix, &t));
  SMT_TRY(smt_realize(t, &model));
  double sum = 0, none = 0;
  for (smt_int j = 0; j < x.cols; j++) {
    pass self = {&model, noise.rows > 0 ? noise.data : &none, smt_column(x, j).data,
                 .noise_step = noise.rows > 1};
    SMT_TRY(run_filter(t->context, &self, x.rows));
    sum += self.forms[0] + log(self.product) + self.exponent * M_LN2;
    if (!(model.misfit * spread_of_inverse * self.forms[1] <= safe_share * (double)self.seen &&
          isfinite(sum)))
      return SMT_NOT_APPLICABLE;
  }
  return *deviance += sum, SMT_OK;
}

SMT_INLINE void smooth(int r, const kalman *self, double *x) {
  const smt_realization model = self->model;
  const double *step = self->steps.data, first[MOST] = {1};
  double m[MOST] = {0}, back[MOST] = {0};
  for (smt_int i = 0; i < self->steps.cols; i++, step += r + 2) {
    x[i] -= m[0];
    advance_mean(r, &model, false, x[i] * step[r + 1], step, m);
  }
  for (smt_int i = self->steps.cols - 1; i >= 0; i--) {
    step -= r + 2;
    double rest = x[i];
    for (int j = 0; j < r; j++) rest -= step[j] * back[j];
    x[i] = rest * step[r + 1];
    advance_mean(r, &model, true, x[i], first, back);
  }
}

SMT_SIMD static void solve_column(const kalman *self, double *x) {
  BY_RANK(&self->model, smooth, self, x);
}

static smt_status solve(const smt_gapped *gapped, smt_array x) {
  const kalman *self = (const kalman *)gapped;
  SMT_FLUSH_SUBNORMALS;
  for (smt_int j = 0; j < x.cols; j++) {
    solve_column(self, smt_column(x, j).data);
    SMT_TRY(smt_report_same(self->context, "kalman", 10 * (double)smt_length(self->steps)));
  }
  return SMT_OK;
}

/* N is the information that later points hold on the state: N = h h^T / D + L^T N L, for L = F - k
 * h^T / D. */
SMT_INLINE void smooth_variances(int r, const kalman *self, double *out) {
  double n[MOST][MOST] = {{0}}, l[MOST][MOST], half[MOST][MOST];
  memcpy(l, self->model.f, sizeof l);
  for (smt_int point = self->steps.cols - 1; point >= 0; point--) {
    const double *k = (const double *)self->steps.data + point * (r + 2), p = k[r],
                 inverse = k[r + 1], left = 1 - p * inverse;
    double later = 0;
    for (int i = 0; i < r; i++) {
      l[i][0] = self->model.f[i][0] - k[i] * inverse;
      for (int j = 0; j < r; j++) later += k[i] * n[i][j] * k[j];
    }
    out[point] = left * (p - left * later);
    for (int i = 0; i < r; i++) {
      for (int j = 0; j < r; j++) half[i][j] = 0;
      for (int s = 0; s < r; s++)
        for (int j = 0; j < r; j++) half[i][j] += n[i][s] * l[s][j];
    }
    for (int i = 0; i < r; i++) {
      for (int j = 0; j < r; j++) n[i][j] = i + j == 0 ? inverse : 0;
      for (int s = 0; s < r; s++)
        for (int j = 0; j < r; j++) n[i][j] += l[s][i] * half[s][j];
    }
  }
}

SMT_SIMD static void write_variances(const kalman *self, double *out) {
  BY_RANK(&self->model, smooth_variances, self, out);
}

static smt_status variances(const smt_gapped *gapped, double *out) {
  SMT_FLUSH_SUBNORMALS;
  return write_variances((const kalman *)gapped, out), SMT_OK;
}

smt_status smt_kalman_factor(smt_matrix *t, const double *noise, smt_gapped **result) {
  SMT_OBJECT(kalman, self, t->context, destroy_kalman);
  SMT_TRY(smt_realize(t, &self->model));
  SMT_TRY(smt_array_new(t->context, SMT_DOUBLE, BY_RANK(&self->model, own_rank, 0) + 2, t->rows,
                        &self->steps));
  pass run = {&self->model, noise, NULL, 1, .steps = self->steps.data};
  SMT_TRY(run_filter(t->context, &run, t->rows));
  self->context = t->context;
  self->gapped = (smt_gapped){solve, variances, NULL, {run.product, run.exponent}, false};
  return *result = smt_retain(self), SMT_OK;
}
