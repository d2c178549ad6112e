/* What the functions on entries share. */
#pragma once

#include "matrix/matrix.h"

/* Does entries first, first + 1, ... of a job. It runs on the pool, so it neither allocates nor
 * reports. */
typedef void smt_run_function(const void *job, smt_int first, smt_int count);
enum { SMT_LONGEST_RUN = 2048 };

/* All `count` entries, at `work` multiply-adds each. */
smt_status smt_for_runs(smt_context *context, smt_int count, double work, smt_run_function *run,
                        const void *job);

/* `a` with slots that a function can change one by one, given what it makes of zero. */
smt_status smt_mappable(smt_matrix *a, smt_complex image_of_zero, smt_matrix **result);
/* Hands over such a result. Sparse storage holds no zeros, and a diagonal matrix nothing else
 * beside its diagonal. */
smt_status smt_give_pruned(smt_matrix *a, bool sparse, smt_matrix **result);

/* As in Matlab: NaN loses, and complex values compare by magnitude, then by angle. */
smt_complex smt_extreme(bool largest, bool complex_order, smt_complex a, smt_complex b);
