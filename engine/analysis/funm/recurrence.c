#include "analysis/funm/recurrence.h"

#include "core/lapack.h"

SMT_DESTRUCTOR(destroy_recurrence, smt_three_terms, self->vectors.data);

smt_status smt_three_terms_new(smt_context *context, smt_linear_map a, const char *task,
                               smt_array start, smt_three_terms **result) {
  SMT_OBJECT(smt_three_terms, self, context, destroy_recurrence);
  self->context = context, self->a = a, self->task = task;
  SMT_TRY(smt_array_new(context, start.type, start.rows, 3, &self->vectors));
  smt_transfer(start, smt_column(self->vectors, 0));
  return *result = smt_retain(self), SMT_OK;
}

static bool is_exhausted(const smt_three_terms *self) {
  return self->size > 0 && self->beta[self->size - 1] == 0;
}

/* Steps that grow by a quarter keep the cost of all looks near that of the last. */
smt_int smt_next_checkpoint(const smt_three_terms *self, smt_int most) {
  smt_int next = smt_min(most, self->size + smt_max(4, self->size / 4));
  bool fits = self->size == 0 || smt_memory_allows(self->context, 20 * pow((double)next, 2));
  return fits && !is_exhausted(self) ? next : self->size;
}

static smt_status step(smt_three_terms *self, smt_int j, bool known) {
  smt_array v = smt_column(self->vectors, j % 3), w = smt_column(self->vectors, (j + 1) % 3);
  SMT_TRY(self->a.apply(self->a.self, false, v, w));
  if (j > 0) smt_axpy(-self->beta[j - 1], smt_column(self->vectors, (j + 2) % 3), w);
  if (!known) self->alpha[j] = creal(smt_dot(v, w));
  smt_axpy(-self->alpha[j], v, w);
  if (!known) {
    double length = smt_norm2(w);
    if (!isfinite(length))
      return SMT_FAIL(self->context, SMT_NOT_FINITE,
                      "a product is not finite: it holds NaN or infinity");
    self->norm = fmax(self->norm, fmax(fabs(self->alpha[j]), length));
    self->beta[j] = length > fmax(DBL_MIN, DBL_EPSILON * self->norm) ? length : 0;
  }
  if (self->beta[j] > 0) smt_scale(1 / self->beta[j], w);
  return smt_report_same(self->context, self->task, 4 * smt_transform_work(2 * v.rows));
}

smt_status smt_advance_recurrence(smt_three_terms *self, smt_int size) {
  for (; self->size < size && !is_exhausted(self); self->size++)
    SMT_TRY(step(self, self->size, false));
  return SMT_OK;
}

smt_status smt_ritz_pairs(const smt_three_terms *self, smt_array values, smt_array vectors) {
  SMT_SCRATCH(double, beside, self->context, self->size);
  memcpy(values.data, self->alpha, smt_bytes(values));
  memcpy(beside, self->beta, smt_bytes(values));
  SMT_TRY(smt_tridiagonal_eigen(self->context, values.data, beside, vectors));
  return smt_report_same(self->context, self->task, 100 * (double)smt_length(vectors));
}

smt_status smt_sum_lanczos_vectors(smt_three_terms *self, smt_array start, smt_array weights,
                                   smt_array out) {
  smt_transfer(start, smt_column(self->vectors, 0));
  smt_zero(out);
  for (smt_int j = 0; j < self->size; j++) {
    if (j > 0) SMT_TRY(step(self, j - 1, true));
    smt_axpy(smt_get(weights, j), smt_column(self->vectors, j % 3), out);
  }
  return SMT_OK;
}
