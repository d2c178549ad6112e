/* A cascade that keeps its state. Samples go through all its stages a short run at a time, in
 * double precision. With real coefficients the imaginary parts of a channel are a signal of their
 * own, which costs no time until complex data comes. */
#include "core/machine.h"
#include "core/recurrence.h"
#include "core/sized.h"
#include "series/filter/partition.h"
#include "series/filter/sections.h"

enum { DEFAULT_BLOCK = 64, ALIGNED = 8 /* elements */ };
/* Multiply-adds of a block, which cannot be interrupted: about a second. */
static const double longest_block = 1e10;

/* Some biquads, or one other section. `start` is where its part of a signal's room begins. */
typedef struct stage {
  smt_array biquads;
  smt_partition *numerator;
  smt_recurrence *feedback;
  smt_int start;
} stage;

struct smt_stream {
  smt_context *context;
  smt_type type; /* of the coefficients as they were given */
  smt_int block, channels, position, count;
  bool interleaved, has_imaginary_parts;
  smt_array biquads, rooms; /* a room for each channel, then for the imaginary parts of each */
  stage stages[];
};

static void destroy_stream(void *object) {
  smt_stream *self = object;
  smt_release(self->biquads.data), smt_release(self->rooms.data);
  for (smt_int k = 0; k < self->count; k++)
    smt_release(self->stages[k].numerator), smt_release(self->stages[k].feedback);
}

static smt_status make_stages(smt_stream *self, const smt_sections *sections) {
  smt_int room = 0;
  double work = 0;
  SMT_TRY(smt_list_biquads(self->context, sections, &self->biquads));
  for (smt_int s = 0, count; s < sections->b.cols; s += smt_max(1, count)) {
    stage *own = self->stages + self->count++;
    count = smt_count_biquads(sections, s);
    *own = (stage){smt_columns(self->biquads, s, count), .start = room};
    room += smt_divide_up(2 * count, ALIGNED) * ALIGNED, work += 20 * (double)count;
    if (count > 0) continue;
    SMT_TRY(
        smt_partition_new(self->context, smt_column(sections->b, s), self->block, &own->numerator));
    SMT_TRY(smt_recurrence_new(self->context, smt_column(sections->a, s), SMT_MAX_DIMENSION,
                               &own->feedback));
    room += smt_partition_room(own->numerator) + smt_ring_rows(own->feedback->order);
    work += smt_partition_work(own->numerator) + smt_recurrence_work(own->feedback);
  }
  if (work * (double)self->block * (double)self->channels > longest_block)
    return SMT_FAIL(self->context, SMT_BAD_ARGUMENT,
                    "a block of " SMT_SIZE
                    " samples would take too long for one step; make block smaller, or use filter",
                    self->block, self->channels);
  return smt_array_new(self->context, sections->b.type, room,
                       self->channels * (smt_is_complex(self->type) ? 1 : 2), &self->rooms);
}

smt_status smt_stream_new(smt_matrix *numerator, smt_matrix *denominator,
                          const smt_stream_options_ex *given, smt_stream **result) {
  smt_context *context = numerator->context;
  smt_stream_options_ex options;
  SMT_SECTIONS(sections);
  SMT_TRY(smt_read_sized(context, given, &options, sizeof options));
  if (options.block < 0 || options.channels < 0)
    return SMT_FAIL(context, SMT_BAD_ARGUMENT, "block and channels must be positive");
  SMT_TRY(smt_read_sections(numerator, denominator, SMT_DOUBLE, &sections));
  SMT_LOCAL smt_stream *self = smt_allocate_object(
      context, sizeof *self + (size_t)sections.b.cols * sizeof(stage), destroy_stream);
  if (!self) return SMT_NO_MEMORY;
  *self = (smt_stream){context, sections.type,
                       options.block ? smt_min(options.block, SMT_MAX_DIMENSION) : DEFAULT_BLOCK,
                       smt_max(1, options.channels), .interleaved = options.interleaved};
  SMT_TRY(make_stages(self, &sections));
  smt_stream_reset(self); /* which also has the system map every page */
  return *result = smt_retain(self), SMT_OK;
}

void smt_stream_release(smt_stream *stream) { smt_release(stream); }

void smt_stream_reset(smt_stream *self) {
  smt_zero(self->rooms);
  self->position = 0, self->has_imaginary_parts = false;
}

static void run_stages(const smt_stream *self, smt_array room, smt_array x) {
  for (const stage *own = self->stages; own < self->stages + self->count; own++) {
    smt_array part = smt_slice(room, own->start, 0);
    if (!own->numerator) {
      smt_run_biquads(own->biquads, part.data, x);
      continue;
    }
    smt_run_partition(own->numerator, part, self->position, x);
    if (own->feedback->order == 0) continue;
    smt_array ring = smt_slice(part, smt_partition_room(own->numerator),
                               smt_ring_rows(own->feedback->order)),
              run = smt_ring_place(ring, self->position, x.rows);
    smt_transfer(x, run);
    smt_recur(own->feedback, run);
    smt_ring_keep(ring, run), smt_transfer(run, x);
  }
}

/* Between real numbers of either precision that lie `step` apart in the caller's array, and
 * doubles. */
static void gather(smt_array from, smt_int step, smt_int count, double *to, smt_int to_step) {
  for (smt_int i = 0; from.type == SMT_DOUBLE && i < count; i++)
    to[i * to_step] = ((const double *)from.data)[i * step];
  for (smt_int i = 0; from.type == SMT_SINGLE && i < count; i++)
    to[i * to_step] = ((const float *)from.data)[i * step];
}

static void scatter(const double *from, smt_int from_step, smt_int count, smt_array to,
                    smt_int step) {
  for (smt_int i = 0; to.type == SMT_DOUBLE && i < count; i++)
    ((double *)to.data)[i * step] = from[i * from_step];
  for (smt_int i = 0; to.type == SMT_SINGLE && i < count; i++)
    ((float *)to.data)[i * step] = (float)from[i * from_step];
}

/* A run of one channel, whose samples lie `step` apart. */
static void run_channel(const smt_stream *self, smt_int channel, smt_int step, smt_array x,
                        smt_array y) {
  _Alignas(64) double run[2 * SMT_STREAM_RUN];
  smt_int count = x.rows, given = 1 + smt_is_complex(x.type), wanted = 1 + smt_is_complex(y.type);
  bool together = smt_is_complex(self->type);
  smt_int apart = together ? 1 : SMT_STREAM_RUN, pitch = together ? 2 : 1;
  if (given < wanted) memset(run, 0, sizeof run);
  for (smt_int part = 0; part < given; part++)
    gather(smt_slice(smt_parts(x), part, 0), given * step, count, run + part * apart, pitch);
  for (smt_int part = 0; part <= self->has_imaginary_parts; part++)
    run_stages(self, smt_column(self->rooms, channel + part * self->channels),
               (smt_array){self->rooms.type, count, 1, run + part * apart});
  for (smt_int part = 0; part < wanted; part++)
    scatter(run + part * apart, pitch, count, smt_slice(smt_parts(y), part, 0), wanted * step);
}

static smt_type result_type(const smt_stream *self, smt_type type) {
  return smt_mixed(smt_mixed(type, self->type),
                   self->has_imaginary_parts ? SMT_COMPLEX : SMT_DOUBLE);
}

/* x and y have a row for each sample, whatever their layout. */
static smt_status run_block(smt_stream *self, smt_array x, smt_array y) {
  uintptr_t first = (uintptr_t)x.data, second = (uintptr_t)y.data;
  if (x.rows < 1 || x.rows > self->block)
    return SMT_FAIL(self->context, SMT_SIZE_MISMATCH,
                    "the stream takes 1 to " SMT_INT " samples at a time, not " SMT_INT
                    "; its option block sets that",
                    self->block, x.rows);
  if (smt_is_complex(result_type(self, x.type)) && !smt_is_complex(y.type))
    return SMT_FAIL(self->context, SMT_BAD_ARGUMENT,
                    "the output must be complex, as the data, the coefficients or the state is");
  if (first < second + smt_bytes(y) && second < first + smt_bytes(x) &&
      (first != second || x.type != y.type))
    return SMT_FAIL(self->context, SMT_BAD_ARGUMENT,
                    "the output must be the input itself, or lie apart from it");
  SMT_FLUSH_SUBNORMALS;
  self->has_imaginary_parts =
      smt_is_complex(result_type(self, x.type)) && !smt_is_complex(self->type);
  smt_int step = self->interleaved ? self->channels : 1, apart = self->interleaved ? 1 : x.rows;
  for (smt_int done = 0, count; done < x.rows; done += count, self->position += count) {
    count = smt_min(x.rows - done, SMT_STREAM_RUN - self->position % SMT_STREAM_RUN);
    for (smt_int j = 0; j < self->channels; j++)
      run_channel(self, j, step, smt_slice(x, done * step + j * apart, count),
                  smt_slice(y, done * step + j * apart, count));
  }
  return SMT_OK;
}

smt_status smt_stream_run(smt_stream *self, smt_type type, smt_int count, const void *x, void *y) {
  if ((unsigned)type > SMT_COMPLEX_SINGLE)
    return SMT_FAIL(self->context, SMT_BAD_ARGUMENT, "unknown element type %d", (int)type);
  return run_block(self, (smt_array){type, count, self->channels, (void *)x},
                   (smt_array){type, count, self->channels, y});
}

smt_status smt_stream_process_into(smt_stream *self, smt_matrix *x, smt_matrix *out) {
  if (x->context != self->context || out->context != self->context)
    return SMT_FAIL(self->context, SMT_BAD_ARGUMENT, "the operands belong to different contexts");
  if ((self->interleaved ? x->rows : x->cols) != self->channels &&
      !(self->channels == 1 && smt_is_vector(x)))
    return SMT_FAIL(self->context, SMT_SIZE_MISMATCH,
                    "sizes disagree: the stream has " SMT_INT
                    " channel%s, a %s each, and the block is " SMT_SIZE,
                    self->channels, self->channels > 1 ? "s" : "",
                    self->interleaved ? "row" : "column", SMT_SIZE_OF(x));
  if (!smt_is_dense(out) || out->rows != x->rows || out->cols != x->cols)
    return SMT_FAIL(self->context, SMT_SIZE_MISMATCH,
                    "the output must be a " SMT_SIZE " dense matrix, not a " SMT_SIZE " %s one",
                    SMT_SIZE_OF(x), SMT_SIZE_OF(out), out->kind->name);
  if (!smt_is_dense(x))
    return SMT_FAIL(self->context, SMT_BAD_ARGUMENT, "the block must be dense, not %s",
                    x->kind->name);
  smt_int count = x->slot_count / self->channels;
  return run_block(self, smt_shaped(x->values, count, self->channels),
                   smt_shaped(out->values, count, self->channels));
}

smt_status smt_stream_process(smt_stream *self, smt_matrix *x, smt_matrix **result) {
  SMT_MATRIX(y);
  SMT_TRY(smt_dense_new(self->context, result_type(self, x->type), x->rows, x->cols, &y));
  SMT_TRY(smt_stream_process_into(self, x, y));
  return smt_give(y, result);
}
