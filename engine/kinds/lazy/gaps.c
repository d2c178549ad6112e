/* The inverse of a principal submatrix K of a smooth covariance S.
 *
 * x^H K^-1 x is the least value of y^H S^-1 y over all y that agree with x on the rows that are
 * kept. Zeros in the gaps are far from that least value, and straight lines across them are close.
 * So with E that interpolation, E^H S^-1 E is near K^-1. */
#include "kinds/lazy/lazy.h"

/* A row that is not kept, between the kept ones numbered `before` and `after`. */
typedef struct gap {
  smt_int row, before, after;
  double share; /* of the one after */
} gap;

typedef struct interpolation {
  smt_indices kept;
  smt_int count;
  gap gaps[];
} interpolation;
SMT_DESTRUCTOR(destroy_interpolation, interpolation, self->kept.list);

static smt_status apply(smt_matrix *a, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  const interpolation *self = a->state;
  if (adjoint)
    smt_pick_rows(x, self->kept, y);
  else
    smt_zero(y), smt_add_to_rows(x, self->kept, y);
  for (smt_int j = 0; j < x.cols; j++) {
    smt_array in = smt_column(x, j), out = smt_column(y, j);
    for (const gap *g = self->gaps; g < self->gaps + self->count; g++) {
      if (adjoint)
        smt_add_at(out, g->before, (1 - g->share) * smt_get(in, g->row)),
            smt_add_at(out, g->after, g->share * smt_get(in, g->row));
      else
        smt_put(out, g->row,
                (1 - g->share) * smt_get(in, g->before) + g->share * smt_get(in, g->after));
    }
  }
  return (void)product, SMT_OK;
}

static const smt_kind interpolation_kind = {.name = "interpolation", .apply = apply};

/* `place` has the number of each row among the kept ones, or -1. A line across the two ends suits a
 * circulant, and does no harm otherwise. */
static void find_gaps(smt_int order, const smt_int *place, interpolation *self) {
  smt_int first = self->kept.list[0];
  for (smt_int before = first, after = first + 1; before < first + order; before = after++) {
    while (place[after % order] < 0) after++;
    for (smt_int row = before + 1; row < after; row++)
      self->gaps[self->count++] = (gap){row % order, place[before % order], place[after % order],
                                        (double)(row - before) / (double)(after - before)};
  }
}

smt_status smt_bridge_gaps(smt_matrix *inverse, smt_indices kept, smt_matrix **result) {
  smt_context *context = inverse->context;
  smt_int order = inverse->rows, missing = order;
  SMT_SCRATCH(smt_int, place, context, order);
  SMT_SCRATCH(smt_int, list, context, kept.count);
  for (smt_int row = 0; row < order; row++) place[row] = -1;
  for (smt_int k = 0; k < kept.count; k++)
    list[k] = smt_index_at(kept, k), missing -= place[list[k]] < 0, place[list[k]] = k;
  if (missing + kept.count > order)
    return smt_lazy_submatrix(inverse, kept, kept, result); /* a row is kept twice */
  SMT_LOCAL interpolation *self = smt_allocate_object(
      context, sizeof *self + (size_t)missing * sizeof(gap), destroy_interpolation);
  if (!self) return SMT_NO_MEMORY;
  self->kept = (smt_indices){.count = kept.count, .list = smt_retain(list)};
  find_gaps(order, place, self);
  SMT_MATRIX(fill);
  SMT_MATRIX(lazy);
  SMT_MATRIX(adjoint);
  SMT_MATRIX(half);
  SMT_TRY(smt_matrix_header(
      context, smt_one_level(&interpolation_kind, SMT_DOUBLE, order, kept.count), &fill));
  fill->state = smt_retain(self);
  SMT_TRY(smt_lazy(fill, &lazy));
  SMT_TRY(smt_transpose(lazy, true, &adjoint));
  SMT_TRY(smt_lazy_product(inverse, lazy, &half));
  return smt_lazy_product(adjoint, half, result);
}
