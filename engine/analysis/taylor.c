/* The first step of a dense exponential: Taylor's polynomial of (A - shift) / 2^count, by Horner's
 * rule in A^4 (Paterson and Stockmeyer 1973). The roots of the norms of A^3 and A^4 bound its
 * remainder, and can be far below the norm of A, which spares squarings (Al-Mohy and Higham 2009).
 */
#include "analysis/squaring.h"
#include "core/lapack.h"
#include "core/view.h"

enum { POWERS = 4, MOST_TERMS = 32, RUN = 1024 };
/* Up to this norm, four more terms cost less than another squaring. */
static const double largest_norm = 1.44;
/* Beyond this norm the result has no digits, and the powers could overflow. */
static const double hopeless_norm = 1e15;

typedef struct dense {
  smt_squaring base;
  smt_context *context;
  smt_array spare;
} dense;
SMT_DESTRUCTOR(destroy_dense, dense, self->base.x.data, self->spare.data);

static void trade(dense *self) {
  smt_array x = self->spare;
  self->spare = self->base.x, self->base.x = x;
}

static smt_status square(smt_squaring *base, double scale) {
  dense *self = (dense *)base;
  if (scale != 1) smt_scale(scale, base->x);
  SMT_TRY(smt_gemm(self->context, base->x, false, base->x, self->spare));
  return trade(self), SMT_OK;
}

static double column_norm(smt_array a) {
  double norm = 0;
  for (smt_int j = 0; j < a.cols; j++) norm = fmax(norm, smt_norm1(smt_column(a, j)));
  return norm;
}

static void add_identity(smt_complex value, smt_array a) {
  for (smt_int i = 0; i < a.rows; i++) smt_add_at(a, i + i * a.rows, value);
}

/* x = keep x + the sum of weights(k) A^k up to `last`, a run at a time so that x stays in cache. */
static void add_terms(smt_array powers, const double *weights, int last, double keep, smt_array x) {
  smt_int count = smt_length(x);
  for (smt_int first = 0; first < count; first += RUN)
    for (int k = last; k > 0; k--)
      smt_combine(weights[k],
                  smt_slice(powers, (k - 1) * count + first, smt_min(RUN, count - first)),
                  k < last ? 1 : keep, smt_slice(x, first, 0));
  add_identity(weights[0], x);
}

smt_status smt_start_dense_squaring(smt_matrix *a, smt_squaring **result) {
  smt_context *context = a->context;
  smt_int n = a->rows;
  SMT_OBJECT(dense, self, context, destroy_dense);
  SMT_ARRAY(powers, context, a->type, n, POWERS * n);
  SMT_TRY(smt_array_new(context, a->type, n, n, &self->base.x));
  SMT_TRY(smt_array_new(context, a->type, n, n, &self->spare));
  smt_array first = smt_columns(powers, 0, n), last = smt_columns(powers, (POWERS - 1) * n, n);
  self->context = context, self->base.square = square;
  SMT_TRY(smt_read_block(a, smt_all(n), smt_all(n), first));
  for (smt_int i = 0; i < n; i++) self->base.shift += smt_get(first, i + i * n) / (double)n;
  add_identity(-self->base.shift, first);
  double norms[POWERS + 1] = {1, column_norm(first)}, weights[MOST_TERMS] = {1}, terms = 1;
  if (!(norms[1] + smt_abs(self->base.shift) <= hopeless_norm)) return SMT_NOT_APPLICABLE;
  SMT_TRY(smt_announce_cubic(context, "expm", (7 + log2(1 + norms[1])) * pow((double)n, 3)));
  for (int k = 1; k < POWERS; k++) {
    SMT_TRY(smt_gemm(context, first, false, smt_columns(powers, (k - 1) * n, n),
                     smt_columns(powers, k * n, n)));
    norms[k + 1] = column_norm(smt_columns(powers, k * n, n));
  }
  double norm = fmax(cbrt(norms[3]), sqrt(sqrt(norms[4])));
  while (norm > largest_norm) norm /= 2, self->base.count++;
  int degree = (int)smt_max(2, smt_divide_up(smt_taylor_degree(norm), POWERS)) * POWERS;
  for (int k = 1; k <= degree; k++) weights[k] = ldexp(weights[k - 1] / k, -self->base.count);
  add_terms(powers, weights + degree - POWERS, POWERS, 0, self->base.x);
  for (int k = degree - 2 * POWERS; k >= 0; k -= POWERS) {
    SMT_TRY(smt_gemm(context, last, false, self->base.x, self->spare));
    trade(self);
    add_terms(powers, weights + k, POWERS - 1, 1, self->base.x);
  }
  /* A power is rounded like the product of its factors' norms, which matters if it is far below
   * that. */
  for (int k = 1; k <= POWERS; k++) terms += weights[k] * norms[1] * norms[k - 1];
  self->base.rounding = DBL_EPSILON * fmax(1, terms / column_norm(self->base.x) / sqrt((double)n));
  return *result = smt_retain(self), SMT_OK;
}
