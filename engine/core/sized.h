/* The public structs that start with their own size. The caller's may be shorter or longer than
 * the library's. None may end in padding, which a later field would make meaningful. */
#pragma once

#include "core/context.h"

/* Fields that the caller's struct lacks become zero, and so do all if `theirs` is NULL. */
smt_status smt_read_sized(smt_context *context, const void *theirs, void *ours, size_t size);
/* Refuses a result struct whose size was never set. NULL is fine. */
smt_status smt_require_sized(smt_context *context, const void *theirs);
/* Keeps the caller's `size`, and clears the fields that only the caller knows. NULL is ignored. */
void smt_write_sized(const void *ours, size_t size, void *theirs);
