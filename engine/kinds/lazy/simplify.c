/* Rewrites an expression so that its form does not depend on how it was written.
 *
 *     transposes       go down to the leaves
 *     submatrices      go into each term of a sum, and past diagonal and thin factors; one of
 * another becomes one; a leaf that keeps its kind under it is cut a factor         that only
 * selects rows or columns becomes a submatrix; two of one kind that keep it are multiplied
 *
 * Sums then gather their like terms as they always do. */
#include "kinds/lazy/lazy.h"

enum { MOST_LEAVES = 32, THIN = 64 };
/* Terms that shrink by more as they are gathered have cancelled. The expression as it was written
 * then stands, so that its noise is seen. */
static const double least_share = 1e-4;

bool smt_same_indices(smt_indices a, smt_indices b) {
  if (a.count != b.count) return false;
  smt_int count = a.list || b.list ? a.count : smt_min(2, a.count);
  for (smt_int k = 0; k < count; k++)
    if (smt_index_at(a, k) != smt_index_at(b, k)) return false;
  return true;
}

smt_status smt_are_distinct(smt_context *context, smt_indices indices, smt_int order,
                            bool *distinct) {
  smt_int k = 1;
  while (indices.list && k < indices.count && indices.list[k] > indices.list[k - 1]) k++;
  *distinct = indices.list ? k >= indices.count : indices.step != 0 || indices.count < 2;
  if (*distinct || !indices.list || order / 256 > indices.count) return SMT_OK;
  SMT_SCRATCH(bool, taken, context, order);
  memset(taken, 0, (size_t)order * sizeof *taken);
  for (k = 0; k < indices.count && !taken[indices.list[k]]; k++) taken[indices.list[k]] = true;
  return *distinct = k == indices.count, SMT_OK;
}

smt_lazy_term smt_sole_term(smt_matrix *a) {
  const smt_expression *self = smt_expression_of(a);
  return self && self->form == SMT_SUM_FORM && self->count == 1
             ? self->terms[0]
             : (smt_lazy_term){1, a, false, false};
}

static bool is_all(smt_indices indices, smt_int order) {
  return smt_same_indices(indices, smt_all(order));
}

static void release_indices(const smt_indices *self) { smt_release((void *)self->list); }
#define INDICES(name) __attribute__((cleanup(release_indices))) smt_indices name = {0}

/* outer(inner), as a range if it is one. */
static smt_status compose(smt_context *context, smt_indices outer, smt_indices inner,
                          smt_indices *result) {
  smt_int first = smt_index_at(outer, smt_index_at(inner, 0));
  smt_int step = inner.count > 1 ? smt_index_at(outer, smt_index_at(inner, 1)) - first : 1;
  *result = (smt_indices){first, step, inner.count, NULL};
  if (!outer.list && !inner.list) return SMT_OK;
  SMT_SCRATCH(smt_int, list, context, inner.count);
  bool even = true;
  for (smt_int k = 0; k < inner.count; k++) {
    list[k] = smt_index_at(outer, smt_index_at(inner, k));
    even = even && (k == 0 || list[k] - list[k - 1] == step);
  }
  if (!even) result->list = smt_retain(list);
  return SMT_OK;
}

/* A term of an expression, as the term `outer` that holds that expression turns it. */
static smt_lazy_term inherit(smt_lazy_term outer, smt_lazy_term own) {
  return (smt_lazy_term){smt_mul(outer.weight, outer.conjugated ? conj(own.weight) : own.weight),
                         own.matrix, outer.transposed != own.transposed,
                         outer.conjugated != own.conjugated};
}

static smt_status weigh(smt_complex weight, smt_matrix *a, smt_matrix **result) {
  return smt_defer_term((smt_lazy_term){weight, a, false, false}, result);
}

static smt_status cut_leaf(smt_matrix *a, smt_indices rows, smt_indices cols, smt_matrix **result) {
  if (is_all(rows, a->rows) && is_all(cols, a->cols)) return smt_give(a, result);
  bool identity = smt_is_multiple_of_identity(a),
       principal = (identity || smt_is_diagonal(a)) && smt_same_indices(rows, cols);
  if (principal) SMT_TRY(smt_are_distinct(a->context, rows, a->rows, &principal));
  if (principal && identity)
    return smt_scaled_identity(a->context, rows.count, smt_at(a, 0, 0), result);
  if (principal) {
    SMT_ARRAY(entries, a->context, a->type, rows.count, 1);
    smt_pick_rows(smt_main_diagonal(a), rows, entries);
    return smt_diagonal_from(a->context, a->type, entries, result);
  }
  bool ranges = !rows.list && !cols.list && rows.step == cols.step && rows.step != 0;
  bool cuts = smt_is_dense(a)
                  ? (double)rows.count * (double)cols.count <= (double)a->slot_count
                  : ranges && !identity && smt_result_kind(SMT_RANGES, a) != &smt_dense_kind;
  return (cuts ? smt_submatrix : smt_lazy_submatrix)(a, rows, cols, result);
}

static smt_status rewrite_leaf(smt_lazy_term term, smt_indices rows, smt_indices cols,
                               smt_matrix **result) {
  SMT_MATRIX(turned);
  SMT_MATRIX(leaf);
  SMT_MATRIX(part);
  bool turns = term.transposed || (term.conjugated && smt_is_complex(term.matrix->type));
  SMT_TRY(turns ? smt_transpose(term.matrix, term.conjugated, &turned)
                : smt_give(term.matrix, &turned));
  SMT_TRY(turns && !term.transposed ? smt_transpose(turned, false, &leaf)
                                    : smt_give(turned, &leaf));
  SMT_TRY(cut_leaf(leaf, rows, cols, &part));
  return weigh(term.weight, part, result);
}

static smt_status rewrite(smt_lazy_term term, smt_indices rows, smt_indices cols,
                          smt_matrix **result);

/* Whether a factor on this side of a product only picks rows or columns of the other, and scales
 * them. */
static bool selects(smt_lazy_term factor, int side, smt_indices *picked, smt_complex *scale) {
  const smt_expression *self = smt_expression_of(factor.matrix);
  if (self && self->form != SMT_SUBMATRIX_FORM) return false;
  smt_lazy_term identity = self ? inherit(factor, self->terms[0]) : factor;
  smt_int n = identity.matrix->rows;
  if (!smt_is_multiple_of_identity(identity.matrix) ||
      (self && !is_all(side ? self->rows : self->cols, n)))
    return false;
  *picked = !self ? smt_all(n) : side ? self->cols : self->rows;
  *scale = smt_mul(identity.weight, smt_at(identity.matrix, 0, 0));
  return true;
}

static smt_status multiply(smt_lazy_term left, smt_lazy_term right, smt_indices rows,
                           smt_indices inner, smt_indices cols, smt_matrix **result) {
  SMT_MATRIX(first);
  SMT_MATRIX(second);
  SMT_TRY(rewrite(left, rows, inner, &first));
  SMT_TRY(rewrite(right, inner, cols, &second));
  return smt_lazy_product(first, second, result);
}

/* Both factors are rewritten already. */
static smt_status rewrite_product(smt_matrix *left, smt_matrix *right, smt_indices rows,
                                  smt_indices cols, smt_matrix **result) {
  smt_context *context = left->context;
  smt_lazy_term factors[] = {smt_sole_term(left), smt_sole_term(right)};
  smt_matrix *a = factors[0].matrix, *b = factors[1].matrix;
  for (int side = 0; side < 2; side++) {
    smt_indices picked;
    smt_complex scale;
    if (!selects(factors[side], side, &picked, &scale)) continue;
    INDICES(both);
    SMT_TRY(compose(context, picked, side ? cols : rows, &both));
    smt_lazy_term other = inherit((smt_lazy_term){.weight = scale}, factors[!side]);
    return rewrite(other, side ? rows : both, side ? both : cols, result);
  }
  SMT_MATRIX(product);
  if (a->kind == b->kind && a->kind->multiply &&
      (a->kind->composes || smt_product_kind(a, b) == a->kind))
    SMT_TRY(a->kind->multiply(a, b, &product));
  if (product)
    return rewrite_leaf(
        (smt_lazy_term){smt_mul(factors[0].weight, factors[1].weight), product, false, false}, rows,
        cols, result);
  if (is_all(rows, left->rows) && is_all(cols, right->cols))
    return smt_lazy_product(left, right, result);
  if (left->cols <= THIN)
    return multiply(factors[0], factors[1], rows, smt_all(left->cols), cols, result);
  for (int side = 0; side < 2; side++) {
    bool passes = smt_is_diagonal(factors[side].matrix);
    if (passes) SMT_TRY(smt_are_distinct(context, side ? cols : rows, left->cols, &passes));
    if (passes) return multiply(factors[0], factors[1], rows, side ? cols : rows, cols, result);
  }
  SMT_TRY(smt_lazy_product(left, right, &product));
  return smt_lazy_submatrix(product, rows, cols, result);
}

static smt_status rewrite_whole(smt_lazy_term term, smt_matrix **result) {
  return rewrite(term, smt_all(smt_term_rows(term)), smt_all(smt_term_cols(term)), result);
}

/* Some rows and columns of a term, as a lazy matrix. */
static smt_status rewrite(smt_lazy_term term, smt_indices rows, smt_indices cols,
                          smt_matrix **result) {
  const smt_expression *self = smt_expression_of(term.matrix);
  if (smt_is_empty(term.matrix)) return SMT_NOT_APPLICABLE;
  if (!self) return rewrite_leaf(term, rows, cols, result);
  if (self->form == SMT_SUBMATRIX_FORM) {
    INDICES(down);
    INDICES(across);
    SMT_TRY(compose(term.matrix->context, term.transposed ? self->cols : self->rows, rows, &down));
    SMT_TRY(
        compose(term.matrix->context, term.transposed ? self->rows : self->cols, cols, &across));
    return rewrite(inherit(term, self->terms[0]), down, across, result);
  }
  if (self->form == SMT_PRODUCT_FORM) {
    SMT_MATRIX(left);
    SMT_MATRIX(right);
    SMT_TRY(rewrite_whole(inherit(term, self->terms[term.transposed]), &left));
    term.weight = 1;
    SMT_TRY(rewrite_whole(inherit(term, self->terms[!term.transposed]), &right));
    return rewrite_product(left, right, rows, cols, result);
  }
  SMT_MATRIX(sum);
  for (int k = 0; k < self->count; k++) {
    SMT_MATRIX(part);
    if (self->terms[k].weight == 0 && (sum || k + 1 < self->count)) continue;
    SMT_TRY(rewrite(inherit(term, self->terms[k]), rows, cols, &part));
    SMT_TRY(smt_add_lazily(part, &sum));
  }
  return smt_give(sum, result);
}

static smt_status find_simplest(smt_matrix *a, smt_matrix **result) {
  SMT_MATRIX(rewritten);
  SMT_MATRIX(leaf);
  SMT_TRY(rewrite_whole((smt_lazy_term){1, a, false, false}, &rewritten));
  double size = smt_entry_size(rewritten);
  if (!isfinite(size) || (size < least_share * smt_entry_size(a) &&
                          smt_summary(rewritten).leaves < smt_summary(a).leaves))
    return SMT_NOT_APPLICABLE;
  smt_lazy_term sole = smt_sole_term(rewritten);
  /* An inverse would be written out when it is scaled. */
  if (smt_expression_of(sole.matrix) || sole.matrix->kind->invert)
    return smt_with_type(rewritten, a->type, result);
  SMT_TRY(smt_evaluate_term(sole, &leaf));
  return smt_with_type(leaf, smt_mixed(leaf->type, smt_as_double(a->type)), result);
}

smt_status smt_simplify(smt_matrix *a, smt_matrix **result) {
  if (a->simplified) return smt_give(a->simplified, result);
  if (a->is_simplified || smt_holds_operator(a) || smt_summary(a).leaves > MOST_LEAVES)
    return smt_give(a, result);
  SMT_MATRIX(simplest);
  smt_status status = find_simplest(a, &simplest);
  if (status == SMT_NOT_APPLICABLE || status == SMT_BAD_ARGUMENT) /* or it has passed a limit */
    return a->is_simplified = true, smt_give(a, result);
  SMT_TRY(status);
  simplest->is_simplified = true;
  if (!a->simplified) a->simplified = smt_retain(simplest);
  return smt_give(simplest, result);
}
