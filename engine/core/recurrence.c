#include "core/recurrence.h"

#include "core/machine.h"

/* Entries in a block, independent sums that hide the latency of a multiply-add, and the terms that
 * they take before they start afresh. */
enum { BLOCK = 8, CHAINS = 4, SPAN = 256 };

#define SMT_TEMPLATE "core/recurrence.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

/* In multiply-adds of a block's vectors: a scalar one, and the wait for the entry before. */
enum { SCALAR_COST = 12, WAIT_COST = 48 };
/* A chunk and its past stay in the first-level cache. */
enum { CHUNK = 1024, LONGEST_DIVIDED = 512 };

SMT_DESTRUCTOR(destroy_recurrence, smt_recurrence, self->terms.data, self->lags);

static smt_recurrence_way choose_way(smt_int order, smt_int nonzeros, bool divides) {
  if (order > 0 && order <= BLOCK && nonzeros == order && !divides) return SMT_IN_REGISTERS;
  return SCALAR_COST * nonzeros <= order + WAIT_COST ? SMT_BY_LAGS : SMT_BY_BLOCKS;
}

smt_status smt_recurrence_new(smt_context *context, smt_array a, smt_int length,
                              smt_recurrence **result) {
  smt_complex lead = smt_get(a, 0);
  smt_int order = 0, nonzeros = 0;
  for (smt_int k = 1; k < smt_min(a.rows, length); k++)
    if (smt_get(a, k) != 0) order = k, nonzeros++;
  bool divides = lead != 1 && length <= LONGEST_DIVIDED;
  SMT_OBJECT(smt_recurrence, self, context, destroy_recurrence);
  *self = (smt_recurrence){context, choose_way(order, nonzeros, divides), order,
                           divides ? 1 : 1 / lead, divides ? lead : 1};
  bool sparse = self->way == SMT_BY_LAGS;
  SMT_TRY(smt_array_new(context, a.type, sparse ? nonzeros : order + BLOCK, 1, &self->terms));
  if (sparse && !(self->lags = smt_allocate(context, nonzeros, sizeof(smt_int))))
    return SMT_NO_MEMORY;
  smt_zero(self->terms);
  for (smt_int k = order, kept = 0; k > 0; k--) {
    smt_complex term = smt_get(a, k);
    if (term == 0) continue;
    if (sparse) self->lags[kept] = k;
    smt_put(self->terms, sparse ? kept++ : k - 1, divides || lead == 1 ? term : term / lead);
  }
  *result = smt_retain(self);
  return SMT_OK;
}

double smt_recurrence_work(const smt_recurrence *self) {
  return (double)(WAIT_COST + (self->lags ? SCALAR_COST * self->terms.rows : self->order));
}

void smt_recur(const smt_recurrence *self, smt_array x) {
  (smt_is_complex(x.type) ? recur_z : recur_d)(self, x.rows, x.data);
}

/* So many entries of a column from number `first` on, as the sweep counts them. */
static smt_array stretch(smt_sweep sweep, smt_array x, smt_int first, smt_int count) {
  return smt_slice(x, sweep.backward ? x.rows - first - count : first, count);
}

static void copy_in_turn(smt_sweep sweep, smt_array from, smt_array to) {
  smt_pick_rows(
      from,
      (smt_indices){sweep.backward ? from.rows - 1 : 0, sweep.backward ? -1 : 1, from.rows, NULL},
      to);
}

smt_status smt_run_recurrence(const smt_recurrence *self, smt_sweep sweep, smt_array b,
                              smt_array x) {
  smt_int order = self->order, past = smt_min(order, sweep.known),
          room = smt_min(x.rows, CHUNK + order),
          chunk = smt_min(room, smt_max(BLOCK, (smt_int)(CHUNK * 1024 / smt_recurrence_work(self)) /
                                                   BLOCK * BLOCK));
  SMT_ARRAY(window, self->context, x.type, order + room, 1);
  SMT_FLUSH_SUBNORMALS;
  smt_zero(smt_slice(window, 0, order - past));
  copy_in_turn(sweep, stretch(sweep, x, sweep.known - past, past),
               smt_slice(window, order - past, past));
  for (smt_int first = sweep.known, used = 0, count; first < x.rows;
       first += count, used += count) {
    count = smt_min(chunk, x.rows - first);
    if (used + count > room) smt_transfer(smt_slice(window, used, order), window), used = 0;
    smt_array run = smt_slice(window, order + used, count);
    copy_in_turn(sweep, stretch(sweep, b, first, count), run);
    if (self->scale != 1) smt_scale(self->scale, run);
    smt_recur(self, run);
    copy_in_turn(sweep, run, stretch(sweep, x, first, count));
    SMT_TRY(smt_report(self->context, sweep.task, (double)(first + count) / (double)x.rows,
                       smt_recurrence_work(self) * (double)count));
  }
  return SMT_OK;
}
