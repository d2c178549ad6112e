/* T = L D U for a Toeplitz band, without pivoting. With l(k, i) the entry i places below the
 * diagonal in column k of L, and u(k, i) likewise beside it,
 *
 *     d(k) l(k, i) = t(i) - sum over m > 0 of l(k - m, m + i) d(k - m) u(k - m, m).
 *
 * Unless the symbol vanishes on the unit circle, these settle to its spectral factors (Bauer 1955).
 * So only a head is computed and kept, and the rest of each substitution is a recurrence with
 * constant coefficients: O(n w) time in all. A definite band that does not settle is factored to
 * its end, in O(n w^2). Any other must settle, with no multiplier that pivoting would have avoided.
 */
#include "core/machine.h"
#include "core/recurrence.h"
#include "kinds/toeplitz/square/square.h"

/* Column k of `head` has d(k), then l(k, 1..width), then unless it is Hermitian u(k, 1..width). */
typedef struct factors {
  smt_factor factor;
  smt_int width;
  bool hermitian;
  smt_array head;
  smt_recurrence *down, *up; /* for the rows after the head, if there are any */
} factors;
SMT_DESTRUCTOR(destroy_factors, factors, self->head.data, self->down, self->up);

enum { FIRST_RUN = 64, LONGEST_RUN = 1024, SHORT_HEAD = 1 << 14, MINORS = 64 };

#define SMT_TEMPLATE "kinds/toeplitz/square/settling.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

/* Up to this half-width, factoring to the end beats the superfast route. A wider band may spend
 * half as much on its head. */
enum { WIDEST_UNSETTLED = 48 };
/* Columns of the head that differ by this many roundings are the same. */
static const double settled_roundings = 2;

/* For the leading section of b's order, which has the same head. */
static smt_status solve_column(const factors *self, smt_array b, smt_array x) {
  smt_int known = smt_min(self->head.cols, b.rows);
  bool is_complex = smt_is_complex(x.type);
  (is_complex ? sweep_down_z : sweep_down_d)(self, known, b.data, x.data);
  if (known < x.rows) {
    smt_array rest = smt_slice(x, known, x.rows - known);
    SMT_TRY(smt_run_recurrence(self->down, (smt_sweep){"banded", false, known}, b, x));
    SMT_TRY(smt_run_recurrence(self->up, (smt_sweep){"banded", true}, rest, rest));
  }
  (is_complex ? sweep_up_z : sweep_up_d)(self, known, x.rows, x.data);
  return SMT_OK;
}

static smt_status solve(const smt_factor *factor, const smt_problem *problem, smt_array b,
                        smt_array x) {
  SMT_FLUSH_SUBNORMALS;
  for (smt_int j = 0; j < b.cols; j++)
    SMT_TRY(solve_column((const factors *)factor, smt_column(b, j), smt_column(x, j)));
  return (void)problem, SMT_OK;
}

static bool has_settled(const factors *self, smt_int count) {
  smt_array last = smt_column(self->head, count - 1);
  double allowed = settled_roundings * DBL_EPSILON,
         size = fmax(1, smt_largest(smt_slice(last, 1, last.rows - 1)));
  for (smt_int back = 1; back <= self->width; back++)
    for (smt_int i = 0; i < last.rows; i++)
      if (!(smt_abs(smt_get(last, i) - smt_get(smt_column(self->head, count - 1 - back), i)) <=
            allowed * (i > 0 ? size : smt_abs(smt_get(last, 0)))))
        return false;
  return true;
}

static smt_status enlarge(smt_context *context, smt_int cols, smt_array *head) {
  SMT_ARRAY(larger, context, head->type, head->rows, cols);
  if (head->data) smt_transfer(*head, larger);
  smt_replace(&head->data, larger.data);
  return head->cols = cols, SMT_OK;
}

/* `t` has the diagonals in the order of a column of the head. */
static smt_status find_head(smt_context *context, factors *self, smt_array t, smt_int n) {
  smt_int count = 0, most = self->hermitian ? n : SHORT_HEAD;
  if (self->width > WIDEST_UNSETTLED)
    most = smt_min(SHORT_HEAD,
                   n / self->width * WIDEST_UNSETTLED / self->width * WIDEST_UNSETTLED / 2);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int run = FIRST_RUN + self->width; count < n; run = smt_min(2 * run, LONGEST_RUN)) {
    smt_int end = smt_min(n, count + run);
    if (end > most) return SMT_NOT_APPLICABLE;
    if (end > self->head.cols)
      SMT_TRY(enlarge(context, end > SHORT_HEAD ? n : smt_min(n, 4 * end), &self->head));
    if (!(smt_is_complex(t.type) ? extend_z : extend_d)(self, t.data, count, end))
      return SMT_NOT_APPLICABLE;
    if ((count = end) < n && has_settled(self, count)) break;
    SMT_TRY(smt_report(context, "banded", (double)count / (double)n,
                       (double)(run * t.rows * (self->width + 8))));
  }
  return self->head.cols = count, SMT_OK;
}

static smt_status continue_head(smt_context *context, factors *self, smt_int n) {
  smt_array last = smt_column(self->head, self->head.cols - 1);
  smt_complex pivot = smt_get(last, 0);
  SMT_ARRAY(a, context, last.type, self->width + 1, 1);
  smt_transfer(smt_slice(last, 0, a.rows), a), smt_put(a, 0, 1);
  SMT_TRY(smt_recurrence_new(context, a, SMT_MAX_DIMENSION, &self->down));
  if (self->hermitian)
    smt_conjugate(a);
  else
    smt_transfer(smt_slice(last, a.rows, self->width), smt_slice(a, 1, self->width));
  SMT_TRY(smt_recurrence_new(context, a, SMT_MAX_DIMENSION, &self->up));
  self->up->scale = 1 / pivot;
  smt_big_number rest = smt_big_power(pivot, n - self->head.cols);
  smt_big_multiply(&self->factor.determinant.value, rest.mantissa);
  self->factor.determinant.value.exponent += rest.exponent;
  return SMT_OK;
}

/* With a on the diagonal and c beside it in magnitude, the solution for a column of ones peaks in
 * the middle, at the 1-norm of the inverse. */
static double tridiagonal_inverse_norm(double a, double c, smt_int n) {
  double half = ((double)n + 1) / 2;
  if (a == 2 * c) return half * half / a;
  smt_complex angle = 2 * half * casinh(csqrt((a - 2 * c) / (4 * c)));
  return smt_abs(ctanh(angle / 2) * ctanh(angle) / (a - 2 * c));
}

/* The longest column of the inverse is near the middle, or at an end if a pivot there is small. If
 * those die away within a section, a larger order changes nothing. 0 if they do not tell. */
static smt_status inverse_norm(const smt_problem *problem, const factors *self, double *norm) {
  smt_int n = problem->a->rows, m = smt_min(n, 4 * self->head.cols), w = self->width;
  SMT_ARRAY(x, problem->context, self->head.type, m, 1);
  SMT_FLUSH_SUBNORMALS;
  *norm = 1 / smt_abs(smt_get(smt_column(self->head, self->head.cols - 1), 0));
  const smt_int places[] = {m / 2, 0, m - 1};
  for (int k = 0; k < (self->hermitian && m > SHORT_HEAD ? 1 : 3); k++) {
    smt_unit(x, places[k]);
    SMT_TRY(solve_column(self, x, x));
    double length = smt_norm1(x),
           ends = smt_norm1(smt_slice(x, 0, w)) + smt_norm1(smt_slice(x, m - w, w));
    if (!isfinite(length) || (k == 0 && (m < n || !self->hermitian) && ends > 1e-4 * length))
      return *norm = 0, SMT_OK;
    *norm = fmax(*norm, length);
  }
  return SMT_OK;
}

static smt_status settling_factor(const smt_problem *problem, smt_factor **result) {
  smt_context *context = problem->context;
  const smt_matrix *a = problem->a;
  smt_int n = a->rows, w = smt_max(problem->system->band.lower, problem->system->band.upper);
  SMT_OBJECT(factors, self, context, destroy_factors);
  *self =
      (factors){{.solve = solve, .determinant = {{1, 0}, 0, true}}, w, problem->system->hermitian};
  SMT_ARRAY(t, context, a->type, 1 + (self->hermitian ? w : 2 * w), 1);
  for (smt_int k = 0; k < t.rows; k++)
    smt_put(t, k, k <= w ? smt_at(a, k, 0) : smt_at(a, 0, k - w));
  self->head = (smt_array){t.type, t.rows, 0, NULL};
  SMT_TRY(find_head(context, self, t, n));
  if (!self->head.data) return SMT_NOT_APPLICABLE; /* the matrix is empty */
  if (self->head.cols < n) SMT_TRY(continue_head(context, self, n));
  double first = smt_abs(smt_get(t, 0)),
         norm = self->hermitian ? 2 * smt_norm1(t) - first : smt_norm1(t), of_inverse;
  if (self->hermitian && w == 1)
    of_inverse = tridiagonal_inverse_norm(first, smt_abs(smt_get(t, 1)), n);
  else
    SMT_TRY(inverse_norm(problem, self, &of_inverse));
  self->factor.rcond = of_inverse > 0 ? fmin(1, 1 / (norm * of_inverse)) : 0;
  self->factor.large = smt_length(self->head) > SMT_KEPT_WIDTH * n;
  return smt_give_factor(&self->factor, result);
}

/* Beyond this half-width, transforms catch up with the recurrences. */
enum { WIDEST = 256, SHORTEST = 64 };

static bool is_long_band(const smt_problem *p) {
  smt_int w = smt_max(p->system->band.lower, p->system->band.upper), n = p->a->rows;
  return w > 0 && w <= WIDEST && n >= SHORTEST + w * w &&
         smt_memory_allows(p->context, (double)(smt_min(w, WIDEST_UNSETTLED) + 8) * (double)n *
                                           (double)smt_element_size(p->a->type));
}

const smt_route smt_settling_route = {SMT_BY_BANDED,
                                      settling_factor,
                                      is_long_band,
                                      .stable = true,
                                      .conclusive = true,
                                      .has_pivots = true,
                                      .redoes_determinant_to = SMT_MAX_DIMENSION};
