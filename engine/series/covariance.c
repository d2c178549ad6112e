#include "series/covariance.h"

smt_status smt_fail_covariance(const smt_matrix *a, const char *property) {
  return SMT_FAIL(a->context, SMT_NOT_DEFINITE, "the " SMT_SIZE " covariance is %s", SMT_SIZE_OF(a),
                  property);
}

smt_status smt_judge_deficit(const smt_matrix *a, smt_rounding rounding, double deficit) {
  if (!(deficit <= rounding.most)) return smt_fail_semidefinite(a);
  if (deficit > rounding.likely)
    smt_warn(a->context,
             "the " SMT_SIZE " covariance is semidefinite only within the rounding of its entries; "
             "the draws have more variance where it has least",
             SMT_SIZE_OF(a));
  return SMT_OK;
}

smt_status smt_as_covariance(smt_matrix *matrix, smt_matrix **result) {
  SMT_TRY(smt_require_square(matrix));
  SMT_PEELED(peeled, matrix);
  SMT_MATRIX(a);
  bool symmetric;
  SMT_TRY(smt_with_known_type(peeled.whole, &a));
  if (smt_is_complex(a->type))
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT, "the covariance must be real");
  SMT_TRY(smt_require_finite(a, "covariance"));
  SMT_TRY(smt_seems_hermitian(a, &symmetric));
  return symmetric ? smt_give(a, result) : smt_fail_covariance(a, "not symmetric");
}
