/* Matrix powers: whole ones by products, and others as a function of the eigenvalues. */
#include "matrix/periodic.h"

/* The error of V f(D) V^-1 is about a rounding over the reciprocal condition of V. */
static const double doubtful_rcond = 1e-6, hopeless_rcond = 1e-13;

static smt_status multiply_in_place(smt_matrix *left, smt_matrix **right) {
  smt_matrix *product = NULL;
  SMT_TRY(smt_multiply(left, *right, &product));
  smt_release(*right);
  *right = product;
  return smt_report(product->context, "power", 0, 100 * (double)product->values.rows);
}

/* A structured product costs n^2 log n against the n^3 of a squaring, so it serves small powers. */
static smt_status positive_power(smt_matrix *a, double exponent, smt_matrix **result) {
  SMT_MATRIX(power);
  SMT_MATRIX(square);
  SMT_TRY(smt_widen_to(smt_product_kind(a, a), a, &square));
  if (square != a &&
      exponent * 60 * log2((double)a->rows + 2) <= (double)a->rows * log2(exponent)) {
    for (smt_int k = 1; k < (smt_int)exponent; k++) SMT_TRY(multiply_in_place(a, &square));
    return smt_give(square, result);
  }
  for (;;) {
    if (fmod(exponent, 2) != 0)
      SMT_TRY(power ? multiply_in_place(square, &power) : smt_give(square, &power));
    exponent = floor(exponent / 2);
    if (exponent == 0) return smt_give(power, result);
    SMT_TRY(multiply_in_place(square, &square));
  }
}

static smt_status whole_power(smt_matrix *a, double exponent, smt_matrix **result) {
  if (exponent == 0) return smt_identity_like(a, result);
  if (exponent == 1) return smt_copy(a, result);
  if (exponent > 0) return positive_power(a, exponent, result);
  SMT_MATRIX(inverse);
  SMT_MATRIX(stored);
  SMT_TRY(smt_inverse(a, &inverse));
  SMT_TRY(smt_widen_to(smt_product_kind(a, a), inverse, &stored));
  return positive_power(stored, -exponent, result);
}

typedef struct function {
  smt_complex scalar;
  bool scalar_is_base;
} function;

/* Maps the eigenvalues in place, and says whether a real matrix has a real image. */
static smt_status map_eigenvalues(const smt_matrix *a, function f, smt_array values, bool *real) {
  double noise = 4 * DBL_EPSILON * smt_largest(values);
  *real = !smt_is_complex(a->type) && cimag(f.scalar) == 0 &&
          (!f.scalar_is_base || creal(f.scalar) >= 0);
  for (smt_int k = 0; k < values.rows; k++) {
    smt_complex value = smt_get(values, k);
    if (!f.scalar_is_base) {
      bool negative = cimag(value) == 0 && creal(value) < 0;
      if (smt_abs(value) <= noise && (negative || creal(f.scalar) <= 0)) value = 0;
      if (value == 0 && creal(f.scalar) <= 0)
        return SMT_FAIL(a->context, SMT_SINGULAR, "the " SMT_SIZE " matrix is singular",
                        SMT_SIZE_OF(a));
      *real = *real && !(negative && value != 0);
    }
    smt_scalar x = smt_to_scalar(value), s = smt_to_scalar(f.scalar);
    smt_put(values, k,
            smt_from_scalar(smt_scalar_entrywise(SMT_POWER, f.scalar_is_base ? s : x,
                                                 f.scalar_is_base ? x : s)));
  }
  return SMT_OK;
}

/* V diag(values) V^-1 */
static smt_status recompose(smt_matrix *vectors, smt_array values, smt_matrix **result) {
  SMT_MATRIX(scaled);
  SMT_MATRIX(right);
  SMT_MATRIX(left);
  SMT_MATRIX(transposed);
  SMT_TRY(smt_convert(vectors, SMT_COMPLEX, &scaled));
  for (smt_int k = 0; k < values.rows; k++)
    smt_scale(smt_get(values, k), smt_column(smt_entries(scaled), k));
  SMT_TRY(smt_transpose(scaled, false, &right));
  SMT_TRY(smt_transpose(vectors, false, &left));
  smt_solve_info_ex info = {.size = sizeof info};
  smt_status status = smt_solve_ex(left, right, NULL, &transposed, &info);
  if (status == SMT_SINGULAR || (status == SMT_OK && info.rcond < hopeless_rcond)) {
    smt_take_warning(vectors->context);
    return SMT_FAIL(vectors->context, SMT_INACCURATE,
                    "the " SMT_SIZE " matrix has no basis of eigenvectors, which this power needs",
                    SMT_SIZE_OF(vectors));
  }
  SMT_TRY(status);
  if (info.rcond < doubtful_rcond)
    smt_warn(vectors->context,
             "the eigenvectors are ill conditioned; the power is accurate only to about %.0e",
             DBL_EPSILON / info.rcond);
  return smt_transpose(transposed, false, result);
}

static smt_status matrix_function(smt_matrix *matrix, function f, smt_type precision,
                                  smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_MATRIX(values);
  SMT_MATRIX(vectors);
  SMT_MATRIX(image);
  SMT_MATRIX(power);
  SMT_TRY(smt_with_type(matrix, smt_as_double(matrix->type), &a));
  SMT_TRY(smt_eigen(a, &values, a->kind->periodic ? NULL : &vectors));
  SMT_TRY(smt_with_type(values, SMT_COMPLEX, &image));
  bool real;
  SMT_TRY(map_eigenvalues(a, f, image->values, &real));
  smt_type type = real ? precision : smt_as_complex(precision);
  if (!vectors) return smt_periodic_from_eigenvalues(a, type, image->values, result);
  SMT_TRY(recompose(vectors, image->values, &power));
  return smt_dense_from(a->context, type, smt_entries(power), result);
}

smt_status smt_power(smt_matrix *base, smt_matrix *exponent, smt_matrix **result) {
  SMT_TRY(smt_require_same_context(base, exponent));
  if (smt_is_scalar(base) && smt_is_scalar(exponent))
    return smt_entrywise(SMT_POWER, base, exponent, result);
  bool scalar_is_base = smt_is_scalar(base);
  smt_matrix *a = scalar_is_base ? exponent : base, *scalar = scalar_is_base ? base : exponent;
  if (!smt_is_scalar(scalar) || a->rows != a->cols)
    return SMT_FAIL(a->context, SMT_SIZE_MISMATCH,
                    "a matrix power takes a square matrix and a scalar, not " SMT_SIZE
                    " and " SMT_SIZE "; A:power(B) is the entrywise one",
                    SMT_SIZE_OF(base), SMT_SIZE_OF(exponent));
  smt_scalar value;
  SMT_TRY(smt_entry(scalar, 0, 0, &value));
  if (!isfinite(value.re) || !isfinite(value.im))
    return SMT_FAIL(a->context, SMT_NOT_FINITE, "the scalar is not finite");
  smt_type precision = smt_as_real(smt_mixed(a->type, scalar->type));
  if (scalar_is_base || value.im != 0 || value.re != floor(value.re))
    return matrix_function(a, (function){smt_from_scalar(value), scalar_is_base}, precision,
                           result);
  SMT_MATRIX(power);
  SMT_TRY(whole_power(a, value.re, &power));
  return smt_with_type(power, smt_mixed(power->type, precision), result);
}
