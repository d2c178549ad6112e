/* The sums along the diagonals of the inverse, from a real skeleton factorization. Each coordinate
 * of a node stands for a column z on the node's points, and C^-1 is the sum of z z^T over those
 * that are not kept. So the sums are those columns' autocorrelations. A parent's columns combine
 * its children's kept ones, which takes O(n r^2) at each level. */
#include "core/machine.h"
#include "core/threads.h"
#include "fft/power_sum.h"
#include "kinds/toeplitz/gaps/skeleton.h"

/* Sixteen sums of eight lanes fill half of AVX-512's registers. */
enum { STRIP = 32, GROUP = 4, RUN = 64 * STRIP, PANEL = 16, PANEL_ENTRIES = 1 << 16 };

typedef struct sums {
  const smt_skeleton *skeleton;
  smt_array kept;                      /* each node's kept columns, on its own rows */
  smt_array panel;                     /* room for some of the others */
  smt_array strips;                    /* a column for each thread */
  smt_power_sum *each[SMT_MOST_SPANS]; /* the nodes of one shape share their transforms' length */
} sums;

static void destroy_sums(void *object) {
  sums *self = object;
  smt_release(self->kept.data), smt_release(self->panel.data), smt_release(self->strips.data);
  for (int k = 0; k < SMT_MOST_SPANS; k++) smt_release(self->each[k]);
}

/* out = x weights^T. It may be x itself. */
typedef struct combination {
  smt_view x, weights, out;
  smt_array strips;
} combination;

SMT_INLINE void combine_strip(int group, const combination *job, const double *strip, smt_int first,
                              smt_int top, size_t bytes) {
  const double *weights = smt_address(job->weights.array, first);
  smt_octet sum[GROUP][STRIP / 8] = {{{0}}};
  for (smt_int k = 0; k < job->x.array.cols; k++) {
    SMT_UNROLL(4)
    for (int j = 0; j < group; j++) {
      SMT_UNROLL(4)
      for (int i = 0; i < STRIP / 8; i++)
        sum[j][i] +=
            ((const smt_octet *)strip)[k * (STRIP / 8) + i] * weights[j + k * job->weights.stride];
    }
  }
  smt_octet whole[GROUP][STRIP / 8]; /* a copy by a length that varies would keep the sums out of
                                        registers */
  SMT_UNROLL(16)
  for (int k = 0; k < group * (STRIP / 8); k++)
    whole[k / (STRIP / 8)][k % (STRIP / 8)] = sum[k / (STRIP / 8)][k % (STRIP / 8)];
  for (int j = 0; j < group; j++) {
    double *out = (double *)job->out.array.data + top + (first + j) * job->out.stride;
    bytes == sizeof *whole ? memcpy(out, whole[j], sizeof *whole) : memcpy(out, whole[j], bytes);
  }
}

SMT_SIMD static void combine_run(const void *argument, smt_int run, int thread) {
  const combination *job = argument;
  double *strip = smt_column(job->strips, thread).data;
  const double *x = job->x.array.data;
  for (smt_int rows = job->x.array.rows, top = run * RUN; top < smt_min(rows, (run + 1) * RUN);
       top += STRIP) {
    size_t bytes = (size_t)smt_min(STRIP, rows - top) * sizeof *x;
    for (smt_int k = 0; k < job->x.array.cols; k++) {
      memcpy(strip + k * STRIP, x + top + k * job->x.stride, STRIP * sizeof *x);
      for (int i = 0; i < STRIP; i += 8)
        __builtin_prefetch(x + top + STRIP + i + k * job->x.stride);
    }
    smt_int first = 0;
    for (; first + GROUP <= job->out.array.cols; first += GROUP)
      combine_strip(GROUP, job, strip, first, top, bytes);
    for (; first < job->out.array.cols; first++) combine_strip(1, job, strip, first, top, bytes);
  }
}

/* The columns for so many of a node's coordinates, from `first` on. */
static void expand(const sums *self, const smt_skeleton_node *node, smt_array transform,
                   smt_int first, smt_view out) {
  const smt_skeleton *skeleton = self->skeleton;
  for (smt_int c = 0, left = 0; c < 2 && node->child[0] >= 0; c++) {
    const smt_skeleton_node *child = skeleton->nodes + node->child[c];
    smt_int rows = child->span->size, runs = smt_divide_up(rows, RUN);
    combination job = {smt_block_of(self->kept, child->start, 0, rows, child->kept),
                       smt_block_of(transform, first, left, out.array.cols, child->kept), out,
                       self->strips};
    job.out.array.data = smt_address(out.array, child->start - node->start), left += child->kept;
    smt_run_tasks(
        smt_threads_for(skeleton->context, runs, (double)(rows * child->kept * out.array.cols) / 8),
        runs, combine_run, &job);
  }
  for (smt_int j = 0; node->child[0] < 0 && j < out.array.cols; j++) {
    const double *row = smt_address(transform, first + j);
    double *column = smt_address(out.array, j * out.stride);
    for (smt_int i = 0, k = 0; i < node->span->size; i++)
      column[i] = skeleton->seen[node->start + i] ? row[k++ * transform.rows] : 0;
  }
}

static smt_status add_node(sums *self, const smt_skeleton_node *node) {
  smt_context *context = self->skeleton->context;
  smt_int size = node->span->size, m = node->order, width = smt_max(PANEL, PANEL_ENTRIES / size);
  SMT_ARRAY(transform, context, SMT_DOUBLE, m, m);
  SMT_TRY(smt_write_transform(self->skeleton, node, transform));
  smt_power_sum **sum = self->each + node->span->number;
  if (!*sum && m > node->kept) SMT_TRY(smt_power_sum_new(context, size, sum));
  for (smt_int first = node->kept; first < m; first += width) {
    smt_array columns = smt_shaped(self->panel, size, smt_min(width, m - first));
    expand(self, node, transform, first, smt_whole(columns));
    SMT_TRY(smt_add_powers(*sum, 1, columns));
  }
  expand(self, node, transform, 0, smt_block_of(self->kept, node->start, 0, size, node->kept));
  return smt_report(context, "gradient", (double)node->start / (double)self->kept.rows,
                    (double)(size * m * m));
}

smt_status smt_add_skeleton_sums(const smt_gapped *gapped, double weight, smt_array lags) {
  const smt_skeleton *skeleton = (const smt_skeleton *)gapped;
  smt_context *context = skeleton->context;
  smt_int most = 0, n = lags.rows;
  for (smt_int k = 0; k < skeleton->count; k++) most = smt_max(most, skeleton->nodes[k].kept);
  SMT_OBJECT(sums, self, context, destroy_sums);
  self->skeleton = skeleton;
  /* Strips read past their rows, and columns a power of two apart would share cache sets. */
  SMT_TRY(smt_array_new(context, SMT_DOUBLE, (n + 2 * (smt_int)STRIP) / 16 * 16 + 8, most,
                        &self->kept));
  SMT_TRY(smt_array_new(context, SMT_DOUBLE, smt_max(PANEL_ENTRIES, PANEL * n), 1, &self->panel));
  SMT_TRY(
      smt_array_new(context, SMT_DOUBLE, STRIP * most, smt_thread_count(context), &self->strips));
  smt_zero(self->kept);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int k = 0; k < skeleton->count; k++) SMT_TRY(add_node(self, skeleton->nodes + k));
  for (int k = 0; k < skeleton->spans->count; k++) {
    smt_array own = smt_slice(self->panel, 0, skeleton->spans->all[k].size);
    if (!self->each[k]) continue;
    SMT_TRY(smt_power_sum_lags(self->each[k], own));
    smt_axpy(weight, own, lags);
  }
  return SMT_OK;
}
