/* The product C = A B of two Toeplitz or Hankel matrices whose inner size l is long, as in a Gram
 * matrix with a short window. A step along a diagonal of each, or an antidiagonal, slides the sum
 * by one term:
 *
 *     C(i + down, j + across) = C(i, j) + A(i + down, 0) B(0, j + across)
 *                                       - A(i, l - 1) B(l - 1, j).
 *
 * So two products, for an outer row and column, give all of C. */
#include "kinds/kinds.h"

/* Up to this many columns, writing B out is as fast, and sums stay direct. */
enum { FEW_COLUMNS = 16, LEAST_ASPECT = 4 };

static bool slides(const smt_matrix *a) {
  return (a->kind == &smt_toeplitz_kind || a->kind == &smt_hankel_kind) && smt_is_finite(a->values);
}

static smt_status outer_lines(smt_matrix *a, smt_matrix *b, smt_int i, smt_int j, smt_array row,
                              smt_array column) {
  SMT_ARRAY(inner, a->context, row.type, a->cols, 1);
  for (smt_int l = 0; l < a->cols; l++) smt_put(inner, l, smt_at(b, l, j));
  SMT_TRY(smt_apply(a, false, inner, column));
  for (smt_int l = 0; l < a->cols; l++) smt_put(inner, l, conj(smt_at(a, i, l)));
  SMT_TRY(smt_apply(b, true, inner, row));
  smt_conjugate(row);
  return SMT_OK;
}

smt_status smt_gram_product(smt_matrix *a, smt_matrix *b, smt_array out) {
  smt_int m = a->rows, n = b->cols, last = a->cols - 1;
  if (m == 0 || n <= FEW_COLUMNS || a->cols < LEAST_ASPECT * smt_max(m, n) || !slides(a) ||
      !slides(b))
    return SMT_NOT_APPLICABLE;
  smt_int down = a->kind == &smt_toeplitz_kind ? 1 : -1,
          across = b->kind == &smt_toeplitz_kind ? 1 : -1;
  smt_int first_row = down > 0 ? 0 : m - 1, first_col = across > 0 ? 0 : n - 1;
  SMT_ARRAY(row, a->context, out.type, n, 1);
  SMT_TRY(outer_lines(a, b, first_row, first_col, row, smt_column(out, first_col)));

  SMT_ARRAY(ends, a->context, smt_as_double(out.type), m, 2);
  SMT_ARRAY(sums, a->context, ends.type, m + n - 1, 1);
  for (smt_int i = 0; i < m; i++)
    smt_put(ends, i, smt_at(a, i, 0)), smt_put(ends, m + i, smt_at(a, i, last));
  smt_array column = smt_slice(sums, down > 0 ? n - 1 : 0, m);
  smt_transfer(smt_column(out, first_col), column);
  for (smt_int step = 1, j = first_col; step < n; step++, j += across) {
    smt_axpy(-smt_at(b, last, j), smt_column(ends, 1), column);
    column = smt_slice(column, -down, m); /* moving its start slides it */
    smt_put(column, first_row, 0);
    smt_axpy(smt_at(b, 0, j + across), smt_column(ends, 0), column);
    smt_put(column, first_row, smt_get(row, j + across));
    smt_transfer(column, smt_column(out, j + across));
    SMT_TRY(smt_report(a->context, "product", (double)step / (double)n, 4 * (double)m));
  }
  return SMT_OK;
}
