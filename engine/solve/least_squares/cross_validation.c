/* The damping by generalized cross-validation (Golub, Heath and Wahba). With singular values s, the
 * parts c of b along their left vectors, and f = d^2 / (s^2 + d^2), it minimizes
 *
 *     (sum of |f c|^2 + the rest of |b|^2) / (sum of f + the rows that have no singular value)^2.
 */

#include "kinds/kronecker/algorithms.h"

enum { STEPS_PER_DECADE = 3, GOLDEN_STEPS = 16, MOST_STEPS = 64 };
/* Multiply-adds of a decomposition that takes a minute or so. */
static const double longest_decomposition = 1e11;

typedef struct spectrum {
  smt_int count;
  double *squares, *energies; /* s^2 and |c|^2 */
  double rest, free_rows;
} spectrum;

typedef struct score {
  double value, freedom;
} score;

static SMT_SIMD score score_at(const spectrum *self, double logarithm) {
  double square = exp(2 * logarithm), residual = self->rest, freedom = self->free_rows;
#pragma omp simd reduction(+ : residual, freedom)
  for (smt_int k = 0; k < self->count; k++) {
    double f = square / (self->squares[k] + square);
    residual += f * f * self->energies[k], freedom += f;
  }
  return (score){residual / (freedom * freedom), freedom};
}

/* Where the residual has few degrees of freedom left it can be small by chance. So each valley is
 * judged by its score plus three deviations of that. */
static double deepest_valley(const spectrum *self, double low, double step, int steps) {
  score scores[MOST_STEPS + 1];
  for (int k = 0; k <= steps; k++) scores[k] = score_at(self, low + k * step);
  double best = INFINITY, place = low;
  for (int k = 0; k <= steps; k++) {
    if ((k > 0 && scores[k - 1].value < scores[k].value) ||
        (k < steps && scores[k + 1].value < scores[k].value))
      continue;
    double judged = scores[k].value * exp(3 * sqrt(2 / fmax(1, scores[k].freedom)));
    if (judged < best) best = judged, place = low + k * step;
  }
  return place;
}

static double minimize(const spectrum *self, smt_int rows) {
  double least = INFINITY, most = 0;
  for (smt_int k = 0; k < self->count; k++)
    least = fmin(least, self->squares[k]), most = fmax(most, self->squares[k]);
  if (most == 0) return 1;
  double high = log(10 * sqrt(most)),
         low = log(fmax(1e-6 * sqrt(least), 16 * (double)rows * DBL_EPSILON * sqrt(most)));
  int steps = (int)fmax(1, fmin(MOST_STEPS, (high - low) / M_LN10 * STEPS_PER_DECADE));
  double step = (high - low) / steps, place = deepest_valley(self, low, step, steps),
         golden = (sqrt(5) - 1) / 2;
  double near = fmax(low, place - step), far = fmin(high, place + step),
         middle = near + golden * (far - near), best = score_at(self, middle).value;
  for (int k = 0; k < GOLDEN_STEPS; k++) {
    double trial = far + golden * (near - far), value = score_at(self, trial).value;
    if (value < best)
      far = middle, middle = trial, best = value;
    else
      near = far, far = trial;
  }
  return exp(middle);
}

static void add_energies(smt_array parts, spectrum *self) {
  for (smt_int k = 0; k < smt_length(parts); k++)
    self->energies[k % self->count] += smt_abs2(smt_get(parts, k));
}

static smt_status in_eigenbasis(smt_matrix *a, smt_array b, spectrum *self) {
  SMT_MATRIX(values);
  SMT_TRY(smt_eigenbasis_of(a)->values(a, &values));
  for (smt_int k = 0; k < a->rows; k++) self->squares[k] = smt_abs2(smt_get(values->values, k));
  for (smt_int j = 0; j < b.cols; j++) {
    SMT_TRY(smt_eigenbasis_of(a)->transform(a, false, smt_column(b, j), values->values));
    add_energies(values->values, self);
  }
  return SMT_OK;
}

static smt_status find_system(const smt_problem *problem, smt_singular_system **result) {
  smt_matrix *a = problem->a;
  smt_kronecker_form *form = NULL;
  smt_status status =
      smt_kronecker_problem(problem) ? smt_find_kronecker_form(problem, &form) : SMT_NOT_APPLICABLE;
  if (status == SMT_OK) status = smt_singular_system_new(form->matrix, false, result);
  if (status != SMT_NOT_APPLICABLE) return status;
  if (!smt_is_dense(a) &&
      (double)a->rows * (double)a->cols * (double)smt_tall_cols(a) > longest_decomposition)
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                    "damp \"gcv\" needs singular values, and those of this " SMT_SIZE
                    " %s matrix are out of reach; a circulant or a Kronecker product has them",
                    SMT_SIZE_OF(a), a->kind->name);
  SMT_MATRIX(stored);
  SMT_TRY(smt_with_slots(a, &stored));
  return smt_singular_system_new(stored, false, result);
}

static smt_status in_singular_basis(const smt_problem *problem, smt_array b, spectrum *self) {
  SMT_LOCAL smt_singular_system *system = NULL;
  SMT_TRY(find_system(problem, &system));
  self->count = system->values.rows;
  for (smt_int k = 0; k < self->count; k++) self->squares[k] = smt_abs2(smt_get(system->values, k));
  SMT_ARRAY(parts, problem->context, b.type, self->count, b.cols);
  SMT_TRY(smt_apply_singular_vectors(problem->context, system, false, true, b, parts));
  add_energies(parts, self);
  if (self->count == b.rows) return SMT_OK;
  SMT_ARRAY(rest, problem->context, b.type, b.rows, b.cols);
  SMT_TRY(smt_apply_singular_vectors(problem->context, system, false, false, parts, rest));
  smt_axpy(-1, b, rest);
  self->rest = creal(smt_dot(rest, rest)), self->free_rows = (double)(b.rows - self->count);
  return SMT_OK;
}

smt_status smt_cross_validate(const smt_problem *problem, smt_array b, double *damp) {
  smt_matrix *a = problem->a;
  bool splits = smt_is_complex(b.type) && !smt_is_complex(a->type);
  SMT_ARRAY(right, a->context, a->type, b.rows, (splits ? 2 : 1) * b.cols);
  SMT_ARRAY(work, a->context, SMT_DOUBLE, smt_tall_cols(a), 2);
  (splits ? smt_split_parts : smt_transfer)(b, right);
  smt_scale_exponent(-smt_unsafe_exponent(right), right);
  smt_zero(work);
  spectrum self = {work.rows, work.data, smt_column(work, 1).data, 0, 0};
  SMT_TRY(smt_eigenbasis_of(a) ? in_eigenbasis(a, right, &self)
                               : in_singular_basis(problem, right, &self));
  *damp = minimize(&self, smt_tall_rows(a));
  return smt_report(a->context, "gcv", 1, 200 * (double)self.count);
}
