/* Sections of order 2 in the transposed direct form. Each waits two multiply-adds for its own last
 * output, so a few of them take each sample together. A section without feedback is left to a
 * convolution, where a NaN does not stay for ever. */
#include "series/filter/sections.h"

enum { GROUP = 4, COEFFICIENTS = 5 };

#define SMT_TEMPLATE "series/filter/biquads.inc"
#define SMT_DOUBLE_ONLY
#include "core/each_type.h"

smt_int smt_count_biquads(const smt_sections *self, smt_int first) {
  smt_int end = first;
  while (smt_section_order(self) <= 2 && end < self->a.cols &&
         smt_largest(smt_slice(smt_column(self->a, end), 1, self->a.rows - 1)) > 0)
    end++;
  return end - first;
}

smt_status smt_list_biquads(smt_context *context, const smt_sections *self, smt_array *result) {
  SMT_TRY(smt_array_new(context, self->b.type, COEFFICIENTS, self->b.cols, result));
  smt_zero(*result);
  for (smt_int s = 0; s < result->cols; s++) {
    smt_transfer(smt_slice(smt_column(self->b, s), 0, smt_min(3, self->b.rows)),
                 smt_column(*result, s));
    smt_transfer(smt_slice(smt_column(self->a, s), 1, smt_min(3, self->a.rows) - 1),
                 smt_slice(smt_column(*result, s), 3, 0));
  }
  return SMT_OK;
}

void smt_run_biquads(smt_array biquads, void *state, smt_array x) {
  (smt_is_complex(x.type) ? run_biquads_z : run_biquads_d)(biquads.cols, biquads.data, state,
                                                           x.rows, x.data);
}
