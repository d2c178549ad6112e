#include "fft/batch.h"

#include "core/threads.h"

typedef struct batch {
  const smt_workspaces *workspaces;
  const smt_window *in;
  smt_array spectra;
  const smt_combination *sums;
} batch;

static void forward_one(const void *argument, smt_int index, int thread) {
  const batch *job = argument;
  smt_forward(job->workspaces->each + thread, job->in[index], smt_column(job->spectra, index));
}

static void backward_one(const void *argument, smt_int index, int thread) {
  const batch *job = argument;
  const smt_workspace *workspace = job->workspaces->each + thread;
  const smt_combination *sum = job->sums + index;
  smt_backward_sum(workspace,
                   (smt_sum){1 / workspace->transform->gain, 2, {sum->terms[0], sum->terms[1]}},
                   sum->out);
}

void smt_forward_each(const smt_workspaces *workspaces, int count, const smt_window *in,
                      smt_array first) {
  smt_run_tasks(workspaces->count, count, forward_one,
                &(batch){.workspaces = workspaces, .in = in, .spectra = first});
}

void smt_backward_each(const smt_workspaces *workspaces, int count, const smt_combination *sums) {
  smt_run_tasks(workspaces->count, count, backward_one,
                &(batch){.workspaces = workspaces, .sums = sums});
}
