#include "core/memory.h"
#include "core/machine.h"

#include <stdlib.h>

#include "core/context.h"

/* Sits just below the bytes handed out. */
typedef struct smt_block {
  smt_context *context;
  void *allocation;
  size_t capacity, owners;
  void (*destroy)(void *);
  struct smt_block *next_spare;
} smt_block;

enum {
  ALIGNMENT = 64,
  OVERHEAD = sizeof(smt_block) + ALIGNMENT,
  SPARE_ALLOWANCE = 64 << 20 /* or as much as is in use, if that is more */
};

static void *system_allocate(void *user, size_t bytes) {
  (void)user;
  char *memory = malloc(bytes);
  if (memory) smt_ask_for_huge_pages(memory, bytes);
  return memory;
}

static void system_release(void *user, void *block, size_t bytes) {
  (void)user, (void)bytes;
  free(block);
}

smt_allocator smt_system_allocator(void) {
  return (smt_allocator){system_allocate, system_release, NULL};
}

static smt_block *header(void *data) { return (smt_block *)data - 1; }

/* Sanitizer builds give every block back at once, so that stale uses are caught. */
#ifdef SMT_NO_SPARES
static int size_class(const size_t *capacity) { return (void)capacity, -1; }
#else
/* Blocks come in 16 sizes per doubling, so that freed ones fit again. Rounds `capacity` up. */
static int size_class(size_t *capacity) {
  size_t wanted = *capacity > ALIGNMENT ? *capacity : ALIGNMENT;
  int shift = 59 - __builtin_clzll(wanted);
  size_t steps = ((wanted - 1) >> shift) + 1;
  *capacity = steps << shift;
  return 16 * shift + (int)steps - 16;
}
#endif

static void give_back(smt_heap *heap, smt_block *block) {
  heap->allocator.release(heap->allocator.user, block->allocation, block->capacity + OVERHEAD);
}

/* Gives back spare blocks, the largest first, until they hold at most so many bytes. It may leave
 * one block of each size. */
static void trim_spares(smt_heap *heap, size_t bytes, bool leaves_one) {
  for (int size = SMT_SIZE_CLASSES - 1; size >= 0 && heap->spare > bytes; size--) {
    for (smt_block *block; heap->spare > bytes && (block = heap->spares[size]) &&
                           (block->next_spare || !leaves_one);) {
      heap->spares[size] = block->next_spare;
      heap->spare -= block->capacity + OVERHEAD;
      give_back(heap, block);
    }
  }
}

static void drop_spares(smt_heap *heap) { trim_spares(heap, 0, false); }

static void *align_above(char *start, size_t reserved) {
  start += reserved;
  return start + (ALIGNMENT - (uintptr_t)start % ALIGNMENT) % ALIGNMENT;
}

smt_context *smt_allocate_context(smt_allocator allocator) {
  char *allocation = allocator.allocate(allocator.user, sizeof(smt_context) + OVERHEAD);
  if (!allocation) return NULL;
  smt_context *context = align_above(allocation, sizeof(smt_block));
  *header(context) = (smt_block){.allocation = allocation, .capacity = sizeof *context};
  memset(context, 0, sizeof *context);
  context->heap.allocator = allocator;
  return context;
}

void smt_abandon_context(smt_context *context) {
  context->heap.abandoned = true;
  drop_spares(&context->heap);
  if (context->heap.used == 0) give_back(&context->heap, header(context));
}

size_t smt_memory_used(const smt_context *context) { return context->heap.used; }

bool smt_memory_allows(const smt_context *context, double bytes) {
  double limit = (double)context->settings.max_memory;
  return (double)context->heap.used + bytes <= limit && bytes < (double)(SIZE_MAX / 4);
}

static const char *in_units(double *bytes) {
  static const char *const units[] = {"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
  int unit = 0;
  for (; *bytes >= 1000 && unit + 1 < SMT_COUNT(units); unit++) *bytes /= 1000;
  return units[unit];
}

smt_status smt_require_memory(smt_context *context, double bytes) {
  if (smt_memory_allows(context, bytes + (double)context->heap.spare)) return SMT_OK;
  if (!smt_memory_allows(context, bytes)) smt_drop_plans(context);
  drop_spares(&context->heap);
  if (smt_memory_allows(context, bytes)) return SMT_OK;
  double limit = (double)context->settings.max_memory, used = (double)context->heap.used;
  const char *unit = in_units(&bytes), *limit_unit = in_units(&limit), *used_unit = in_units(&used);
  return SMT_FAIL(context, SMT_NO_MEMORY,
                  "not enough memory: needs %.3g %s, and max_memory is %.3g %s with %.3g %s in use",
                  bytes, unit, limit, limit_unit, used, used_unit);
}

smt_status smt_charge(smt_context *context, size_t bytes) {
  SMT_TRY(smt_require_memory(context, (double)bytes));
  context->heap.used += bytes;
  return SMT_OK;
}

void smt_refund(smt_context *context, size_t bytes) { context->heap.used -= bytes; }

static smt_block *new_block(smt_context *context, size_t capacity) {
  smt_heap *heap = &context->heap;
  if (smt_require_memory(context, (double)(capacity + OVERHEAD)) != SMT_OK) return NULL;
  char *allocation = heap->allocator.allocate(heap->allocator.user, capacity + OVERHEAD);
  if (!allocation) {
    drop_spares(heap);
    smt_explain(context, "not enough memory: the allocator refused %zu bytes", capacity);
    return NULL;
  }
  smt_block *block = header(align_above(allocation, sizeof(smt_block)));
  *block = (smt_block){.context = context, .allocation = allocation, .capacity = capacity};
  return block;
}

void *smt_allocate(smt_context *context, smt_int count, size_t size) {
  smt_heap *heap = &context->heap;
  double bytes = (double)count * (double)size;
  if (!smt_memory_allows(context, bytes) && smt_require_memory(context, bytes) != SMT_OK)
    return NULL;
  size_t capacity = (size_t)count * size;
  int class = size_class(&capacity);
  smt_block *block = class >= 0 ? heap->spares[class] : NULL;
  if (block) {
    heap->spares[class] = block->next_spare;
    heap->spare -= capacity + OVERHEAD;
  } else {
    block = new_block(context, capacity);
    if (!block) return NULL;
  }
  heap->used += capacity + OVERHEAD;
  block->owners = 1;
  block->destroy = NULL;
  return block + 1;
}

void *smt_allocate_object(smt_context *context, size_t size, void (*destroy)(void *)) {
  void *object = smt_allocate(context, 1, size);
  if (!object) return NULL;
  header(object)->destroy = destroy;
  return memset(object, 0, size);
}

void *smt_retain(void *block) {
  if (block) header(block)->owners++;
  return block;
}

void smt_release_block(void *block) {
  smt_block *freed = header(block);
  if (--freed->owners > 0) return;
  if (freed->destroy) freed->destroy(block);
  smt_context *context = freed->context;
  smt_heap *heap = &context->heap;
  size_t capacity = freed->capacity, bytes = capacity + OVERHEAD;
  heap->used -= bytes;
  size_t allowance = heap->used > SPARE_ALLOWANCE ? heap->used : SPARE_ALLOWANCE;
  int class = size_class(&capacity);
  if (class >= 0 && bytes <= allowance && !heap->abandoned) {
    freed->next_spare = heap->spares[class];
    heap->spares[class] = freed;
    heap->spare += bytes;
  } else {
    give_back(heap, freed);
  }
  /* A loop needs its workspaces again, and only some of its old results. */
  if (heap->spare > allowance) trim_spares(heap, allowance - allowance / 16, true);
  if (heap->spare > allowance) trim_spares(heap, allowance - allowance / 16, false);
  if (heap->abandoned) smt_abandon_context(context);
}
