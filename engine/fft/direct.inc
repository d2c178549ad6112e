/* y(i) = sum over the stored diagonals k of t(k) x(i - k), for outputs from `first` on. */
static SMT_SIMD void NAME(sum_diagonals)(const smt_convolver *convolver, bool adjoint, smt_array in,
                                         smt_int first, smt_array out) {
  const T *kernel = convolver->kernel.data, *x = in.data;
  T *y = out.data;
  for (smt_int top = 0; top < out.rows; top += TILE) {
    smt_int bottom = smt_min(top + TILE, out.rows);
    for (smt_int i = top; i < bottom; i++) y[i] = 0;
    for (smt_int s = 0; s < convolver->kernel.rows; s++) {
      T t = adjoint ? CONJ(kernel[s]) : kernel[s];
      smt_int shift = first + (adjoint ? convolver->offsets[s] : -convolver->offsets[s]);
      smt_int begin = smt_max(top, -shift), end = smt_min(bottom, in.rows - shift);
#pragma omp simd
      for (smt_int i = begin; i < end; i++) y[i] += MUL(t, x[i + shift]);
    }
  }
}

/* The same as a combination of the columns of a tall matrix, each a run of its diagonals. */
static SMT_SIMD void NAME(sum_columns)(smt_array diagonals, smt_array in, smt_array out) {
  const T *x = in.data, *last = (const T *)diagonals.data + in.rows - 1;
  T *y = out.data;
  smt_int top = 0;
  for (; top + SMT_LANES <= out.rows; top += SMT_LANES) {
    REAL re[SMT_LANES] = {0}, im[SMT_LANES] = {0};
    for (smt_int j = 0; j < in.rows; j++) {
#pragma omp simd
      for (int lane = 0; lane < SMT_LANES; lane++) {
        T term = MUL(x[j], last[top + lane - j]);
        re[lane] += RE(term);
        if (IS_COMPLEX) im[lane] += IM(term);
      }
    }
    for (int lane = 0; lane < SMT_LANES; lane++) y[top + lane] = MAKE(re[lane], im[lane]);
  }
  for (smt_int i = top; i < out.rows; i++) y[i] = 0;
  for (smt_int j = 0; top < out.rows && j < in.rows; j++)
    for (smt_int i = top; i < out.rows; i++) y[i] += MUL(x[j], last[i - j]);
}
