#include "fft/block_convolver.h"
#include "core/lapack.h"

#include "core/threads.h"

#define SMT_TEMPLATE "fft/block_convolver.inc"
#define SMT_COMPLEX_ONLY
#include "core/each_type.h"

struct smt_block_convolver {
  smt_context *context;
  smt_grid blocks, block;
  smt_transform *transform;
  smt_array spectra; /* of each entry of a block, column by column, over 2^exponent */
  int exponent;
};

SMT_DESTRUCTOR(destroy_convolver, smt_block_convolver, self->transform, self->spectra.data);

typedef struct job {
  const smt_block_convolver *self;
  const smt_workspaces *workspaces;
  bool adjoint;
  smt_array sequences, spectra;
  smt_int lowest;
} job;

void smt_add_spectral_product(const smt_transform *transform, bool conjugate, smt_array factor,
                              smt_array values, smt_array sum) {
  (smt_is_single(sum.type) ? add_product_c : add_product_z)(transform->lanes, conjugate, factor,
                                                            values, sum);
}

static void embed_one(const void *argument, smt_int index, int thread) {
  const job *work = argument;
  smt_embed(work->workspaces->each + thread, smt_column(work->sequences, index), work->lowest,
            smt_column(work->spectra, index));
}

static smt_status convolver_of_length(smt_context *context, const smt_block_diagonals *t,
                                      smt_int length, smt_block_convolver **result) {
  SMT_OBJECT(smt_block_convolver, self, context, destroy_convolver);
  smt_int p = t->height, q = t->stack.cols, count = t->stack.rows / p;
  *self = (smt_block_convolver){.context = context,
                                .blocks = t->blocks,
                                .block = {p, q},
                                .exponent = smt_unsafe_exponent(t->stack)};
  SMT_TRY(smt_skew_transform(context, t->stack.type, length, &self->transform));
  SMT_TRY(smt_spectra_new(context, self->transform, p * q, &self->spectra));
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  SMT_TRY(smt_workspaces_new(context, self->transform, p, &workspaces));
  SMT_ARRAY(sequences, context, t->stack.type, count, p);
  for (smt_int j = 0; j < q; j++) {
    smt_transpose_array(smt_shaped(smt_column(t->stack, j), p, count), sequences);
    smt_scale_exponent(-self->exponent, sequences);
    smt_run_tasks(workspaces->count, p, embed_one,
                  &(job){self, workspaces, false, sequences, smt_columns(self->spectra, j * p, p),
                         t->lowest});
    SMT_TRY(smt_report_same(context, "product",
                            (double)p * smt_transform_work(self->transform->length)));
  }
  *result = smt_retain(self);
  return SMT_OK;
}

smt_status smt_block_convolver_new(smt_context *context, const smt_block_diagonals *t,
                                   smt_block_convolver **result) {
  smt_int count = t->stack.rows / t->height;
  smt_int least = smt_max(t->blocks.rows - t->lowest, t->blocks.cols + count - 1 + t->lowest);
  return convolver_of_length(
      context, t, smt_fast_length(smt_max(least, smt_max(count, t->blocks.cols))), result);
}

/* Inverts the block at each frequency. */
static smt_status invert_spectra(smt_block_convolver *self) {
  smt_int p = self->block.rows, lanes = self->transform->lanes, apart = 2 * self->spectra.rows;
  SMT_ARRAY(block, self->context, SMT_COMPLEX, p, p);
  SMT_SCRATCH(lapack_int, swaps, self->context, p);
  smt_complex *z = block.data;
  double gain = self->transform->gain;
  for (smt_int k = 0; k < self->transform->used; k++) {
    double *parts = (double *)self->spectra.data + k + (k & -lanes);
    for (smt_int i = 0; i < p * p; i++)
      z[i] = gain * SMT_MAKE(parts[i * apart], parts[i * apart + lanes]);
    if (!smt_small_inverse(block, swaps, NULL))
      return SMT_FAIL(self->context, SMT_SINGULAR, "the preconditioner is singular");
    for (smt_int i = 0; i < p * p; i++)
      parts[i * apart] = creal(z[i]) / gain, parts[i * apart + lanes] = cimag(z[i]) / gain;
    SMT_TRY(smt_report_same(self->context, "preconditioner", 8 * (double)(p * p * p)));
  }
  return self->exponent = -self->exponent, SMT_OK;
}

smt_status smt_block_circulant_inverse(smt_context *context, const smt_block_diagonals *t,
                                       smt_block_convolver **result) {
  smt_int p = t->height, n = t->blocks.rows, length = smt_fast_length(n);
  SMT_ARRAY(wrapped, context, t->stack.type, length * p, p);
  smt_zero(wrapped);
  for (smt_int j = 0; j < p; j++) {
    for (smt_int k = 1 - n; k < n; k++) {
      double weight = (k < 0 ? -1 : 1) * (1 - (double)llabs(k) / (double)n);
      for (smt_int i = 0; i < p; i++)
        smt_add_at(wrapped, (k < 0 ? k + length : k) * p + i + j * wrapped.rows,
                   weight * smt_get(t->stack, (k - t->lowest) * p + i + j * t->stack.rows));
    }
  }
  SMT_LOCAL smt_block_convolver *self = NULL;
  SMT_TRY(convolver_of_length(context, &(smt_block_diagonals){t->blocks, p, wrapped, 0}, length,
                              &self));
  SMT_TRY(invert_spectra(self));
  return *result = smt_retain(self), SMT_OK;
}

static void forward_one(const void *argument, smt_int index, int thread) {
  const job *work = argument;
  smt_forward(work->workspaces->each + thread, (smt_window){smt_column(work->sequences, index), 0},
              smt_column(work->spectra, index));
}

static void sum_and_return(const void *argument, smt_int index, int thread) {
  const job *work = argument;
  const smt_block_convolver *self = work->self;
  const smt_workspace *workspace = work->workspaces->each + thread;
  smt_zero(workspace->spectrum);
  for (smt_int k = 0; k < work->spectra.cols; k++) {
    smt_int entry = work->adjoint ? k + index * self->block.rows : index + k * self->block.rows;
    smt_add_spectral_product(self->transform, work->adjoint, smt_column(self->spectra, entry),
                             smt_column(work->spectra, k), workspace->spectrum);
  }
  smt_backward(workspace, workspace->spectrum, (smt_window){smt_column(work->sequences, index), 0});
}

smt_status smt_block_convolve(const smt_block_convolver *self, bool adjoint, smt_array x,
                              smt_array y) {
  smt_context *context = self->context;
  smt_int inputs = adjoint ? self->block.rows : self->block.cols,
          outputs = adjoint ? self->block.cols : self->block.rows;
  SMT_LOCAL smt_workspaces *workspaces = NULL;
  SMT_TRY(smt_workspaces_new(context, self->transform, inputs * outputs / 2 + 1, &workspaces));
  SMT_ARRAY(in, context, x.type, x.rows / inputs, inputs);
  SMT_ARRAY(out, context, x.type, y.rows / outputs, outputs);
  SMT_SPECTRA(spectra, context, self->transform, inputs);
  for (smt_int j = 0; j < x.cols; j++) {
    smt_transpose_array(smt_shaped(smt_column(x, j), inputs, in.rows), in);
    int exponent = smt_unsafe_exponent(in);
    smt_scale_exponent(-exponent, in);
    smt_run_tasks(workspaces->count, inputs, forward_one,
                  &(job){self, workspaces, adjoint, in, spectra, 0});
    smt_run_tasks(workspaces->count, outputs, sum_and_return,
                  &(job){self, workspaces, adjoint, out, spectra, 0});
    smt_scale_exponent(exponent + self->exponent, out);
    smt_transpose_array(out, smt_column(y, j));
    SMT_TRY(
        smt_report(context, "product", (double)(j + 1) / (double)x.cols,
                   4 * (double)smt_length(self->spectra) +
                       (double)(inputs + outputs) * smt_transform_work(self->transform->length)));
  }
  return SMT_OK;
}
