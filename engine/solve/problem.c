#include "solve/problem.h"

/* Steps of the power method, of two products each. One step gives the norm within a factor of two,
 * unless a few singular values stand far above the rest. More are taken where they cost little
 * beside the solve. */
enum { POWER_STEPS = 1, SMALL_POWER_STEPS = 3, MULTILEVEL_POWER_STEPS = 4, SMALL_ORDER = 256 };
enum { SECTION_WIDTHS = 8 };
/* The noise of a product in which nothing cancels. */
enum { ORDINARY_ROUNDINGS = 8 };

SMT_DESTRUCTOR(destroy_system, smt_system, self->scaled, self->factor, self->corrector, self->form);

static smt_status new_system(smt_matrix *a, smt_system **result) {
  double size = smt_entry_size(a);
  if (!isfinite(size)) SMT_TRY(smt_require_finite(a, "matrix"));
  SMT_OBJECT(smt_system, system, a->context, destroy_system);
  system->rcond = -1;
  system->exponent = smt_is_safe_size(size, a->type) ? 0 : ilogb(size);
  if (size == 0) system->regularity = SMT_PROVED_SINGULAR;
  if (system->exponent != 0 || smt_is_single(a->type))
    SMT_TRY(smt_scaled_double(a, -system->exponent, &system->scaled));
  if (!smt_is_dense(a)) SMT_TRY(smt_seems_hermitian(a, &system->hermitian));
  if (a->kind->band) system->band = a->kind->band(a);
  *result = smt_retain(system);
  return SMT_OK;
}

/* A random column can be stretched far less than the norm, which is worth finding only then. */
static smt_status measure_noise(smt_matrix *expression, const smt_problem *problem) {
  double share;
  SMT_TRY(smt_product_noise(expression, &share));
  if (share <= ORDINARY_ROUNDINGS * DBL_EPSILON) return SMT_OK;
  SMT_TRY(smt_estimate_norm(problem));
  double norm = ldexp(problem->system->norm, problem->system->exponent);
  problem->system->noise = fmin(share, expression->probed.noise / norm);
  return SMT_OK;
}

smt_status smt_open_problem(smt_matrix *matrix, bool parts, smt_problem *problem) {
  SMT_MATRIX(a);
  SMT_TRY(parts && matrix->kind->composition ? smt_give(matrix, &a)
                                             : smt_with_symmetry(matrix, &a));
  SMT_LOCAL smt_system *system = smt_retain(a->system);
  if (!system) SMT_TRY(new_system(a, &system));
  system->single = smt_is_single(matrix->type);
  if (!smt_is_dense(a) && !smt_holds_operator(a)) smt_keep(&a->system, system);
  *problem = (smt_problem){a->context, smt_retain(system->scaled ? system->scaled : a),
                           smt_retain(system), 0, NULL};
  if (!matrix->kind->composition) return SMT_OK;
  SMT_TRY(measure_noise(matrix, problem));
  return smt_warn_of_noise(matrix, system->noise), SMT_OK;
}

void smt_close_problem(const smt_problem *problem) {
  smt_release(problem->a);
  smt_release(problem->system);
}

static smt_status power_method(smt_matrix *a, double *result) {
  SMT_ARRAY(x, a->context, a->type, a->cols, 1);
  SMT_ARRAY(y, a->context, a->type, a->rows, 1);
  /* The constant part finds the peak at frequency zero that smooth kernels have. */
  smt_fill_probe(x);
  SMT_ARRAY(one, a->context, a->type, smt_min(a->cols, SMALL_ORDER), 1);
  smt_fill(one, 0.25);
  for (smt_int first = 0; first < a->cols; first += one.rows)
    smt_axpy(1, smt_slice(one, 0, smt_min(one.rows, a->cols - first)), smt_slice(x, first, 0));
  double norm = smt_largest(a->values);
  bool adjoint = a->rows != a->cols || !smt_holds_operator(a); /* a square one may have none */
  int steps = a->grid.cols > 1 || a->kind->composes ? MULTILEVEL_POWER_STEPS
              : a->cols <= SMALL_ORDER              ? SMALL_POWER_STEPS
                                                    : POWER_STEPS;
  for (; steps > 0; steps--) {
    SMT_TRY(smt_apply(a, false, x, y));
    double length = smt_norm2(y);
    if (length < DBL_MIN) break;
    smt_scale(1 / length, y);
    SMT_TRY(smt_apply(a, adjoint, y, x));
    norm = fmax(norm, smt_norm2(x));
  }
  *result = norm;
  return SMT_OK;
}

/* A band that is constant along its diagonals has nearly the norm of a leading section. */
smt_status smt_estimate_norm(const smt_problem *problem) {
  smt_matrix *a = problem->a;
  smt_system *system = problem->system;
  if (system->norm > 0) return SMT_OK;
  smt_int order = smt_max(SMALL_ORDER, SECTION_WIDTHS * (system->band.lower + system->band.upper));
  if (!a->kind->band || !a->kind->persymmetric || 4 * order > smt_min(a->rows, a->cols))
    return power_method(a, &system->norm);
  SMT_MATRIX(section);
  SMT_TRY(smt_submatrix(a, smt_all(order), smt_all(order), &section));
  return power_method(section, &system->norm);
}

smt_status smt_residual(smt_matrix *a, bool adjoint, smt_array b, smt_array x, smt_array r) {
  SMT_TRY(smt_apply(a, adjoint, x, r));
  smt_combine(1, b, -1, r);
  return SMT_OK;
}

void smt_replace(void *cache, void *block) {
  void *old;
  memcpy(&old, cache, sizeof old);
  smt_retain(block);
  memcpy(cache, &block, sizeof block);
  smt_release(old);
}
