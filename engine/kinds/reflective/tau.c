/* The tau matrix of a Toeplitz one: that less its Hankel correction. */
#include "kinds/reflective/reflective.h"

/* Roundings of the kernel's entries, on average, by which it may miss being even. */
enum { ALLOWED_ROUNDINGS = 100 };

smt_status smt_tau(smt_matrix *matrix, smt_matrix **result) {
  smt_context *context = matrix->context;
  SMT_TRY(smt_require_square(matrix));
  if (matrix->kind == &smt_tau_kind.kind) return smt_give(matrix, result);
  if (!matrix->kind->persymmetric || !matrix->kind->slot)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT,
                    "tau needs a Toeplitz matrix, not a " SMT_SIZE " %s one", SMT_SIZE_OF(matrix),
                    matrix->kind->name);
  SMT_TRY(smt_require_finite(matrix, "matrix"));
  SMT_MATRIX(wide);
  SMT_MATRIX(t);
  SMT_TRY((matrix->kind->periodic ? matrix->kind->widen : smt_give)(matrix, &wide));
  SMT_TRY(smt_expand(wide, &t));
  bool even = true, hermitian;
  if (!smt_is_empty(t))
    SMT_TRY(smt_is_even_kernel(context, smt_kernel_of(t), ALLOWED_ROUNDINGS * smt_epsilon(t->type),
                               &even));
  SMT_TRY(smt_seems_hermitian(t, &hermitian));
  if (!even || !hermitian)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT,
                    "tau needs a real matrix that is symmetric in each level, and this " SMT_SIZE
                    " one is not",
                    SMT_SIZE_OF(t));
  return smt_mirrored_matrix(context, &smt_tau_kind, smt_kernel_of(t), smt_axes_of(t->grid),
                             result);
}
