/* Compresses a Toeplitz matrix. Each shape's candidates are sampled against the columns on both
 * sides, at distances in geometric progression. That serves a kernel that is smooth or that
 * oscillates, but can miss a kink or an echo, so a product with the whole form is compared with a
 * true one. */
#include "kinds/toeplitz/gaps/skeleton.h"
#include "kinds/toeplitz/hierarchical/interpolation.h"

enum { LEAST_LEAF = 32, LARGEST_LEAF = 128, MOST_RANK = 200, FEWEST_SAMPLES = 96 };
/* Shares of the largest lag: the rounding of a sample, and the most noise that a column from a
 * formula which cancels, or in single precision, may hold. */
static const double rounding_share = 4 * DBL_EPSILON, noise_share = 1e-6;
/* Errors of the form's product that count as rounding, as a share of it; and that leave a
 * preconditioner, as a share of the largest lag. */
static const double exact_share = 1e-12, useful_share = 1e-2;

typedef struct builder {
  smt_matrix *t;
  smt_spans *spans;
  smt_int leaf, known; /* lags from `known` on are negligible */
  double largest;
} builder;

static void destroy_spans(void *object) {
  smt_spans *self = object;
  for (smt_span *span = self->all; span < self->all + self->count; span++)
    smt_release(span->skeleton), smt_release(span->basis.data), smt_release(span->kernel.data);
}

static smt_complex lag(const builder *plan, smt_int k) {
  return smt_get(plan->t->values, plan->t->rows - 1 + k);
}

static void sample_far_field(const builder *plan, smt_int size, const smt_int *points,
                             smt_array *samples) {
  smt_int reach = smt_min(plan->t->rows - size, plan->known),
          count = smt_min(samples->rows / 2, reach), distance = 0;
  samples->rows = 2 * count;
  for (smt_int j = 0; j < count; j++) {
    double next =
        (double)distance * pow((double)reach / fmax(1, (double)distance), 1 / (double)(count - j));
    distance = smt_min(reach, smt_max(distance + 1, 4 * j < count ? 0 : (smt_int)next));
    for (smt_int k = 0; k < samples->cols; k++) {
      smt_put(*samples, 2 * j + k * samples->rows, lag(plan, points[k] + distance));
      smt_put(*samples, 2 * j + 1 + k * samples->rows,
              lag(plan, points[k] - (size - 1) - distance));
    }
  }
}

static smt_status compress(const builder *plan, const smt_int *points, smt_int count,
                           smt_span *span) {
  smt_context *context = plan->t->context;
  SMT_ARRAY(samples, context, plan->t->type, 2 * smt_max(FEWEST_SAMPLES, count), count);
  SMT_ARRAY(shares, context, samples.type, count, count);
  SMT_SCRATCH(smt_int, chosen, context, count);
  SMT_SCRATCH(double, lengths, context, count);
  sample_far_field(plan, span->size, points, &samples);
  double scale = plan->largest * sqrt((double)samples.rows);
  smt_int rank = samples.rows == 0
                     ? 0
                     : smt_interpolate_columns(
                           samples, (smt_cutoff){rounding_share * scale, noise_share * scale},
                           shares, chosen, lengths);
  if (rank > MOST_RANK) return SMT_FAIL(context, SMT_NOT_APPLICABLE, "its blocks have no low rank");
  for (smt_int s = 0; s < rank; s++) chosen[s] = points[chosen[s]];
  span->skeleton = smt_retain(chosen), span->basis = smt_columns(shares, 0, rank),
  smt_retain(shares.data);
  return smt_report_same(context, "skeleton", 3 * (double)(rank * smt_length(samples)));
}

static smt_status find_span(const builder *plan, smt_int size, const smt_span **result) {
  smt_spans *spans = plan->spans;
  for (*result = spans->all; *result < spans->all + spans->count; ++*result)
    if ((*result)->size == size) return SMT_OK;
  smt_span made = {.size = size};
  smt_int half = plan->leaf, first = size, count = size;
  if (size > plan->leaf) {
    while (2 * half < size) half *= 2;
    SMT_TRY(find_span(plan, half, made.child));
    SMT_TRY(find_span(plan, size - half, made.child + 1));
    first = made.child[0]->basis.cols, count = first + made.child[1]->basis.cols;
  }
  SMT_SCRATCH(smt_int, points, plan->t->context, count);
  for (smt_int k = 0; k < count; k++)
    points[k] = !made.child[0] ? k
                : k < first    ? made.child[0]->skeleton[k]
                               : half + made.child[1]->skeleton[k - first];
  smt_span *span = spans->all + (made.number = spans->count++);
  *span = made, *result = span;
  SMT_TRY(smt_array_new(plan->t->context, plan->t->type, count, count, &span->kernel));
  for (smt_int j = 0; j < count; j++)
    for (smt_int i = 0; i < count; i++)
      smt_put(span->kernel, i + j * count,
              made.child[0] && (i < first) == (j < first) ? 0 : lag(plan, points[i] - points[j]));
  return compress(plan, points, count, span);
}

/* y = the form times x. The table has the weights of the parents' candidates, and their fields. */
typedef struct product {
  smt_array x, y, table;
  smt_int used;
} product;

static void multiply_small(double beta, smt_array a, bool adjoint, smt_array x, smt_array y) {
  if (beta == 0) smt_zero(y);
  for (smt_int j = 0; j < a.cols; j++)
    adjoint ? smt_add_at(y, j, smt_dot(smt_column(a, j), x))
            : smt_axpy(smt_get(x, j), smt_column(a, j), y);
}

/* Leaves in the table, in the order of the visits, the weights of each parent's candidates. */
static void gather_weights(product *self, const smt_span *span, smt_int start, smt_array out) {
  smt_array own = span->child[0] ? smt_slice(self->table, self->used, span->kernel.rows)
                                 : smt_slice(self->x, start, span->size);
  if (span->child[0]) {
    smt_int first = span->child[0]->basis.cols;
    self->used += own.rows;
    gather_weights(self, span->child[0], start, smt_slice(own, 0, first));
    gather_weights(self, span->child[1], start + span->child[0]->size,
                   smt_slice(own, first, own.rows - first));
  }
  multiply_small(0, span->basis, true, own, out);
}

static void spread_fields(product *self, const smt_span *span, smt_int start, smt_array incoming) {
  smt_int count = span->kernel.rows;
  smt_array own =
      span->child[0] ? smt_slice(self->table, self->used, count) : smt_slice(self->x, start, count);
  smt_array field = span->child[0] ? smt_slice(self->table, self->table.rows + self->used, count)
                                   : smt_slice(self->y, start, count);
  multiply_small(0, span->kernel, false, own, field);
  multiply_small(1, span->basis, false, incoming, field);
  if (!span->child[0]) return;
  smt_int first = span->child[0]->basis.cols;
  self->used += count;
  spread_fields(self, span->child[0], start, smt_slice(field, 0, first));
  spread_fields(self, span->child[1], start + span->child[0]->size,
                smt_slice(field, first, count - first));
}

static smt_int count_weights(const smt_span *span) {
  if (!span->child[0]) return 0;
  smt_int first = count_weights(span->child[0]);
  return span->kernel.rows + first +
         (span->child[1] == span->child[0] ? first : count_weights(span->child[1]));
}

static smt_status check_product(const builder *plan) {
  smt_matrix *t = plan->t;
  const smt_span *root = plan->spans->root;
  SMT_ARRAY(work, t->context, t->type, t->rows, 3);
  SMT_ARRAY(table, t->context, t->type, count_weights(root), 2);
  product self = {smt_column(work, 0), smt_column(work, 1), table, 0};
  smt_fill_probe(self.x);
  SMT_TRY(smt_apply(t, false, self.x, smt_column(work, 2)));
  gather_weights(&self, root, 0, smt_slice(table, 0, 0));
  self.used = 0;
  spread_fields(&self, root, 0, smt_slice(table, 0, 0));
  smt_axpy(-1, smt_column(work, 2), self.y);
  double error = smt_norm2(self.y);
  plan->spans->exact = error <= exact_share * smt_norm2(smt_column(work, 2));
  if (error <= useful_share * plan->largest * smt_norm2(self.x)) return SMT_OK;
  return SMT_FAIL(t->context, SMT_NOT_APPLICABLE, "its blocks have no low rank");
}

/* A leaf is best with about three times as many readings as its rank. */
static smt_status choose_leaf(builder *plan, smt_int seen) {
  SMT_OBJECT(smt_spans, trial, plan->t->context, destroy_spans);
  const smt_span *leaf;
  plan->spans = trial, plan->leaf = LEAST_LEAF;
  SMT_TRY(find_span(plan, smt_min(LEAST_LEAF, plan->t->rows), &leaf));
  double share = (double)seen / (double)plan->t->rows;
  while (plan->leaf < (smt_int)LARGEST_LEAF * (share < 0.25 ? 2 : 1) &&
         share * (double)plan->leaf < 3 * (double)leaf->basis.cols)
    plan->leaf *= 2;
  return SMT_OK;
}

smt_status smt_compress_toeplitz(smt_matrix *t, smt_int seen, smt_spans **result) {
  smt_array lags = smt_significant_lags(t);
  builder plan = {t, .known = lags.rows, .largest = smt_largest(smt_slice(lags, 1, lags.rows - 1))};
  SMT_TRY(choose_leaf(&plan, seen));
  SMT_OBJECT(smt_spans, spans, t->context, destroy_spans);
  plan.spans = spans;
  SMT_TRY(find_span(&plan, t->rows, &spans->root));
  plan.largest = smt_largest(lags);
  SMT_TRY(check_product(&plan));
  return *result = smt_retain(spans), SMT_OK;
}
