/* Checks the sizes of an array and of its kernel, and picks the kind for its edges. */
#include "kinds/levels/levels.h"
#include "kinds/reflective/reflective.h"

/* `what` they are the sizes of. */
static smt_status read_axes(smt_context *context, int levels, const smt_int *sizes, smt_int least,
                            const char *what, smt_axes *axes) {
  *axes = (smt_axes){levels};
  bool fits = true;
  for (int k = 0; k < levels; k++) {
    axes->sizes[k] = sizes[k];
    if (sizes[k] < least)
      return SMT_FAIL(context, SMT_BAD_ARGUMENT, "size %d of the %s is " SMT_INT ", which is %s",
                      k + 1, what, sizes[k], sizes[k] < 0 ? "negative" : "empty");
    fits = fits && sizes[k] <= (levels > 2 ? INT32_MAX / 32 : SMT_MAX_DIMENSION);
  }
  return fits && smt_volume(*axes) <= SMT_MAX_DIMENSION
             ? SMT_OK
             : SMT_FAIL(context, SMT_BAD_ARGUMENT,
                        "the sizes of the %s are too large: their product overflows", what);
}

static smt_status convolution(const smt_kind *kind, smt_matrix *kernel, int levels,
                              const smt_int *sizes, const smt_int *shape, smt_matrix **result) {
  smt_context *context = kernel->context;
  if (levels < 1 || levels > SMT_MOST_AXES)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "there must be 1 to %d sizes, not %d", SMT_MOST_AXES,
                    levels);
  smt_axes axes, given;
  SMT_TRY(read_axes(context, levels, sizes, 0, "array", &axes));
  smt_axes full = smt_stretched(axes, 2, -1);
  SMT_TRY(read_axes(context, levels, shape ? shape : full.sizes, 1, "kernel", &given));
  SMT_MATRIX(dense);
  SMT_TRY(smt_widen_to(&smt_dense_kind, kernel, &dense));
  if (dense->slot_count != smt_volume(given))
    return SMT_FAIL(
        context, SMT_SIZE_MISMATCH,
        "sizes disagree: the kernel has " SMT_INT " entries, but %s " SMT_INT, dense->slot_count,
        shape ? "its shape asks for" : "without a shape it has the sizes 2 n - 1, which make",
        smt_volume(given));
  smt_box box = {given, dense->values};
  return kind ? smt_convolution_matrix(context, kind, box, axes, result)
              : smt_reflective_matrix(context, box, axes, result);
}

smt_status smt_toeplitz2(smt_matrix *kernel, smt_int rows, smt_int cols, smt_matrix **result) {
  return convolution(&smt_toeplitz2_kind, kernel, 2, (smt_int[]){rows, cols},
                     (smt_int[]){kernel->rows, kernel->cols}, result);
}

smt_status smt_circulant2(smt_matrix *kernel, smt_int rows, smt_int cols, smt_matrix **result) {
  return convolution(&smt_circulant2_kind, kernel, 2, (smt_int[]){rows, cols},
                     (smt_int[]){kernel->rows, kernel->cols}, result);
}

smt_status smt_multilevel(smt_matrix *kernel, int levels, const smt_int *sizes,
                          const smt_int *shape, smt_boundary boundary, smt_matrix **result) {
  static const smt_kind *const kinds[] = {[SMT_ZERO_EDGES] = &smt_toeplitzn_kind,
                                          [SMT_PERIODIC_EDGES] = &smt_circulantn_kind,
                                          [SMT_REFLECTIVE_EDGES] = NULL};
  if ((unsigned)boundary >= SMT_COUNT(kinds))
    return SMT_FAIL(kernel->context, SMT_BAD_ARGUMENT, "unknown boundary %d", (int)boundary);
  return convolution(kinds[boundary], kernel, levels, sizes, shape, result);
}
