/* A radix sort from the leading bits, on integers that order like the keys. Each pass spreads the
 * span between a run's least and greatest key over its buckets, so shared bits cost nothing and a
 * few passes leave runs short enough for insertion. */
#include "core/sort.h"

enum { SHORT_RUN = 24, MOST_BITS = 11, MOST_DEPTH = 16 };

typedef struct item {
  uint64_t key;
  smt_int position;
} item;

static uint64_t ordered_bits(double key, bool descending) {
  if (isnan(key)) return UINT64_MAX;
  key = (descending ? -key : key) + 0.0; /* minus zero equals zero */
  uint64_t bits = smt_bits_of(key);
  return bits ^ (-(bits >> 63) | UINT64_C(1) << 63);
}

static void insert_each(const item *from, smt_int count, item *to) {
  for (smt_int i = 0; i < count; i++) {
    item next = from[i];
    smt_int j = i;
    for (; j > 0 && to[j - 1].key > next.key; j--) to[j] = to[j - 1];
    to[j] = next;
  }
}

/* Sorts `items` into `result`, which is either that or `spare`. A pass takes at least five bits, so
 * MOST_DEPTH rows of `ends` are enough. */
static void sort_run(item *items, item *spare, item *result, smt_int count, smt_int *ends) {
  uint64_t least = UINT64_MAX, most = 0;
  for (smt_int i = 0; count > SHORT_RUN && i < count; i++) {
    least = items[i].key < least ? items[i].key : least;
    most = items[i].key > most ? items[i].key : most;
  }
  if (least >= most) {
    insert_each(items, count, result);
    return;
  }
  int bits = (int)smt_min(MOST_BITS, 64 - __builtin_clzll((uint64_t)count));
  int shift = (int)smt_max(0, 64 - __builtin_clzll(most - least) - bits);
  smt_int buckets = (smt_int)((most - least) >> shift) + 1;
  memset(ends, 0, (size_t)buckets * sizeof *ends);
  for (smt_int i = 0; i < count; i++) ends[(items[i].key - least) >> shift]++;
  for (smt_int k = 0, start = 0; k < buckets; k++) start += ends[k], ends[k] = start - ends[k];
  for (smt_int i = 0; i < count; i++) spare[ends[(items[i].key - least) >> shift]++] = items[i];

  smt_int done = 0; /* neighbouring short runs share one pass of insertion */
  for (smt_int k = 0, start = 0; k < buckets; start = ends[k++]) {
    if (ends[k] - start <= SHORT_RUN) continue;
    insert_each(spare + done, start - done, result + done);
    sort_run(spare + start, items + start, result + start, ends[k] - start, ends + buckets);
    done = ends[k];
  }
  insert_each(spare + done, count - done, result + done);
}

smt_status smt_sorted_order(smt_context *context, smt_int count, const double *keys,
                            bool descending, smt_int *order) {
  SMT_SCRATCH(item, items, context, 2 * count);
  SMT_SCRATCH(smt_int, ends, context, MOST_DEPTH * smt_min(2 * count, 1 << MOST_BITS));
  SMT_TRY(smt_report(context, "sort", 0, 10 * (double)count));
  for (smt_int i = 0; i < count; i++) items[i] = (item){ordered_bits(keys[i], descending), i};
  sort_run(items, items + count, items, count, ends);
  for (smt_int i = 0; i < count; i++) order[i] = items[i].position;
  return smt_report(context, "sort", 1, 100 * (double)count);
}
