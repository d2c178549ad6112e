/* What the engine asks of the processor and the operating system. */
#pragma once

#include "core/base.h"

/* The least limit on memory or on cores among the control groups in the file `list` and their
 * ancestors, which are folders below `mount`. Infinite if there is none. */
double smt_group_limit(const char *list, const char *mount, bool memory);
/* What OpenBLAS maps for each thread that calls it. It tries for ever if that fails. */
enum { SMT_BLAS_BUFFER = 129 << 20 };
/* The bytes that the process may still map; infinite without a limit. */
double smt_address_room(void);
/* The machine's memory and cores, within the process's limits. */
size_t smt_machine_memory(void);
int smt_machine_cores(void);
/* Strided passes over large arrays otherwise spend their time on page faults and TLB misses. */
void smt_ask_for_huge_pages(char *memory, size_t bytes);
/* All the cores, unless OMP_NUM_THREADS asks for fewer. */
int smt_default_threads(int cores);

/* Recursions on decaying data fall into subnormal numbers, which cost some processors a hundred
 * cycles each. Solvers scale their data near 1, where flushing those to zero changes nothing. */
typedef unsigned smt_float_mode;
smt_float_mode smt_flush_subnormals(void);
smt_float_mode smt_keep_subnormals(void);
void smt_restore_float_mode(const smt_float_mode *mode);

/* Flushes subnormal numbers until the end of the scope. */
#define SMT_FLUSH_SUBNORMALS                                                                       \
  __attribute__((cleanup(smt_restore_float_mode), unused)) smt_float_mode outer_mode_ =            \
      smt_flush_subnormals()
