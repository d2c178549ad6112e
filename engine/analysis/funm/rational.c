/* The rational Krylov approximation V f(V^H A V) e(1), whose basis comes from solves with A - pole
 * I (Ruhe; Guettel). Its steps hardly grow with the width of the spectrum.
 *
 * The exponential takes one pole, a little right of where b ends up (van den Eshof and Hochbruck).
 * Any other function takes poles beyond the end of the spectrum that is nearer to zero, spread over
 * all its scales. The error is estimated by the change since the last look. */
#include "analysis/funm/funm.h"
#include "core/lapack.h"
#include "solve/solve.h"

enum { MOST_STEPS = 120, STEPS_PER_POLE = 3, STEPS_PER_LOOK = 4, STEPS_PER_SWEEP = 12 };
/* From the pole of the exponential to the spectrum, and the exponent below which all underflows. */
static const double pole_distance = 10, least_exponent = -750;
static const double golden_section = 0.6180339887498949;

typedef struct process {
  smt_funm *job;
  smt_projection *space;
  smt_array weights; /* of the basis: now, and at the last look */
  double low, high;  /* the outer Ritz values; for a general matrix, both are the answer's Rayleigh
                        quotient */
} process;

static smt_status map_hermitian(process *self, smt_array h, smt_array weights,
                                smt_funm_errors *errors) {
  SMT_ARRAY(ritz, self->job->context, SMT_DOUBLE, h.rows, 1);
  SMT_TRY(smt_hermitian_eigen(self->job->context, h, true, ritz.data));
  self->low = creal(smt_get(ritz, 0)), self->high = creal(smt_get(ritz, h.rows - 1));
  return smt_map_first_unit(self->job, ritz, h, weights, errors);
}

static smt_status map_general(process *self, smt_array h, smt_array weights,
                              smt_funm_errors *errors) {
  smt_context *context = self->job->context;
  SMT_ARRAY(work, context, h.type, h.rows, 2);
  smt_array y = smt_column(work, 0), image = smt_column(work, 1);
  SMT_TRY(smt_small_exponential(context, h, 0, 1, y));
  smt_transfer(y, weights);
  double length = smt_norm2(y);
  if (!isfinite(length)) return SMT_NOT_APPLICABLE;
  *errors = (smt_funm_errors){length, 0, DBL_EPSILON * (4 + smt_largest(h)) * length};
  SMT_ARRAY(rounded, context, h.type, h.rows,
            h.cols); /* far from normal, a rounding of H does more */
  smt_fill_probe(rounded);
  smt_combine(1, h, DBL_EPSILON * smt_largest(h), rounded);
  SMT_TRY(smt_small_exponential(context, rounded, 0, 1, image));
  smt_axpy(-1, y, image);
  errors->rounding = fmax(errors->rounding, smt_norm2(image));
  if (length < DBL_MIN) return SMT_OK;
  smt_scale(1 / length, y);
  SMT_TRY(smt_gemm(context, h, false, y, image));
  return self->low = self->high = creal(smt_dot(y, image)), SMT_OK;
}

static smt_status look(process *self, smt_funm_errors *errors) {
  smt_int m = self->space->size;
  SMT_ARRAY(h, self->job->context, self->job->type, m, m);
  smt_array now = smt_column(self->weights, 0), before = smt_column(self->weights, 1);
  smt_copy_projection(self->space, h);
  smt_transfer(now, before);
  SMT_TRY(
      (self->job->hermitian ? map_hermitian : map_general)(self, h, smt_slice(now, 0, m), errors));
  smt_axpy(-1, now, before);
  return errors->truncation = smt_norm2(before), SMT_OK;
}

static double choose_pole(const process *self, double last) {
  smt_int m = self->space->size;
  if (self->job->f == SMT_EXPONENTIAL) {
    double best =
        (m < 2 * (smt_int)STEPS_PER_LOOK ? fmax(0, self->high) : fmax(least_exponent, self->high)) +
        pole_distance;
    return fabs(best - last) <= pole_distance / 2 ? last : best;
  }
  if ((m - 1) % STEPS_PER_POLE != 0) return last;
  double sign = self->high + self->low >= 0 ? 1 : -1, far = fmax(fabs(self->low), fabs(self->high));
  double near = fmin(sign * self->low, sign * self->high), least = m == 1 ? 0 : fabs(near);
  least = fmin(far, fmax(least, 1e-14 * far));
  smt_int turn = (m - 1) / STEPS_PER_POLE;
  return sign * (fmin(0, near) - least * pow(far / least, fmod((double)turn * golden_section, 1)));
}

/* The last row of H takes a product with the adjoint, since the basis is not one of products. */
static smt_status project(const process *self) {
  smt_projection *space = self->space;
  SMT_TRY(smt_project_next(self->job, space));
  smt_int j = space->size - 1, rows = space->h.rows;
  smt_array image = smt_column(space->basis, j + 1);
  if (!self->job->hermitian)
    SMT_TRY(smt_apply(self->job->a, true, smt_column(space->basis, j), image));
  for (smt_int i = 0; i < j; i++)
    smt_put(space->h, j + i * rows,
            self->job->hermitian ? conj(smt_get(space->h, i + j * rows))
                                 : smt_dot(image, smt_column(space->basis, i)));
  return SMT_OK;
}

smt_status smt_by_shifted_solves(smt_funm *job, smt_array b, smt_array x, smt_funm_errors *errors) {
  SMT_LOCAL smt_projection *space = NULL;
  SMT_TRY(smt_projection_new(job, MOST_STEPS, &space));
  SMT_ARRAY(weights, job->context, SMT_COMPLEX, space->h.rows, 2);
  SMT_MATRIX(shifted);
  process self = {job, space, weights, 0, 0};
  smt_zero(weights);
  smt_transfer(b, smt_column(space->basis, 0));
  smt_int interval = job->f == SMT_EXPONENTIAL ? STEPS_PER_LOOK : STEPS_PER_SWEEP / 2;
  double pole = NAN, length = 1;
  for (int passed = 0; passed < 2;) {
    if (length > 0) SMT_TRY(project(&self));
    bool is_last = length == 0 || space->size + 1 == space->basis.cols;
    if (is_last || space->size == 1 || space->size % interval == 0) {
      SMT_TRY(look(&self, errors));
      if (length == 0) errors->truncation = 0;
      passed = is_last ? 2 : smt_has_converged(job, *errors) ? passed + 1 : 0;
      if (passed == 2) break;
    }
    double next = choose_pole(&self, pole);
    if (next != pole) {
      smt_replace(&shifted, NULL);
      SMT_TRY(smt_add_identity(1, job->a, -(pole = next), &shifted));
    }
    smt_status status = smt_solve_part(shifted, smt_column(space->basis, space->size - 1),
                                       smt_column(space->basis, space->size));
    SMT_TRY(smt_passes_turn(status) ? SMT_NOT_APPLICABLE : status);
    SMT_TRY(smt_orthonormalize_next(job, space, &length));
  }
  return smt_combine_basis(space, weights, x), SMT_OK;
}
