/* The value at root k is entry k of the inverse transform, and entry -k of the forward one. */
static void NAME(order_group)(const void *argument, smt_int index, int thread) {
  const ordering *job = argument;
  const smt_fused *plan = job->plan;
  smt_int n = job->out.rows, lanes = plan->kernel->lanes, first = index * GROUP,
          count = smt_min(GROUP, plan->period - first), step = job->inverse ? 1 : -1;
  REAL scale = job->inverse ? (REAL)(1 / (double)n) : 1;
  const REAL *blocks[GROUP];
  T *out = job->out.data;
  (void)thread;
  for (smt_int k = 0; k < count; k++)
    blocks[k] = (const REAL *)job->spectrum.data + start_of_block(plan, first + k);
  for (smt_int l = 0; l < plan->block.vectors * lanes; l++) {
    smt_int root = first + plan->period * plan->turns[l], place = l + (l & -lanes), k = root == 0;
    if (root == 0) out[0] = MAKE(scale * blocks[0][place], scale * blocks[0][place + lanes]);
    T *to = out + (job->inverse ? root : n - root);
    for (; k < count; k++)
      to[step * k] = MAKE(scale * blocks[k][place], scale * blocks[k][place + lanes]);
  }
}
