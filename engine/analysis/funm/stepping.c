/* exp(A) b for any square matrix, as x(1) for x' = A x, in steps of Arnoldi's approximation
 *
 *     x(t + s) = |x(t)| V exp(s H) e(1)   (Saad; Sidje).
 *
 * H gains a last row and column for the next basis vector, whose weight is then the step's error.
 * An error grows no faster than exp(mu t), where mu is the largest eigenvalue of (A + A^H) / 2. Far
 * from normal, x may grow much less. Where that leaves a doubt, a second run measures the error. */
#include "analysis/funm/funm.h"
#include "core/lapack.h"

enum { VECTORS = 30, FEWER_VECTORS = 23, STEPS_PER_LOOK = 8, MOST_TRIES = 60 };
/* The share of the tolerance that all steps together may use. */
static const double step_share = 1e-3;

typedef struct process {
  smt_funm *job;
  smt_projection *space;
  smt_array weights;
  double time, step;
  double logarithm;            /* of the length of x, which is kept as a unit vector */
  double mu, norm;             /* as far as H has shown them */
  double truncation, rounding; /* relative to the length of x */
} process;

static smt_status find_growth(const process *self, smt_array h, double *mu) {
  SMT_ARRAY(values, self->job->context, SMT_DOUBLE, h.rows, 1);
  smt_copy_projection(self->space, h);
  smt_average_with_adjoint(h);
  SMT_TRY(smt_hermitian_eigen(self->job->context, h, false, values.data));
  return *mu = creal(smt_get(values, h.rows - 1)), SMT_OK;
}

/* Sets the weights of a step, which come over exp(step mu), and returns its error over what it may
 * have. */
static smt_status try_step(process *self, double mu, double step, double *excess) {
  smt_int m = self->space->size;
  SMT_ARRAY(h, self->job->context, self->job->type, m + 1, m + 1);
  smt_copy_projection(self->space, h);
  smt_zero(smt_column(h, m));
  smt_put(h, m + m * h.rows, mu);
  SMT_TRY(
      smt_small_exponential(self->job->context, h, mu, step, smt_slice(self->weights, 0, m + 1)));
  double length = smt_norm2(smt_slice(self->weights, 0, m));
  double allowed =
      fmax(step_share * self->job->options.tolerance * step, DBL_EPSILON * (1 + step * self->norm));
  *excess = length > 0 && isfinite(length) ? smt_abs(smt_get(self->weights, m)) / (length * allowed)
                                           : INFINITY;
  return SMT_OK;
}

static void accept_step(process *self, double mu, double step, smt_array x) {
  smt_int m = self->space->size;
  double length = smt_norm2(smt_slice(self->weights, 0, m)),
         gain = exp(step * (self->mu - mu)) / length;
  self->truncation = self->truncation * gain + smt_abs(smt_get(self->weights, m)) / length;
  self->rounding = self->rounding * gain + DBL_EPSILON * (4 + step * self->norm);
  self->logarithm += step * mu + log(length);
  self->time = step >= 1 - self->time ? 1 : self->time + step;
  smt_scale(1 / length, smt_slice(self->weights, 0, m));
  smt_combine_basis(self->space, self->weights, x);
}

/* The error of a step grows like its length to the power of the basis's size, or more slowly. */
static smt_status finish_step(process *self, bool may_shorten, smt_array x, bool *taken) {
  smt_int m = self->space->size;
  SMT_ARRAY(h, self->job->context, self->job->type, m, m);
  double mu, excess, step = may_shorten ? fmin(self->step, 1 - self->time) : 1 - self->time;
  SMT_TRY(find_growth(self, h, &mu));
  self->mu = fmax(self->mu, mu), self->norm = fmax(self->norm, smt_largest(self->space->h));
  for (int tries = 0; tries < (may_shorten ? MOST_TRIES : 1); tries++) {
    SMT_TRY(try_step(self, mu, step, &excess));
    double factor = 0.95 * pow(excess, -2 / (double)m);
    if ((*taken = excess <= 1))
      return accept_step(self, mu, step, x), self->step = step * fmin(2, fmax(1, factor)), SMT_OK;
    step = fmin(step * fmax(0.1, factor), (double)(m * m) / self->norm);
  }
  return may_shorten ? SMT_FAIL(self->job->context, SMT_INACCURATE,
                                "no convergence: no step is short enough")
                     : SMT_OK;
}

static smt_status take_step(process *self, smt_array x) {
  smt_projection *space = self->space;
  smt_transfer(x, smt_column(space->basis, 0));
  smt_zero(space->h);
  space->size = 0;
  for (bool taken = false; !taken;) {
    double length;
    SMT_TRY(smt_project_next(self->job, space));
    SMT_TRY(smt_orthonormalize_next(self->job, space, &length));
    smt_put(space->h, space->size + (space->size - 1) * space->h.rows, length);
    bool full = length == 0 || space->size + 1 == space->basis.cols;
    if (length == 0) self->step = 1;
    if (full || (space->size % STEPS_PER_LOOK == 0 && self->step >= 1 - self->time))
      SMT_TRY(finish_step(self, full, x, &taken));
  }
  return SMT_OK;
}

static smt_status integrate(smt_funm *job, smt_int vectors, double most_steps, smt_array x,
                            smt_funm_errors *errors) {
  SMT_LOCAL smt_projection *space = NULL;
  SMT_TRY(smt_projection_new(job, vectors, &space));
  SMT_ARRAY(weights, job->context, job->type, space->h.rows, 1);
  process self = {job, space, weights, .step = 1, .mu = -INFINITY};
  /* A rough start takes short steps, so the pace is judged after a few. */
  for (int steps = 1; self.time < 1; steps++) {
    SMT_TRY(take_step(&self, x));
    if (steps + (1 - self.time) / self.step / (steps < 4 ? 8 : 1) > most_steps)
      return SMT_NOT_APPLICABLE;
    SMT_TRY(smt_report(job->context, "funm", self.time, 0));
  }
  double length = exp(self.logarithm);
  if (isinf(length)) return SMT_FAIL(job->context, SMT_NOT_FINITE, "the exponential overflows");
  smt_scale(length, x);
  *errors = (smt_funm_errors){length, length > 0 ? length * (self.truncation + self.rounding) : 0,
                              length * DBL_EPSILON * (4 + self.norm)};
  return SMT_OK;
}

smt_status smt_by_time_steps(smt_funm *job, double most_steps, smt_array b, smt_array x,
                             smt_funm_errors *errors) {
  smt_transfer(b, x);
  SMT_TRY(integrate(job, VECTORS, most_steps, x, errors));
  if (errors->truncation <= fmax(job->options.tolerance * errors->norm, 2 * errors->rounding))
    return errors->truncation = 0, SMT_OK;
  SMT_ARRAY(again, job->context, b.type, b.rows, 1);
  smt_fill_probe(again);
  smt_multiply_entries(b, again, again);
  smt_combine(1, b, 2 * DBL_EPSILON, again);
  SMT_TRY(integrate(job, FEWER_VECTORS, INFINITY, again, &(smt_funm_errors){0}));
  smt_axpy(-1, x, again);
  return errors->truncation = 0, errors->rounding = fmax(errors->rounding, 2 * smt_norm2(again)),
         SMT_OK;
}
