/* Conditional variances from a real skeleton factorization. The readings take k^T C^-1 k off the
 * variance at a point whose covariances with them are k, and each node's eliminated coordinates
 * have their share of that. The share of a node's ancestors is |P (c, u)|^2, where c is what k
 * leaves in the node's kept coordinates and u is the point's row of its basis. The matrices P are
 * found from the root down. */
#include "core/machine.h"
#include "kinds/toeplitz/gaps/skeleton.h"

static smt_view turned(smt_view a) { return smt_turn_view(SMT_TRANSPOSED, a); }

/* The rows of the node's candidates that its own coordinates meet: a leaf's that are seen, or R K.
 */
static smt_status write_covariances(const smt_skeleton *self, const smt_skeleton_node *node,
                                    smt_array out) {
  const smt_span *span = node->span;
  for (smt_int i = 0, k = 0; node->child[0] < 0 && i < span->size; i++) {
    for (smt_int j = 0; self->seen[node->start + i] && j < span->size; j++)
      ((double *)out.data)[k + j * out.rows] =
          ((const double *)span->kernel.data)[j + i * span->size];
    k += self->seen[node->start + i];
  }
  for (smt_int c = 0, top = 0, first = 0; c < 2 && node->child[0] >= 0; c++) {
    SMT_ARRAY(r, self->context, SMT_DOUBLE, self->nodes[node->child[c]].kept,
              span->child[c]->basis.cols);
    smt_write_reduced_basis(self, self->nodes + node->child[c], r);
    smt_view_product(1, smt_whole(r), smt_row_range(span->kernel, first, r.cols), 0,
                     smt_row_range(out, top, r.rows));
    top += r.rows, first += r.cols;
  }
  return SMT_OK;
}

static smt_status descend(const smt_skeleton *self, const smt_skeleton_node *node, smt_view p,
                          double *out) {
  const smt_span *span = node->span;
  smt_int m = node->order, kept = node->kept, above = p.array.rows, rows = above + m - kept,
          count = span->kernel.rows;
  SMT_ARRAY(transform, self->context, SMT_DOUBLE, m, m);
  SMT_ARRAY(covariances, self->context, SMT_DOUBLE, m, count);
  SMT_ARRAY(by_own, self->context, SMT_DOUBLE, rows, m);
  SMT_ARRAY(by_candidate, self->context, SMT_DOUBLE, rows, count);
  smt_view by_kept = p, by_basis = p;
  by_kept.array.cols = kept,
  by_basis.array = smt_shaped(smt_slice(p.array, kept * p.stride, 0), above, span->basis.cols);
  SMT_TRY(smt_write_transform(self, node, transform));
  SMT_TRY(write_covariances(self, node, covariances));
  smt_view_product(1, by_kept, smt_row_range(transform, 0, kept), 0,
                   smt_row_range(by_own, 0, above));
  smt_view_copy(smt_row_range(transform, kept, m - kept), smt_row_range(by_own, above, m - kept));
  smt_view_product(1, smt_whole(by_own), smt_whole(covariances), 0, smt_whole(by_candidate));
  smt_view_product(1, by_basis, turned(smt_whole(span->basis)), 1,
                   smt_row_range(by_candidate, 0, above));
  SMT_TRY(smt_report(self->context, "variances",
                     (double)node->start / (double)self->spans->root->size,
                     3 * (double)((m + 1) * smt_length(by_candidate))));
  for (smt_int i = 0; node->child[0] < 0 && i < count; i++)
    out[node->start + i] = creal(smt_get(span->kernel, 0) -
                                 smt_dot(smt_column(by_candidate, i), smt_column(by_candidate, i)));
  for (smt_int c = 0, top = 0, first = 0; c < 2 && node->child[0] >= 0; c++) {
    const smt_skeleton_node *child = self->nodes + node->child[c];
    smt_int rank = child->span->basis.cols, width = child->kept + rank;
    SMT_ARRAY(next, self->context, SMT_DOUBLE, rows, width + 1);
    smt_transfer(smt_columns(by_own, top, child->kept), next);
    smt_transfer(smt_columns(by_candidate, first, rank), smt_columns(next, child->kept, rank));
    top += child->kept, first += rank, next.cols = width;
    /* Cutting it down to a triangle is worth its cost only if it has far more rows, and
     * descendants. */
    bool cuts = rows > 2 * width && child->child[0] >= 0;
    if (cuts) smt_reduce_to_triangle(next, smt_column(next, width).data);
    for (smt_int j = 0; cuts && j < width; j++)
      smt_zero(smt_slice(next, j + 1 + j * rows, width - j - 1));
    SMT_TRY(descend(self, child, smt_row_range(next, 0, cuts ? width : rows), out));
  }
  return SMT_OK;
}

smt_status smt_skeleton_variances(const smt_gapped *gapped, double *out) {
  const smt_skeleton *self = (const smt_skeleton *)gapped;
  SMT_FLUSH_SUBNORMALS;
  return descend(self, self->nodes + self->count - 1, smt_whole((smt_array){SMT_DOUBLE, 0, 0, out}),
                 out);
}
