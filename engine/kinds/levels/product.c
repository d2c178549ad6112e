/* Products with a multilevel Toeplitz matrix. With a gap as long as the kernel's reach after each
 * line, the array is one long signal and the matrix a band Toeplitz one (Kronecker's substitution).
 * That serves an image, and a stencil. Any other volume is transformed axis by axis. */
#include "kinds/levels/levels.h"

/* Nonzeros up to which a direct sum beats the transforms of a volume. */
enum { LARGEST_STENCIL = 64 };
enum { PANEL_ENTRIES = 1 << 18 };

typedef struct product {
  smt_convolver *convolver;
  smt_axes padded;
} product;
SMT_DESTRUCTOR(destroy_product, product, self->convolver);

static smt_status substitute(const smt_matrix *a, smt_box kernel, smt_int count, product *self) {
  for (int k = 0; k + 1 < kernel.axes.count; k++) self->padded.sizes[k] += kernel.axes.sizes[k] / 2;
  smt_int length = smt_volume(self->padded),
          corner = length - 1 - smt_relocate(kernel.values.rows / 2, &kernel.axes, &self->padded);
  SMT_ARRAY(values, a->context, a->type, count, 1);
  SMT_SCRATCH(smt_int, slots, a->context, count);
  for (smt_int k = 0, next = 0; next < count; k++) {
    if (smt_get(kernel.values, k) == 0) continue;
    smt_put(values, next, smt_get(kernel.values, k));
    slots[next++] = corner + smt_relocate(k, &kernel.axes, &self->padded);
  }
  return smt_toeplitz_convolver(a->context, &(smt_diagonals){length, length, values, slots},
                                &self->convolver);
}

smt_status smt_levels_prepare(smt_matrix *a, void **result) {
  SMT_TIGHT_KERNEL(kernel, a->context, a->type, smt_kernel_of(a));
  SMT_OBJECT(product, self, a->context, destroy_product);
  self->padded = smt_axes_of(a->grid);
  smt_int count = 0;
  for (smt_int k = 0; k < kernel.values.rows; k++) count += smt_get(kernel.values, k) != 0;
  SMT_TRY(kernel.axes.count > 2 && count > LARGEST_STENCIL && a->grid.cols > 1
              ? smt_volume_convolver(a->context, self->padded, kernel, &self->convolver)
              : substitute(a, kernel, count, self));
  *result = smt_retain(self);
  return SMT_OK;
}

smt_status smt_levels_apply(smt_matrix *a, const void *prepared, bool adjoint, smt_array x,
                            smt_array y) {
  const product *self = prepared;
  smt_int length = self->convolver->rows, rows = a->grid.rows;
  if (length == a->rows) return smt_convolve(self->convolver, adjoint, x, y);
  smt_axes axes = smt_axes_of(a->grid); /* the columns go on along its last */
  smt_int panel = smt_min(x.cols, smt_max(1, PANEL_ENTRIES / length));
  SMT_ARRAY(in, a->context, x.type, length, panel);
  SMT_ARRAY(out, a->context, x.type, length, panel);
  for (smt_int first = 0; first < x.cols; first += panel) {
    in.cols = out.cols = smt_min(panel, x.cols - first);
    for (smt_int k = 0, start = 0, next; k < in.cols * a->rows; k += rows, start = next) {
      next = smt_relocate(k + rows, &axes, &self->padded);
      smt_transfer(smt_slice(x, first * x.rows + k, rows), smt_slice(in, start, rows));
      smt_zero(smt_slice(in, start + rows, next - start - rows));
    }
    SMT_TRY(smt_convolve(self->convolver, adjoint, in, out));
    for (smt_int k = 0; k < in.cols * a->rows; k += rows)
      smt_transfer(smt_slice(out, smt_relocate(k, &axes, &self->padded), rows),
                   smt_slice(y, first * y.rows + k, rows));
    SMT_TRY(
        smt_report_same(a->context, "product", 2 * (double)in.cols * smt_transform_work(length)));
  }
  return SMT_OK;
}
