/* LAPACK's substitution with a dense triangular matrix. Pivoting would spoil its small entries. */
#include "core/lapack.h"
#include "solve/square/square.h"

static char side_of(const smt_problem *problem) {
  return problem->system->band.upper > 0 ? 'U' : 'L';
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  int n = (int)b.rows;
  (void)factor;
  smt_transfer(b, x);
  SMT_LAPACK(x.type, trtrs, LAPACK_COL_MAJOR, side_of(problem), 'N', 'N', n, (int)x.cols,
             problem->a->values.data, n, x.data, n);
  return SMT_OK;
}

static smt_status factor_triangle(const smt_problem *problem, smt_factor **result) {
  smt_matrix *a = problem->a;
  SMT_TRY(smt_require_lapack_size(a->context, a->rows, a->cols));
  for (smt_int i = 0; i < a->rows; i++)
    if (smt_at(a, i, i) == 0) return SMT_FAIL(a->context, SMT_SINGULAR, "a diagonal entry is zero");
  SMT_OBJECT(smt_factor, factor, a->context, NULL);
  *factor = (smt_factor){.solve = solve, .large = true};
  SMT_SCRATCH(smt_complex, work, a->context, 3 * a->rows);
  void *first = work, *second = work + 2 * a->rows;
  SMT_LAPACK(a->type, trcon, LAPACK_COL_MAJOR, '1', side_of(problem), 'N', (int)a->rows,
             a->values.data, (int)a->rows, &factor->rcond, first, second);
  return smt_give_factor(factor, result);
}

static bool applies(const smt_problem *p) { return smt_is_dense(p->a) && smt_has_one_side(p); }

const smt_route smt_dense_triangular_route = {SMT_BY_TRIANGULAR, factor_triangle, applies,
                                              .entrywise = true};
