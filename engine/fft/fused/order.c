/* A fused spectrum holds a polynomial's values at the roots of unity, and so is the discrete
 * Fourier transform in a private order. A block has every `period`-th value, so putting them in
 * order is a transposition. It goes by groups of blocks whose values are neighbours. */
#include "core/threads.h"
#include "fft/fused/fused.h"

/* A group fills a few cache lines at a time, and stays in the second-level cache. */
enum { GROUP = 16 };

typedef struct ordering {
  const smt_fused *plan;
  smt_array spectrum, out;
  bool inverse;
} ordering;

/* In real numbers. */
static smt_int start_of_block(const smt_fused *plan, smt_int residue) {
  smt_int vector = plan->blocks[residue] * plan->block.vectors;
  return (vector / plan->width * plan->pitch + vector % plan->width) * 2 * plan->kernel->lanes;
}

#define SMT_TEMPLATE "fft/fused/order.inc"
#include "core/each_type.h"

void smt_order_spectrum(const smt_workspace *workspace, smt_array spectrum, bool inverse,
                        smt_array out) {
  static const smt_task tasks[] = SMT_BY_TYPE(order_group);
  const smt_fused *plan = (const smt_fused *)workspace->transform;
  smt_run_tasks(workspace->threads, smt_divide_up(plan->period, GROUP), tasks[out.type],
                &(ordering){plan, spectrum, out, inverse});
}
