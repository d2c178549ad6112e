/* A factor that is far off in a few directions still preconditions GMRES, which removes those. */
#include "krylov/krylov.h"
#include "solve/square/square.h"

enum { MOST_STEPS = 60 };
static const double tolerance = 1e-6;

typedef struct accelerated {
  smt_factor factor, *rough;
} accelerated;
SMT_DESTRUCTOR(destroy_accelerated, accelerated, self->rough);

static smt_status apply_rough(void *self, bool adjoint, smt_array x, smt_array y) {
  const smt_factor_map *map = self;
  return (void)adjoint, map->factor->solve(map->factor, map->problem, x, y);
}

smt_linear_map smt_map_of_factor(smt_factor_map *pair) {
  return (smt_linear_map){apply_rough, pair};
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  smt_krylov run = {.context = problem->context,
                    .method = SMT_GMRES,
                    .a = smt_matrix_map(problem->a),
                    .inverse = smt_map_of_factor(
                        &(smt_factor_map){problem, ((const accelerated *)factor)->rough}),
                    .tolerance = tolerance,
                    .max_iterations = MOST_STEPS,
                    .restart = MOST_STEPS};
  for (smt_int j = 0; j < b.cols; j++)
    SMT_TRY(smt_krylov_solve(&run, smt_column(b, j), smt_column(x, j), true));
  return SMT_OK;
}

smt_status smt_accelerate(const smt_problem *problem, smt_factor *rough, smt_factor **result) {
  SMT_OBJECT(accelerated, self, problem->context, destroy_accelerated);
  *self = (accelerated){{.solve = solve, .determinant = rough->determinant}, smt_retain(rough)};
  return smt_give_factor(&self->factor, result);
}
