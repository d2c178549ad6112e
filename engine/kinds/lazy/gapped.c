/* A Hermitian Toeplitz matrix, perhaps on some of its rows in any order, plus a real diagonal. The
 * algorithms of kinds/toeplitz/gaps serve it if it is definite, of either sign. */
#include "kinds/toeplitz/gaps/gapped.h"
#include "kinds/lazy/forms.h"

/* An iteration that ends within so many steps beats the skeletons for one solve, from this order
 * on. */
enum { BRIEF_STEPS = 40, BRIEF_FROM = 4096 };
/* T may be this many times as long as the rows that are kept. */
enum { LONGEST_WHOLE = 1024 };

static bool is_toeplitz(const smt_matrix *a) {
  return smt_result_kind(SMT_RANGES, a) == &smt_toeplitz_kind && a->rows == a->cols;
}

smt_status smt_split_toeplitz_sum(smt_matrix *a, smt_lazy_term *toeplitz, smt_indices *rows,
                                  smt_array diagonal) {
  smt_terms terms = smt_terms_of(a, &(smt_lazy_term){0});
  *toeplitz = (smt_lazy_term){0};
  if (diagonal.data) smt_zero(diagonal);
  for (const smt_lazy_term *term = terms.each; term < terms.each + terms.count; term++) {
    smt_matrix *m = term->matrix;
    const smt_expression *part = smt_expression_of(m);
    if (smt_is_turned(*term) || cimag(term->weight) != 0) return SMT_NOT_APPLICABLE;
    if (smt_is_diagonal(m) || smt_is_multiple_of_identity(m)) {
      for (smt_int i = 0; diagonal.data && i < a->rows; i++)
        smt_add_at(diagonal, i,
                   creal(term->weight) *
                       creal(smt_is_diagonal(m) ? smt_get(m->values, i) : smt_at(m, 0, 0)));
      continue;
    }
    if (toeplitz->matrix ||
        (part && (part->form != SMT_SUBMATRIX_FORM || !smt_same_indices(part->rows, part->cols))))
      return SMT_NOT_APPLICABLE;
    *toeplitz = part ? part->terms[0] : *term, *rows = part ? part->rows : smt_all(a->rows);
    if (part) toeplitz->weight *= term->weight;
  }
  if (!toeplitz->matrix || !is_toeplitz(toeplitz->matrix) ||
      toeplitz->matrix->rows / LONGEST_WHOLE > a->rows)
    return SMT_NOT_APPLICABLE;
  bool fits;
  SMT_TRY(smt_are_distinct(a->context, *rows, toeplitz->matrix->rows, &fits));
  if (fits) SMT_TRY(smt_seems_hermitian(a, &fits));
  return fits ? SMT_OK : SMT_NOT_APPLICABLE;
}

smt_status smt_recognize_gapped(smt_matrix *a) {
  return smt_split_toeplitz_sum(a, &(smt_lazy_term){0}, &(smt_indices){0}, (smt_array){0});
}

typedef struct gapped_factor {
  smt_factor factor;
  smt_gapped *gapped;
  smt_indices rows;
  smt_int order; /* of T */
  double sign;
} gapped_factor;

SMT_DESTRUCTOR(destroy_factor, gapped_factor, self->gapped, self->rows.list);

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const gapped_factor *self = (const gapped_factor *)factor;
  SMT_ARRAY(all, problem->context, b.type, self->order, b.cols);
  smt_zero(all);
  smt_add_to_rows(b, self->rows, all);
  SMT_TRY(self->gapped->solve(self->gapped, all));
  smt_pick_rows(all, self->rows, x);
  if (self->sign < 0) smt_scale(-1, x);
  return SMT_OK;
}

static smt_status find_determinant(const smt_factor *factor, const smt_problem *problem,
                                   smt_determinant_estimate *result) {
  const gapped_factor *self = (const gapped_factor *)factor;
  *result = (smt_determinant_estimate){self->gapped->determinant, 0, false};
  if (problem->a->rows % 2 != 0) result->value.mantissa *= self->sign;
  SMT_TRY(smt_probe_pivots(problem, factor, result));
  return result->stable = result->error <= SMT_SUSPECT_LOG_ERROR, SMT_OK;
}

static smt_status make_factor(const smt_problem *problem, smt_gapped_algorithm *algorithm,
                              smt_factor **result) {
  smt_matrix *a = problem->a;
  smt_lazy_term term;
  smt_indices rows;
  smt_explain(
      a->context,
      "it is not a Hermitian Toeplitz matrix with gaps plus a diagonal, or has no low rank");
  SMT_TRY(smt_recognize_gapped(a));
  SMT_ARRAY(diagonal, a->context, SMT_DOUBLE, a->rows, 1);
  SMT_TRY(smt_split_toeplitz_sum(a, &term, &rows, diagonal));
  SMT_OBJECT(gapped_factor, self, a->context, destroy_factor);
  self->sign = copysign(1, creal(term.weight * smt_at(term.matrix, 0, 0) +
                                 smt_fold(SMT_SUM, diagonal) / (double)a->rows));
  self->rows = rows, self->order = term.matrix->rows, term.weight *= self->sign;
  smt_retain((void *)rows.list);
  SMT_MATRIX(scaled);
  SMT_MATRIX(t);
  SMT_TRY(smt_evaluate_term(term, &scaled));
  SMT_TRY(smt_stored_toeplitz(scaled, a->type, &t));
  SMT_SCRATCH(double, noise, a->context, t->rows);
  for (smt_int i = 0; i < t->rows; i++) noise[i] = INFINITY;
  for (smt_int k = 0; k < rows.count; k++)
    noise[smt_index_at(rows, k)] = self->sign * ((const double *)diagonal.data)[k];
  SMT_TRY(algorithm(t, noise, &self->gapped));
  self->factor =
      (smt_factor){.solve = solve, .roughly_right = true, .find_determinant = find_determinant};
  if (algorithm != smt_raised_skeleton_factor)
    problem->system->definiteness = self->sign > 0 ? SMT_DEFINITE : SMT_INDEFINITE;
  return smt_give_factor(&self->factor, result);
}

static smt_status by_kalman(const smt_problem *problem, smt_factor **result) {
  return make_factor(problem, smt_kalman_factor, result);
}

static smt_status by_skeletons(const smt_problem *problem, smt_factor **result) {
  smt_status status = make_factor(problem, smt_skeleton_factor, result);
  if (status != SMT_NOT_DEFINITE) return status;
  problem->system->definiteness = SMT_INDEFINITE;
  return SMT_FAIL(problem->context, status,
                  "the " SMT_SIZE " matrix is not positive definite to working precision",
                  SMT_SIZE_OF(problem->a));
}

/* GMRES takes about one step for each direction that was raised. The shifts of eigs are such
 * matrices.
 */
static smt_status by_raised_skeletons(const smt_problem *problem, smt_factor **result) {
  SMT_LOCAL smt_factor *rough = NULL;
  SMT_TRY(make_factor(problem, smt_raised_skeleton_factor, &rough));
  return smt_accelerate(problem, rough, result);
}

static smt_status iterate_briefly(const smt_problem *problem, smt_factor **result) {
  SMT_MATRIX(inverse);
  SMT_TRY(smt_recognize_gapped(problem->a));
  SMT_TRY(smt_own_preconditioner(problem->a, &inverse));
  return smt_iterating_factor(
      problem, (smt_iteration){inverse, BRIEF_STEPS, .observe = smt_drop_when_stalled}, result);
}

static bool is_large(const smt_problem *p) { return p->a->rows >= BRIEF_FROM; }

const smt_route smt_kalman_route = SMT_FORM_ROUTE(SMT_BY_KALMAN, by_kalman),
                smt_skeleton_route = SMT_FORM_ROUTE(SMT_BY_SKELETON, by_skeletons),
                smt_raised_skeleton_route = {SMT_BY_SKELETON, by_raised_skeletons,
                                             smt_has_known_parts, .brief = true},
                smt_brief_gapped_route = {SMT_BY_ITERATIVE, iterate_briefly, smt_has_known_parts,
                                          is_large, .brief = true};

const smt_gapped *smt_gapped_of(const smt_factor *factor) {
  return factor && factor->solve == solve ? ((const gapped_factor *)factor)->gapped : NULL;
}
