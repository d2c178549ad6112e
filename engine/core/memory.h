/* Counted, shared, 64-byte aligned blocks. Matrices, plans, factors and scratch are all blocks, so
 * one smt_release() frees any of them and one attribute ties any of them to a scope. */
#pragma once

#include "core/base.h"

enum { SMT_SIZE_CLASSES = 16 * 64 };

typedef struct smt_heap {
  smt_allocator allocator;
  size_t used, spare;
  bool abandoned;                             /* the last block frees the context */
  struct smt_block *spares[SMT_SIZE_CLASSES]; /* freed blocks, kept to save page faults */
} smt_heap;

smt_allocator smt_system_allocator(void);
smt_context *smt_allocate_context(smt_allocator allocator);
void smt_abandon_context(smt_context *context);

/* Uninitialized room for `count` items, or NULL with a message. */
void *smt_allocate(smt_context *context, smt_int count, size_t size);
/* A zeroed struct whose `destroy`, if any, runs when its last owner releases it. */
void *smt_allocate_object(smt_context *context, size_t size, void (*destroy)(void *));
/* Refuses work that would pass max_memory, before any of it is allocated. */
smt_status smt_require_memory(smt_context *context, double bytes);
bool smt_memory_allows(const smt_context *context, double bytes);

/* Counts memory that a library holds on the engine's behalf, and gives it back. */
smt_status smt_charge(smt_context *context, size_t bytes);
void smt_refund(smt_context *context, size_t bytes);

void *smt_retain(void *block);
void smt_release_block(void *block);
static inline void smt_release(void *block) {
  if (block) smt_release_block(block);
}

static inline void smt_release_local(void *variable) {
  void *block;
  memcpy(&block, variable, sizeof block);
  smt_release(block);
}

/* A pointer that is released when it goes out of scope. Hand it out with smt_retain(). */
#define SMT_LOCAL __attribute__((cleanup(smt_release_local)))

/* Defines the `destroy` of a struct that owns some blocks, which are named through `self`. */
#define SMT_DESTRUCTOR(name, type, ...)                                                            \
  static void name(void *object) {                                                                 \
    const type *self = object;                                                                     \
    const void *owned[] = {__VA_ARGS__};                                                           \
    for (int k = 0; k < SMT_COUNT(owned); k++) smt_release((void *)owned[k]);                      \
  }                                                                                                \
  static void name(void *object)

/* Declare a local block, or return SMT_NO_MEMORY. */
#define SMT_SCRATCH(type, name, context, count)                                                    \
  SMT_LOCAL type *name = smt_allocate(context, count, sizeof(type));                               \
  if (!(name)) return SMT_NO_MEMORY
#define SMT_OBJECT(type, name, context, destroy)                                                   \
  SMT_LOCAL type *name = smt_allocate_object(context, sizeof(type), destroy);                      \
  if (!(name)) return SMT_NO_MEMORY
