/* The Cholesky factorization of the compressed form, from the leaves up (Xia, Chandrasekaran, Gu
 * and Li). With R(c) the reduced bases of the children, K the kernel between them and E the
 * parent's basis,
 *
 *     the parent's block is I + R K R^H,   and its basis R E.
 *
 * For rank r that takes O(n r^2) time and O(n r) memory. */
#include "kinds/toeplitz/gaps/skeleton.h"

#include "core/machine.h"

#define SMT_DOUBLE_ONLY
#define SMT_TEMPLATE "kinds/toeplitz/gaps/skeleton.inc"
#include "core/each_type.h"

#define KERNEL(name, type) (smt_is_complex(type) ? name##_z : name##_d)

/* Measured on fractional noise: the compression, each point, and each reading. */
double smt_skeleton_seconds(smt_int order, smt_int seen) {
  return 2e-3 + 3e-7 * (double)order + 2e-6 * (double)seen;
}

SMT_DESTRUCTOR(destroy_skeleton, smt_skeleton, self->spans, self->seen, self->nodes,
               self->numbers.data);

static smt_int count_nodes(const smt_span *span) {
  if (!span->child[0]) return 1;
  smt_int first = count_nodes(span->child[0]);
  return 1 + first + (span->child[1] == span->child[0] ? first : count_nodes(span->child[1]));
}

static smt_int triangle(smt_int order) { return order * (order + 1) / 2; }

static smt_int lay_out(smt_skeleton *self, const smt_span *span, smt_int start) {
  smt_skeleton_node node = {span, start, .child = {-1, -1}, .parent = -1};
  for (int c = 0; c < 2 && span->child[0]; c++) {
    node.child[c] = lay_out(self, span->child[c], start + c * span->child[0]->size);
    node.order += self->nodes[node.child[c]].kept;
  }
  for (smt_int i = 0; !span->child[0] && i < span->size; i++) node.order += self->seen[start + i];
  node.kept = smt_min(node.order, span->basis.cols), node.slot = self->slots,
  node.offset = self->numbers.rows;
  self->slots += node.order,
      self->numbers.rows += triangle(node.order) + node.order * span->basis.cols + node.kept;
  for (int c = 0; c < 2 && span->child[0]; c++) {
    smt_skeleton_node *child = self->nodes + node.child[c];
    child->parent = self->count,
    child->slot_in_parent = node.slot + c * self->nodes[node.child[0]].kept;
  }
  self->nodes[self->count] = node;
  return self->count++;
}

static smt_array reflections_of(const smt_skeleton *self, const smt_skeleton_node *node) {
  return smt_shaped(smt_slice(self->numbers, node->offset + triangle(node->order), 0), node->order,
                    node->span->basis.cols);
}

void smt_write_reduced_basis(const smt_skeleton *self, const smt_skeleton_node *node,
                             smt_array out) {
  smt_array qr = reflections_of(self, node);
  smt_zero(out);
  for (smt_int j = 0; j < out.cols; j++) {
    memcpy(smt_column(out, j).data, smt_column(qr, j).data,
           (size_t)smt_min(j, out.rows) * smt_element_size(out.type));
    if (j < out.rows) smt_put(out, j + j * out.rows, smt_get(qr, smt_length(qr) + j));
  }
}

enum { OCTETS = 4, LANES = 8 * OCTETS };

SMT_INLINE void subtract_lanes(double factor, const smt_octet *restrict x, smt_octet *restrict y) {
  SMT_UNROLL(4)
  for (int c = 0; c < OCTETS; c++) y[c] -= factor * x[c];
}

/* What `forward` does, for the columns of the identity from `first` on, side by side in vector
 * lanes. */
SMT_SIMD static void transform_units(const double *l, smt_int order, smt_int kept, smt_int first,
                                     smt_octet (*x)[OCTETS]) {
  smt_octet known[OCTETS];
  memset(x, 0, (size_t)order * sizeof *x);
  for (smt_int j = 0; j < order; l += order - j++) {
    if (j < first) continue;
    if (j < first + LANES) ((double *)x[j])[j - first] = 1;
    for (int c = 0; c < OCTETS; c++) known[c] = x[j][c] *= *l;
    for (smt_int i = j + 1; i < order; i++) subtract_lanes(l[i - j], known, x[i]);
  }
  for (const double *v = l; v < l + kept * order; v += order) {
    smt_octet share[OCTETS] = {{0}};
    for (smt_int i = (v - l) / order; i < order; i++) subtract_lanes(-v[i], x[i], share);
    for (smt_int i = (v - l) / order; i < order; i++) subtract_lanes(v[i], share, x[i]);
  }
}

smt_status smt_write_transform(const smt_skeleton *self, const smt_skeleton_node *node,
                               smt_array out) {
  SMT_ARRAY(lanes, self->context, SMT_DOUBLE, LANES, node->order);
  for (smt_int first = 0; first < node->order; first += LANES) {
    transform_units(smt_address(self->numbers, node->offset), node->order, node->kept, first,
                    lanes.data);
    for (smt_int j = first; j < smt_min(node->order, first + LANES); j++)
      for (smt_int i = 0; i < node->order; i++)
        ((double *)out.data)[i + j * out.rows] =
            ((const double *)lanes.data)[j - first + i * LANES];
  }
  return SMT_OK;
}

void smt_reduce_to_triangle(smt_array a, double *room) {
  householder_d(a.data, a.rows, a.cols, a.cols, room);
  for (smt_int k = 0; k < a.cols; k++) smt_put(a, k + k * a.rows, room[k]);
}

/* `room` has three columns, each large enough for any kernel. */
static void write_parent(const smt_skeleton *self, const smt_skeleton_node *node, smt_array room,
                         smt_array block) {
  const smt_span *span = node->span;
  smt_array r[2];
  for (int c = 0; c < 2; c++) {
    r[c] = smt_shaped(smt_column(room, c), self->nodes[node->child[c]].kept,
                      span->child[c]->basis.cols);
    smt_write_reduced_basis(self, self->nodes + node->child[c], r[c]);
    smt_view_product(
        1, smt_turn_view(SMT_ADJOINT, smt_row_range(span->basis, c * r[0].cols, r[c].cols)),
        smt_turn_view(SMT_ADJOINT, smt_whole(r[c])), 0,
        smt_block_of(block, node->order, c * r[0].rows, span->basis.cols, r[c].rows));
  }
  smt_view half = smt_whole(smt_shaped(smt_column(room, 2), r[1].rows, r[0].cols));
  smt_view_product(1, smt_whole(r[1]),
                   smt_block_of(span->kernel, r[0].cols, 0, r[1].cols, r[0].cols), 0, half);
  smt_view_product(1, half, smt_turn_view(SMT_ADJOINT, smt_whole(r[0])), 0,
                   smt_block_of(block, r[0].rows, 0, r[1].rows, r[0].rows));
  for (smt_int k = 0; k < node->order; k++) smt_put(block, k + k * block.rows, 1);
}

/* The unit vector of negative curvature that pivot j of a partial factor shows: L^-H e(j). */
static void find_descent(smt_array block, smt_int j, smt_array z) {
  smt_unit(z, j);
  for (smt_int k = j - 1; k >= 0; k--) {
    smt_array column = smt_slice(block, k + k * block.rows, j - k + 1);
    smt_put(z, k, -smt_dot(column, smt_slice(z, k, column.rows)) * smt_get(column, 0));
  }
  smt_scale(1 / smt_norm2(z), z);
}

/* Adds z z^H for each column, times the largest entry of the block. */
static void raise_block(smt_array descents, smt_array block) {
  double size = 0;
  for (smt_int j = 0; descents.cols > 0 && j < block.cols; j++)
    size = fmax(size, smt_largest(smt_slice(block, j * block.rows, block.cols)));
  if (size > 0)
    smt_view_product(size, smt_whole(descents), smt_turn_view(SMT_ADJOINT, smt_whole(descents)), 1,
                     smt_row_range(block, 0, block.cols));
}

static smt_status factor_nodes(smt_skeleton *self, const double *noise, int raises) {
  smt_type type = self->numbers.type;
  smt_int most = 0;
  for (int k = 0; k < self->spans->count; k++)
    most = smt_max(most, self->spans->all[k].kernel.rows);
  SMT_ARRAY(work, self->context, type, 2 * most + 8, most);
  SMT_ARRAY(room, self->context, type, most * most, 3);
  SMT_ARRAY(descents, self->context, type, most, raises);
  SMT_SCRATCH(smt_int, points, self->context, most + 1);
  SMT_FLUSH_SUBNORMALS;
  for (const smt_skeleton_node *node = self->nodes; node < self->nodes + self->count; node++) {
    smt_array qr = reflections_of(self, node),
              block = smt_shaped(work, (qr.rows + qr.cols + 7) & -8, node->order);
    for (smt_int i = 0, count = 0; node->child[0] < 0 && i < node->span->size; i++)
      points[count] = i, count += self->seen[node->start + i];
    for (smt_array own = smt_shaped(descents, node->order, 0);; own.cols++) {
      smt_zero(block);
      if (node->child[0] < 0)
        KERNEL(write_leaf, type)(node->span, points, noise + node->start, block);
      else
        write_parent(self, node, room, block);
      raise_block(own, block);
      smt_int positive = KERNEL(cholesky, type)(block.data, block.rows, node->order,
                                                smt_address(self->numbers, node->offset),
                                                &self->gapped.determinant);
      if (positive == node->order) break;
      if (raises-- == 0)
        return SMT_FAIL(self->context, self->spans->exact ? SMT_NOT_DEFINITE : SMT_INACCURATE,
                        "a pivot is not positive");
      find_descent(block, positive, smt_column(own, own.cols));
    }
    KERNEL(write_adjoint, type)
    (smt_address(block, node->order), block.rows, qr.rows, qr.cols, qr.data);
    KERNEL(householder, type)
    (qr.data, qr.rows, qr.cols, node->kept, smt_address(qr, smt_length(qr)));
    SMT_TRY(smt_report(self->context, "skeleton",
                       (double)(node - self->nodes) / (double)self->count,
                       (double)(smt_length(block) * (node->order + 20))));
  }
  return SMT_OK;
}

/* Between a leaf's rows of x and its coordinates. */
static void move_leaf(const smt_skeleton *self, const smt_skeleton_node *node, bool back,
                      smt_array x, smt_array own) {
  for (smt_int i = node->start, k = 0; i < node->start + node->span->size; i++) {
    if (back)
      smt_put(x, i, self->seen[i] ? smt_get(own, k++) : 0);
    else if (self->seen[i])
      smt_put(own, k++, smt_get(x, i));
  }
}

static smt_status solve(const smt_gapped *gapped, smt_array x) {
  const smt_skeleton *self = (const smt_skeleton *)gapped;
  SMT_ARRAY(table, self->context, x.type, self->slots, x.cols);
  SMT_FLUSH_SUBNORMALS;
  for (smt_int turn = 0; turn < 2 * self->count; turn++) {
    bool back = turn >= self->count;
    const smt_skeleton_node *node = self->nodes + (back ? 2 * self->count - 1 - turn : turn);
    const void *numbers = smt_address(self->numbers, node->offset);
    /* The way back reads against the direction that the processor expects. */
    for (const char *next = back && node > self->nodes ? smt_address(self->numbers, node[-1].offset)
                                                       : numbers;
         next < (const char *)numbers; next += 64)
      __builtin_prefetch(next, 0, 2);
    for (smt_int j = 0; j < x.cols; j++) {
      smt_array own = smt_slice(table, node->slot + j * table.rows, node->order),
                passed = smt_slice(table, node->slot_in_parent + j * table.rows, node->kept);
      if (back) {
        smt_transfer(passed, own);
        KERNEL(backward, x.type)(numbers, node->order, node->kept, own.data);
      }
      if (node->child[0] < 0) move_leaf(self, node, back, smt_column(x, j), own);
      if (back) continue;
      KERNEL(forward, x.type)(numbers, node->order, node->kept, own.data);
      smt_transfer(smt_slice(own, 0, node->kept), passed);
    }
    SMT_TRY(smt_report_same(self->context, "skeleton",
                            4 * (double)(x.cols * node->order * node->order)));
  }
  return SMT_OK;
}

static smt_status make_factor(smt_matrix *t, const double *noise, int raises, smt_gapped **result) {
  smt_context *context = t->context;
  SMT_OBJECT(smt_skeleton, self, context, destroy_skeleton);
  self->gapped = (smt_gapped){solve, smt_skeleton_variances, smt_add_skeleton_sums, {1, 0}, false};
  self->context = context;
  if (!(self->seen = smt_allocate(context, t->rows, sizeof *self->seen))) return SMT_NO_MEMORY;
  smt_int seen = 0;
  for (smt_int i = 0; i < t->rows; i++) seen += self->seen[i] = noise[i] < INFINITY;
  SMT_TRY(smt_compress_toeplitz(t, seen, &self->spans));
  self->gapped.exact = self->spans->exact;
  if (!(self->nodes = smt_allocate(context, count_nodes(self->spans->root), sizeof *self->nodes)))
    return SMT_NO_MEMORY;
  lay_out(self, self->spans->root, 0);
  if (!smt_memory_allows(context, (double)(self->numbers.rows + 16 * t->rows) *
                                      (double)smt_element_size(t->type)))
    return SMT_FAIL(context, SMT_NOT_APPLICABLE, "its factors would pass max_memory");
  SMT_TRY(smt_array_new(context, t->type, self->numbers.rows, 1, &self->numbers));
  SMT_TRY(factor_nodes(self, noise, raises));
  return *result = smt_retain(self), SMT_OK;
}

smt_status smt_skeleton_factor(smt_matrix *t, const double *noise, smt_gapped **result) {
  return make_factor(t, noise, 0, result);
}

smt_status smt_raised_skeleton_factor(smt_matrix *t, const double *noise, smt_gapped **result) {
  enum { MOST_RAISES = 20 };
  return make_factor(t, noise, MOST_RAISES, result);
}
