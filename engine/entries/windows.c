/* Reductions of every run of neighbours, which are the columns of a Toeplitz or Hankel matrix. */
#include "entries/entries.h"

static smt_complex join(smt_reduction reduction, smt_type type, smt_complex a, smt_complex b) {
  switch (reduction) {
  case SMT_SUM: return a + b;
  case SMT_PRODUCT: return smt_is_complex(type) ? a * b : creal(a) * creal(b);
  default: return smt_extreme(reduction == SMT_MAX, smt_is_complex(type), a, b);
  }
}

/* A running fold. Sums carry their rounding error, so that long windows stay accurate. */
typedef struct running {
  smt_complex value, lost;
} running;

static void extend(smt_reduction reduction, smt_type type, bool restart, smt_complex next,
                   running *fold) {
  if (restart) {
    *fold = (running){next, 0};
  } else if (reduction == SMT_SUM && isfinite(smt_abs2(fold->value + next))) {
    smt_complex corrected = next + fold->lost, sum = fold->value + corrected;
    *fold = (running){sum, corrected - (sum - fold->value)};
  } else {
    fold->value = join(reduction, type, fold->value, next);
  }
}

/* The windows that start in one block all hold its last entry. Sums about that lose few digits,
 * however large the mean. */
static smt_status window_variances(smt_context *context, smt_array x, smt_int width,
                                   smt_array out) {
  typedef struct sums {
    long double _Complex first;
    long double second;
  } sums;
  SMT_SCRATCH(sums, ends, context, width);
  for (smt_int start = 0, count = x.rows - width + 1; start < count; start += width) {
    smt_complex centre = smt_get(x, start + width - 1);
    sums sum = {0, 0};
    for (smt_int k = 0; k < 2 * width && k - width < count - start; k++) {
      smt_int i = k < width ? width - 1 - k : k - 1;
      if (k == width) sum = (sums){0, 0};
      long double _Complex change = smt_get(x, start + i) - centre;
      sum = (sums){sum.first + change,
                   sum.second + creall(change) * creall(change) + cimagl(change) * cimagl(change)};
      if (k < width) {
        ends[i] = sum;
        continue;
      }
      long double _Complex first = ends[k - width].first + sum.first;
      long double squares = ends[k - width].second + sum.second -
                            (creall(first) * creall(first) + cimagl(first) * cimagl(first)) / width;
      smt_put(out, start + k - width,
              (double)((squares < 0 ? 0 : squares) / smt_max(1, width - 1)));
    }
  }
  return SMT_OK;
}

/* Cut into blocks of `width`, a window is the end of one block joined to the start of the next
 * (van Herk). Nothing is ever subtracted or divided out. */
smt_status smt_fold_windows(smt_context *context, smt_reduction reduction, smt_array x,
                            smt_int width, smt_array out) {
  if (reduction == SMT_VARIANCE) return window_variances(context, x, width, out);
  smt_int count = x.rows - width + 1;
  SMT_SCRATCH(smt_complex, ends, context, count);
  for (smt_int j = 0; j < x.cols; j++) {
    smt_array column = smt_column(x, j);
    running fold = {0, 0};
    for (smt_int i = smt_divide_up(count, width) * width - 1; i >= 0; i--) {
      extend(reduction, x.type, (i + 1) % width == 0, smt_get(column, i), &fold);
      if (i < count) ends[i] = fold.value;
    }
    for (smt_int i = 0; i < count; i++) {
      smt_int into_block = i % width;
      if (into_block > 0)
        extend(reduction, x.type, into_block == 1, smt_get(column, i + width - 1), &fold);
      smt_put(out, i + j * count,
              into_block > 0 ? join(reduction, x.type, ends[i], fold.value) : ends[i]);
    }
  }
  return SMT_OK;
}
