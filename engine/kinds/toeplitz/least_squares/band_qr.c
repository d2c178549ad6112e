/* Least squares with a band matrix, from [K; d I] = Q R in O(n w^2) time and O(n w) memory.
 *
 * The rows enter a band triangle one at a time, by plane rotations (George and Heath). In the order
 * of their last column they cause no fill. The augmented system is then solved as in dense_qr.c. */
#include "core/machine.h"
#include "kinds/toeplitz/least_squares/least_squares.h"

typedef struct band_qr {
  smt_corrector corrector;
  smt_band band;             /* of K */
  smt_int rows, cols, width; /* of K, and its number of diagonals */
  smt_int insertions;        /* with damping, a row of d I follows each row of K */
  bool damped;
  smt_array triangle, rotations;
} band_qr;

/* An inserted row: which row of K, or -1 for one of d I, and the columns that it touches. */
typedef struct span {
  smt_int row, first, count;
} span;

SMT_INLINE span span_of(const band_qr *self, smt_int insertion) {
  smt_int row = insertion >> self->damped;
  /* The row of d I is that of the first column which the row before it touched. */
  smt_int first = row - self->band.lower, end = smt_min(row + self->band.upper + 1, self->cols);
  if (self->damped && insertion % 2 != 0) return (span){-1, first, first < 0 ? 0 : end - first};
  first = smt_max(first, 0);
  return (span){row, first, row < self->rows ? end - first : 0};
}

#define SMT_TEMPLATE "kinds/toeplitz/least_squares/band_qr.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"
#define BY_TYPE(array, name) (smt_is_complex((array).type) ? name##_z : name##_d)

enum { ROWS_PER_REPORT = 4096 };

SMT_DESTRUCTOR(destroy_band_qr, band_qr, self->triangle.data, self->rotations.data);

static smt_status solve(const smt_corrector *corrector, const smt_problem *problem, smt_pair in,
                        smt_pair out) {
  const band_qr *self = (const band_qr *)corrector;
  SMT_ARRAY(h, problem->context, in.top.type, self->cols, 1);
  SMT_ARRAY(q, problem->context, h.type, self->insertions, 1);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int j = 0; j < in.top.cols; j++) {
    smt_array z = smt_column(out.bottom, j), f = smt_column(in.top, j), r = smt_column(out.top, j);
    smt_transfer(smt_column(in.bottom, j), h);
    if (smt_largest(h) != 0) BY_TYPE(h, substitute)(self, true, h.data);
    smt_zero(z);
    BY_TYPE(h, project)(self, f.data, z.data, q.data);
    smt_axpy(-1, h, z);
    BY_TYPE(h, substitute)(self, false, z.data);
    smt_transfer(f, r); /* rows below the band keep their entries */
    BY_TYPE(h, restore)(self, h.data, q.data, r.data);
    SMT_TRY(smt_report_same(problem->context, "least squares",
                            20 * (double)smt_length(self->triangle)));
  }
  return SMT_OK;
}

static smt_status invert_normal(const smt_corrector *corrector, const smt_problem *problem,
                                smt_array b, smt_array z) {
  (void)problem;
  smt_transfer(b, z);
  SMT_FLUSH_SUBNORMALS;
  BY_TYPE(z, substitute)((const band_qr *)corrector, true, z.data);
  BY_TYPE(z, substitute)((const band_qr *)corrector, false, z.data);
  return SMT_OK;
}

static smt_status factor(const smt_problem *problem, band_qr *self) {
  SMT_ARRAY(work, problem->context, problem->a->type, self->width, 2);
  smt_array diagonals = smt_column(work, 0);
  smt_diagonals stored = smt_diagonals_of(problem->a);
  smt_copy_band(&stored, problem->system->band, diagonals);
  if (smt_is_wide(problem->a)) smt_reverse(diagonals), smt_conjugate(diagonals);
  smt_zero(self->triangle);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int begin = 0; begin < self->insertions; begin += ROWS_PER_REPORT) {
    smt_int end = smt_min(begin + ROWS_PER_REPORT, self->insertions);
    BY_TYPE(work, factor_rows)
    (self, begin, end, diagonals, problem->damp, smt_column(work, 1).data);
    SMT_TRY(smt_report(problem->context, "banded", (double)end / (double)self->insertions,
                       2 * (double)((end - begin) * self->width * (self->width + 16))));
  }
  for (smt_int j = 0; j < self->cols; j++) {
    double pivot = creal(smt_get(self->triangle, j * self->width));
    if (!(pivot > 0)) return SMT_RANK_DEFICIENT;
    smt_put(self->triangle, j * self->width, 1 / pivot);
  }
  return SMT_OK;
}

static smt_status band_corrector(const smt_problem *problem, smt_factor **result) {
  smt_matrix *a = problem->a;
  smt_band band = problem->system->band;
  if (smt_is_wide(a)) band = (smt_band){band.upper, band.lower};
  SMT_OBJECT(band_qr, self, problem->context, destroy_band_qr);
  *self = (band_qr){.band = band,
                    .rows = smt_tall_rows(a),
                    .cols = smt_tall_cols(a),
                    .width = band.lower + band.upper + 1,
                    .damped = problem->damp > 0};
  self->insertions = (self->cols + band.lower) << self->damped;
  /* Each entry of R takes only a few roundings, and differences of high order have full rank at
   * condition numbers where the usual tolerance would deny it. */
  self->corrector = (smt_corrector){.solve = solve,
                                    .invert_normal = invert_normal,
                                    .rank_tolerance = DBL_EPSILON * sqrt((double)self->rows),
                                    .factor.large = 5 * self->width > SMT_KEPT_WIDTH};
  SMT_TRY(smt_array_new(problem->context, a->type, self->width, self->cols, &self->triangle));
  SMT_TRY(smt_array_new(problem->context, a->type, 2 * self->width, self->insertions,
                        &self->rotations));
  SMT_TRY(factor(problem, self));
  return smt_give_factor(&self->corrector.factor, result);
}

/* For each column it takes w^2 steps, the seminormal equations about n, elimination
 * ELIMINATION_COST times n, and a brief iteration ITERATION_COST. */
enum { ELIMINATION_COST = 64, ITERATION_COST = 1024 };

static bool costs_at_most(const smt_problem *p, double steps, double times_seminormal) {
  double w = (double)(p->system->band.lower + p->system->band.upper + 1),
         n = (double)smt_tall_cols(p->a);
  return w * w <= fmin(steps, times_seminormal * n) && 4 * w <= n &&
         smt_memory_allows(p->context,
                           (5 * w + 24) * (n + w) * (double)smt_element_size(p->a->type));
}

static bool beats_iteration(const smt_problem *p) { return costs_at_most(p, ITERATION_COST, 1); }
static bool beats_tree(const smt_problem *p) { return costs_at_most(p, SMT_TREE_ROW_COST, 1); }
static bool beats_elimination(const smt_problem *p) {
  return costs_at_most(p, INFINITY, ELIMINATION_COST);
}

const smt_route smt_narrow_band_qr_route = {SMT_BY_BANDED, band_corrector,
                                            .is_worthwhile = beats_iteration},
                smt_wide_band_qr_route = {SMT_BY_BANDED, band_corrector,
                                          .is_worthwhile = beats_tree},
                smt_widest_band_qr_route = {SMT_BY_BANDED, band_corrector,
                                            .is_worthwhile = beats_elimination};
