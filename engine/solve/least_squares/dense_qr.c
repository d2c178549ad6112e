/* Least squares from LAPACK's Householder factorization [K; d I] = Q R. With h = R^-H g and
 * Q^H [f; 0] = [p; q], the augmented system has z = R^-1 (p - h), and r is the top of Q [h; q]. */
#include "core/lapack.h"
#include "solve/least_squares/least_squares.h"

typedef struct qr {
  smt_corrector corrector;
  smt_array factors, tau;
} qr;
SMT_DESTRUCTOR(destroy_qr, qr, self->factors.data, self->tau.data);

static smt_status solve_triangle(const qr *self, char operation, smt_array b) {
  int info =
      SMT_LAPACK(b.type, trtrs, LAPACK_COL_MAJOR, 'U', operation, 'N', (int)b.rows, (int)b.cols,
                 self->factors.data, (int)self->factors.rows, b.data, (int)b.rows);
  return info == 0 ? SMT_OK : SMT_RANK_DEFICIENT;
}

static smt_status solve(const smt_corrector *corrector, const smt_problem *problem, smt_pair in,
                        smt_pair out) {
  const qr *self = (const qr *)corrector;
  smt_int m = in.top.rows, n = in.bottom.rows;
  SMT_ARRAY(stacked, problem->context, in.top.type, self->factors.rows, in.top.cols);
  SMT_ARRAY(h, problem->context, in.top.type, n, in.top.cols);
  smt_zero(stacked);
  for (smt_int j = 0; j < h.cols; j++) smt_transfer(smt_column(in.top, j), smt_column(stacked, j));
  smt_transfer(in.bottom, h);
  SMT_TRY(solve_triangle(self, 'C', h));
  SMT_TRY(smt_qr_apply(problem->context, self->factors, self->tau, true, stacked));
  for (smt_int j = 0; j < h.cols; j++) {
    smt_transfer(smt_slice(smt_column(stacked, j), 0, n), smt_column(out.bottom, j));
    smt_transfer(smt_column(h, j), smt_column(stacked, j));
  }
  smt_axpy(-1, h, out.bottom);
  SMT_TRY(solve_triangle(self, 'N', out.bottom));
  SMT_TRY(smt_qr_apply(problem->context, self->factors, self->tau, false, stacked));
  for (smt_int j = 0; j < h.cols; j++)
    smt_transfer(smt_slice(smt_column(stacked, j), 0, m), smt_column(out.top, j));
  return SMT_OK;
}

smt_status smt_qr_corrector(const smt_problem *problem, smt_factor **result) {
  smt_context *context = problem->context;
  smt_matrix *a = problem->a;
  smt_int m = smt_tall_rows(a), n = smt_tall_cols(a), height = problem->damp > 0 ? m + n : m;
  SMT_TRY(smt_require_lapack_size(context, height, n));
  SMT_OBJECT(qr, self, context, destroy_qr);
  self->corrector = (smt_corrector){.solve = solve, .factor.large = n > SMT_KEPT_WIDTH};
  SMT_TRY(smt_array_new(context, a->type, height, n, &self->factors));
  SMT_TRY(smt_array_new(context, a->type, n, 1, &self->tau));
  for (smt_int j = 0; j < n; j++) {
    smt_array column = smt_column(self->factors, j);
    for (smt_int i = 0; i < m; i++) smt_put(column, i, smt_tall_at(a, i, j));
    for (smt_int i = m; i < height; i++) smt_put(column, i, i - m == j ? problem->damp : 0);
  }
  SMT_TRY(smt_qr(context, self->factors, self->tau));
  return smt_give_factor(&self->corrector.factor, result);
}

/* Up to so many multiply-adds it is faster than any structured route. */
static const double small_work = 1e4;

double smt_qr_work(const smt_problem *p) {
  return (double)p->a->rows * (double)p->a->cols * (double)smt_tall_cols(p->a);
}
static bool is_small(const smt_problem *p) {
  return smt_qr_work(p) <= small_work || smt_is_dense(p->a);
}
static bool is_in_reach(const smt_problem *p) { return smt_qr_work(p) <= SMT_LONGEST_QR; }

const smt_route smt_small_qr_route = {SMT_BY_DENSE, smt_qr_corrector, smt_is_stored,
                                      .is_worthwhile = is_small},
                smt_qr_route = {SMT_BY_DENSE, smt_qr_corrector, smt_is_stored,
                                .is_worthwhile = is_in_reach};
