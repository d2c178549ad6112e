/* What is known of the spectrum of a Toeplitz matrix: closed forms, a symmetry, and the extreme
 * vectors. */
#include "core/lapack.h"
#include "kinds/toeplitz/analysis/analysis.h"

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
static smt_status tridiagonal_eigen(smt_matrix *t, bool hermitian, bool vectors,
                                    smt_decomposition *out) {
  smt_int n = t->rows;
  smt_complex d = smt_at(t, 0, 0), below = smt_at(t, 1, 0), above = smt_at(t, 0, 1);
  smt_complex s = hermitian ? smt_abs(below) : csqrt(below) * csqrt(above);
  bool real = !smt_is_complex(t->type) && cimag(s) == 0;
  if (real) s = smt_abs(s);
  SMT_TRY(smt_eigenpairs_new(t, real || hermitian, real, vectors, out));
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
    smt_array v = smt_column(smt_entries(out->right), k);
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

static smt_status split_eigen(smt_matrix *t, bool vectors, smt_decomposition *out) {
  smt_int n = t->rows, odds = n / 2, evens = n - odds;
  SMT_TRY(smt_require_lapack_size(t->context, evens, evens));
  SMT_TRY(smt_eigenpairs_new(t, true, true, vectors, out));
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
             smt_column(smt_entries(out->right), k));
  }
  return SMT_OK;
}

smt_status smt_toeplitz_eigen(const smt_problem *problem, bool hermitian, bool vectors,
                              smt_decomposition *out) {
  smt_matrix *t = problem->a;
  smt_band band = problem->system->band;
  if (t->rows == 1) return SMT_NOT_APPLICABLE;
  if (!vectors && smt_has_one_side(problem)) {
    SMT_TRY(smt_eigenpairs_new(t, hermitian || !smt_is_complex(t->type), false, false, out));
    return smt_fill(out->values->values, smt_at(t, 0, 0)), SMT_OK;
  }
  if (band.lower == 1 && band.upper == 1) return tridiagonal_eigen(t, hermitian, vectors, out);
  return hermitian && !smt_is_complex(t->type) ? split_eigen(t, vectors, out) : SMT_NOT_APPLICABLE;
}

/* An extreme singular vector is close to a sine window times the wave at which the symbol is
 * extreme (Grenander and Szego). */
smt_status smt_windowed_wave(smt_matrix *t, bool at_smallest, smt_array v) {
  smt_int length = smt_smooth_length(2 * (t->rows + t->cols)), best = 0;
  SMT_ARRAY(symbol, t->context, SMT_COMPLEX, length, 1);
  SMT_TRY(smt_sample_symbol(t, symbol));
  for (smt_int k = 1; k < length; k++)
    if ((smt_abs2(smt_get(symbol, k)) < smt_abs2(smt_get(symbol, best))) == at_smallest) best = k;
  for (smt_int j = 0, turn = 0; j < v.rows; j++, turn = (turn + best) % length)
    smt_put(v, j,
            cimag(smt_root_of_unity(j + 1, 2 * (v.rows + 1))) * smt_root_of_unity(turn, length));
  return SMT_OK;
}
