/* Brings the terms of a sum of Kronecker products to the same levels. A cut at stride s parts the
 * indices below s from the rest. A term allows it between two of its factors, and anywhere within
 * an identity. The levels lie between the cuts that every term allows. */
#include "kinds/kronecker/algorithms.h"

/* A term's factors from the innermost out. NULL stands for an identity. */
typedef struct chain {
  int count;
  smt_matrix *each[SMT_MOST_LEVELS];
  smt_int strides[SMT_MOST_LEVELS + 1];
} chain;

static void destroy_sum(void *object) {
  smt_kronecker_sum *self = object;
  for (int t = 0; t < self->terms; t++)
    for (int k = 0; k < SMT_MOST_LEVELS; k++) smt_release(self->factors[t][k]);
}

static bool is_scalar_matrix(const smt_matrix *a) {
  if (smt_is_multiple_of_identity(a)) return true;
  if (!a->kind->slot || !(smt_is_diagonal(a) || smt_is_dense(a) || a->rows == 1)) return false;
  for (smt_int j = 0; j < a->cols; j++)
    for (smt_int i = smt_is_diagonal(a) ? j : 0; i < (smt_is_diagonal(a) ? j + 1 : a->rows); i++)
      if (smt_at(a, i, j) != (i == j ? smt_at(a, 0, 0) : 0)) return false;
  return true;
}

/* Neighbouring identities join, and their multiples go to the weight. */
static chain read_chain(smt_levels levels, smt_complex *weight) {
  chain found = {.strides = {1}};
  for (int k = 0; k < levels.count; k++) {
    smt_matrix *level = levels.each[k];
    bool identity = is_scalar_matrix(level);
    if (identity) *weight = smt_mul(*weight, smt_at(level, 0, 0));
    smt_int stride = found.strides[found.count] * level->rows;
    if (!identity || found.count == 0 || found.each[found.count - 1])
      found.each[found.count++] = identity ? NULL : level;
    found.strides[found.count] = stride;
  }
  return found;
}

static bool allows_cut(const chain *term, smt_int stride) {
  int k = 0;
  while (term->strides[k + 1] < stride) k++;
  return term->strides[k + 1] == stride ||
         (!term->each[k] && stride % term->strides[k] == 0 && term->strides[k + 1] % stride == 0);
}

static smt_int next_cut(const chain *terms, int count, smt_int after) {
  smt_int best = terms->strides[terms->count];
  for (int t = 0; t < count; t++) {
    for (int k = 1; k < terms[t].count; k++) {
      smt_int stride = terms[t].strides[k];
      bool allowed = stride > after && stride < best && stride % after == 0;
      for (int other = 0; allowed && other < count; other++)
        allowed = allows_cut(terms + other, stride);
      if (allowed) best = stride;
    }
  }
  return best;
}

/* The part of a term between two cuts; NULL if that is an identity. */
static smt_status join_between(smt_context *context, const chain *term, smt_int low, smt_int high,
                               smt_matrix **result) {
  SMT_MATRIX(joined);
  bool identity = true;
  for (int k = 0; k < term->count; k++) {
    smt_int size = smt_min(high, term->strides[k + 1]) / smt_max(low, term->strides[k]);
    if (term->strides[k] >= high || term->strides[k + 1] <= low || (size == 1 && !term->each[k]))
      continue;
    SMT_MATRIX(factor);
    SMT_MATRIX(longer);
    SMT_TRY(term->each[k] ? smt_give(term->each[k], &factor)
                          : smt_scaled_identity(context, size, 1, &factor));
    SMT_TRY(joined ? smt_kronecker(factor, joined, &longer) : smt_give(factor, &longer));
    smt_replace(&joined, longer);
    identity = identity && !term->each[k];
  }
  return identity ? SMT_OK : smt_give(joined, result);
}

smt_status smt_align_levels(int count, const smt_lazy_term *terms, smt_kronecker_sum **result) {
  smt_context *context = terms->matrix->context;
  smt_int order = terms->matrix->rows;
  if (count >= SMT_MOST_TERMS_OF_SUM) return SMT_NOT_APPLICABLE;
  SMT_OBJECT(smt_kronecker_sum, self, context, destroy_sum);
  chain chains[SMT_MOST_TERMS_OF_SUM] = {0};
  smt_complex shift = 0;
  for (int t = 0; t < count; t++) {
    smt_matrix *a = terms[t].matrix;
    if (!smt_parts_of(a) && !is_scalar_matrix(a)) return SMT_NOT_APPLICABLE;
    shift += smt_mul(terms[t].weight, smt_parts_of(a) ? smt_parts_of(a)->shift : smt_at(a, 0, 0));
    if (!smt_parts_of(a)) continue;
    if (!smt_has_square_levels(a)) return SMT_NOT_APPLICABLE;
    self->weights[self->terms] = terms[t].weight;
    chains[self->terms] = read_chain(smt_levels_of(a), self->weights + self->terms);
    self->terms++;
  }
  if (self->terms == 0) return SMT_NOT_APPLICABLE;
  if (shift != 0)
    self->weights[self->terms] = shift, chains[self->terms++] = (chain){1, {NULL}, {1, order}};
  for (smt_int low = 1, high; low > 0 && low < order; low = high, self->levels++) {
    high = self->levels + 1 < SMT_MOST_LEVELS ? next_cut(chains, self->terms, low) : order;
    self->sizes[self->levels] = high / low;
    for (int t = 0; t < self->terms; t++)
      SMT_TRY(join_between(context, chains + t, low, high, &self->factors[t][self->levels]));
  }
  /* One level is progress only if the terms are no longer Kronecker products. */
  for (int t = 0; self->levels < 2 && t < self->terms; t++)
    if (self->levels == 0 || (self->factors[t][0] && smt_parts_of(self->factors[t][0])))
      return SMT_NOT_APPLICABLE;
  *result = smt_retain(self);
  return SMT_OK;
}
