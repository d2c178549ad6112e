/* The nodes of a tree, their memory, and the order in which threads visit them.
 *
 * In its Cauchy-like form the matrix is the sum over l of diag(g(l)) K diag(h(l)), with the K of
 * shape.h. Small subtrees are one task each, and so is each node above them. */
#include "kinds/toeplitz/hierarchical/tree.h"

#include "core/machine.h"
#include "core/threads.h"
#include "kinds/toeplitz/hierarchical/node.h"

enum { LARGEST_TASK = 4096, FEWEST_TASKS = 16, MOST_DEPTHS = 64, TASKS_PER_THREAD = 4 };

struct smt_tree {
  smt_context *context;
  smt_tree_options options;
  smt_int order, half; /* that of a mirrored tree's arc, or 0 */
  smt_shapes *shapes;
  smt_generators matrix;
  smt_node *nodes; /* breadth first, so the tasks of one depth are neighbours */
  smt_int count, depth_start[MOST_DEPTHS], slot_count;
  int depths;
  double *storage, *generators;
  bool factored;
};

SMT_DESTRUCTOR(destroy_tree, smt_tree, self->shapes, self->nodes, self->storage, self->generators);

double smt_tree_bytes(const smt_cauchy_blocks *a, smt_tree_options options) {
  double width = smt_displacement_rank(a) * smt_leaf_rank(options.tolerance);
  double scratch = 100 * width * (double)smt_min(a->order, LARGEST_TASK);
  if (smt_displacement_rank(a) > 4)
    scratch += 200 * pow(fmin((double)a->order, 4 * width), 2); /* the top nodes */
  return scratch + (double)a->order * (a->real ? 1 : 2) * (width * (options.keeps ? 80 : 30) + 400);
}

static smt_status new_tile(smt_context *context, smt_int rows, smt_int cols, smt_tile *result) {
  smt_arena room = {0};
  *result = smt_take_tile(&room, rows, cols);
  result->data = smt_allocate(context, room.used + SMT_TILE_LANES, sizeof(double));
  return result->data ? SMT_OK : SMT_NO_MEMORY;
}

static void release_tile(const smt_tile *tile) { smt_release(tile->data); }
#define TILE(name, context, rows, cols)                                                            \
  __attribute__((cleanup(release_tile))) smt_tile name = {0};                                      \
  SMT_TRY(new_tile(context, rows, cols, &(name)))

/* The rows and columns that the tree holds, in its own order. */
static smt_int held_count(const smt_tree *tree) { return tree->order - tree->half; }
static smt_int row_at(const smt_tree *tree, smt_int k) {
  return tree->half == 0 ? k : k < tree->half ? k + 1 : (k - tree->half) * (tree->half + 1);
}

/* Takes the phases of the Cauchy-like denominators into the generators, which leaves K. */
static smt_status make_generators(smt_tree *tree, const smt_cauchy_blocks *a) {
  smt_int n = tree->order, rank = smt_displacement_rank(a), count = held_count(tree);
  SMT_ARRAY(g, tree->context, SMT_COMPLEX, n, rank);
  SMT_ARRAY(h, tree->context, SMT_COMPLEX, n, rank);
  SMT_TRY(smt_cauchy_generators(tree->context, a, g, h));
  smt_tile both;
  SMT_TRY(new_tile(tree->context, count, 2 * rank, &both));
  tree->generators = both.data;
  tree->matrix = (smt_generators){smt_tile_cols(both, 0, rank), smt_tile_cols(both, rank, rank),
                                  tree->options.orthogonal};
  for (smt_int k = 0; k < count; k++) {
    smt_complex row_phase =
        smt_mul(SMT_MAKE(0, (double)n / 2), smt_root_of_unity(row_at(tree, k), 2 * n));
    smt_complex col_phase = smt_root_of_unity(2 * k + 1, 4 * n);
    for (smt_int l = 0; l < rank; l++) {
      smt_tile_put(tree->matrix.g, k, l, smt_mul(row_phase, smt_get(g, row_at(tree, k) + l * n)));
      smt_tile_put(tree->matrix.h, k, l, smt_mul(col_phase, smt_get(h, k + l * n)));
    }
  }
  return SMT_OK;
}

static smt_int count_nodes(const smt_node_shape *shape) {
  smt_int count = 1;
  for (int c = 0; c < shape->children; c++) count += count_nodes(shape->child[c]);
  return count;
}

static void link_nodes(smt_tree *tree) {
  smt_int task_size = smt_min(LARGEST_TASK, held_count(tree) / FEWEST_TASKS);
  tree->nodes[tree->count++] = (smt_node){.shape = tree->shapes->root, .is_task = true};
  for (smt_int k = 0; k < tree->count; k++) {
    if (k == tree->depth_start[tree->depths]) tree->depth_start[++tree->depths] = tree->count;
    smt_node *node = tree->nodes + k;
    for (int c = 0; c < node->shape->children; c++) {
      const smt_node_shape *shape = node->shape->child[c];
      node->child[c] = tree->nodes + tree->count++;
      *node->child[c] =
          (smt_node){.shape = shape,
                     .child = {shape->mirrors ? node->child[0] : NULL},
                     .first = c == 2 ? tree->half : node->first + node->shape->child_start[c],
                     .is_task = node->shape->size > task_size && !shape->mirrors};
    }
  }
}

static void measure_nodes(smt_tree *tree, smt_node *node) {
  const smt_node_shape *shape = node->shape;
  node->order = shape->mirrors ? node->child[0]->kept : shape->children ? 0 : shape->size;
  for (int c = 0; c < shape->children; c++)
    measure_nodes(tree, node->child[c]), node->order += node->child[c]->kept;
  node->width = tree->matrix.g.cols * shape->rank;
  node->kept = smt_min(node->order, node->width), node->eliminated = node->order - node->kept;
  node->first_slot = tree->slot_count, tree->slot_count += node->order + node->width;
}

/* What outlives a task. The rest lies in its thread's scratch. */
static void place_lasting(const smt_tree *tree, smt_arena *arena) {
  for (smt_node *node = tree->nodes; node < tree->nodes + tree->count; node++) {
    smt_place_way_back(node, tree->options.orthogonal, arena);
    if (node->is_task || tree->options.keeps)
      smt_place_way_up(node, tree->options.orthogonal, arena);
    if (node->is_task) smt_place_reduced(node, arena);
  }
}

static void place_passing(const smt_tree *tree, smt_node *node, smt_arena *scratch) {
  if (!tree->options.keeps) smt_place_way_up(node, tree->options.orthogonal, scratch);
  smt_place_reduced(node, scratch);
}

smt_status smt_tree_new(smt_context *context, const smt_cauchy_blocks *a, smt_tree_options options,
                        smt_tree **result) {
  enum { LEAST_MIRRORED = 8 };
  SMT_OBJECT(smt_tree, tree, context, destroy_tree);
  *tree = (smt_tree){.context = context,
                     .options = options,
                     .order = a->order,
                     .half = a->real && a->order >= LEAST_MIRRORED ? (a->order - 1) / 2 : 0};
  SMT_TRY(smt_require_memory(context, smt_tree_bytes(a, options) / 2));
  SMT_TRY(smt_shapes_new(context, a->order, tree->half > 0, smt_displacement_rank(a),
                         options.tolerance, &tree->shapes));
  SMT_TRY(make_generators(tree, a));
  tree->nodes = smt_allocate(context, count_nodes(tree->shapes->root), sizeof *tree->nodes);
  if (!tree->nodes) return SMT_NO_MEMORY;
  link_nodes(tree);
  measure_nodes(tree, tree->nodes);
  smt_arena room = {0};
  place_lasting(tree, &room);
  tree->storage = smt_allocate(context, room.used + SMT_TILE_LANES, sizeof(double));
  if (!tree->storage) return SMT_NO_MEMORY;
  place_lasting(tree, &(smt_arena){tree->storage, 0});
  *result = smt_retain(tree);
  return SMT_OK;
}

typedef struct sweep {
  const smt_tree *tree;
  bool upward, factoring;
  smt_tile sides, slots;
  smt_array scratch; /* a column for each thread */
  smt_node *tasks;
} sweep;

static smt_int scratch_needed(const smt_tree *tree, const smt_node *node, smt_int sides) {
  smt_arena passing = {0};
  smt_int most = smt_node_room(node, sides);
  for (int c = 0; c < node->shape->children; c++) {
    smt_node child = *node->child[c];
    if (child.is_task) continue;
    place_passing(tree, &child, &passing);
    most = smt_max(most, scratch_needed(tree, &child, sides));
  }
  return passing.used + most;
}

static void visit(const sweep *job, smt_node *node, smt_arena scratch) {
  if (!job->upward) smt_solve_downward(node, job->sides, job->slots, scratch);
  for (int c = 0; c < node->shape->children; c++) {
    if (node->child[c]->is_task) continue;
    if (job->factoring) place_passing(job->tree, node->child[c], &scratch);
    visit(job, node->child[c], scratch);
  }
  if (job->factoring) smt_factor_node(node, &job->tree->matrix, scratch);
  if (job->upward) smt_solve_upward(node, job->sides, job->slots, scratch);
}

static void run_task(const void *argument, smt_int index, int thread) {
  const sweep *job = argument;
  if (job->tasks[index].is_task)
    visit(job, job->tasks + index, (smt_arena){smt_column(job->scratch, thread).data, 0});
}

/* Multiply-adds in the node's task. */
static double task_work(const sweep *job, const smt_node *node) {
  double m = (double)node->order,
         work = m * m * (job->factoring ? 5 * m : 4 * (double)smt_max(job->sides.cols, 4));
  for (int c = 0; c < node->shape->children; c++)
    if (!node->child[c]->is_task) work += task_work(job, node->child[c]);
  return work;
}

static smt_status run_sweep(sweep *job) {
  const smt_tree *tree = job->tree;
  double done = 0, total = 0;
  for (smt_int k = 0; k < tree->count; k++)
    total += tree->nodes[k].is_task ? task_work(job, tree->nodes + k) : 0;
  SMT_FLUSH_SUBNORMALS;
  for (int step = 0; step < tree->depths; step++) {
    int depth = job->upward ? tree->depths - 1 - step : step;
    for (smt_int first = tree->depth_start[depth], end = tree->depth_start[depth + 1], count;
         first < end; first += count) {
      job->tasks = tree->nodes + first;
      double work = 0;
      smt_int tasks = 0;
      for (count = 0; first + count < end && tasks < TASKS_PER_THREAD * job->scratch.cols; count++)
        if (job->tasks[count].is_task) work += task_work(job, job->tasks + count), tasks++;
      if (tasks == 0) continue;
      smt_run_tasks((int)smt_min(job->scratch.cols, smt_threads_for(tree->context, tasks, work)),
                    count, run_task, job);
      done += work;
      SMT_TRY(job->factoring ? smt_report(tree->context, "hierarchical", done / total, work)
                             : smt_report_same(tree->context, "solve", work));
    }
  }
  return SMT_OK;
}

static smt_status solve_transformed(smt_tree *tree, smt_tile sides) {
  smt_int room = 0;
  for (smt_int k = 0; k < tree->count; k++)
    if (tree->nodes[k].is_task)
      room = smt_max(room, scratch_needed(tree, tree->nodes + k, sides.cols));
  TILE(slots, tree->context, tree->slot_count, sides.cols);
  SMT_ARRAY(scratch, tree->context, SMT_DOUBLE, room + 2 * (smt_int)SMT_TILE_LANES,
            smt_min(tree->count, smt_thread_count(tree->context)));
  smt_zero(scratch); /* unused lanes of a vector must not hold slow numbers */
  sweep job = {tree, true, !tree->factored, sides, slots, scratch, NULL};
  SMT_TRY(run_sweep(&job));
  tree->factored = tree->options.keeps;
  job.upward = job.factoring = false;
  return run_sweep(&job);
}

smt_status smt_tree_solve(smt_tree *tree, smt_array b, smt_array x) {
  smt_int n = tree->order;
  SMT_ARRAY(points, tree->context, SMT_COMPLEX, n, b.cols);
  TILE(sides, tree->context, held_count(tree), b.cols);
  SMT_TRY(smt_dft(tree->context, (smt_grid){n, 1}, b, points));
  for (smt_int k = 0; k < sides.rows; k++)
    for (smt_int j = 0; j < b.cols; j++)
      smt_tile_put(sides, k, j, smt_get(points, row_at(tree, k) + j * n));
  SMT_TRY(solve_transformed(tree, sides));
  for (smt_int k = 0; k < sides.rows; k++) {
    for (smt_int j = 0; j < b.cols; j++) {
      smt_put(points, k + j * n, smt_tile_get(sides, k, j));
      if (k < tree->half) smt_put(points, n - 1 - k + j * n, conj(smt_tile_get(sides, k, j)));
    }
  }
  return smt_from_cauchy_solution(tree->context, points, x);
}

smt_big_number smt_tree_determinant(const smt_tree *tree) {
  smt_big_number product = smt_cauchy_determinant(tree->order);
  if (tree->half % 2 != 0)
    product.mantissa = -product.mantissa; /* for the order of the rows and columns */
  for (const smt_node *node = tree->nodes; node < tree->nodes + tree->count; node++) {
    if (node->shape->mirrors) continue;
    bool twice = node > tree->nodes && node->first < tree->half;
    smt_big_multiply(&product,
                     twice ? smt_abs2(node->determinant.mantissa) : node->determinant.mantissa);
    product.exponent += (1 + twice) * node->determinant.exponent;
  }
  return product;
}
