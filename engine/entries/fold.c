/* The reductions of one column, from one table, and its running sums and products. */
#include "entries/entries.h"

typedef struct moments {
  smt_complex sum;
  double squares;
} moments;

#define SMT_TEMPLATE "entries/fold.inc"
#include "core/each_type.h"

/* Pairwise, so that the error grows only with the logarithm of the length. Without a `centre` there
 * are no squares. */
static moments moments_of(smt_array x, const smt_complex *centre) {
  static moments (*const kernels[])(smt_array, const smt_complex *) = SMT_BY_TYPE(moments);
  enum { LEAF = 16 * SMT_LANES };
  if (x.rows <= LEAF) return kernels[x.type](x, centre);
  smt_int half = smt_divide_up(x.rows / 2, LEAF) * LEAF;
  moments first = moments_of(smt_slice(x, 0, half), centre),
          second = moments_of(smt_slice(x, half, x.rows - half), centre);
  return (moments){first.sum + second.sum, first.squares + second.squares};
}

static smt_complex sum(smt_array x) {
  return x.rows == 1 ? smt_get(x, 0) : moments_of(x, NULL).sum;
}
static smt_complex mean(smt_array x) { return sum(x) / (double)x.rows; }

/* The second pass also measures what rounding left of the mean. */
static smt_complex variance(smt_array x) {
  smt_complex centre = mean(x);
  moments about = moments_of(x, &centre);
  double squares = about.squares - smt_abs2(about.sum / sqrt((double)x.rows));
  return (squares < 0            ? 0
          : isinf(about.squares) ? INFINITY
                                 : squares) /
         (double)smt_max(1, x.rows - 1);
}

/* Its square may be out of range. */
static smt_complex deviation(smt_array x) {
  double square = creal(variance(x)), size = square > 1e-280 && square < 1e280 ? 0 : smt_largest(x);
  if (size == 0 || !isfinite(size)) return sqrt(square);
  smt_complex centre = mean(x);
  square = 0;
  for (smt_int i = 0; i < x.rows; i++) square += smt_abs2((smt_get(x, i) - centre) / size);
  return size * sqrt(square / (double)smt_max(1, x.rows - 1));
}

static smt_complex product(smt_array x) {
  if (!smt_is_complex(x.type))
    return smt_is_single(x.type) ? running_product_s(x, NULL) : running_product_d(x, NULL);
  smt_complex result = x.rows > 0 ? smt_get(x, 0) : 1;
  for (smt_int i = 1; i < x.rows; i++) result *= smt_get(x, i);
  return result;
}

static smt_complex extreme(bool largest, smt_array x) {
  if (x.rows == 0) return 0;
  int sign = largest ? 1 : -1;
  double highest = smt_is_complex(x.type)  ? -INFINITY
                   : smt_is_single(x.type) ? highest_s(x, (float)sign)
                                           : highest_d(x, sign);
  if (highest > -INFINITY) return sign * highest;
  smt_complex result = smt_get(x, 0);
  for (smt_int i = 1; i < x.rows; i++)
    result = smt_extreme(largest, smt_is_complex(x.type), result, smt_get(x, i));
  return result;
}

static smt_complex maximum(smt_array x) { return extreme(true, x); }
static smt_complex minimum(smt_array x) { return extreme(false, x); }

smt_complex smt_fold(smt_reduction reduction, smt_array x) {
  static smt_complex (*const reductions[])(smt_array) = {
      [SMT_SUM] = sum,
      [SMT_PRODUCT] = product,
      [SMT_MAX] = maximum,
      [SMT_MIN] = minimum,
      [SMT_MEAN] = mean,
      [SMT_VARIANCE] = variance,
      [SMT_DEVIATION] = deviation,
  };
  return reductions[reduction](smt_slice(x, 0, smt_length(x)));
}

static void accumulate_column(smt_reduction reduction, smt_array x, smt_array out) {
  bool single = smt_is_single(x.type);
  smt_int parts = 1 + smt_is_complex(x.type);
  for (smt_int part = 0; reduction == SMT_SUM && part < parts; part++) {
    if (single)
      running_sum_s(x.rows, parts, (const float *)x.data + part, (float *)out.data + part);
    else
      running_sum_d(x.rows, parts, (const double *)x.data + part, (double *)out.data + part);
  }
  if (reduction == SMT_SUM) return;
  if (parts == 1) (void)(single ? running_product_s(x, out.data) : running_product_d(x, out.data));
  smt_complex running = 1;
  for (smt_int i = 0; parts == 2 && i < x.rows; i++) smt_put(out, i, running *= smt_get(x, i));
}

smt_status smt_accumulate(smt_reduction reduction, smt_matrix *matrix, int dimension,
                          smt_matrix **result) {
  if (reduction != SMT_SUM && reduction != SMT_PRODUCT)
    return SMT_FAIL(matrix->context, SMT_BAD_ARGUMENT, "only sums and products run");
  SMT_TRY(smt_choose_dimension(matrix, &dimension));
  SMT_MATRIX(dense);
  SMT_MATRIX(a);
  SMT_MATRIX(out);
  SMT_TRY(smt_widen_to(&smt_dense_kind, matrix, &dense));
  SMT_TRY(dimension == 1 ? smt_give(dense, &a) : smt_transpose(dense, false, &a));
  SMT_TRY(smt_matrix_like(a, a->type, &out));
  for (smt_int j = 0; a->rows > 0 && j < a->cols; j++)
    accumulate_column(reduction, smt_column(smt_entries(a), j), smt_column(smt_entries(out), j));
  return dimension == 1 ? smt_give(out, result) : smt_transpose(out, false, result);
}
