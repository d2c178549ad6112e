/* Linear recurrences with constant coefficients, in double precision:
 *
 *     a(0) x(i) + a(1) x(i - 1) + ... + a(p) x(i - p) = b(i).
 *
 * That is a filter's feedback, and substitution with a triangular Toeplitz band. Every way here
 * forms each sum from its own terms, so each equation holds to their rounding. */
#pragma once

#include "core/array.h"

typedef enum smt_recurrence_way { SMT_IN_REGISTERS, SMT_BY_BLOCKS, SMT_BY_LAGS } smt_recurrence_way;

typedef struct smt_recurrence {
  smt_context *context;
  smt_recurrence_way way;
  smt_int order;
  smt_complex scale, divisor; /* of b, and of each sum: one is 1, and the other stands for a(0) */
  smt_array terms;            /* a(1), a(2), ... and zeros; or those at `lags` */
  smt_int *lags;              /* descending */
} smt_recurrence;

/* For columns of `length` entries. Short ones divide by a(0), which keeps whole numbers whole. */
smt_status smt_recurrence_new(smt_context *context, smt_array a, smt_int length,
                              smt_recurrence **result);
/* The cost of one entry, in multiply-adds. */
double smt_recurrence_work(const smt_recurrence *self);
/* Replaces `scale` b by x. The `order` entries before the array hold the past of x. */
void smt_recur(const smt_recurrence *self, smt_array x);

typedef struct smt_sweep {
  const char *task;
  bool backward; /* from the last entry up */
  smt_int known; /* so many entries of x, at the end where it starts, are there already */
} smt_sweep;

/* One column, with zeros before it. b may be x. */
smt_status smt_run_recurrence(const smt_recurrence *self, smt_sweep sweep, smt_array b,
                              smt_array x);
