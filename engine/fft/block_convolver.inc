/* sum += factor values, or conj(factor) values, on spectra with so many lanes. */
SMT_INLINE void NAME(add_in_lanes)(int lanes, smt_int points, REAL sign, const REAL *factor,
                                   const REAL *values, REAL *sum) {
  for (smt_int first = 0; first < 2 * points; first += 2 * (smt_int)lanes) {
#pragma omp simd
    for (smt_int k = first; k < first + lanes; k++) {
      REAL re = factor[k], im = sign * factor[k + lanes];
      sum[k] += re * values[k] - im * values[k + lanes];
      sum[k + lanes] += re * values[k + lanes] + im * values[k];
    }
  }
}

static SMT_SIMD void NAME(add_product)(int lanes, bool conjugate, smt_array factor,
                                       smt_array values, smt_array sum) {
  REAL sign = conjugate ? -1 : 1;
  if (lanes == 4)
    NAME(add_in_lanes)(4, sum.rows, sign, factor.data, values.data, sum.data);
  else if (lanes == 8)
    NAME(add_in_lanes)(8, sum.rows, sign, factor.data, values.data, sum.data);
  else
    NAME(add_in_lanes)(lanes, sum.rows, sign, factor.data, values.data, sum.data);
}
