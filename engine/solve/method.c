#include "solve/method.h"

static const char *const names[SMT_METHOD_COUNT] = {
    [SMT_BY_AUTO] = "auto",
    [SMT_BY_LEVINSON] = "levinson",
    [SMT_BY_PIVOTED] = "pivoted",
    [SMT_BY_SUPERFAST] = "superfast",
    [SMT_BY_BANDED] = "banded",
    [SMT_BY_TRIANGULAR] = "triangular",
    [SMT_BY_SEMINORMAL] = "seminormal",
    [SMT_BY_ITERATIVE] = "iterative",
    [SMT_BY_SPECTRUM] = "spectrum",
    [SMT_BY_DENSE] = "dense",
    [SMT_BY_SVD] = "svd",
    [SMT_BY_DOUBLING] = "doubling",
    [SMT_BY_HIERARCHICAL] = "hierarchical",
    [SMT_BY_DIAGONAL] = "diagonal",
    [SMT_BY_KRONECKER] = "kronecker",
    [SMT_BY_FACTORS] = "factors",
    [SMT_BY_UPDATE] = "update",
    [SMT_BY_SUBMATRIX] = "submatrix",
    [SMT_BY_AUTOREGRESSION] = "autoregression",
    [SMT_BY_KALMAN] = "kalman",
    [SMT_BY_SKELETON] = "skeleton",
};

const char *smt_method_name(smt_method method) { return names[method]; }

smt_status smt_find_method(smt_context *context, const char *name, smt_method *method) {
  for (int k = 0; k < SMT_METHOD_COUNT; k++) {
    *method = (smt_method)k;
    if (!name || strcmp(names[k], name) == 0) return SMT_OK;
  }
  smt_explain(context, "unknown method \"%.40s\"; the methods are %s", name, names[0]);
  for (int k = 1; k < SMT_METHOD_COUNT; k++)
    smt_explain(context, "%s%s%s", context->message, k + 1 < SMT_METHOD_COUNT ? ", " : " and ",
                names[k]);
  return SMT_BAD_ARGUMENT;
}
