/* What happens to a Kronecker product. */
#include "kinds/kronecker/algorithms.h"

static const smt_route *const square[] = {&smt_kronecker_route, &smt_iteration_route,
                                          &smt_jacobi_route, NULL};
static const smt_route *const tall[] = {&smt_short_levels_route, &smt_normal_iteration_route,
                                        &smt_long_levels_route, NULL};

const smt_algorithms smt_kronecker_algorithms = {
    .square = square,
    .tall = tall,
};
