/* Readings of T(rows, rows) + D are readings of T, with more gaps and with D as more noise. But D
 * belongs to the process. So where a reading has the noise d, and s = D + d, a variance v of T's
 * part becomes
 *
 *     D d / s + (d / s)^2 v,   and in a gap   D + v. */
#include "kinds/lazy/forms.h"
#include "kinds/toeplitz/series/series.h"

typedef struct adapter {
  smt_conditioner base, *toeplitz;
  smt_matrix *t;
  smt_indices rows;
  smt_array diagonal;
} adapter;

SMT_DESTRUCTOR(destroy_adapter, adapter, self->toeplitz, self->t, self->rows.list,
               self->diagonal.data);

/* The noise on T's rows; NaN on the others. */
static void spread_noise(const adapter *self, smt_array noise, smt_array out) {
  smt_fill(out, NAN);
  for (smt_int k = 0; k < self->rows.count; k++)
    smt_put(out, smt_index_at(self->rows, k), smt_get(self->diagonal, k) + smt_noise_at(noise, k));
}

static void spread_columns(const adapter *self, smt_array x, double filler, smt_array out) {
  smt_fill(out, filler);
  for (smt_int j = 0; j < x.cols; j++)
    for (smt_int k = 0; k < x.rows; k++)
      smt_put(out, smt_index_at(self->rows, k) + j * out.rows, smt_get(x, k + j * x.rows));
}

static smt_status add_deviance(smt_conditioner *base, smt_array noise, smt_array x,
                               double *deviance) {
  const adapter *self = (const adapter *)base;
  SMT_ARRAY(all, self->t->context, SMT_DOUBLE, self->t->rows, 1 + x.cols);
  spread_noise(self, noise, smt_column(all, 0));
  spread_columns(self, x, NAN, smt_columns(all, 1, x.cols));
  return self->toeplitz->add_deviance(self->toeplitz, smt_column(all, 0),
                                      smt_columns(all, 1, x.cols), deviance);
}

static void spread_gaps(const adapter *self, smt_indices seen, double *marks, smt_int *rows,
                        smt_readings *whole) {
  smt_int n = self->t->rows;
  memset(marks, 0, (size_t)n * sizeof *marks);
  for (smt_int k = 0; k < seen.count; k++) marks[smt_index_at(self->rows, seen.list[k])] = 1;
  for (smt_int i = 0, next = 0, missing = seen.count; i < n; i++)
    rows[marks[i] != 0 ? next++ : missing++] = i;
  whole->seen = (smt_indices){.count = seen.count, .list = rows};
  whole->missing = (smt_indices){.count = n - seen.count, .list = rows + seen.count};
}

static void gather_variances(const adapter *self, const double *whole, const smt_readings *r) {
  const double *d = self->diagonal.data;
  for (smt_int k = 0; k < self->rows.count; k++)
    r->variances[k] = d[k] + whole[smt_index_at(self->rows, k)];
  for (const smt_int *k = r->seen.list; k < r->seen.list + r->seen.count; k++) {
    double noise = smt_noise_at(r->noise, *k), share = noise > 0 ? noise / (d[*k] + noise) : 0;
    r->variances[*k] = share * (d[*k] + share * whole[smt_index_at(self->rows, *k)]);
  }
}

static smt_status solve(smt_conditioner *base, smt_readings *r, smt_array x, smt_array a) {
  const adapter *self = (const adapter *)base;
  smt_int n = self->t->rows;
  SMT_ARRAY(all, self->t->context, SMT_DOUBLE, n, 2 + 2 * x.cols);
  SMT_SCRATCH(smt_int, rows, self->t->context, n);
  smt_array right = smt_columns(all, 2, x.cols), solved = smt_columns(all, 2 + x.cols, x.cols);
  double *variances = smt_column(all, 1).data;
  smt_readings whole = {self->t, smt_column(all, 0), .scored = r->scored,
                        .variances = r->variances ? variances : NULL};
  spread_noise(self, r->noise, whole.noise);
  spread_gaps(self, r->seen, variances, rows, &whole);
  spread_columns(self, x, 0, right);
  smt_zero(solved);
  SMT_TRY(self->toeplitz->solve(self->toeplitz, &whole, right, solved));
  smt_pick_rows(solved, self->rows, a);
  if (r->variances) gather_variances(self, variances, r);
  return r->logdet = whole.logdet, r->error = whole.error, SMT_OK;
}

static smt_status finish(adapter *self, smt_conditioner **result) {
  self->base = (smt_conditioner){solve, add_deviance, NULL};
  if (self->t->rows < 2 || creal(smt_fold(SMT_MIN, self->diagonal)) < 0) return SMT_NOT_APPLICABLE;
  SMT_TRY(smt_toeplitz_conditioner(self->t, false, &self->toeplitz));
  return *result = smt_retain(self), SMT_OK;
}

smt_status smt_lazy_conditioner(smt_matrix *a, bool gradient, smt_conditioner **result) {
  if (gradient || smt_is_empty(a) || smt_holds_operator(a)) return SMT_NOT_APPLICABLE;
  SMT_OBJECT(adapter, self, a->context, destroy_adapter);
  smt_lazy_term term;
  smt_indices rows;
  SMT_TRY(smt_array_new(a->context, SMT_DOUBLE, a->rows, 1, &self->diagonal));
  SMT_TRY(smt_split_toeplitz_sum(a, &term, &rows, self->diagonal));
  self->rows = rows, smt_retain((void *)rows.list);
  SMT_TRY(smt_evaluate_term(term, &self->t));
  return finish(self, result);
}

smt_status smt_diagonal_conditioner(smt_matrix *a, bool gradient, smt_conditioner **result) {
  if (gradient || smt_is_empty(a)) return SMT_NOT_APPLICABLE;
  SMT_OBJECT(adapter, self, a->context, destroy_adapter);
  self->rows = smt_all(a->rows), self->diagonal = smt_main_diagonal(a), smt_retain(a->values.data);
  SMT_TRY(smt_scaled_identity(a->context, a->rows, 0, &self->t));
  return finish(self, result);
}
