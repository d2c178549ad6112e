/* Steps Levinson's recursion over singular and nearly singular leading minors.
 *
 * Q(j) is the polynomial z^(k + j) + (degree below k) that the first k rows of T send to zero:
 *
 *     Q(0) = P,   Q(j + 1) = z Q(j) - rho f - c P,
 *
 * where rho cancels row 0 and c the coefficient of z^k. Row k + i of T times Q(j) is entry (i, j)
 * of the Schur complement G of T(k). Once a leading block of G is well conditioned, its Q(j) clear
 * the new rows of T f and of T Q(size), which are the next f and P. */
#include "kinds/toeplitz/square/levinson.h"

enum { PMAX = 10, SIDE = PMAX + 1 };

typedef struct block {
  int size;
  double smallest; /* singular value, within a factor of the size */
  smt_complex determinant, inverse[SIDE * SIDE];
} block;

static smt_complex row_times(const smt_levinson *state, smt_int i, smt_array v) {
  return smt_plain_dot(smt_levinson_row(state, i, v.rows), v);
}

/* Gauss-Jordan with partial pivoting. A threaded LAPACK would wake its threads even for this. */
static block invert_block(const smt_complex *complement, int size) {
  block result = {.size = size, .determinant = 1};
  smt_complex rows[PMAX][2 * PMAX] = {{0}}, pivot_row[2 * PMAX];
  for (int i = 0; i < size; i++) {
    for (int j = 0; j < size; j++) rows[i][j] = complement[i + j * SIDE];
    rows[i][size + i] = 1;
  }
  for (int k = 0; k < size; k++) {
    int best = k;
    for (int i = k; i < size; i++)
      if (smt_abs(rows[i][k]) > smt_abs(rows[best][k])) best = i;
    smt_complex pivot = rows[best][k];
    if (pivot == 0) return result;
    result.determinant *= best == k ? pivot : -pivot;
    for (int j = 0; j < 2 * size; j++)
      pivot_row[j] = rows[best][j] / pivot, rows[best][j] = rows[k][j];
    for (int i = 0; i < size; i++)
      for (int j = 2 * size - 1; j >= k; j--)
        rows[i][j] = i == k ? pivot_row[j] : rows[i][j] - smt_mul(rows[i][k], pivot_row[j]);
  }
  for (int i = 0; i < size; i++)
    for (int j = 0; j < size; j++) result.inverse[i + j * SIDE] = rows[i][size + j];
  result.smallest = 1 / smt_norm2((smt_array){SMT_COMPLEX, SIDE, SIDE, result.inverse});
  return result;
}

/* v -= Q G^-1 rows */
static void clear_rows(const block *chosen, smt_array q, smt_int k, const smt_complex *rows,
                       smt_array v) {
  for (int j = 0; j < chosen->size; j++) {
    smt_complex weight = 0;
    for (int i = 0; i < chosen->size; i++) weight += chosen->inverse[j + i * SIDE] * rows[i];
    smt_axpy(-weight, smt_slice(smt_column(q, j), 0, k + j + 1), v);
  }
}

static smt_array polynomial(smt_array q, smt_int k, int j) {
  return smt_slice(smt_column(q, j), 0, k + j + 1);
}

static void next_polynomial(const smt_levinson *state, smt_array q, int j) {
  smt_int k = state->k;
  smt_array last = polynomial(q, k, j), next = polynomial(q, k, j + 1);
  smt_put(next, 0, 0);
  smt_transfer(last, smt_slice(next, 1, last.rows));
  if (k == 0) return;
  smt_axpy(-row_times(state, -1, last), smt_slice(state->forward, 0, k), next);
  smt_axpy(-smt_get(next, k), polynomial(q, k, 0), next);
}

smt_status smt_look_ahead(smt_levinson *state) {
  smt_int k = state->k;
  int most = (int)smt_min(PMAX, state->n - k);
  SMT_ARRAY(q, state->context, state->forward.type, k + most + 1, most + 1);
  smt_transfer(smt_levinson_p(state), q);
  smt_complex complement[SIDE * SIDE] = {0}, phi[SIDE];
  block best = {0};
  for (int j = 0; j < most && best.smallest <= SMT_SMALL_PIVOT * state->typical_pivot; j++) {
    for (int i = 0; i <= j; i++) {
      complement[i + j * SIDE] = row_times(state, k + i, polynomial(q, k, j));
      if (i < j) complement[j + i * SIDE] = row_times(state, k + j, polynomial(q, k, i));
    }
    block candidate = invert_block(complement, j + 1);
    if (candidate.smallest > best.smallest) best = candidate;
    next_polynomial(state, q, j);
  }
  if (best.size == 0)
    return SMT_FAIL(state->context, SMT_INACCURATE,
                    "the leading minors of orders " SMT_INT " to " SMT_INT " are all singular",
                    k + 1, k + most);
  smt_array f = smt_slice(state->forward, 0, k), p = polynomial(q, k, best.size);
  smt_complex of_p[SIDE];
  for (int i = 0; i < best.size; i++) {
    phi[i] = k + i == 0 ? -1 : row_times(state, k + i, f);
    of_p[i] = row_times(state, k + i, p);
  }
  clear_rows(&best, q, k, phi, state->forward);
  clear_rows(&best, q, k, of_p, p);
  state->k += best.size;
  smt_transfer(p, smt_levinson_p(state));
  state->gamma = row_times(state, state->k, p);
  state->phi = row_times(state, state->k, smt_slice(state->forward, 0, state->k));
  state->typical_pivot = fmin(state->typical_pivot, best.smallest);
  smt_big_multiply(&state->determinant, best.determinant);
  return SMT_OK;
}
