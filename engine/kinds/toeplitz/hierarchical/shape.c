#include "kinds/toeplitz/hierarchical/shape.h"

#include "kinds/toeplitz/hierarchical/interpolation.h"

/* Far points on each side, at distances in geometric progression: twice what a skeleton needs. */
enum { FAR_POINTS = 112 };
/* Leaves of up to this many times their number of basis columns take the least time. */
static const double leaf_ratio = 3.2;

typedef struct builder {
  smt_context *context;
  smt_shapes *shapes;
  smt_int order, largest_leaf;
  double tolerance, row_shift;
} builder;

double smt_leaf_rank(double tolerance) { return log(4 / tolerance); }

static void destroy_shapes(void *object) {
  smt_shapes *self = object;
  for (smt_node_shape *shape = self->all; shape < self->all + self->count; shape++) {
    smt_release(shape->skeleton);
    smt_release(shape->basis.data);
    smt_release(shape->kernel.data);
  }
}

static double kernel_at(double gap, smt_int order) {
  double n = (double)order, nearer = 2 * fabs(gap) > n ? copysign(n, gap) - gap : gap;
  return 1 / (n * sin(SMT_PI * nearer / n));
}

static smt_status real_tile(smt_context *context, smt_int rows, smt_int cols, smt_tile *result) {
  *result =
      (smt_tile){smt_allocate(context, rows * cols, sizeof(double)), rows, cols, cols, 1, 0, false};
  if (!result->data) return SMT_NO_MEMORY;
  memset(result->data, 0, (size_t)(rows * cols) * sizeof(double));
  return SMT_OK;
}

/* Column k of `samples` is candidate k against the far points, each weighted by the stretch that it
 * stands for. They start half a step from both ends, so one skeleton serves rows and columns. */
static void sample_far_field(const builder *plan, smt_int size, const smt_point *points,
                             smt_array *samples) {
  double n = (double)plan->order, reach = (n - (double)size) / 2 + 1,
         growth = pow(reach, 1.0 / (FAR_POINTS - 1));
  double sines[FAR_POINTS], cosines[FAR_POINTS], weights[FAR_POINTS], distance = 1;
  smt_int count = 0;
  for (; count < FAR_POINTS && distance <= ceil(reach); count++) {
    double step = fmax(1, round(distance * (growth - 1))), angle = SMT_PI * (distance - 0.5) / n;
    if (step > 1)
      step = fmax(
          1, round(distance *
                   (pow(reach / distance, 1 / fmax(1, (double)(FAR_POINTS - 1 - count))) - 1)));
    sines[count] = sin(angle), cosines[count] = cos(angle), weights[count] = sqrt(step) / n;
    distance += step;
  }
  samples->rows = 2 * count;
  double *out = samples->data;
  for (smt_int k = 0; k < samples->cols; k++) {
    for (int side = 0; side < 2; side++) {
      double inset = points[k].col - 0.5,
             angle = SMT_PI * (side ? (double)size - 1 - inset : inset) / n;
      double sine = sin(angle), cosine = cos(angle);
      for (smt_int j = 0; j < count; j++)
        *out++ = points[k].weight * weights[j] / (sine * cosines[j] + cosine * sines[j]);
    }
  }
}

/* The interpolative decomposition of the candidates. */
static smt_status compress(const builder *plan, const smt_point *points, smt_int count,
                           smt_node_shape *shape) {
  SMT_ARRAY(samples, plan->context, SMT_DOUBLE, 2 * (smt_int)FAR_POINTS, count);
  SMT_ARRAY(shares, plan->context, SMT_DOUBLE, count, count);
  SMT_SCRATCH(smt_int, chosen, plan->context, count);
  SMT_SCRATCH(double, lengths, plan->context, count);
  sample_far_field(plan, shape->size, points, &samples);
  double *r = shares.data;
  smt_int rank = shape->rank =
      smt_interpolate_columns(samples, (smt_cutoff){plan->tolerance, 0}, shares, chosen, lengths);
  SMT_TRY(real_tile(plan->context, count, rank, &shape->basis));
  shape->skeleton = smt_allocate(plan->context, rank, sizeof *points);
  if (!shape->skeleton) return SMT_NO_MEMORY;
  for (smt_int s = 0; s < rank; s++) {
    shape->skeleton[s] = points[chosen[s]];
    shape->skeleton[s].weight *= smt_norm2(smt_column(shares, s));
    for (smt_int k = 0; k < count; k++)
      shape->basis.data[k * rank + s] =
          r[s * count + k] * points[chosen[s]].weight / points[k].weight;
  }
  return smt_report_same(plan->context, "hierarchical", 3 * (double)(rank * smt_length(samples)));
}

static smt_status fill_kernel(const builder *plan, const smt_point *points, smt_int count,
                              smt_node_shape *shape) {
  SMT_TRY(real_tile(plan->context, count, count, &shape->kernel));
  for (smt_int i = 0; i < count; i++)
    for (smt_int j = 0; j < count; j++) /* a leaf's is Toeplitz */
      shape->kernel.data[i * count + j] =
          shape->children == 0 && count > 2 && i > 0 && j > 0
              ? shape->kernel.data[(i - 1) * count + j - 1]
              : kernel_at(points[i].row - points[j].col, plan->order);
  return SMT_OK;
}

static smt_status finish_shape(const builder *plan, smt_node_shape *shape) {
  smt_int count = shape->children ? 0 : shape->size;
  for (int c = 0; c < shape->children; c++) count += shape->child[c]->rank;
  SMT_SCRATCH(smt_point, points, plan->context, count);
  smt_point *next = points;
  for (smt_int k = 0; !shape->children && k < count; k++)
    *next++ = (smt_point){(double)k + plan->row_shift, (double)k + 0.5, 1};
  for (int c = 0; c < shape->children; c++) {
    for (smt_int s = 0; s < shape->child[c]->rank; s++, next++) {
      *next = shape->child[c]->skeleton[s];
      next->row += (double)shape->child_start[c], next->col += (double)shape->child_start[c];
    }
  }
  SMT_TRY(fill_kernel(plan, points, count, shape));
  return shape->size < plan->order ? compress(plan, points, count, shape)
                                   : real_tile(plan->context, count, 0, &shape->basis);
}

static smt_node_shape *new_shape(const builder *plan, smt_int size) {
  smt_node_shape *shape = plan->shapes->all + plan->shapes->count++;
  shape->size = size;
  return shape;
}

/* `size` splits while the largest at its depth would, so that siblings are alike. */
static smt_status interval(const builder *plan, smt_int size, smt_int largest,
                           const smt_node_shape **result) {
  for (*result = plan->shapes->all; *result < plan->shapes->all + plan->shapes->count; ++*result)
    if ((*result)->size == size) return SMT_OK;
  smt_node_shape *shape = new_shape(plan, size);
  if (largest > plan->largest_leaf) {
    shape->children = 2, shape->child_start[1] = size / 2;
    SMT_TRY(interval(plan, size / 2, (largest + 1) / 2, shape->child));
    SMT_TRY(interval(plan, size - size / 2, (largest + 1) / 2, shape->child + 1));
  }
  return finish_shape(plan, shape);
}

static smt_status mirror_image(const builder *plan, const smt_node_shape *arc,
                               const smt_node_shape **result) {
  smt_node_shape *shape = new_shape(plan, arc->size);
  *result = shape, shape->mirrors = true, shape->rank = arc->rank;
  shape->skeleton = smt_allocate(plan->context, arc->rank, sizeof(smt_point));
  if (!shape->skeleton) return SMT_NO_MEMORY;
  for (smt_int s = 0; s < arc->rank; s++)
    shape->skeleton[s] = (smt_point){-arc->skeleton[s].row, -arc->skeleton[s].col, 1};
  return SMT_OK;
}

/* Rows 0 and n / 2, with the columns from `half` on. Each point is its own skeleton. */
static smt_status leftovers(const builder *plan, smt_int half, const smt_node_shape **result) {
  smt_node_shape *shape = new_shape(plan, plan->order - 2 * half);
  *result = shape, shape->rank = shape->size;
  shape->skeleton = smt_allocate(plan->context, shape->size, sizeof(smt_point));
  if (!shape->skeleton) return SMT_NO_MEMORY;
  SMT_TRY(real_tile(plan->context, shape->size, shape->size, &shape->basis));
  for (smt_int s = 0; s < shape->size; s++) {
    shape->skeleton[s] = (smt_point){(double)(s * (half + 1)), (double)(half + s) + 0.5, 1};
    shape->basis.data[s * shape->size + s] = 1;
  }
  return fill_kernel(plan, shape->skeleton, shape->size, shape);
}

static smt_status mirrored_root(const builder *plan) {
  smt_int half = (plan->order - 1) / 2;
  smt_node_shape *root = new_shape(plan, plan->order);
  plan->shapes->root = root, root->children = 3;
  SMT_TRY(interval(plan, half, half, root->child));
  SMT_TRY(mirror_image(plan, root->child[0], root->child + 1));
  SMT_TRY(leftovers(plan, half, root->child + 2));
  SMT_TRY(finish_shape(plan, root));
  /* A mirrored row's generators are minus the conjugates. The sign goes here. */
  smt_int rank = root->child[0]->rank;
  smt_scale(-1, (smt_array){SMT_DOUBLE, rank * root->kernel.cols, 1,
                            root->kernel.data + rank * root->kernel.cols});
  return SMT_OK;
}

smt_status smt_shapes_new(smt_context *context, smt_int order, bool mirrored, smt_int generators,
                          double tolerance, smt_shapes **result) {
  SMT_OBJECT(smt_shapes, self, context, destroy_shapes);
  builder plan = {context,   self,
                  order,     (smt_int)(leaf_ratio * (double)generators * smt_leaf_rank(tolerance)),
                  tolerance, mirrored};
  SMT_TRY(mirrored ? mirrored_root(&plan) : interval(&plan, order, order, &self->root));
  *result = smt_retain(self);
  return SMT_OK;
}
