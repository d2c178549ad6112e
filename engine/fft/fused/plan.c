/* The radices, the layout and the twiddles of a fused transform.
 *
 * A modulus z^n - w is known by the angle of w, in turns over 4 m for a transform of m points. Its
 * factor k of r has the angle (angle + k turns) / r, which is always whole. */
#include "fft/fused/fused.h"

/* Measured with 32 kB and 512 kB of cache. Up to STORED_BYTES of points, reading twiddles beats
 * making them. From SHARED_BYTES the columns take enough levels to give threads FEWEST_ROWS. A
 * chunk of every row must stay in the first-level cache, which the padding keeps them from sharing
 * sets of. */
enum { STORED_BYTES = 1 << 17, SHARED_BYTES = 1 << 17, FEWEST_ROWS = 12 };

SMT_DESTRUCTOR(destroy_fused, smt_fused, self->twiddles.data, self->cyclic.data, self->factors.data,
               self->stored.data, self->blocks);

/* Adds the levels that split each of `nodes` polynomials in `parts`. Odd radices go first, where
 * the steps wait for memory anyway. Returns the number of parts in all. */
static smt_int add_levels(smt_fused *self, smt_int nodes, smt_int parts) {
  static const int radices[] = {5, 3, 4, 2};
  for (int k = 0; k < SMT_COUNT(radices); k++)
    for (int radix = radices[k]; parts % radix == 0; parts /= radix, nodes *= radix)
      self->levels[self->depth++] = (smt_fused_level){radix, nodes, nodes - 1};
  return nodes;
}

/* Returns the number of blocks. */
static smt_int choose_radices(smt_fused *self, smt_axes axes) {
  smt_int vectors = axes.sizes[0] / self->kernel->lanes, twos = vectors & -vectors, nodes = 1;
  for (int axis = axes.count - 1; axis > 0; axis--) {
    nodes = add_levels(self, nodes, axes.sizes[axis]);
    if (self->depth > 0) self->levels[self->depth - 1].ends_axis = true;
  }
  while (twos > SMT_BLOCK_VECTORS) twos /= 4;
  self->block.vectors = (int)twos, self->period = vectors / twos;
  return add_levels(self, nodes, self->period);
}

static void choose_layout(smt_fused *self, smt_int vectors, smt_int vector_bytes) {
  smt_int rows = 1, wanted = vectors * vector_bytes >= SHARED_BYTES ? FEWEST_ROWS : 2;
  while (rows < wanted && self->column_levels < self->depth)
    rows *= self->levels[self->column_levels++].radix;
  self->base.pieces = rows;
  self->width = vectors / rows;
  self->chunk = smt_min(self->width & -self->width,
                        (rows > 5 ? 1 : 2) * (smt_int)SMT_CHUNK_BYTES / vector_bytes);
  self->pitch =
      self->width + (rows > 5 ? smt_min(self->width, SMT_CHUNK_BYTES / 4 / vector_bytes + 1) : 0);
  self->base.points = self->base.used = rows * self->pitch * self->kernel->lanes;
}

/* Leaves the angle of each block in `angles`. */
static void make_level_twiddles(smt_fused *self, smt_int turn, smt_int *angles) {
  for (const smt_fused_level *level = self->levels; level < self->levels + self->depth; level++) {
    for (smt_int node = level->nodes - 1; node >= 0; node--) {
      smt_int angle = angles[node] / level->radix;
      for (int k = 1; k < level->radix; k++)
        smt_put(self->twiddles, level->first_twiddle + node * (level->radix - 1) + k - 1,
                smt_root_of_unity(k * angle, turn));
      for (int k = 0; k < level->radix; k++)
        angles[node * level->radix + k] = level->ends_axis ? 0 : angle + k * (turn / level->radix);
    }
  }
}

/* The twiddles of a block of angle 0. Another's angle adds `multiple / divisor` of itself to those
 * of a section. */
typedef struct block_table {
  smt_block_shape *shape;
  smt_int lanes, turn;
  int multiples[SMT_MOST_SECTIONS], divisors[SMT_MOST_SECTIONS];
  int16_t *turns;
  smt_array numbers; /* real; without data, only the shape is filled in */
} block_table;

static void add_section(block_table *table, const smt_int *angles, smt_int count, int multiple,
                        int divisor) {
  smt_block_shape *shape = table->shape;
  smt_int size = smt_max(count, table->lanes), first = 2 * table->lanes * shape->total;
  for (smt_int k = 0; table->numbers.data && k < size; k++) {
    smt_complex root = k < count ? smt_root_of_unity(multiple * angles[k], table->turn) : 0;
    smt_put(table->numbers, first + k, creal(root));
    smt_put(table->numbers, first + size + k, cimag(root));
  }
  table->multiples[shape->sections] = multiple, table->divisors[shape->sections] = divisor;
  shape->total += shape->sizes[shape->sections++] = (int)(size / table->lanes);
}

/* Follows the steps of block.inc on the angles alone. */
static void fill_block_table(block_table *table) {
  enum { MOST = SMT_BLOCK_VECTORS / 2 * SMT_MOST_LANES };
  smt_int vectors = table->shape->vectors, lanes = table->lanes, turn = table->turn, nodes = 1;
  smt_int angles[SMT_BLOCK_VECTORS] = {0}, low[MOST], high[MOST], count = vectors / 2 * lanes;
  table->shape->sections = table->shape->total = 0;
  for (; 4 * nodes <= vectors; nodes *= 4) {
    for (smt_int node = 0; node < nodes; node++) angles[node] /= 4;
    for (int power = 1; power <= 3; power++)
      add_section(table, angles, nodes, power, 4 * (int)nodes);
    for (smt_int k = 4 * nodes - 1; k >= 0; k--) angles[k] = angles[k / 4] + k % 4 * (turn / 4);
  }
  for (smt_int k = 0; k < count; k++) {
    smt_int vector = k / lanes * 2;
    low[k] = angles[vector * nodes / vectors], high[k] = angles[(vector + 1) * nodes / vectors];
  }
  for (smt_int run = nodes < vectors ? lanes : lanes / 2; run >= 1; run /= 2) {
    for (smt_int k = count - 1; k >= 0; k--)
      low[k] = (run < lanes && k / run % 2 != 0 ? high[k - run] : low[k]) / 2;
    add_section(table, low, count, 1, (int)(nodes *= 2));
    for (smt_int k = 0; k < count; k++) high[k] = low[k] + turn / 2;
  }
  for (smt_int k = 0, step = turn / (vectors * lanes); k < count; k++) {
    table->turns[k + k / lanes * lanes] = (int16_t)(low[k] / step);
    table->turns[k + k / lanes * lanes + lanes] = (int16_t)(high[k] / step);
  }
}

static smt_status make_block_twiddles(smt_context *context, smt_fused *self, smt_int turn,
                                      const smt_int *angles, smt_int blocks) {
  smt_type type = self->twiddles.type;
  block_table table = {
      .shape = &self->block, .lanes = self->kernel->lanes, .turn = turn, .turns = self->turns};
  fill_block_table(&table);
  SMT_TRY(smt_array_new(context, type, self->block.total * table.lanes, 1, &self->cyclic));
  table.numbers = smt_parts(self->cyclic);
  fill_block_table(&table);
  SMT_TRY(smt_array_new(context, type, self->block.sections, blocks, &self->factors));
  for (smt_int node = 0; node < blocks; node++)
    for (int k = 0; k < self->block.sections; k++)
      smt_put(smt_column(self->factors, node), k,
              smt_root_of_unity(angles[node] / smt_max(1, table.divisors[k]) * table.multiples[k],
                                turn));
  if ((size_t)(blocks * self->block.vectors * table.lanes) * smt_element_size(type) > STORED_BYTES)
    return SMT_OK;
  SMT_TRY(smt_array_new(context, type, self->cyclic.rows, blocks, &self->stored));
  for (smt_int node = 0; node < blocks; node++)
    self->kernel->twiddles(&self->block, self->cyclic.data, smt_column(self->factors, node).data,
                           smt_column(self->stored, node).data);
  return SMT_OK;
}

smt_status smt_fused_transform_new(smt_context *context, smt_transform_key key,
                                   const smt_fused_kernel *kernel, smt_transform **result) {
  bool folded = !smt_is_complex(key.type);
  smt_type type = smt_as_complex(key.type);
  smt_axes axes = smt_axes_of(key.grid);
  axes.sizes[axes.count - 1] >>= folded;
  smt_int points = smt_volume(axes), vectors = points / kernel->lanes, turn = 4 * points;
  SMT_OBJECT(smt_fused, self, context, destroy_fused);
  self->base = smt_transform_base(key, smt_run_fused);
  self->base.gain = (double)points, self->base.lanes = kernel->lanes;
  self->kernel = kernel, self->fold = folded ? points : 0;
  smt_int blocks = choose_radices(self, axes);
  choose_layout(self, vectors, kernel->lanes * (smt_int)smt_element_size(type));
  SMT_SCRATCH(smt_int, angles, context, blocks);
  SMT_TRY(smt_array_new(context, type, blocks - 1, 1, &self->twiddles));
  bool splits = axes.sizes[axes.count - 1] > 1; /* or the first step is in the variable before */
  angles[0] = key.algebra != SMT_SKEW || !splits ? 0 : folded ? turn / 4 : turn / 2;
  make_level_twiddles(self, turn, angles);
  SMT_TRY(make_block_twiddles(context, self, turn, angles, self->period));
  if (key.algebra == SMT_CYCLIC && axes.count == 1) {
    if (!(self->blocks = smt_allocate(context, blocks, sizeof *self->blocks))) return SMT_NO_MEMORY;
    for (smt_int b = 0; b < blocks; b++) self->blocks[angles[b] / (turn / blocks)] = b;
  }
  return smt_give_transform(&self->base, result);
}
