#include "series/filter/sections.h"

/* The coefficients of each section as a column. With one row they serve every section. */
static smt_status read_side(smt_matrix *given, bool cascade, smt_int count, smt_type type,
                            const char *role, smt_array *result) {
  smt_context *context = given->context;
  if (smt_is_empty(given)) return SMT_FAIL(context, SMT_SIZE_MISMATCH, "the %s is empty", role);
  if (cascade && given->rows != count && given->rows != 1)
    return SMT_FAIL(context, SMT_SIZE_MISMATCH,
                    "sizes disagree: the cascade has " SMT_INT
                    " sections, one a row, and its %s is " SMT_SIZE,
                    count, role, SMT_SIZE_OF(given));
  SMT_FULL_ARRAY(entries, given, type);
  if (!smt_is_finite(entries))
    return SMT_FAIL(context, SMT_NOT_FINITE,
                    "the " SMT_SIZE " %s is not finite: it holds NaN or infinity",
                    SMT_SIZE_OF(given), role);
  SMT_TRY(smt_array_new(context, type, cascade ? given->cols : smt_length(entries), count, result));
  if (cascade && given->rows == count) return smt_transpose_array(entries, *result), SMT_OK;
  for (smt_int s = 0; s < count; s++) smt_transfer(entries, smt_column(*result, s));
  return SMT_OK;
}

static void divide(smt_array x, smt_complex lead) {
  for (smt_int k = 0; lead != 1 && k < x.rows; k++) smt_put(x, k, smt_get(x, k) / lead);
}

smt_status smt_read_sections(smt_matrix *numerator, smt_matrix *denominator, smt_type type,
                             smt_sections *result) {
  SMT_TRY(smt_require_same_context(numerator, denominator));
  SMT_MATRIX(b);
  SMT_MATRIX(a);
  SMT_TRY(smt_with_known_type(numerator, &b));
  SMT_TRY(smt_with_known_type(denominator, &a));
  bool cascade = !smt_is_vector(b) || !smt_is_vector(a);
  smt_int count = !cascade ? 1 : smt_is_vector(b) ? a->rows : b->rows;
  result->type = smt_mixed(type, smt_mixed(b->type, a->type));
  SMT_TRY(read_side(b, cascade, count, smt_as_double(result->type), "numerator", &result->b));
  SMT_TRY(read_side(a, cascade, count, result->b.type, "denominator", &result->a));
  for (smt_int s = 0; s < count; s++) {
    smt_complex lead = smt_get(smt_column(result->a, s), 0);
    if (lead == 0 && count == 1)
      return SMT_FAIL(a->context, SMT_BAD_ARGUMENT, "the denominator must not start with zero");
    if (lead == 0)
      return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                      "the denominator must not start with zero, as row " SMT_INT " does", s + 1);
    divide(smt_column(result->b, s), lead), divide(smt_column(result->a, s), lead);
    smt_put(smt_column(result->a, s), 0, 1);
  }
  return SMT_OK;
}
