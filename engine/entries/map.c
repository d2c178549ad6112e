/* Functions of each entry, from one table. They work on slots alone. */
#include "entries/elementary.h"
#include "entries/entries.h"

/* Each real version works on a run of doubles. */
#define REAL_VERSION(name, expression)                                                             \
  static SMT_SIMD void name##_each(smt_int count, const double *values, double *out) {             \
    _Pragma("omp simd") for (smt_int i = 0; i < count; i++) {                                      \
      double x = values[i];                                                                        \
      out[i] = expression;                                                                         \
    }                                                                                              \
  }
#define COMPLEX_VERSION(name, expression)                                                          \
  static smt_complex name##_of(smt_complex z) { return expression; }
#define BY_PARTS(function) SMT_MAKE(function(creal(z)), function(cimag(z)))
#define BOTH_VERSIONS(name, of_x, of_z) REAL_VERSION(name, of_x) COMPLEX_VERSION(name, of_z)

/* The principal branch takes the negative axis from above, even from -0 i. */
static smt_complex above_cut(smt_complex z) { return cimag(z) == 0 ? creal(z) : z; }

// clang-format off
BOTH_VERSIONS(negate, 0 - x, 0 - z) /* a real value keeps +0 as its imaginary part */
BOTH_VERSIONS(conj, x, conj(z))
BOTH_VERSIONS(abs, fabs(x), smt_abs(z))
BOTH_VERSIONS(angle, x != x ? x : copysign(1, x) < 0 ? SMT_PI : 0, carg(z))
BOTH_VERSIONS(real, x, creal(z))
BOTH_VERSIONS(imag, ((void)x, 0), cimag(z))
BOTH_VERSIONS(fix, trunc(x), BY_PARTS(trunc))
BOTH_VERSIONS(floor, floor(x), BY_PARTS(floor))
BOTH_VERSIONS(ceil, ceil(x), BY_PARTS(ceil))
BOTH_VERSIONS(round, trunc(x + copysign(0.5 - DBL_EPSILON / 4, x)), BY_PARTS(round))
BOTH_VERSIONS(sign, x != x ? x : x == 0 ? 0 : copysign(1, x),
              cimag(z) == 0 && isinf(creal(z)) ? copysign(1, creal(z)) : smt_sign(z))
COMPLEX_VERSION(log, clog(above_cut(z)))
COMPLEX_VERSION(log10, clog(above_cut(z)) / M_LN10)
BOTH_VERSIONS(sqrt, sqrt(x), csqrt(above_cut(z)))
BOTH_VERSIONS(isnan, x != x ? 1.0 : 0.0, isnan(creal(z)) || isnan(cimag(z)))

typedef struct function {
  void (*real)(smt_int count, const double *x, double *out);
  smt_complex (*general)(smt_complex z);
  double work;         /* multiply-adds of an entry */
  bool gives_real;     /* even from complex entries */
  bool leaves_reals;   /* at negative ones */
} function;

static const function functions[] = {
  [SMT_NEGATE] = {negate_each,    negate_of, 1,  false, false},
  [SMT_CONJ]   = {conj_each,      conj_of,   1,  false, false},
  [SMT_ABS]    = {abs_each,       abs_of,    1,  true,  false},
  [SMT_ANGLE]  = {angle_each,     angle_of,  1,  true,  false},
  [SMT_REAL]   = {real_each,      real_of,   1,  true,  false},
  [SMT_IMAG]   = {imag_each,      imag_of,   1,  true,  false},
  [SMT_FIX]    = {fix_each,       fix_of,    2,  false, false},
  [SMT_FLOOR]  = {floor_each,     floor_of,  2,  false, false},
  [SMT_CEIL]   = {ceil_each,      ceil_of,   2,  false, false},
  [SMT_ROUND]  = {round_each,     round_of,  2,  false, false},
  [SMT_SIGN]   = {sign_each,      sign_of,   1,  false, false},
  [SMT_EXP]    = {smt_exp_each,   cexp,      8,  false, false},
  [SMT_LOG]    = {smt_log_each,   log_of,    30, false, true},
  [SMT_LOG10]  = {smt_log10_each, log10_of,  50, false, true},
  [SMT_SQRT]   = {sqrt_each,      sqrt_of,   4,  false, true},
  [SMT_SIN]    = {smt_sin_each,   csin,      80, false, false},
  [SMT_COS]    = {smt_cos_each,   ccos,      80, false, false},
  [SMT_TAN]    = {smt_tan_each,   ctan,      80, false, false},
  [SMT_TANH]   = {smt_tanh_each,  ctanh,     10, false, false},
  [SMT_ISNAN]  = {isnan_each,     isnan_of,  1,  true,  false},
};
// clang-format on

smt_scalar smt_scalar_map(smt_unary which, smt_scalar value) {
  return (unsigned)which < SMT_COUNT(functions)
             ? smt_to_scalar(functions[which].general(smt_from_scalar(value)))
             : (smt_scalar){NAN, NAN};
}

typedef struct job {
  const function *f; /* NULL to clip */
  smt_array x, out;
  double low, high;
} job;

static SMT_SIMD void clip_each(double low, double high, smt_int count, const double *x,
                               double *out) {
  for (smt_int i = 0; i < count; i++) out[i] = x[i] < low ? low : x[i];
  for (smt_int i = 0; i < count; i++) out[i] = out[i] > high ? high : out[i];
}

static void map_doubles(const job *self, smt_array x, smt_array out) {
  if (self->f)
    self->f->real(x.rows, x.data, out.data);
  else
    clip_each(self->low, self->high, x.rows, x.data, out.data);
}

static void map_singles(const job *self, smt_array x, smt_array out) {
  enum { BLOCK = 512 };
  double given[BLOCK], results[BLOCK];
  for (smt_int first = 0; first < x.rows; first += BLOCK) {
    smt_int count = smt_min(BLOCK, x.rows - first);
    smt_array from = {SMT_DOUBLE, count, 1, given}, to = {SMT_DOUBLE, count, 1, results};
    smt_transfer(smt_slice(x, first, count), from);
    map_doubles(self, from, to);
    smt_transfer(to, smt_slice(out, first, count));
  }
}

static void map_run(const void *argument, smt_int first, smt_int count) {
  const job *self = argument;
  if (self->f && (smt_is_complex(self->x.type) || smt_is_complex(self->out.type))) {
    for (smt_int k = first; k < first + count; k++)
      smt_put(self->out, k, self->f->general(smt_get(self->x, k)));
    return;
  }
  (smt_is_single(self->x.type) ? map_singles : map_doubles)(self, smt_slice(self->x, first, count),
                                                            smt_slice(self->out, first, count));
}

static smt_type result_type(smt_unary which, smt_array x) {
  if (functions[which].gives_real) return which == SMT_ISNAN ? SMT_DOUBLE : smt_as_real(x.type);
  bool leaves =
      functions[which].leaves_reals && !smt_is_complex(x.type) && creal(smt_fold(SMT_MIN, x)) < 0;
  return leaves ? smt_as_complex(x.type) : x.type;
}

/* Negation and conjugation commute with inversion, and with the operations of an expression. */
static smt_status map_parts(smt_unary which, smt_matrix *a, smt_matrix **result) {
  if (!a->kind->invert && which == SMT_NEGATE) return smt_times_scalar(a, -1, result);
  SMT_MATRIX(mapped);
  SMT_TRY(a->kind->invert ? smt_map(which, a->state, &mapped) : smt_transpose(a, true, &mapped));
  return a->kind->invert ? a->kind->invert(mapped, result) : smt_transpose(mapped, false, result);
}

smt_status smt_map(smt_unary which, smt_matrix *matrix, smt_matrix **result) {
  if ((unsigned)which >= SMT_COUNT(functions))
    return SMT_FAIL(matrix->context, SMT_BAD_ARGUMENT, "unknown function %d", (int)which);
  if (which <= SMT_CONJ && (matrix->kind->invert || matrix->kind->composition))
    return map_parts(which, matrix, result);
  const function *f = functions + which;
  SMT_MATRIX(a);
  SMT_MATRIX(mapped);
  SMT_TRY(smt_mappable(matrix, f->general(0), &a));
  SMT_TRY(smt_matrix_like(a, result_type(which, a->values), &mapped));
  double work = f->work * (smt_is_complex(smt_mixed(a->type, mapped->type)) ? 10 : 1);
  SMT_TRY(smt_for_runs(a->context, a->values.rows, work, map_run,
                       &(job){f, a->values, mapped->values, 0, 0}));
  return smt_give_pruned(mapped, smt_is_sparse(a), result);
}

smt_status smt_clip(smt_matrix *matrix, double low, double high, smt_matrix **result) {
  if (!(low <= high))
    return SMT_FAIL(matrix->context, SMT_BAD_ARGUMENT, "the bounds %g and %g are not in order", low,
                    high);
  SMT_MATRIX(a);
  SMT_MATRIX(clipped);
  SMT_TRY(smt_mappable(matrix, fmin(high, fmax(low, 0)), &a));
  if (smt_is_complex(a->type))
    return SMT_FAIL(a->context, SMT_BAD_ARGUMENT, "complex entries have no order");
  SMT_TRY(smt_matrix_like(a, a->type, &clipped));
  SMT_TRY(smt_for_runs(a->context, a->values.rows, 1, map_run,
                       &(job){NULL, a->values, clipped->values, low, high}));
  return smt_give_pruned(clipped, smt_is_sparse(a), result);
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
  return smt_give_pruned(rounded, smt_is_sparse(a), result);
}
