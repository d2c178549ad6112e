/* A response in parts that grow (Gardner 1995). Its head is a direct sum. Each level after it cuts
 * its share into pieces of one size N, keeps the spectra of as many past blocks of N samples, and
 * adds up their products: one transform in and one out for each block. The first level starts N
 * taps in, and works at once when a block is full. The others start 2 N taps in, which gives them a
 * whole block's time, and spread their steps evenly over it. */
#include "series/filter/partition.h"

#include "fft/direct.h"

/* A level's pieces are so many times longer than those before, up to as many times the block; but
 * at least SECOND_SIZE, whose transform takes about a microsecond. One transform is not divided
 * between calls. */
enum { GROWTH = 16, BLOCKS_PER_PIECE = 8, SECOND_SIZE = 1024, MOST_LEVELS = 5 };
/* Up to this many taps a direct sum is the fastest. */
enum { LONGEST_DIRECT = 192 };
/* A transform, in products of two spectra. */
enum { TRANSFORM_COST = 3 };

typedef struct level {
  smt_transform *transform; /* of two blocks */
  smt_array spectra;        /* of the pieces */
  smt_int size, start;      /* N, and where the level's part of the room begins */
} level;

/* The room has a note of 16 elements, the ring, and for each level the past spectra, their sum and
 * two blocks of output. */
struct smt_partition {
  smt_array head;
  smt_int taps, ring_rows, room;
  int count;
  level levels[MOST_LEVELS];
};
enum { NOTE = 16 };

static void destroy_partition(void *object) {
  smt_partition *self = object;
  smt_release(self->head.data);
  for (level *each = self->levels; each < self->levels + MOST_LEVELS; each++)
    smt_release(each->transform), smt_release(each->spectra.data);
}

/* Spectrum k of a level's room, and after the last its outputs. */
static smt_array spectrum_in(const level *own, smt_array room, smt_int k) {
  return (smt_array){SMT_COMPLEX, own->spectra.rows, 1,
                     (smt_complex *)smt_address(room, own->start) + k * own->spectra.rows};
}

static smt_array outputs_in(const level *own, smt_array room, smt_int block) {
  smt_array both = {room.type, 2 * own->size, 1,
                    spectrum_in(own, room, own->spectra.cols + 1).data};
  return smt_slice(both, block % 2 * own->size, own->size);
}

static smt_status add_level(smt_context *context, smt_partition *self, smt_int size,
                            smt_array taps) {
  level *own = self->levels + self->count++;
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  SMT_TRY(smt_skew_transform(context, taps.type, 2 * size, &own->transform));
  SMT_TRY(smt_workspaces_new(context, own->transform, 1, &workspaces));
  SMT_TRY(smt_spectra_new(context, own->transform, smt_divide_up(taps.rows, size), &own->spectra));
  for (smt_int k = 0; k < own->spectra.cols; k++) {
    smt_embed(workspaces->each, smt_slice(taps, k * size, smt_min(size, taps.rows - k * size)), 0,
              smt_column(own->spectra, k));
    SMT_TRY(smt_report(context, "stream", (double)k / (double)own->spectra.cols,
                       smt_transform_work(2 * size)));
  }
  own->size = size, own->start = self->room;
  self->room +=
      (own->spectra.cols + 1) * own->spectra.rows * (smt_is_complex(taps.type) ? 1 : 2) + 2 * size;
  return SMT_OK;
}

smt_status smt_partition_new(smt_context *context, smt_array taps, smt_int block,
                             smt_partition **result) {
  SMT_OBJECT(smt_partition, self, context, destroy_partition);
  smt_int first = taps.rows <= LONGEST_DIRECT ? taps.rows : SMT_STREAM_RUN, largest = SECOND_SIZE;
  while (2 * largest <= BLOCKS_PER_PIECE * block) largest *= 2;
  SMT_TRY(smt_array_new(context, taps.type, first, 1, &self->head));
  smt_transfer(smt_slice(taps, 0, first), self->head);
  self->taps = taps.rows, self->room = NOTE;
  for (smt_int size = SMT_STREAM_RUN, next, end; first < taps.rows; first = end, size = next) {
    next = smt_min(GROWTH * size, largest);
    bool is_last = next == size || taps.rows <= 4 * next || self->count == MOST_LEVELS - 1;
    end = is_last ? taps.rows : 2 * next;
    SMT_TRY(add_level(context, self, size, smt_slice(taps, first, end - first)));
  }
  self->ring_rows =
      smt_ring_rows(self->count > 0 ? 3 * self->levels[self->count - 1].size : taps.rows);
  self->room += self->ring_rows;
  return *result = smt_retain(self), SMT_OK;
}

smt_int smt_partition_room(const smt_partition *self) { return self->room; }

double smt_partition_work(const smt_partition *self) {
  double work = (double)self->head.rows;
  for (int k = 0; k < self->count; k++)
    work += 8 * (double)(self->levels[k].spectra.cols + 2 * (smt_int)TRANSFORM_COST);
  return work;
}

/* The steps that make the outputs of the block after number `block`, from the samples before `end`:
 * a transform in, a product for each piece, and a transform out. It takes those that fall due as a
 * block fills from `from` to `to`. */
static void take_steps(const level *own, smt_array room, smt_array end, smt_int block, smt_int from,
                       smt_int to) {
  smt_int pieces = own->spectra.cols, total = pieces + 2 * (smt_int)TRANSFORM_COST,
          newest = block % pieces;
  smt_int done = total * from / own->size, due = total * to / own->size;
  smt_workspace alone = {own->transform, 1};
  smt_array sum = spectrum_in(own, room, pieces);
  if (done <= TRANSFORM_COST / 2 && due > TRANSFORM_COST / 2) {
    smt_forward(&alone, (smt_window){smt_slice(end, -2 * own->size, 2 * own->size), 0},
                spectrum_in(own, room, newest));
    smt_zero(sum);
  }
  for (smt_int k = smt_max(0, done - TRANSFORM_COST); k < smt_min(pieces, due - TRANSFORM_COST);
       k++)
    smt_add_product(own->transform, smt_column(own->spectra, k).data,
                    spectrum_in(own, room, newest - k + (k > newest ? pieces : 0)).data, sum);
  if (done < total - TRANSFORM_COST / 2 && due >= total - TRANSFORM_COST / 2)
    smt_backward(&alone, sum, (smt_window){outputs_in(own, room, block + 1), own->size});
}

/* A transform would spread NaN or infinity over whole blocks. So it counts as zero there, and the
 * note has the position up to which it spoils the sums. Returns how the run is spoiled, a bit for
 * each sample. */
static uint64_t set_strays_aside(const smt_partition *self, smt_array room, smt_int position,
                                 smt_array run) {
  smt_int until;
  uint64_t spoiled = 0;
  memcpy(&until, room.data, sizeof until);
  if (position >= until && smt_is_finite(run)) return 0;
  for (smt_int i = 0; i < run.rows; i++) {
    if (!isfinite(creal(smt_get(run, i))) || !isfinite(cimag(smt_get(run, i))))
      smt_put(run, i, 0), until = position + i + self->taps;
    spoiled |= (uint64_t)(position + i < until) << i;
  }
  memcpy(room.data, &until, sizeof until);
  return spoiled;
}

void smt_run_partition(const smt_partition *self, smt_array room, smt_int position, smt_array x) {
  smt_array ring = smt_slice(room, self->room - self->ring_rows, self->ring_rows),
            run = smt_ring_place(ring, position, x.rows);
  smt_transfer(x, run);
  uint64_t spoiled = self->count > 0 ? set_strays_aside(self, room, position, run) : 0;
  smt_ring_keep(ring, run);
  smt_direct_convolution(self->head, smt_slice(run, 1 - self->head.rows, 0), x);
  for (const level *own = self->levels; own < self->levels + self->count; own++) {
    smt_int block = position / own->size, filled = position % own->size;
    smt_axpy(1, smt_slice(outputs_in(own, room, block), filled, x.rows), x);
    if (own > self->levels)
      take_steps(own, room, smt_slice(run, -filled, 0), block, filled, filled + x.rows);
    else if (filled + x.rows == own->size)
      take_steps(own, room, smt_slice(run, x.rows, 0), block, 0, own->size);
  }
  for (smt_int i = 0; spoiled; i++, spoiled >>= 1)
    if (spoiled & 1) smt_put(x, i, SMT_MAKE(NAN, NAN));
}
