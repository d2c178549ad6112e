#include "entries/entries.h"

#include "core/threads.h"

enum { RUNS_PER_TASK = 16, TASK = RUNS_PER_TASK * SMT_LONGEST_RUN };
/* Multiply-adds between two reports. */
static const double work_per_round = 1e8;

typedef struct round_of_runs {
  smt_run_function *run;
  const void *job;
  smt_int first, end;
} round_of_runs;

static void run_task(const void *argument, smt_int index, int thread) {
  const round_of_runs *self = argument;
  smt_int first = self->first + index * TASK, end = smt_min(self->end, first + TASK);
  for ((void)thread; first < end; first += SMT_LONGEST_RUN)
    self->run(self->job, first, smt_min(SMT_LONGEST_RUN, end - first));
}

smt_status smt_for_runs(smt_context *context, smt_int count, double work, smt_run_function *run,
                        const void *job) {
  smt_int step = smt_max(16, (smt_int)(work_per_round / work) / TASK) * TASK;
  for (smt_int first = 0; first < count; first += step) {
    smt_int length = smt_min(step, count - first), tasks = smt_divide_up(length, TASK);
    smt_run_tasks(smt_threads_for(context, tasks, work * (double)length), tasks, run_task,
                  &(round_of_runs){run, job, first, first + length});
    if (count > step)
      SMT_TRY(smt_report(context, "entries", (double)(first + length) / (double)count,
                         work * (double)length));
  }
  return SMT_OK;
}

smt_status smt_mappable(smt_matrix *a, smt_complex image_of_zero, smt_matrix **result) {
  SMT_MATRIX(stored);
  SMT_TRY(smt_with_slots(a, &stored));
  return image_of_zero == 0 ? smt_give(stored, result) : smt_expand(stored, result);
}

smt_status smt_give_pruned(smt_matrix *a, bool sparse, smt_matrix **result) {
  if (a->kind->zero_slot && a->slot_count > a->rows && smt_get(a->values, a->rows) != 0) {
    SMT_TRY(smt_dense_new(a->context, a->type, a->rows, a->cols, result));
    smt_fill((*result)->values, smt_get(a->values, a->rows));
    for (smt_int i = 0; i < a->rows; i++)
      smt_put((*result)->values, i + i * a->rows, smt_get(a->values, i));
    return SMT_OK;
  }
  return sparse && !smt_is_dense(a) ? smt_sparse(a, result) : smt_give(a, result);
}

smt_complex smt_extreme(bool largest, bool complex_order, smt_complex a, smt_complex b) {
  double x = complex_order ? cabs(a) : creal(a), y = complex_order ? cabs(b) : creal(b);
  if (isnan(x) || isnan(y)) return isnan(x) ? b : a;
  if (x == y && complex_order) x = carg(a), y = carg(b);
  return (y > x) == largest ? b : a;
}
