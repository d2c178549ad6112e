/* Finds a few states whose recurrence gives all lags, as it does for a sum of damped exponentials.
 *
 * The Hankel matrix H(i, j) = t(1 + i + j) then has that rank (Kronecker). Elimination with
 * complete pivoting, on rows and columns in geometric progression, picks a regular block of it. The
 * same operations on that block one lag later give the transition (Ho and Kalman). The result is
 * checked against every lag. */
#include "core/machine.h"
#include "kinds/toeplitz/gaps/gapped.h"

enum { SAMPLES = 28, MOST = SMT_MOST_STATES };
/* A pivot below the first share of the largest is rounding. So is one below the second that is far
 * below the last. */
static const double rounding_share = 2e-14, doubtful_share = 1e-10, far_below = 1e-4;
/* The share of the lags' sum by which the recurrence may miss them. */
static const double allowed_misfit = 1e-10;

typedef struct cross {
  int rank;
  smt_int rows[MOST], cols[MOST];
} cross;

static int choose_offsets(smt_int last, smt_int *offsets) {
  int count = (int)smt_min(SAMPLES, last + 1);
  offsets[0] = 0;
  for (int k = 1; k < count; k++) {
    double step = pow((double)last / fmax(1, (double)offsets[k - 1]), 1.0 / (count - k));
    offsets[k] = smt_min(last, smt_max(offsets[k - 1] + 1,
                                       k <= MOST ? 0 : (smt_int)((double)offsets[k - 1] * step)));
  }
  return count;
}

SMT_SIMD static bool find_cross(const double *t, const smt_int *offsets, int count, cross *found) {
  double h[SAMPLES][SAMPLES] = {{0}}, first = 0, last = 0;
  for (int i = 0; i < count; i++)
    for (int j = 0; j < count; j++) h[i][j] = t[1 + offsets[i] + offsets[j]];
  for (found->rank = 0;; found->rank++) {
    int row = 0, col = 0;
    double pivot = 0;
    for (int i = 0; i < count; i++)
      for (int j = 0; j < count; j++)
        if (fabs(h[i][j]) > pivot) pivot = fabs(h[i][j]), row = i, col = j;
    first = fmax(first, pivot);
    if (pivot <= rounding_share * first || pivot <= fmin(doubtful_share * first, far_below * last))
      return true;
    if (found->rank == MOST) return false;
    found->rows[found->rank] = offsets[row], found->cols[found->rank] = offsets[col], last = pivot;
    double scaled[SAMPLES];
    for (int j = 0; j < SAMPLES; j++) scaled[j] = h[row][j] / h[row][col];
    for (int i = 0; i < count; i++) {
      double factor = h[i][col];
      for (int j = 0; j < SAMPLES; j++) h[i][j] -= factor * scaled[j];
    }
  }
}

/* Makes the block diagonal. Its shifted copy has g as a last column and the first row of H as a
 * last row. */
static void diagonalize(int r, long double block[MOST][MOST],
                        long double later[MOST + 1][MOST + 1]) {
  for (int k = 0; k < r; k++) {
    for (int i = k + 1; i < r; i++) {
      long double down = block[i][k] / block[k][k], across = block[k][i] / block[k][k];
      for (int j = k + 1; j < r; j++) block[i][j] -= down * block[k][j];
      for (int j = 0; j <= r; j++) later[i][j] -= down * later[k][j];
      for (int j = 0; j <= r; j++) later[j][i] -= across * later[j][k];
    }
  }
}

/* Balances the states, and reflects them so that the lag is the first. */
static void write_states(int r, long double block[MOST][MOST], long double m[MOST + 1][MOST + 1],
                         smt_realization *out) {
  long double v[MOST] = {0}, length = 0, square = 0;
  for (int k = 0; k < r; k++) {
    long double root = sqrtl(fabsl(block[k][k]));
    for (int j = 0; j <= r; j++) m[k][j] /= copysignl(root, block[k][k]), m[j][k] /= root;
  }
  for (int k = 0; k < r; k++) v[k] = m[r][k], length += v[k] * v[k];
  if (r == 0) return;
  length = copysignl(sqrtl(length), v[0]), v[0] += length, square = length * v[0];
  for (int side = 0; side < 2; side++) {
    for (int j = 0; j < r + !side; j++) {
      long double share = 0;
      for (int k = 0; k < r; k++) share += v[k] * (side ? m[j][k] : m[k][j]) / square;
      for (int k = 0; k < r; k++) *(side ? &m[j][k] : &m[k][j]) -= share * v[k];
    }
  }
  for (int i = 0; i < r; i++) {
    out->g[i] = (double)(-length * m[i][r]);
    for (int j = 0; j < r; j++) out->f[i][j] = (double)m[i][j];
  }
}

/* The sum of the differences, on beyond the significant lags until the state has died out. */
SMT_INLINE double sum_misfits(int r, const smt_realization *self, const double *t, smt_int known,
                              smt_int n) {
  double state[MOST], next[MOST], sum = 0, size = 1;
  memcpy(state, self->g, sizeof state);
  for (smt_int k = 1; k < n && (k < known || size > 1e-3 * DBL_EPSILON * fabs(t[0])); k++) {
    sum += fabs(state[0] - t[k]), size = 0;
    for (int i = 0; i < r; i++) {
      next[i] = 0;
      for (int j = 0; j < r; j++) next[i] += self->f[i][j] * state[j];
    }
    for (int i = 0; i < r; i++) state[i] = next[i], size += fabs(next[i]);
  }
  return sum;
}

SMT_SIMD static double find_misfit(const smt_realization *self, const double *t, smt_int known,
                                   smt_int n) {
  return self->rank <= 2   ? sum_misfits(2, self, t, known, n)
         : self->rank <= 4 ? sum_misfits(4, self, t, known, n)
                           : sum_misfits(MOST, self, t, known, n);
}

smt_status smt_realize(const smt_matrix *matrix, smt_realization *result) {
  smt_int n = matrix->rows, offsets[SAMPLES];
  if (smt_is_complex(matrix->type) || n < 4) return SMT_NOT_APPLICABLE;
  smt_array lags = smt_significant_lags(matrix);
  const double *t = lags.data;
  SMT_FLUSH_SUBNORMALS;
  cross found;
  if (!find_cross(t, offsets,
                  choose_offsets(smt_min((n - 3) / 2, smt_max(SAMPLES, lags.rows / 4)), offsets),
                  &found))
    return SMT_NOT_APPLICABLE;
  int r = found.rank;
  long double block[MOST][MOST] = {{0}}, later[MOST + 1][MOST + 1] = {{0}};
  for (int i = 0; i < r; i++) {
    later[i][r] = t[1 + found.rows[i]], later[r][i] = t[1 + found.cols[i]];
    for (int j = 0; j < r; j++)
      block[i][j] = t[1 + found.rows[i] + found.cols[j]],
      later[i][j] = t[2 + found.rows[i] + found.cols[j]];
  }
  *result = (smt_realization){.rank = r, .first = t[0]};
  diagonalize(r, block, later);
  write_states(r, block, later, result);
  result->misfit = 2 * find_misfit(result, t, lags.rows, n) + DBL_EPSILON * fabs(t[0]);
  return result->misfit <= allowed_misfit * smt_norm1(lags) ? SMT_OK : SMT_NOT_APPLICABLE;
}
