/* The table of kinds, and of the kind that each operation gives. A new kind is one more row. */
#include "kinds/lazy/lazy.h"
#include "kinds/reflective/reflective.h"

#define DENSE (&smt_dense_kind)
#define CIRC (&smt_circulant_kind)
#define TOEP (&smt_toeplitz_kind)
#define TOEP_INV (&smt_toeplitz_inverse_kind)
#define HANKEL (&smt_hankel_kind)
#define CIRC2 (&smt_circulant2_kind)
#define TOEP2 (&smt_toeplitz2_kind)
#define CIRCN (&smt_circulantn_kind)
#define TOEPN (&smt_toeplitzn_kind)
#define COSINE (&smt_cosine_kind.kind)
#define TAU (&smt_tau_kind.kind)
#define BLOCK_H (&smt_block_hankel_kind)
#define OPERATOR (&smt_operator_kind)
#define DIAGONAL (&smt_diagonal_kind)
#define LAZY (&smt_lazy_kind)
#define KRON (&smt_kronecker_kind)
#define BLOCK (&smt_block_toeplitz_kind)

// clang-format off
static const struct {
  const smt_kind *kind, *results[SMT_RULE_COUNT];
} table[] = {
  /*           wider  products ranges  triangles */
  {DENSE,     {DENSE, DENSE,   DENSE,  DENSE}},
  {CIRC,      {TOEP,  CIRC,    TOEP,   TOEP}},
  {TOEP,      {DENSE, DENSE,   TOEP,   TOEP}},
  {TOEP_INV,  {DENSE, DENSE,   DENSE,  DENSE}},
  {HANKEL,    {DENSE, DENSE,   HANKEL, DENSE}},
  {CIRC2,     {TOEP2, CIRC2,   DENSE,  DENSE}},
  {TOEP2,     {DENSE, DENSE,   DENSE,  DENSE}},
  {CIRCN,     {TOEPN, CIRCN,   DENSE,  DENSE}},
  {TOEPN,     {DENSE, DENSE,   DENSE,  DENSE}},
  {COSINE,    {DENSE, DENSE,   DENSE,  DENSE}},
  {TAU,       {DENSE, DENSE,   DENSE,  DENSE}},
  {BLOCK_H,   {DENSE, DENSE,   DENSE,  DENSE}},
  {OPERATOR,  {DENSE, DENSE,   DENSE,  DENSE}},
  {DIAGONAL,  {DENSE, DIAGONAL, DENSE, DIAGONAL}},
  {LAZY,      {DENSE, DENSE,   DENSE,  DENSE}},
  {KRON,      {DENSE, DENSE,   DENSE,  DENSE}},
  {BLOCK,     {DENSE, DENSE,   DENSE,  DENSE}},
};
// clang-format on

const struct smt_registry smt_kinds = {
    CIRC,     TOEP,         HANKEL,           DIAGONAL,          LAZY,
    smt_lazy, smt_lazy_sum, smt_lazy_product, smt_lazy_submatrix};

const char *smt_kind_at(int index) {
  return index >= 0 && index < SMT_COUNT(table) ? table[index].kind->name : NULL;
}

static const smt_kind *look_up(smt_result_rule rule, const smt_kind *kind) {
  for (int row = 0; row < SMT_COUNT(table); row++)
    if (table[row].kind == kind) return table[row].results[rule];
  return DENSE;
}

const smt_kind *smt_result_kind(smt_result_rule rule, const smt_matrix *a) {
  return look_up(rule, a->kind);
}

const smt_kind *smt_product_kind(const smt_matrix *a, const smt_matrix *b) {
  return a->kind == b->kind && smt_same_grid(&a->grid, &b->grid) ? look_up(SMT_PRODUCTS, a->kind)
                                                                 : DENSE;
}

const smt_kind *smt_common_kind(const smt_matrix *a, const smt_matrix *b) {
  if (!smt_same_grid(&a->grid, &b->grid)) return DENSE;
  for (const smt_kind *left = a->kind; left != DENSE; left = look_up(SMT_WIDER, left))
    for (const smt_kind *right = b->kind; right != DENSE; right = look_up(SMT_WIDER, right))
      if (left == right && left->slot) return left;
  return DENSE;
}

smt_status smt_widen_to(const smt_kind *kind, smt_matrix *a, smt_matrix **result) {
  if (a->kind == kind) return smt_give(a, result);
  if (kind == DENSE) return smt_full(a, result);
  SMT_MATRIX(wider);
  SMT_TRY(a->kind->widen(a, &wider));
  return smt_widen_to(kind, wider, result);
}
