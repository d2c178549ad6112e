/* The band of an expression. Each column of the identity is followed through it as the span of rows
 * that it may reach. Without submatrices all columns fare alike, and one stands for them. */
#include "kinds/kronecker/kronecker.h"
#include "kinds/lazy/forms.h"
#include "kinds/levels/levels.h"

/* Empty if first > last. It may run past the ends of the matrix. */
typedef struct span {
  smt_int first, last;
} span;

typedef struct spans {
  smt_int count, most;
  span *each;
} spans;

static void include(smt_band *band, smt_int below) {
  band->lower = smt_max(band->lower, below), band->upper = smt_max(band->upper, -below);
}

/* With constant diagonals of blocks, the first and the last block columns hold every entry. */
static smt_band band_of_blocks(const smt_matrix *a, smt_int width, smt_int most) {
  smt_band band = {0, 0};
  for (smt_int k = 0; k < 2 * width; k++) {
    smt_int j = k < width ? k : a->cols - 2 * width + k;
    for (smt_int i = 0; i < a->rows && band.lower + band.upper <= most; i++)
      if (smt_at(a, i, j) != 0) include(&band, i - j);
  }
  return band;
}

static smt_status band_of_leaf(smt_matrix *a, smt_int most, smt_band *band) {
  const smt_kronecker_parts *parts = smt_parts_of(a);
  *band = (smt_band){0, 0};
  if (smt_is_diagonal(a) || smt_is_multiple_of_identity(a) || smt_is_empty(a)) return SMT_OK;
  if (a->kind->band) return *band = a->kind->band(a), SMT_OK;
  if (parts && parts->inner->rows == parts->inner->cols) {
    smt_band outer;
    smt_int p = parts->inner->rows;
    SMT_TRY(smt_find_reach(parts->outer, most / p, &outer));
    SMT_TRY(smt_find_reach(parts->inner, most, band));
    return band->lower += p * outer.lower, band->upper += p * outer.upper, SMT_OK;
  }
  if (a->kind == &smt_block_toeplitz_kind && a->grid.rows == a->grid.cols)
    return *band = band_of_blocks(a, a->grid.cols, most), SMT_OK;
  if (!smt_is_multilevel_toeplitz(a)) return SMT_NOT_APPLICABLE;
  smt_axes axes = smt_axes_of(a->grid), shifts = smt_kernel_of(a).axes;
  for (smt_int k = 0; k < a->slot_count && band->lower + band->upper <= most; k++)
    if (smt_get(a->values, k) != 0) include(band, smt_relocate(k, &shifts, &axes) - (a->rows - 1));
  return SMT_OK;
}

static bool ascends(smt_indices indices) {
  for (smt_int k = 1; indices.list && k < indices.count; k++)
    if (indices.list[k] < indices.list[k - 1]) return false;
  return indices.list || indices.step >= 0;
}

/* How many of the ascending indices lie below `bound`. That is near `guess` as a rule. */
static smt_int count_below(smt_indices indices, smt_int bound, smt_int guess) {
  smt_int low = guess, high = guess;
  for (smt_int step = 1; low > 0 && smt_index_at(indices, low - 1) >= bound; step *= 2)
    low = smt_max(0, low - step);
  for (smt_int step = 1; high < indices.count && smt_index_at(indices, high) < bound; step *= 2)
    high = smt_min(indices.count, high + step);
  while (low < high) {
    smt_int middle = low + (high - low) / 2;
    if (smt_index_at(indices, middle) < bound)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

static smt_status follow(smt_lazy_term term, spans all);

static smt_status follow_submatrix(smt_lazy_term whole, smt_indices rows, smt_indices cols,
                                   spans all) {
  if (!ascends(rows) || !ascends(cols)) return SMT_NOT_APPLICABLE;
  for (span *s = all.each; s < all.each + all.count; s++) {
    *s = (span){smt_max(0, s->first), smt_min(cols.count - 1, s->last)};
    if (s->first <= s->last) *s = (span){smt_index_at(cols, s->first), smt_index_at(cols, s->last)};
  }
  SMT_TRY(follow(whole, all));
  smt_int guess = 0;
  for (span *s = all.each; s < all.each + all.count; s++) {
    if (s->first > s->last) continue;
    guess = count_below(rows, s->first, guess);
    *s = (span){guess, count_below(rows, s->last + 1, guess) - 1};
  }
  return SMT_OK;
}

static smt_lazy_term inner_term(smt_lazy_term outer, int k) {
  smt_lazy_term term = smt_expression_of(outer.matrix)->terms[k];
  return term.transposed = term.transposed != outer.transposed, term;
}

static smt_status follow_sum(smt_lazy_term sum, int terms, spans all) {
  SMT_SCRATCH(span, given, sum.matrix->context, 2 * all.count);
  size_t bytes = (size_t)all.count * sizeof(span);
  span *own = given + all.count;
  memcpy(given, all.each, bytes);
  SMT_TRY(follow(inner_term(sum, 0), all));
  for (int k = 1; k < terms; k++) {
    SMT_TRY(follow(inner_term(sum, k), (spans){all.count, all.most, memcpy(own, given, bytes)}));
    for (smt_int j = 0; j < all.count; j++) {
      span a = all.each[j], b = own[j];
      all.each[j] = a.first > a.last   ? b
                    : b.first > b.last ? a
                                       : (span){smt_min(a.first, b.first), smt_max(a.last, b.last)};
    }
  }
  return SMT_OK;
}

static smt_status follow(smt_lazy_term term, spans all) {
  const smt_expression *self = smt_expression_of(term.matrix);
  if (self && self->form == SMT_SUM_FORM) return follow_sum(term, self->count, all);
  if (self && self->form == SMT_SUBMATRIX_FORM)
    return follow_submatrix(inner_term(term, 0), term.transposed ? self->cols : self->rows,
                            term.transposed ? self->rows : self->cols, all);
  if (self) {
    SMT_TRY(follow(inner_term(term, !term.transposed), all));
    return follow(inner_term(term, term.transposed), all);
  }
  smt_band band;
  SMT_TRY(band_of_leaf(term.matrix, all.most, &band));
  if (band.lower + band.upper > all.most) return SMT_NOT_APPLICABLE;
  if (term.transposed) band = (smt_band){band.upper, band.lower};
  for (span *s = all.each; s < all.each + all.count; s++)
    if (s->first <= s->last) s->first -= band.upper, s->last += band.lower;
  return SMT_OK;
}

/* Also finds out at once whether a leaf is too wide. */
static smt_status find_submatrices(smt_matrix *a, smt_int most, bool *found) {
  const smt_expression *self = smt_expression_of(a);
  if (!self) return follow((smt_lazy_term){1, a, false, false}, (spans){0, most, &(span){0, 0}});
  *found = *found || self->form == SMT_SUBMATRIX_FORM;
  for (int k = 0; k < self->count; k++)
    SMT_TRY(find_submatrices(self->terms[k].matrix, most, found));
  return SMT_OK;
}

smt_status smt_find_reach(smt_matrix *a, smt_int most, smt_band *result) {
  bool uneven = false;
  SMT_TRY(find_submatrices(a, most, &uneven));
  smt_int count = uneven ? a->cols : 1;
  SMT_SCRATCH(span, each, a->context, count);
  for (smt_int j = 0; j < count; j++) each[j] = (span){j, j};
  SMT_TRY(follow((smt_lazy_term){1, a, false, false}, (spans){count, most, each}));
  smt_band band = {0, 0};
  for (smt_int j = 0; j < count; j++)
    if (each[j].first <= each[j].last)
      include(&band, each[j].first - j), include(&band, each[j].last - j);
  *result = (smt_band){smt_min(band.lower, a->rows - 1), smt_min(band.upper, a->cols - 1)};
  return result->lower + result->upper <= most ? SMT_OK : SMT_NOT_APPLICABLE;
}
