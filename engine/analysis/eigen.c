/* Eigenvalues and eigenvectors: in closed form where there is one, else from LAPACK. */
#include "analysis/decomposition.h"
#include "core/lapack.h"
#include "kinds/circulant/periodic.h"
#include "solve/problem.h"

static const double doubtful_error = 1e-6;

/* Double precision, and `vectors` is NULL if they are not wanted. */
typedef struct eigen {
  smt_matrix *values, *vectors;
} eigen;

static void destroy_eigen(void *object) {
  smt_release(((eigen *)object)->values);
  smt_release(((eigen *)object)->vectors);
}

static smt_status allocate(const smt_matrix *a, bool real_values, bool real_vectors, bool vectors,
                           eigen *out) {
  smt_int n = a->rows;
  SMT_TRY(smt_dense_new(a->context, real_values ? SMT_DOUBLE : SMT_COMPLEX, n, 1, &out->values));
  if (!vectors) return SMT_OK;
  return smt_dense_new(a->context, real_vectors ? SMT_DOUBLE : SMT_COMPLEX, n, n, &out->vectors);
}

/* The Fourier modes. A real symmetric matrix has each eigenvalue at a mode and at its conjugate, so
 * there the sum of the real and imaginary parts serves. */
static smt_status periodic_eigen(smt_matrix *a, bool hermitian, bool vectors, eigen *out) {
  bool real = hermitian && !smt_is_complex(a->type);
  SMT_MATRIX(values);
  SMT_TRY(allocate(a, hermitian, real, vectors, out));
  SMT_TRY(smt_eigenbasis_of(a)->values(a, &values));
  smt_transfer(values->values, out->values->values);
  smt_int n = a->rows;
  for (smt_int k = 0; vectors && k < n; k++) {
    smt_eigenbasis_of(a)->vector(a, k, 1, smt_column(smt_entries(out->vectors), k));
    SMT_TRY(smt_report(a->context, "eig", (double)k / (double)n, 100 * (double)n));
  }
  return SMT_OK;
}

/* d + 2 s cos(pi k / (n + 1)), without cancellation at the ends of the spectrum. */
static smt_complex tridiagonal_value(smt_complex d, smt_complex s, smt_int k, smt_int n) {
  double cosine = creal(smt_root_of_unity(k, 2 * (n + 1)));
  smt_complex half = smt_root_of_unity(k, 4 * (n + 1));
  if (cosine > 0.5) return (d + 2 * s) - 4 * s * cimag(half) * cimag(half);
  if (cosine < -0.5) return (d - 2 * s) + 4 * s * creal(half) * creal(half);
  return d + 2 * s * cosine;
}

/* With s^2 the product of the two outer diagonals and ratio = below / s, eigenvector k has the
 * entries ratio^j sin(pi j k / (n + 1)). */
static smt_status tridiagonal_eigen(smt_matrix *t, bool hermitian, bool vectors, eigen *out) {
  smt_int n = t->rows;
  smt_complex d = smt_at(t, 0, 0), below = smt_at(t, 1, 0), above = smt_at(t, 0, 1);
  smt_complex s = hermitian ? smt_abs(below) : csqrt(below) * csqrt(above);
  bool real = !smt_is_complex(t->type) && cimag(s) == 0;
  if (real) s = smt_abs(s);
  SMT_TRY(allocate(t, real || hermitian, real, vectors, out));
  for (smt_int k = 0; k < n; k++)
    smt_put(out->values->values, k, tridiagonal_value(d, s, n - k, n));
  if (!vectors) return SMT_OK;
  SMT_SCRATCH(smt_complex, powers, t->context, n);
  smt_complex ratio = below / s;
  bool grows = smt_abs(ratio) > 1; /* start from the large end, so that nothing overflows */
  powers[grows ? n - 1 : 0] = 1;
  for (smt_int j = 1; j < n; j++)
    powers[grows ? n - 1 - j : j] = grows ? powers[n - j] / ratio : powers[j - 1] * ratio;
  for (smt_int k = 0; k < n; k++) {
    smt_array v = smt_column(smt_entries(out->vectors), k);
    for (smt_int j = 0; j < n; j++)
      smt_put(v, j, powers[j] * cimag(smt_root_of_unity((j + 1) * (n - k), 2 * (n + 1))));
    smt_scale(1 / smt_norm2(v), v);
    SMT_TRY(smt_report(t->context, "eig", (double)k / (double)n, 100 * (double)n));
  }
  return SMT_OK;
}

/* The eigenvectors of a real symmetric Toeplitz matrix are even or odd about the middle (Cantoni
 * and Butler), so each family solves a problem of half the order, at an eighth of the cost. */
static smt_status solve_half(smt_matrix *t, double sign, bool vectors, smt_array half,
                             double *values) {
  smt_int n = t->rows;
  for (smt_int j = 0; j < half.rows; j++) {
    for (smt_int i = j; i < half.rows; i++) {
      int middles = (2 * i + 1 == n) + (2 * j + 1 == n);
      double weight = middles == 0 ? 1 : middles == 1 ? sqrt(0.5) : 0.5;
      smt_put(half, i + j * half.rows, weight * (smt_at(t, i, j) + sign * smt_at(t, i, n - 1 - j)));
    }
  }
  return smt_hermitian_eigen(t->context, half, vectors, values);
}

static void unfold(smt_array half, double sign, smt_array v) {
  smt_int n = v.rows;
  if (n % 2 != 0) smt_put(v, n / 2, sign > 0 ? smt_get(half, n / 2) : 0);
  for (smt_int i = 0; i < n / 2; i++) {
    smt_put(v, i, sqrt(0.5) * smt_get(half, i));
    smt_put(v, n - 1 - i, sign * sqrt(0.5) * smt_get(half, i));
  }
}

static smt_status split_eigen(smt_matrix *t, bool vectors, eigen *out) {
  smt_int n = t->rows, odds = n / 2, evens = n - odds;
  SMT_TRY(smt_require_lapack_size(t->context, evens, evens));
  SMT_TRY(allocate(t, true, true, vectors, out));
  SMT_ARRAY(even, t->context, SMT_DOUBLE, evens, evens);
  SMT_ARRAY(odd, t->context, SMT_DOUBLE, odds, odds);
  SMT_SCRATCH(double, values, t->context, n);
  SMT_TRY(solve_half(t, 1, vectors, even, values));
  SMT_TRY(smt_report(t->context, "eig", 0.5, pow((double)evens, 3)));
  SMT_TRY(solve_half(t, -1, vectors, odd, values + evens));
  for (smt_int k = 0, i = 0, j = 0; k < n; k++) {
    bool take_even = j == odds || (i < evens && values[i] <= values[evens + j]);
    smt_int index = take_even ? i++ : j++;
    smt_put(out->values->values, k, values[take_even ? index : evens + index]);
    if (vectors)
      unfold(smt_column(take_even ? even : odd, index), take_even ? 1 : -1,
             smt_column(smt_entries(out->vectors), k));
  }
  return SMT_OK;
}

static smt_status drop_imaginary_parts(smt_matrix **a) {
  SMT_MATRIX(real);
  if (!*a) return SMT_OK;
  SMT_TRY(smt_map(SMT_REAL, *a, &real));
  smt_replace(a, real);
  return SMT_OK;
}

static smt_status dense_eigen(smt_matrix *a, bool hermitian, bool vectors, eigen *out) {
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, a->cols));
  SMT_FULL_ARRAY(full, a, a->type);
  SMT_TRY(allocate(a, hermitian, hermitian && !smt_is_complex(a->type), vectors, out));
  smt_array values = out->values->values;
  if (hermitian) {
    SMT_TRY(smt_hermitian_eigen(a->context, full, vectors, values.data));
    if (vectors) smt_transfer(full, out->vectors->values);
    return SMT_OK;
  }
  double error;
  SMT_TRY(smt_general_eigen(a->context, full, values,
                            vectors ? smt_entries(out->vectors) : (smt_array){0}, &error));
  if (error > doubtful_error)
    smt_warn(a->context,
             "the " SMT_SIZE
             " matrix is far from normal; its eigenvalues may be off by %.0e of its norm",
             SMT_SIZE_OF(a), fmin(1, error));
  bool real = !smt_is_complex(a->type);
  for (smt_int k = 0; real && k < values.rows; k++) real = cimag(smt_get(values, k)) == 0;
  if (real) SMT_TRY(drop_imaginary_parts(&out->values));
  return real ? drop_imaginary_parts(&out->vectors) : SMT_OK;
}

/* Diagonal matrices and Kronecker products, in ascending order of the real parts. */
static smt_status sorted_eigen(smt_matrix *a, bool hermitian, bool vectors, eigen *out) {
  if (smt_is_diagonal(a) && smt_is_complex(a->type) && !hermitian)
    return periodic_eigen(a, false, vectors, out);
  SMT_DECOMPOSITION(parts);
  SMT_TRY(smt_decompose(a, (smt_ranking){.which = SMT_SMALLEST}, a->rows, vectors, &parts));
  *out = (eigen){smt_retain(parts.values), smt_retain(parts.right)};
  return SMT_OK;
}

static smt_status find_eigen(const smt_problem *problem, bool hermitian, bool vectors, eigen *out) {
  smt_matrix *a = problem->a;
  smt_band band = problem->system->band;
  if (a->rows == 0) return allocate(a, true, true, vectors, out);
  if (a->kind->periodic) return periodic_eigen(a, hermitian, vectors, out);
  if (smt_is_diagonal(a) || a->kind->composition) return sorted_eigen(a, hermitian, vectors, out);
  if (!smt_is_toeplitz(a) || a->rows == 1) return dense_eigen(a, hermitian, vectors, out);
  if (!vectors && (band.lower == 0 || band.upper == 0)) {
    SMT_TRY(allocate(a, hermitian || !smt_is_complex(a->type), false, false, out));
    smt_fill(out->values->values, smt_at(a, 0, 0));
    return SMT_OK;
  }
  if (band.lower == 1 && band.upper == 1) return tridiagonal_eigen(a, hermitian, vectors, out);
  if (hermitian && !smt_is_complex(a->type)) return split_eigen(a, vectors, out);
  return dense_eigen(a, hermitian, vectors, out);
}

smt_status smt_eigen(smt_matrix *matrix, smt_matrix **values, smt_matrix **vectors) {
  SMT_TRY(smt_require_square(matrix));
  SMT_SPECTRAL_PROBLEM(problem, matrix, SMT_ANY_PAIRS);
  bool hermitian;
  SMT_TRY(smt_is_hermitian(matrix->kind->invert ? matrix : problem.a, &hermitian));
  SMT_OBJECT(eigen, out, matrix->context, destroy_eigen);
  SMT_TRY(find_eigen(&problem, hermitian, vectors != NULL, out));
  smt_scale_exponent(problem.system->exponent, out->values->values);
  smt_type precision = smt_as_real(matrix->type);
  SMT_MATRIX(rounded);
  SMT_TRY(smt_with_type(out->values, smt_mixed(out->values->type, precision), &rounded));
  if (vectors)
    SMT_TRY(smt_with_type(out->vectors, smt_mixed(out->vectors->type, precision), vectors));
  return smt_give(rounded, values);
}
