/* A convolution is the product with the Toeplitz matrix whose diagonals are the kernel. */
#include "fft/convolution.h"

/* Multiply-adds of about a millisecond. */
static const double long_transform = 4e6;

smt_status smt_convolution(smt_context *context, smt_array kernel, smt_array x, smt_int first,
                           smt_array out) {
  smt_int corner = first - (x.rows - 1); /* the term of the kernel at the top right */
  smt_int begin = smt_max(0, corner),
          count = smt_max(0, smt_min(kernel.rows, first + out.rows) - begin);
  smt_int all = out.rows + x.rows - 1;
  bool listed = count < all / 8, padded = !listed && count < all;
  SMT_SCRATCH(smt_int, slots, context, listed ? count : 0);
  SMT_ARRAY(diagonals, context, kernel.type, padded ? all : 0, 1);
  for (smt_int k = 0; listed && k < count; k++) slots[k] = begin + k - corner;
  smt_diagonals t = {out.rows, x.rows,
                     padded ? diagonals : smt_slice(kernel, smt_min(begin, kernel.rows), count),
                     listed ? slots : NULL};
  smt_zero(diagonals);
  if (padded && count > 0)
    smt_transfer(smt_slice(kernel, begin, count), smt_slice(diagonals, begin - corner, count));
  SMT_LOCAL smt_convolver *convolver = NULL;
  /* Each of the three transforms of a long one can take a second. */
  double work = smt_transform_work(smt_min(kernel.rows, x.rows));
  if (work > long_transform) SMT_TRY(smt_report(context, "convolution", 0, work));
  SMT_TRY(smt_toeplitz_convolver(context, &t, &convolver));
  if (work > long_transform) SMT_TRY(smt_report(context, "convolution", 1.0 / 3, work));
  return smt_convolve(convolver, false, x, out);
}
