/* The singular value decomposition of a Kronecker product is that of its factors. With a shift,
 * their eigenpairs serve if they are Hermitian. With w = 1 / (s^2 + d^2) it solves the augmented
 * system:
 *
 *     z = V w (s U^H f - V^H g) - (g - V V^H g) / d^2,   r = f - U s V^H z. */
#include "core/view.h"
#include "kinds/kronecker/algorithms.h"

static void destroy_system(void *object) {
  smt_singular_system *self = object;
  for (int k = 0; k < 4 * self->count; k++)
    smt_release(self->maps[k % 2][k / 2 % 2][k / 4].dense.data);
  smt_release(self->values.data);
}

static smt_status store_vectors(smt_matrix *vectors, smt_type type, smt_axis_map *map,
                                smt_axis_map *adjoint) {
  *map = (smt_axis_map){.rows = vectors->rows, .cols = vectors->cols};
  *adjoint = (smt_axis_map){.rows = vectors->cols, .cols = vectors->rows};
  SMT_TRY(smt_full_array(vectors, type, &map->dense));
  SMT_TRY(smt_array_new(vectors->context, type, vectors->cols, vectors->rows, &adjoint->dense));
  smt_view_copy(smt_turn_view(SMT_ADJOINT, smt_whole(map->dense)), smt_whole(adjoint->dense));
  return SMT_OK;
}

smt_status smt_singular_system_new(smt_matrix *a, bool eigenpairs, smt_singular_system **result) {
  smt_levels levels = smt_parts_of(a) ? smt_levels_of(a) : (smt_levels){1, {a}};
  smt_complex shift = smt_parts_of(a) ? smt_parts_of(a)->shift : 0;
  eigenpairs = eigenpairs || shift != 0;
  smt_int count = 1, known = 1;
  for (int k = 0; k < levels.count; k++) {
    bool hermitian = cimag(shift) == 0;
    if (hermitian && eigenpairs) SMT_TRY(smt_is_hermitian(levels.each[k], &hermitian));
    if (!hermitian)
      return SMT_FAIL(a->context, SMT_NOT_APPLICABLE,
                      "a shifted Kronecker product needs Hermitian factors for this");
    count *= smt_min(levels.each[k]->rows, levels.each[k]->cols);
  }
  SMT_OBJECT(smt_singular_system, self, a->context, destroy_system);
  self->count = levels.count;
  SMT_TRY(smt_array_new(a->context, SMT_DOUBLE, count, 1, &self->values));
  smt_put(self->values, 0, 1);
  for (int k = 0; k < levels.count; k++) {
    SMT_MATRIX(values);
    SMT_MATRIX(u);
    SMT_MATRIX(v);
    SMT_TRY(!eigenpairs ? smt_singular(levels.each[k], &values, &u, &v)
                        : smt_eigen(levels.each[k], &values, &v));
    SMT_TRY(store_vectors(u ? u : v, a->type, &self->maps[0][0][k], &self->maps[0][1][k]));
    SMT_TRY(store_vectors(v, a->type, &self->maps[1][0][k], &self->maps[1][1][k]));
    for (smt_int i = values->rows - 1; i >= 0; i--)
      smt_combine(creal(smt_get(values->values, i)), smt_slice(self->values, 0, known), 0,
                  smt_slice(self->values, i * known, known));
    known *= values->rows;
  }
  for (smt_int i = 0; shift != 0 && i < count; i++) smt_add_at(self->values, i, shift);
  *result = smt_retain(self);
  return SMT_OK;
}

smt_status smt_apply_singular_vectors(smt_context *context, const smt_singular_system *self,
                                      bool right, bool adjoint, smt_array x, smt_array y) {
  return smt_apply_along_axes(context, self->count, self->maps[right][adjoint], x, y);
}

typedef struct filter {
  smt_corrector corrector;
  smt_singular_system *system;
} filter;

static void destroy_filter(void *object) { smt_release(((filter *)object)->system); }

static smt_status solve(const smt_corrector *corrector, const smt_problem *problem, smt_pair in,
                        smt_pair out) {
  const smt_singular_system *system = ((const filter *)corrector)->system;
  smt_context *context = problem->context;
  bool wide = smt_is_wide(problem->a), thin = system->values.rows < in.bottom.rows;
  double square = problem->damp * problem->damp;
  SMT_ARRAY(f, context, in.top.type, system->values.rows, in.top.cols);
  SMT_ARRAY(g, context, f.type, f.rows, f.cols);
  SMT_TRY(smt_apply_singular_vectors(context, system, wide, true, in.top, f));
  SMT_TRY(smt_apply_singular_vectors(context, system, !wide, true, in.bottom, g));
  for (smt_int k = 0; k < smt_length(f); k++) {
    double s = creal(smt_get(system->values, k % f.rows));
    smt_complex z = (s * smt_get(f, k) - smt_get(g, k)) / (s * s + square);
    smt_put(g, k, thin ? z + smt_get(g, k) / square : z);
    smt_put(f, k, s * z);
  }
  SMT_TRY(smt_apply_singular_vectors(context, system, wide, false, f, out.top));
  SMT_TRY(smt_apply_singular_vectors(context, system, !wide, false, g, out.bottom));
  smt_combine(1, in.top, -1, out.top);
  if (thin) smt_axpy(-1 / square, in.bottom, out.bottom);
  return SMT_OK;
}

static smt_status make_filter(const smt_problem *problem, smt_factor **result) {
  smt_kronecker_form *form;
  SMT_TRY(smt_find_kronecker_form(problem, &form));
  SMT_OBJECT(filter, self, problem->context, destroy_filter);
  self->corrector = (smt_corrector){
      .solve = solve, .rank_tolerance = (double)smt_largest_level(form->matrix) * DBL_EPSILON};
  SMT_TRY(smt_singular_system_new(form->matrix, false, &self->system));
  return smt_give_factor(&self->corrector.factor, result);
}

static bool has_short_levels(const smt_problem *p) {
  return smt_largest_level(p->a) <= SMT_QUICKLY_DECOMPOSED;
}
static bool is_in_reach(const smt_problem *p) {
  return smt_largest_level(p->a) <= 4 * (smt_int)SMT_QUICKLY_DECOMPOSED;
}

const smt_route smt_short_levels_route = {SMT_BY_KRONECKER, make_filter,
                                          .is_worthwhile = has_short_levels},
                smt_long_levels_route = {SMT_BY_KRONECKER, make_filter,
                                         .is_worthwhile = is_in_reach};
