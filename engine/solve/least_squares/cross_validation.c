/* The damping by generalized cross-validation (Golub, Heath and Wahba). With singular values s, the
 * parts c of b along their left vectors, and f = d^2 / (s^2 + d^2), it minimizes
 *
 *     (sum of |f c|^2 + the rest of |b|^2) / (sum of f + the rows with no singular value)^2. */

#include "core/lapack.h"
#include "solve/least_squares/least_squares.h"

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

static smt_status by_lapack(const smt_problem *problem, smt_matrix **values, smt_matrix **u) {
  smt_matrix *a = problem->a;
  if (!smt_is_dense(a) && smt_qr_work(problem) > longest_decomposition)
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                    "damp \"gcv\" needs singular values, and those of this " SMT_SIZE
                    " %s matrix are out of reach; a circulant or a Kronecker product has them",
                    SMT_SIZE_OF(a), a->kind->name);
  bool hermitian;
  SMT_TRY(smt_is_hermitian(a, &hermitian));
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, a->cols));
  SMT_TRY(smt_dense_new(a->context, SMT_DOUBLE, smt_tall_cols(a), 1, values));
  if (hermitian) {
    SMT_TRY(smt_full(a, u));
    return smt_hermitian_eigen(a->context, smt_entries(*u), true, (*values)->values.data);
  }
  SMT_FULL_ARRAY(full, a, a->type);
  SMT_ARRAY(vh, a->context, a->type, smt_tall_cols(a), a->cols);
  SMT_TRY(smt_dense_new(a->context, a->type, a->rows, vh.rows, u));
  return smt_svd(a->context, full, (*values)->values.data, smt_entries(*u), vh);
}

static smt_status in_singular_basis(const smt_problem *problem, smt_array b, spectrum *self) {
  SMT_MATRIX(values);
  SMT_MATRIX(u);
  smt_status status = SMT_OWN(problem->a, left_singular, problem, &values, &u);
  SMT_TRY(status == SMT_NOT_APPLICABLE ? by_lapack(problem, &values, &u) : status);
  self->count = values->rows;
  for (smt_int k = 0; k < self->count; k++) self->squares[k] = smt_abs2(smt_get(values->values, k));
  SMT_ARRAY(parts, problem->context, b.type, self->count, b.cols);
  SMT_TRY(smt_apply(u, true, b, parts));
  add_energies(parts, self);
  if (self->count == b.rows) return SMT_OK;
  SMT_ARRAY(rest, problem->context, b.type, b.rows, b.cols);
  SMT_TRY(smt_residual(u, false, b, parts, rest));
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
