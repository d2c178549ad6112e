#include "core/array.h"

#define SMT_TEMPLATE "core/array.inc"
#include "core/each_type.h"

smt_status smt_array_new(smt_context *context, smt_type type, smt_int rows, smt_int cols,
                         smt_array *result) {
  size_t size = smt_element_size(type);
  smt_int count;
  if (__builtin_mul_overflow(rows, cols, &count)) {
    SMT_TRY(smt_require_memory(context, (double)rows * (double)cols * (double)size));
    return SMT_NO_MEMORY;
  }
  void *data = smt_allocate(context, count, size);
  if (!data) return SMT_NO_MEMORY;
  *result = (smt_array){type, rows, cols, data};
  return SMT_OK;
}

void smt_transfer(smt_array x, smt_array y) {
  static void (*const kernels[])(smt_array, smt_array) = SMT_BY_TYPE(transfer);
  if (x.type == y.type)
    memmove(y.data, x.data, smt_bytes(x));
  else
    kernels[x.type](x, y);
}

void smt_fill(smt_array x, smt_complex value) {
  static void (*const kernels[])(smt_int, smt_complex, void *) = SMT_BY_TYPE(fill);
  kernels[x.type](smt_length(x), value, x.data);
}

void smt_add_constant(smt_complex value, smt_array x) {
  static void (*const kernels[])(smt_int, smt_complex, void *) = SMT_BY_TYPE(add_constant);
  kernels[x.type](smt_length(x), value, x.data);
}

void smt_fill_probe(smt_array x) {
  smt_generator generator = {0};
  for (smt_int i = 0, n = smt_length(x); i < n; i++) smt_put(x, i, 2 * smt_uniform(&generator) - 1);
}

void smt_combine(smt_complex a, smt_array x, smt_complex b, smt_array y) {
  static void (*const kernels[])(smt_int, smt_complex, const void *, smt_complex, void *) =
      SMT_BY_TYPE(combine);
  if (cimag(a) == 0 && cimag(b) == 0) x = smt_parts(x); /* half the arithmetic */
  kernels[x.type](smt_length(x), a, x.data, b, y.data);
}

void smt_axpy(smt_complex a, smt_array x, smt_array y) { smt_combine(a, x, 1, y); }

void smt_multiply_entries(smt_array x, smt_array y, smt_array out) {
  static void (*const kernels[])(smt_int, const void *, const void *, void *) =
      SMT_BY_TYPE(multiply);
  kernels[x.type](smt_length(x), x.data, y.data, out.data);
}

void smt_scale_exponent(int exponent, smt_array x) {
  if (exponent == 0) return;
  if (abs(exponent) < (smt_is_single(x.type) ? FLT_MAX_EXP : DBL_MAX_EXP) - 2) {
    smt_scale(ldexp(1, exponent), x);
    return;
  }
  for (smt_int i = 0, n = smt_length(x); i < n; i++)
    smt_put(x, i, smt_ldexp(smt_get(x, i), exponent));
}

void smt_conjugate(smt_array x) {
  if (!smt_is_complex(x.type)) return;
  (smt_is_single(x.type) ? conjugate_c : conjugate_z)(smt_length(x), x.data);
}

void smt_round_whole(smt_array x) {
  x = smt_parts(x);
  (smt_is_single(x.type) ? round_s : round_d)(smt_length(x), x.data);
}

bool smt_is_whole(smt_array x) {
  x = smt_parts(x);
  return (smt_is_single(x.type) ? is_whole_s : is_whole_d)(smt_length(x), x.data);
}

void smt_reverse(smt_array x) {
  static void (*const kernels[])(smt_int, void *) = SMT_BY_TYPE(reverse);
  if (x.rows < 2) return;
  for (smt_int j = 0; j < x.cols; j++) kernels[x.type](x.rows, smt_column(x, j).data);
}

void smt_transpose_array(smt_array x, smt_array y) {
  static void (*const kernels[])(smt_array, smt_array) = SMT_BY_TYPE(transpose);
  if (x.rows < 2 || x.cols < 2)
    smt_transfer(x, y);
  else
    kernels[x.type](x, y);
}

void smt_pick_rows(smt_array x, smt_indices rows, smt_array out) {
  static void (*const kernels[])(const void *, smt_indices, void *) = SMT_BY_TYPE(pick);
  for (smt_int j = 0; j < x.cols; j++)
    kernels[x.type](smt_column(x, j).data, rows, smt_address(out, j * rows.count));
}

void smt_add_to_rows(smt_array x, smt_indices rows, smt_array y) {
  static void (*const kernels[])(const void *, smt_indices, void *) = SMT_BY_TYPE(add_to_rows);
  for (smt_int j = 0; j < x.cols; j++)
    kernels[x.type](smt_column(x, j).data, rows, smt_column(y, j).data);
}

void smt_average_with_adjoint(smt_array x) {
  static void (*const kernels[])(smt_array) = SMT_BY_TYPE(average);
  kernels[x.type](x);
}

void smt_split_parts(smt_array x, smt_array parts) {
  for (smt_int j = 0; x.rows > 0 && j < x.cols; j++) {
    for (smt_int i = 0; i < x.rows; i++) {
      smt_complex value = smt_get(x, i + j * x.rows);
      smt_put(parts, i + 2 * j * x.rows, creal(value));
      smt_put(parts, i + (2 * j + 1) * x.rows, cimag(value));
    }
  }
}

void smt_join_parts(smt_array parts, smt_array x) {
  for (smt_int j = 0; x.rows > 0 && j < x.cols; j++)
    for (smt_int i = 0; i < x.rows; i++)
      smt_put(x, i + j * x.rows,
              SMT_MAKE(creal(smt_get(parts, i + 2 * j * x.rows)),
                       creal(smt_get(parts, i + (2 * j + 1) * x.rows))));
}

/* Halving keeps the rounding error of a long sum near that of a short one. */
static smt_complex dot(double sign, smt_array x, smt_array y) {
  static smt_complex (*const kernels[])(smt_int, double, const void *, const void *) =
      SMT_BY_TYPE(dot);
  smt_int n = smt_length(x), half = n / 2 / SMT_LANES * SMT_LANES;
  if (n <= 4096) return kernels[x.type](n, sign, x.data, y.data);
  return dot(sign, smt_slice(x, 0, half), smt_slice(y, 0, half)) +
         dot(sign, smt_slice(x, half, n - half), smt_slice(y, half, n - half));
}

smt_complex smt_dot(smt_array x, smt_array y) { return dot(-1, x, y); }
smt_complex smt_plain_dot(smt_array x, smt_array y) { return dot(1, x, y); }

double smt_largest(smt_array x) {
  x = smt_parts(x);
  return (smt_is_single(x.type) ? largest_s : largest_d)(smt_length(x), x.data);
}

double smt_norm2(smt_array x) {
  x = smt_parts(x);
  double squares = creal(smt_dot(x, x));
  if (squares > 1e-280 && squares < 1e300) return sqrt(squares);
  double largest = smt_largest(x);
  if (largest == 0 || !isfinite(largest)) return largest;
  squares = 0;
  for (smt_int i = 0, n = smt_length(x); i < n; i++) squares += smt_abs2(smt_get(x, i) / largest);
  return largest * sqrt(squares);
}

double smt_norm1(smt_array x) {
  smt_int n = smt_length(x);
  if (n > 512) return smt_norm1(smt_slice(x, 0, n / 2)) + smt_norm1(smt_slice(x, n / 2, n - n / 2));
  if (!smt_is_complex(x.type))
    return (smt_is_single(x.type) ? magnitudes_s : magnitudes_d)(n, x.data);
  double sum = 0;
  for (smt_int i = 0; i < n; i++) sum += smt_abs(smt_get(x, i));
  return sum;
}

int smt_unsafe_exponent(smt_array x) {
  double largest = smt_largest(x);
  return smt_is_safe_size(largest, x.type) || !isfinite(largest) ? 0 : ilogb(largest);
}
