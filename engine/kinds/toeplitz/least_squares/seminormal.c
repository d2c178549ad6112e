/* The generalized Schur algorithm on [M, I; I, 0], where M is the normal matrix. That has
 * displacement rank four (Chun, Kailath and Lev-Ari). After n steps the generators are those of
 * -M^-1, so with L(g) the lower triangular Toeplitz matrix of g,
 *
 *     M^-1 = L(g3) L(g3)^H + L(g4) L(g4)^H - L(g1) L(g1)^H - L(g2) L(g2)^H,
 *
 * for 12 n^2 multiply-adds and O(n) memory. */
#include "core/machine.h"
#include "kinds/toeplitz/least_squares/least_squares.h"

typedef struct plane {
  smt_complex c, s;
} plane;

typedef struct rotations {
  plane plus, minus;
  smt_complex rho;
  double shrink;
} rotations;

#define SMT_TEMPLATE "kinds/toeplitz/least_squares/seminormal.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

enum { RANK = SMT_NORMAL_PARTS };

static smt_status invert_by_triangles(const smt_normal_corrector *self, const smt_problem *problem,
                                      smt_array b, smt_array z) {
  SMT_ARRAY(inner, problem->context, b.type, b.rows, b.cols);
  SMT_ARRAY(term, problem->context, b.type, b.rows, b.cols);
  for (int k = 0; k < RANK; k++) {
    SMT_TRY(smt_apply(self->parts[k], true, b, inner));
    SMT_TRY(smt_apply(self->parts[k], false, inner, term));
    smt_combine(k < RANK / 2 ? -1 : 1, term, k > 0, z);
  }
  return SMT_OK;
}

static smt_status first_generators(const smt_problem *problem, smt_array g) {
  smt_matrix *a = problem->a;
  smt_int m = smt_tall_rows(a), n = smt_tall_cols(a);
  smt_array g1 = smt_column(g, 0), unit = smt_slice(smt_column(g, 2), 0, n);
  smt_zero(g);
  smt_put(unit, 0, 1);
  SMT_TRY(smt_apply_normal((void *)problem, false, unit, smt_slice(g1, 0, n)));
  smt_put(g1, n, 1);
  smt_scale(1 / sqrt(creal(smt_get(g1, 0))), g1);
  smt_transfer(g1, smt_column(g, 2));
  smt_put(unit, 0, 0);
  for (smt_int i = 1; i < n; i++) {
    smt_put(smt_column(g, 1), i, conj(smt_tall_at(a, 0, i)));
    smt_put(smt_column(g, 3), i, conj(smt_tall_at(a, m - 1, i - 1)));
  }
  return SMT_OK;
}

static plane rotation_onto_first(smt_complex first, smt_complex second, double *length) {
  *length = hypot(smt_abs(first), smt_abs(second));
  return *length > 0 ? (plane){first / *length, second / *length} : (plane){1, 0};
}

/* Step k works on rows k to n + k. g1 moves down at each step, so it stays where it is. */
static smt_status schur_steps(smt_context *context, smt_int n, smt_array g) {
  static void (*const kernels[])(smt_int, const rotations *, void *const *) =
      SMT_BY_DOUBLE_TYPE(rotate);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int k = 0; k < n; k++) {
    void *rows[RANK];
    smt_complex top[RANK];
    for (int r = 0; r < RANK; r++) {
      smt_int first = r == 0 ? 0 : r * g.rows + k;
      rows[r] = smt_address(g, first), top[r] = smt_get(g, first);
    }
    double plus, minus;
    rotations step = {rotation_onto_first(top[0], top[1], &plus),
                      rotation_onto_first(top[2], top[3], &minus), 0, 0};
    if (!(minus < plus))
      return SMT_FAIL(context, SMT_INACCURATE, "it is rank deficient, or nearly so");
    step.rho = minus / plus;
    step.shrink = sqrt((plus - minus) / plus * ((plus + minus) / plus));
    kernels[g.type](n + 1, &step, rows);
    smt_put(g, n - 1 - k, 0); /* nothing shifts from the upper half into the lower */
    SMT_TRY(smt_report(context, "seminormal", (double)k / (double)n, 12 * (double)n));
  }
  return SMT_OK;
}

static smt_status seminormal_corrector(const smt_problem *problem, smt_factor **result) {
  smt_context *context = problem->context;
  smt_type type = problem->a->type;
  smt_int n = smt_tall_cols(problem->a);
  SMT_LOCAL smt_normal_corrector *self = NULL;
  SMT_TRY(smt_normal_corrector_new(context, invert_by_triangles, &self));
  SMT_TRY(smt_announce(context, "seminormal",
                       (smt_is_complex(type) ? 5e-9 : 1.5e-9) * (double)n * (double)n));
  SMT_ARRAY(g, context, type, 2 * n + 1, RANK);
  SMT_TRY(first_generators(problem, g));
  SMT_TRY(schur_steps(context, n, g));
  for (int r = 0; r < RANK; r++) {
    SMT_TRY(
        smt_matrix_new(context, smt_one_level(&smt_toeplitz_kind, type, n, n), self->parts + r));
    smt_array diagonals = self->parts[r]->values;
    smt_zero(diagonals);
    smt_transfer(smt_slice(smt_column(g, r), r == 0 ? 0 : n, n), smt_slice(diagonals, n - 1, n));
  }
  return smt_give_factor(&self->corrector.factor, result);
}

static bool beats_tree(const smt_problem *p) { return !smt_takes_loose_augmented_tree(p); }

const smt_route smt_seminormal_route = {SMT_BY_SEMINORMAL, seminormal_corrector,
                                        .is_worthwhile = beats_tree};
