/* Sorting, and the places of extremes and of nonzeros. */
#include "core/sort.h"
#include "entries/entries.h"

/* The entries of a dense matrix as columns, with a row as one of them. */
static smt_array as_columns(const smt_matrix *a) {
  return a->rows == 1 ? a->values : smt_entries(a);
}

/* Complex values go by magnitude, then by angle: the second sort keeps the order of the first. */
static smt_status order_column(smt_context *context, smt_array x, bool descending, smt_int *order) {
  if (x.type == SMT_DOUBLE) return smt_sorted_order(context, x.rows, x.data, descending, order);
  SMT_SCRATCH(double, keys, context, x.rows);
  for (smt_int i = 0; i < x.rows; i++)
    keys[i] = smt_is_complex(x.type) ? carg(smt_get(x, i)) : creal(smt_get(x, i));
  SMT_TRY(smt_sorted_order(context, x.rows, keys, descending, order));
  if (!smt_is_complex(x.type)) return SMT_OK;
  SMT_SCRATCH(smt_int, second, context, x.rows);
  for (smt_int i = 0; i < x.rows; i++) keys[i] = cabs(smt_get(x, order[i]));
  SMT_TRY(smt_sorted_order(context, x.rows, keys, descending, second));
  for (smt_int i = 0; i < x.rows; i++) second[i] = order[second[i]];
  memcpy(order, second, (size_t)x.rows * sizeof *order);
  return SMT_OK;
}

/* The indices if there is an `origin`, and else the entries. */
static smt_status sort(smt_matrix *matrix, bool descending, const smt_int *origin,
                       smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_MATRIX(sorted);
  SMT_TRY(smt_widen_to(&smt_dense_kind, matrix, &a));
  SMT_TRY(smt_matrix_like(a, origin ? SMT_DOUBLE : a->type, &sorted));
  smt_array x = as_columns(a), out = as_columns(sorted);
  SMT_SCRATCH(smt_int, order, a->context, x.cols > 0 ? x.rows : 0);
  for (smt_int j = 0; x.rows > 0 && j < x.cols; j++) {
    SMT_TRY(order_column(a->context, smt_column(x, j), descending, order));
    if (!origin)
      smt_pick_rows(smt_column(x, j), (smt_indices){.count = x.rows, .list = order},
                    smt_column(out, j));
    for (smt_int i = 0; origin && i < x.rows; i++)
      ((double *)out.data)[i + j * x.rows] = (double)(order[i] + *origin);
  }
  return smt_give(sorted, result);
}

smt_status smt_sort(smt_matrix *matrix, bool descending, smt_matrix **result) {
  return sort(matrix, descending, NULL, result);
}

smt_status smt_argsort(smt_matrix *matrix, bool descending, smt_int origin, smt_matrix **result) {
  return sort(matrix, descending, &origin, result);
}

/* Only the run that holds the extreme is searched. If all are NaN, the first counts. */
static smt_int locate(smt_reduction reduction, smt_array x) {
  smt_int place = 0;
  smt_complex best = NAN;
  for (smt_int first = 0; first < x.rows; first += SMT_LONGEST_RUN) {
    smt_complex found =
        smt_fold(reduction, smt_slice(x, first, smt_min(SMT_LONGEST_RUN, x.rows - first)));
    if (found != best &&
        smt_extreme(reduction == SMT_MAX, smt_is_complex(x.type), best, found) == found)
      best = found, place = first;
  }
  while (!isnan(creal(best)) && !isnan(cimag(best)) && smt_get(x, place) != best) place++;
  return place;
}

smt_status smt_locate(smt_reduction reduction, smt_matrix *matrix, smt_int origin,
                      smt_matrix **result) {
  if (reduction != SMT_MAX && reduction != SMT_MIN)
    return SMT_FAIL(matrix->context, SMT_BAD_ARGUMENT, "only an extreme has a place");
  if (smt_is_empty(matrix))
    return SMT_FAIL(matrix->context, SMT_SIZE_MISMATCH, "the " SMT_SIZE " matrix is empty",
                    SMT_SIZE_OF(matrix));
  SMT_MATRIX(a);
  SMT_TRY(smt_widen_to(&smt_dense_kind, matrix, &a));
  smt_array x = as_columns(a);
  SMT_TRY(smt_dense_new(a->context, SMT_DOUBLE, 1, x.cols, result));
  for (smt_int j = 0; j < x.cols; j++)
    smt_put((*result)->values, j, (double)(origin + locate(reduction, smt_column(x, j))));
  return SMT_OK;
}

/* Both avoid a branch for each entry, which a random mask would mispredict. */
static SMT_SIMD smt_int count_nonzeros(smt_int count, const double *x) {
  smt_int nonzeros = 0;
  for (smt_int k = 0; k < count; k++) nonzeros += x[k] != 0;
  return nonzeros;
}

static void write_places(const double *x, smt_int origin, smt_array places) {
  double *out = places.data, place = (double)origin;
  for (smt_int k = 0, found = 0; found < smt_length(places); k++, place++)
    out[found] = place, found += x[k] != 0;
}

smt_status smt_find(smt_matrix *matrix, smt_int origin, smt_matrix **result) {
  SMT_MATRIX(dense);
  SMT_MATRIX(zero);
  SMT_MATRIX(mask);
  SMT_TRY(smt_widen_to(&smt_dense_kind, matrix, &dense));
  SMT_TRY(smt_scalar_matrix(dense->context, SMT_DOUBLE, 0, &zero));
  SMT_TRY(dense->type == SMT_DOUBLE ? smt_give(dense, &mask)
                                    : smt_entrywise(SMT_NOT_EQUAL, dense, zero, &mask));
  smt_int count = count_nonzeros(mask->slot_count, mask->values.data);
  bool row = mask->rows == 1 && mask->cols != 1;
  SMT_TRY(smt_dense_new(mask->context, SMT_DOUBLE, row ? 1 : count, row ? count : 1, result));
  write_places(mask->values.data, origin, (*result)->values);
  return SMT_OK;
}
