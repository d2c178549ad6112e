/* The exponential of a Toeplitz matrix has a displacement D(X) = Z X - X Z of low numerical rank r,
 * where Z shifts down (Kressner and Luce 2018). D obeys the product rule, so with D(X) = G H^H
 *
 *     D(X^2) = [G, X G] [X^H H, H]^H,
 *
 * and D(T) has rank 2, which gives that of Taylor's polynomial from a few fast products. Column j +
 * 1 of X is Z times column j, less column j of D(X). A squaring takes O(n^2 r) time in place of
 * n^3. */
#include "analysis/squaring.h"
#include "core/lapack.h"
#include "core/view.h"
#include "kinds/toeplitz/analysis/analysis.h"

/* The order from which this beats dense squaring, and the share of it that the rank may reach. */
enum { SMALLEST = 160, RANK_SHARE = 4, PANEL = 64 };
/* Taylor's terms cancel by the exponential of twice this norm. */
static const double largest_norm = 2;
/* Singular values below this share of the largest are rounding errors. */
static const double negligible = 2 * DBL_EPSILON;

typedef struct displaced {
  smt_squaring base;
  smt_context *context;
  smt_array g, h;
} displaced;
SMT_DESTRUCTOR(destroy_displaced, displaced, self->base.x.data, self->g.data, self->h.data);

/* With h = Q R and g R^H = U S V^H, the new generators are U S and Q V. Destroys g and h. */
static smt_status compress(displaced *self, smt_array g, smt_array h) {
  smt_context *context = self->context;
  smt_int n = g.rows, k = g.cols, rank = 1;
  SMT_ARRAY(tau, context, g.type, k, 1);
  SMT_ARRAY(square, context, g.type, k, k);
  SMT_ARRAY(work, context, g.type, n, k);
  SMT_SCRATCH(double, values, context, k);
  if (!smt_is_finite(g) || !smt_is_finite(h)) return SMT_NOT_APPLICABLE;
  SMT_TRY(smt_qr(context, h, tau));
  smt_zero(square);
  for (smt_int j = 0; j < k; j++) smt_transfer(smt_slice(h, j * n, j + 1), smt_column(square, j));
  smt_view_product(1, smt_whole(g), smt_turn_view(SMT_ADJOINT, smt_whole(square)), 0,
                   smt_whole(work));
  SMT_TRY(smt_svd(context, work, values, g, square));
  while (rank < k && values[rank] > negligible * values[0]) rank++;
  if (RANK_SHARE * rank > n) return SMT_NOT_APPLICABLE;
  smt_replace(&self->g.data, NULL), smt_replace(&self->h.data, NULL);
  SMT_TRY(smt_array_new(context, g.type, n, rank, &self->g));
  SMT_TRY(smt_array_new(context, g.type, n, rank, &self->h));
  for (smt_int j = 0; j < rank; j++)
    smt_combine(values[j], smt_column(g, j), 0, smt_column(self->g, j));
  smt_zero(self->h);
  smt_view_copy(smt_turn_view(SMT_ADJOINT, smt_row_range(square, 0, rank)),
                smt_row_range(self->h, 0, k));
  return smt_qr_apply(context, h, tau, false, self->h);
}

/* All but the first column, a panel at a time so that it is still in cache for the sums. */
static smt_status write_entries(const displaced *self) {
  smt_array x = self->base.x;
  for (smt_int first = 0, n = x.rows; first < n - 1; first += PANEL) {
    smt_int count = smt_min(PANEL, n - 1 - first);
    smt_view_product(-1, smt_whole(self->g),
                     smt_turn_view(SMT_ADJOINT, smt_row_range(self->h, first, count)), 0,
                     smt_whole(smt_columns(x, first + 1, count)));
    for (smt_int j = first; j < first + count; j++)
      smt_axpy(1, smt_slice(x, j * n, n - 1), smt_slice(x, (j + 1) * n + 1, 0));
    SMT_TRY(smt_report_same(self->context, "expm", (double)(count * smt_length(self->g))));
  }
  return SMT_OK;
}

static smt_status square(smt_squaring *base, double scale) {
  displaced *self = (displaced *)base;
  smt_int n = base->x.rows, r = self->g.cols;
  SMT_ARRAY(g, self->context, base->x.type, n,
            2 * r + 2); /* the first column, G, and their images */
  SMT_ARRAY(h, self->context, base->x.type, n, 2 * r);
  if (scale != 1) smt_scale(scale, base->x);
  smt_transfer(smt_column(base->x, 0), g);
  smt_combine(scale, self->g, 0, smt_columns(g, 1, r));
  SMT_TRY(smt_gemm(self->context, base->x, false, smt_columns(g, 0, r + 1),
                   smt_columns(g, r + 1, r + 1)));
  SMT_TRY(smt_gemm(self->context, base->x, true, self->h, smt_columns(h, 0, r)));
  smt_transfer(self->h, smt_columns(h, r, r));
  smt_transfer(smt_column(g, r + 1), base->x);
  smt_transfer(smt_columns(g, r + 2, r), smt_columns(g, r + 1, r));
  SMT_TRY(compress(self, smt_columns(g, 1, 2 * r), h));
  return write_entries(self);
}

/* D(T) = g h^H with g = [e(0), the last column moved down] and h likewise. Pair j of the left
 * generator is the sum of T^i g / (i + j + 1)!, by Horner's rule, and that of the right one is
 * (T^H)^j h. */
static smt_status taylor_step(displaced *self, smt_matrix *t, int degree) {
  smt_int n = t->rows;
  SMT_ARRAY(g, t->context, t->type, n, 2 * (smt_int)degree + 2);
  SMT_ARRAY(h, t->context, t->type, n, 2 * (smt_int)degree);
  smt_array edges = smt_columns(g, g.cols - 2, 2);
  smt_unit(edges, 0), smt_unit(smt_columns(h, 0, 2), 2 * n - 1);
  for (smt_int i = 1; i < n; i++)
    smt_put(edges, n + i, smt_at(t, i - 1, n - 1)), smt_put(h, i - 1, -conj(smt_at(t, 0, i)));
  for (smt_int j = degree - 1; j >= 0; j--) {
    smt_array own = smt_columns(g, 2 * j, 2);
    if (j < degree - 1) SMT_TRY(smt_apply(t, false, smt_columns(g, 2 * j + 2, 2), own));
    double factorial = 1;
    for (smt_int k = 2; k <= j + 1; k++) factorial *= (double)k;
    smt_combine(1 / factorial, edges, j < degree - 1, own);
  }
  for (smt_int j = 2; j < h.cols; j += 2)
    SMT_TRY(smt_apply(t, true, smt_columns(h, j - 2, 2), smt_columns(h, j, 2)));
  SMT_TRY(smt_apply(t, false, smt_column(g, 0), smt_column(self->base.x, 0)));
  smt_add_at(self->base.x, 0, 1);
  SMT_TRY(compress(self, smt_columns(g, 0, h.cols), h));
  return write_entries(self);
}

static smt_status start(smt_matrix *a, smt_squaring **result) {
  smt_context *context = a->context;
  smt_int n = a->rows;
  SMT_OBJECT(displaced, self, context, destroy_displaced);
  *self = (displaced){{square, .shift = smt_at(a, 0, 0), .rounding = sqrt((double)n) * DBL_EPSILON},
                      context};
  SMT_MATRIX(t);
  SMT_TRY(smt_matrix_like(a, a->type, &t));
  smt_transfer(a->values, t->values), smt_put(t->values, n - 1, 0);
  SMT_ARRAY(symbol, context, SMT_COMPLEX, smt_fast_length(2 * n), 1); /* a circulant that holds T */
  SMT_TRY(smt_sample_symbol(t, symbol));
  double norm = 0;
  for (smt_int k = 0; k < symbol.rows; k++) norm = fmax(norm, smt_abs(smt_get(symbol, k)));
  if (!smt_is_finite(symbol) || !(norm + smt_abs(self->base.shift) < 1 / DBL_EPSILON))
    return SMT_NOT_APPLICABLE;
  while (norm > largest_norm) norm /= 2, self->base.count++;
  smt_scale_exponent(-self->base.count, t->values);
  SMT_TRY(smt_array_new(context, a->type, n, n, &self->base.x));
  SMT_TRY(smt_announce(context, "expm", 5e-9 * (1 + self->base.count) * (double)n * (double)n));
  SMT_TRY(taylor_step(self, t, smt_taylor_degree(norm)));
  return *result = smt_retain(self), SMT_OK;
}

smt_status smt_displaced_exponential(smt_matrix *a, smt_matrix **result) {
  if (a->rows < SMALLEST) return SMT_NOT_APPLICABLE;
  SMT_MATRIX(t);
  bool hermitian;
  SMT_TRY(smt_stored_toeplitz(a, smt_as_double(a->type), &t));
  SMT_TRY(smt_is_hermitian(t, &hermitian));
  SMT_TRY(smt_exponential_by_squaring(start, t, a->type, result));
  if (hermitian) smt_make_hermitian(*result);
  return SMT_OK;
}
