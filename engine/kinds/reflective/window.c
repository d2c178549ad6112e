/* Away from the edges, every column of a convolution holds the same entries. */
#include "kinds/reflective/reflective.h"

smt_axes smt_window_axes(smt_axes axes, smt_axes reach) {
  for (int k = 0; k < axes.count; k++)
    axes.sizes[k] = smt_min(axes.sizes[k], 2 * reach.sizes[k] + 3);
  return axes;
}

static double alike(const void *self, int axis, smt_int k, smt_int *other) {
  const smt_axes *both = self;
  smt_int n = both[0].sizes[axis], m = both[1].sizes[axis];
  return *other = smt_max(smt_min(k, m / 2), m - (n - k)), 1;
}

smt_status smt_norms_from_window(smt_matrix *a, smt_matrix *window, bool off, smt_array out) {
  if (window->rows == a->rows) return SMT_NOT_APPLICABLE;
  smt_axes both[] = {smt_axes_of(a->grid), smt_axes_of(window->grid)};
  SMT_ARRAY(norms, a->context, out.type, window->cols, 2);
  SMT_TRY(smt_column_norms(window, off, norms));
  for (int k = 0; k < 2; k++)
    SMT_TRY(smt_gather_box(a->context, alike, both, (smt_box){both[1], smt_column(norms, k)},
                           (smt_box){both[0], smt_column(out, k)}));
  return SMT_OK;
}
