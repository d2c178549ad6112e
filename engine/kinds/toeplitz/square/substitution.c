/* x(i) = (b(i) - sum over k > 0 of t(k) x(i - k)) / t(0), in O(n w) for w diagonals. */
#include "kinds/toeplitz/square/substitution.h"

#include "core/machine.h"

#define SMT_TEMPLATE "kinds/toeplitz/square/substitution.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

/* In multiply-adds of a vectorized dot product: a scalar one, and the call. */
enum { SCALAR_COST = 8, DOT_COST = 128, ROWS_PER_REPORT = 1024 };

SMT_DESTRUCTOR(destroy_substitution, smt_substitution, self->terms.data, self->lags);

smt_status smt_substitution_new(smt_context *context, smt_array column, smt_substitution **result) {
  smt_int width = column.rows - 1, nonzeros = 0;
  for (smt_int k = 1; k <= width; k++) nonzeros += smt_get(column, k) != 0;
  bool sparse = SCALAR_COST * nonzeros <= width + DOT_COST;
  SMT_OBJECT(smt_substitution, self, context, destroy_substitution);
  self->context = context, self->diagonal = smt_get(column, 0);
  SMT_TRY(smt_array_new(context, column.type, sparse ? nonzeros : width, 1, &self->terms));
  if (sparse) self->lags = smt_allocate(context, nonzeros, sizeof(smt_int));
  if (sparse && !self->lags) return SMT_NO_MEMORY;
  for (smt_int k = width, kept = 0; k > 0; k--) {
    if (sparse && smt_get(column, k) == 0) continue;
    if (sparse) self->lags[kept] = k;
    smt_put(self->terms, kept++, smt_get(column, k));
  }
  *result = smt_retain(self);
  return SMT_OK;
}

double smt_substitution_work(const smt_substitution *self) {
  return (double)(self->lags ? SCALAR_COST * self->terms.rows : self->terms.rows + DOT_COST);
}

static void full_rows(const smt_substitution *self, smt_array x, smt_int begin, smt_int end) {
  for (smt_int i = begin; i < end; i++) {
    smt_int count = smt_min(i, self->terms.rows);
    smt_complex rest =
        smt_get(x, i) - smt_plain_dot(smt_slice(self->terms, self->terms.rows - count, count),
                                      smt_slice(x, i - count, count));
    smt_put(x, i,
            cimag(self->diagonal) == 0 ? rest / creal(self->diagonal) : rest / self->diagonal);
  }
}

smt_status smt_substitute(const smt_substitution *self, smt_array x) {
  SMT_FLUSH_SUBNORMALS;
  for (smt_int begin = 0; begin < x.rows; begin += ROWS_PER_REPORT) {
    smt_int end = smt_min(begin + ROWS_PER_REPORT, x.rows);
    if (self->lags)
      (smt_is_complex(x.type) ? sparse_rows_z : sparse_rows_d)(self, x.data, begin, end);
    else
      full_rows(self, x, begin, end);
    if (!smt_is_finite(smt_slice(x, end - 1, 1))) break; /* the check refuses it anyway */
    SMT_TRY(smt_report(self->context, "triangular", (double)end / (double)x.rows,
                       smt_substitution_work(self) * (double)(end - begin)));
  }
  return SMT_OK;
}
