/* The ULV factorization at one node (Chandrasekaran, Gu and Pals; Xia, Xi and Gu).
 *
 * The node's rows are D x + U (what comes from outside) = y, and the outside sees only V^T x. Row
 * operations confine U to its first rows, which are kept. The other rows then involve x alone, and
 * column operations make them triangular, which settles as many unknowns z. What is kept of D, U
 * and V goes to the parent, which joins its children through K between their skeletons:
 *
 *     D = [D1, U1 K12 V2^T; U2 K21 V1^T, D2],   U = [U1 P1; U2 P2],   V = [V1 P1; V2 P2],
 *
 * where the basis P and K act on the columns of each generator alike. The root has no U. */
#include "kinds/toeplitz/hierarchical/node.h"

void smt_place_way_back(smt_node *node, bool orthogonal, smt_arena *arena) {
  if (!node->shape->mirrors)
    node->columns = smt_take_operations(arena, node->order, node->eliminated, orthogonal);
}

void smt_place_way_up(smt_node *node, bool orthogonal, smt_arena *arena) {
  node->rows =
      smt_take_operations(arena, node->order, node->eliminated > 0 ? node->kept : 0, orthogonal);
  node->coupling = smt_take_tile(arena, node->eliminated, node->kept + node->width);
  node->u_turned = smt_take_tile(arena, node->width, node->kept);
}

void smt_place_reduced(smt_node *node, smt_arena *arena) {
  node->reduced = smt_take_tile(arena, node->kept + node->width, node->kept);
}

smt_int smt_node_room(const smt_node *node, smt_int sides) {
  smt_arena room = {0};
  smt_int longest = node->order + node->width, widest = node->width;
  for (int c = 0; c < node->shape->children && !node->shape->mirrors; c++)
    widest = smt_max(widest, node->child[c]->width);
  for (int k = 0; k < 2; k++) smt_take_tile(&room, node->order, longest);
  smt_take_tile(&room, widest, node->order);
  smt_take_tile(&room, longest + widest + 1, sides);
  return room.used + smt_triangularize_room(node->order, longest);
}

/* Applies a real matrix to the rows that belong to each generator in turn. */
static void apply_to_each(smt_update update, smt_tile real, smt_tile x, smt_tile y) {
  smt_int count = real.rows > 0 ? y.rows / real.rows : 0;
  for (smt_int l = 0; l < count; l++)
    smt_tile_product(update, real, smt_tile_rows(x, l * real.cols, real.cols),
                     smt_tile_rows(y, l * real.rows, real.rows));
}

static smt_int first_candidate(const smt_node *node, int child) {
  return child > 0 ? first_candidate(node, child - 1) + node->shape->child[child - 1]->rank : 0;
}

static smt_int first_kept(const smt_node *node, int child) {
  return child > 0 ? first_kept(node, child - 1) + node->child[child - 1]->kept : 0;
}

static smt_tile kernel_between(const smt_node *node, int a, int b) {
  return smt_part(node->shape->kernel, first_candidate(node, a), first_candidate(node, b),
                  node->shape->child[a]->rank, node->shape->child[b]->rank);
}

static smt_tile basis_turned(const smt_node *node, int child) {
  return smt_turned(smt_tile_rows(node->shape->basis, first_candidate(node, child),
                                  node->shape->child[child]->rank));
}

static SMT_SIMD void scale_real_row(smt_complex factor, const double *real, smt_tile row) {
  double *restrict re = row.data, *restrict im = row.data + row.imaginary;
  for (smt_int j = 0; j < row.cols; j++)
    re[j] = creal(factor) * real[j], im[j] = cimag(factor) * real[j];
}

static SMT_SIMD void multiply_entries(const double *real, smt_tile row) {
  double *restrict re = row.data, *restrict im = row.data + row.imaginary;
  for (smt_int j = 0; j < row.cols; j++) re[j] *= real[j], im[j] *= real[j];
}

static void assemble_leaf(const smt_node *node, const smt_generators *matrix, smt_tile d,
                          smt_tile u, smt_tile v, smt_arena scratch) {
  const smt_node_shape *shape = node->shape;
  smt_tile g = smt_tile_rows(matrix->g, node->first, node->order),
           h = smt_tile_rows(matrix->h, node->first, node->order);
  smt_tile h_turned = smt_take_tile(&scratch, h.cols, h.rows);
  smt_tile_copy(smt_turned(h), h_turned);
  smt_tile_product(SMT_ASSIGN, g, h_turned, d);
  for (smt_int i = 0; i < node->order; i++) {
    multiply_entries(shape->kernel.data + i * node->order, smt_tile_rows(d, i, 1));
    for (smt_int l = 0; l < g.cols; l++) {
      const double *basis = shape->basis.data + i * shape->rank;
      scale_real_row(smt_tile_get(g, i, l), basis, smt_part(u, i, l * shape->rank, 1, shape->rank));
      scale_real_row(smt_tile_get(h, i, l), basis, smt_part(v, i, l * shape->rank, 1, shape->rank));
    }
  }
}

static smt_tile v_turned(const smt_node *node) {
  return smt_tile_rows(node->reduced, node->kept, node->width);
}

static void join_children(const smt_node *node, smt_tile d, smt_tile u, smt_tile v,
                          smt_arena scratch) {
  for (int a = 0; a < node->shape->children; a++) {
    const smt_node *own = node->child[a];
    smt_int top = first_kept(node, a);
    for (int b = 0; b < node->shape->children; b++) {
      smt_tile block = smt_part(d, top, first_kept(node, b), own->kept, node->child[b]->kept);
      smt_tile seen =
          smt_take_tile(&(smt_arena){scratch.base, scratch.used}, own->width, block.cols);
      if (a == b) {
        smt_tile_copy(smt_tile_rows(own->reduced, 0, own->kept), block);
      } else {
        apply_to_each(SMT_ASSIGN, kernel_between(node, a, b), v_turned(node->child[b]), seen);
        smt_tile_product(SMT_ASSIGN, smt_turned(own->u_turned), seen, block);
      }
    }
    smt_tile turned =
        smt_take_tile(&(smt_arena){scratch.base, scratch.used}, node->width, own->kept);
    apply_to_each(SMT_ASSIGN, basis_turned(node, a), own->u_turned, turned);
    smt_tile_copy(smt_turned(turned), smt_tile_rows(u, top, own->kept));
    apply_to_each(SMT_ASSIGN, basis_turned(node, a), v_turned(own), turned);
    smt_tile_copy(smt_turned(turned), smt_tile_rows(v, top, own->kept));
  }
}

void smt_factor_node(smt_node *node, const smt_generators *matrix, smt_arena scratch) {
  if (node->shape->mirrors) {
    smt_tile_copy(smt_conjugated(node->child[0]->u_turned), node->u_turned);
    smt_tile_copy(smt_conjugated(node->child[0]->reduced), node->reduced);
    return;
  }
  smt_int m = node->order, kept = node->kept, gone = node->eliminated;
  smt_tile by_rows = smt_take_tile(&scratch, m, node->width + m),
           by_columns = smt_take_tile(&scratch, m, m + node->width);
  smt_tile u = smt_tile_cols(by_rows, 0, node->width), d = smt_tile_cols(by_rows, node->width, m),
           v = smt_tile_cols(by_columns, m, node->width);
  if (node->shape->children > 0)
    join_children(node, d, u, v, scratch);
  else
    assemble_leaf(node, matrix, d, u, v, scratch);

  node->determinant =
      (smt_big_number){kept * gone % 2 == 0 ? 1 : -1, 0}; /* the kept rows go last */
  smt_triangularize(by_rows, scratch, &node->rows, &node->determinant);
  for (smt_int i = 0; i < node->rows.factors.cols; i++) {
    smt_tile_zero(smt_part(u, i, 0, 1, i));
    smt_tile_put(u, i, i, node->rows.diagonal[i]);
  }
  smt_tile_copy(smt_turned(smt_tile_rows(u, 0, kept)), node->u_turned);

  smt_tile_copy(smt_turned(smt_tile_rows(d, kept, gone)), smt_tile_cols(by_columns, 0, gone));
  smt_tile_copy(smt_turned(smt_tile_rows(d, 0, kept)), smt_tile_cols(by_columns, gone, kept));
  smt_triangularize(by_columns, scratch, &node->columns, &node->determinant);
  for (smt_int i = 0; i < gone; i++)
    smt_big_multiply(&node->determinant, node->columns.diagonal[i]);
  smt_tile rest = smt_tile_cols(by_columns, gone, kept + node->width);
  smt_tile_copy(smt_tile_rows(rest, 0, gone), node->coupling);
  smt_tile_copy(smt_turned(smt_tile_rows(rest, gone, kept)), node->reduced);
}

/* A node's slots hold z; then the kept right-hand sides, and later the kept unknowns; then minus
 * what is known of V^T x. */
static smt_tile kept_slots(const smt_node *node, smt_tile slots) {
  return smt_tile_rows(slots, node->first_slot + node->eliminated, node->kept);
}
static smt_tile known_slots(const smt_node *node, smt_tile slots) {
  return smt_tile_rows(slots, node->first_slot + node->order, node->width);
}
static smt_tile outgoing_slots(const smt_node *node, smt_tile slots) {
  return smt_tile_rows(slots, node->first_slot + node->eliminated, node->kept + node->width);
}

static void gather_children(const smt_node *node, smt_tile slots, smt_tile y, smt_arena scratch) {
  for (int a = 0; a < node->shape->children; a++) {
    const smt_node *own = node->child[a];
    smt_tile seen = smt_take_tile(&(smt_arena){scratch.base, scratch.used}, own->width, y.cols);
    smt_tile part = smt_tile_rows(y, first_kept(node, a), own->kept);
    smt_tile_zero(seen);
    for (int b = 0; b < node->shape->children; b++)
      if (b != a)
        apply_to_each(SMT_ADD_TO, kernel_between(node, a, b), known_slots(node->child[b], slots),
                      seen);
    smt_tile_copy(kept_slots(own, slots), part);
    smt_tile_product(SMT_ADD_TO, smt_turned(own->u_turned), seen, part);
    apply_to_each(SMT_ADD_TO, basis_turned(node, a), known_slots(own, slots),
                  known_slots(node, slots));
  }
}

void smt_solve_upward(const smt_node *node, smt_tile sides, smt_tile slots, smt_arena scratch) {
  if (node->shape->mirrors) {
    smt_tile_copy(smt_conjugated(outgoing_slots(node->child[0], slots)),
                  outgoing_slots(node, slots));
    return;
  }
  smt_tile y = smt_take_tile(&scratch, node->order, sides.cols),
           spare = smt_take_tile(&scratch, 1, sides.cols);
  smt_tile z = smt_tile_rows(slots, node->first_slot, node->eliminated);
  smt_tile_zero(known_slots(node, slots));
  if (node->shape->children > 0)
    gather_children(node, slots, y, scratch);
  else
    smt_tile_copy(smt_tile_rows(sides, node->first, node->order), y);
  smt_operate(&node->rows, y, spare);
  smt_tile_copy(smt_tile_rows(y, 0, node->kept), kept_slots(node, slots));
  smt_tile_copy(smt_tile_rows(y, node->kept, node->eliminated), z);
  smt_substitute_turned(&node->columns, z);
  smt_tile_product(SMT_TAKE_FROM, smt_turned(node->coupling), z, outgoing_slots(node, slots));
}

/* Rounding leaves the two halves not quite conjugate. Their mean is the real part of the solution,
 * which has as small a residual. */
static void average_with_mirror(smt_tile x, smt_tile mirrored) {
  for (smt_int i = 0; i < x.rows; i++)
    for (smt_int j = 0; j < x.cols; j++)
      smt_tile_put(x, i, j, (smt_tile_get(x, i, j) + conj(smt_tile_get(mirrored, i, j))) / 2);
}

void smt_solve_downward(const smt_node *node, smt_tile sides, smt_tile slots, smt_arena scratch) {
  if (node->shape->mirrors) return;
  smt_tile x = smt_tile_rows(slots, node->first_slot, node->order);
  smt_operate_turned(&node->columns, x, smt_take_tile(&scratch, 1, sides.cols));
  if (node->shape->children == 0) smt_tile_copy(x, smt_tile_rows(sides, node->first, node->order));
  for (int c = 0; c < node->shape->children; c++) {
    const smt_node *own = node->child[c];
    smt_tile part = smt_tile_rows(x, first_kept(node, c), own->kept);
    if (own->shape->mirrors)
      average_with_mirror(kept_slots(own->child[0], slots), part);
    else
      smt_tile_copy(part, kept_slots(own, slots));
  }
}
