/* A function of a normal matrix is that of its eigenvalues. Any other goes through its Schur form,
 * unless it is an exponential that scaling and squaring can vouch for.
 *
 * A power jumps across the negative axis and is steep at zero, so an eigenvalue within rounding of
 * either is taken to lie on it. */
#include "analysis/matrix_function.h"
#include "analysis/squaring.h"

#include "core/lapack.h"
#include "solve/eigenbasis.h"

/* The relative error from which a result gets a warning, in double precision. */
static const double doubtful_error = 1e-6;

typedef struct job {
  smt_matrix *a; /* in double precision */
  smt_function f;
  double rounding; /* of the eigenvalues, relative to the norm */
  bool real;       /* the result, as far as is known */
} job;

static smt_status fail_singular(const smt_matrix *a) {
  return SMT_FAIL(a->context, SMT_SINGULAR, "the " SMT_SIZE " matrix is singular", SMT_SIZE_OF(a));
}

static const char *name_of(smt_function f) {
  return f.scalar_is_base && f.scalar == M_E ? "exponential" : "power";
}

static smt_complex logarithm_of_base(smt_function f) {
  return clog(cimag(f.scalar) == 0 ? creal(f.scalar) : f.scalar);
}

static smt_status fail_overflow(const job *self) {
  return SMT_FAIL(self->a->context, SMT_INACCURATE, "the %s of the " SMT_SIZE " matrix overflows",
                  name_of(self->f), SMT_SIZE_OF(self->a));
}

static bool is_negative(smt_complex value, double noise) {
  return creal(value) < 0 && fabs(cimag(value)) <= noise;
}

static smt_status map_eigenvalues(job *self, smt_array values) {
  double noise = self->rounding * smt_largest(values);
  for (smt_int k = 0; k < values.rows; k++) {
    smt_complex value = smt_get(values, k);
    if (!self->f.scalar_is_base) {
      if (smt_abs(value) <= noise) value = 0;
      if (value == 0 && creal(self->f.scalar) <= 0) return fail_singular(self->a);
      if (is_negative(value, noise)) value = creal(value), self->real = false;
    }
    smt_scalar x = smt_to_scalar(value), s = smt_to_scalar(self->f.scalar);
    smt_put(values, k,
            smt_from_scalar(self->f.scalar_is_base ? smt_scalar_entrywise(SMT_POWER, s, x)
                                                   : smt_scalar_entrywise(SMT_POWER, x, s)));
  }
  return SMT_OK;
}

/* out = Q middle Q^H. `middle` is square, or a column that stands for a diagonal. */
static smt_status recompose(smt_context *context, smt_array q, smt_array middle, smt_array out) {
  SMT_ARRAY(left, context, q.type, q.rows, q.cols);
  SMT_ARRAY(adjoint, context, q.type, q.cols, q.rows);
  if (middle.cols > 1) SMT_TRY(smt_gemm(context, q, false, middle, left));
  for (smt_int k = 0; middle.cols == 1 && k < q.cols; k++)
    smt_combine(smt_get(middle, k), smt_column(q, k), 0, smt_column(left, k));
  smt_transpose_array(q, adjoint);
  smt_conjugate(adjoint);
  return smt_gemm(context, left, false, adjoint, out);
}

/* An eigenvalue x is off by a rounding of the largest. A power multiplies that by p x^(p - 1), and
 * s^x by log(s) times itself, which matters unless the whole `image` underflows. */
static void warn_of_eigenvalues(const job *self, double largest, double smallest, double image) {
  smt_complex s = self->f.scalar;
  double error = DBL_EPSILON * smt_abs(s) * pow(largest / smallest, 1 - fmax(0, creal(s)));
  if (self->f.scalar_is_base) error = s == 0 ? 0 : 4 * DBL_EPSILON * largest * smt_abs(clog(s));
  if (error <= doubtful_error || (image == 0 && error < 1)) return;
  smt_warn(self->a->context, "the " SMT_SIZE " matrix is %s; the %s is accurate only to about %.0e",
           SMT_SIZE_OF(self->a), self->f.scalar_is_base ? "stiff" : "nearly singular",
           name_of(self->f), fmin(1, error));
}

static smt_status of_normal(job *self, bool real_values, smt_type precision, smt_matrix **result) {
  smt_matrix *a = self->a;
  SMT_MATRIX(values);
  SMT_MATRIX(vectors);
  SMT_MATRIX(image);
  SMT_TRY(smt_eigenbasis_of(a) ? smt_eigenbasis_of(a)->values(a, &values)
                               : smt_eigen(a, &values, &vectors));
  SMT_TRY(smt_with_type(values, SMT_COMPLEX, &image));
  for (smt_int k = 0; real_values && k < a->rows; k++)
    smt_put(image->values, k, creal(smt_get(image->values, k)));
  double smallest = INFINITY, largest = smt_largest(image->values);
  for (smt_int k = 0; k < a->rows; k++) {
    double size = smt_abs(smt_get(image->values, k));
    if (size > self->rounding * largest) smallest = fmin(smallest, size);
  }
  SMT_TRY(map_eigenvalues(self, image->values));
  if (self->rounding > 0 && largest > 0)
    warn_of_eigenvalues(self, largest, smallest, smt_largest(image->values));
  smt_type type = self->real ? precision : smt_as_complex(precision);
  if (!vectors) return smt_eigenbasis_of(a)->compose(a, type, image->values, result);
  bool hermitian = true;
  for (smt_int k = 0; k < a->rows; k++)
    hermitian = hermitian && cimag(smt_get(image->values, k)) == 0;
  SMT_FULL_ARRAY(q, vectors, smt_as_double(type));
  SMT_ARRAY(power, a->context, q.type, a->rows, a->cols);
  SMT_TRY(recompose(a->context, q, image->values, power));
  SMT_TRY(smt_dense_from(a->context, type, power, result));
  if (hermitian) smt_make_hermitian(*result);
  return SMT_OK;
}

/* The principal branch takes the negative axis from above. Turning the spectrum clockwise, by half
 * the room that the eigenvalues below the axis leave, moves the cut away from all of them. */
static smt_status regular_power(job *self, smt_array t, double noise) {
  double room = SMT_PI, largest = 0;
  bool on_cut = false;
  for (smt_int i = 0; i < t.rows; i++) {
    smt_complex value = smt_get(t, i + i * t.rows);
    largest = fmax(largest, smt_abs(value));
    if (is_negative(value, noise))
      on_cut = true;
    else
      room = fmin(room, carg(value) + SMT_PI);
  }
  self->real = self->real && !on_cut;
  smt_complex logarithm = SMT_MAKE(ilogb(largest) * log(2), on_cut ? room / 2 : 0);
  smt_scale_exponent(-ilogb(largest), t);
  if (on_cut) smt_scale(cexp(-I * room / 2), t);
  SMT_TRY(smt_triangular_power(self->a->context, t, self->f.scalar));
  smt_scale(cexp(self->f.scalar * logarithm), t);
  return SMT_OK;
}

/* With its zero eigenvalues last, T = [R, S; 0, N]. It has a power only if N is zero, and that is
 * [R^p, R^(p - 1) S; 0, 0]. */
static smt_status singular_power(job *self, smt_array t, smt_int rank, double noise) {
  smt_matrix *a = self->a;
  smt_int n = t.rows;
  if (creal(self->f.scalar) <= 0) return fail_singular(a);
  for (smt_int j = rank; j < n; j++) {
    smt_array below = smt_slice(t, rank + j * n, n - rank);
    if (smt_largest(below) > noise * (double)n)
      return SMT_FAIL(a->context, SMT_SINGULAR,
                      "the " SMT_SIZE
                      " matrix has a defective zero eigenvalue, so this power does not exist",
                      SMT_SIZE_OF(a));
    smt_zero(below);
  }
  if (rank == 0) return SMT_OK;
  SMT_ARRAY(top, a->context, t.type, rank, n);
  SMT_ARRAY(power, a->context, t.type, rank, rank);
  for (smt_int j = 0; j < n; j++) smt_transfer(smt_slice(t, j * n, rank), smt_column(top, j));
  smt_transfer(smt_columns(top, 0, rank), power);
  SMT_TRY(regular_power(self, power, noise));
  smt_array side = smt_columns(top, rank, n - rank);
  LAPACKE_ztrtrs_work(LAPACK_COL_MAJOR, 'U', 'N', 'N', (int)rank, (int)side.cols, top.data,
                      (int)rank, side.data, (int)rank);
  SMT_TRY(smt_triangular_product(a->context, 1, power, side));
  for (smt_int j = 0; j < n; j++)
    smt_transfer(smt_column(j < rank ? power : top, j), smt_slice(t, j * n, rank));
  return SMT_OK;
}

/* Replaces a complex matrix by its image. */
static smt_status by_schur_form(job *self, smt_array t) {
  smt_context *context = self->a->context;
  smt_int n = t.rows, rank = n;
  double noise = self->rounding * smt_norm2(t);
  SMT_ARRAY(q, context, t.type, n, n);
  SMT_TRY(smt_schur_form(context, t, q));
  if (self->f.scalar_is_base) {
    smt_scale(logarithm_of_base(self->f), t);
    SMT_TRY(smt_triangular_exponential(context, t));
    return recompose(context, q, t, t);
  }
  for (smt_int i = n - 1; i >= 0; i--)
    if (smt_abs(smt_get(t, i + i * n)) <= noise)
      LAPACKE_ztrexc_work(LAPACK_COL_MAJOR, 'V', (int)n, t.data, (int)n, q.data, (int)n, (int)i + 1,
                          (int)rank--);
  SMT_TRY(rank == n ? regular_power(self, t, noise) : singular_power(self, t, rank, noise));
  return recompose(context, q, t, t);
}

/* Nothing cheaper tells how a matrix far from normal amplifies rounding errors than to commit some
 * more: a second run, with each entry changed in its last digit. */
static smt_status of_general(job *self, smt_type precision, smt_matrix **result) {
  smt_matrix *a = self->a;
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, a->cols));
  SMT_FULL_ARRAY(image, a, SMT_COMPLEX);
  SMT_ARRAY(other, a->context, SMT_COMPLEX, a->rows, a->cols);
  smt_fill_probe(other);
  for (smt_int k = 0; k < smt_length(other); k++)
    smt_put(other, k, smt_get(image, k) * (1 + DBL_EPSILON * creal(smt_get(other, k))));
  job second = *self;
  SMT_TRY(by_schur_form(self, image));
  if (!smt_is_finite(image)) return fail_overflow(self);
  smt_status status = by_schur_form(&second, other);
  if (status != SMT_SINGULAR && status != SMT_INACCURATE) SMT_TRY(status);
  smt_axpy(-1, image, other);
  double error = status == SMT_OK ? smt_norm2(other) / fmax(DBL_MIN, smt_norm2(image)) : 1;
  /* A defective negative eigenvalue splits into a pair around the axis. */
  double negligible = doubtful_error * smt_largest(image);
  for (smt_int k = 0; self->real && k < smt_length(image); k++)
    self->real = fabs(cimag(smt_get(image, k))) <= negligible;
  if (!(4 * error <= doubtful_error))
    smt_warn(a->context,
             "the " SMT_SIZE
             " matrix is far from normal or nearly singular; the %s is accurate only to about %.0e",
             SMT_SIZE_OF(a), name_of(self->f), fmin(1, 4 * error));
  return smt_dense_from(a->context, self->real ? precision : smt_as_complex(precision), image,
                        result);
}

static smt_status by_squaring(const job *self, smt_type precision, smt_matrix **result) {
  SMT_MATRIX(exponent);
  SMT_MATRIX(image);
  SMT_TRY(self->f.scalar == M_E ? smt_give(self->a, &exponent)
                                : smt_times_scalar(self->a, logarithm_of_base(self->f), &exponent));
  SMT_TRY(smt_exponential_by_squaring(smt_start_dense_squaring, exponent,
                                      smt_mixed(exponent->type, precision), &image));
  return smt_is_finite(image->values) ? smt_give(image, result) : fail_overflow(self);
}

/* 0^A is zero if every eigenvalue has a positive real part, and has no value otherwise. */
static smt_status power_of_zero(const job *self, smt_type precision, smt_matrix **result) {
  smt_matrix *a = self->a;
  SMT_MATRIX(values);
  SMT_TRY(smt_eigen(a, &values, NULL));
  for (smt_int k = 0; k < a->rows; k++)
    if (!(creal(smt_get(values->values, k)) > 0))
      return SMT_FAIL(a->context, SMT_BAD_ARGUMENT,
                      "0 ^ A needs eigenvalues with positive real parts");
  return smt_dense(a->context, self->real ? precision : smt_as_complex(precision), a->rows, a->cols,
                   NULL, result);
}

smt_status smt_matrix_function(smt_matrix *matrix, smt_function f, smt_type precision,
                               smt_matrix **result) {
  SMT_MATRIX(stored);
  SMT_MATRIX(a);
  bool hermitian;
  SMT_TRY((smt_eigenbasis_of(matrix) ? smt_give : smt_with_symmetry)(matrix, &stored));
  SMT_TRY(smt_require_finite(stored, "matrix"));
  double noise;
  SMT_TRY(smt_product_noise(matrix, &noise));
  smt_warn_of_noise(matrix, noise);
  SMT_TRY(smt_with_type(stored, smt_as_double(stored->type), &a));
  SMT_TRY(smt_is_hermitian(a, &hermitian));
  /* A transform's errors hardly grow with the order, and those of LAPACK like its square root. */
  double rounding = smt_eigenbasis_of(a) ? 4 * smt_eigenbasis_of(a)->rounding
                                         : (4 + sqrt((double)a->rows)) * DBL_EPSILON;
  job self = {a, f, rounding > 0 ? fmax(rounding, smt_epsilon(matrix->type)) : 0,
              !smt_is_complex(a->type) && cimag(f.scalar) == 0 &&
                  (!f.scalar_is_base || creal(f.scalar) >= 0)};
  if (hermitian || smt_eigenbasis_of(a)) return of_normal(&self, hermitian, precision, result);
  if (f.scalar_is_base && f.scalar == 0) return power_of_zero(&self, precision, result);
  if (f.scalar_is_base) SMT_PREFER(by_squaring(&self, precision, result));
  return of_general(&self, precision, result);
}

smt_status smt_exponential(smt_matrix *matrix, smt_matrix **result) {
  SMT_TRY(smt_require_square(matrix));
  if (smt_is_empty(matrix)) return smt_copy(matrix, result);
  SMT_MATRIX(image);
  SMT_TRY(smt_require_finite(matrix, "matrix"));
  smt_status status = SMT_OWN(matrix, exponential, matrix, &image);
  SMT_TRY(status == SMT_NOT_APPLICABLE ? smt_matrix_function(matrix, (smt_function){M_E, true},
                                                             smt_as_real(matrix->type), &image)
                                       : status);
  if (smt_is_finite(image->values)) return smt_give(image, result);
  return SMT_FAIL(matrix->context, SMT_INACCURATE,
                  "the exponential of the " SMT_SIZE " matrix overflows", SMT_SIZE_OF(matrix));
}
