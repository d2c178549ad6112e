/* The stable determinant of a definite Toeplitz matrix: the pivots of the Schur algorithm, and
 * their error from the first column of the inverse that its reflections give. */
#include "core/machine.h"
#include "kinds/block/block.h"
#include "kinds/toeplitz/square/square.h"

typedef struct record {
  smt_array reflections;
  smt_big_number determinant;
  double pivot;
} record;

static void record_step(void *user, smt_int k, smt_array column, smt_complex rho) {
  record *self = user;
  smt_put(self->reflections, k, rho);
  self->pivot = smt_abs2(smt_get(column, 0));
  smt_big_multiply(&self->determinant, self->pivot);
}

/* The prediction filter a of these reflections. `back` is a reversed and conjugated, and ends at a
 * fixed place, so that it shifts as it grows. */
static smt_status prediction_filter(smt_context *context, smt_array reflections, smt_array a) {
  smt_int n = a.rows;
  SMT_ARRAY(work, context, a.type, n, 1);
  smt_unit(a, 0);
  smt_unit(work, n - 1);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int k = 1; k < n; k++) {
    smt_array known = smt_slice(a, 0, k + 1), back = smt_slice(work, n - 1 - k, k + 1);
    smt_complex rho = smt_get(reflections, k);
    smt_axpy(-rho, back, known);
    smt_combine(-conj(rho), known, (1 - smt_abs(rho)) * (1 + smt_abs(rho)), back);
    SMT_TRY(smt_report(context, "error estimate", (double)k / (double)n, 4 * (double)k));
  }
  return SMT_OK;
}

smt_status smt_schur_determinant(const smt_problem *problem, smt_determinant_estimate *result) {
  smt_matrix *t = problem->a;
  if (!problem->system->hermitian) return smt_fail_indefinite(t, t->rows);
  SMT_ARRAY(work, t->context, t->type, t->rows, 3);
  smt_array reflections = smt_column(work, 0), x = smt_column(work, 1), r = smt_column(work, 2);
  record steps = {reflections, {1, 0}, 1};
  SMT_TRY(smt_announce(t->context, "schur", 0.4e-9 * pow((double)t->rows, 2)));
  SMT_TRY(smt_schur_recursion(t, record_step, &steps));
  SMT_TRY(prediction_filter(t->context, reflections, x));
  smt_scale(1 / steps.pivot, x);
  smt_unit(reflections, 0);
  SMT_TRY(smt_residual(t, false, reflections, x, r));
  *result = (smt_determinant_estimate){steps.determinant, smt_recursion_error(x, r), true};
  return SMT_OK;
}
