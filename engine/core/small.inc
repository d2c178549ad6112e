static void NAME(swap)(smt_int count, T *x, T *y, smt_int step) {
  for (smt_int k = 0; x != y && k < count * step; k += step) {
    T kept = x[k];
    x[k] = y[k], y[k] = kept;
  }
}

static bool NAME(invert)(smt_int n, T *a, lapack_int *swaps, smt_big_number *determinant) {
  for (smt_int k = 0; k < n; k++) {
    T *column = a + k * n;
    smt_int best = k;
    for (smt_int i = k + 1; i < n; i++)
      if (smt_abs2(column[i]) > smt_abs2(column[best])) best = i;
    T pivot = column[best];
    if (!(smt_abs2(pivot) > 0)) return false;
    if (determinant) smt_big_multiply(determinant, best == k ? pivot : -pivot);
    NAME(swap)(n, a + k, a + (swaps[k] = (lapack_int)best), n);
    T inverse = CONJ(pivot) / smt_abs2(pivot);
    for (T *other = a; other < a + n * n; other += n) {
      T share = MUL(other[k], inverse);
      if (other == column) continue;
      for (smt_int i = 0; i < n; i++) other[i] -= MUL(share, column[i]);
      other[k] = share;
    }
    for (smt_int i = 0; i < n; i++) column[i] = -MUL(inverse, column[i]);
    column[k] = inverse;
  }
  for (smt_int k = n - 1; k >= 0; k--) NAME(swap)(n, a + k * n, a + swaps[k] * n, 1);
  return true;
}
