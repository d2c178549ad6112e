/* Operations on pairs of entries, from one table. They work on slots alone. */
#include "entries/elementary.h"
#include "entries/entries.h"
#include "matrix/composite.h"

#define SMT_TEMPLATE "entries/entrywise.inc"
#include "core/each_type.h"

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

/* Real values stay out of complex arithmetic, where infinities would make NaN parts. */
static bool both_real(smt_complex x, smt_complex y) { return cimag(x) == 0 && cimag(y) == 0; }

#define OPERATION(name, expression)                                                                \
  static smt_complex name(smt_complex x, smt_complex y) { return expression; }

// clang-format off
OPERATION(add, x + y)
OPERATION(subtract, x - y)
OPERATION(times, both_real(x, y) ? creal(x) * creal(y) : x * y)
OPERATION(divide, both_real(x, y) ? creal(x) / creal(y) : x / y)
OPERATION(pair, SMT_MAKE(creal(x), creal(y)))
OPERATION(less, creal(x) < creal(y))
OPERATION(less_equal, creal(x) <= creal(y))
OPERATION(greater, creal(x) > creal(y))
OPERATION(greater_equal, creal(x) >= creal(y))
OPERATION(equal, x == y)
OPERATION(not_equal, x != y)
OPERATION(maximum, smt_extreme(true, true, x, y))
OPERATION(minimum, smt_extreme(false, true, x, y))

/* The types for which entrywise.inc has a loop. */
typedef enum looped { NO_TYPES, REAL_TYPES, ALL_TYPES } looped;

static const struct operation {
  smt_complex (*general)(smt_complex x, smt_complex y);
  double work; /* multiply-adds of an entry */
  looped loops;
  bool compares;
} operations[] = {
  [SMT_ADD]           = {add,           1,   ALL_TYPES,  false},
  [SMT_SUBTRACT]      = {subtract,      1,   ALL_TYPES,  false},
  [SMT_TIMES]         = {times,         1,   ALL_TYPES,  false},
  [SMT_DIVIDE]        = {divide,        4,   ALL_TYPES,  false},
  [SMT_POWER]         = {power,         100, REAL_TYPES, false},
  [SMT_PAIR]          = {pair,          10,  NO_TYPES,   false},
  [SMT_LESS]          = {less,          1,   REAL_TYPES, true},
  [SMT_LESS_EQUAL]    = {less_equal,    1,   REAL_TYPES, true},
  [SMT_GREATER]       = {greater,       1,   REAL_TYPES, true},
  [SMT_GREATER_EQUAL] = {greater_equal, 1,   REAL_TYPES, true},
  [SMT_EQUAL]         = {equal,         1,   REAL_TYPES, true},
  [SMT_NOT_EQUAL]     = {not_equal,     1,   REAL_TYPES, true},
  [SMT_MAXIMUM]       = {maximum,       1,   REAL_TYPES, false},
  [SMT_MINIMUM]       = {minimum,       1,   REAL_TYPES, false},
};
// clang-format on

/* Two real numbers have their real order. */
static smt_complex combine_values(smt_binary operation, smt_complex x, smt_complex y) {
  if (operation >= SMT_MAXIMUM && both_real(x, y))
    return smt_extreme(operation == SMT_MAXIMUM, false, x, y);
  return operations[operation].general(x, y);
}

smt_scalar smt_scalar_entrywise(smt_binary operation, smt_scalar left, smt_scalar right) {
  if ((unsigned)operation >= SMT_COUNT(operations)) return (smt_scalar){NAN, NAN};
  return smt_to_scalar(combine_values(operation, smt_from_scalar(left), smt_from_scalar(right)));
}

static smt_complex operand_at(smt_array x, smt_int k) { return smt_get(x, x.rows == 1 ? 0 : k); }
static smt_array operand_run(smt_array x, smt_int first, smt_int count) {
  return x.rows == 1 ? x : smt_slice(x, first, count);
}

static smt_type result_type(smt_binary operation, smt_array x, smt_array y, smt_int count) {
  smt_type type = smt_mixed(x.type, y.type);
  bool may_leave = operation == SMT_POWER && !smt_is_complex(type) && !smt_is_whole(y) &&
                   creal(smt_fold(SMT_MIN, x)) < 0;
  for (smt_int k = 0; may_leave && !smt_is_complex(type) && k < count; k++)
    if (!power_is_real(operand_at(x, k), operand_at(y, k))) type = smt_as_complex(type);
  return operation == SMT_PAIR            ? smt_as_complex(type)
         : operations[operation].compares ? SMT_DOUBLE
                                          : type;
}

typedef struct job {
  smt_binary operation;
  smt_array x, y, out;
} job;

static void general_run(const void *argument, smt_int first, smt_int count) {
  const job *self = argument;
  for (smt_int k = first; k < first + count; k++)
    smt_put(self->out, k,
            operations[self->operation].general(operand_at(self->x, k), operand_at(self->y, k)));
}

static void looped_run(const void *argument, smt_int first, smt_int count) {
  static void (*const kernels[])(smt_binary, smt_array, smt_array, smt_array) =
      SMT_BY_TYPE(arithmetic);
  const job *self = argument;
  kernels[self->out.type](self->operation, operand_run(self->x, first, count),
                          operand_run(self->y, first, count), smt_slice(self->out, first, count));
}

/* `a` and `b` store the slots of `model`, or one value. A double scalar may lie outside the range
 * of single precision when its result does not, so mixed arithmetic is done in double. A comparison
 * rounds it first, as in Matlab. */
static smt_status combine_slots(smt_binary operation, smt_matrix *a, smt_matrix *b,
                                const smt_matrix *model, smt_matrix **result) {
  const struct operation *how = operations + operation;
  smt_int count = model->values.rows;
  SMT_MATRIX(out);
  SMT_MATRIX(x);
  SMT_MATRIX(y);
  SMT_TRY(smt_matrix_like(model, result_type(operation, a->values, b->values, count), &out));
  smt_type type = how->compares                                      ? smt_mixed(a->type, b->type)
                  : smt_is_single(a->type) == smt_is_single(b->type) ? out->type
                                                                     : smt_as_double(out->type);
  bool loops = how->loops > (smt_is_complex(type) ? REAL_TYPES : NO_TYPES);
  SMT_TRY(smt_with_type(a, loops || how->compares ? type : a->type, &x));
  SMT_TRY(smt_with_type(b, loops || how->compares ? type : b->type, &y));
  bool converts = loops && type != out->type;
  SMT_ARRAY(unconverted, a->context, type, converts ? count : 0, 1);
  SMT_TRY(smt_for_runs(
      a->context, count, how->work * (loops ? 1 : 10), loops ? looped_run : general_run,
      &(job){operation, x->values, y->values, converts ? unconverted : out->values}));
  if (converts) smt_transfer(unconverted, out->values);
  return smt_give(out, result);
}

static smt_status with_scalar(smt_binary operation, smt_matrix *matrix, smt_matrix *scalar,
                              bool scalar_first, smt_matrix **result) {
  SMT_MATRIX(s);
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
  if (matrix->kind == smt_kinds.lazy && operation <= SMT_SUBTRACT) {
    SMT_TRY(smt_matrix_new(
        s->context, smt_one_level(smt_kinds.toeplitz, s->type, matrix->rows, matrix->cols), &a));
    smt_fill(a->values, value);
    return smt_kinds.defer_sum(scalar_first ? a : matrix, operation == SMT_ADD ? 1 : -1,
                               scalar_first ? matrix : a, result);
  }
  smt_complex at_zero =
      combine_values(operation, scalar_first ? value : 0, scalar_first ? 0 : value);
  if (operation >= SMT_MAXIMUM && smt_is_complex(smt_mixed(matrix->type, s->type)))
    at_zero = operations[operation].general(0, value);
  SMT_TRY(smt_mappable(matrix, at_zero, &a));
  SMT_TRY(combine_slots(operation, scalar_first ? s : a, scalar_first ? a : s, a, &out));
  return smt_give_pruned(out, smt_is_sparse(a), result);
}

/* `a`, or in a sum with a two-level matrix the same multiple of the identity on that one's grid. */
static smt_status as_term(smt_binary operation, smt_matrix *a, const smt_matrix *other,
                          smt_matrix **result) {
  if (operation > SMT_SUBTRACT || !other->kind->multilevel || !smt_is_multiple_of_identity(a))
    return smt_give(a, result);
  SMT_TRY(smt_matrix_like(other, a->type, result));
  smt_zero((*result)->values);
  smt_put((*result)->values, other->kind->slot(other, 0, 0), smt_at(a, 0, 0));
  return SMT_OK;
}

static bool spreads_over(const smt_matrix *line, const smt_matrix *a) {
  return !smt_is_vector(a) &&
         ((line->rows == 1 && line->cols == a->cols) || (line->cols == 1 && line->rows == a->rows));
}

static smt_status with_line(smt_binary operation, smt_matrix *left, smt_matrix *right,
                            smt_matrix **result) {
  bool first = spreads_over(left, right);
  const smt_matrix *other = first ? right : left;
  SMT_MATRIX(line);
  SMT_MATRIX(spread);
  SMT_TRY(smt_widen_to(&smt_dense_kind, first ? left : right, &line));
  SMT_TRY(smt_submatrix(line, (smt_indices){0, line->rows > 1, other->rows, NULL},
                        (smt_indices){0, line->cols > 1, other->cols, NULL}, &spread));
  return smt_entrywise(operation, first ? spread : left, first ? right : spread, result);
}

smt_status smt_entrywise(smt_binary operation, smt_matrix *left, smt_matrix *right,
                         smt_matrix **result) {
  SMT_TRY(smt_require_same_context(left, right));
  if ((unsigned)operation >= SMT_COUNT(operations))
    return SMT_FAIL(left->context, SMT_BAD_ARGUMENT, "unknown operation %d", (int)operation);
  if (operation == SMT_PAIR && smt_is_complex(smt_mixed(left->type, right->type)))
    return SMT_FAIL(left->context, SMT_BAD_ARGUMENT, "real and imaginary parts must be real");
  if (smt_is_scalar(right) && (!smt_is_scalar(left) || smt_is_dense(right)))
    return with_scalar(operation, left, right, false, result);
  if (smt_is_scalar(left) && (!smt_is_scalar(right) || smt_is_dense(left)))
    return with_scalar(operation, right, left, true, result);
  if (spreads_over(left, right) || spreads_over(right, left))
    return with_line(operation, left, right, result);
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
  return smt_give_pruned(out, smt_is_sparse(a) || keeps_zeros, result);
}
