/* Durbin's recursion on SIDE_BY_SIDE columns at once, one in each lane. Entry k of a column is at
 * [k][lane]. A lane that is not definite ends with a variance that is not positive. */
static SMT_SIMD void NAME(fit_lanes)(smt_int order, const void *lags, void *coefficients,
                                     void *reflection, double *variances) {
  const T(*restrict r)[SIDE_BY_SIDE] = lags;
  T(*restrict a)[SIDE_BY_SIDE] = coefficients, (*restrict kappas)[SIDE_BY_SIDE] = reflection;
#define EACH_LANE _Pragma("omp simd") for (int l = 0; l < SIDE_BY_SIDE; l++)
  double left[SIDE_BY_SIDE];
  T sum[SIDE_BY_SIDE], other[SIDE_BY_SIDE], kappa[SIDE_BY_SIDE];
  EACH_LANE left[l] = RE(r[0][l]), sum[l] = other[l] = 0;
  for (smt_int k = 0; k < order; k++) {
    EACH_LANE {
      kappa[l] = kappas[k][l] = a[k][l] = (r[k + 1][l] - (sum[l] + other[l])) / left[l];
      double size = IS_COMPLEX ? sqrt(smt_abs2(kappa[l])) : fabs(RE(kappa[l]));
      left[l] = size < 1 ? left[l] * ((1 - size) * (1 + size)) : 0;
      sum[l] = MUL(kappa[l], r[1][l]), other[l] = 0;
    }
    smt_int low = 0, high = k - 1;
    for (; low < high; low++, high--) {
      EACH_LANE {
        T first = a[low][l] - MUL(kappa[l], CONJ(a[high][l])),
          last = a[high][l] - MUL(kappa[l], CONJ(a[low][l]));
        a[low][l] = first, a[high][l] = last;
        sum[l] += MUL(first, r[k + 1 - low][l]), other[l] += MUL(last, r[k + 1 - high][l]);
      }
    }
    if (low > high) continue;
    EACH_LANE {
      a[low][l] -= MUL(kappa[l], CONJ(a[low][l]));
      other[l] += MUL(a[low][l], r[k + 1 - low][l]);
    }
  }
  EACH_LANE variances[l] = left[l];
#undef EACH_LANE
}
