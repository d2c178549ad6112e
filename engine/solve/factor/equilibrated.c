/* An iteration on R A C, where the diagonal matrices R and C give all rows and columns about one
 * length. It serves a matrix whose scales differ so much that a residual means little, or whose
 * diagonal outweighs the rest.
 *
 * Each round divides every row and column by the root of its length, which halves the logarithm of
 * the imbalance (Ruiz). For random signs z, the mean of |(A z)(i)| is about the length of row i. */
#include "solve/square/square.h"

enum { MOST_ROUNDS = 10, PROBES = 6 };
/* The probes cannot tell lengths within this ratio apart. */
static const double even_ratio = 30;

typedef struct scaling {
  smt_matrix *a;    /* not retained, because it owns the factor */
  smt_array scales; /* R, then C */
} scaling;
SMT_DESTRUCTOR(destroy_scaling, scaling, self->scales.data);

static void scale_rows(smt_array scales, smt_array x, smt_array y) {
  for (smt_int j = 0; j < x.cols; j++)
    smt_multiply_entries(scales, smt_column(x, j), smt_column(y, j));
}

static smt_status apply(smt_matrix *scaled, const void *product, bool adjoint, smt_array x,
                        smt_array y) {
  const scaling *self = scaled->state;
  SMT_ARRAY(in, scaled->context, x.type, x.rows, x.cols);
  scale_rows(smt_column(self->scales, !adjoint), x, in);
  SMT_TRY(smt_apply(self->a, adjoint, in, y));
  scale_rows(smt_column(self->scales, adjoint), y, y);
  return (void)product, SMT_OK;
}

/* One over the root of the length of each row, or column. Sets `even` to false unless they agree.
 */
static smt_status find_steps(smt_matrix *a, bool adjoint, smt_generator *generator, smt_array steps,
                             bool *even) {
  SMT_ARRAY(work, a->context, a->type, a->rows, 2);
  smt_zero(steps);
  for (int k = 0; k < PROBES; k++) {
    for (smt_int i = 0; i < a->rows; i++) smt_put(work, i, smt_uniform(generator) < 0.5 ? -1 : 1);
    SMT_TRY(smt_apply(a, adjoint, smt_column(work, 0), smt_column(work, 1)));
    for (smt_int i = 0; i < a->rows; i++)
      smt_add_at(steps, i, smt_abs(smt_get(work, a->rows + i)) / PROBES);
  }
  double longest = smt_largest(steps);
  for (smt_int i = 0; i < a->rows; i++) {
    double length = creal(smt_get(steps, i));
    if (length > 0 && length * even_ratio < longest) *even = false;
    smt_put(steps, i, length > 0 ? 1 / sqrt(length) : 1);
  }
  return SMT_OK;
}

static smt_status equilibrate(smt_matrix *scaled, bool alike) {
  smt_array scales = ((const scaling *)scaled->state)->scales;
  SMT_ARRAY(steps, scaled->context, scales.type, scales.rows, 2);
  smt_generator generator = {0};
  smt_fill(scales, 1);
  bool even = false;
  for (int round = 0; round < MOST_ROUNDS && !even; round++) {
    even = true;
    SMT_TRY(find_steps(scaled, false, &generator, smt_column(steps, 0), &even));
    smt_transfer(smt_column(steps, 0), smt_column(steps, 1));
    if (!alike) SMT_TRY(find_steps(scaled, true, &generator, smt_column(steps, 1), &even));
    smt_multiply_entries(steps, scales, scales);
  }
  return SMT_OK;
}

typedef struct equilibrated {
  smt_factor factor, *iteration;
  smt_problem scaled;
} equilibrated;
SMT_DESTRUCTOR(destroy_equilibrated, equilibrated, self->iteration, self->scaled.a,
               self->scaled.system);

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  const equilibrated *self = (const equilibrated *)factor;
  const scaling *how = self->scaled.a->state;
  SMT_ARRAY(right, problem->context, b.type, b.rows, b.cols);
  scale_rows(smt_column(how->scales, 0), b, right);
  SMT_TRY(self->iteration->solve(self->iteration, &self->scaled, right, x));
  scale_rows(smt_column(how->scales, 1), x, x);
  return SMT_OK;
}

static smt_status make_factor(const smt_problem *problem, smt_factor **result) {
  static const smt_kind kind = {.name = "equilibrated", .composes = true, .apply = apply};
  smt_matrix *a = problem->a;
  SMT_OBJECT(equilibrated, self, a->context, destroy_equilibrated);
  SMT_OBJECT(scaling, how, a->context, destroy_scaling);
  SMT_OBJECT(smt_system, system, a->context, NULL);
  *system = (smt_system){.hermitian = problem->system->hermitian, .rcond = -1};
  *self = (equilibrated){{.solve = solve, .roughly_right = true},
                         .scaled = {a->context, .system = smt_retain(system)}};
  how->a = a;
  SMT_TRY(smt_array_new(a->context, a->type, a->rows, 2, &how->scales));
  SMT_TRY(smt_matrix_header(a->context, smt_one_level(&kind, a->type, a->rows, a->cols),
                            &self->scaled.a));
  self->scaled.a->state = smt_retain(how);
  bool alike = system->hermitian || smt_holds_operator(a); /* an operator may have no adjoint */
  SMT_TRY(equilibrate(self->scaled.a, alike));
  system->norm = 1;
  SMT_TRY(smt_patient_factor(&self->scaled, NULL, &self->iteration));
  return smt_give_factor(&self->factor, result);
}

const smt_route smt_equilibrated_route = {SMT_BY_ITERATIVE, make_factor, smt_is_composite,
                                          .conclusive = true};
