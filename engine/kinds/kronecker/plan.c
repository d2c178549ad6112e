/* Decides which levels of a sum of Kronecker products are reduced. A level with more than two
 * matrices is crowded. Terms that differ in it alone are added there, which may relieve it. */
#include "kinds/kronecker/algorithms.h"

/* A level stays as it is from this order, if it is so many times as long as all the others. */
enum { LONG_FROM = 512, LONG_ASPECT = 16, TOO_LONG = 2 * SMT_QUICKLY_DECOMPOSED };

static smt_status find_members(smt_kronecker_sum *sum, int level) {
  smt_level_members *found = sum->members + level;
  found->count = 0;
  for (int t = 0; t < sum->terms; t++) {
    smt_matrix *factor = sum->factors[t][level];
    smt_complex ratio = 0;
    int k = 0;
    for (; k < found->count && ratio == 0; k++) {
      ratio = !factor && !found->each[k];
      if (factor && found->each[k]) SMT_TRY(smt_find_ratio(factor, found->each[k], false, &ratio));
    }
    found->which[t] = ratio == 0 ? found->count : k - 1, found->ratios[t] = ratio == 0 ? 1 : ratio;
    if (ratio == 0) found->each[found->count++] = factor;
  }
  return SMT_OK;
}

smt_status smt_add_factor(smt_context *context, smt_complex weight, smt_matrix *factor,
                          smt_int size, smt_matrix **sum) {
  SMT_MATRIX(term);
  SMT_TRY(factor ? smt_defer_term((smt_lazy_term){weight, factor, false, false}, &term)
                 : smt_scaled_identity(context, size, weight, &term));
  return smt_add_lazily(term, sum);
}

/* Moves term `from` into term `to`, unless they differ in another level too. */
static smt_status merge_terms(smt_context *context, smt_kronecker_sum *sum, int level, int to,
                              int from) {
  smt_complex weight = sum->weights[from];
  for (int k = 0; k < sum->levels; k++) {
    const smt_level_members *members = sum->members + k;
    if (k == level) continue;
    if (members->which[to] != members->which[from]) return SMT_NOT_APPLICABLE;
    weight *= members->ratios[from] / members->ratios[to];
  }
  SMT_MATRIX(both);
  SMT_TRY(
      smt_add_factor(context, sum->weights[to], sum->factors[to][level], sum->sizes[level], &both));
  SMT_TRY(smt_add_factor(context, weight, sum->factors[from][level], sum->sizes[level], &both));
  smt_replace(&sum->factors[to][level], both);
  int last = --sum->terms;
  sum->weights[to] = 1, sum->weights[from] = sum->weights[last];
  for (int k = 0; k < sum->levels; k++)
    smt_replace(&sum->factors[from][k], sum->factors[last][k]),
        smt_replace(&sum->factors[last][k], NULL);
  return SMT_OK;
}

static smt_status relieve_a_level(smt_context *context, smt_kronecker_sum *sum) {
  for (int k = 0; k < sum->levels; k++) SMT_TRY(find_members(sum, k));
  for (int k = 0; k < sum->levels; k++)
    for (int from = 1; sum->members[k].count > 2 && from < sum->terms; from++)
      for (int to = 0; to < from; to++) SMT_PREFER(merge_terms(context, sum, k, to, from));
  return SMT_NOT_APPLICABLE;
}

static bool is_long(const smt_kronecker_sum *sum, int level, smt_int order) {
  smt_int size = sum->sizes[level];
  bool structured = true, identity = true;
  for (int t = 0; t < sum->terms; t++) {
    const smt_matrix *factor = sum->factors[t][level];
    identity = identity && !factor;
    structured = structured && (!factor || factor->kind->composes ||
                                (factor->kind->persymmetric && factor->kind->slot));
  }
  return structured && !identity && size >= LONG_FROM &&
         (size >= LONG_ASPECT * (order / size) || size > TOO_LONG);
}

smt_status smt_plan_kronecker_sum(int count, const smt_lazy_term *terms,
                                  smt_kronecker_sum **result) {
  SMT_LOCAL smt_kronecker_sum *sum = NULL;
  SMT_TRY(smt_align_levels(count, terms, &sum));
  smt_status status = SMT_OK;
  while (status == SMT_OK) status = relieve_a_level(terms->matrix->context, sum);
  if (status != SMT_NOT_APPLICABLE) return status;
  int crowded = -1, longest = -1;
  for (int k = 0; k < sum->levels; k++) {
    if (sum->members[k].count > 2 && crowded >= 0) return SMT_NOT_APPLICABLE;
    if (sum->members[k].count > 2) crowded = k;
    if (is_long(sum, k, terms->matrix->rows) &&
        (longest < 0 || sum->sizes[k] > sum->sizes[longest]))
      longest = k;
  }
  if (crowded >= 0 && longest >= 0 && crowded != longest && sum->sizes[longest] > TOO_LONG)
    return SMT_NOT_APPLICABLE;
  sum->long_level = crowded >= 0 ? crowded : longest;
  return *result = smt_retain(sum), SMT_OK;
}
