/* The limits on an expression, and the choice of a result for the kinds that compose. */
#include "matrix/composite.h"

smt_composite smt_summary(const smt_matrix *a) {
  if (a->kind->composition) return *(const smt_composite *)a->state;
  double work = smt_is_dense(a) ? (double)a->rows * (double)a->cols
                                : 2 * smt_transform_work(a->rows + a->cols + 1);
  return (smt_composite){.leaves = 1, .work = work, .holds_operator = a->kind->opaque};
}

bool smt_holds_operator(const smt_matrix *matrix) {
  return matrix->kind->composition ? ((const smt_composite *)matrix->state)->holds_operator
                                   : matrix->kind->opaque;
}

double smt_entry_size(const smt_matrix *a) {
  if (a->kind->composition) return smt_summary(a).size;
  if (a->kind->invert) return fmin(DBL_MAX, 1 / smt_entry_size(a->state));
  return a->kind->slot ? smt_largest(a->values) : 1;
}

int smt_matrix_exponent(const smt_matrix *a) {
  double size = smt_entry_size(a);
  return smt_is_safe_size(size, a->type) || !isfinite(size) ? 0 : ilogb(size);
}

int smt_imbalance(double first, double second, smt_type type) {
  bool opposite = (first > 1) != (second > 1) && first * second > 0 && isfinite(first * second);
  if (!opposite || (smt_is_safe_size(first, type) && smt_is_safe_size(second, type))) return 0;
  return (int)fmax(-1000, fmin(1000, (logb(first) - logb(second)) / 2));
}

void smt_include(smt_composite *whole, const smt_matrix *part) {
  smt_composite own = smt_summary(part);
  whole->depth = (int)smt_max(whole->depth, own.depth + 1);
  whole->leaves += own.leaves, whole->work += own.work;
  whole->holds_operator = whole->holds_operator || own.holds_operator;
  whole->may_cancel = whole->may_cancel || own.may_cancel;
}

smt_status smt_require_manageable(smt_context *context, smt_composite whole) {
  if (whole.depth > SMT_MOST_DEPTH)
    return SMT_FAIL(
        context, SMT_BAD_ARGUMENT,
        "the expression is nested too deeply: the limit on its depth is %d; full() evaluates one",
        SMT_MOST_DEPTH);
  if (whole.leaves > SMT_MOST_LEAVES)
    return SMT_FAIL(
        context, SMT_BAD_ARGUMENT,
        "the expression is too large: a product with it would take %d others, and the limit is %d",
        whole.leaves, SMT_MOST_LEAVES);
  return SMT_OK;
}

static bool is_lazy(const smt_matrix *a) { return a->kind == smt_kinds.lazy; }

static bool stay_apart(const smt_matrix *a, const smt_matrix *b) {
  return (a->kind->composes || b->kind->composes) && !smt_is_dense(a) && !smt_is_dense(b);
}

smt_status smt_composed_sum(smt_matrix *a, double sign, smt_matrix *b, smt_matrix **result) {
  if (is_lazy(a) || is_lazy(b)) return smt_kinds.defer_sum(a, sign, b, result);
  if (!stay_apart(a, b) || smt_common_kind(a, b) != &smt_dense_kind) return SMT_OK;
  smt_type type = smt_mixed(a->type, b->type);
  if (a->kind == b->kind && a->kind->add) SMT_TRY(a->kind->add(a, sign, b, result));
  if (a->kind->shift && !smt_is_diagonal(a) && smt_is_multiple_of_identity(b))
    SMT_TRY(a->kind->shift(a, sign * smt_at(b, 0, 0), type, result));
  if (b->kind->shift && !smt_is_diagonal(b) && smt_is_multiple_of_identity(a)) {
    SMT_MATRIX(signed_b);
    SMT_TRY(smt_times_scalar(b, sign, &signed_b));
    SMT_TRY(b->kind->shift(signed_b, smt_at(a, 0, 0), type, result));
  }
  return *result ? SMT_OK : smt_kinds.defer_sum(a, sign, b, result);
}

smt_status smt_composed_product(smt_matrix *a, smt_matrix *b, smt_matrix **result) {
  if (!stay_apart(a, b)) return SMT_OK;
  if (a->kind == b->kind && a->kind->multiply) SMT_TRY(a->kind->multiply(a, b, result));
  return *result ? SMT_OK : smt_kinds.defer_product(a, b, result);
}
