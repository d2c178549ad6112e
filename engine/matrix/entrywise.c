/* Functions of each entry, and operations on pairs of entries. Both work on slots alone. */
#include "matrix/composite.h"

#define SMT_TEMPLATE "matrix/entrywise.inc"
#include "core/each_type.h"

static smt_complex by_parts(double (*function)(double), smt_complex z) {
  return SMT_MAKE(function(creal(z)), function(cimag(z)));
}

static smt_complex map_value(smt_unary function, smt_complex z) {
  switch (function) {
  case SMT_NEGATE: return 0 - z; /* a real value keeps +0 as its imaginary part */
  case SMT_CONJ: return conj(z);
  case SMT_ABS: return smt_abs(z);
  case SMT_ANGLE: return z == 0 ? 0 : carg(z);
  case SMT_REAL: return creal(z);
  case SMT_IMAG: return cimag(z);
  case SMT_FIX: return by_parts(trunc, z);
  case SMT_FLOOR: return by_parts(floor, z);
  case SMT_CEIL: return by_parts(ceil, z);
  case SMT_ROUND: return by_parts(round, z);
  default: return cimag(z) == 0 && isinf(creal(z)) ? copysign(1, creal(z)) : smt_sign(z);
  }
}

static bool is_whole(double x) { return x == floor(x); }

static bool power_is_real(smt_complex base, smt_complex exponent) {
  return cimag(base) == 0 && cimag(exponent) == 0 &&
         (!(creal(base) < 0) || is_whole(creal(exponent)) || isnan(creal(exponent)));
}

static smt_complex power(smt_complex base, smt_complex exponent) {
  double p = creal(exponent);
  if (power_is_real(base, exponent)) return pow(creal(base), p);
  if (base == 0 && p > 0) return 0;
  if (cimag(base) == 0) base = creal(base); /* the principal branch, even from -0 i */
  if (exponent == 0.5) return csqrt(base);
  if (cimag(exponent) != 0 || !is_whole(p) || fabs(p) > 1024) return cpow(base, exponent);
  smt_complex result = 1; /* repeated squaring is exact on Gaussian integers */
  for (int rest = (int)fabs(p); rest > 0; rest /= 2, base *= base)
    if (rest % 2 != 0) result *= base;
  return p < 0 ? 1 / result : result;
}

static smt_complex combine_values(smt_binary operation, smt_complex x, smt_complex y) {
  bool real = cimag(x) == 0 && cimag(y) == 0; /* keeps infinities from making NaN parts */
  switch (operation) {
  case SMT_ADD: return x + y;
  case SMT_SUBTRACT: return x - y;
  case SMT_TIMES: return real ? creal(x) * creal(y) : x * y;
  case SMT_DIVIDE: return real ? creal(x) / creal(y) : x / y;
  case SMT_POWER: return power(x, y);
  default: return SMT_MAKE(creal(x), creal(y));
  }
}

smt_scalar smt_scalar_entrywise(smt_binary operation, smt_scalar left, smt_scalar right) {
  return smt_to_scalar(combine_values(operation, smt_from_scalar(left), smt_from_scalar(right)));
}

smt_scalar smt_scalar_map(smt_unary function, smt_scalar value) {
  return smt_to_scalar(map_value(function, smt_from_scalar(value)));
}

/* Sparse storage holds no zeros, and a diagonal matrix nothing else beside its diagonal. */
static smt_status give_pruned(smt_matrix *a, bool sparse, smt_matrix **result) {
  if (a->kind->zero_slot && a->slot_count > a->rows && smt_get(a->values, a->rows) != 0) {
    SMT_TRY(smt_dense_new(a->context, a->type, a->rows, a->cols, result));
    smt_fill((*result)->values, smt_get(a->values, a->rows));
    for (smt_int i = 0; i < a->rows; i++)
      smt_put((*result)->values, i + i * a->rows, smt_get(a->values, i));
    return SMT_OK;
  }
  return sparse && !smt_is_dense(a) ? smt_sparse(a, result) : smt_give(a, result);
}

smt_status smt_map(smt_unary function, smt_matrix *matrix, smt_matrix **result) {
  SMT_MATRIX(a);
  SMT_MATRIX(mapped);
  if (matrix->kind->invert && function <= SMT_CONJ) { /* these two commute with inversion */
    SMT_TRY(smt_map(function, matrix->state, &mapped));
    return matrix->kind->invert(mapped, result);
  }
  if (matrix->kind->composition && function <= SMT_CONJ) {
    if (function == SMT_NEGATE) return smt_times_scalar(matrix, -1, result);
    SMT_TRY(smt_transpose(matrix, true, &mapped));
    return smt_transpose(mapped, false, result);
  }
  SMT_TRY(smt_with_slots(matrix, &a));
  bool real = function >= SMT_ABS && function <= SMT_IMAG;
  SMT_TRY(smt_matrix_like(a, real ? smt_as_real(a->type) : a->type, &mapped));
  if (function == SMT_CONJ || function == SMT_REAL) {
    smt_transfer(a->values, mapped->values);
    smt_conjugate(mapped->values);
  } else {
    for (smt_int k = 0; k < a->values.rows; k++)
      smt_put(mapped->values, k, map_value(function, smt_get(a->values, k)));
  }
  return give_pruned(mapped, smt_is_sparse(a), result);
}

/* Long double keeps the scaling from moving a number across a half. */
static double round_part(double x, smt_int digits, bool significant) {
  enum { ALL_PLACES = 400 };
  if (x == 0 || !isfinite(x)) return x;
  double magnitude = floor(log10(fabs(x))) + 1,
         places = (double)digits - (significant ? magnitude : 0);
  if (places + magnitude > DBL_DECIMAL_DIG) return x;
  long double scale = powl(10, fmin(fabs(places), ALL_PLACES));
  return (double)(places < 0 ? roundl(x / scale) * scale : roundl(x * scale) / scale);
}

smt_status smt_round_to(smt_matrix *matrix, smt_int digits, bool significant, smt_matrix **result) {
  if (significant && digits < 1)
    return SMT_FAIL(matrix->context, SMT_BAD_ARGUMENT, "there must be a significant digit");
  SMT_MATRIX(a);
  SMT_MATRIX(rounded);
  SMT_TRY(smt_with_slots(matrix, &a));
  SMT_TRY(smt_matrix_like(a, a->type, &rounded));
  smt_array from = smt_parts(a->values), to = smt_parts(rounded->values);
  for (smt_int k = 0; k < from.rows; k++)
    smt_put(to, k, round_part(creal(smt_get(from, k)), digits, significant));
  return give_pruned(rounded, smt_is_sparse(a), result);
}

static smt_complex operand_at(smt_array x, smt_int k) { return smt_get(x, x.rows == 1 ? 0 : k); }

static smt_type result_type(smt_binary operation, smt_array x, smt_array y, smt_int count) {
  smt_type type = smt_mixed(x.type, y.type);
  for (smt_int k = 0; operation == SMT_POWER && !smt_is_complex(type) && k < count; k++)
    if (!power_is_real(operand_at(x, k), operand_at(y, k))) type = smt_as_complex(type);
  return operation == SMT_PAIR ? smt_as_complex(type) : type;
}

/* `a` and `b` store the slots of `model`, or one value. */
static smt_status combine_slots(smt_binary operation, smt_matrix *a, smt_matrix *b,
                                const smt_matrix *model, smt_matrix **result) {
  static void (*const kernels[])(smt_binary, smt_array, smt_array, smt_array) =
      SMT_BY_TYPE(arithmetic);
  smt_int count = model->values.rows;
  smt_type type = result_type(operation, a->values, b->values, count);
  SMT_MATRIX(out);
  SMT_TRY(smt_matrix_like(model, type, &out));
  if (operation > SMT_DIVIDE) {
    for (smt_int k = 0; k < count; k++)
      smt_put(out->values, k,
              combine_values(operation, operand_at(a->values, k), operand_at(b->values, k)));
    return smt_give(out, result);
  }
  /* A double scalar may lie outside the range of single precision when its result does not. */
  bool precise = a->type != b->type && smt_is_single(a->type) != smt_is_single(b->type);
  SMT_MATRIX(x);
  SMT_MATRIX(y);
  SMT_TRY(smt_with_type(a, precise ? smt_as_double(type) : type, &x));
  SMT_TRY(smt_with_type(b, x->type, &y));
  SMT_ARRAY(unrounded, a->context, x->type, precise ? count : 0, 1);
  kernels[x->type](operation, x->values, y->values, precise ? unrounded : out->values);
  if (precise) smt_transfer(unrounded, out->values);
  return smt_give(out, result);
}

static smt_status with_scalar(smt_binary operation, smt_matrix *matrix, smt_matrix *scalar,
                              bool scalar_first, smt_matrix **result) {
  SMT_MATRIX(s);
  SMT_MATRIX(stored);
  SMT_MATRIX(a);
  SMT_MATRIX(out);
  SMT_TRY(smt_widen_to(&smt_dense_kind, scalar, &s));
  smt_complex value = smt_get(s->values, 0);
  bool scales = operation == SMT_TIMES || (operation == SMT_DIVIDE && !scalar_first);
  if (matrix->kind->invert && scales && value != 0 && isfinite(smt_abs(value))) {
    smt_binary opposite = operation == SMT_TIMES ? SMT_DIVIDE : SMT_TIMES;
    SMT_TRY(smt_entrywise(opposite, matrix->state, s, &out));
    return matrix->kind->invert(out, result);
  }
  if (matrix->kind->composition && scales &&
      isfinite(smt_abs(operation == SMT_TIMES ? value : 1 / value)))
    return matrix->kind->composition->scale(matrix, combine_values(operation, 1, value),
                                            smt_mixed(matrix->type, s->type), result);
  if (matrix->kind == &smt_lazy_kind && operation <= SMT_SUBTRACT) {
    SMT_TRY(smt_matrix_new(
        s->context, smt_one_level(&smt_toeplitz_kind, s->type, matrix->rows, matrix->cols), &a));
    smt_fill(a->values, value);
    return smt_lazy_sum(scalar_first ? a : matrix, operation == SMT_ADD ? 1 : -1,
                        scalar_first ? matrix : a, result);
  }
  SMT_TRY(smt_with_slots(matrix, &stored));
  smt_complex at_zero =
      combine_values(operation, scalar_first ? value : 0, scalar_first ? 0 : value);
  SMT_TRY(at_zero == 0 ? smt_give(stored, &a) : smt_expand(stored, &a));
  SMT_TRY(combine_slots(operation, scalar_first ? s : a, scalar_first ? a : s, a, &out));
  return give_pruned(out, smt_is_sparse(a), result);
}

static bool has_two_levels(const smt_matrix *a) {
  return a->kind == &smt_toeplitz2_kind || a->kind == &smt_circulant2_kind;
}

/* `a`, or in a sum with a two-level matrix the same multiple of the identity on that one's grid. */
static smt_status as_term(smt_binary operation, smt_matrix *a, const smt_matrix *other,
                          smt_matrix **result) {
  if (operation > SMT_SUBTRACT || !has_two_levels(other) || !smt_is_multiple_of_identity(a))
    return smt_give(a, result);
  SMT_TRY(smt_matrix_like(other, a->type, result));
  smt_zero((*result)->values);
  smt_put((*result)->values, other->kind->slot(other, 0, 0), smt_at(a, 0, 0));
  return SMT_OK;
}

smt_status smt_entrywise(smt_binary operation, smt_matrix *left, smt_matrix *right,
                         smt_matrix **result) {
  SMT_TRY(smt_require_same_context(left, right));
  if (operation == SMT_PAIR && smt_is_complex(smt_mixed(left->type, right->type)))
    return SMT_FAIL(left->context, SMT_BAD_ARGUMENT, "real and imaginary parts must be real");
  if (smt_is_scalar(right) && (!smt_is_scalar(left) || smt_is_dense(right)))
    return with_scalar(operation, left, right, false, result);
  if (smt_is_scalar(left) && (!smt_is_scalar(right) || smt_is_dense(left)))
    return with_scalar(operation, right, left, true, result);
  if (left->rows != right->rows || left->cols != right->cols)
    return SMT_FAIL(left->context, SMT_SIZE_MISMATCH, "sizes disagree: " SMT_SIZE " and " SMT_SIZE,
                    SMT_SIZE_OF(left), SMT_SIZE_OF(right));
  SMT_MATRIX(a);
  SMT_MATRIX(b);
  SMT_MATRIX(out);
  SMT_MATRIX(first);
  SMT_MATRIX(second);
  if (operation <= SMT_SUBTRACT)
    SMT_TRY(smt_composed_sum(left, operation == SMT_ADD ? 1 : -1, right, &out));
  if (out) return smt_give(out, result);
  SMT_TRY(as_term(operation, left, right, &first));
  SMT_TRY(as_term(operation, right, left, &second));
  SMT_TRY(smt_align(first, second, combine_values(operation, 0, 0) == 0, &a, &b));
  SMT_TRY(combine_slots(operation, a, b, a, &out));
  bool keeps_zeros = (operation == SMT_TIMES && (left->slots || right->slots)) ||
                     (operation == SMT_DIVIDE && left->slots && !right->slots);
  return give_pruned(out, smt_is_sparse(a) || keeps_zeros, result);
}
