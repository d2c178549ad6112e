/* What the engine asks of the processor and the operating system. */
#ifndef SMT_CORE_MACHINE_H
#define SMT_CORE_MACHINE_H

#include "core/base.h"

/* The machine's memory, or the container's if that is less. */
size_t smt_machine_memory(void);
int smt_machine_cores(void);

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

#endif
